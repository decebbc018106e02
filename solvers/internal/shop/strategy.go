package shop

import (
	"math"

	"takt/solvers/internal/search"
)

// strategy is how a run spends its budget: in rounds, in each of which every thread breeds one solution,
// anneals it and hands it to the tabu search.
type strategy struct {
	stint  // of the budget that it has
	rounds int
	size   int // of the population
	// annealing is the share of a round that goes to annealing. The tabu search has the rest.
	annealing float64
	// course cools the first members. Their children start at reheat.
	course course
	reheat float64
	// The chances that a child skips the annealing, that it is a shaken copy of one parent, and that it has none.
	searchOnly, shake, fresh float64
}

// course is the way of an annealing. Temperatures and widths are shares of the mean operation.
type course struct {
	hot, cold    float64 // the temperature at its start and at its end
	wide, narrow float64 // the width of the soft makespan, likewise
	// congestion weighs work by how critical its resources are, and flat wherever it is.
	congestion, flat float64
}

var (
	plainCourse  = course{hot: 0.06, cold: 0.005, wide: 1. / 3, narrow: 1. / 6, congestion: 2.5, flat: 0.02}
	tightCourse  = course{hot: 0.07, cold: 0.005, wide: 1. / 7, narrow: 1. / 12, congestion: 2.5, flat: 0.02}
	richCourse   = course{hot: 0.06, cold: 0.007, wide: 1. / 11, narrow: 1. / 44, congestion: 1, flat: 0.02}
	repairCourse = course{hot: 0.06, cold: 0.002, wide: 1. / 3, narrow: 1. / 30, congestion: 1}
	scoutCourse  = course{hot: 0.05, cold: 0.005, wide: 2, narrow: 0.7}
	windowCourse = course{hot: 0.1, cold: 0.03, wide: 2, narrow: 0.7} // slack comes in the size of windows
)

// tightFlexibility is the mean number of machines to an operation below which the order of the queues
// matters more than the balance of the load, and the tabu search does better than annealing.
const tightFlexibility = 2.3

// strategy sizes the rounds so that both their number and their length grow with the root of the budget.
// The numbers come from tuning on shops of each kind, and have no other reason.
func (m *model) strategy(budget search.Budget, threads int) strategy {
	n, iterations, tabu := float64(len(m.Ops)), m.iterations(budget), m.fitsGraph()
	depth := iterations / n // for each operation
	s := strategy{stint: stint{0, 1}, annealing: 1, course: plainCourse, reheat: 0.03}
	rounds := math.Sqrt(depth / 300)
	switch {
	case tabu && m.flexibility() < tightFlexibility:
		s.annealing = 0.2
		s.searchOnly = 1
		rounds = 1.3*math.Sqrt(depth/float64(threads)) - 4
	case tabu:
		s.annealing, s.searchOnly = 0.85, 0.3
	case m.plain && m.flexibility() < tightFlexibility: // too large for a graph, so it only anneals
		s.course = tightCourse
	case m.plain:
	case m.move > 0:
		s.course = repairCourse
		// What heat moves for nothing must find its way home again, which takes many sweeps.
		s.course.hot = max(s.course.hot*min(math.Sqrt(depth/100), 1), s.course.cold)
		s.reheat = s.course.hot / 3
	case m.windows:
		s.course = windowCourse
		k := min(math.Sqrt(depth/1000), 1) // heat pays only if there are enough sweeps to cool in
		s.course.hot, s.course.cold = max(k*s.course.hot, 0.04), max(k*s.course.cold, 0.004)
		s.reheat = s.course.hot
		s.shake = 0.3
		s.fresh = 0.05
		rounds = math.Sqrt(depth / 70)
	case m.confined:
		s.shake, rounds = 0.5, min(7*math.Sqrt(depth), depth/2)
	default:
		s.course, s.reheat, rounds = richCourse, 0.045, math.Sqrt(depth/1000)
		s.shake = 0.4
		// Below two hundred operations a round settles early, so more rounds do better than longer ones.
		small := max(200/n, 1)
		rounds *= min(small*small*small, 5)
		// Below a hundred operations, each weighs so much that it takes more heat to move it.
		k := min(max(100*100/(n*n), 1), 3)
		s.course.hot = s.course.hot * min(k, 2.5)
		s.course.cold = s.course.cold * k
		s.reheat = s.reheat * k
		s.course.wide, s.course.narrow = s.course.wide*min(k*k, 4), s.course.narrow*min(k*k, 6)
	}
	// A small shop soon settles, and in it every change is too large for annealing to climb out again.
	if restarts := iterations / (n*n*n/8 + 50); !tabu && restarts > 2 {
		s.fresh, rounds = 0.3, max(rounds, restarts)
	}
	s.setRounds(rounds, threads)
	return s
}

func (s *strategy) setRounds(rounds float64, threads int) {
	s.rounds = int(min(max(rounds, 1), 10_000))
	s.size = min(max(int(0.85*math.Sqrt(float64(s.rounds*threads))), 2), 30)
}

// scouting is the share of the budget for the short rounds of a shop with windows.
const scouting = 0.15

// stages returns the strategies that a run follows in turn. Which windows the last orders get is settled by
// the start of a round, and heat seldom changes it. So with windows many short rounds come before the long ones.
func (m *model) stages(budget search.Budget, threads int) []strategy {
	main := m.strategy(budget, threads)
	depth := m.iterations(budget) / float64(len(m.Ops))
	if !m.windows || m.move > 0 || depth < 300 {
		return []strategy{main}
	}
	scout := strategy{stint: stint{0, scouting}, annealing: 1, course: scoutCourse, reheat: scoutCourse.hot, shake: 0.6, fresh: 0.3}
	scout.setRounds(math.Sqrt(depth)/2, threads)
	main.from = scouting
	return []strategy{scout, main}
}

// Sizes in operations: of a small shop, and of the largest in which the population can also choose each order's site.
const smallShop, maxResettled = 50, 300

// generalShare returns the share of the budget that the general search has first. It can move an operation
// far in one step, or a whole order to another site, where a sweep must get there by small changes.
func (m *model) generalShare() float64 {
	switch n := len(m.Ops); {
	case m.fitsGraph():
		return 0
	case n <= smallShop, m.confined && (n > maxResettled || m.move > 0):
		return 0.5
	case m.move > 0:
		return 0.2
	}
	return 0
}

// iterations returns about how many a thread makes within a budget.
func (m *model) iterations(budget search.Budget) float64 {
	nanoseconds := 110.0 // of an iteration, for each operation
	if m.plain {
		nanoseconds = 18
	}
	byClock := float64(budget.Time) / nanoseconds / float64(len(m.Ops))
	if budget.Iterations == 0 || budget.Time > 0 && byClock < float64(budget.Iterations) {
		return byClock
	}
	return float64(budget.Iterations)
}

// flexibility returns the mean number of machines that an operation can choose from.
func (m *model) flexibility() float64 {
	modes := 0
	for _, s := range m.options {
		modes += len(s.modes)
	}
	return float64(modes) / float64(len(m.options))
}
