// Package dma holds the methods of Zhang, Han, Królczyk, Rydel, Stanislawski and Li (2022), Rescheduling
// of Distributed Manufacturing System with Machine Breakdowns, Electronics 11, 249: the discrete memetic
// algorithm DMA, its four rivals, and DFOA for the first plan. Section numbers are the paper's.
//
// All repairs follow its framework (section 3.2), which [flow.Goal] holds: jobs that are on a line shift
// right, the waiting jobs of a broken line are reordered, and no job changes its line.
// Each thread makes a run of its own, and the best result counts.
package dma

import (
	"takt/internal/core/engine"
	"takt/solvers/internal/flow"
	"takt/solvers/internal/search"
)

// Methods are the paper's, by name.
var Methods = []*search.Method{
	method(search.Method{
		Name: "dma", Summary: "reorders a broken blocking line: memetic algorithm with differential evolution (lines paper)",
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
	m.Lacks = flow.Lacks
	m.Refuses = func(p *engine.Problem) string {
		if p.Front || !flow.Serves(p) {
			return "it minimises the makespan alone"
		}
		return ""
	}
	m.Solve = func(r *search.Run) {
		g := flow.NewGoal(r)
		if r.Start == nil {
			a.run(r, g, g.Whole(), make(flow.Queues, len(g.Lines)))
			return
		}
		g.Reorder(r, func(r *search.Run, task flow.Task, queues flow.Queues) { a.run(r, g, task, queues) })
	}
	return &m
}

// Reorder runs DMA with the paper's parameters on a task of one line, and leaves its result in queues.
func Reorder(r *search.Run, g *flow.Goal, task flow.Task, queues flow.Queues) {
	own := *r
	own.Params = map[string]float64{}
	for _, p := range dmaParams {
		own.Params[p.Name] = p.Default
	}
	algorithm(memetic).run(&own, g, task, queues)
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
