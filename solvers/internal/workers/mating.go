package workers

import (
	"slices"

	"takt/internal/core/engine"
	"takt/solvers/internal/genetic"
	"takt/solvers/internal/search"
)

// mate breeds a son and a daughter from the male and the female of one rank (§3.6). Children start at rest.
func (m *mayflies) mate(t *search.Thread, i int) {
	father := m.males[i]
	mother := m.females[i]
	son := m.sons[i]
	daughter := m.daughters[i]
	son.set(father)
	daughter.set(mother)
	cross, finish := blend, m.finishKeys
	if m.On("operators") {
		cross, finish = m.cross, m.finishLayers
	}
	cross(t, son, daughter, father, mother)
	for _, child := range [...]*fly{son, daughter} {
		clear(child.speed)
		finish(t, child, t.Float64() < m.Params["mutation"])
	}
}

// finishLayers mutates and scores a child of ima, whose keys then lag behind its sequence.
func (m *mayflies) finishLayers(t *search.Thread, child *fly, mutates bool) {
	if mutates {
		m.mutate(t, child)
	}
	m.decode(t, child)
	child.stale = true
}

// finishKeys mutates and scores a child of ma.
func (m *mayflies) finishKeys(t *search.Thread, child *fly, mutates bool) {
	if mutates {
		m.mutateKeys(t, child)
	}
	m.decodeKeys(t, child)
}

// blend is the original crossover, which the paper only cites: each child's keys are a weighted mean of its
// parents', and each of its operations takes the other parent's machine and worker with that weight as its chance.
func blend(t *search.Thread, son, daughter, father, mother *fly) {
	share := t.Float32()
	for k := range son.keys {
		step := share * (mother.keys[k] - father.keys[k])
		son.keys[k], daughter.keys[k] = clamp(son.keys[k]+step, 0, 1), clamp(daughter.keys[k]-step, 0, 1)
	}
	son.follow(t.Rand, mother, float64(share))
	daughter.follow(t.Rand, father, float64(share))
}

// mutateKeys is the rivals' mutation: one key is drawn anew, and so are one operation's machine and worker.
func (s *shop) mutateKeys(t *search.Thread, f *fly) {
	f.keys[t.IntN(len(f.keys))] = t.Float32()
	s.redrawOne(t, f)
}

// cross is IPOX on the sequence and IMPX on the machines, which the paper only cites and we take to be an exchange
// under a random mask. Then two operations of the son each trade workers with one of the daughter's at the same site.
func (m *mayflies) cross(t *search.Thread, son, daughter, father, mother *fly) {
	genetic.Cross(t.Rand, m.Problem, &son.Genes, &daughter.Genes, &father.Genes, &mother.Genes)
	for op, mode := range son.Modes {
		if mode != father.Modes[op] {
			m.staff(son, int32(op))
			m.staff(daughter, int32(op))
		}
	}
	for range 2 {
		m.trade(t, son, daughter)
	}
}

// trade swaps the worker of a random operation in a with that of another at the same site in b.
func (s *shop) trade(t *search.Thread, a, b *fly) {
	p, n := s.Problem, int32(len(a.workers))
	op, from := t.Int32N(n), t.Int32N(n)
	for k := range n {
		if other := (from + k) % n; b.Site(p, other) == a.Site(p, op) && b.workers[other] != a.workers[op] {
			a.workers[op], b.workers[other] = b.workers[other], a.workers[op]
			s.staff(a, op)
			s.staff(b, other)
			return
		}
	}
}

// mutate reverses a stretch of the sequence, reverses the machines along another, and swaps two workers of a site.
// An operation that is dealt a machine which cannot do it takes its fastest.
func (m *mayflies) mutate(t *search.Thread, f *fly) {
	p := m.Problem
	genetic.Reverse(t.Rand, f.Sequence)
	low, high := genetic.Two(t.Rand, len(f.Sequence))
	ops := m.Plan(t, &f.Genes).Seq[low : high+1]
	machines := make([]int32, 0, high+1-low)
	for _, op := range slices.Backward(ops) {
		machines = append(machines, f.Machine(p, op))
	}
	for i, op := range ops {
		if mode := p.Ops[op].ModeOn(machines[i]); mode != engine.Any {
			f.Modes[op] = mode
		} else {
			f.Choose(t.Rand, p, op, genetic.Duration)
		}
		m.staff(f, op)
	}
	m.trade(t, f, f)
}
