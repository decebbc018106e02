package twin

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"takt/twin/plant"
)

// Archived is a finished order that has left the working plant.
type Archived struct {
	Order     string    `json:"order"`
	Done      time.Time `json:"done"`
	Late      float64   `json:"late"` // in the plant's unit
	Cancelled bool      `json:"cancelled,omitempty"`
	Product   string    `json:"product,omitempty"`
	Customer  string    `json:"customer,omitempty"`
	Quantity  float64   `json:"quantity,omitempty"` // that was ordered
	Short     float64   `json:"short,omitempty"`    // units of it that were not made
	// Schedule holds its rows and its delivery.
	Schedule *plant.Schedule `json:"schedule"`
}

// keptIDs is how many ids of archived orders are remembered, beside those that the given plant lists,
// so that a replayed reading cannot order them again.
const keptIDs = 50_000

// sweep archives what has been over for long enough. It runs at most once an hour.
func (t *Twin) sweep() {
	if t.now < t.sweepDue {
		return
	}
	after := t.settings.ArchiveAfter
	pause := min(after, plant.Hour)
	t.sweepDue = max(after, t.lastSweep+pause)
	if t.now < t.sweepDue {
		return
	}
	t.lastSweep, t.sweepDue = t.now, t.now+pause
	if t.plan().Schedule == nil {
		return
	}
	cutoff := min(t.now-after, t.firstUnplannedStop())
	limits := t.stockLimits(cutoff)
	gone := t.finishedBy(limits)
	leaving := map[string]bool{}
	for _, a := range gone {
		leaving[a.Order] = true
	}
	t.closeBooks("", cutoff, leaving)
	if len(gone) > 0 {
		t.foldStock(t.Plant(), limits)
		t.foldShots(leaving)
	}
	t.foldOrigins(leaving, cutoff)
	t.moveToHistory(gone...)
	t.forgetOrders(cutoff)
	t.trimmed, t.working = nil, nil
	before := cutoff
	for _, row := range t.plan().Operations {
		if row.End > cutoff { // its pauses must stay explained
			before = min(before, row.Start)
		}
	}
	t.forgetResources(before)
	t.forgetEdits(before)
	t.forgetDeclines()
	if len(gone) == 1 {
		t.raise(EventOrder, gone[0].Order, t.now, "order %s has moved to the history", gone[0].Order)
	} else if len(gone) > 1 {
		t.raise(EventOrder, gone[0].Order, t.now, "order %s and %d more have moved to the history", gone[0].Order, len(gone)-1)
	}
}

// firstUnplannedStop returns the moment from which the plan may be untrue, since it lacks a breakdown.
func (t *Twin) firstUnplannedStop() plant.Time {
	planned := map[plant.Resource][]plant.Span{}
	for _, d := range t.plan().Downtimes {
		planned[d.Resource] = append(planned[d.Resource], d.Span)
	}
	first := plant.Never
	for _, r := range t.inOrder {
		for _, s := range r.raised.spans {
			if !slices.ContainsFunc(planned[r.Resource], func(p plant.Span) bool { return p.From <= s.From && s.To <= p.To }) {
				first = min(first, s.From)
			}
		}
	}
	return first
}

// finishedBy returns the orders of the plan that were done or given up by the limit of each.
func (t *Twin) finishedBy(limits stockLimits) (gone []Archived) {
	outcomes, leaving := t.outcomes(), map[string]bool{}
	for _, o := range outcomes {
		leaving[o.Order] = t.overBy(o, limits.ofOrder(o.Order))
	}
	for _, o := range outcomes {
		// An added order stays as long as the order that it is named after, so that no other gets its name.
		if owner := t.namedAfter(o.Order); leaving[o.Order] && (owner == "" || leaving[owner]) {
			gone = append(gone, t.historyOf(o, t.order(o.Order)))
		}
	}
	return gone
}

