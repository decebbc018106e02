package dma

import (
	"slices"

	"takt/solvers/internal/search"
)

// insertionSearch is ILS of section 5.4, which stops at its first local optimum. An iteration is a pass over all jobs.
func insertionSearch(s *searcher, x solution) {
	for range s.iterations {
		if !s.insertionPass(&x) {
			break
		}
	}
}

// insertionPass takes out each job in random order, and keeps it at its best place if that gains.
func (s *searcher) insertionPass(x *solution) (improved bool) {
	var trial solution
	for _, job := range s.shuffled(slices.Concat(x.orders...)) {
		if s.interrupted() {
			break
		}
		trial.orders.Set(x.orders)
		takeOut(&trial, job)
		s.complete(&trial, []int32{job})
		if better(trial.cost, x.cost) {
			*x, trial, improved = trial, *x, true
		}
	}
	s.record(*x)
	return improved
}

func takeOut(x *solution, job int32) {
	for i, order := range x.orders {
		x.orders[i] = without(order, job)
	}
}

// descend makes insertion passes down to a local optimum.
func (s *searcher) descend(x *solution) {
	for improved := true; improved; {
		improved = s.insertionPass(x)
	}
}

var igParams = []search.Param{
	{Name: "removed", Default: 4, Min: 1, Max: 1000, Help: "jobs that an iteration takes out"},
	temperature,
}

// iteratedGreedy is the method of Ruiz and Stützle (2007), with the size of Table 3.
// An iteration takes out some jobs, puts each back at its best place, and descends by insertions.
func iteratedGreedy(s *searcher, x solution) {
	s.descend(&x)
	for range s.iterations {
		trial := x.clone()
		removed := s.shuffled(slices.Concat(x.orders...))[:min(s.count("removed"), s.jobs)]
		for _, job := range removed {
			takeOut(&trial, job)
		}
		s.complete(&trial, removed)
		s.descend(&trial)
		if s.accepts(trial.cost, x.cost) {
			x = trial
		}
	}
}
