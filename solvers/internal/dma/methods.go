// Package dma holds the methods of Zhang, Han, Królczyk, Rydel, Stanislawski and Li (2022), Rescheduling
// of Distributed Manufacturing System with Machine Breakdowns, Electronics 11, 249: the discrete memetic
// algorithm DMA, its four rivals, and DFOA for the first plan. Section numbers are the paper's.
//
// All repairs follow its framework (section 3.2), which [flow.Goal] holds: jobs that are on a line shift
// right, the waiting jobs of a broken line are reordered, and no job changes its line.
// The paper's plant has only lines, and its score only their makespan and moves. A repair here takes a line in any plant,
// with any objective: the engine then prices each order of the jobs, under all rules, and the work elsewhere keeps its queues.
// Each thread makes a run of its own, and the best result counts.
package dma

import (
	"slices"

	"takt/internal/core/engine"
	"takt/solvers/internal/flow"
	"takt/solvers/internal/search"
)

// Name is that of DMA among the methods.
const Name = "dma"

// Methods are the paper's, by name.
var Methods = []*search.Method{
	method(search.Method{
		Name: Name, Summary: "reorders a broken blocking line: memetic algorithm with differential evolution (lines paper)",
		Repairs: true, Params: dmaParams,
	}, memetic),
	method(search.Method{
		Name: "dfoa", Summary: "plans blocking lines: discrete fruit fly optimisation, built from its outline (lines paper)",
		Plans: true, Params: dfoaParams,
	}, fruitFlies),
	method(search.Method{
		Name: "ig", Summary: "plans or reorders blocking lines: iterated greedy (lines paper)",
		Plans: true, Repairs: true, Params: igParams,
	}, iteratedGreedy),
	method(search.Method{
		Name: "ils", Summary: "plans or reorders blocking lines: insertions down to one local optimum (lines paper)",
		Plans: true, Repairs: true,
	}, insertionSearch),
	method(search.Method{
		Name: "imbo", Summary: "reorders a broken blocking line: migrating birds, our reading (lines paper)",
		Repairs: true, Params: imboParams,
	}, migratingBirds),
	method(search.Method{
		Name: "dtlo", Summary: "reorders a broken blocking line: teaching and learning, our reading (lines paper)",
		Repairs: true, Params: dtloParams,
	}, teaching),
}

// algorithm searches from a solution, and records what it finds.
type algorithm func(*searcher, solution)

// method completes the description of an algorithm.
func method(m search.Method, a algorithm) *search.Method {
	m.Refuses = refuses
	m.Solve = func(r *search.Run) {
		g := flow.NewGoal(r)
		if r.Start == nil {
			a.run(r, g, g.Whole(), make(flow.Queues, len(g.Lines)))
			return
		}
		a.reorder(r, g)
	}
	return &m
}

func refuses(p *engine.Problem) string {
	repair := p.Baseline != nil && !p.Front
	switch {
	case repair && !slices.ContainsFunc(p.Sites, func(s engine.Site) bool { return s.Blocking }):
		return "it reorders blocking lines, and no site is one"
	case repair:
		return ""
	case p.Has&flow.Lacks != 0:
		return "it does not handle " + (p.Has & flow.Lacks).String()
	case p.Front || !flow.Serves(p):
		return "it minimises the makespan alone"
	}
	return ""
}

// Under auto, DMA has leadShare of a repair. One of its generations is as much work as generationWork iterations
// of auto's searches, and one individual that the engine prices is as much as individualWork.
const (
	leadShare      = 0.2
	generationWork = 2000
	individualWork = 25
)

// Leads reports whether auto begins a repair with DMA: that is so wherever a line is broken.
func Leads(p *engine.Problem) bool {
	return p.Movable > 0 && !p.Front && slices.ContainsFunc(p.Sites, p.Broken)
}

// Lead runs DMA with the paper's parameters on its share of a run of auto. It returns the queues that it leaves,
// and the run keeps their plan as its interim result.
func Lead(r *search.Run, g *flow.Goal) flow.Queues {
	own := r.Phase(leadShare)
	params, _ := Methods[0].Parse(nil) // the defaults have no faults
	if budget := r.Budget(); budget.Time == 0 {
		own = r.Phase(leadShare / generationWork)
		if !flow.Holds(r.Problem) {
			params["population"] = min(params["population"], float64(max(budget.Iterations/individualWork, 4)))
		}
	}
	own.Params = params
	queues := algorithm(memetic).reorder(own, g)
	r.KeepInterim(Name)
	return queues
}

// reorder returns the queues of all lines, with those of the broken ones reordered.
func (a algorithm) reorder(r *search.Run, g *flow.Goal) flow.Queues {
	queues := g.Start.Clone()
	g.Reorder(r, queues, func(r *search.Run, task flow.Task, queues flow.Queues) { a.run(r, g, task, queues) })
	return queues
}

// run leaves the best result of all threads in queues. A first plan starts from NEH.
func (a algorithm) run(r *search.Run, g *flow.Goal, task flow.Task, queues flow.Queues) {
	searchers := make([]*searcher, len(r.Threads))
	r.Each(func(t *search.Thread) {
		s := newSearcher(r, t, g, task, queues)
		searchers[t.ID] = s
		start := s.best.clone()
		if g.First() {
			s.best.cost = unbeaten
			start = s.neh(s.longestFirst())
			s.record(start)
		}
		if s.jobs > 0 && !t.Done(r, 0) {
			a(s, start)
		}
		s.offer()
	})
	best := searchers[0]
	for _, s := range searchers {
		if s.best.cost < best.best.cost {
			best = s
		}
	}
	for i, l := range task.Lines {
		queues[l] = best.best.orders[i]
	}
}
