package negotiate

import (
	"cmp"
	"slices"
)

// Where orders fill nearly all the time up to the least makespan, and so do machines, each operation has almost one
// place only, and a grid is too coarse to find it. A settler finds it by the alternating direction method of multipliers:
// the orders and the machines each move the operations as little as their own rule needs, and remember where they disagree.

// settler holds the middles of all operations, in milliseconds.
type settler struct {
	*packer
	orders, queues     [][]int32
	lengths            []float64
	byOrder, byMachine []float64 // as each side last placed them
	grudge             []float64 // the sum of their differences
	asked              []float64
	blocks             []block
}

// block is a run of operations with no gap between them: the sum of their shifts, and their number.
type block struct{ sum, count float64 }

const (
	settleRounds = 40   // between two packings
	settleTries  = 2    // packings with no gain, after which it gives up
	grudgeFading = 0.05 // in each round
)

// newSettler returns nil unless each operation has one machine and needs nothing else.
func newSettler(p *packer) *settler {
	n := len(p.Ops)
	s := &settler{
		packer: p, queues: make([][]int32, len(p.sizes)), lengths: make([]float64, n),
		byOrder: make([]float64, n), byMachine: make([]float64, n), grudge: make([]float64, n), asked: make([]float64, n),
	}
	for _, o := range p.Orders {
		var route []int32
		whole := 1.0
		for op := o.First; op < o.End; op++ {
			w := p.way(op)
			if len(p.ways[op]) > 1 || len(w.resources) > 1 || p.sizes[w.resources[0]] > 1 {
				return nil
			}
			route, s.queues[w.resources[0]], s.lengths[op] = append(route, op), append(s.queues[w.resources[0]], op), float64(w.length)
			s.byOrder[op], whole = whole+s.lengths[op]/2, whole+s.lengths[op]
		}
		for _, op := range route {
			s.byOrder[op] *= float64(p.least) / whole
		}
		s.orders = append(s.orders, route)
	}
	return s
}

// round lets the machines and then the orders have their say.
func (s *settler) round() {
	for op := range s.asked {
		s.asked[op] = s.byOrder[op] + s.grudge[op]
	}
	for _, queue := range s.queues {
		slices.SortFunc(queue, func(a, b int32) int { return cmp.Compare(s.asked[a], s.asked[b]) })
		s.spread(queue, s.byMachine)
	}
	for op := range s.asked {
		s.asked[op] = s.byMachine[op] - s.grudge[op]
	}
	for _, route := range s.orders {
		s.spread(route, s.byOrder)
	}
	for op := range s.grudge {
		s.grudge[op] = (1-grudgeFading)*s.grudge[op] + s.byOrder[op] - s.byMachine[op]
	}
}

// spread puts some operations one after the other within the least makespan, as near as can be to what is asked.
// It pools neighbours that would overlap, as in isotonic regression.
func (s *settler) spread(chain []int32, middles []float64) {
	blocks, work := s.blocks[:0], 0.0
	for _, op := range chain {
		b := block{s.asked[op] - work - s.lengths[op]/2, 1}
		for n := len(blocks) - 1; n >= 0 && blocks[n].sum*b.count > b.sum*blocks[n].count; n-- {
			b, blocks = block{b.sum + blocks[n].sum, b.count + blocks[n].count}, blocks[:n]
		}
		blocks, work = append(blocks, b), work+s.lengths[op]
	}
	slack, before := float64(s.least)-work, 0.0
	for _, b := range blocks {
		shift := min(max(b.sum/b.count, 0), slack)
		for _, op := range chain[:int(b.count)] {
			middles[op], before = shift+before+s.lengths[op]/2, before+s.lengths[op]
		}
		chain = chain[int(b.count):]
	}
	s.blocks = blocks
}
