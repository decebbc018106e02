package codec

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"takt/twin/plant"
)

// fill gives every field a value, so that one which the codec does not know of shows.
func fill(random *rand.Rand, v reflect.Value, depth int) {
	switch v.Interface().(type) {
	case plant.Timebase:
		v.Set(reflect.ValueOf(plant.Timebase{Start: time.UnixMilli(random.Int64N(2e12)).UTC(), Zone: time.UTC, Unit: plant.Hour}))
		return
	case []*plant.Schedule:
		if depth > 2 {
			return
		}
	}
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			fill(random, v.Field(i), depth+1)
		}
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(random, v.Elem(), depth)
	case reflect.Slice:
		n := 1 + random.IntN(6)
		v.Set(reflect.MakeSlice(v.Type(), n, n))
		for i := range n {
			fill(random, v.Index(i), depth+1)
		}
	case reflect.String:
		v.SetString(fmt.Sprint(random.IntN(2)))
	case reflect.Bool:
		v.SetBool(random.IntN(2) == 0)
	case reflect.Float64:
		v.SetFloat(random.NormFloat64())
	case reflect.Uint64:
		v.SetUint(random.Uint64())
	default:
		v.SetInt(random.Int64N(3) - 1)
	}
}

func roundTrip(t *testing.T, s, old *plant.Schedule) int {
	t.Helper()
	data := Marshal(Diff(s, old))
	var changes Schedule
	if err := Unmarshal(data, &changes); err != nil {
		t.Fatal(err)
	}
	if got, err := changes.Apply(old); err != nil || !reflect.DeepEqual(got, s) {
		t.Fatalf("%+v\ncomes back as\n%+v: %v", s, got, err)
	}
	if Unmarshal(data[:len(data)-1], new(Schedule)) == nil {
		t.Fatal("a schedule that is cut short reads well")
	}
	return len(data)
}

func TestAChangeOfAnyOneFieldOfARowComesBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	old := &plant.Schedule{Operations: make([]plant.Row, 1)}
	for i := range reflect.TypeFor[plant.Row]().NumField() {
		s := &plant.Schedule{Operations: make([]plant.Row, 1)}
		for field := reflect.ValueOf(&s.Operations[0]).Elem().Field(i); field.IsZero(); {
			fill(random, field, 0)
		}
		roundTrip(t, s, old)
		roundTrip(t, old, s)
	}
}

func TestADateAfterTheYear9999IsStored(t *testing.T) {
	var got time.Time
	want := time.Date(10_000, 1, 1, 6, 0, 0, 0, time.UTC)
	if err := Unmarshal(Marshal(want), &got); err != nil || !got.Equal(want) {
		t.Errorf("it comes back as %v: %v", got, err)
	}
}

func TestAHeadHasNoLists(t *testing.T) {
	var s plant.Schedule
	fill(rand.New(rand.NewPCG(1, 2)), reflect.ValueOf(&s).Elem(), 0)
	for field, value := range reflect.ValueOf(Head(&s).Rest).Fields() {
		if value.Kind() == reflect.Slice && !value.IsNil() {
			t.Errorf("the head holds %s; leave it out in Head, and store it in Diff", field.Name)
		}
	}
}

func TestWhatALaterTaktWroteIsNotMisread(t *testing.T) {
	type later struct {
		Order string `cbor:"1,keyasint"`
		Crane string `cbor:"99,keyasint,omitzero"`
	}
	var r row
	if err := Unmarshal(Marshal(later{Order: "A"}), &r); err != nil || r.Order != "A" {
		t.Errorf("without the new field it reads as %+v: %v", r, err)
	}
	for _, data := range [][]byte{Marshal(later{"A", "c1"}), {0x80 | Format + 1, 0, 0xa0}} {
		if err := Unmarshal(data, &r); !errors.Is(err, ErrNewer) || IsFormat1(data) {
			t.Errorf("%x gives %v", data, err)
		}
	}
}

func TestEveryFieldOfAScheduleComesBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var old *plant.Schedule
	for range 200 {
		s := new(plant.Schedule)
		fill(random, reflect.ValueOf(s).Elem(), 0)
		if old != nil {
			s.Operations = append(s.Operations, latest(old.Operations, 6)...)
			random.Shuffle(len(s.Operations)/2, reflect.Swapper(s.Operations))
			s.Operations[random.IntN(len(s.Operations))].End++
		}
		roundTrip(t, s, nil)
		roundTrip(t, s, old)
		old = s
	}
}

func latest(rows []plant.Row, n int) []plant.Row { return rows[max(len(rows)-n, 0):] }

func TestASmallChangeTakesFewBytes(t *testing.T) {
	old := new(plant.Schedule)
	for i := range plant.Time(4000) {
		old.Operations = append(old.Operations, plant.Row{Order: fmt.Sprint("J", int(i/20)), Operation: fmt.Sprint(int(i % 20)), Start: i * plant.Minute, End: i * plant.Hour})
	}
	s := &plant.Schedule{Operations: slices.Clone(old.Operations)}
	for i := range 100 {
		s.Operations[2000+i].End += plant.Hour
	}
	if size := roundTrip(t, s, old); size > 2000 {
		t.Errorf("100 changed rows of 4,000 take %d bytes", size)
	}
}
