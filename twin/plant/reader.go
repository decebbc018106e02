package plant

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"takt/internal/base/doc"
	"takt/internal/base/shape"
	"takt/twin/plant/internal/when"
)

// maxList bounds the lists that have no limit of their own. A list of things with ids is bounded by MaxOperations.
const maxList = 2_000_000

// reader fills structs from a file, by the keys that their tags declare. It judges each value by itself, and leaves the rest to the validator.
type reader struct {
	*doc.Decoder
	Timebase
	dialect
}

// dialect is what the plant file and the schedule file each do in their own way.
type dialect interface {
	// time reads a value of the form Duration, Moment or Due.
	time(text string, form shape.Form) (Work, error)
	// finish completes a struct once its keys are read.
	finish(object any, has given)
}

// given is the keys that a file gives of one object.
type given struct {
	*shape.Object
	bits uint64
}

func (g given) key(name string) bool { return g.bits&(1<<slices.Index(g.Names, name)) != 0 }

// readInto fills a struct from the value at the cursor.
func readInto[T any](r *reader, into *T) { r.object(reflect.ValueOf(into).Elem(), shape.Of[T]()) }

func (r *reader) object(v reflect.Value, o *shape.Object) {
	for i := range o.Keys {
		if k := &o.Keys[i]; k.Default != "" {
			setDefault(k.In(v), k.Default)
		}
	}
	isObject, has := r.IsObject(), given{Object: o}
	for i := range r.Object(o.Names) {
		k := &o.Keys[i]
		has.bits |= 1 << i
		r.key(k.In(v), k)
	}
	if isObject {
		r.finish(v.Addr().Interface(), has)
	}
}

func setDefault(v reflect.Value, text string) {
	if v.CanFloat() {
		n, _ := strconv.ParseFloat(text, 64)
		v.SetFloat(n)
	} else {
		v.SetString(text)
	}
}

func (r *reader) key(v reflect.Value, k *shape.Key) {
	switch k.Form {
	case shape.Start, shape.Zone, shape.Unit, shape.Stamp: // readHead has read the first three
		return
	}
	if v.Kind() == reflect.Pointer {
		v.Set(reflect.New(v.Type().Elem()))
		v = v.Elem()
	}
	if !k.List {
		r.value(v, k)
		return
	}
	if k.Empty {
		v.Set(reflect.MakeSlice(v.Type(), 0, 0))
	}
	for i := range r.List(limitOf(k)) {
		v.Grow(1)
		v.SetLen(i + 1)
		r.value(v.Index(i), k)
	}
}

func limitOf(k *shape.Key) int {
	switch {
	case k.Most > 0:
		return k.Most
	case k.Inner != nil && k.Inner.Names[0] == "id":
		return MaxOperations
	}
	return maxList
}

func (r *reader) value(v reflect.Value, k *shape.Key) {
	switch k.Form {
	case shape.Name, shape.Text:
		v.SetString(r.Text())
	case shape.Flag:
		v.SetBool(r.Bool())
	case shape.Amount, shape.Number:
		v.SetFloat(r.Number())
	case shape.Count:
		setWhole(v, r.count())
	case shape.Word:
		if i := max(0, r.Choice(k.Words)); v.Kind() == reflect.String {
			v.SetString(k.Words[i])
		} else {
			setWhole(v, int64(i))
		}
	case shape.Weekday:
		v.SetInt(int64(r.weekday()))
	case shape.Duration, shape.Moment, shape.Due:
		if w := r.timeValue(k.Form); v.CanFloat() {
			v.SetFloat(float64(w))
		} else {
			v.SetInt(int64(whole(w)))
		}
	case shape.Units:
		v.SetFloat(r.Units(whole(r.timeValue(shape.Duration))))
	case shape.Span:
		v.Set(reflect.ValueOf(r.span()))
	case shape.Day:
		v.SetString(r.day())
	case shape.TimeOfDay:
		since, err := when.TimeOfDay(r.Text())
		r.note(err)
		v.SetInt(since.Milliseconds())
	case shape.Table:
		v.Set(reflect.ValueOf(r.table(k)))
	case shape.Meta:
		v.SetBytes(r.Raw())
	case shape.Nested:
		r.object(v, k.Inner)
	}
}

func setWhole(v reflect.Value, n int64) {
	if v.CanInt() {
		v.SetInt(n)
	} else {
		v.SetUint(uint64(n))
	}
}

