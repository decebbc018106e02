package negotiate

import (
	"math"
	"math/rand/v2"
	"slices"

	"takt/internal/core/engine"
)

// market holds every order's wish on a grid of time, and what each cell of each resource costs. Wishes may overbook a resource.
type market struct {
	*packer
	random   *rand.Rand
	cell     float64   // in milliseconds
	deadline int       // in cells; every wish ends by then
	lengths  [][]int32 // in cells, as ways
	shortest []int32   // by operation
	starts   []int32   // by operation: the cell of its wish
	books    []book    // by resource

	// The memory of reroute.
	steps       []step
	costs, sums []float32
	before      []float32
	picks       []pick
}

// book is one resource, cell by cell.
type book struct {
	excess []float32 // the operations that it is wished for, less its size
	levied []float32 // what overbooking has added up to
	price  []float32 // for one more operation
}

// step is the range of cells in which an operation may end, and where its picks begin.
type step struct{ from, to, picks int }

// pick is the best end up to some cell, and its way.
type pick struct{ end, way int32 }

// newMarket begins from the packer's last pass.
func newMarket(p *packer, random *rand.Rand, cell float64) *market {
	m := &market{packer: p, random: random, cell: cell, starts: make([]int32, len(p.Ops)), books: make([]book, len(p.sizes))}
	for _, o := range p.Orders {
		end := m.cells(o.Ready)
		for op := o.First; op < o.End; op++ {
			lengths := make([]int32, len(p.ways[op]))
			for k, w := range p.ways[op] {
				lengths[k] = max(m.cells(w.length), 1)
			}
			m.lengths, m.shortest = append(m.lengths, lengths), append(m.shortest, slices.Min(lengths))
			m.starts[op] = max(end, m.cells(p.ends[op]-p.way(op).length))
			end = m.starts[op] + lengths[p.chosen[op]]
		}
		m.deadline = max(m.deadline, int(end))
	}
	for r, size := range p.sizes {
		m.books[r] = book{slices.Repeat([]float32{float32(-size)}, m.deadline), make([]float32, m.deadline), make([]float32, m.deadline+1)}
	}
	for op := range int32(len(p.Ops)) {
		m.wish(op, 1)
	}
	return m
}

func (m *market) cells(t engine.Time) int32 { return int32(max(float64(t), 0)/m.cell + 0.5) }

// crowding is what the operation that overbooks a resource pays beside what is levied. Each further one pays 1 more.
const crowding = 0.3

// wish adds an operation to its resources, or with -1 takes it away.
func (m *market) wish(op int32, by float32) {
	from := m.starts[op]
	to := from + m.lengths[op][m.chosen[op]]
	for _, r := range m.way(op).resources {
		b := &m.books[r]
		excess, levied, price := b.excess[from:to], b.levied[from:to], b.price[from:to]
		for i := range excess {
			excess[i] += by
			price[i] = positive(levied[i] + excess[i] + crowding)
		}
	}
}

// positive is max(x, 0) with no branch, and no care for NaN.
func positive(x float32) float32 {
	bits := math.Float32bits(x)
	return math.Float32frombits(bits &^ uint32(int32(bits)>>31))
}

// levy raises what is levied where a resource is overbooked, and lowers it where it is idle.
func (m *market) levy(rate, fading float32) {
	for _, b := range m.books {
		levied, price := b.levied[:len(b.excess)], b.price[:len(b.excess)]
		for i, excess := range b.excess {
			levied[i] = positive(levied[i]*(1-rate*fading) + rate*excess)
			price[i] = positive(levied[i] + excess + crowding)
		}
	}
}

// reroute gives an order the cheapest wish in which no operation moves by more than so many cells.
// Each operation leans towards early or late by chance, with a price for each cell up to half of tilt.
func (m *market) reroute(o *engine.Order, reach int, tilt float32) {
	earliest, rest := int(m.cells(o.Ready)), 0
	for op := o.First; op < o.End; op++ {
		m.wish(op, -1)
		rest += int(m.shortest[op])
	}
	latest := min(max(m.deadline, earliest+rest), len(m.books[0].excess)) - rest
	last := step{from: earliest, to: earliest}
	m.steps, m.picks, m.costs = m.steps[:0], m.picks[:0], append(m.costs[:0], 0)
	for op := o.First; op < o.End; op++ {
		shortest := int(m.shortest[op])
		latest += shortest
		end := min(int(m.starts[op]+m.lengths[op][m.chosen[op]]), latest)
		s := step{from: max(end-reach, last.from+shortest), picks: len(m.picks)}
		s.to = max(min(end+reach, latest), s.from)
		m.advance(op, last, s, tilt*(m.random.Float32()-0.5))
		m.steps, last = append(m.steps, s), s
	}
	for op, end := o.End-1, last.to; op >= o.First; op-- {
		s := m.steps[op-o.First]
		p := m.picks[s.picks+min(end, s.to)-s.from]
		m.chosen[op], m.starts[op] = p.way, p.end-m.lengths[op][p.way]
		m.wish(op, 1)
		end = int(m.starts[op])
	}
}

// advance turns the least costs of ending the last operation by each cell of its step into those of the next.
func (m *market) advance(op int32, last, s step, tilt float32) {
	width := s.to - s.from + 1
	m.before = append(m.before[:0], m.costs...)
	for cost := m.costs[len(m.costs)-1]; last.from+len(m.before) <= s.to-int(m.shortest[op]); {
		m.before = append(m.before, cost)
	}
	m.costs, m.picks = slices.Grow(m.costs[:0], width)[:width], slices.Grow(m.picks, width)[:s.picks+width]
	costs, picks := m.costs, m.picks[s.picks:]
	for i := range costs {
		costs[i] = math.MaxFloat32
	}
	for k, w := range m.ways[op] {
		length := int(m.lengths[op][k])
		skipped := max(last.from+length-s.from, 0) // ends for which this way would start too soon
		if skipped >= width {
			continue
		}
		start, n := s.from+skipped-length, width-skipped
		prices := m.prices(w.resources, start, start+n+length)
		sum, best, end := tilt*float32(skipped), float32(math.MaxFloat32), int32(0)
		for _, price := range prices[:length] {
			sum += price
		}
		before, leaving, coming := m.before[start-last.from:][:n], prices[:n], prices[length:][:n]
		costs, picks := costs[skipped:][:n], picks[skipped:][:n]
		for i := range before {
			if cost := before[i] + sum; cost < best {
				best, end = cost, int32(start+length+i)
			}
			if best < costs[i] {
				costs[i], picks[i] = best, pick{end, int32(k)}
			}
			sum += coming[i] - leaving[i] + tilt
		}
	}
}

// prices returns what some resources cost together in a range of cells.
func (m *market) prices(resources []int32, from, to int) []float32 {
	prices := m.books[resources[0]].price[from:to]
	if len(resources) == 1 {
		return prices
	}
	m.sums = append(m.sums[:0], prices...)
	for i, price := range m.books[resources[1]].price[from:to] {
		m.sums[i] += price
	}
	return m.sums
}
