package windows

import (
	"math"

	"takt/internal/core/engine"
	"takt/solvers/internal/genetic"
	"takt/solvers/internal/search"
)

// searchAround returns those of a child and its five neighbours that no other of them dominates (§3.7).
func (n *nsga) searchAround(t *search.Thread, child *genetic.Member) []*genetic.Member {
	family := []*genetic.Member{child}
	for _, m := range n.neighbours(t, child) {
		if !m.Equal(&child.Genes) && !n.Interrupted() {
			n.Evaluate(t, m)
			family = append(family, m)
		}
	}
	return genetic.Undominated(family)
}

// neighbours returns NS1 to NS5 of the member that the thread timed last. Chance breaks ties.
func (n *nsga) neighbours(t *search.Thread, m *genetic.Member) [5]*genetic.Member {
	p := n.Problem
	reassign := func(price genetic.Price, badness func(op int32) float64) *genetic.Member {
		neighbour := m.Clone()
		neighbour.Choose(t.Rand, p, worst(t, len(m.Modes), badness), price)
		neighbour.Repair(t.Rand, p)
		return neighbour
	}
	paid := func(price genetic.Price) func(op int32) float64 {
		return func(op int32) float64 { return price(&p.Ops[op], &p.Ops[op].Modes[m.Modes[op]]) }
	}
	end := func(op int32) float64 {
		if slot := t.Timer.Slot(op); slot.Machine != engine.None {
			return float64(slot.End)
		}
		return math.Inf(1)
	}
	reversed, shuffled := m.Clone(), m.Clone()
	genetic.Reverse(t.Rand, reversed.Sequence)
	shuffleSome(t, shuffled.Sequence)
	return [...]*genetic.Member{
		reassign(genetic.Duration, end),              // NS1: the last to end gets its fastest machine
		reassign(genetic.Cost, paid(genetic.Cost)),   // NS2: the dearest gets its cheapest
		reassign(genetic.Grade, paid(genetic.Grade)), // NS3: the one with the worst grade gets its best
		reversed, // NS4
		shuffled, // NS5
	}
}

// worst returns the operation with the highest badness.
func worst(t *search.Thread, ops int, badness func(op int32) float64) (chosen int32) {
	most, ties := math.Inf(-1), 0
	for op := range int32(ops) {
		if value := badness(op); value > most {
			chosen, most, ties = op, value, 1
		} else if value == most {
			ties++
			if t.IntN(ties) == 0 {
				chosen = op
			}
		}
	}
	return chosen
}

// shuffleSome shuffles the genes at some random places. The paper does not say how many; we take four.
func shuffleSome(t *search.Thread, genes []int32) {
	var places [4]int
	for i := range places {
		places[i] = t.IntN(len(genes))
	}
	t.Shuffle(len(places), func(a, b int) { genes[places[a]], genes[places[b]] = genes[places[b]], genes[places[a]] })
}
