package genetic

import (
	"math/rand/v2"
	"slices"

	"takt/internal/core/engine"
	"takt/solvers/internal/search"
)

// Mask returns n tosses of a coin.
func Mask(r *rand.Rand, n int) []bool {
	mask, bits := make([]bool, n), uint64(0)
	for i := range mask {
		if i%64 == 0 {
			bits = r.Uint64()
		}
		mask[i], bits = bits&1 == 1, bits>>1
	}
	return mask
}

// ipox crosses two sequences into child. The orders for which set says kept stay where
// they are in a, and the others fill the gaps in the order that they have in b.
func ipox(child, a, b []int32, set []bool, kept bool) {
	next := 0
	for i, order := range a {
		if set[order] != kept {
			for set[b[next]] == kept {
				next++
			}
			order = b[next]
			next++
		}
		child[i] = order
	}
}

// Exchange swaps the genes of a and b under a mask. The papers call it uniform crossover, MPX and IMPX.
func Exchange[T any](a, b []T, mask []bool) {
	for i, swap := range mask {
		if swap {
			a[i], b[i] = b[i], a[i]
		}
	}
}

// Cross turns copies of two parents into their children: IPOX on the sequences, and a random exchange of machines.
func Cross(r *rand.Rand, p *engine.Problem, son, daughter, father, mother *Genes) {
	set := Mask(r, len(p.Orders))
	ipox(son.Sequence, father.Sequence, mother.Sequence, set, true)
	ipox(daughter.Sequence, mother.Sequence, father.Sequence, set, false)
	Exchange(son.Modes, daughter.Modes, Mask(r, len(p.Ops)))
}

// Two returns two different places below n, the lower first. If there is only one, it returns that twice.
func Two(r *rand.Rand, n int) (low, high int) {
	if n < 2 {
		return 0, 0
	}
	a := r.IntN(n)
	b := (a + 1 + r.IntN(n-1)) % n
	return min(a, b), max(a, b)
}

// Move takes the gene at one place out and puts it in at another.
func Move(genes []int32, from, to int) {
	gene := genes[from]
	if from < to {
		copy(genes[from:], genes[from+1:to+1])
	} else {
		copy(genes[to+1:], genes[to:from])
	}
	genes[to] = gene
}

// Reverse turns a random segment round.
func Reverse(r *rand.Rand, genes []int32) {
	low, high := Two(r, len(genes))
	slices.Reverse(genes[low : high+1])
}

// Shuffle puts genes in a random order.
func Shuffle(r *rand.Rand, genes []int32) {
	r.Shuffle(len(genes), func(a, b int) { genes[a], genes[b] = genes[b], genes[a] })
}

// mutate is the mutation of the windows paper (§3.5): one gene of the sequence moves forward, and
// one operation goes to another machine, to the one with the best grade, or to the cheapest.
func mutate(r *rand.Rand, p *engine.Problem, g *Genes) {
	to, from := Two(r, len(g.Sequence))
	Move(g.Sequence, from, to)
	switch op := r.Int32N(int32(len(g.Modes))); r.IntN(3) {
	case 0:
		g.Modes[op] = All(&p.Ops[op]).DrawOther(r, g.Modes[op])
	case 1:
		g.Choose(r, p, op, Grade)
	default:
		g.Choose(r, p, op, Cost)
	}
}

// Offspring breeds as many children as there are parents, who stand best first: by tournament, [Cross] and mutation
// at their rates, and repair. It scores each child. Improve, if not nil, is then called on the same thread, and what
// it returns takes the child's place. The result is nil if the run was interrupted.
func (s *Search) Offspring(parents []*Member, crossover, mutation float64, improve func(*search.Thread, *Member) []*Member) []*Member {
	n := len(parents)
	broods := Collect(s, (n+1)/2, func(t *search.Thread, pair int) (brood []*Member) {
		father := parents[Tournament(t.Rand, n)]
		mother := parents[Tournament(t.Rand, n)]
		children := []*Member{father.Clone(), mother.Clone()}
		if t.Float64() < crossover {
			Cross(t.Rand, s.Problem, &children[0].Genes, &children[1].Genes, &father.Genes, &mother.Genes)
		}
		for _, child := range children[:min(2, n-2*pair)] { // with an odd number, the last pair has one child
			if t.Float64() < mutation {
				mutate(t.Rand, s.Problem, &child.Genes)
			}
			child.Repair(t.Rand, s.Problem)
			s.Evaluate(t, child)
			if improve == nil {
				brood = append(brood, child)
			} else {
				brood = append(brood, improve(t, child)...)
			}
		}
		return brood
	})
	return slices.Concat(broods...)
}
