package format1

import (
	"time"

	"takt/twin/plant"
)

// Time reads a moment or a length of time.
func (r *Reader) Time() plant.Time { return Int[plant.Time](r) }

// Span reads a stretch of time.
func (r *Reader) Span() plant.Span {
	from := r.Time()
	return plant.Span{From: from, To: from + r.Time()}
}

// Schedule reads a schedule that was written as its changes from old, or whole if old is nil.
func (r *Reader) Schedule(old *plant.Schedule) plant.Schedule {
	if old == nil {
		old = new(plant.Schedule)
	}
	s := r.body(old)
	s.Front = List(r, func(r *Reader) *plant.Schedule {
		return Optional(r, func(r *Reader) plant.Schedule { return r.body(&s) })
	})
	return s
}

// Head reads a schedule that was written without its lists.
func (r *Reader) Head() plant.Schedule {
	return plant.Schedule{
		Timebase: r.timebase(), Revision: Int[int](r), Solver: r.Text(), Reason: r.Text(), Now: r.Time(), Moved: Int[int](r), BasedOn: r.Uint(),
		Changes: Optional(r, JSON[plant.Changes]), Bound: Optional(r, (*Reader).Float),
		KPIs: plant.Figures{Makespan: r.Float(), Cost: r.Float(), Quality: r.Float(), Tardiness: r.Float(), Profit: r.Float()},
	}
}

func (r *Reader) timebase() plant.Timebase {
	b := plant.Timebase{Unit: r.Time(), Start: time.UnixMilli(Int[int64](r)).UTC()}
	if offset := Int[int](r); offset != 0 {
		b.Start = b.Start.In(time.FixedZone("", offset))
	}
	if r.Bool() {
		name, offset := r.Text(), Int[int](r)
		var err error
		if b.Zone, err = time.LoadLocation(name); err != nil || name == "" {
			b.Zone = time.FixedZone(name, offset)
		}
	}
	return b
}

func (r *Reader) body(old *plant.Schedule) plant.Schedule {
	s := r.Head()
	s.Operations = changes(r, old.Operations, r.row)
	s.Orders = changes(r, old.Orders, func(was *plant.Outcome) plant.Outcome {
		if was == nil {
			was = &plant.Outcome{Order: r.name()}
		}
		return plant.Outcome{Order: was.Order, Done: was.Done + r.Time(), Late: was.Late + r.Time()}
	})
	s.Moves = changes(r, old.Moves, func(*plant.Move) plant.Move {
		mold, from, to, trip := r.name(), r.name(), r.name(), r.Span()
		return plant.Move{Mold: mold, From: from, To: to, Depart: trip.From, Arrive: trip.To, Observed: r.Bool()}
	})
	s.Deliveries = changes(r, old.Deliveries, func(*plant.Delivery) plant.Delivery {
		order, via, trip := r.name(), r.name(), r.Span()
		return plant.Delivery{Order: order, Via: via, Leave: trip.From, Arrive: trip.To}
	})
	s.Downtimes = changes(r, old.Downtimes, func(*plant.Downtime) plant.Downtime {
		return plant.Downtime{Resource: plant.Resource{Kind: plant.Kind(r.name()), ID: r.name()}, Span: r.Span()}
	})
	s.Unscheduled = changes(r, old.Unscheduled, func(*plant.Unscheduled) plant.Unscheduled {
		return plant.Unscheduled{Order: r.name(), Reason: r.name()}
	})
	return s
}

func (r *Reader) row(was *plant.Row) plant.Row {
	if was != nil && r.Bool() { // only its times and state have changed
		row, shift := *was, r.Time()
		row.Start += shift
		row.SetupEnd += shift + r.Time()
		row.End += shift + r.Time()
		row.State = plant.State(r.name())
		return row
	}
	row := plant.Row{
		Order: r.name(), Operation: r.name(), Machine: r.name(), Worker: r.name(), Mold: r.name(), Family: r.name(),
		Part: Int[int](r), Quantity: r.Float(),
	}
	r.Bools(&row.Stopped, &row.Reported)
	start, setup, run := r.Time(), r.Time(), r.Time()
	row.Start, row.SetupEnd, row.End = start, start+setup, start+setup+run
	row.SetupTime, row.RunTime = setup+r.Time(), run+r.Time()
	row.Pauses, row.State = List(r, (*Reader).Span), plant.State(r.name())
	return row
}

// changes reads a list that was written as runs of an old list's items, with changed and new items between them.
// It gives read the item's old self, or nil for a new one.
func changes[T any](r *Reader, old []T, read func(was *T) T) (list []T) {
	n := Int[int](r)
	if n < 0 || n > len(old)+len(r.data) {
		r.fail()
	}
	for next := 0; len(list) < n && r.err == nil; {
		from := next + Int[int](r)
		if from < 0 {
			list = append(list, read(nil))
			continue
		}
		run := Int[int](r)
		switch {
		case run < 0 || from >= len(old) || run > len(old)-from || run > n-len(list):
			r.fail()
		case run == 0:
			list = append(list, read(&old[from]))
		default:
			list = append(list, old[from:from+run]...)
		}
		next = from + max(run, 1)
	}
	return list
}
