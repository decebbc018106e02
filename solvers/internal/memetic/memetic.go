// Package memetic keeps a population of plans, breeds them, and has a local search improve each child.
//
// A small plan soon settles which orders give way, and single moves seldom change that. A child takes the starts of some
// orders from one parent and the rest from another, and its operations are placed in that order, each in its earliest gap.
// Members must keep a distance from each other that shrinks to nothing as the budget runs out (Constantino and Segura, 2022).
package memetic

import (
	"cmp"
	"math"
	"slices"

	"takt/internal/core/engine"
	"takt/solvers/internal/search"
)

// Member is a plan with its times.
type Member struct {
	Plan   *engine.Plan
	Starts []float32 // by operation, from the problem's Now
	Score  engine.Score
}

// Grower is one thread's local search. It improves a new member's plan, offers it, and fills in the rest.
// It returns the iterations that it took.
type Grower func(*Member) (iterations int)

// Evaluate has a thread time and offer the member's plan, and fills in the rest.
func (m *Member) Evaluate(t *search.Thread, now engine.Time) {
	m.Score = t.Evaluate(m.Plan)
	for op := range int32(len(m.Starts)) {
		if t.Timer.Placed(op) {
			m.Starts[op] = float32(t.Timer.Slot(op).Start - now)
		}
	}
}

const (
	sizing   = 0.5 // the members are so many times the root of the children that the budget allows
	distance = 0.5 // that members keep at first, as a share of that between the founders
	mutation = 0.3 // the share of children in which an order is shifted
	kickSpan = 0.2 // about how far, as a share of the plan's length
	blend    = 0.3 // the share of children that are a mean of their parents
	cutting  = 0.3 // and of those that take a stretch of time from the other parent
)

// Limits on the members of a population.
const fewest, most = 4, 120

// Improve searches from r.Start until the run is done. It takes a grower for each thread.
func Improve(r *search.Run, growers []Grower) {
	breeders := make([]*breeder, len(r.Threads))
	for i, t := range r.Threads {
		breeders[i] = &breeder{Thread: t, run: r, grower: growers[i], keys: make([]float32, len(r.Problem.Ops))}
	}
	iterations := 0
	breed := func(n int, child func(*breeder, int) *Member) []*Member {
		children := make([]*Member, (n+len(breeders)-1)/len(breeders)*len(breeders))
		r.Map(len(children), func(t *search.Thread, i int) {
			if b := breeders[t.ID]; !t.Done(r, b.iterations) {
				children[i] = child(b, i)
			}
		})
		for _, b := range breeders {
			iterations = max(iterations, b.iterations)
		}
		return slices.DeleteFunc(children, func(m *Member) bool { return m == nil })
	}
	members := breed(1, func(b *breeder, _ int) *Member { return b.grow(r.Start.Clone()) })
	founder := func(b *breeder, _ int) *Member { return b.stranger(members[0]) }
	size := fewest
	for len(members) < size && !r.Done(iterations) { // the pace so far tells how many children the budget allows
		members = append(members, breed(min(size-len(members), len(members)), founder)...)
		size = min(max(int(sizing*math.Sqrt(float64(len(members))/r.Spent(iterations))), fewest), most)
	}
	spacing := distance * meanDistance(members)
	for !r.Done(iterations) {
		children := breed(size, func(b *breeder, _ int) *Member { return b.child(b.pick(members), b.pick(members)) })
		members = survivors(append(children, members...), size, spacing*max(1-r.Spent(iterations)/0.95, 0))
	}
}

// apart returns the mean difference between the starts of two members.
func apart(a, b *Member) float64 {
	sum := 0.0
	for op, start := range a.Starts {
		sum += math.Abs(float64(start - b.Starts[op]))
	}
	return sum / float64(len(a.Starts))
}

func meanDistance(members []*Member) (mean float64) {
	for i := 1; i < len(members); i++ {
		mean += apart(members[i-1], members[i]) / float64(len(members)-1)
	}
	return mean
}

func byScore(a, b *Member) int { return a.Score.Compare(&b.Score) }

