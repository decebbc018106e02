package plant

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"takt/internal/base/doc"
	"takt/internal/base/shape"
)

// writer writes structs as JSON, by the keys that their tags declare. It leaves out what a reader takes as given.
type writer struct {
	doc.Encoder
	base       Timebase
	pastAsDate bool               // a moment before the start is written as a date, which a plant file asks for
	priorities map[string]float64 // those that the file's reader will know
	lastDay    localDay
	err        error
}

// write returns a struct as JSON.
func write[T any](w *writer, object *T) ([]byte, error) {
	w.object(reflect.ValueOf(object).Elem(), shape.Of[T]())
	return w.Bytes, w.err
}

func (w *writer) object(v reflect.Value, o *shape.Object) {
	if o == rowShape {
		w.row(v.Addr().Interface().(*Row))
	} else {
		w.members(v, o)
	}
}

func (w *writer) members(v reflect.Value, o *shape.Object) {
	var order *Order
	if o == orderShape {
		order = asFiled(v.Addr().Interface().(*Order))
		v = reflect.ValueOf(order).Elem()
	}
	begin := len(w.Bytes)
	for i := range o.Keys {
		k := &o.Keys[i]
		field := k.In(v)
		if order == nil && !k.Always && !w.says(field, k) || order != nil && !w.orderSays(order, k, k.Always || w.says(field, k)) {
			continue
		}
		w.Bytes = append(w.Bytes, k.Member...)
		w.member(field, k)
	}
	if len(w.Bytes) == begin {
		w.Bracket('{')
	}
	w.Bytes[begin] = '{' // in place of the first member's comma
	w.Bracket('}')
}

func (w *writer) member(field reflect.Value, k *shape.Key) {
	if field.Kind() == reflect.Pointer {
		field = field.Elem()
	}
	if k.List {
		w.list(field, k)
	} else {
		w.value(field, k)
	}
}

// says reports whether a field holds something else than the absence of its key would mean.
func (w *writer) says(v reflect.Value, k *shape.Key) bool {
	if k.Form == shape.Stamp || k.Form == shape.Start {
		return !w.base.Start.IsZero()
	}
	switch v.Kind() {
	case reflect.String:
		return v.String() != ""
	case reflect.Bool:
		return v.Bool()
	case reflect.Int, reflect.Int64:
		return v.Int() != 0
	case reflect.Float64:
		var absent float64
		if k.Default != "" {
			absent, _ = strconv.ParseFloat(k.Default, 64)
		}
		return v.Float() != absent
	case reflect.Map, reflect.Slice:
		return v.Len() > 0 || k.Empty && !v.IsNil()
	}
	return !v.IsZero()
}

func (w *writer) list(v reflect.Value, k *shape.Key) {
	if k.Lone && v.Len() == 1 {
		w.value(v.Index(0), k)
		return
	}
	w.Bracket('[')
	for i := range v.Len() {
		w.Next()
		w.value(v.Index(i), k)
	}
	w.Bracket(']')
}

func (w *writer) value(v reflect.Value, k *shape.Key) {
	switch k.Form {
	case shape.Name, shape.Text, shape.Day:
		w.String(v.String())
	case shape.Flag:
		w.Bytes = strconv.AppendBool(w.Bytes, v.Bool())
	case shape.Amount, shape.Number:
		w.Float(v.Float())
	case shape.Count:
		w.Bytes = strconv.AppendInt(w.Bytes, wholeOf(v), 10)
	case shape.Word, shape.Weekday:
		if v.Kind() == reflect.String {
			w.String(cmp.Or(v.String(), k.Default))
		} else {
			w.String(k.Words[min(uint(wholeOf(v)), uint(len(k.Words)-1))])
		}
	case shape.Duration:
		if v.CanFloat() {
			w.work(Work(v.Float()))
		} else {
			w.time(Time(v.Int()))
		}
	case shape.Units:
		w.time(w.base.FromUnits(v.Float())) // so that a makespan has the same digits as the end of the last row
	case shape.Moment, shape.Due:
		w.moment(Time(v.Int()))
	case shape.Span:
		w.Bracket('[')
		w.moment(Time(v.Field(0).Int()))
		w.Next()
		w.moment(Time(v.Field(1).Int()))
		w.Bracket(']')
	case shape.TimeOfDay:
		w.String(timeOfDay(Time(v.Int())))
	case shape.Stamp:
		w.date(Time(v.Int()))
	case shape.Start:
		w.String(w.base.Start.Format(time.RFC3339Nano))
	case shape.Zone:
		w.String(w.base.location().String())
	case shape.Unit:
		w.String(w.base.unitName())
	case shape.Table:
		w.table(v.Interface().(map[string]float64))
	case shape.Meta:
		w.meta(v.Bytes())
	case shape.Nested:
		w.object(v, k.Inner)
	}
}

