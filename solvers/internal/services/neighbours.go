package services

import (
	"takt/internal/core/engine"
	"takt/solvers/internal/genetic"
	"takt/solvers/internal/search"
)

// structure is one of the three neighbourhoods of §4.4.
type structure int

const (
	otherUnit    structure = iota // I
	otherPlace                    // II
	otherMachine                  // III
	structures
)

// triesPerKind is the 5 of Eq. 30.
const triesPerKind = 5

// move is what made a neighbour: an order and its new site, or an operation and its new mode.
type move struct {
	structure
	what, to int32
}

// neighbour is one try: at first only its structure and kind, then the plan that came of it.
type neighbour struct {
	move
	kind int
	*genetic.Member
}

// tries lists the neighbours to make in some structures (Eq. 30-31).
func (n *network) tries(in ...structure) []neighbour {
	var list []neighbour
	for _, s := range in {
		for i, k := range n.kinds {
			choices := len(k.ops)
			if s == otherUnit {
				choices = len(k.movable)
			}
			for range min(triesPerKind, choices) {
				list = append(list, neighbour{move: move{structure: s}, kind: i})
			}
		}
	}
	return list
}

// around makes and scores the neighbours of a member in some structures. It returns none if the run was interrupted.
func (n *network) around(m *genetic.Member, in ...structure) []neighbour {
	list := n.tries(in...)
	whole := n.Breed(len(list), func(t *search.Thread, i int) {
		b := &list[i]
		b.Member = m.Clone()
		switch b.structure {
		case otherUnit:
			n.changeUnit(t, b)
		case otherPlace:
			n.changePlace(t, b)
		default:
			n.changeMachine(t, b)
		}
		n.Evaluate(t, b.Member)
	})
	if !whole {
		return nil
	}
	return list
}

// changeUnit moves an order to random machines of another unit.
func (n *network) changeUnit(t *search.Thread, b *neighbour) {
	movable := n.kinds[b.kind].movable
	b.what = movable[t.IntN(len(movable))]
	units, order := n.units[b.what], &n.Problem.Orders[b.what]
	b.to = units[(n.unitOf(b.Member, b.what)+1+t.IntN(len(units)-1))%len(units)]
	for op := order.First; op < order.End; op++ {
		b.Modes[op] = genetic.At(n.Problem, op, b.to).Draw(t.Rand)
	}
}

// changePlace moves a gene of the sequence to the place of another of its kind.
func (n *network) changePlace(t *search.Thread, b *neighbour) {
	low, high := genetic.Two(t.Rand, len(n.kinds[b.kind].ops))
	var places [2]int
	seen := 0
	for place, order := range b.Sequence {
		if n.kindOf[order] != b.kind {
			continue
		}
		if seen == low {
			places[0] = place
		}
		if seen == high {
			places[1] = place
			break
		}
		seen++
	}
	first := t.IntN(2)
	genetic.Move(b.Sequence, places[first], places[1-first])
}

// changeMachine moves an operation to another machine of its unit.
func (n *network) changeMachine(t *search.Thread, b *neighbour) {
	p, ops := n.Problem, n.kinds[b.kind].ops
	b.what = ops[t.IntN(len(ops))]
	op := &p.Ops[b.what]
	modes := genetic.All(op)
	if n.units[op.Order][0] != engine.None {
		modes = genetic.At(p, b.what, b.Site(p, b.what))
	}
	b.to = modes.DrawOther(t.Rand, b.Modes[b.what])
	b.Modes[b.what] = b.to
}

// descend is the search of eda-vns, which the paper only cites. From a random member of the archive it tries
// I, II and III in turn, and goes back to I with each neighbour that dominates. It ends when none of the three does.
func (n *network) descend(archive *genetic.Archive) {
	current := archive.Draw(n.Threads[0].Rand)
	for s := otherUnit; s < structures; {
		tried := n.around(current, s)
		s++
		for _, b := range tried {
			archive.Add(b.Member)
			if b.Dominates(current) {
				current, s = b.Member, otherUnit
			}
		}
	}
}
