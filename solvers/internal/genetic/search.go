// Package genetic is what the papers' population methods share: the loop over generations,
// genes and their decoding, crossover and mutation, and selection.
//
// Whatever a method keeps for itself, its result is the best plan, or the front, out of all that it timed.
package genetic

import (
	"takt/internal/core/engine"
	"takt/solvers/internal/search"
)

// Method is a population method under way.
type Method interface {
	// Start draws a population from nothing.
	Start()
	// Step makes one generation, when a share of the budget is spent. It returns false if the method's own rule ends it.
	Step(spent float64) bool
}

// Search is a run of a population method.
type Search struct {
	*search.Run
	scratch []scratch       // by thread
	aim     *engine.Weights // replaces the problem's weights, or nil
}

// scratch is a thread's memory for decoding.
type scratch struct {
	plan *engine.Plan
	next []int32 // by order: its next operation
}

// NewSearch prepares a run for a population method.
func NewSearch(r *search.Run) *Search {
	s := &Search{Run: r}
	for range r.Threads {
		s.scratch = append(s.scratch, scratch{plan: r.Problem.NewPlan(), next: make([]int32, len(r.Problem.Orders))})
	}
	return s
}

// Breed calls work for each i below n on the run's threads. It returns false if the run was interrupted:
// some calls were then left out, and the method must return at once. A run's first plan is never left out.
func (s *Search) Breed(n int, work func(t *search.Thread, i int)) bool {
	s.Map(n, func(t *search.Thread, i int) {
		first := t.ID == 0 && t.Evaluations == 0
		if first || !s.Interrupted() {
			work(t, i)
		}
	})
	return !s.Interrupted()
}

// Collect is [Search.Breed] for work with a result. It returns all n results, or nil if the run was interrupted.
func Collect[T any](s *Search, n int, work func(t *search.Thread, i int) T) []T {
	results := make([]T, n)
	if !s.Breed(n, func(t *search.Thread, i int) { results[i] = work(t, i) }) {
		return nil
	}
	return results
}

// Evolve runs a method until the run is done, and starts it afresh whenever its own rule ends it.
func (s *Search) Evolve(m Method) { s.evolve(m, 1) }

// Pursue is [Search.Evolve] for a method that knows one objective. For a front, it
// pursues each objective in turn and then their sum, on equal shares of the budget.
func (s *Search) Pursue(m Method) {
	if !s.Problem.Front {
		s.Evolve(m)
		return
	}
	s.aim = s.aimOf(0)
	s.evolve(m, len(s.Problem.Objectives)+1)
}

// evolve splits the budget into equal stages. Each after the first starts the method afresh, with the next aim.
func (s *Search) evolve(m Method, stages int) {
	m.Start()
	stage, alive := 0, true
	for generation := 0; !s.Done(generation); generation++ {
		spent := s.Spent(generation) * float64(stages)
		if now := min(int(spent), stages-1); now != stage {
			stage, alive = now, false
			s.aim = s.aimOf(stage)
		}
		if !alive {
			m.Start()
			if s.Interrupted() {
				return
			}
		}
		alive = m.Step(spent - float64(stage))
	}
}

// aimOf weighs one objective alone. Past the last, it weighs all alike by their ranges on the front so far.
func (s *Search) aimOf(stage int) *engine.Weights {
	aim, objectives := &engine.Weights{}, s.Problem.Objectives
	if stage < len(objectives) {
		aim.Add(objectives[stage], 1)
		return aim
	}
	points := s.Front().Points
	rangeOf := func(k int) float64 {
		low, high := points[0][k], points[0][k]
		for _, p := range points {
			low, high = min(low, p[k]), max(high, p[k])
		}
		return max(high-low, 1e-6)
	}
	for k, objective := range objectives {
		aim.Add(objective, rangeOf(0)/rangeOf(k)) // in the first objective's unit
	}
	return aim
}
