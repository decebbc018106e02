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
	if t.schedule == nil {
		return
	}
	cutoff := min(t.now-after, t.firstUnplannedStop())
	gone := t.finishedBy(cutoff)
	t.foldOrigins(gone, cutoff)
	for _, a := range gone {
		t.archive(a.Order, a.Cancelled)
	}
	t.forgetOrders(cutoff)
	t.trimmed, t.working = nil, nil
	before := cutoff
	for _, row := range t.plan().Operations {
		if row.End > cutoff { // its pauses must stay explained
			before = min(before, row.Start)
		}
	}
	t.forgetResources(before)
	t.archived = append(t.archived, gone...)
	if len(gone) == 1 {
		t.raise(EventOrder, gone[0].Order, t.now, "order %s has moved to the history", gone[0].Order)
	} else if len(gone) > 1 {
		t.raise(EventOrder, gone[0].Order, t.now, "order %s and %d more have moved to the history", gone[0].Order, len(gone)-1)
	}
}

// firstUnplannedStop returns the moment from which the plan may be untrue, since it lacks a breakdown.
func (t *Twin) firstUnplannedStop() plant.Time {
	planned := map[plant.Resource][]plant.Span{}
	for _, d := range t.schedule.Downtimes {
		planned[d.Resource] = append(planned[d.Resource], d.Span)
	}
	first := plant.Never
	for _, r := range t.pool {
		for _, s := range r.told.spans {
			if !slices.ContainsFunc(planned[r.Resource], func(p plant.Span) bool { return p.From <= s.From && s.To <= p.To }) {
				first = min(first, s.From)
			}
		}
	}
	return first
}

// finishedBy returns the orders of the plan that were done or given up by a moment.
func (t *Twin) finishedBy(cutoff plant.Time) []Archived {
	p, base := t.plan(), t.timebase()
	deliveries := map[string][]plant.Delivery{}
	for _, d := range p.Deliveries {
		deliveries[d.Order] = append(deliveries[d.Order], d)
	}
	unfinished := func(row *plant.Row) bool {
		return row.End > cutoff || t.state(row, t.now) != plant.Done && !t.overtaken(row)
	}
	var gone []Archived
	for _, o := range t.outcomes() {
		rows, news := p.rowsOf(o.Order), t.orders[o.Order]
		if o.Done > cutoff || news != nil && news.at > cutoff || slices.ContainsFunc(rows, unfinished) {
			continue
		}
		s := &plant.Schedule{Timebase: base, Revision: p.Revision, Deliveries: deliveries[o.Order]}
		for _, row := range rows {
			done := *row
			done.State = plant.Done
			s.Operations = append(s.Operations, done)
			o.Done = max(o.Done, row.End)
		}
		gone = append(gone, Archived{
			Order: o.Order, Done: base.Date(o.Done), Late: base.Units(o.Late), Cancelled: t.order(o.Order) == nil, Schedule: s,
		})
	}
	return gone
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

func (t *Twin) archive(order string, cancelled bool) {
	news := &orderNews{number: t.arrivals, cancelled: cancelled, archived: true}
	if old := t.orders[order]; old != nil {
		news.at = old.at
	}
	t.arrivals++
	t.setOrder(order, news)
	if t.pins[order] != nil {
		t.setPins(order, nil)
	}
}

// forgetOrders drops the reports of orders that are gone, and the oldest ids.
func (t *Twin) forgetOrders(cutoff plant.Time) {
	for key, p := range t.progress {
		news := t.orders[key.order]
		abandoned := t.order(key.order) == nil && t.plan().rowsOf(key.order) == nil && p.notes[len(p.notes)-1].at <= cutoff
		if abandoned || news != nil && news.archived {
			delete(t.progress, key)
			t.touch(key.record())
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
	for _, r := range t.pool {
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

// trim returns a schedule without what is archived.
func (t *Twin) trim(s *plant.Schedule) *plant.Schedule {
	if s == nil || t.lastSweep == 0 {
		return s
	}
	archived := func(order string) bool { return t.orders[order] != nil && t.orders[order].archived }
	trimmed := *s
	trimmed.Operations = without(s.Operations, func(r plant.Row) bool { return archived(r.Order) })
	trimmed.Orders = without(s.Orders, func(o plant.Outcome) bool { return archived(o.Order) })
	trimmed.Deliveries = without(s.Deliveries, func(d plant.Delivery) bool { return archived(d.Order) })
	trimmed.Moves = without(s.Moves, func(m plant.Move) bool {
		r := t.resources[plant.Resource{Kind: plant.KindMold, ID: m.Mold}]
		return r != nil && r.origin != nil && m.Depart < r.origin.since
	})
	return &trimmed
}
