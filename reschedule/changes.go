package reschedule

import (
	"fmt"
	"maps"
	"slices"

	"takt/twin/plant"
)

// publish checks a draft, and makes it the next revision. Only a reorder has steps, of which the right shift is the first.
func (r *repair) publish(d draft, solver string, steps []plant.Step) (*plant.Schedule, error) {
	s := d.Schedule
	s.Revision, s.Solver = r.old.Revision+1, solver
	if !r.first {
		c := &plant.Changes{Before: r.old.KPIs, Rerouted: rerouted(r.old, s), Steps: steps}
		if len(steps) > 0 {
			c.RightShift = new(steps[0].KPIs)
		}
		if d.score.Moved > 0 {
			c.Moved = r.problem.Moved(r.old, s)
		}
		c.Shifted = max(d.shifted-len(c.Moved), 0)
		c.Late, c.Saved = lateAndSaved(r.old, s)
		s.Changes, s.Moved = c, len(c.Moved)
	}
	markPins(r.problem.Index, s)
	if err := r.problem.Index.Check(s); err != nil {
		return nil, fmt.Errorf("%s made a schedule that fails the check, which is a bug in takt:\n%w", solver, err)
	}
	return s, nil
}

// markPins marks the rows that a pin holds, so that a revision shows its own pins for as long as it is kept.
func markPins(x *plant.Index, s *plant.Schedule) {
	if !slices.ContainsFunc(x.Plant.Orders, func(o plant.Order) bool { return len(o.Pins) > 0 }) {
		return
	}
	for i := range s.Operations {
		row := &s.Operations[i]
		if o := x.Order(row.Order); o != nil && row.State == plant.Planned {
			row.Pinned = slices.ContainsFunc(o.Pins, func(pin plant.Pin) bool { return pin.Operation == row.Operation })
		}
	}
}

// lateAndSaved returns the orders that have become late or unscheduled, and those that no longer are.
func lateAndSaved(before, after *plant.Schedule) (late, saved []string) {
	const (
		onTime = iota
		behind
		unscheduled
	)
	was := map[string]int{}
	for _, o := range before.Orders {
		if o.Late > 0 {
			was[o.Order] = behind
		}
	}
	for _, u := range before.Unscheduled {
		was[u.Order] = unscheduled
	}
	note := func(id string, is int) {
		if is > was[id] {
			late = append(late, id)
		} else if is < was[id] {
			saved = append(saved, id)
		}
	}
	for _, o := range after.Orders {
		if o.Late > 0 {
			note(o.Order, behind)
		} else {
			note(o.Order, onTime)
		}
	}
	for _, u := range after.Unscheduled {
		note(u.Order, unscheduled)
	}
	return late, saved
}

// rerouted returns the molds that now travel between other sites than they were to.
func rerouted(before, after *plant.Schedule) []string {
	routes := func(s *plant.Schedule) map[string][][2]string {
		byMold := map[string][][2]string{}
		for _, m := range sortedMoves(s.Moves) {
			if m.Arrive >= before.Now {
				byMold[m.Mold] = append(byMold[m.Mold], [2]string{m.From, m.To})
			}
		}
		return byMold
	}
	was, is := routes(before), routes(after)
	changed := map[string]bool{}
	for _, side := range []map[string][][2]string{was, is} {
		for id := range side {
			if !slices.Equal(was[id], is[id]) {
				changed[id] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(changed))
}