// namedAfter returns the order of the working plant with whose id the name of an added order begins, or nothing.
func (t *Twin) namedAfter(added string) string {
	for i := range len(added) {
		if added[i] == '/' && !t.knows(added) && t.knows(added[:i]) && t.order(added[:i]) != nil {
			return added[:i]
		}
	}
	return ""
}

// overBy reports whether an order was done or given up by a moment, and no reading has changed it since.
func (t *Twin) overBy(outcome plant.Outcome, cutoff plant.Time) bool {
	p, state, o := t.plan(), t.orders[outcome.Order], t.order(outcome.Order)
	switch {
	case outcome.Done > cutoff, state != nil && state.at > cutoff:
		return false
	case slices.ContainsFunc(p.rowsOf(outcome.Order), func(row *plant.Row) bool { return row.End > cutoff }):
		return false
	case o == nil:
		return true
	}
	waits := o.Due != nil && *o.Due > cutoff && p.servedOf(o.ID) > 0 // what it has from stock stays there until it is due
	return !waits && t.finished(o.ID)
}

// historyOf returns what the history keeps of an order, which is nil if it was cancelled.
func (t *Twin) historyOf(outcome plant.Outcome, o *plant.Order) Archived {
	p, base := t.plan(), t.timebase()
	a := Archived{Order: outcome.Order, Late: base.Units(outcome.Late), Cancelled: o == nil}
	a.Schedule = &plant.Schedule{Timebase: base, Revision: p.Revision, Deliveries: p.deliveriesOf(a.Order)}
	if o != nil {
		a.Product, a.Quantity, a.Customer = o.Product, o.Quantity, o.Customer
		if t.order(o.ID) != nil {
			a.Short = t.shortOf(o)
		}
	}
	for _, row := range p.rowsOf(a.Order) {
		done := *row
		if done.State = plant.Done; done.Quantity == 0 && !done.Stopped && o != nil {
			done.Quantity = t.toMake(o) - a.Short
		}
		a.Schedule.Operations = append(a.Schedule.Operations, done)
		outcome.Done = max(outcome.Done, row.End)
	}
	a.Done = base.Date(outcome.Done)
	return a
}

// forgetEdits drops the sizes of pools and the overtime that were over before a moment.
func (t *Twin) forgetEdits(before plant.Time) {
	for id, sizes := range t.edits.Sizes {
		t.edits.Sizes[id] = without(sizes, func(s plant.PoolSize) bool { return s.To < before })
		t.touch(editsKey)
	}
	for id, spans := range t.edits.Overtime {
		t.edits.Overtime[id] = without(spans, func(s plant.Span) bool { return s.To < before })
		t.touch(editsKey)
	}
}

// outcomes returns those of the plan, and an empty one for each order that was cancelled after work on it began.
func (t *Twin) outcomes() []plant.Outcome {
	outcomes := slices.Clone(t.plan().Orders)
	listed := map[string]bool{}
	for _, o := range outcomes {
		listed[o.Order] = true
	}
	for _, row := range t.plan().Operations {
		if !listed[row.Order] && t.order(row.Order) == nil {
			outcomes = append(outcomes, plant.Outcome{Order: row.Order})
			listed[row.Order] = true
		}
	}
	return outcomes
}

// moveToHistory takes orders out of the working plant and the plan.
func (t *Twin) moveToHistory(gone ...Archived) {
	for _, a := range gone {
		state := t.stateOf(a.Order)
		state = orderState{at: state.at, number: t.arrive(), listed: state.listed, cancelled: a.Cancelled, archived: true, archivedAt: t.position}
		if o := t.order(a.Order); o != nil {
			state.gist = t.gistOf(o)
		}
		t.setOrder(a.Order, &state)
		if t.pins[a.Order] != nil {
			t.setPins(a.Order, nil)
		}
	}
	t.archived, t.trimmed = append(t.archived, gone...), nil
}

