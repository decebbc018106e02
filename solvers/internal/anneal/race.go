package anneal

import (
	"math"
	"slices"
	"time"

	"takt/internal/core/engine"
	"takt/solvers/internal/dispatch"
	"takt/solvers/internal/network"
	"takt/solvers/internal/search"
)

// The course of a race. The numbers come from tuning on drawn molders.
const (
	heatsShare   = 0.55 // of the budget
	semiShare    = 0.4  // of what is left then, for the best third
	rulesShare   = 0.25 // of a heat, to try dispatching rules
	heatTimings  = 55.0 // a heat takes as long as so many timings of the plan, for each late order
	stepsPerMove = 60   // about how many operations a move times
	mostHeats    = 8    // for each thread; with more time the heats get longer
	fewestPlans  = 4    // of all threads together
)

// entrant is a plan in a race.
type entrant struct {
	plan  *engine.Plan
	score engine.Score
}

// Race tries many starts, each briefly, and lets the best third go on. It reports false, and spends nothing, where that does not pay.
//
// A large plan is never heated far, so it keeps much of its first shape: which orders give way, and where the molds go.
// If few orders are late, a search soon reaches the best plan of that shape, and another start is worth more than more moves.
func Race(r *search.Run, n *network.Network) bool {
	heats := heatsFor(r)
	if heats*len(r.Threads) < fewestPlans {
		return false
	}
	entrants := make([]entrant, heats*len(r.Threads))
	stage(r.Phase(heatsShare), entrants, func(heat *search.Run) {
		dispatch.Tune(heat.Phase(rulesShare), n)
		if plan, _ := heat.Best(); plan != nil {
			Improve(heat.Phase(1), n)
		}
	})
	if third := entrants[:(heats+2)/3*len(r.Threads)]; third[len(third)-1].plan != nil {
		stage(r.Phase(semiShare), third, func(heat *search.Run) { Improve(heat, n) })
	}
	return true
}

// stage gives each entrant one thread and an equal share of a run, and then puts the best first.
func stage(r *search.Run, entrants []entrant, improve func(*search.Run)) {
	share := float64(len(r.Threads)) / float64(len(entrants))
	r.Map(len(entrants), func(t *search.Thread, i int) {
		entrants[i].plan, entrants[i].score = r.Alone(t, entrants[i].plan, share, improve)
	})
	slices.SortStableFunc(entrants, func(a, b entrant) int { return a.score.Compare(&b.score) })
}

// heatsFor returns how many heats each thread has the budget for.
func heatsFor(r *search.Run) int {
	p, budget, timer := r.Problem, r.Budget(), r.Threads[0].Timer
	if !isLarge(p) || p.Weights.OnTardiness() == 0 || r.Done(0) {
		return 0
	}
	plan, _ := r.Best()
	timing := time.Duration(math.MaxInt64)
	for range 3 { // the first may fill caches
		began := time.Now()
		timer.Run(plan)
		timing = min(timing, time.Since(began)+1)
	}
	timings := 2 * heatTimings
	for i := range p.Orders {
		if timer.Dropped(int32(i)) || timer.Shipment(int32(i)).Done > p.Orders[i].Due {
			timings += heatTimings
		}
	}
	heats := float64(mostHeats)
	if budget.Time > 0 {
		heats = min(heats, heatsShare*float64(budget.Time)/(timings*float64(timing)))
	}
	if budget.Iterations > 0 {
		heats = min(heats, heatsShare*float64(budget.Iterations)*movesPerIteration*stepsPerMove/(timings*float64(len(p.Ops))))
	}
	return int(heats)
}