// whole rounds a time of either sign to the millisecond, and to no further than Never.
func whole(w Work) Time {
	if math.Abs(float64(w)) > 0.99*float64(Never) {
		return Never * Time(math.Copysign(1, float64(w)))
	}
	return Time(math.Round(float64(w)))
}

func (r *reader) note(err error) {
	if err != nil {
		r.Failf("%v", err)
	}
}

func (r *reader) count() int64 {
	text, ok := r.Scalar("a whole number")
	digits := strings.TrimSuffix(strings.TrimSpace(string(text)), ".0") // as a program writes it that holds all numbers as floats
	n, err := strconv.ParseUint(digits, 10, 63)
	if ok && err != nil {
		r.Failf("found %s; write a whole number, 0 or more", doc.Quote(string(text)))
		return 0
	}
	return int64(n)
}

func (r *reader) timeValue(form shape.Form) Work {
	want := "a number of time units or a date"
	if form == shape.Duration {
		want = "a number of time units, or text such as 1h30m"
	}
	text, ok := r.Scalar(want)
	if !ok {
		return 0
	}
	w, err := r.time(string(text), form)
	r.note(err)
	return w
}

func (r *reader) span() Span {
	var ends []Time
	before := len(r.Faults)
	if r.IsList() {
		for range r.List(maxList) {
			ends = append(ends, whole(r.timeValue(shape.Moment)))
		}
	}
	if len(ends) != 2 {
		r.Failf("this is not a pair of moments; write the list as [[from, to], [from, to]]")
	}
	if len(ends) != 2 || len(r.Faults) > before {
		return Span{}
	}
	return Span{ends[0], ends[1]}
}

func (r *reader) weekday() time.Weekday {
	text := r.Text()
	word := strings.ToLower(strings.TrimSpace(text))
	for day := time.Sunday; day <= time.Saturday; day++ {
		if len(word) >= 2 && strings.HasPrefix(strings.ToLower(day.String()), word) {
			return day
		}
	}
	r.Failf("%s is not a day of the week; use mon, tue, wed, thu, fri, sat or sun", doc.Quote(text))
	return time.Sunday
}

func (r *reader) day() string {
	text := r.Text()
	date, err := when.Date(text, time.UTC)
	if hour, minute, _ := date.Clock(); errors.Is(err, when.ErrNoDate) || err == nil && hour+minute > 0 {
		err = fmt.Errorf("%s is not a whole day; write it as in 2027-03-29", doc.Quote(text))
	}
	r.note(err)
	return date.Format(time.DateOnly)
}

// table returns nil for a table that is empty.
func (r *reader) table(k *shape.Key) (numbers map[string]float64) {
	if !r.IsObject() {
		r.Failf("give each name a number, as in %s", tableExamples[k.Name])
		return nil
	}
	for name := range r.Map() {
		if numbers == nil {
			numbers = map[string]float64{}
		}
		numbers[name] = r.Number()
	}
	return numbers
}

// readHead reads the keys that other keys depend on, wherever they stand, and rewinds.
// Those are the timebase, which it keeps, and the plant's keys with the given names, which it puts into p.
func (r *reader) readHead(p *Plant, names ...string) {
	if !r.IsObject() {
		return
	}
	names = append(names, shape.Of[Timebase]().Names...)
	lenient, start := r.Lenient, ""
	r.Lenient = true
	for i := range r.Object(names) {
		switch k := plantShape.Key(names[i]); k.Form {
		case shape.Start:
			start = r.Text()
			if _, err := parseStart(start, time.UTC); err != nil {
				r.note(err)
				start = time.Now().Format(time.RFC3339) // so that the other dates are judged too
			}
		case shape.Zone:
			var err error
			r.Zone, err = when.Zone(strings.TrimSpace(r.Text()))
			r.note(err)
		case shape.Unit:
			if i := r.Choice(k.Words); i >= 0 {
				r.Unit = units[i]
			}
		default:
			r.key(k.In(reflect.ValueOf(p).Elem()), k)
		}
	}
	if start != "" {
		r.Start, _ = parseStart(start, r.location())
	}
	r.Lenient = lenient
	r.Rewind()
}

func parseStart(text string, zone *time.Location) (time.Time, error) {
	start, err := when.Date(text, zone)
	if errors.Is(err, when.ErrNoDate) || err == nil && (start.Year() < 1900 || start.Year() > 9000) {
		err = fmt.Errorf("%s is not a date to start from; write it as in 2027-03-22T06:00:00+01:00", doc.Quote(text))
	}
	return start, err
}
