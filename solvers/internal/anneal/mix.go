package anneal

import (
	"math/rand/v2"

	"takt/internal/core/engine"
)

// mix draws kinds of move, the more often the more gains they have lately made for their work.
type mix struct {
	kinds       []int     // indexes of moves that suit the problem
	gains, work []float64 // by index of moves; work is in steps timed
	table       []uint8   // kinds, each as often as its share
	draws       int
}

const (
	mixPeriod  = 1024 // draws between two reviews
	mixTable   = 256
	equalShare = 0.15 // of the draws, shared out evenly
	mixMemory  = 0.9  // the weight of earlier periods
)

func newMix(p *engine.Problem) mix {
	m := mix{gains: make([]float64, len(moves)), work: make([]float64, len(moves))}
	for kind, move := range moves {
		if move.suits == nil || move.suits(p) {
			m.kinds = append(m.kinds, kind)
		}
	}
	return m
}

func (m *mix) draw(r *rand.Rand) int {
	if m.draws%mixPeriod == 0 {
		m.review()
	}
	m.draws++
	return int(m.table[r.IntN(len(m.table))])
}

func (m *mix) record(kind, work int, gained bool) {
	m.work[kind] += float64(work)
	if gained {
		m.gains[kind]++
	}
}

// review shares part of the draws out evenly, since a rare gain can be a large one, and the rest by merit.
func (m *mix) review() {
	merit := func(kind int) float64 { return (m.gains[kind] + 0.1) / (m.work[kind] + 1000) }
	total := 0.0
	for _, kind := range m.kinds {
		total += merit(kind)
	}
	m.table = m.table[:0]
	for _, kind := range m.kinds {
		share := equalShare/float64(len(m.kinds)) + (1-equalShare)*merit(kind)/total
		for range int(share*mixTable) + 1 {
			m.table = append(m.table, uint8(kind))
		}
		m.gains[kind] *= mixMemory
		m.work[kind] *= mixMemory
	}
}
