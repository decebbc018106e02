package plant

import (
	"time"

	"takt/twin/plant/internal/doc"
)

// writer writes the parts that plant and schedule files share.
type writer struct {
	doc.Encoder
	base  Timebase
	dates dateWriter
}

func newWriter(b Timebase, size int) *writer {
	return &writer{Encoder: doc.Encoder{Bytes: make([]byte, 0, size)}, base: b, dates: dateWriter{base: b}}
}

func (w *writer) timebase() {
	b := w.base
	if !b.Start.IsZero() {
		w.String("start", b.Start.Format(time.RFC3339Nano))
	}
	if b.Zone != nil {
		w.String("timezone", b.Zone.String())
	}
	w.String("time_unit", b.unitName())
}

func (w *writer) time(key string, t Time) {
	w.Key(key)
	w.Bytes = w.base.appendUnits(w.Bytes, t)
}

// length writes a time unless it is 0.
func (w *writer) length(key string, t Time) {
	if t != 0 {
		w.time(key, t)
	}
}

func (w *writer) date(key string, t Time) {
	w.Key(key)
	w.Bytes = w.dates.append(w.Bytes, t)
}

func (w *writer) spans(key string, spans []Span, moment func(string, Time)) {
	w.Open(key, '[')
	for _, s := range spans {
		w.Open("", '[')
		moment("", s.From)
		moment("", s.To)
		w.Close(']')
	}
	w.Close(']')
}

// writeList writes a list of objects, whose members item writes.
func writeList[T any](w *writer, key string, list []T, item func(*T)) {
	w.Open(key, '[')
	for i := range list {
		w.Open("", '{')
		item(&list[i])
		w.Close('}')
	}
	w.Close(']')
}

// writeSome writes a list of objects unless it is empty.
func writeSome[T any](w *writer, key string, list []T, item func(*T)) {
	if len(list) > 0 {
		writeList(w, key, list, item)
	}
}

// dateWriter writes many dates quickly, by keeping the offset from UTC that the last one had.
type dateWriter struct {
	base  Timebase
	valid Span // in which zone holds
	zone  *time.Location
}

func (d *dateWriter) append(dst []byte, t Time) []byte {
	if t < d.valid.From || t >= d.valid.To {
		date := d.base.Date(t)
		_, offset := date.Zone()
		from, to := date.ZoneBounds()
		d.valid, d.zone = Span{-Never, Never}, time.FixedZone("", offset)
		if !from.IsZero() {
			d.valid.From = d.base.Moment(from)
		}
		if !to.IsZero() {
			d.valid.To = d.base.Moment(to)
		}
	}
	date := time.UnixMilli(d.base.Start.UnixMilli() + int64(t)).In(d.zone)
	return append(date.AppendFormat(append(dst, '"'), time.RFC3339Nano), '"')
}
