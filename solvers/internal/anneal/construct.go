package anneal

import (
	"math"

	"takt/internal/core/engine"
	"takt/solvers/internal/search"
)

// rule is one way to dispatch.
type rule struct {
	pool     int     // the orders that are tried for each turn
	sites    int     // the sites that are tried for each
	hasty    bool    // it takes the machine that ends first, whatever that costs
	urgency  float64 // how many of its lead times ahead an order counts as due
	crowding float64 // the price of a machine's time, in mean late costs
	patience float64 // how much it counts that an order would end later than another
}

// Construct offers a first plan, whatever the budget.
func Construct(r *search.Run) {
	newDispatcher(r.Problem, r.Threads[0]).run(r, firstRule(r.Problem))
}

// dispatchFor offers a plan that is dispatched towards another aim than the problem's.
func dispatchFor(r *search.Run, t *search.Thread, aim engine.Weights) {
	t.Timer.Aim = aim
	newDispatcher(r.Problem, t).run(r, firstRule(r.Problem))
	t.Timer.Aim = r.Problem.Weights
}

// firstRule tries as much as it can in some tens of milliseconds.
func firstRule(p *engine.Problem) rule {
	modes := 1
	for i := range p.Ops {
		modes += len(p.Ops[i].Modes)
	}
	tries := max(tryBudget/modes, 1)
	sites := min(len(p.Sites), tries, maxSites)
	return rule{pool: min(tries/sites, maxPool), sites: sites, urgency: 1, crowding: 2, patience: 1}
}

const (
	tryBudget = 300_000 // the modes that a first plan may try
	maxPool   = 6
	maxSites  = 8
	mostRules = 60 // that a thread tries
)

// Redispatch tries rules near the best so far until the run is done. On a large plant
// a better rule gains more than any number of single moves.
func Redispatch(r *search.Run) {
	first, effort := firstRule(r.Problem), len(r.Problem.Ops) // a rule counts one iteration for each operation
	r.Each(func(t *search.Thread) {
		d, best, least := newDispatcher(r.Problem, t), first, engine.Worst
		for tried := 0; !t.Done(r, tried*effort) && tried < mostRules; tried++ {
			try := best.varied(t, first.pool)
			if score := d.run(r, try); score.Better(&least) {
				best, least = try, score
			}
		}
	})
}

// varied returns a rule that differs a little, by chance.
func (r rule) varied(t *search.Thread, largestPool int) rule {
	if t.IntN(3) == 0 {
		r.hasty = !r.hasty
	}
	if t.IntN(3) == 0 {
		r.pool = 1 + t.IntN(largestPool)
	}
	for _, x := range []*float64{&r.urgency, &r.crowding, &r.patience} {
		*x *= math.Exp(t.NormFloat64() * 0.8)
	}
	return r
}
