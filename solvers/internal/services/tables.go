package services

import (
	"math/rand/v2"
	"slices"

	"takt/solvers/internal/genetic"
)

// tables are the three probability tables of §4.2. Eq. 20, 24 and 29 are running sums, so we draw by roulette.
type tables struct {
	*network
	// unit is PMA: by order and unit.
	unit [][]float64
	// position is PMS: by order and band of its kind's sequence. A band is a single
	// position, except in sequences so long that the table would not fit the memory.
	position [][]float64
	// machine is PMM: by operation and mode. It sums to 1 within each unit.
	machine [][]float64
}

const (
	// maxBands bounds the columns of the position table.
	maxBands = 256
	// leastChance keeps chances from fading into denormal numbers, which are slow, and then to nothing.
	leastChance = 1e-30
)

func (k *kind) bands() int { return min(len(k.ops), maxBands) }

// band returns the band of a position in the kind's sequence.
func (k *kind) band(position int) int { return position * k.bands() / len(k.ops) }

// newTables returns the uniform tables of Eq. 17, 21 and 25.
func newTables(n *network) *tables {
	p := n.Problem
	t := &tables{network: n, machine: make([][]float64, len(p.Ops))}
	for i, order := range p.Orders {
		k := &n.kinds[n.kindOf[i]]
		t.unit = append(t.unit, slices.Repeat([]float64{1 / float64(len(n.units[i]))}, len(n.units[i])))
		t.position = append(t.position, slices.Repeat([]float64{1 / float64(k.bands())}, k.bands()))
		for op := order.First; op < order.End; op++ {
			t.machine[op] = make([]float64, len(p.Ops[op].Modes))
			for _, site := range n.units[i] {
				modes := genetic.At(p, op, site)
				for mode := modes.First; mode < modes.End; mode++ {
					t.machine[op][mode] = 1 / float64(modes.End-modes.First)
				}
			}
		}
	}
	return t
}

// learn moves the tables towards some members, at the rates alpha, beta and gamma.
func (t *tables) learn(members []*genetic.Member, alpha, beta, gamma float64) {
	t.learnPositions(members, beta)
	var chosen []int // by member: its unit for the order
	for order := range int32(len(t.unit)) {
		if t.Interrupted() {
			return
		}
		chosen = chosen[:0]
		fade(t.unit[order], alpha)
		for _, m := range members { // Eq. 18
			unit := t.unitOf(m, order)
			chosen = append(chosen, unit)
			if unit >= 0 {
				t.unit[order][unit] += alpha / float64(len(members))
			}
		}
		for unit := range t.unit[order] {
			t.learnMachines(order, unit, members, chosen, gamma)
		}
	}
}

// learnPositions is Eq. 22. A member's sequence may mix the kinds.
func (t *tables) learnPositions(members []*genetic.Member, beta float64) {
	for _, row := range t.position {
		fade(row, beta)
	}
	next := make([]int, len(t.kinds))
	for _, m := range members {
		clear(next)
		for _, i := range m.Sequence {
			k, order := t.kindOf[i], &t.Problem.Orders[i]
			t.position[i][t.kinds[k].band(next[k])] += beta / float64(len(members)*int(order.End-order.First))
			next[k]++
		}
	}
}

// learnMachines is Eq. 26. Eq. 27 is garbled in print; we take, among the members that
// chose this unit for the order, the share that chose each machine. With none, nothing changes.
func (t *tables) learnMachines(order int32, unit int, members []*genetic.Member, chosen []int, gamma float64) {
	voters := 0
	for _, u := range chosen {
		if u == unit {
			voters++
		}
	}
	if voters == 0 {
		return
	}
	for op := t.Problem.Orders[order].First; op < t.Problem.Orders[order].End; op++ {
		modes := genetic.At(t.Problem, op, t.units[order][unit])
		fade(t.machine[op][modes.First:modes.End], gamma)
		for i, m := range members {
			if mode := m.Modes[op]; chosen[i] == unit && modes.First <= mode && mode < modes.End {
				t.machine[op][mode] += gamma / float64(voters)
			}
		}
	}
}

func fade(chances []float64, rate float64) {
	for i := range chances {
		chances[i] = max(chances[i]*(1-rate), leastChance)
	}
}

// drawSequence is Alg. 1, for each kind in turn. In print it can leave a gene unplaced, so we draw among the free positions only.
func (t *tables) drawSequence(r *rand.Rand, sequence []int32) {
	// A gap is what is left of a band: the positions from next up to end.
	type gap struct{ band, next, end int }
	gaps, weights := make([]gap, 0, maxBands), make([]float64, 0, maxBands)
	for i := range t.kinds {
		k := &t.kinds[i]
		for position := range k.ops {
			if band := k.band(position); band == len(gaps) {
				gaps = append(gaps, gap{band, position, position})
			}
			gaps[len(gaps)-1].end++
		}
		for _, order := range k.orders {
			weights = weights[:0]
			for _, g := range gaps {
				weights = append(weights, t.position[order][g.band])
			}
			for range t.Problem.Orders[order].End - t.Problem.Orders[order].First {
				at, last := genetic.Roulette(r, weights), len(gaps)-1
				sequence[gaps[at].next] = order
				gaps[at].next++
				if gaps[at].next == gaps[at].end {
					gaps[at], weights[at] = gaps[last], weights[last]
					gaps, weights = gaps[:last], weights[:last]
				}
			}
		}
		sequence = sequence[len(k.ops):]
	}
}

// drawMode is Alg. 2, for one operation and the modes of its unit.
func (t *tables) drawMode(r *rand.Rand, op int32, modes genetic.Range) int32 {
	return modes.First + int32(genetic.Roulette(r, t.machine[op][modes.First:modes.End]))
}