// survivors takes the best candidates that are more than a distance from all that it has taken.
// If those are too few, it fills up with the ones that are furthest away.
func survivors(candidates []*Member, size int, spacing float64) (kept []*Member) {
	slices.SortStableFunc(candidates, byScore)
	type rejected struct {
		*Member
		distance float64
	}
	var near []rejected
	for _, c := range candidates {
		if len(kept) == size {
			break
		}
		if i := slices.IndexFunc(kept, func(k *Member) bool { return apart(c, k) <= spacing }); i < 0 {
			kept = append(kept, c)
		} else {
			near = append(near, rejected{c, apart(c, kept[i])})
		}
	}
	slices.SortStableFunc(near, func(a, b rejected) int { return cmp.Compare(b.distance, a.distance) })
	for _, c := range near[:min(size-len(kept), len(near))] {
		kept = append(kept, c.Member)
	}
	return kept
}

// breeder makes one thread's children.
type breeder struct {
	*search.Thread
	run        *search.Run
	grower     Grower
	iterations int
	keys       []float32 // by operation: the child places them in this order
}

// pick returns the better of two members.
func (b *breeder) pick(members []*Member) *Member {
	x, y := members[b.IntN(len(members))], members[b.IntN(len(members))]
	if byScore(y, x) < 0 {
		return y
	}
	return x
}

// stranger returns a new member that has little in common with another.
func (b *breeder) stranger(from *Member) *Member {
	plan := from.Plan.Clone()
	copy(b.keys, from.Starts)
	for order := range b.run.Problem.Orders {
		b.shift(plan, order, slices.Max(from.Starts))
	}
	return b.grow(b.sorted(plan))
}

// child mixes two parents: order by order, or by a weighted mean of their starts, or with one stretch of time in the order of the other.
func (b *breeder) child(mother, father *Member) *Member {
	plan, p := mother.Plan.Clone(), b.run.Problem
	span, way, share := slices.Max(mother.Starts), b.Float64(), 0.2+0.6*b.Float32()
	from, to := span*(1.4*b.Float32()-0.7), span*(0.3+b.Float32())
	for i := range p.Orders {
		fathers := b.Float32() < share
		for op := p.Orders[i].First; op < p.Orders[i].End; op++ {
			hers, his := mother.Starts[op], father.Starts[op]
			switch {
			case way < cutting:
				if fathers = from < hers && hers < to; fathers {
					hers = from + (to-from)*his/(span+1)
				}
			case way < cutting+blend:
				hers += share * (his - hers)
			case fathers:
				hers = his
			}
			if b.keys[op] = hers; fathers {
				plan.Choices[op] = father.Plan.Choices[op]
			}
		}
	}
	for twins := mother == father; twins || b.Float64() < mutation; twins = false {
		b.shift(plan, b.IntN(len(p.Orders)), span)
	}
	return b.grow(b.sorted(plan))
}

// shift gives an order an earlier or a later turn on all its machines, and leaves some of those open.
func (b *breeder) shift(plan *engine.Plan, order int, span float32) {
	o, by := &b.run.Problem.Orders[order], span*float32(kickSpan*b.NormFloat64())
	for op := o.First; op < o.End; op++ {
		if b.keys[op] += by; b.IntN(2) == 0 {
			plan.Choices[op] = engine.EarliestFit
		}
	}
}

// sorted puts a plan in the order of the keys, and lets all of it take gaps.
func (b *breeder) sorted(plan *engine.Plan) *engine.Plan {
	slices.SortFunc(plan.Seq, func(x, y int32) int {
		if b.keys[x] < b.keys[y] || b.keys[x] == b.keys[y] && x < y {
			return -1
		}
		return 1
	})
	for op := range plan.Choices {
		plan.Choices[op].Insert = true
	}
	return plan
}

func (b *breeder) grow(plan *engine.Plan) *Member {
	m := &Member{Plan: plan, Starts: make([]float32, len(plan.Seq))}
	b.iterations += b.grower(m)
	return m
}
