package shop

import (
	"math"

	"takt/internal/core/engine"
	"takt/solvers/internal/search"
)

// climber is one thread's local searches.
type climber struct {
	*model
	thread  *search.Thread
	run     *search.Run
	sweeper *sweeper
	tabu    *tabu     // nil where a graph cannot hold the model
	spare   *solution // nil where routes are not straightened

	iterations int
	plan       *engine.Plan
	offered    float64 // the least cost that the engine has seen from this thread
	offerAt    int     // the first iteration at which another offer is worth its time
}

// sweepIterations is what a sweep counts for: it takes about as long as so many tabu moves.
const sweepIterations = 5

// offerEvery keeps the engine's timing of new best plans to a small share of the iterations.
const offerEvery = 500

func newClimber(r *search.Run, t *search.Thread, m *model) *climber {
	c := &climber{model: m, thread: t, run: r, sweeper: newSweeper(m, t.Uint64()), plan: m.NewPlan(), offered: math.Inf(1)}
	if m.fitsGraph() {
		c.tabu = newTabu(m, t.Uint64())
	}
	if m.routed && !m.windows && m.move == 0 {
		c.spare = newSolution(len(m.Ops))
	}
	return c
}

// stint is a stretch of the run's budget, as shares of the whole.
type stint struct{ from, to float64 }

// progress returns how much of a stint is used: 1 or more once the climber should stop.
// It also offers a new best solution to the run.
func (c *climber) progress(s stint, best *solution) float64 {
	if c.iterations >= c.offerAt {
		c.offer(best)
	}
	if c.thread.Done(c.run, c.iterations) {
		return 1
	}
	return max(c.run.Spent(c.iterations)-s.from, 0) / (s.to - s.from)
}

func (c *climber) offer(s *solution) {
	if s.cost < c.offered || !c.exact { // where rules are overlooked, a dearer solution may prove the better
		s.write(c.plan)
		c.thread.Evaluate(c.plan)
		c.offered, c.offerAt = min(c.offered, s.cost), c.iterations+offerEvery
	}
}

// batch returns how many iterations to make between two looks at the clock.
func (c *climber) batch() int { return min(max(8000/len(c.Ops), 1), 50) }

// search replaces a solution with the best that a tabu search from it finds.
func (c *climber) search(best *solution, s stint) {
	t := c.tabu
	t.take(best)
	t.save(best)
	for c.progress(s, best) < 1 && t.moves < math.MaxInt32/2 { // so that the count cannot overflow
		for range c.batch() {
			c.iterations++
			if !t.step() {
				t.take(best)
			}
			if t.cost() < best.cost {
				t.save(best)
			}
		}
	}
	c.thread.Evaluations, t.priced = c.thread.Evaluations+t.priced, 0
	c.offer(best)
}

// anneal replaces a solution with the best that an annealing from it finds.
// It reports false, and changes nothing, if the solution does not fit.
func (c *climber) anneal(best *solution, s stint, course course) bool {
	w := c.sweeper
	if !w.take(best) {
		return false
	}
	w.save(best)
	look := 0.0
	for share := c.progress(s, best); share < 1; share = c.progress(s, best) {
		w.prepare(&course, share)
		if c.spare != nil && share >= look && share < routesUntil {
			look = share + routesUntil/routeLooks
			if !w.straighten(c.spare, best.cost) {
				w.take(best)
			}
		}
		for range max(c.batch()/sweepIterations, 1) {
			c.iterations += sweepIterations
			if !w.sweep(c.run.Interrupted) {
				if c.run.Interrupted() {
					break
				}
				w.take(best)
			}
			if w.cost < best.cost {
				w.save(best)
			}
		}
	}
	c.thread.Evaluations, w.priced = c.thread.Evaluations+w.priced, 0
	c.offer(best)
	return true
}
