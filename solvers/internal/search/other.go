package search

import "takt/internal/core/engine"

// On returns a run of its own on another problem, from a plan or from nothing. It has the budget of [Run.Phase].
// What it finds does not count for this run.
func (r *Run) On(p *engine.Problem, start *engine.Plan, share float64) *Run {
	other := NewRun(r.ctx, p, r.Phase(share).budget, r.Threads[0].Uint64(), len(r.Threads), nil)
	if start != nil {
		other.Start = start.Clone()
	}
	return other
}
