package codec

import (
	"encoding/json"
	"slices"
	"time"

	"takt/twin/plant"
)

// Schedule codes s as its changes from old. With a nil old it is coded whole.
func Schedule(c *Coder, s, old *plant.Schedule) {
	if old == nil {
		old = new(plant.Schedule)
	}
	body(c, s, old)
	List(c, &s.Front, func(c *Coder, member **plant.Schedule) {
		Optional(c, member, func(c *Coder, m *plant.Schedule) { body(c, m, s) })
	})
}

// Head codes a schedule without its lists.
func Head(c *Coder, s *plant.Schedule) { head(c, s, plant.Timebase{}) }

func head(c *Coder, s *plant.Schedule, old plant.Timebase) {
	timebase(c, &s.Timebase, old)
	Int(c, &s.Revision)
	Bytes(c, &s.Solver)
	Bytes(c, &s.Reason)
	Int(c, &s.Now)
	Int(c, &s.Moved)
	c.Uint(&s.BasedOn)
	Optional(c, &s.Changes, JSON)
	Optional(c, &s.Bound, (*Coder).Float)
	for _, figure := range []*float64{&s.KPIs.Makespan, &s.KPIs.Cost, &s.KPIs.Quality, &s.KPIs.Tardiness, &s.KPIs.Profit} {
		c.Float(figure)
	}
}

func body(c *Coder, s, old *plant.Schedule) {
	head(c, s, old.Timebase)
	changes(c, &s.Operations, old.Operations, keyOfRow, sameRow, row)
	changes(c, &s.Orders, old.Orders, func(o *plant.Outcome) string { return o.Order }, equal, outcome)
	changes(c, &s.Moves, old.Moves, itself, equal, move)
	changes(c, &s.Deliveries, old.Deliveries, itself, equal, delivery)
	changes(c, &s.Downtimes, old.Downtimes, itself, equal, downtime)
	changes(c, &s.Unscheduled, old.Unscheduled, itself, equal, func(c *Coder, u, _ *plant.Unscheduled) {
		Name(c, &u.Order)
		Name(c, &u.Reason)
	})
}

func itself[T any](v *T) T             { return *v }
func equal[T comparable](a, b *T) bool { return *a == *b }

// JSON codes a value that is too rare to deserve a form of its own. One that JSON cannot hold reads as zero.
func JSON[T any](c *Coder, v *T) {
	var data []byte
	if !c.reading {
		data, _ = json.Marshal(v)
	}
	Bytes(c, &data)
	if c.reading && data != nil && json.Unmarshal(data, v) != nil {
		c.Fail()
	}
}

func timebase(c *Coder, b *plant.Timebase, old plant.Timebase) {
	Int(c, &b.Unit)
	start := b.Start.UnixMilli()
	_, offset := b.Start.Zone()
	_, zoneOffset := b.Date(0).Zone()
	zone := b.Zone.String()
	Int(c, &start)
	Int(c, &offset)
	if c.reading {
		b.Start = time.UnixMilli(start).UTC()
		if offset != 0 {
			b.Start = b.Start.In(time.FixedZone("", offset))
		}
	}
	if !c.If(b.Zone != nil) {
		return
	}
	Bytes(c, &zone)
	Int(c, &zoneOffset)
	if !c.reading {
		return
	}
	b.Zone = old.Zone
	if b.Zone != nil && b.Zone.String() == zone {
		return
	}
	var err error
	if b.Zone, err = time.LoadLocation(zone); err != nil || zone == "" {
		b.Zone = time.FixedZone(zone, zoneOffset)
	}
}

// Span codes a stretch of time.
func Span(c *Coder, s *plant.Span) {
	Int(c, &s.From)
	Delta(c, &s.To, s.From)
}

type rowKey struct {
	order, operation string
	part             int
}

func keyOfRow(r *plant.Row) rowKey { return rowKey{r.Order, r.Operation, r.Part} }

// sameChoices reports whether two rows differ at most in their times and state.
func sameChoices(a, b *plant.Row) bool {
	return keyOfRow(a) == keyOfRow(b) && a.Quantity == b.Quantity && a.Stopped == b.Stopped &&
		a.Machine == b.Machine && a.Worker == b.Worker && a.Mold == b.Mold && a.Family == b.Family &&
		a.SetupTime == b.SetupTime && a.RunTime == b.RunTime && a.Reported == b.Reported && slices.Equal(a.Pauses, b.Pauses)
}

func sameRow(a, b *plant.Row) bool {
	return a.Start == b.Start && a.SetupEnd == b.SetupEnd && a.End == b.End && a.State == b.State && sameChoices(a, b)
}

func row(c *Coder, r, old *plant.Row) {
	if old != nil && c.If(sameChoices(r, old)) {
		if c.reading {
			*r = *old
		}
		Delta(c, &r.Start, old.Start)
		Delta(c, &r.SetupEnd, old.SetupEnd+r.Start-old.Start)
		Delta(c, &r.End, old.End+r.Start-old.Start)
		Name(c, &r.State)
		return
	}
	for _, name := range [...]*string{&r.Order, &r.Operation, &r.Machine, &r.Worker, &r.Mold, &r.Family} {
		Name(c, name)
	}
	Int(c, &r.Part)
	c.Float(&r.Quantity)
	c.Bools(&r.Stopped, &r.Reported)
	Int(c, &r.Start)
	Delta(c, &r.SetupEnd, r.Start)
	Delta(c, &r.End, r.SetupEnd)
	Delta(c, &r.SetupTime, r.SetupEnd-r.Start)
	Delta(c, &r.RunTime, r.End-r.SetupEnd)
	List(c, &r.Pauses, Span)
	Name(c, &r.State)
}

func outcome(c *Coder, o, old *plant.Outcome) {
	if old == nil {
		Name(c, &o.Order)
		old = new(plant.Outcome)
	} else if c.reading {
		o.Order = old.Order
	}
	Delta(c, &o.Done, old.Done)
	Delta(c, &o.Late, old.Late)
}

func move(c *Coder, m, _ *plant.Move) {
	Name(c, &m.Mold)
	Name(c, &m.From)
	Name(c, &m.To)
	Int(c, &m.Depart)
	Delta(c, &m.Arrive, m.Depart)
	c.Bools(&m.Observed)
}

func delivery(c *Coder, d, _ *plant.Delivery) {
	Name(c, &d.Order)
	Name(c, &d.Via)
	Int(c, &d.Leave)
	Delta(c, &d.Arrive, d.Leave)
}

func downtime(c *Coder, d, _ *plant.Downtime) {
	Name(c, &d.Kind)
	Name(c, &d.ID)
	Span(c, &d.Span)
}
