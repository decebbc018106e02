package engine

import (
	"cmp"
	"math"
	"slices"

	"takt/internal/core/materials"
	"takt/twin/plant"
)

// Rest is what is left of work that is running, in working time.
type Rest struct {
	Setup, Run Time
	// Done is how long its run has gone on. That is more than Planned, the whole run's time, if it is overdue.
	Done, Planned Time
}

// Rest returns what is left of an operation that [Reopen] found running, or nil.
func (op *Op) Rest() *Rest {
	if op.rules == nil {
		return nil
	}
	return op.rules.rest
}

// Reopen returns all the work that a checked schedule has left at its Now, and the schedule as that problem sees it.
// Unlike in a repair, the rest of what is running is an operation too, so that a timer with [Luck] can give it another end.
// A running row is cut in two parts for that, of which the first is past. Downtimes replace the schedule's.
func Reopen(p *plant.Plant, s *plant.Schedule, downtimes []plant.Downtime) (*Problem, *plant.Schedule) {
	netting := materials.Netting{Plant: p.With(s), Added: s.Added, Pegs: s.Pegs, Shortages: s.Shortages}
	x := plant.NewIndex(netting.Plant)
	for _, u := range s.Unscheduled {
		if x.Order(u.Order) != nil {
			netting.Unscheduled = append(netting.Unscheduled, u)
		}
	}
	planned := NewNettedResources(netting, s.Downtimes)
	f := planned
	if !slices.Equal(downtimes, s.Downtimes) {
		f = NewNettedResources(netting, downtimes)
	}
	whole := map[string]bool{} // the orders whose running rows stay as they are, since the plant would not plan them so
	for {
		past, ahead, rests := planned.cut(s, whole)
		problem := Compile(f, Setting{Now: s.Now, Past: past})
		for op, row := range problem.Rows(ahead) {
			if row == nil || problem.Ops[op].ModeOn(f.machines.of(row.Machine)) == Any {
				continue
			}
			if c, running := rests[rowStart{row.Order, row.Operation, row.Start}]; running {
				problem.resume(int32(op), c)
				delete(rests, rowStart{row.Order, row.Operation, row.Start})
			}
		}
		if len(rests) == 0 {
			return problem, ahead
		}
		for key := range rests {
			whole[key.order] = true
		}
	}
}

// cutRow is a running row with what is left of it, and the course and the units of what is not.
type cutRow struct {
	Rest
	behind *course
	made   float64
}

// cut divides a schedule at its Now.
func (f *Resources) cut(s *plant.Schedule, whole map[string]bool) (past, ahead *plant.Schedule, rests map[rowStart]*cutRow) {
	past, ahead, rests = &plant.Schedule{Now: s.Now}, new(*s), map[rowStart]*cutRow{}
	ahead.Operations = make([]plant.Row, 0, len(s.Operations))
	for i := range s.Operations {
		row := &s.Operations[i]
		switch o := f.Index.Order(row.Order); {
		case row.Start >= s.Now && !row.Reported && row.State == plant.Planned:
			ahead.Operations = append(ahead.Operations, *row)
		case o == nil || whole[row.Order] || row.Stopped || row.End < s.Now || row.End == s.Now && row.State != plant.Running:
			past.Operations = append(past.Operations, *row)
		default:
			first, second, c := f.cutRow(row, o, s)
			past.Operations, ahead.Operations = append(past.Operations, first), append(ahead.Operations, second)
			rests[rowStart{row.Order, row.Operation, second.Start}] = c
		}
	}
	past.Moves = slices.DeleteFunc(slices.Clone(s.Moves), func(m plant.Move) bool { return m.Depart >= s.Now && !m.Observed })
	past.Deliveries = slices.DeleteFunc(slices.Clone(s.Deliveries), func(d plant.Delivery) bool { return d.Leave >= s.Now })
	past.Services = slices.DeleteFunc(slices.Clone(s.Services), func(m plant.MoldService) bool { return m.From >= s.Now })
	return past, ahead, rests
}

// cutRow returns a running row as a part that stops now, and a part that goes on when the row next works.
func (f *Resources) cutRow(row *plant.Row, o *plant.Order, s *plant.Schedule) (first, second plant.Row, c *cutRow) {
	clock, now := f.Clock(row), max(s.Now, row.Start)
	c = &cutRow{}
	_, c.Done = clock.WorkedBetween(row.Start, now)
	c.Setup, c.Run = clock.WorkedBetween(now, row.End)
	c.Planned = cmp.Or(row.RunTime, c.Done+c.Run)
	units := row.Quantity
	if units == 0 {
		units = o.Quantity
	}
	c.made = units * float64(c.Done) / float64(c.Done+max(c.Run, 1))

	first, second = *row, *row
	first.SetupEnd, first.End = min(row.SetupEnd, now), now
	c.behind = courseOf(&first, f.Clock(&first))
	if mold := f.molds.of(row.Mold); mold != None && f.Molds[mold].Service != nil && c.made > 0 {
		// A shot that is cut would count twice, so the first part ends with its last whole one.
		shots, whole := shotsFor(units, f.cavities(mold)), float64(c.Done+max(c.Run, 1))
		fired := math.Floor(shots*float64(c.Done)/whole + shotRounding)
		c.made, first.End = min(fired*float64(f.cavities(mold)), units), c.behind.reaches(Time(fired/shots*whole))
	}
	first.Part, first.Stopped, first.Quantity, first.State = max(row.Part, 1), true, c.made, plant.Done

	second.Part, second.Quantity = first.Part+1, units-c.made
	if second.Start, _ = clock.Running().Open(now); c.Setup > 0 {
		second.Start, _ = clock.Clock.Attended.Open(now)
	}
	second.Start = min(second.Start, row.End)
	second.SetupEnd = max(row.SetupEnd, second.Start)
	second.Pauses = plant.SpansWithin(plant.MergeSpans(row.Pauses), plant.Span{From: second.Start, To: row.End})
	return first, second, c
}

// resume makes an operation the rest of a running row.
func (p *Problem) resume(op int32, c *cutRow) {
	def := &p.Ops[op]
	def.detail().rest, def.Pin, p.reopened = &c.Rest, None, true
	if c.Done > 0 || c.Setup == 0 && c.behind.start == p.Now { // its run has begun, so what is in stock is at hand
		def.Links = slices.DeleteFunc(def.Links, func(l Link) bool { return l.Kind == Material && l.From == None && !l.InBatches() })
	}
	for i := range p.Ops {
		for k := range p.Ops[i].Links {
			if l := &p.Ops[i].Links[k]; l.From == op && c.made > 0 {
				l.flow.behind = c
			}
		}
	}
}

// goesOn lets a request for the rest of running work go on at once. If its run has begun, it has what it needs for that,
// and cannot end before all that it waits for is there.
func (t *Timer) goesOn(r *request, rest *Rest) {
	r.ready = max(t.p.Now, r.choice.NotBefore)
	if rest.Done > 0 {
		r.earliestEnd, t.walk.runFrom = max(r.earliestEnd, t.walk.runFrom), 0
	}
}
