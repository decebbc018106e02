package twin

import (
	"cmp"
	"fmt"
	"slices"

	"takt/twin/plant"
	"takt/twin/reading"
)

// This file keeps units conserved: what is ordered is made, planned, or named as short.

// toMake returns the units that an order's first operation is to make, or 0 if the order is gone.
func (t *Twin) toMake(o *plant.Order) float64 {
	if o == nil {
		return 0
	}
	return max(o.Quantity-t.plan().servedOf(o.ID), 0)
}

// supplied returns the units that an order's first open operation gets. The operations before its progress are not planned again.
func (t *Twin) supplied(o *plant.Order) float64 {
	if o != nil && t.orders[o.ID] != nil && t.orders[o.ID].passed > 0 {
		return min(t.toMake(o), t.orders[o.ID].passed)
	}
	return t.toMake(o)
}

// target returns the units that an operation is to make: the order's, or fewer if an earlier operation finished short.
func (t *Twin) target(key operation) float64 {
	o := t.order(key.order)
	units := t.supplied(o)
	for _, op := range t.given.Operations(o) {
		if op.ID == key.id {
			break
		}
		if p := t.progress[operation{key.order, op.ID}]; p != nil && p.final > 0 {
			units = min(units, p.final)
		}
	}
	return units
}

// goalOf returns the units that a row's operation has made when the row ends. A row may be planned for only some of those left.
func (t *Twin) goalOf(row *plant.Row) float64 {
	key := operation{row.Order, row.Operation}
	if row.Stopped {
		return min(t.madeBefore(key, row.Part)+row.Quantity, t.target(key))
	}
	return t.target(key)
}

// shortOf returns the units of an order that will not be made, since an operation finished without them.
func (t *Twin) shortOf(o *plant.Order) float64 { return t.toMake(o) - t.target(operation{order: o.ID}) }

// reportedUnits returns the good units of an operation by its reports and by its order's progress.
func (t *Twin) reportedUnits(key operation) float64 {
	p := t.progress[key]
	switch last := p.last(); {
	case p == nil:
		return t.madeBefore(key, 1)
	case last.End != nil && !last.Stopped:
		return cmp.Or(p.final, t.target(key))
	default:
		return last.Done
	}
}

// madeBefore returns the good units of an operation before one of its parts.
func (t *Twin) madeBefore(key operation, part int) float64 {
	if p := t.progress[key]; p != nil && part > 1 && part-1 <= len(p.parts) {
		return p.parts[part-2].Done
	}
	if part > 1 && t.plan().row(key, part-1) != nil {
		return t.madeBefore(key, part-1) + t.plan().row(key, part-1).Quantity
	}
	if o := t.order(key.order); o != nil && o.Progress != nil && o.Progress.Operation == key.id {
		return o.Progress.Done
	}
	return 0
}

// made returns the most units that any operation of an order has made by now: as reported, and else by the plan.
func (t *Twin) made(o *plant.Order) (most float64) {
	for _, op := range t.given.Operations(o) {
		key := operation{o.ID, op.ID}
		most = max(most, t.reportedUnits(key))
		if row := t.plan().lastRow(key); row != nil && t.state(row, t.now) != plant.Planned {
			most = max(most, t.unitsAt(row, t.now))
		}
	}
	return most
}

// finished reports whether all work on an order is done.
func (t *Twin) finished(id string) bool {
	outcome, planned := t.plan().outcomeOf(id)
	rows := t.plan().rowsOf(id)
	if !planned || len(rows) == 0 {
		return planned && outcome.Done <= t.now
	}
	return !slices.ContainsFunc(rows, func(row *plant.Row) bool {
		key := operation{id, row.Operation}
		p := t.progress[key]
		counted := p != nil && p.last().Done >= t.target(key)
		return p.last().Stopped && t.plan().row(key, len(p.parts)+1) == nil || !counted && !t.over(row)
	})
}

// passOn hands the operations after one the new number of units that it gives them.
func (t *Twin) passOn(key operation, was, is float64) {
	o := t.order(key.order)
	if o == nil {
		return
	}
	ops := t.given.Operations(o)
	t.refold(o, ops[1+slices.IndexFunc(ops, func(op plant.Operation) bool { return op.ID == key.id }):], was, is)
	t.working, t.trimmed = nil, nil
	if short := t.shortOf(o); is < was {
		t.raise(EventOrder, o.ID, t.now, "%s finished with %g, so order %s is %g short", key, is, o.ID, short)
	} else {
		t.raise(EventOrder, o.ID, t.now, "%s gives %g and not %g, so order %s is %g short", key, is, was, o.ID, short)
	}
}

