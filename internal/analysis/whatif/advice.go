package whatif

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"takt/internal/analysis/explain"
	"takt/internal/analysis/load"
	"takt/internal/core/engine"
	"takt/reschedule"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
)

// MaxAdditions is how many additions one inquiry may name.
const MaxAdditions = 20

// Inquiry asks what more capacity would gain.
type Inquiry struct {
	// At has the plan that all start from. With none, the plant is planned first.
	At        twin.Situation
	Additions []Addition
	// Suggest also tries the likeliest additions for the plan's bottlenecks, as many as there is time for.
	Suggest bool
	Costs   Costs
	// Worth is the money that one of the unit is worth, where that is not money itself. 0 means that it is not known.
	Worth float64
	// Options have the Time for all searches together. The first of the objectives counts, or else the plant's first.
	Options reschedule.Options
}

// Advice ranks additions by what they gain.
type Advice struct {
	Objective plant.Objective `json:"objective" enum:"makespan,cost,quality,tardiness,profit"`
	Unit      Unit            `json:"unit" enum:"late_costs,profit,cost,late_hours,plan_hours,grades" doc:"Of each value and gain"`
	Base      Standing        `json:"base" doc:"The plant as it is, after the same search as each addition"`
	Replanned float64         `json:"replanned" doc:"What that search alone gains on the plan that all started from"`
	Remedies  []Remedy        `json:"remedies" doc:"The best first"`
	Notes     []string        `json:"notes" doc:"What is compared, and what to make of it"`
	Pricing   string          `json:"pricing,omitempty" doc:"How gains were set against costs"`
}

// Standing is what a plan achieves.
type Standing struct {
	Value       float64       `json:"value" doc:"Its objective"`
	KPIs        plant.Figures `json:"kpis"`
	LateOrders  int           `json:"late_orders"`
	Unscheduled int           `json:"unscheduled"`
}

// Remedy is an addition with its result.
type Remedy struct {
	Name     string   `json:"name"`
	Addition Addition `json:"addition"`
	Hours    float64  `json:"hours,omitempty" doc:"That overtime opens"`
	Standing
	Gain   float64  `json:"gain" doc:"Against the base; never below 0"`
	Rising bool     `json:"rising,omitempty" doc:"The gain still grew at the end of the search, so a longer one would find more"`
	Cost   *float64 `json:"cost,omitempty" doc:"Absent if none was given"`
	Net    *float64 `json:"net,omitempty" doc:"The gain in money less the cost. Absent if either is not known"`

	Trial       string `json:"trial,omitempty" doc:"From a live twin: its schedule, unless the addition is of no use"`
	Confirmable bool   `json:"confirmable,omitempty" doc:"A live twin can take the addition with POST /api/v1/additions"`

	Plant    *plant.Plant    `json:"-"`
	Schedule *plant.Schedule `json:"-"` // nil if the addition is of no use

	rank float64
}

// BadInquiry is a fault of an inquiry, as opposed to its plant.
type BadInquiry struct{ error }

const (
	firstPlanShare = 0.4 // of the time, for the plan that all start from if there is none
	stillRising    = 1.1 // the growth of a gain in the last round that is worth a word
)

// Advise answers an inquiry. Once ctx ends it fails, since searches of unequal length compare nothing.
func Advise(ctx context.Context, q Inquiry) (*Advice, error) {
	c := &contest{at: q.At, options: q.Options, objective: engine.Objectives(q.At.Plant, q.Options.Search.Objectives)[0]}
	c.base = &entrant{name: "as it is", plant: q.At.Plant}
	c.options.Search.Objectives = []plant.Objective{c.objective}
	if t := q.Options.Search.Time; t > 0 {
		c.deadline = time.Now().Add(t - t/20)
	}
	if err := q.check(c.objective); err != nil {
		return nil, BadInquiry{err}
	}
	if c.at.Schedule == nil {
		first := c.options.Search
		first.Time = time.Duration(math.Ceil(float64(first.Time) * firstPlanShare))
		s, err := solvers.Solve(ctx, c.at.Plant, first)
		if err != nil {
			return nil, err
		}
		c.at.Schedule = s
	}
	c.options.Search.Solver, c.options.Search.Params, c.options.LineWeights = "", nil, reschedule.LineWeights{}
	room, err := c.open(ctx)
	if err != nil {
		return nil, err
	}
	extensions, skipped, err := q.extensions(explain.New(c.at.Plant, c.at.Schedule), room)
	if err != nil {
		return nil, BadInquiry{err}
	}
	for _, e := range extensions {
		c.extended = append(c.extended, &entrant{name: e.Name, plant: e.Plant, added: e.added})
	}
	if len(extensions) > 0 {
		err = c.run(ctx)
	}
	if ctx.Err() != nil {
		return nil, failure(ctx, "", nil)
	} else if err != nil {
		return nil, err
	}
	return q.advice(c, extensions, skipped), nil
}

