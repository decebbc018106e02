package load

import (
	"cmp"
	"maps"
	"slices"

	"takt/internal/analysis/explain"
	"takt/internal/analysis/report"
	"takt/twin/plant"
)

// Yardstick is what bottlenecks are ranked by.
type Yardstick string

// The yardsticks.
const (
	LateCosts Yardstick = "late_costs" // the tardiness of the plant's figures
	LateHours Yardstick = "late_hours" // where the plant gives no late costs: the hours late, summed over the orders
	PlanHours Yardstick = "plan_hours" // where no order is late: the hours by which the last order is held up
)

// Ranking shares out the lateness that is still to come among what causes it.
type Ranking struct {
	By          Yardstick    `json:"by" enum:"late_costs,late_hours,plan_hours" doc:"The unit of total, other, and each lateness"`
	Summary     string       `json:"summary"`
	LateOrders  int          `json:"late_orders" doc:"Those that are not done yet"`
	Total       float64      `json:"total"`
	Other       float64      `json:"other" doc:"What no capacity would cure: own work, transport, releases, purchases, and the past"`
	Bottlenecks []Bottleneck `json:"bottlenecks" doc:"The worst first"`
}

// Bottleneck is a subject that holds up late orders.
type Bottleneck struct {
	Subject
	Worst    string   `json:"worst,omitempty" doc:"The machine of a group that causes most"`
	Lateness float64  `json:"lateness"`
	Share    float64  `json:"share" doc:"Of the total"`
	Closed   float64  `json:"closed" doc:"The part of its lateness that arises while it is off shift, down or away. The rest is its queue"`
	Hours    float64  `json:"hours" doc:"Its lateness in hours, summed over the orders"`
	Busy     float64  `json:"busy" doc:"The share of its capacity that is taken until the plan ends"`
	Orders   []string `json:"orders" doc:"Those that it holds up, the worst first"`
	// Rests are the times off shift that hold up those orders, the worst first.
	Rests []Rest `json:"-"`

	byOrder, byMember map[string]float64
	byRest            map[Rest]float64
}

// Rest is a time off shift in which an operation stands still or cannot start.
type Rest struct {
	plant.Span
	Row *plant.Row
}

// HasLateCosts reports whether a plant says what lateness costs. Otherwise each time unit late counts 1.
func HasLateCosts(p *plant.Plant) bool {
	return slices.ContainsFunc(p.Orders, func(o plant.Order) bool { return o.Due != nil && o.LateCost != 1 && o.LateCost != 0 })
}

// debt is a length of time that an order loses, and what each hour of it counts.
type debt struct {
	order  string
	time   plant.Time
	weight float64
}

// debts returns the lateness of the orders that are not done yet, or else all the time that the last order still takes.
func debts(plan *explain.Plan, now plant.Time) (Yardstick, []debt) {
	p, by := plan.Index.Plant, LateHours
	if HasLateCosts(p) {
		by = LateCosts
	}
	var late []debt
	last := plant.Outcome{Done: now}
	for _, o := range plan.Schedule.Orders {
		if o.Done > last.Done {
			last = o
		}
		if order := plan.Index.Order(o.Order); order != nil && order.LateCost > 0 && o.Late > 0 && o.Done > now {
			late = append(late, debt{o.Order, o.Late, 1})
			if by == LateCosts {
				late[len(late)-1].weight = order.LateCost * p.Units(plant.Hour)
			}
		}
	}
	switch {
	case len(late) > 0:
		return by, late
	case last.Done > now:
		return PlanHours, []debt{{last.Order, last.Done - now, 1}}
	}
	return PlanHours, nil
}

// Rank ranks the bottlenecks of a plan from a moment on. Each late order's lateness is shared among the delays on the chain
// that decides its end, in proportion to their length. No delay gets more than its length, so what is left is nobody's.
func Rank(plan *explain.Plan, now plant.Time) *Ranking {
	by, owed := debts(plan, now)
	r := &Ranking{By: by, Bottlenecks: []Bottleneck{}}
	if by != PlanHours {
		r.LateOrders = len(owed)
	}
	all := subjects(plan, "")
	found, of := make([]Bottleneck, len(all)), map[plant.Resource]*Bottleneck{}
	for i, subject := range all {
		found[i] = Bottleneck{Subject: subject, byOrder: map[string]float64{}, byMember: map[string]float64{}, byRest: map[Rest]float64{}}
		for _, member := range subject.resources() {
			of[member] = &found[i]
		}
	}
	chains := plan.Chains(now)
	for _, d := range owed {
		r.Total += Hours(d.time) * d.weight
		d.shareOut(chains, of)
	}
	r.Other = r.Total
	g := newGauge(plan, now, Week)
	for _, b := range found {
		if r.Other -= b.Lateness; tidy(b.Lateness) > 0 {
			b.Busy = tidy(g.measure(b.Subject).Total.Share())
			r.Bottlenecks = append(r.Bottlenecks, b.finished(r.Total))
		}
	}
	slices.SortStableFunc(r.Bottlenecks, func(a, b Bottleneck) int { return cmp.Compare(b.Lateness, a.Lateness) })
	r.Total, r.Other = tidy(r.Total), max(tidy(r.Other), 0)
	r.Summary = r.summary()
	if n := len(plan.Schedule.Unscheduled); n > 0 {
		r.Summary += " This leaves out " + report.Count(n, "order") + " with no place in the plan."
	}
	return r
}

func (d debt) shareOut(chains *explain.Chains, of map[plant.Resource]*Bottleneck) {
	delays, followed := chains.Delays(d.order)
	var sum plant.Time
	for _, delay := range delays {
		sum += delay.To - delay.From
	}
	counts := min(1/followed, float64(d.time)/float64(sum)) // the part that was followed stands for the whole
	for _, delay := range delays {
		hours := Hours(delay.To-delay.From) * counts / float64(len(delay.Blamed))
		for _, blamed := range delay.Blamed {
			b, amount := of[blamed], hours*d.weight
			if b == nil {
				continue
			}
			b.Lateness, b.Hours = b.Lateness+amount, b.Hours+hours
			b.byOrder[d.order] += amount
			b.byMember[blamed.ID] += amount
			if delay.Cause != explain.Busy {
				b.Closed += amount
			}
			if delay.Cause == explain.OffShift {
				b.byRest[Rest{delay.Span, delay.Row}] += amount
			}
		}
	}
}

// finished returns a bottleneck with its lists, once all is shared out.
func (b Bottleneck) finished(total float64) Bottleneck {
	b.Orders = worstFirst(b.byOrder, cmp.Compare)
	b.Rests = worstFirst(b.byRest, func(x, y Rest) int {
		return cmp.Or(cmp.Compare(x.From, y.From), cmp.Compare(x.To, y.To), cmp.Compare(x.Row.Machine, y.Row.Machine))
	})
	if b.Kind == KindGroup {
		b.Worst = worstFirst(b.byMember, cmp.Compare)[0]
	}
	b.Share, b.Lateness, b.Closed, b.Hours = tidy(b.Lateness/total), tidy(b.Lateness), tidy(b.Closed), tidy(b.Hours)
	return b
}

func worstFirst[K comparable](amounts map[K]float64, tie func(a, b K) int) []K {
	return slices.SortedFunc(maps.Keys(amounts), func(a, b K) int { return cmp.Or(cmp.Compare(amounts[b], amounts[a]), tie(a, b)) })
}
