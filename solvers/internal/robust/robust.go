// Package robust plans for the mean value of the objective under breakdowns and uneven run times.
//
// Playing a plan many times is far too slow to price a move. So the usual searches work on a padded problem, in which
// each machine is as slow as its breakdowns make it and each order is due early by a margin. The search runs in rounds.
// After each, its plan is played, and the margins follow the delays that each order met. The plan that played best wins.
package robust

import (
	"slices"

	"takt/internal/core/chance"
	"takt/internal/core/engine"
	"takt/solvers/internal/search"
)

// shares are those of the budget that the rounds have. A late round knows the margins better.
var shares = [...]float64{0.1, 0.12, 0.16, 0.24, 0.38}

// The numbers come from tuning on drawn plants.
const (
	// padding is how many times a machine's mean loss is added to its runs. Delays add up along a queue, and gains do not.
	padding = 1.6
	// A margin exceeds an order's mean delay by so many standard deviations, and by more after each round in which no order is late.
	firstCaution, moreCaution = 0.1, 0.6
	memory                    = 0.5 // the weight of earlier rounds in a margin
)

// Solve offers the run one plan. It takes the search that works on each padded problem.
func Solve(r *search.Run, solve func(*search.Run)) {
	p := r.Problem
	first := r.On(p, nil, 0)
	solve(first)
	plan, score := first.Best()
	if r.Done(0) {
		r.Threads[0].Evaluate(plan)
		return
	}
	j, factors, margins := newJudge(r, plan), factorsOf(p), make([]engine.Time, len(p.Orders))
	j.consider(first.Threads[0].Timer, plan)
	caution, left := firstCaution, 1.0
	for round := 0; round < len(shares) && !r.Interrupted(); round++ {
		share := shares[round]
		if r.Budget().Time > 0 { // a phase takes its share of the time that is left
			share, left = share/left*j.searchShare(len(shares)-round), left-share
		}
		stint := r.On(p.Padded(factors, margins), plan, share)
		solve(stint)
		found, padded := stint.Best()
		if padded.Unscheduled > score.Unscheduled { // the plant's windows leave no room for padding
			factors = slices.Repeat([]float64{1}, len(factors))
			continue
		}
		if plan = found; padded.Tardiness == 0 {
			caution += moreCaution
		}
		kept := min(float64(round), memory)
		for i, d := range j.consider(stint.Threads[0].Timer, plan) {
			margins[i] = engine.Time(kept*float64(margins[i]) + (1-kept)*(d.mean+caution*d.deviation()))
		}
	}
	r.Threads[0].Evaluate(j.best)
}

func factorsOf(p *engine.Problem) (factors []float64) {
	for _, site := range p.Sites {
		for i := range site.Machines {
			factor := 1.0
			if h := chance.HabitsOf(&site.Machines[i]); h.Breaks() {
				factor += padding * float64(h.MTTR) / float64(h.MTBF)
			}
			factors = append(factors, factor)
		}
	}
	return factors
}
