package twin

import (
	"maps"
	"slices"
	"time"

	"takt/twin/plant"
)

// shift moves moments by a length of time, so that they keep their dates under another start.
type shift plant.Time

// moment returns a moment that cannot lie before the start.
func (s shift) moment(at plant.Time) plant.Time {
	if at >= plant.MaxTime {
		return at // it stands for no end
	}
	return min(max(at+plant.Time(s), 0), plant.MaxTime)
}

// unlessZero leaves 0 as it is, which stands for none.
func (s shift) unlessZero(at plant.Time) plant.Time {
	if at == 0 {
		return 0
	}
	return s.moment(at)
}

func (s shift) optional(at *plant.Time) *plant.Time {
	if at == nil {
		return nil
	}
	return new(s.moment(*at))
}

// date returns a moment that may lie before the start.
func (s shift) date(at *plant.Time) *plant.Time {
	if at == nil {
		return nil
	}
	return new(min(max(*at+plant.Time(s), -plant.MaxTime), plant.MaxTime))
}

func (s shift) span(span plant.Span) plant.Span {
	return plant.Span{From: s.moment(span.From), To: s.moment(span.To)}
}

func (s shift) spans(list []plant.Span) []plant.Span {
	return slices.DeleteFunc(convert(list, s.span), func(span plant.Span) bool { return span.From == span.To })
}

func (s shift) sizes(list []plant.PoolSize) []plant.PoolSize {
	list = changed(list, func(size *plant.PoolSize) { size.Span = s.span(size.Span) })
	return slices.DeleteFunc(list, func(size plant.PoolSize) bool { return size.From == size.To })
}

// changed returns a copy of a list with each item changed.
func changed[T any](list []T, change func(*T)) []T {
	list = slices.Clone(list)
	for i := range list {
		change(&list[i])
	}
	return list
}

func (s shift) order(o *plant.Order) {
	o.Release, o.Due, o.Promised = s.unlessZero(o.Release), s.date(o.Due), s.date(o.Promised)
	o.Pins = changed(o.Pins, func(pin *plant.Pin) { pin.Start = s.optional(pin.Start) })
}

// plant shifts a plant, and gives it lists of its own.
func (s shift) plant(p *plant.Plant) {
	changeHours(p, func(_ plant.Resource, h plant.Hours) plant.Hours {
		h.Windows, h.Downtimes = s.spans(h.Windows), s.spans(h.Downtimes)
		return h
	})
	p.Molds = changed(p.Molds, func(m *plant.Mold) { m.CountedAt = s.unlessZero(m.CountedAt) })
	p.Calendars = changed(p.Calendars, func(c *plant.Calendar) { c.Extra = s.spans(c.Extra) })
	p.Pools = changed(p.Pools, func(pool *plant.Pool) { pool.Sizes = s.sizes(pool.Sizes) })
	p.Items = changed(p.Items, func(item *plant.Item) { item.CountedAt = s.unlessZero(item.CountedAt) })
	p.Receipts = changed(p.Receipts, func(r *plant.Receipt) { r.Arrives = s.moment(r.Arrives) })
	p.Orders = changed(p.Orders, s.order)
}

// rebase counts a plant's moments from the twin's start, so that each keeps its date. It warns of one that cannot.
func (t *Twin) rebase(p plant.Plant) *plant.Plant {
	var by plant.Time
	if !p.Start.IsZero() {
		by = t.timebase().Moment(p.Start)
	}
	for _, o := range p.Orders {
		if o.Due != nil && distance(*o.Due+by, 0) > plant.MaxTime || o.Release+by > plant.MaxTime {
			t.note("order %s has a date more than ten years from the twin's start, and takes the nearest that is not; check the year", o.ID)
		}
		if slices.ContainsFunc(o.Pins, func(pin plant.Pin) bool { return pin.Start != nil && *pin.Start+by < 0 }) && t.order(o.ID) == nil {
			t.note("order %s is pinned to a moment before the twin's start, and runs as soon as it can", o.ID)
		}
	}
	p.Start = t.timebase().Start
	if by != 0 {
		shift(by).plant(&p)
	}
	return &p
}

// schedule returns a schedule that counts from another start.
func (s shift) schedule(old *plant.Schedule, start time.Time) *plant.Schedule {
	next := *old
	next.Start, next.Now, next.Front, next.Bound = start, s.moment(old.Now), nil, nil
	next.KPIs.Makespan = max(old.KPIs.Makespan+old.Units(plant.Time(s)), 0)
	next.Operations = changed(old.Operations, func(r *plant.Row) {
		r.Start, r.SetupEnd, r.End, r.Pauses = s.moment(r.Start), s.moment(r.SetupEnd), s.moment(r.End), s.spans(r.Pauses)
	})
	next.Orders = changed(old.Orders, func(o *plant.Outcome) { o.Done = s.moment(o.Done) })
	next.Moves = changed(old.Moves, func(m *plant.Move) { m.Depart, m.Arrive = s.moment(m.Depart), s.moment(m.Arrive) })
	next.Deliveries = changed(old.Deliveries, func(d *plant.Delivery) { d.Leave, d.Arrive = s.moment(d.Leave), s.moment(d.Arrive) })
	next.Downtimes = changed(old.Downtimes, func(d *plant.Downtime) { d.Span = s.span(d.Span) })
	next.Services = changed(old.Services, func(m *plant.MoldService) { m.Span = s.span(m.Span) })
	next.Shortages = changed(old.Shortages, func(short *plant.Shortage) {
		short.Needed, short.Since, short.Arrives = s.moment(short.Needed), s.moment(short.Since), s.moment(short.Arrives)
	})
	return &next
}

