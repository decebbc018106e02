package search

import (
	"math"
	"time"

	"takt/internal/core/engine"
)

// On returns a run of its own on another problem, from a plan or from nothing. It has the budget of [Run.Phase].
// What it finds does not count for this run.
func (r *Run) On(p *engine.Problem, start *engine.Plan, share float64) *Run {
	other := NewRun(r.ctx, p, r.Phase(share).budget, r.Threads[0].Uint64(), len(r.Threads), nil)
	if start != nil {
		other.Start = start.Clone()
	}
	return other
}

// Alone lets one thread make a search of its own within [Run.Each], from a plan or from nothing, as if no other had been found.
// The search has a share of this run's whole budget. Its best plan, which may be nil, counts for this run too.
func (r *Run) Alone(t *Thread, start *engine.Plan, share float64, solve func(*Run)) (*engine.Plan, engine.Score) {
	own := &Thread{Rand: t.Rand, Timer: t.Timer, Evaluations: t.Evaluations, problem: t.problem, shared: t.shared, score: engine.Worst}
	alone := &Run{Problem: r.Problem, Start: start, Threads: []*Thread{own}, ctx: r.ctx, shared: r.shared, began: time.Now()}
	alone.budget.Iterations = int(math.Ceil(share * float64(r.budget.Iterations)))
	if r.budget.Time > 0 {
		alone.budget.Time = max(min(time.Duration(share*float64(r.budget.Time)), r.budget.Time-time.Since(r.began)), 1)
	}
	if start != nil {
		own.Evaluate(start)
	}
	solve(alone)
	if t.Evaluations = own.Evaluations; own.best != nil {
		t.Offer(own.best, &own.score)
	}
	return own.Best()
}
