// Package whatif plans variants of a plant side by side, each with the same budget and seed, and ranks added capacity by its gain.
package whatif

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"takt/reschedule"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
)

// Question is what to compare with the plant as it is.
type Question struct {
	Plant    *plant.Plant
	Variants []Variant
	// Now is when the breakdowns happen and the new orders come in. Each of the two meets the plan
	// of the plant as it is, and is repaired as a running twin would repair it.
	Now       plant.Time
	Downtimes []plant.Downtime
	Orders    []plant.Order
	// Search has the Time for all searches together. The first of its objectives counts, or else the plant's first.
	Search solvers.Options
}

// Answer holds an outcome for each variant. The first is that of the plant as it is.
type Answer struct {
	Objective plant.Objective `json:"objective"`
	Variants  []Outcome       `json:"variants"`

	timebase plant.Timebase
}

// Outcome is what the plan of one variant achieves.
type Outcome struct {
	Name string        `json:"name"`
	KPIs plant.Figures `json:"kpis"`
	// Difference is its objective less that of the plant as it is.
	Difference  float64             `json:"difference"`
	LateOrders  int                 `json:"late_orders"`
	MoldMoves   int                 `json:"mold_moves"`
	Moved       int                 `json:"moved"` // operations, by a repair
	Unscheduled []plant.Unscheduled `json:"unscheduled"`
	Promises    []Promise           `json:"promises,omitempty"`
}

// Promise is when a new order is done. Times are in the plant's unit.
type Promise struct {
	Order  string    `json:"order"`
	Done   float64   `json:"done"`
	DoneAt time.Time `json:"done_at,omitzero"`
	Late   float64   `json:"late"`
}

// event is something that happens to the plan of the plant as it is.
type event struct {
	name   string
	at     twin.Situation
	orders []plant.Order // that are new
}

// Ask answers a question. Once ctx ends it fails, since searches of unequal length compare nothing.
func Ask(ctx context.Context, q Question) (*Answer, error) {
	events, err := q.events()
	if err != nil {
		return nil, err
	}
	variants := append([]Variant{{"as it is", q.Plant}}, q.Variants...)
	var distinct []Variant // a variant that changes nothing needs no search of its own
	for _, v := range variants {
		if !slices.ContainsFunc(distinct, func(other Variant) bool { return other.Plant == v.Plant }) {
			distinct = append(distinct, v)
		}
	}
	search := q.search(len(distinct) + len(events))
	plans := map[*plant.Plant]*plant.Schedule{}
	for _, v := range distinct {
		if plans[v.Plant], err = solvers.Solve(ctx, v.Plant, search); err != nil || ctx.Err() != nil {
			return nil, failure(ctx, v.Name, err)
		}
	}
	a := &Answer{Objective: search.Objectives[0], timebase: q.Plant.Timebase}
	a.sharePlans(distinct, plans)
	for _, v := range variants {
		a.add(v.Name, plans[v.Plant], nil)
	}
	for _, e := range events {
		e.at.Schedule = plans[q.Plant]
		if err := a.repair(ctx, e, search); err != nil || ctx.Err() != nil {
			return nil, failure(ctx, e.name, err)
		}
	}
	return a, nil
}

// search returns the options for one of so many searches.
func (q *Question) search(searches int) solvers.Options {
	o := q.Search
	o.Objectives = slices.Concat(o.Objectives, q.Plant.Objectives, []plant.Objective{plant.Makespan})[:1]
	if o.Time > 0 {
		o.Time = max(o.Time/time.Duration(searches), 1)
	}
	return o
}

func failure(ctx context.Context, variant string, err error) error {
	if ctx.Err() != nil {
		return errors.New("stopped before every variant was planned; for a quicker answer give a shorter --time")
	}
	return fmt.Errorf("%s: %w", variant, err)
}

