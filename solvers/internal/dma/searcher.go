package dma

import (
	"cmp"
	"math"
	"slices"

	"takt/solvers/internal/flow"
	"takt/solvers/internal/genetic"
	"takt/solvers/internal/search"
)

// searcher is one thread's view of a task, with the best solution that it has seen.
type searcher struct {
	*search.Thread
	run   *search.Run
	goal  *flow.Goal
	task  flow.Task
	lines []*line // of the task; a repair has one
	jobs  int
	// meanTime is that of an operation, in ticks like all costs.
	meanTime float64

	best    solution
	all     flow.Queues // of all lines of the model
	offered bool        // best has been offered
}

// solution is an order of jobs for each line of a task.
type solution struct {
	orders flow.Queues
	cost   float64
}

func (s solution) clone() solution { return solution{s.orders.Clone(), s.cost} }

// unbeaten is the cost of no solution.
const unbeaten = math.MaxFloat64

// better reports whether a cost is lower than another by more than a rounding error.
func better(cost, other float64) bool { return cost < other-1e-13*math.Abs(other) }

func newSearcher(r *search.Run, t *search.Thread, g *flow.Goal, task flow.Task, queues flow.Queues) *searcher {
	s := &searcher{Thread: t, run: r, goal: g, task: task, all: queues.Clone(), offered: true}
	for _, l := range task.Lines {
		jobs := g.Start[l]
		s.lines = append(s.lines, &line{
			Queue: flow.NewQueue(g.Lines[l], jobs), task: task, positions: r.Problem.LineWeights.Positions,
			evaluations: &t.Evaluations, interrupted: r.Interrupted,
		})
		if !flow.Holds(r.Problem) {
			s.lines[0].timed = g.Timed(r.Start, l)
		}
		s.best.orders = append(s.best.orders, slices.Clone(jobs))
		s.jobs += len(jobs)
		s.meanTime += g.Lines[l].MeanTime(jobs) * float64(len(jobs))
	}
	s.meanTime /= float64(max(s.jobs, 1))
	s.price(&s.best)
	return s
}

func (s *searcher) param(name string) float64 { return s.run.Params[name] }

func (s *searcher) count(name string) int { return int(s.run.Params[name]) }

func (s *searcher) on(name string) bool { return s.run.Params[name] != 0 }

func (s *searcher) interrupted() bool { return s.run.Interrupted() }

// iterations counts from 0 until the run is done, and yields at least once. After each it offers the best solution.
func (s *searcher) iterations(yield func(int) bool) {
	for i := 0; ; i++ {
		goesOn := yield(i)
		done := s.Done(s.run, i+1)
		s.offer()
		if done || !goesOn {
			return
		}
	}
}

// price sets a solution's cost: that of its worst line (Eq. 7). The others break ties.
func (s *searcher) price(x *solution) {
	worst, sum := -unbeaten, 0.0
	for i, l := range s.lines {
		cost := l.cost(x.orders[i])
		worst, sum = max(worst, cost), sum+cost
	}
	x.cost = worst
	if len(s.lines) > 1 {
		x.cost += slight * sum
	}
}

// record keeps a copy of a whole solution if it is the best so far.
func (s *searcher) record(x solution) {
	if better(x.cost, s.best.cost) {
		s.best.orders.Set(x.orders)
		s.best.cost, s.offered = x.cost, false
	}
}

// offer hands the best solution to the run, if it is new.
func (s *searcher) offer() {
	if s.offered {
		return
	}
	s.offered = true
	if timed := s.lines[0].timed; timed != nil {
		timed.Offer(s.Thread, s.best.orders[0])
		return
	}
	for i, l := range s.task.Lines {
		s.all[l] = s.best.orders[i]
	}
	s.goal.Offer(s.Thread, s.all)
}

// temperature is T0 of Eq. 31.
var temperature = search.Param{Name: "t0", Default: 0.4, Max: 1000, Help: "factor of the temperature at which a loss is accepted"}

// accepts is the rule of Eq. 30-31: a loss passes by chance, at a constant temperature. Costs are in
// time, as that temperature is; the paper compares it with a score near 1, which would pass nearly all.
func (s *searcher) accepts(cost, old float64) bool {
	return cost <= old || s.Float64() < math.Exp((old-cost)/(s.param(temperature.Name)*s.meanTime/10))
}

// individual is the order of a repair's one line.
type individual struct {
	order []int32
	cost  float64
}

func byCost(a, b individual) int { return cmp.Compare(a.cost, b.cost) }

// evaluate prices and records an order.
func (s *searcher) evaluate(order []int32) individual {
	x := individual{order, s.lines[0].cost(order)}
	s.record(solution{flow.Queues{order}, x.cost})
	return x
}

func (s *searcher) shuffled(jobs []int32) []int32 {
	order := slices.Clone(jobs)
	genetic.Shuffle(s.Rand, order)
	return order
}

// positions returns the place of each job in an order, by job.
func (s *searcher) positions(order []int32) []float64 {
	places := make([]float64, s.goal.Jobs)
	for place, job := range order {
		places[job] = float64(place)
	}
	return places
}
