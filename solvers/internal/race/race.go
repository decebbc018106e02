// Package race tries many starts, each briefly, and lets the best third go on.
//
// A large plan is never heated far, so it keeps much of the shape that dispatching gave it: which orders give way, and where
// the molds go. The dispatched plan's own value says little about where that shape leads. So once a search has the time
// to settle, another start is worth more than more moves.
package race

import (
	"slices"
	"time"

	"takt/internal/core/engine"
	"takt/solvers/internal/dispatch"
	"takt/solvers/internal/network"
	"takt/solvers/internal/search"
)

// The course of a race. The numbers come from tuning on drawn shops and molders.
const (
	heatsShare  = 0.5  // of the budget
	semiShare   = 0.5  // of what is left then, for the best third
	rulesShare  = 0.33 // of a heat, to try dispatching rules
	mostHeats   = 8    // for each thread; with more time the heats get longer
	fewestPlans = 4    // of all threads together
)

// stepsPerIteration is about how many operations the engine times while a search makes one iteration.
const stepsPerIteration = 1200

// entrant is a plan in a race.
type entrant struct {
	plan  *engine.Plan
	score engine.Score
}

// Run spends most of a run on a race, and leaves the rest for the winner. The search needs as long to settle as so many
// timings of the plan take. Run reports false, and spends next to nothing, if the budget has no room for enough heats.
func Run(r *search.Run, n *network.Network, improve func(*search.Run, *network.Network), timings float64) bool {
	heats := heatsFor(r, timings)
	if heats*len(r.Threads) < fewestPlans {
		return false
	}
	goOn := func(heat *search.Run) {
		if plan, _ := heat.Best(); plan != nil { // else the run was cancelled
			improve(heat.Phase(1), n)
		}
	}
	entrants := make([]entrant, heats*len(r.Threads))
	stage(r.Phase(heatsShare), entrants, func(heat *search.Run) {
		dispatch.Tune(heat.Phase(rulesShare), n)
		goOn(heat)
	})
	stage(r.Phase(semiShare), entrants[:(heats+2)/3*len(r.Threads)], goOn)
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

// heatsFor returns how many heats of so many timings each thread has the budget for.
func heatsFor(r *search.Run, timings float64) int {
	if r.Done(0) {
		return 0
	}
	heats, budget := float64(mostHeats), r.Budget()
	if budget.Iterations > 0 {
		heats = min(heats, heatsShare*float64(budget.Iterations)*stepsPerIteration/(timings*float64(len(r.Problem.Ops))))
	}
	if budget.Time > 0 {
		plan, _ := r.Best()
		room := func() float64 {
			began := time.Now()
			r.Threads[0].Timer.Run(plan)
			return heatsShare * float64(budget.Time) / (timings * float64(time.Since(began)+1))
		}
		heats = min(heats, max(room(), room())) // one timing may be held up by chance
	}
	return int(heats)
}
