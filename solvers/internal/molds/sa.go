package molds

import (
	"math"

	"takt/internal/core/engine"
	"takt/solvers/internal/genetic"
	"takt/solvers/internal/search"
)

var saMethod = &search.Method{
	Name: "sa", Summary: "simulated annealing over each order's site (Liu et al. 2024)",
	Params: []search.Param{
		{Name: "temperature", Default: 10, Max: 1e12, Help: "at the start, in the objective's unit"},
		genetic.Rate("cooling", 0.85, "factor from one temperature to the next"),
		{Name: "moves", Default: 100, Min: 1, Max: 1e6, Help: "tried at each temperature"},
	},
	Plans: true,
	Solve: func(r *search.Run) {
		d := newSPH(r)
		d.solve(&sa{sph: d, chains: make([]chain, len(r.Threads))})
	},
}

// sa is the simulated annealing of §4.2.2, with a chain on each thread. An iteration is one temperature.
//
// The paper gives no move, so we send one order to another site, going round all such moves in a random order.
// Its rule has the wrong sign for profit; we accept a loss d with the chance exp(-d/T). It gives no final
// temperature either: a chain ends when a whole round of moves has changed nothing, and a new one starts.
type sa struct {
	*sph
	chains []chain
}

type chain struct {
	solution
	temperature float64
	moves       []move
	next        int // of moves
	idle        int // moves since the score changed
}

// move sends an order on by some places in its list of sites.
type move struct{ order, by int32 }

func (a *sa) Start() {
	a.Breed(len(a.chains), func(t *search.Thread, i int) { a.begin(t, &a.chains[i]) })
}

// begin starts a chain afresh, from random sites.
func (a *sa) begin(t *search.Thread, c *chain) {
	*c = chain{solution: a.random(t), temperature: a.Params["temperature"], moves: c.moves[:0]}
	for order, homes := range a.homes {
		for by := 1; by < len(homes); by++ {
			c.moves = append(c.moves, move{int32(order), int32(by)})
		}
	}
	t.Shuffle(len(c.moves), func(i, k int) { c.moves[i], c.moves[k] = c.moves[k], c.moves[i] })
}

func (a *sa) Step(float64) bool {
	a.Breed(len(a.chains), func(t *search.Thread, i int) {
		c := &a.chains[i]
		for left := a.Count("moves"); left > 0 && !a.Interrupted(); left-- {
			if c.idle < len(c.moves) {
				a.try(t, c)
			} else {
				a.begin(t, c)
			}
		}
		c.temperature *= a.Params["cooling"] // Eq. 18
	})
	return true
}

// try makes the chain's next move, and takes it back unless it is accepted.
func (a *sa) try(t *search.Thread, c *chain) {
	m := c.moves[c.next]
	c.next, c.idle = (c.next+1)%len(c.moves), c.idle+1
	site, before := c.sites[m.order], c.score
	a.shift(&c.solution, int(m.order), int(m.by))
	a.decode(t, &c.solution)
	if t.Float64() >= acceptance(&before, &c.score, c.temperature) {
		c.sites[m.order], c.score = site, before
	} else if before.Better(&c.score) || c.score.Better(&before) {
		c.idle = 0
	}
}

// acceptance returns the chance of going from one score to another.
func acceptance(from, to *engine.Score, temperature float64) float64 {
	switch {
	case !from.Better(to):
		return 1
	case from.CompareRules(to) < 0:
		return 0
	}
	return math.Exp(-(to.Value - from.Value) / temperature)
}
