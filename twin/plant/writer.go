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
	zone       *time.Location     // the fixed offset from UTC that the last date had
	zoneHolds  Span
	err        error
}

// write returns a struct as JSON.
func write[T any](w *writer, object *T) ([]byte, error) {
	w.object(reflect.ValueOf(object).Elem(), shape.Of[T]())
	return w.Bytes, w.err
}

func (w *writer) object(v reflect.Value, o *shape.Object) {
	var order *Order
	if o == orderShape {
		order = asFiled(v.Addr().Interface().(*Order))
		v = reflect.ValueOf(order).Elem()
	}
	w.Open("", '{')
	for i := range o.Keys {
		k := &o.Keys[i]
		field := v.FieldByIndex(k.Field)
		wanted := k.Always || w.says(field, k)
		if order != nil {
			wanted = w.orderSays(order, k, wanted)
		}
		if wanted {
			w.Key(k.Name)
			w.key(field, k)
		}
	}
	w.Close('}')
}

// says reports whether a field holds something else than the absence of its key would mean.
func (w *writer) says(v reflect.Value, k *shape.Key) bool {
	switch {
	case k.Form == shape.Stamp || k.Form == shape.Start:
		return !w.base.Start.IsZero()
	case k.Default != "":
		n, _ := strconv.ParseFloat(k.Default, 64)
		return v.Float() != n
	case v.Kind() == reflect.Map || v.Kind() == reflect.Slice && !k.Empty:
		return v.Len() > 0
	}
	return !v.IsZero()
}

func (w *writer) key(v reflect.Value, k *shape.Key) {
	if v.Kind() == reflect.Pointer {
		v = v.Elem()
	}
	switch {
	case !k.List:
		w.value(v, k)
	case k.Lone && v.Len() == 1:
		w.value(v.Index(0), k)
	default:
		w.Open("", '[')
		for i := range v.Len() {
			w.value(v.Index(i), k)
		}
		w.Close(']')
	}
}

func (w *writer) value(v reflect.Value, k *shape.Key) {
	switch k.Form {
	case shape.Name, shape.Text, shape.Day:
		w.String("", v.String())
	case shape.Flag:
		w.Key("")
		w.Bytes = strconv.AppendBool(w.Bytes, v.Bool())
	case shape.Amount, shape.Number:
		w.Float("", v.Float())
	case shape.Count:
		w.Key("")
		w.Bytes = strconv.AppendInt(w.Bytes, wholeOf(v), 10)
	case shape.Word, shape.Weekday:
		if v.Kind() == reflect.String {
			w.String("", cmp.Or(v.String(), k.Default))
		} else {
			w.String("", k.Words[min(uint(wholeOf(v)), uint(len(k.Words)-1))])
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
		w.Open("", '[')
		w.moment(Time(v.Field(0).Int()))
		w.moment(Time(v.Field(1).Int()))
		w.Close(']')
	case shape.TimeOfDay:
		w.String("", timeOfDay(Time(v.Int())))
	case shape.Stamp:
		w.date(Time(v.Int()))
	case shape.Start:
		w.String("", w.base.Start.Format(time.RFC3339Nano))
	case shape.Zone:
		w.String("", w.base.location().String())
	case shape.Unit:
		w.String("", w.base.unitName())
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
	w.Open("", '{')
	for _, name := range slices.Sorted(maps.Keys(numbers)) {
		w.OwnKey(name)
		w.Float("", numbers[name])
	}
	w.Close('}')
}

func (w *writer) meta(m Meta) {
	var compact bytes.Buffer
	if err := json.Compact(&compact, m); err != nil {
		w.err = fmt.Errorf("meta is not JSON: %w", err)
	}
	w.Bytes = append(w.Bytes, compact.Bytes()...)
}

func (w *writer) time(t Time) {
	w.Key("")
	w.Bytes = w.base.appendUnits(w.Bytes, t)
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
	w.Float("", v)
}

// date keeps the offset from UTC for the next date, since a schedule has two dates in each row.
func (w *writer) date(t Time) {
	if t < w.zoneHolds.From || t >= w.zoneHolds.To {
		date := w.base.Date(t)
		_, offset := date.Zone()
		from, to := date.ZoneBounds()
		w.zoneHolds, w.zone = Span{-Never, Never}, time.FixedZone("", offset)
		if !from.IsZero() {
			w.zoneHolds.From = w.base.Moment(from)
		}
		if !to.IsZero() {
			w.zoneHolds.To = w.base.Moment(to)
		}
	}
	w.Key("")
	date := time.UnixMilli(w.base.Start.UnixMilli() + int64(t)).In(w.zone)
	w.Bytes = append(date.AppendFormat(append(w.Bytes, '"'), time.RFC3339Nano), '"')
}

func timeOfDay(t Time) string {
	text := fmt.Sprintf("%02d:%02d", t/Hour, t%Hour/Minute)
	if t%Minute != 0 {
		text += time.UnixMilli(int64(t)).UTC().Format(":05.999")
	}
	return text
}
