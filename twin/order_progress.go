package twin

import (
	"cmp"
	"fmt"
	"slices"

	"takt/twin/plant"
	"takt/twin/reading"
)

// putOrder puts a new version of an order into the book, in place of held, which may be nil.
// The progress or open quantity that it gives becomes a report as of a moment. LastOpen is what was last said to be open, or nil.
func (t *Twin) putOrder(state orderState, given, held *plant.Order, asOf plant.Time, lastOpen *float64) {
	next := *given
	next.Open, next.Quantity, next.Short = false, next.Quantity+next.Short, 0
	report := given.Progress
	if t.plan().Schedule == nil && asOf == 0 {
		report = nil // it is how the plant stands at its start
	} else if next.Progress = nil; held != nil {
		if next.Progress = held.Progress; report != nil && held.Progress != nil && *report == *held.Progress && !given.Open {
			report = nil
		}
	}
	var ofLast *plant.Progress // what open says of the last operation, beside a report of an earlier one
	switch {
	case !given.Open || held == nil:
	case given.Progress == nil:
		next.Quantity, report = t.readOpen(held, given.Quantity, asOf, lastOpen)
	case t.overlaps(held, given.Progress):
		next.Quantity, ofLast = t.readOpen(held, given.Quantity, asOf, lastOpen)
	}
	if report != nil && report.Done > next.Quantity && next.Quantity > 0 {
		t.note("order %s has done more of %s than is open, so that step counts as complete; "+
			"if it is not, leave the units that the order has finished out of done", next.ID, report.Operation)
	}
	if next.Quantity == 0 { // nothing of it is open, and nothing was made here
		state.order, state.cancelled = nil, true
		t.setOrder(next.ID, &state)
		return
	}
	if held != nil {
		t.holdAgainst(&next, held, report)
	}
	was := t.supplied(cmp.Or(held, &next))
	underWay := held != nil && next.Progress != nil && next.Progress.Operation != t.given.Operations(&next)[0].ID
	if !underWay || given.Progress != nil && report != nil {
		state.passed = 0
	} else if t.toMake(&next) > t.toMake(held) {
		state.passed = cmp.Or(state.passed, was)
		t.note("order %s grows, but takt does not plan again the steps done before it knew the order; add an order for the units that it is short of",
			next.ID)
	}
	if report != nil && !t.hasStarted(operation{next.ID, report.Operation}) {
		next.Progress, report = waiting(report, t.given.Operations(&next), next.Progress)
	}
	t.fitProgress(&next)
	state.order = &next
	t.setOrder(next.ID, &state)
	t.refold(&next, t.given.Operations(&next), was, t.supplied(&next))
	if report != nil {
		t.bookProgress(operation{next.ID, report.Operation}, report, asOf)
	}
	if ofLast != nil && ofLast.Done > 0 {
		t.bookProgress(operation{next.ID, ofLast.Operation}, ofLast, asOf)
	}
}

// overlaps reports whether an order can have finished units while its progress is at an operation before its last.
func (t *Twin) overlaps(o *plant.Order, p *plant.Progress) bool {
	ops := t.given.Operations(o)
	if len(ops) == 0 {
		return false
	}
	last := &ops[len(ops)-1]
	return last.ID != p.Operation && (last.Transfer > 0 || t.progress[operation{o.ID, last.ID}] != nil)
}

// checkGiven returns the faults of an order that a file or a reading gives. Once there is a plan, its progress is a report of
// the present, so its mold may be left out, and need not be where the plant began.
func (t *Twin) checkGiven(o *plant.Order) error {
	p := o.Progress
	if p == nil || p.Machine == "" || t.plan().Schedule == nil {
		return t.given.CheckOrder(o)
	}
	waiting := *o
	waiting.Progress = &plant.Progress{Operation: p.Operation, Done: p.Done}
	if err := t.given.CheckOrder(&waiting); err != nil {
		return err
	}
	op := operationOf(t.given.Operations(o), p.Operation)
	if m, _ := t.given.Machine(p.Machine); op.Option(m) == nil {
		return fmt.Errorf("progress: %s has no option on a machine %.200q; name the one that it runs on, or none", op.ID, p.Machine)
	}
	if mold := t.given.Mold(p.Mold); p.Mold != "" && (mold == nil || mold.Type != op.Mold) {
		return fmt.Errorf("progress: %s cannot run with a mold %.200q; name the one in use, or none", op.ID, p.Mold)
	}
	return nil
}

