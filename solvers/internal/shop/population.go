package shop

import (
	"cmp"
	"slices"

	"takt/solvers/internal/search"
)

// population holds good solutions that differ from each other, the best first.
type population struct {
	strategy
	start   *solution
	members []*member
	spread  float64 // the mean distance between the first members
}

// evolve searches from a solution until the run is done. Threads exchange solutions only between rounds.
func evolve(r *search.Run, climbers []*climber, start *solution) {
	p, iterations := population{start: start}, 0
	for _, p.strategy = range climbers[0].stages(r.Budget(), len(r.Threads)) {
		p.members = p.members[:min(len(p.members), p.size)]
		iterations = p.live(r, climbers, iterations)
	}
}

// live makes the rounds of the population's strategy from an iteration on, and returns the iteration reached.
func (p *population) live(r *search.Run, climbers []*climber, iterations int) int {
	m, children := climbers[0].model, make([]*member, len(r.Threads))
	at := func(round int) float64 { return p.from + (p.to-p.from)*(float64(round)/float64(p.rounds)) }
	for round := 0; round < p.rounds && !r.Done(iterations); round++ {
		s := stint{at(round), at(round + 1)}
		last := round == p.rounds-1 && p.to == 1 // its children have no use but what they offer
		r.Each(func(t *search.Thread) {
			if child := p.breed(climbers[t.ID], s); !last {
				children[t.ID] = m.newMember(child)
			}
		})
		for i, c := range climbers {
			iterations = max(iterations, c.iterations)
			if !last {
				p.admit(children[i], 1-s.to)
			}
		}
	}
	return iterations
}

// conceive returns a solution to search from, its parent, how to anneal it, and for what share of its stint.
func (p *population) conceive(c *climber, s stint) (child, parent *solution, course course, share float64) {
	d, full := &c.sweeper.wyrand, len(p.members) >= p.size
	parent, course, share = p.start, p.course, p.annealing
	first := s.from == 0 && c.thread.ID == 0 // one search always goes on from the start as it is
	switch {
	case p.fresh > 0 && !first && (!full || d.chance(p.fresh)):
		child = c.afresh(parent)
	case full:
		i, k := d.below(len(p.members)), d.below(len(p.members)-1)
		if k >= i {
			k++
		}
		parent, course.hot = p.members[min(i, k)].solution, p.reheat // the better of the two
		if d.chance(p.shake) {
			child = c.shake(parent)
		} else {
			child = c.relink(parent, p.members[max(i, k)].solution, d)
		}
		if d.chance(p.searchOnly) {
			share = 0
		}
	case p.searchOnly == 1 && !first:
		child = c.scramble(parent, d)
	default:
		child = parent.clone()
		if c.move > 0 && c.thread.ID%2 == 1 {
			course.hot = max(p.reheat, course.cold) // stays nearer to the baseline
		}
	}
	return child, parent, course, share
}

// breed returns a new solution after a stint of local search. It does not change the population.
func (p *population) breed(c *climber, s stint) *solution {
	child, parent, course, share := p.conceive(c, s)
	middle := s.from + share*(s.to-s.from)
	if share > 0 && !c.anneal(child, stint{s.from, middle}, course) {
		child.set(parent)
		c.anneal(child, stint{s.from, middle}, course)
	}
	if share < 1 {
		c.search(child, stint{middle, s.to})
	}
	return child
}

// elbowRoom is the least distance between members at the outset, as a share of their mean distance.
const elbowRoom = 0.3

// admit adds a member, and drops one if there are too many: the worse of the closest two if they are too close,
// or else the worst. What is too close shrinks with the share of the budget that is left.
func (p *population) admit(child *member, left float64) {
	for _, other := range p.members {
		d := child.distance(other)
		child.distances[other], other.distances[child] = d, d
	}
	at, _ := slices.BinarySearchFunc(p.members, child, func(a, b *member) int { return cmp.Compare(a.cost, b.cost) })
	p.members = slices.Insert(p.members, at, child)
	if len(p.members) < p.size {
		return
	}
	drop, apart, sum := len(p.members)-1, int(p.spread*elbowRoom*left)+1, 0
	for i, a := range p.members {
		for _, b := range p.members[:i] {
			d := a.distances[b]
			sum += d
			if d < apart {
				drop, apart = i, d
			}
		}
	}
	if len(p.members) == p.size {
		p.spread = float64(2*sum) / float64(p.size*(p.size-1))
		return
	}
	for _, other := range p.members {
		delete(other.distances, p.members[drop])
	}
	p.members = slices.Delete(p.members, drop, drop+1)
}
