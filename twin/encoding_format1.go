package twin

import (
	"takt/twin/internal/format1"
	"takt/twin/plant"
	"takt/twin/reading"
)

// This file reads the entries and records that the first release stored. It is frozen.
// Go evaluates the calls in a literal from left to right, so the order of the fields below is that of the bytes.

func format1Entry(r *format1.Reader) savedEntry {
	r.Uint() // the format's number
	return savedEntry{
		Legacy: true, At: r.Time(), Settings: format1.Optional(r, format1.JSON[Settings]), Plant: r.Bytes(),
		Messages: format1.List(r, func(r *format1.Reader) savedMessage {
			m := savedMessage{Topic: r.Text(), Payload: r.Bytes(), Refusal: r.Text()}
			r.Bools(&m.Retained, &m.Mapped)
			return m
		}),
		Revision: format1.Optional(r, func(r *format1.Reader) savedRevision {
			return savedRevision{Number: format1.Int[int](r), Base: r.Uint(), Changes: r.Bytes()}
		}),
	}
}

func format1Head(r *format1.Reader) savedHead {
	return savedHead{
		Settings: format1.JSON[Settings](r), Position: r.Uint(), LastEvent: r.Uint(), Arrivals: r.Uint(),
		Counts: Counts{Applied: r.Uint(), Ignored: r.Uint(), Rejected: r.Uint()},
		Now:    r.Time(), LastSilence: r.Time(), LastSweep: r.Time(),
	}
}

func format1Resource(r *format1.Reader) (s savedResource) {
	r.Bools(&s.Heard, &s.Offline, &s.WrongClock, &s.Outage.Down, &s.Outage.Open, &s.Outage.Overdue)
	s.LastHeard, s.LastWord, s.Archived, s.Outage.Since, s.Outage.Changes = r.Time(), r.Time(), r.Time(), r.Time(), r.Time()
	s.Outage.Spans = format1.List(r, (*format1.Reader).Span)
	s.Values = format1.List(r, func(r *format1.Reader) savedValue {
		return savedValue{Name: r.Text(), At: s.LastWord + r.Time(), JSON: r.Bytes()}
	})
	s.Marks.Gaps = format1.List(r, func(r *format1.Reader) plant.Time {
		gap, m := r.Time(), savedMark{Index: len(s.Marks.Details), Turn: format1.Int[uint16](r)}
		r.Bools(&m.Up, &m.Until)
		if !m.Up {
			m.Repair, m.MinStop = r.Time(), format1.Int[int32](r)
		}
		s.Marks.Details = append(s.Marks.Details, m)
		return gap
	})
	s.Windows, s.Downtimes = format1.List(r, format1Edit), format1.List(r, format1Edit)
	s.SightedSeq = r.Uint()
	s.Sighting = format1.Optional(r, func(r *format1.Reader) Sighting {
		return Sighting{Mold: r.Text(), Site: r.Text(), From: r.Text(), To: r.Text(), At: r.Time(), ETA: format1Moment(r)}
	})
	s.Fix = format1.Optional(r, func(r *format1.Reader) reading.Fix {
		return reading.Fix{Lat: r.Float(), Lon: r.Float(), Accuracy: r.Float()}
	})
	s.Origin = format1.Optional(r, func(r *format1.Reader) savedOrigin {
		return savedOrigin{Mold: r.Text(), Family: r.Text(), Site: r.Text(), Since: r.Time()}
	})
	return s
}

func format1Edit(r *format1.Reader) savedEdit {
	return savedEdit{At: r.Time(), Spans: format1.List(r, (*format1.Reader).Span)}
}

func format1Moment(r *format1.Reader) *plant.Time { return format1.Optional(r, (*format1.Reader).Time) }

func format1Progress(r *format1.Reader) savedProgress {
	return savedProgress{
		Seq: r.Uint(),
		Notes: format1.List(r, func(r *format1.Reader) savedBooking {
			return savedBooking{
				At: r.Time(), State: reading.State(r.Text()), Machine: r.Text(), Named: r.Bool(), Done: format1.Optional(r, (*format1.Reader).Float),
			}
		}),
		Parts: format1.List(r, func(r *format1.Reader) Report {
			return Report{
				Order: r.Text(), Operation: r.Text(), Machine: r.Text(), Part: format1.Int[int](r), Stopped: r.Bool(), Done: r.Float(),
				Start: format1Moment(r), End: format1Moment(r), CountedAt: format1Moment(r),
			}
		}),
	}
}

func format1Pins(r *format1.Reader) []savedPin {
	return format1.List(r, func(r *format1.Reader) savedPin {
		return savedPin{Pin: plant.Pin{Operation: r.Text(), Machine: r.Text(), Start: format1Moment(r)}, At: r.Time()}
	})
}

func format1Order(r *format1.Reader) savedOrder {
	s := savedOrder{At: r.Time(), Since: r.Time(), Number: r.Uint()}
	r.Bools(&s.Cancelled, &s.Archived)
	s.Order = r.Bytes()
	return s
}

func format1Page(r *format1.Reader) []uint64 { return format1.List(r, (*format1.Reader).Uint) }
