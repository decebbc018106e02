// Package line is auto's search for the makespan of blocking lines: beam search with learnt
// prizes for a fresh start, then ruin and recreate, and annealing. Their moves are priced at all
// places at once. Each thread searches on its own.
package line

import (
	"math"
	"slices"

	"takt/internal/core/engine"
	"takt/solvers/internal/dma"
	"takt/solvers/internal/flow"
	"takt/solvers/internal/search"
)

// Suits reports whether Improve is the best search for a problem.
func Suits(p *engine.Problem) bool {
	return p.Has&engine.Blocking != 0 && flow.Holds(p)
}

// Helps reports whether Improve finds a good start for a problem that it does not suit. It then overlooks
// such things as shifts and transport, which seldom change what the best order on a line is.
func Helps(p *engine.Problem) bool {
	const known = engine.Blocking | engine.Setups | engine.Families | engine.Workers | engine.Windows | engine.Calendars | engine.Downtimes |
		engine.Molds | engine.Unlimited | engine.Transport | engine.Deliveries | engine.Warehouses | engine.After | engine.Pins
	return p.Has&engine.Blocking != 0 && p.Has&^known == 0 && flow.Serves(p) && !Suits(p)
}

// Improve searches from r.Start until the run is done.
func Improve(r *search.Run) {
	if g := flow.NewGoal(r); !r.Done(0) {
		improve(r.Phase(1), g, g.Whole(), g.Start)
	}
}

// Scores reports whether Reorder can work out the score of a problem with LineWeights.
func Scores(p *engine.Problem) bool { return Suits(p) && !p.LineWeights.Positions }

// Reorder searches by the score of the lines paper. DMA reorders the broken lines first, and the search goes on from its result.
func Reorder(r *search.Run) {
	if g := flow.NewGoal(r); !r.Done(0) {
		queues := dma.Lead(r, g)
		g.Reorder(r.Phase(1), queues, func(r *search.Run, task flow.Task, queues flow.Queues) { improve(r, g, task, queues) })
	}
}

// improve leaves the best result of all threads in queues.
func improve(r *search.Run, g *flow.Goal, task flow.Task, queues flow.Queues) {
	searchers := make([]*searcher, len(r.Threads))
	r.Each(func(t *search.Thread) {
		s := newSearcher(r, t, g, task, queues)
		searchers[t.ID] = s
		if s.jobs > 0 && !s.done {
			s.search()
			s.offer()
		}
	})
	best := searchers[0]
	for _, s := range searchers {
		if s.bestCost < best.bestCost {
			best = s
		}
	}
	copy(queues, best.best)
}

// cooling is a range of temperatures, in mean operations.
type cooling struct{ from, to float64 }

var (
	melt   = cooling{0.065, 0.028} // finds new queues
	polish = cooling{0.035, 0.015} // keeps their shape
)

// search begins with beams, and then takes turns to rebuild and to anneal. The more jobs there are,
// the more of the run goes to beams and the cooler it anneals, since it could not win back in time what it melts.
func (s *searcher) search() {
	large := min(max(math.Log2(float64(s.jobs)/50)/2, 0), 1) // from 0 at 50 jobs to 1 at 200
	between := func(few, many float64) float64 { return few + large*(many-few) }
	short := math.Sqrt(max(50*float64(len(s.queues))/float64(s.jobs), 1)) // short queues need more heat to change
	turn := cooling{between(short*melt.from, polish.from), between(short*melt.to, polish.to)}
	rebuilding := between(0.35, 0.15) // its share of what is left at each turn
	switch plain := !slices.ContainsFunc(s.queues, func(q *flow.Queue) bool { return !q.Plain }); {
	case s.beamSuits() && plain:
		s.construct(between(0.2, 0.8))
	case s.beamSuits():
		s.construct(0.1)
	case s.task.MoveCost == 0: // there is no shape worth keeping
		turn.from = short * melt.from
	default:
		rebuilding = 0.8
	}
	a, length := newAnnealer(s), 50+5*float64(s.jobs*s.jobs) // iterations
	a.cool(polish, length/10, 0.1)
	for failures := 0; !s.done; failures++ {
		before := s.bestCost
		s.resume(s.best)
		a.rebuild(length, rebuilding)
		s.resume(s.best)
		// After a turn that gains nothing the next starts hotter, for a while.
		a.cool(cooling{turn.from * math.Pow(1.3, float64(failures%8)), turn.to}, length, 1)
		if s.bestCost < before {
			failures = -1
		}
	}
}
