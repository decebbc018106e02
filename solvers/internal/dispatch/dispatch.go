// Package dispatch makes first plans by priority rules, and searches over the rules' parameters.
//
// One rule places operation after operation, whenever a machine falls free, and weighs slack against setups. It is the
// better where machines are busy. The other places whole orders, and so sees what a choice of site, window or
// warehouse leads to. For a makespan a third goes by how far along its route an operation lies.
// All place through the engine, and so honour every rule of the plant.
package dispatch

import (
	"math"

	"takt/internal/core/engine"
	"takt/solvers/internal/network"
	"takt/solvers/internal/search"
)

// Construct offers a first plan, whatever the budget.
func Construct(r *search.Run, n *network.Network) {
	t := r.Threads[0]
	if byOperationSuits(n.Problem) {
		tables := newTables(n)
		score := newByOperation(tables, t).run(r, firstOperationRule(n))
		if r.Interrupted() && score.Unscheduled == n.Hopeless() {
			return
		}
		if n.Weights.OnlyMakespan() && len(n.Links) > 0 {
			byProgress(tables, t)
		}
	}
	newByOrder(n, t).run(r, firstOrderRule(n.Problem))
}

// Towards offers a plan that is dispatched towards another aim than the problem's.
func Towards(r *search.Run, n *network.Network, t *search.Thread, aim engine.Weights) {
	t.Timer.Aim = aim
	newByOrder(n, t).run(r, firstOrderRule(n.Problem))
	t.Timer.Aim = n.Weights
}

// byOperationSuits reports whether time counts, and no order holds a machine of a line while it waits.
func byOperationSuits(p *engine.Problem) bool {
	return p.Has&engine.Blocking == 0 && p.Weights.Makespan+p.Weights.OnTardiness() > 0
}

const (
	mostRounds  = 400  // in each of which every thread tries a rule
	patience    = 60   // rules without a notable gain, after which it ends
	notable     = 0.02 // as a share of the value
	trialRounds = 6    // in which both kinds of rule are tried in turn; the better kind has the rest
)

// Tune tries rules near the best so far until the run is done or they gain no more. On a large plant a better rule gains more
// than many single moves. A rule counts as one iteration for every ten operations.
func Tune(r *search.Run, n *network.Network) {
	if r.Done(0) {
		return
	}
	kinds := []tuner{orderTuner(r, n)}
	if byOperationSuits(n.Problem) {
		kinds = append(kinds, operationTuner(r, n))
	}
	_, gained := r.Best()
	lastGain := 0
	for round := 0; round < mostRounds && !r.Done(round*(len(n.Ops)/10+1)) && (round-lastGain)*len(r.Threads) < patience; round++ {
		_, best := r.Best()
		slight := best.Better(&gained) && best.CompareRules(&gained) == 0 && gained.Value-best.Value < notable*math.Abs(gained.Value)
		if r.Threads[0].Beats(&best, &gained) && !slight {
			gained, lastGain = best, round
		}
		kind := kinds[len(kinds)-1-round%len(kinds)]
		kind.round(r)
		if first, last := kinds[0].score(), kinds[len(kinds)-1].score(); round >= trialRounds || round > 0 && farBetter(last, first) {
			if r.Threads[0].Beats(first, last) {
				kinds = kinds[:1]
			} else {
				kinds = kinds[len(kinds)-1:]
			}
		}
	}
}

func farBetter(a, b *engine.Score) bool { return a.Better(b) && b.Value-a.Value > math.Abs(a.Value)/2 }

// tuner searches over the parameters of one kind of rule.
type tuner interface {
	round(*search.Run)
	score() *engine.Score
}

// climb is a tuner that goes on from the best rule so far.
type climb[Rule any] struct {
	best  Rule
	least engine.Score
	vary  func(Rule, *search.Thread) Rule
	try   func(Rule, *search.Thread) engine.Score
}

func (c *climb[Rule]) score() *engine.Score { return &c.least }

func (c *climb[Rule]) round(r *search.Run) {
	rules, scores := make([]Rule, len(r.Threads)), make([]engine.Score, len(r.Threads))
	r.Each(func(t *search.Thread) {
		if rules[t.ID] = c.best; c.least != engine.Worst || t.ID > 0 { // the first rule needs a score too
			rules[t.ID] = c.vary(c.best, t)
		}
		scores[t.ID] = c.try(rules[t.ID], t)
	})
	for i := range rules {
		if !r.Threads[0].Beats(&c.least, &scores[i]) {
			c.best, c.least = rules[i], scores[i]
		}
	}
}

func orderTuner(r *search.Run, n *network.Network) tuner {
	first := firstOrderRule(n.Problem)
	return &climb[orderRule]{
		best: first, least: engine.Worst,
		vary: func(rule orderRule, t *search.Thread) orderRule { return rule.varied(t, first.pool) },
		try:  func(rule orderRule, t *search.Thread) engine.Score { return newByOrder(n, t).run(r, rule) },
	}
}

func operationTuner(r *search.Run, n *network.Network) tuner {
	tables, dispatchers := newTables(n), make([]*byOperation, len(r.Threads))
	r.Each(func(t *search.Thread) { dispatchers[t.ID] = newByOperation(tables, t) })
	return &climb[operationRule]{
		best: firstOperationRule(n), least: engine.Worst, vary: operationRule.varied,
		try: func(rule operationRule, t *search.Thread) engine.Score { return dispatchers[t.ID].run(r, rule) },
	}
}

// offer completes what a thread's timer holds to a plan, offers it, and returns its score.
func offer(t *search.Thread) engine.Score {
	plan := &engine.Plan{}
	t.Timer.Capture(plan)
	score := t.Timer.Complete(plan)
	t.Evaluations++
	t.Offer(plan, &score)
	return score
}