// refold brings the reports of an order's last operations in line with the units that the first of them is now to make.
// An operation that ended with what it was to make gets a further part for the rest.
func (t *Twin) refold(o *plant.Order, ops []plant.Operation, was, is float64) {
	for _, op := range ops {
		key := operation{o.ID, op.ID}
		given := was
		if p := t.progress[key]; p != nil && p.final > 0 {
			given = min(was, p.final)
		}
		if !reaches(was, is) {
			t.wantMore(key, given)
		}
		if p := t.progress[key]; p != nil {
			next := *p
			next.parts, next.final = t.fold(key, p.bookings, is)
			t.setProgress(key, &next)
			t.coverRest(key)
			is = cmp.Or(next.final, is)
		}
		was = given
	}
	t.silenceDue = 0
}

// wantMore turns the end of an operation that has made some units into a stop, so that the rest is planned as a further part.
// It leaves the parts to be folded again.
func (t *Twin) wantMore(key operation, made float64) {
	t.assumeParts(key, t.now)
	next := *cmp.Or(t.progress[key], &progress{})
	last, row := next.last(), t.plan().lastRow(key)
	stop := booking{state: reading.Stopped, machine: last.Machine, done: &made, more: true}
	switch {
	case last.End != nil && !last.Stopped:
		// What came with the end or after it was about the old target.
		stop.at = *last.End
		next.bookings = without(next.bookings, func(b booking) bool {
			ends := b.state == reading.Finished || b.state == reading.Stopped && b.done != nil && reaches(*b.done, made)
			return b.at > stop.at || b.at == stop.at && ends
		})
	case row != nil && max(row.Part, 1) >= next.openPart() && t.over(row):
		stop.at, stop.machine = max(min(row.End, t.now), next.lastAt()), row.Machine
	default:
		return
	}
	next.bookings, next.seq = append(slices.Clip(next.bookings), stop), t.position
	t.setProgress(key, &next)
}

// assumeParts books the end of each part that was planned for only some of the units, is taken to be done, and had been
// followed by the next at a moment. A report of that moment is then about the right part.
func (t *Twin) assumeParts(key operation, at plant.Time) {
	for {
		part := t.progress[key].openPart()
		row, following := t.plan().row(key, part), t.plan().row(key, part+1)
		followed := following != nil && t.state(following, at-t.settings.Tolerance) != plant.Planned
		if row == nil || !row.Stopped || !followed || t.state(row, at) != plant.Done {
			return
		}
		if t.assumeStop(row, t.goalOf(row)); t.progress[key].openPart() == part {
			return
		}
	}
}

// coverRest stops a last part that is only taken to be done, if its units no longer make up the rest, so that another is planned.
func (t *Twin) coverRest(key operation) {
	last := t.progress[key].last()
	if row := t.plan().row(key, last.Part+1); last.Stopped && row != nil && row.Quantity > 0 && !row.Stopped && t.state(row, t.now) == plant.Done {
		if made := last.Done + row.Quantity; !reaches(made, t.target(key)) {
			t.assumeStop(row, made)
		}
	}
}

// assumeStop books that a row ended as planned, with so many units of its operation made.
func (t *Twin) assumeStop(row *plant.Row, made float64) {
	key := operation{row.Order, row.Operation}
	next := *cmp.Or(t.progress[key], &progress{})
	stop := booking{at: max(row.End, next.lastAt()), state: reading.Stopped, machine: row.Machine, done: &made, more: true}
	next.bookings, next.seq = append(slices.Clip(next.bookings), stop), t.position
	next.parts, next.final = t.fold(key, next.bookings, t.target(key))
	t.setProgress(key, &next)
}

// makeShort plans the units that an order is short of.
func (t *Twin) makeShort(o *plant.Order) error {
	short := t.shortOf(o)
	if short <= 0 {
		return fmt.Errorf("order %q is not short of any units; change its quantity to make more", o.ID)
	}
	if short -= t.toMake(o) - t.supplied(o); short <= 0 {
		return fmt.Errorf("order %q has grown after its first operations were done, before takt had it; add an order for the further units", o.ID)
	}
	ops := t.given.Operations(o)
	for i, op := range slices.Backward(ops) {
		key := operation{o.ID, op.ID}
		if p := t.progress[key]; p != nil && p.final > 0 {
			target := t.target(key)
			t.refold(o, ops[i:], p.final, target)
		}
	}
	t.working, t.trimmed = nil, nil
	t.raise(EventOrder, o.ID, t.now, "the %g units that order %s is short of will be made", short, o.ID)
	return nil
}