func (s shift) count(c *count) *count {
	if c == nil {
		return nil
	}
	return &count{c.Value, s.moment(c.At)}
}

func (s shift) resource(r *resource) {
	for _, at := range []*plant.Time{
		&r.lastHeard, &r.lastWord, &r.archived, &r.raised.since, &r.raised.changes,
		&r.halt.Since, &r.halt.Until, &r.halt.From, &r.counter.Moved, &r.counter.Ended,
	} {
		*at = s.moment(*at)
	}
	r.raised.spans, r.shots = s.spans(r.raised.spans), s.count(r.shots)
	r.counter.Last, r.counter.Earlier = s.count(r.counter.Last), s.count(r.counter.Earlier)
	r.values = changed(r.values, func(v *value) { v.at = s.moment(v.at) })
	r.marks = changed(r.marks, func(m *mark) {
		if m.repair > 0 {
			m.repair = max(s.moment(m.at+m.repair)-s.moment(m.at), 1)
		}
		m.at = s.moment(m.at)
	})
	edit := func(e *edit) { e.at, e.spans = s.moment(e.at), s.spans(e.spans) }
	r.windows, r.downtimes = changed(r.windows, edit), changed(r.downtimes, edit)
	if r.sighting != nil {
		r.sighting = new(*r.sighting)
		r.sighting.At, r.sighting.ETA = s.moment(r.sighting.At), s.optional(r.sighting.ETA)
	}
	if r.origin != nil {
		r.origin = new(*r.origin)
		r.origin.since = s.moment(r.origin.since)
	}
}

func (s shift) progress(p progress) *progress {
	p.tally.ResetAt, p.tally.PaceAt = s.moment(p.tally.ResetAt), s.moment(p.tally.PaceAt)
	p.bookings = changed(p.bookings, func(b *booking) { b.at = s.moment(b.at) })
	p.output = changed(p.output, func(c *outputCount) { c.At = s.moment(c.At) })
	p.parts = changed(p.parts, func(r *Report) {
		r.Start, r.End, r.CountedAt = s.optional(r.Start), s.optional(r.End), s.optional(r.CountedAt)
	})
	return &p
}

func (s shift) edits(e *edits) {
	for id, spans := range e.Overtime {
		e.Overtime[id] = s.spans(spans)
	}
	for id, sizes := range e.Sizes {
		e.Sizes[id] = s.sizes(sizes)
	}
	for id, counts := range e.Stock {
		e.Stock[id] = changed(counts, func(c *stock) { c.Count.At = s.moment(c.Count.At) })
	}
	for id, r := range e.Receipts {
		r.At, r.Receipt.Arrives = s.moment(r.At), s.moment(r.Receipt.Arrives)
		e.Receipts[id] = r
	}
}

// A plant's times reach ten years from its start. So a twin that is this old moves its start up to a year ago.
const (
	renewAfter = 5 * year
	year       = 365 * 24 * plant.Hour
)

// renewStart moves the start of an old twin forward. Every date stays, but for those that are long past.
func (t *Twin) renewStart() (moved bool) {
	if t.now < renewAfter || t.legacy {
		return false
	}
	step := 7 * 24 * plant.Hour
	if period := t.given.Plant.Period; period > 0 {
		step = period // so that the warehouses' periods stay
	}
	s := -shift((t.now - year) / step * step)
	if s == 0 {
		return false
	}
	p := *t.given.Plant
	if t.firstStart.IsZero() {
		t.firstStart = p.Start
	}
	p.Start = p.Date(plant.Time(-s))
	s.plant(&p)
	t.given, t.derived, t.leap = plant.NewIndex(&p), derived{}, leap{}
	t.now, t.lastSilence, t.lastSweep = s.moment(t.now), s.moment(t.lastSilence), s.moment(t.lastSweep)
	t.listedSince = maps.Clone(t.listedSince)
	for id, since := range t.listedSince {
		t.listedSince[id] = s.moment(since)
	}
	for _, r := range slices.Concat(t.inOrder, slices.Collect(maps.Values(t.retired))) {
		s.resource(r)
	}
	for id, old := range t.orders {
		state := *old
		if state.at, state.since = s.moment(state.at), s.moment(state.since); state.order != nil {
			state.order = new(*state.order)
			s.order(state.order)
		}
		t.orders[id] = &state
	}
	for id, pins := range t.pins {
		t.pins[id] = changed(pins, func(pin *pinEdit) { pin.at, pin.Start = s.moment(pin.at), s.optional(pin.Start) })
	}
	for key, p := range t.progress {
		t.progress[key] = s.progress(*p)
	}
	s.edits(&t.edits)
	t.touchAll()
	t.taps = nil // they count from the old start, so none can be undone
	t.result.Restarted = true
	t.raise(EventPlant, "start", t.now, "the plant's times now count from %s", p.Start.Format(dateAndTime))
	return true
}

// forgetAll leaves of the twin only its settings, its profiles, and what numbers its entries and revisions.
func (t *Twin) forgetAll() {
	t.touchAll()
	fresh := New()
	fresh.head = head{settings: t.settings, position: t.position, counts: t.counts, afresh: t.position}
	fresh.schedule, fresh.profiles, fresh.unsaved, fresh.applying = t.schedule, t.profiles, t.unsaved, t.applying
	fresh.trail, fresh.result.Restarted = t.trail, true
	*t = *fresh
}
