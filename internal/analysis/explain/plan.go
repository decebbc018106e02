// Package explain says why a schedule is as it is: what each order waits for, and how busy each resource is.
// It works from the plant and the schedule alone, so it explains any solver's result and any past revision.
package explain

import (
	"cmp"
	"slices"
	"sync"

	"takt/internal/core/worktime"
	"takt/twin/plant"
)

// Plan is a schedule indexed for questions. It is safe for concurrent use.
// The schedule may be older than the plant, and so name things that the plant lacks.
type Plan struct {
	Index    *plant.Index
	Schedule *plant.Schedule

	hours       *worktime.Table
	queues      map[plant.Resource][]*plant.Row // in order of start
	rows        map[string][]*plant.Row         // by order, in order of end
	breakdowns  map[plant.Resource][]plant.Span // merged
	trips       map[string][]plant.Move         // by mold
	outcomes    map[string]plant.Outcome
	deliveries  map[string]plant.Delivery
	unscheduled map[string]string
	services    map[string][]plant.Span // by mold, merged
	pegs        map[string][]plant.Peg  // by the order that they serve
	pools       func() map[string]*poolUse
}

// New indexes a schedule of a plant.
func New(p *plant.Plant, s *plant.Schedule) *Plan {
	plan := &Plan{
		Index: plant.NewIndex(p.With(s)), Schedule: s, services: map[string][]plant.Span{}, pegs: map[string][]plant.Peg{},
		queues: map[plant.Resource][]*plant.Row{}, rows: map[string][]*plant.Row{},
		breakdowns: map[plant.Resource][]plant.Span{}, trips: map[string][]plant.Move{},
		outcomes: map[string]plant.Outcome{}, deliveries: map[string]plant.Delivery{}, unscheduled: map[string]string{},
	}
	plan.hours, plan.pools = worktime.NewTable(plan.Index, s.Downtimes), sync.OnceValue(plan.measurePools)
	rows := make([]*plant.Row, len(s.Operations))
	for i := range rows {
		rows[i] = &s.Operations[i]
	}
	slices.SortStableFunc(rows, func(a, b *plant.Row) int { return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.End, b.End)) })
	for _, row := range rows {
		plan.rows[row.Order] = append(plan.rows[row.Order], row)
		for r := range row.Resources() {
			plan.queues[r] = append(plan.queues[r], row)
		}
	}
	for _, own := range plan.rows { // a setup ahead may start before the operation that it follows
		slices.SortStableFunc(own, func(a, b *plant.Row) int { return cmp.Compare(a.End, b.End) })
	}
	for _, service := range s.Services {
		plan.services[service.Mold] = plant.MergeSpans(append(plan.services[service.Mold], service.Span))
	}
	for _, peg := range s.Pegs {
		plan.pegs[peg.Order] = append(plan.pegs[peg.Order], peg)
	}
	for _, d := range s.Downtimes {
		plan.breakdowns[d.Resource] = append(plan.breakdowns[d.Resource], d.Span)
	}
	for r, spans := range plan.breakdowns {
		plan.breakdowns[r] = plant.MergeSpans(spans)
	}
	for _, m := range s.Moves {
		plan.trips[m.Mold] = append(plan.trips[m.Mold], m)
	}
	for _, o := range s.Orders {
		plan.outcomes[o.Order] = o
	}
	for _, d := range s.Deliveries {
		plan.deliveries[d.Order] = d
	}
	for _, u := range s.Unscheduled {
		plan.unscheduled[u.Order] = u.Reason
	}
	return plan
}

func machineOf(row *plant.Row) plant.Resource {
	return plant.Resource{Kind: plant.KindMachine, ID: row.Machine}
}

// Queue returns the rows that use a resource, in order of start. Callers must not change it.
func (p *Plan) Queue(r plant.Resource) []*plant.Row { return p.queues[r] }

// Rows returns the rows of an order, in order of end. Callers must not change it.
func (p *Plan) Rows(order string) []*plant.Row { return p.rows[order] }

// Next returns the row that follows a row in its order, or nil.
func (p *Plan) Next(row *plant.Row) *plant.Row {
	rows := p.rows[row.Order]
	if next := slices.Index(rows, row) + 1; next < len(rows) {
		return rows[next]
	}
	return nil
}

// Outcome returns when an order is done, and whether the schedule completes it.
func (p *Plan) Outcome(order string) (plant.Outcome, bool) {
	outcome, planned := p.outcomes[order]
	return outcome, planned
}

// Unscheduled reports whether the schedule lists an order as one that it cannot place.
func (p *Plan) Unscheduled(order string) bool {
	_, left := p.unscheduled[order]
	return left
}

// Quantity returns the units that a row makes.
func (p *Plan) Quantity(row *plant.Row) float64 {
	if o := p.Index.Order(row.Order); o != nil && row.Quantity == 0 && !row.Stopped {
		if o.Progress != nil && o.Progress.Operation == row.Operation { // all units may be made, and only a fixed time left
			return max(o.Quantity-o.Progress.Done, 0)
		}
		return o.Quantity
	}
	return row.Quantity
}