func wholeOf(v reflect.Value) int64 {
	if v.CanInt() {
		return v.Int()
	}
	return int64(v.Uint())
}

func (w *writer) table(numbers map[string]float64) {
	w.Bracket('{')
	for _, name := range slices.Sorted(maps.Keys(numbers)) {
		w.OwnKey(name)
		w.Float(numbers[name])
	}
	w.Bracket('}')
}

func (w *writer) meta(m Meta) {
	var compact bytes.Buffer
	if err := json.Compact(&compact, m); err != nil {
		w.err = fmt.Errorf("meta is not JSON: %w", err)
	}
	w.Bytes = append(w.Bytes, compact.Bytes()...)
}

func (w *writer) time(t Time) {
	w.Bytes = appendUnits(w.Bytes, t, cmp.Or(w.base.Unit, Minute))
}

func (w *writer) moment(t Time) {
	if t < 0 && w.pastAsDate && !w.base.Start.IsZero() {
		w.date(t)
	} else {
		w.time(t)
	}
}

// work writes a length of work as the shortest number that reads back the same.
func (w *writer) work(work Work) {
	unit := float64(w.base.unit())
	v := float64(work) / unit
	if v != math.Trunc(v) {
		short, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 15, 64), 64)
		for _, near := range [...]float64{short, v, math.Nextafter(v, 0), math.Nextafter(v, math.Inf(1))} {
			if snap(near*unit) == work {
				v = near
				break
			}
		}
	}
	w.Float(v)
}

// localDay is the text that the dates of one day share. A schedule has two dates in each row, so it pays to keep that.
type localDay struct {
	holds        Span // the part of the day that has one offset from UTC
	midnight     Time // by that offset
	date, offset string
}

func (b Timebase) localDay(t Time) localDay {
	date := b.Date(t)
	hour, minute, second := date.Clock()
	d := localDay{date: date.Format(`"2006-01-02T`), offset: date.Format(`Z07:00"`)}
	d.midnight = t - Time(hour)*Hour - Time(minute)*Minute - Time(second)*Second - Time(date.Nanosecond()/1e6)
	d.holds = Span{d.midnight, d.midnight + day}
	from, to := date.ZoneBounds()
	if !from.IsZero() {
		d.holds.From = max(d.holds.From, b.Moment(from))
	}
	if !to.IsZero() {
		d.holds.To = min(d.holds.To, b.Moment(to))
	}
	return d
}

// date writes a moment as RFC 3339 has it.
func (w *writer) date(t Time) {
	d := &w.lastDay
	if t < d.holds.From || t >= d.holds.To {
		*d = w.base.localDay(t)
	}
	w.Bytes = append(appendClock(append(w.Bytes, d.date...), t-d.midnight), d.offset...)
}

// appendClock appends a time of day with its seconds, and their fraction if there is one.
func appendClock(b []byte, t Time) []byte {
	h, m, s, ms := byte(t/Hour), byte(t/Minute%60), byte(t/Second%60), t%Second
	b = append(b, '0'+h/10, '0'+h%10, ':', '0'+m/10, '0'+m%10, ':', '0'+s/10, '0'+s%10)
	if ms > 0 {
		b = bytes.TrimRight(append(b, '.', '0'+byte(ms/100), '0'+byte(ms/10%10), '0'+byte(ms%10)), "0")
	}
	return b
}

func timeOfDay(t Time) string { return strings.TrimSuffix(string(appendClock(nil, t)), ":00") }
