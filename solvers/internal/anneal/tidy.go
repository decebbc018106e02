package anneal

import (
	"math"

	"takt/internal/core/engine"
	"takt/solvers/internal/network"
	"takt/solvers/internal/search"
)

const (
	tidyMoves = 300 // for each operation, after which little is left to find
	tidyHeat  = 0.05
)

// Tidy improves r.Start in what the value takes no notice of, at no loss in that: first the trips of molds, then setups and length.
// The threads must keep their best plans by that order; see [search.Run.ForTies].
func Tidy(r *search.Run, n *network.Network) {
	if r.Done(0) {
		return
	}
	_, best := r.Best()
	tripPrice := 2 * (best.Makespan + n.Units(best.Setup))
	r.Each(func(t *search.Thread) {
		c := newChain(n, t, nil, Large(n.Problem))
		c.tidying = true
		c.aim = func(score *engine.Score) float64 {
			if best.Better(score) {
				return math.Inf(1)
			}
			return tripPrice*float64(score.Trips) + n.Units(score.Setup) + score.Makespan + c.meanEnd()/2
		}
		c.restart(r.Start)
		once := cooling{run: r, length: float64(max(tidyMoves*len(n.Ops)/movesPerIteration, shortestCooling)), hot: tidyHeat}
		once.cool(c, 0, 1)
	})
}

// wasteful returns an operation that has a trip or else a setup, out of a few from one on. It returns that one if none has.
func (c *chain) wasteful(op int32) int32 {
	found := op
	for _, other := range c.plan.Seq[c.pos[op]:min(int(c.pos[op])+block, len(c.pos))] {
		if c.places[other].setUp && c.places[other].mold != engine.None && c.broughtFrom(other) != engine.None {
			return other
		}
		if c.places[other].setUp && !c.places[found].setUp {
			found = other
		}
	}
	return found
}

// broughtFrom returns the site from which an operation's mold travels to it, or None.
func (c *chain) broughtFrom(op int32) int32 {
	at := &c.places[op]
	from := c.p.MoldsAt[at.mold].Site
	if before := c.near(op, -1, 1, func(other int32) bool { return c.places[other].mold == at.mold }); before != engine.None {
		from = c.p.Machines[c.places[before].machine].Site
	}
	if from == c.p.Machines[at.machine].Site {
		return engine.None
	}
	return from
}

// spareTrip leaves a mold where it was, and takes there all the work that it would do before its next trip.
func (c *chain) spareTrip(op int32) bool {
	was := c.places[op]
	if was.mold == engine.None {
		return false
	}
	site, away := c.broughtFrom(op), c.p.Machines[was.machine].Site
	if site == engine.None {
		return false
	}
	mode := c.modeAt(op, site)
	if mode < 0 {
		return false
	}
	machine := c.ops[op].Modes[mode].Machine
	for op != engine.None && c.p.Machines[c.places[op].machine].Site == away {
		if mode = c.ops[op].ModeOn(machine); mode == engine.Any {
			mode = c.modeAt(op, site)
		}
		c.put(op, mode)
		c.plan.Choices[op].Mold = was.mold
		c.follow(op, machine, c.coin())
		op = c.near(op, 1, 1, func(other int32) bool { return c.places[other].mold == was.mold })
	}
	return true
}