// Extent returns the time from the first start to the last end or delivery.
func (p *Plan) Extent() plant.Span {
	s := p.Schedule
	if len(s.Operations) == 0 {
		return plant.Span{From: s.Now, To: s.Now}
	}
	all := plant.Span{From: plant.Never}
	for i := range s.Operations {
		all.From = min(all.From, s.Operations[i].Start)
		all.To = max(all.To, s.Operations[i].End)
	}
	for _, m := range s.Moves {
		all.From, all.To = min(all.From, m.Depart), max(all.To, m.Arrive)
	}
	for _, o := range s.Orders {
		all.To = max(all.To, o.Done)
	}
	return all
}

// Leaves returns when an order frees the machine of a row: at its end, or on a blocking line when it starts on the next.
func (p *Plan) Leaves(row *plant.Row) plant.Time {
	if _, site := p.Index.Machine(row.Machine); site == nil || !site.Blocking || row.Stopped {
		return row.End
	}
	if next := p.Next(row); next != nil {
		return max(row.End, next.Start)
	}
	return row.End
}

// use returns the time for which a row occupies a resource, blocking aside.
func (p *Plan) use(row *plant.Row, kind plant.Kind) plant.Span {
	if kind == plant.KindWorker {
		if m, _ := p.Index.Machine(row.Machine); m != nil && m.Operator == plant.OperatorSetup {
			return plant.Span{From: row.Start, To: row.SetupEnd}
		}
	}
	return plant.Span{From: row.Start, To: row.End}
}

// Hours returns when a resource can work by the plant, with its site's calendar where it names none.
func (p *Plan) Hours(r plant.Resource) plant.Hours {
	var hours plant.Hours
	switch r.Kind {
	case plant.KindMachine:
		if m, site := p.Index.Machine(r.ID); m != nil {
			hours = m.Hours
			hours.Calendar = cmp.Or(m.Calendar, site.Calendar)
		}
	case plant.KindWorker:
		if w, site := p.Index.Worker(r.ID); w != nil {
			hours = w.Hours
			hours.Calendar = cmp.Or(w.Calendar, site.Calendar)
		}
	case plant.KindMold:
		if m := p.Index.Mold(r.ID); m != nil {
			hours.Downtimes = m.Downtimes
		}
	}
	hours.Windows, hours.Downtimes = plant.MergeSpans(hours.Windows), plant.MergeSpans(hours.Downtimes)
	return hours
}

// Shifts returns the working time of a calendar within a span.
func (p *Plan) Shifts(calendar string, within plant.Span) []plant.Span {
	return plant.SpansWithin(p.Index.Shifts(calendar), within)
}

// Stops returns when, within a span, a resource cannot work for one cause: Down, Maintenance, Service, OffShift or NoWindow.
func (p *Plan) Stops(r plant.Resource, cause Cause, within plant.Span) []plant.Span {
	switch hours := p.Hours(r); {
	case cause == Down:
		return plant.SpansWithin(p.breakdowns[r], within)
	case cause == Maintenance:
		return plant.SpansWithin(hours.Downtimes, within)
	case cause == Service && r.Kind == plant.KindMold:
		return plant.SpansWithin(p.services[r.ID], within)
	case cause == OffShift:
		return plant.SpansWithin(p.hours.Off(hours.Calendar).Spans(), within)
	case cause == NoWindow && hours.Windows != nil:
		return plant.GapsWithin(hours.Windows, within)
	}
	return nil
}

// Open returns when, within a span, a resource can work: on shift, in a window and not down.
func (p *Plan) Open(r plant.Resource, within plant.Span) []plant.Span {
	var closed []plant.Span
	for _, cause := range stopCauses {
		closed = append(closed, p.Stops(r, cause, within)...)
	}
	return plant.GapsWithin(plant.MergeSpans(closed), within)
}

// Work returns the spans in which a row keeps one kind of its resources at work.
func (p *Plan) Work(row *plant.Row, kind plant.Kind) []plant.Span {
	clock := p.hours.Clock(row)
	if kind == plant.KindWorker {
		return clock.Attended()
	}
	setup, run := clock.Stretches()
	return append(setup, run...)
}

// Utilisation returns the share of a resource's open time within a span that it spends on setups and runs.
// With no open time the share is 0.
func (p *Plan) Utilisation(r plant.Resource, within plant.Span) float64 {
	var busy []plant.Span
	for _, row := range p.queues[r] {
		if use := p.use(row, r.Kind); use.To > within.From && use.From < within.To {
			busy = append(busy, p.Work(row, r.Kind)...)
		}
	}
	busy = plant.MergeSpans(busy)
	open := p.Open(r, within)
	var worked plant.Time
	for _, span := range open {
		worked += worktime.Length(plant.SpansWithin(busy, span))
	}
	if worked == 0 {
		return 0
	}
	return float64(worked) / float64(worktime.Length(open))
}