// forgetOrders drops the reports of orders that are gone, and the oldest ids.
func (t *Twin) forgetOrders(cutoff plant.Time) {
	for key, p := range t.progress {
		state := t.orders[key.order]
		abandoned := t.order(key.order) == nil && t.plan().rowsOf(key.order) == nil && p.lastAt() <= cutoff
		if abandoned || state != nil && state.archived {
			t.setProgress(key, nil)
		}
	}
	if len(t.orders) <= keptIDs {
		return
	}
	ids := slices.DeleteFunc(slices.Collect(maps.Keys(t.orders)), func(id string) bool {
		return t.orders[id].order != nil || t.given.Order(id) != nil || t.plan().rowsOf(id) != nil
	})
	slices.SortFunc(ids, func(a, b string) int { return cmp.Compare(t.orders[a].number, t.orders[b].number) })
	for _, id := range ids[:max(0, len(ids)-keptIDs)] {
		t.setOrder(id, nil)
	}
}

// forgetResources drops the breakdowns, windows and sightings that were over before a moment.
func (t *Twin) forgetResources(before plant.Time) {
	for id, r := range t.retired {
		if !r.raised.down && r.lastHeard < before {
			delete(t.retired, id)
			t.touch(r.record())
		}
	}
	for _, r := range t.inOrder {
		changed := r.forget(before)
		for _, edits := range []*[]edit{&r.windows, &r.downtimes} {
			if len(*edits) > 0 && len((*edits)[0].spans) > 0 && (*edits)[0].spans[0].To < before {
				*edits, changed = slices.Clone(*edits), true
				(*edits)[0].spans = without((*edits)[0].spans, func(s plant.Span) bool { return s.To < before })
			}
		}
		if s := r.sighting; s != nil && r.origin != nil && s.At < r.origin.since && (s.ETA == nil || *s.ETA < before) {
			r.sighting, changed = nil, true
		}
		if changed {
			t.touch(r.record())
		}
	}
}

// trim returns a schedule as the twin has it by now: counted from its start, without what is archived, and with the
// orders that takt added cut to the units with which they finished. It is nil for one from before the twin started afresh.
func (t *Twin) trim(s *plant.Schedule) *plant.Schedule {
	if s == nil || s.BasedOn < t.afresh {
		return nil
	}
	if start := t.timebase().Start; !t.firstStart.IsZero() && !s.Start.Equal(start) {
		s = shift(t.timebase().Moment(s.Start)).schedule(s, start)
	}
	if t.lastSweep == 0 && len(s.Added) == 0 && len(t.orders) == 0 {
		return s
	}
	archived := func(order string) bool { return t.orders[order] != nil && t.orders[order].archived }
	trimmed := *s
	trimmed.Pegs = t.pegStock(s, without(s.Pegs, func(p plant.Peg) bool { return archived(p.Order) }), archived)
	trimmed.Added = changed(without(s.Added, func(a plant.AddedOrder) bool { return archived(a.Order) }), func(a *plant.AddedOrder) {
		for _, op := range t.given.Operations(t.order(a.Order)) {
			if p := t.progress[operation{a.Order, op.ID}]; p != nil && p.final > 0 {
				a.Quantity = min(a.Quantity, p.final)
			}
		}
	})
	trimmed.Breaches = without(s.Breaches, func(b plant.Breach) bool { return archived(b.Order) })
	trimmed.Services = without(s.Services, func(m plant.MoldService) bool {
		r := t.resources[moldID(m.Mold)]
		return r != nil && r.shots != nil && m.To <= min(r.shots.At, t.lastSweep-t.settings.ArchiveAfter)
	})
	trimmed.Operations = without(s.Operations, func(r plant.Row) bool { return archived(r.Order) })
	trimmed.Orders = without(s.Orders, func(o plant.Outcome) bool { return archived(o.Order) })
	trimmed.Deliveries = without(s.Deliveries, func(d plant.Delivery) bool { return archived(d.Order) })
	trimmed.Moves = without(s.Moves, func(m plant.Move) bool {
		r := t.resources[plant.Resource{Kind: plant.KindMold, ID: m.Mold}]
		return r != nil && r.origin != nil && m.Depart < r.origin.since
	})
	return &trimmed
}
