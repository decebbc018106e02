package workers

import (
	"math/rand/v2"
	"slices"

	"takt/internal/core/engine"
	"takt/solvers/internal/genetic"
	"takt/solvers/internal/search"
)

// fly is a mayfly, or a member of a rival: one plan in the three layers of §3.3, with its place in the space
// of keys. Machines and workers are stored by operation, so an operation keeps them wherever the keys move it (§3.5).
type fly struct {
	genetic.Member
	workers []int32   // by operation; Any on a machine without a crew
	keys    []float32 // the same number for each order
	speed   []float32
	stale   bool // the keys do not give the sequence yet; most children die before they need them
	own     spot // a male mayfly's pbest
}

// set makes f a copy of from, with no best of its own.
func (f *fly) set(from *fly) {
	f.Set(&from.Member)
	f.own.keys = f.own.keys[:0]
	f.stale = from.stale
	f.workers = append(f.workers[:0], from.workers...)
	f.keys = append(f.keys[:0], from.keys...)
	f.speed = append(f.speed[:0], from.speed...)
}

func (f *fly) better(other *fly) bool { return f.Score.Better(&other.Score) }

// follow gives each operation, with some chance, the machine and worker that it has in another fly.
func (f *fly) follow(r *rand.Rand, other *fly, chance float64) {
	for op, mode := range other.Modes {
		if worker := other.workers[op]; (mode != f.Modes[op] || worker != f.workers[op]) && r.Float64() < chance {
			f.Modes[op], f.workers[op] = mode, worker
		}
	}
}

// shop is what the five methods share.
type shop struct {
	*genetic.Search
	width   int  // keys of each order
	active  bool // decode with active windows
	scratch []scratch
}

// scratch is a thread's memory for decoding.
type scratch struct {
	ranking
	left []int32 // by order: its operations that are not yet in the sequence
	load []load  // by machine
}

func newShop(r *search.Run) *shop {
	p := r.Problem
	s := &shop{Search: genetic.NewSearch(r), width: longestOrder(p)}
	s.active = s.On("active")
	for range r.Threads {
		s.scratch = append(s.scratch, scratch{left: make([]int32, len(p.Orders)), load: make([]load, len(p.Machines))})
	}
	return s
}

func longestOrder(p *engine.Problem) int {
	longest := 0
	for _, order := range p.Orders {
		longest = max(longest, int(order.End-order.First))
	}
	return longest
}

// populate returns n scored flies, best first, or nil if the run was interrupted. Keys
// and speeds are random (Eq. 9); the rule for each says how it gets its machines and workers.
func (s *shop) populate(n int, ruleOf func(i int) rule) []*fly {
	p, keys := s.Problem, len(s.Problem.Orders)*s.width
	flies := genetic.Collect(s.Search, n, func(t *search.Thread, i int) *fly {
		f := &fly{Member: *genetic.Listed(p), workers: slices.Repeat([]int32{engine.Any}, len(p.Ops))}
		f.keys, f.speed = make([]float32, keys), make([]float32, keys)
		for k := range keys {
			f.keys[k], f.speed[k] = t.Float32(), maxSpeed*jitter(t.Rand)
		}
		s.readKeys(t, f)
		ruleOf(i)(s, t, f)
		s.decode(t, f)
		return f
	})
	rank(flies)
	return flies
}

// blanks returns n flies to be set later.
func blanks(n int) []*fly {
	flies := make([]*fly, n)
	for i := range flies {
		flies[i] = &fly{}
	}
	return flies
}

// rank sorts flies, best first. Of two that tie, the earlier stays ahead.
func rank(flies []*fly) {
	slices.SortStableFunc(flies, func(a, b *fly) int { return a.Score.Compare(&b.Score) })
}

// survive leaves the best of children and parents in parents, best first, and the others in children.
func survive(parents, children []*fly) {
	all := slices.Concat(children, parents)
	rank(all)
	copy(parents, all)
	copy(children, all[len(parents):])
}

// crew returns the workers who can attend an operation on its machine, the most efficient first.
func (s *shop) crew(f *fly, op int32) []engine.Skill {
	return s.Problem.Machines[f.Machine(s.Problem, op)].Crew
}

// staff gives an operation the most efficient worker, if its own cannot attend its machine (§3.6).
func (s *shop) staff(f *fly, op int32) {
	switch crew := s.crew(f, op); {
	case len(crew) == 0:
		f.workers[op] = engine.Any
	case !slices.ContainsFunc(crew, func(skill engine.Skill) bool { return skill.Worker == f.workers[op] }):
		f.workers[op] = crew[0].Worker
	}
}

// redraw gives an operation a random machine and worker.
func (s *shop) redraw(t *search.Thread, f *fly, op int32) {
	f.Modes[op], f.workers[op] = genetic.All(&s.Problem.Ops[op]).Draw(t.Rand), engine.Any
	if crew := s.crew(f, op); len(crew) > 0 {
		f.workers[op] = crew[t.IntN(len(crew))].Worker
	}
}

// redrawOne is the random step of the rivals in the layers that have no keys.
func (s *shop) redrawOne(t *search.Thread, f *fly) { s.redraw(t, f, t.Int32N(int32(len(f.Modes)))) }
