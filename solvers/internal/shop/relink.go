package shop

// relink returns a solution halfway between two others. Its cost is yet to be found.
//
// Each operation starts midway between its two starts, so what comes first in both solutions comes first in this one.
// Each takes its machine and worker from one of the two; where routes tie an order's machines together, the order does.
func (m *model) relink(a, b *solution, d *wyrand) *solution {
	child := a.clone()
	for i := range m.Orders {
		o, side := &m.Orders[i], d.below(2)
		for op := o.First; op < o.End; op++ {
			child.starts[op] = (a.starts[op] + b.starts[op]) / 2
			if !m.routed {
				side = d.below(2)
			}
			if side == 1 {
				child.choices[op] = b.choices[op]
			}
		}
	}
	child.sort()
	return child
}

// member is a solution of the population.
type member struct {
	*solution
	queues [][]int32 // by machine
	place  []int32   // by operation: its index in seq

	distances map[*member]int // to the others
}

func (m *model) newMember(s *solution) *member {
	a := &member{solution: s, queues: make([][]int32, len(m.stations)), place: make([]int32, len(s.seq)), distances: map[*member]int{}}
	for i, op := range s.seq {
		machine := m.options[op].modes[s.choices[op].mode].machine
		a.queues[machine] = append(a.queues[machine], op)
		a.place[op] = int32(i)
	}
	return a
}

// distance counts the operations that two members run in different ways, and the pairs of near neighbours
// in a queue that they run in different order.
func (a *member) distance(b *member) (d int) {
	const near = 8
	for _, queue := range a.queues {
		for i, op := range queue {
			if a.choices[op].mode != b.choices[op].mode {
				d += 2
				continue
			}
			for _, later := range queue[i+1 : min(i+1+near, len(queue))] {
				if b.place[later] < b.place[op] && a.choices[later].mode == b.choices[later].mode {
					d++
				}
			}
		}
	}
	return d
}
