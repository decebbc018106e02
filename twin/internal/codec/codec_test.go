package codec

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"takt/twin/plant"
)

// fill gives every field a value, so that one which the codec does not know of shows.
func fill(dice *rand.Rand, v reflect.Value, depth int) {
	switch v.Interface().(type) {
	case plant.Timebase:
		v.Set(reflect.ValueOf(plant.Timebase{Start: time.UnixMilli(dice.Int64N(2e12)).UTC(), Zone: time.UTC, Unit: plant.Hour}))
		return
	case []*plant.Schedule:
		if depth > 2 {
			return
		}
	}
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			fill(dice, v.Field(i), depth+1)
		}
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(dice, v.Elem(), depth)
	case reflect.Slice:
		n := 1 + dice.IntN(6)
		v.Set(reflect.MakeSlice(v.Type(), n, n))
		for i := range n {
			fill(dice, v.Index(i), depth+1)
		}
	case reflect.String:
		v.SetString(fmt.Sprint(dice.IntN(2)))
	case reflect.Bool:
		v.SetBool(dice.IntN(2) == 0)
	case reflect.Float64:
		v.SetFloat(dice.NormFloat64())
	case reflect.Uint64:
		v.SetUint(dice.Uint64())
	default:
		v.SetInt(dice.Int64N(3) - 1)
	}
}

func roundTrip(t *testing.T, s, old *plant.Schedule) int {
	t.Helper()
	data, got := Write(func(c *Coder) { Schedule(c, s, old) }), new(plant.Schedule)
	if err := Read(data, func(c *Coder) { Schedule(c, got, old) }); err != nil || !reflect.DeepEqual(got, s) {
		t.Fatalf("%+v\ncomes back as\n%+v: %v", s, got, err)
	}
	if Read(data[:len(data)-1], func(c *Coder) { Schedule(c, new(plant.Schedule), old) }) == nil {
		t.Fatal("a schedule that is cut short reads well")
	}
	return len(data)
}

func TestEveryFieldOfAScheduleComesBack(t *testing.T) {
	dice := rand.New(rand.NewPCG(1, 2))
	var old *plant.Schedule
	for range 200 {
		s := new(plant.Schedule)
		fill(dice, reflect.ValueOf(s).Elem(), 0)
		if old != nil {
			s.Operations = append(s.Operations, latest(old.Operations, 6)...)
			dice.Shuffle(len(s.Operations)/2, reflect.Swapper(s.Operations))
			s.Operations[dice.IntN(len(s.Operations))].End++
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
	if size := roundTrip(t, s, old); size > 1500 {
		t.Errorf("100 changed rows of 4,000 take %d bytes", size)
	}
}