func (q *Question) events() (events []event, err error) {
	if len(q.Downtimes) > 0 {
		var ids []string
		for _, d := range q.Downtimes {
			ids = append(ids, d.ID)
		}
		at := twin.Situation{Plant: q.Plant, Now: q.Now, Downtimes: q.Downtimes}
		events = append(events, event{name: strings.Join(ids, ", ") + " down", at: at})
	}
	if len(q.Orders) > 0 {
		more := *q.Plant
		more.Orders = slices.Concat(more.Orders, q.Orders)
		if err := more.Validate(); err != nil {
			return nil, fmt.Errorf("the new orders, which follow the plant's %d, do not fit it:\n%w", len(q.Plant.Orders), err)
		}
		name := "with " + q.Orders[0].ID
		if len(q.Orders) > 1 {
			name = fmt.Sprintf("with %d new orders", len(q.Orders))
		}
		events = append(events, event{name: name, at: twin.Situation{Plant: &more, Now: q.Now}, orders: q.Orders})
	}
	return events, nil
}

// sharePlans gives each variant the plan of another where that is valid for it and better. So the luck
// of a search cannot make a dearer mold move, or none at all, seem to pay.
//
// Trying every plan on every variant can take far longer than the searches. So only the leaders are
// tried: the plans that beat, on their own variant, all leaders before them. No other plan is ever shown.
func (a *Answer) sharePlans(variants []Variant, plans map[*plant.Plant]*plant.Schedule) {
	var leaders []*plant.Schedule
	tried := make([]int, len(variants)) // of the leaders
	for i, v := range variants {
		own := plans[v.Plant]
		plans[v.Plant] = a.bestFor(v.Plant, own, leaders)
		if plans[v.Plant] == own {
			leaders = append(leaders, own)
		}
		tried[i] = len(leaders)
	}
	for i, v := range variants {
		plans[v.Plant] = a.bestFor(v.Plant, plans[v.Plant], leaders[tried[i]:])
	}
}

// bestFor returns the best of a plant's plan and of those others that are valid for it, with the figures that it has there.
func (a *Answer) bestFor(p *plant.Plant, best *plant.Schedule, others []*plant.Schedule) *plant.Schedule {
	index := plant.NewIndex(p)
	for _, other := range others {
		s := *other
		s.KPIs, s.Orders = index.Measure(&s)
		if a.better(&s, best) && index.Check(&s) == nil {
			best = &s
		}
	}
	return best
}

func (a *Answer) better(s, than *plant.Schedule) bool {
	order := cmp.Compare(s.KPIs.Of(a.Objective), than.KPIs.Of(a.Objective))
	if a.Objective == plant.Profit {
		order = -order
	}
	return cmp.Or(cmp.Compare(len(s.Unscheduled), len(than.Unscheduled)), order) < 0
}

// repair adds the outcomes of an event: with every queue kept, and reordered.
func (a *Answer) repair(ctx context.Context, e event, search solvers.Options) error {
	search.Solver, search.Params = "", nil // those are for first plans
	o := reschedule.Options{Search: search}
	shifted, err := reschedule.Shift(e.at, o)
	if err != nil {
		return err
	}
	reordered, err := reschedule.Repair(ctx, e.at, o)
	if err != nil {
		return err
	}
	a.add(e.name+", right shift", shifted, e.orders)
	a.add(e.name+", reordered", reordered, e.orders)
	return nil
}

// add appends the outcome of a schedule, with a promise for each of the new orders that it places.
func (a *Answer) add(name string, s *plant.Schedule, orders []plant.Order) {
	o := Outcome{Name: name, KPIs: s.KPIs, MoldMoves: len(s.Moves), Moved: s.Moved}
	o.Unscheduled = append([]plant.Unscheduled{}, s.Unscheduled...) // never null in JSON
	if len(a.Variants) > 0 {
		o.Difference = o.KPIs.Of(a.Objective) - a.Variants[0].KPIs.Of(a.Objective)
	}
	for _, end := range s.Orders {
		if end.Late > 0 {
			o.LateOrders++
		}
		if slices.ContainsFunc(orders, func(o plant.Order) bool { return o.ID == end.Order }) {
			promise := Promise{Order: end.Order, Done: s.Units(end.Done), Late: s.Units(end.Late)}
			if !s.Start.IsZero() {
				promise.DoneAt = s.Date(end.Done)
			}
			o.Promises = append(o.Promises, promise)
		}
	}
	a.Variants = append(a.Variants, o)
}