// check finds the faults of an inquiry ahead of any search.
func (q *Inquiry) check(objective plant.Objective) error {
	p := q.At.Plant
	switch unit, _ := unitOf(p, objective); {
	case len(q.Additions) == 0 && !q.Suggest:
		return errors.New("name an addition to try, or ask for suggestions")
	case len(q.Additions) > MaxAdditions:
		return fmt.Errorf("that is more than %d additions; try fewer at once", MaxAdditions)
	case !(q.Worth >= 0 && q.Worth <= maxCost):
		return fmt.Errorf("the worth of an hour must be from 0 to %.0f", maxCost)
	case q.Worth > 0 && unit.isMoney():
		return fmt.Errorf("this plant's gains are counted in %s, which is money already; leave out the worth of an hour", unit.words())
	}
	empty := explain.New(p, &plant.Schedule{Timebase: p.Timebase})
	for _, a := range q.Additions {
		if _, err := Extend(empty, p, q.At.Now, a); err != nil {
			return err
		}
	}
	return q.Costs.check(p)
}

// extensions returns those that are asked for, and suggested ones while there is room. It also counts those for which there is none.
func (q *Inquiry) extensions(plan *explain.Plan, room int) (all []*Extension, skipped int, err error) {
	additions := slices.Clip(q.Additions)
	if q.Suggest {
		additions = append(additions, likeliest(plan, q.At.Now)...)
	}
	for i, a := range additions {
		suggested := i >= len(q.Additions)
		if suggested && len(all) >= max(room, 1) {
			return all, len(additions) - i, nil
		}
		switch e, err := Extend(plan, q.At.Plant, q.At.Now, a); {
		case err != nil && !suggested:
			return nil, 0, err
		case err == nil && !slices.ContainsFunc(all, func(other *Extension) bool { return other.Name == e.Name }):
			all = append(all, e)
		}
	}
	return all, 0, nil
}

func (q *Inquiry) advice(c *contest, extensions []*Extension, skipped int) *Advice {
	unit, scale := unitOf(q.At.Plant, c.objective)
	result := func(s *plant.Schedule) Standing {
		r := Standing{Value: cents(scale * s.KPIs.Of(c.objective)), KPIs: s.KPIs, Unscheduled: len(s.Unscheduled)}
		for _, o := range s.Orders {
			if o.Late > 0 {
				r.LateOrders++
			}
		}
		return r
	}
	gained := func(before, after *plant.Schedule) float64 {
		return max(cents(scale*gain(c.objective, before, after)), 0)
	}
	a := &Advice{Objective: c.objective, Unit: unit, Base: result(c.base.best), Remedies: []Remedy{}}
	if q.At.Schedule != nil {
		a.Replanned = gained(q.At.Schedule, c.base.best)
	}
	worth := q.Worth
	if unit.isMoney() {
		worth = 1
	}
	for i, e := range extensions {
		o := Remedy{Name: e.Name, Addition: e.Addition, Hours: load.Hours(e.opens), Standing: a.Base, Cost: q.Costs.of(e), Plant: e.Plant}
		if s := c.extended[i].best; gained(c.base.best, s) > 0 && c.better(s, c.base.best) || len(s.Unscheduled) < a.Base.Unscheduled {
			o.Schedule, o.Standing, o.Gain = s, result(s), gained(c.base.best, s)
			o.Rising = o.Gain > stillRising*gained(c.base.best, c.extended[i].before) && c.extended[i].before != s
		}
		o.rank = o.Gain * cmp.Or(worth, 1)
		if o.Cost != nil && worth > 0 {
			o.rank = cents(o.rank - *o.Cost)
			o.Net = new(o.rank)
		}
		a.Remedies = append(a.Remedies, o)
	}
	slices.SortStableFunc(a.Remedies, func(x, y Remedy) int {
		return cmp.Or(cmp.Compare(x.Unscheduled, y.Unscheduled), cmp.Compare(y.rank, x.rank))
	})
	a.Notes, a.Pricing = a.notes(skipped), a.pricing(worth)
	return a
}

func cents(v float64) float64 { return math.Round(v*100)/100 + 0 }
