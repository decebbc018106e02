package anneal

import (
	"math"
	"slices"

	"takt/internal/base/pareto"
	"takt/internal/core/engine"
	"takt/solvers/internal/dispatch"
	"takt/solvers/internal/network"
	"takt/solvers/internal/search"
	"takt/twin/plant"
)

// Spread fills the front until the run is done. Each thread makes short anneals, each from a member
// of the front and in a direction of its own. Every plan that is priced on the way is offered.
func Spread(r *search.Run, n *network.Network) {
	objectives := r.Problem.Objectives
	r.Map(len(objectives)-1, func(t *search.Thread, k int) { // the front's other ends
		var aim engine.Weights
		aim.Add(objectives[k+1], 1)
		if !r.Interrupted() {
			dispatch.Towards(r, n, t, aim)
		}
	})
	if r.Interrupted() {
		return
	}
	chains := make([]*chain, len(r.Threads))
	r.Each(func(t *search.Thread) { chains[t.ID] = newChain(n, t, r.Start, Large(n.Problem)) })
	iterations := 0
	for round := 1; round <= rounds && !r.Done(iterations); round++ {
		front := r.Front()
		iterations = each(r, func(t *search.Thread) int {
			c, i := chains[t.ID], iterations
			for k, point := range front.Points {
				t.Front().Add(point, front.Items[k])
			}
			for !t.Done(r, i) && r.Spent(i) < float64(round)/rounds {
				i = c.explore(r, i)
			}
			return i
		})
	}
}

// Plans that are met on the way often hold their place on the front with a needlessly long makespan. So late in a run
// most anneals only tighten a member.
const (
	tightenFrom   = 0.5 // the share of the budget that is spent by then
	tightenShare  = 0.7 // of the anneals
	tightenLength = 0.3 // of the length of the others
)

// explore makes one short anneal from an iteration on, and returns the iteration reached.
func (c *chain) explore(r *search.Run, iteration int) int {
	front := c.Front()
	member := c.IntN(len(front.Points))
	value := c.direct(front.Points, member)
	// They grow longer as the run goes on, so that a short run tries many directions too.
	span := min(float64(iteration)/60, 3*float64(len(c.pos))) * c.ExpFloat64()
	makespan, slope := slices.Index(c.p.Objectives, plant.Makespan), c.Float64()/3
	switch {
	case makespan >= 0 && r.Spent(iteration) > tightenFrom && c.Float64() < tightenShare:
		if other := c.IntN(len(front.Points)); front.Points[other][makespan] > front.Points[member][makespan] {
			member = other
		}
		value, span = tighter(front.Points[member], makespan), span*tightenLength
	case c.coin(): // go on from the best member, rather than fill in around any
		for i, point := range front.Points {
			if value(point) < value(front.Points[member]) {
				member = i
			}
		}
	}
	var point pareto.Point
	c.aim = func(score *engine.Score) float64 {
		point = score.Point(point[:0], c.p.Objectives)
		if makespan >= 0 {
			point[makespan] += slope * (c.meanEnd() + c.p.Units(c.p.Now) - point[makespan])
		}
		return value(point)
	}
	c.restart(front.Items[member])
	length, heat := 2+int(span), hottest*math.Pow(0.1, c.Float64())
	for i := 0; i < length && !c.Done(r, iteration); i++ {
		c.heat.target = heat * math.Pow(0.1, float64(i)/float64(length))
		c.iterate(r)
		iteration++
	}
	return iteration
}

// tighter returns the way to value points by one objective alone, as long as they are no worse than origin in any other.
func tighter(origin pareto.Point, objective int) func(pareto.Point) float64 {
	return func(p pareto.Point) float64 {
		for k, limit := range origin {
			if k != objective && p[k] > limit+1e-9*math.Abs(limit) {
				return math.Inf(1)
			}
		}
		return p[objective]
	}
}

// direct returns a random way to value points: a weighted sum, which finds the corners of a front,
// or the greatest weighted excess over one member, which also finds what lies in its hollows. It aims the timer the same way.
func (c *chain) direct(points []pareto.Point, member int) func(pareto.Point) float64 {
	origin := points[member]
	weights, total := make([]float64, len(origin)), 0.0
	for k := range weights {
		weights[k] = c.ExpFloat64()*c.ExpFloat64() + 0.005
		total += weights[k]
	}
	for k := range weights {
		low, high := origin[k], origin[k]
		for _, p := range points {
			low, high = min(low, p[k]), max(high, p[k])
		}
		weights[k] /= total * max(high-low, 0.02*math.Abs(high), 1e-6)
	}
	c.Timer.Aim = engine.Weights{}
	for k, o := range c.p.Objectives {
		c.Timer.Aim.Add(o, weights[k])
	}
	excess := float64(c.IntN(2)) // 1 picks the second way, with a little of the sum to break its ties
	return func(p pareto.Point) float64 {
		sum, greatest := 0.0, math.Inf(-1)
		for k, w := range weights {
			sum, greatest = sum+w*(p[k]-origin[k]), max(greatest, w*(p[k]-origin[k]))
		}
		return (1-0.7*excess)*sum + excess*greatest
	}
}
