// Package anneal is the search for any plant and any objective. It dispatches a first plan, and then
// anneals: it changes queues, machines, sites, workers, molds and warehouses, and prices each change
// with the engine from the first step that differs, for only as long as the change can still pay.
package anneal

import (
	"math"
	"slices"

	"takt/solvers/internal/network"
	"takt/solvers/internal/search"
)

// movesPerIteration makes an iteration take about as long as one of the other searches.
const movesPerIteration = 20

// Improve searches from r.Start until the run is done. Which site a mold works at, or which orders give way,
// is settled early in a cooling and hardly ever changes after. So the first half of the budget goes to
// short coolings from the start, as many as fit, and the rest to long ones from the best of them.
func Improve(r *search.Run, n *network.Network) {
	if r.Done(0) {
		return
	}
	chains := make([]*chain, len(r.Threads))
	r.Each(func(t *search.Thread) { chains[t.ID] = newChain(n, t, r.Start, Sweeps(n.Problem)) })
	size := float64(len(r.Problem.Ops))
	short := max(coolingMoves*size*size/movesPerIteration, shortestCooling)
	for iterations := 0; !r.Done(iterations); {
		c := cooling{run: r, first: iterations, spent: r.Spent(iterations), length: short, hot: hottest}
		from := r.Start
		if c.spent > scouting {
			from, _ = r.Best()
			c.length, c.hot = longCooling*short, warm
		}
		if r.Problem.Weights.Move > 0 {
			c.hot = mild
		} else if chains[0].large {
			c.hot = warm
		}
		if iterations > 0 {
			from = from.Clone()
			r.Each(func(t *search.Thread) { chains[t.ID].restart(from) })
		}
		for round := 1; round <= rounds && !r.Done(iterations); round++ {
			iterations = each(r, func(t *search.Thread) int { return c.cool(chains[t.ID], iterations, float64(round)/rounds) })
			if (chains[0].large || round >= rounds/2 && r.Spent(iterations) > scouting) && !r.Interrupted() {
				followBest(chains)
			}
		}
	}
}

// Settling returns about how long a large plan takes to settle, in timings of the plan.
// The moves go to what holds up late orders, so it grows with the number of those in the best plan so far.
func Settling(r *search.Run) float64 {
	const perLateOrder = 55.0
	timer, timings := r.Threads[0].Timer, 2*perLateOrder
	plan, _ := r.Best()
	timer.Run(plan)
	for i := range r.Problem.Orders {
		if order := int32(i); timer.Dropped(order) || timer.Shipment(order).Done > r.Problem.Orders[i].Due {
			timings += perLateOrder
		}
	}
	return timings
}

// each runs work on every thread, and returns the highest iteration that one reached.
func each(r *search.Run, work func(*search.Thread) int) int {
	reached := make([]int, len(r.Threads))
	r.Each(func(t *search.Thread) { reached[t.ID] = work(t) })
	return slices.Max(reached)
}

const (
	rounds          = 20   // of a cooling; threads meet between them
	coolingMoves    = 20   // a short cooling takes this many moves, times the square of the operations
	shortestCooling = 300  // iterations
	longCooling     = 10   // a long cooling takes as much as this many short ones
	scouting        = 0.5  // the share of the budget for short coolings
	ample           = 1000 // moves for each operation; a cooling with fewer is cooler throughout
)

// Heats are the shares of losing moves that are accepted.
const (
	hottest = 0.35 // at the start of a short cooling
	warm    = 0.28 // of a long one, and in a large plan
	mild    = 0.15 // of a repair, which stays near its start
	coldest = 0.05
)

// cooling is one fall from hot to cold.
type cooling struct {
	run    *search.Run
	first  int     // the iteration at which it began
	spent  float64 // the share of the budget that was gone by then
	length float64 // in iterations, unless the budget ends sooner
	hot    float64
}

// progress runs from 0 to 1, by the cooling's length or by what was left of the budget, whichever is faster.
func (c *cooling) progress(iteration int) float64 {
	return max(float64(iteration-c.first)/c.length, (c.run.Spent(iteration)-c.spent)/(1-c.spent))
}

// heat returns the share of losing moves to accept. It falls geometrically, and is lower
// throughout if the pace so far says that the cooling will have few moves for each operation.
func (c *cooling) heat(iteration int, progress float64) float64 {
	size := float64(len(c.run.Problem.Ops))
	perOperation := float64(iteration-c.first+1) / (progress + 1/c.length) * movesPerIteration / size
	scale := min(1, math.Sqrt(perOperation/min(ample, coolingMoves*size)))
	heat := scale * c.hot * math.Pow(coldest/c.hot, progress)
	if progress > 0.95 { // it ends at the bottom of its valley
		heat /= 20
	}
	return heat
}

// cool runs a chain from an iteration until the cooling has come so far, and returns the iteration reached.
func (c *cooling) cool(ch *chain, iteration int, until float64) int {
	for ; !ch.Done(c.run, iteration); iteration++ {
		progress := c.progress(iteration)
		if progress >= until {
			break
		}
		ch.heat.target = c.heat(iteration, progress)
		ch.iterate(c.run)
	}
	if ch.horizon < len(ch.plan.Seq) { // so that its score is true
		ch.restart(ch.plan)
	}
	return iteration
}

// followBest lets all chains go on from the one with the least energy.
func followBest(chains []*chain) {
	best := chains[0]
	for _, c := range chains {
		if rules := c.score.CompareRules(&best.score); rules < 0 || rules == 0 && c.energy < best.energy {
			best = c
		}
	}
	for _, c := range chains {
		if c != best {
			c.restart(best.plan)
		}
	}
}