// holdAgainst compares a new version of an order with the one before, and with what has been made of that.
func (t *Twin) holdAgainst(next, held *plant.Order, report *plant.Progress) {
	promiseHolds := next.Quantity == held.Quantity && next.Product == held.Product && next.Release == held.Release && sameMoment(next.Due, held.Due)
	if !promiseHolds && held.Promised != nil && sameMoment(next.Promised, held.Promised) {
		next.Promised = nil
		t.note("order %s has changed, so its promised date no longer holds", next.ID)
	}
	switch made := t.made(held); {
	case made > 0 && next.Product != held.Product:
		t.note("order %s changes its product, though %g units of the old one are made; give a new order a new id", next.ID, made)
	case made > next.Quantity && next.Quantity < held.Quantity && report == nil:
		t.note("the quantity of order %s falls to %g, and %g are made already; if that is what is left to make, give it as open",
			next.ID, next.Quantity, made)
	}
}

// readOpen returns the quantity and the progress at which an order has so many units left to make at a moment.
func (t *Twin) readOpen(o *plant.Order, open float64, asOf plant.Time, lastOpen *float64) (quantity float64, report *plant.Progress) {
	ops := t.given.Operations(o)
	if len(ops) == 0 {
		return open, nil
	}
	key := operation{o.ID, ops[len(ops)-1].ID}
	made, served := t.reportedUnits(key), o.Quantity-t.toMake(o)
	if !t.hasStarted(key) {
		return open + made, nil
	}
	quantity = o.Quantity
	if open > *cmp.Or(lastOpen, &quantity) { // the order has grown
		quantity = max(quantity, open+made)
	}
	if quantity == open && lastOpen == nil && t.progress[key] == nil && quantity == o.Quantity && asOf <= t.plan().lastRow(key).SetupEnd {
		return quantity, nil
	}
	return quantity, &plant.Progress{Operation: key.id, Done: max(quantity-open-served, 0)}
}

// hasStarted reports whether an operation has started, by a report or by the plan.
func (t *Twin) hasStarted(key operation) bool {
	row := t.plan().row(key, 1)
	return t.progress[key] != nil || row != nil && t.state(row, t.now) != plant.Planned
}

// waiting divides the progress of an operation that the twin has not seen start into what its order keeps, and a report if it runs.
func waiting(p *plant.Progress, ops []plant.Operation, kept *plant.Progress) (ofOrder, report *plant.Progress) {
	switch {
	case p.Machine == "":
		return p, nil
	case kept == nil && p.Operation != ops[0].ID:
		kept = &plant.Progress{Operation: p.Operation}
	}
	return kept, p
}

// fitProgress keeps what it can of an order's progress at the start, after the order or the plant has changed.
func (t *Twin) fitProgress(o *plant.Order) {
	p := o.Progress
	if p == nil {
		return
	}
	running := *p
	running.Done = min(p.Done, o.Quantity)
	for _, o.Progress = range []*plant.Progress{&running, {Operation: p.Operation, Done: running.Done}, nil} {
		if t.given.CheckOrder(o) == nil {
			return
		}
	}
}

// bookProgress takes the progress that an order gives as a report. A newer report wins.
func (t *Twin) bookProgress(key operation, given *plant.Progress, asOf plant.Time) {
	t.assumeParts(key, asOf)
	p := cmp.Or(t.progress[key], &progress{})
	later := slices.ContainsFunc(t.progressOf(key.order), func(r Report) bool { return t.progress[operation{r.Order, r.Operation}].lastAt() > asOf })
	if last := p.last(); later && (p.lastAt() > asOf || p.lastAt() < 0) {
		if given.Done != last.Done {
			t.note("order %s has reports from after %s, so the %g done of %s do not count", key.order, t.clock(asOf), given.Done, key.id)
		}
		return
	}
	last, made := p.last(), t.reportedUnits(key)
	b := booking{at: asOf, machine: cmp.Or(given.Machine, last.Machine), named: given.Machine != "", mold: given.Mold, done: new(given.Done)}
	if row := t.plan().lastRow(key); row != nil && (b.machine == "" || last.Stopped && !b.named) {
		b.machine = row.Machine
	}
	switch {
	case reaches(given.Done, t.target(key)) && (last.End == nil || last.Stopped):
		b.state = reading.Finished
		if row := t.plan().lastRow(key); row != nil && row.End < asOf && row.End >= p.lastAt() {
			b.at = row.End // it was done by then, and nothing speaks against the plan
		}
	case last.End != nil && !last.Stopped && given.Done < made && given.Done <= last.Done:
		t.note("%s is reported as finished, so the file's %g done do not count", key, given.Done)
		return
	case last.Stopped && given.Done > last.Done && !b.named && t.plan().row(key, last.Part+1) == nil:
		b.state = reading.Stopped
	case given.Done < made:
		t.note("the file has %g done of %s, where %g were reported before; takt takes the file's", given.Done, key, made)
	case b.named && last.End == nil && last.Machine != "" && last.Machine != b.machine:
		b.state = reading.Started
	}
	c := p.tally
	c.Offset = 0
	t.book(key, b, false, c)
}
