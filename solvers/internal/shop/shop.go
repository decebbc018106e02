// Package shop shortens the makespan of shops.
//
// Two local searches improve a small population of plans. The sweeper anneals a soft makespan, prices each change
// in constant time, and knows setups, transport, workers, windows and the cost of moves. The tabu search works on
// one critical path of a plain shop. Children lie halfway between their parents, as in path relinking
// (Ding et al., 2019). The searches keep times of their own, which tests hold against the engine's;
// every result is timed by the engine before it counts.
//
// Both see a plan as a graph with an arc from each operation to the next of its order, of its machine and of its worker.
// An operation's head is the longest path that leads to it, and its tail the longest from its start to the end.
// A shop is plain if run times are all that there is to price, and rich otherwise.
package shop

import (
	"slices"
	"time"

	"takt/internal/core/engine"
	"takt/solvers/internal/anneal"
	"takt/solvers/internal/network"
	"takt/solvers/internal/search"
	"takt/twin/plant"
)

// priced are the rules that the sweeper knows.
const priced = engine.Setups | engine.Families | engine.Workers | engine.Windows | engine.Downtimes |
	engine.Buffered | engine.Transport | engine.Deliveries

// Suits reports whether Improve is the best search for a problem: one that weighs only makespan and moves,
// has only rules that are priced here, and in which whatever is down or will be is down from the outset.
func Suits(p *engine.Problem) bool {
	if !wantsMakespan(p) || p.Has&^priced != 0 {
		return false
	}
	for i := range p.Machines {
		if _, stays := freeFrom(&p.Machines[i].Hours, p.MachinesAt[i].Free); !stays {
			return false
		}
	}
	for i := range p.Workers {
		if _, stays := workerFree(p, i); !stays || p.Workers[i].Windows != nil {
			return false
		}
	}
	return true
}

// Helps reports whether Improve gives another search a good start on a problem that it does not suit. It then
// overlooks shifts, later downtimes and the windows of workers. With one calendar for all, that loses nothing.
func Helps(p *engine.Problem) bool {
	return wantsMakespan(p) && !p.Front && p.Has&^(priced|engine.Calendars) == 0 && !hasWindows(p)
}

func wantsMakespan(p *engine.Problem) bool {
	return len(p.Ops) > 0 && p.Weights.OnlyMakespan() && !p.LineWeights.Given() && fitsMemory(p)
}

// mostModes keeps a model to about a hundred megabytes.
const mostModes = 3_000_000

// fitsMemory counts the modes of equal operations once, as a model holds them.
func fitsMemory(p *engine.Problem) bool {
	type key struct {
		def   *plant.Operation
		units float64
	}
	modes, seen := 0, map[key]bool{}
	for i := range p.Ops {
		if k := (key{p.Ops[i].Def, p.Ops[i].Units}); len(p.Ops[i].Modes)*len(p.Ops) > mostModes && !seen[k] {
			modes, seen[k] = modes+len(p.Ops[i].Modes), true
		}
	}
	return modes <= mostModes
}

// hasWindows reports whether the work depends on the windows of machines.
func hasWindows(p *engine.Problem) bool {
	return p.Has&engine.Windows != 0 && slices.ContainsFunc(p.Machines, func(m engine.Machine) bool { return m.Windows != nil })
}

// Improve searches from r.Start until the run is done. It hands over to the general search if it cannot
// begin there, as when that plan leaves out an order for which another plan might find room.
func Improve(r *search.Run, n *network.Network) {
	if r.Done(0) {
		return
	}
	m := newModel(r.Problem, r.Interrupted)
	if m == nil {
		return
	}
	if share := m.generalShare(); share > 0 {
		anneal.Improve(r.Phase(share), n)
		if r.Budget().Time > 0 {
			share = 0 // a phase takes its share of the time that is left
		}
		r = r.Phase(1 - share)
	}
	began, timer := time.Now(), r.Threads[0].Timer
	if r.Done(0) {
		return
	}
	if timer.Run(r.Start).Unscheduled > m.Hopeless() {
		anneal.Improve(r.Phase(1), n)
		return
	}
	timing := time.Since(began)
	start := m.read(timer)
	if r.Interrupted() {
		return
	}
	if budget := r.Budget(); budget.Iterations == 0 {
		r = r.Phase(max(1-float64(timing)/float64(budget.Time), 0.5)) // the engine times the last plan after the search
	}
	climbers := make([]*climber, len(r.Threads))
	r.Each(func(t *search.Thread) { climbers[t.ID] = newClimber(r, t, m) })
	if !climbers[0].sweeper.take(start) {
		anneal.Improve(r.Phase(1), n)
		return
	}
	evolve(r, climbers, start)
}
