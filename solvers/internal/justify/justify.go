// Package justify shortens the makespan of projects: work that shares pools of a fixed size, and has no choice of machines.
//
// It is forward-backward improvement (Valls, Ballestín and Quintanilla, 2005). A plan is packed towards its end, the last to end
// first, and then towards its start again, the first to start first. That closes the holes that placing in one direction leaves.
// Its plans are bred in a population. It keeps times of its own, and the engine times every result before it counts.
package justify

import (
	"math"
	"slices"

	"takt/internal/core/engine"
	"takt/solvers/internal/memetic"
	"takt/solvers/internal/network"
	"takt/solvers/internal/search"
	"takt/twin/plant"
)

// known are the rules that hold alike when time runs backwards.
const known = engine.Pools | engine.Buffered | engine.Unlimited | engine.After

// Limits within which enough children can be bred.
const mostOps, mostResources = 2000, 64

// Suits reports whether Improve is the best search for a problem.
func Suits(p *engine.Problem) bool {
	if p.Has&engine.Pools == 0 || p.Has&^known != 0 || !p.Weights.OnlyMakespan() || p.Front || p.Past != nil || p.Baseline != nil {
		return false
	}
	varies := func(pool plant.Pool) bool { return len(pool.Members) > 0 || pool.Calendar != "" || len(pool.Sizes) > 0 }
	return len(p.Ops) <= mostOps && len(p.Plant.Pools)+len(p.Machines) <= mostResources && !slices.ContainsFunc(p.Plant.Pools, varies) &&
		!slices.ContainsFunc(p.Ops, func(op engine.Op) bool { return len(op.Modes) > 1 })
}

// Improve searches from r.Start until the run is done.
func Improve(r *search.Run, n *network.Network) {
	if r.Done(0) {
		return
	}
	growers := make([]memetic.Grower, len(r.Threads))
	for i, t := range r.Threads {
		growers[i] = newJustifier(n, t).grow
	}
	memetic.Improve(r, growers)
}

// activity is an operation as the justifier sees it.
type activity struct {
	length, release engine.Time
	needs           []engine.Requirement // Pool is an index of the profile's resources
	links           [2][]int32           // what it waits for, forwards and backwards
}

// justifier is one thread's local search.
type justifier struct {
	*network.Network
	thread     *search.Thread
	activities []activity
	profile    profile
	ends       []engine.Time // by operation, in the direction of the last pass; unplaced for none
	order      []int32       // of the last pass
	keys       []int64
	least      engine.Time // the best makespan that the engine has seen
}

const (
	forwards, backwards = 0, 1
	unplaced            = -1
)

func newJustifier(n *network.Network, t *search.Thread) *justifier {
	j := &justifier{Network: n, thread: t, activities: make([]activity, len(n.Ops)), ends: make([]engine.Time, len(n.Ops)), least: plant.Never}
	for _, pool := range n.Plant.Pools {
		j.profile.sizes = append(j.profile.sizes, pool.Size)
	}
	resourceOf := map[int32]int32{} // by machine
	for op := range j.activities {
		def := &n.Ops[op]
		a, mode := &j.activities[op], &def.Modes[0]
		a.length, a.release, a.needs = engine.Rounded(mode.RunWork(def)), n.Orders[def.Order].Ready, n.Requirements(def, mode).Run
		if n.Machines[mode.Machine].Unlimited {
			continue
		}
		if _, known := resourceOf[mode.Machine]; !known {
			resourceOf[mode.Machine], j.profile.sizes = int32(len(j.profile.sizes)), append(j.profile.sizes, 1)
		}
		a.needs = append(a.needs, engine.Requirement{Pool: resourceOf[mode.Machine], Amount: 1})
	}
	for _, link := range n.Links {
		from, to := &j.activities[link.From], &j.activities[link.To]
		to.links[forwards], from.links[backwards] = append(to.links[forwards], link.From), append(from.links[backwards], link.To)
	}
	return j
}

// grow is a [memetic.Grower].
func (j *justifier) grow(m *memetic.Member) (iterations int) {
	j.pack(m.Plan.Seq, forwards)
	j.pack(j.lastFirst(m.Plan.Seq), backwards)
	makespan := j.pack(j.lastFirst(m.Plan.Seq), forwards)
	copy(m.Plan.Seq, j.order)
	for op, end := range j.ends {
		m.Starts[op] = float32(end - j.activities[op].length)
	}
	m.Score = engine.Score{Value: float64(makespan)}
	if j.thread.Evaluations++; makespan < j.least {
		j.least = makespan
		j.thread.Evaluate(m.Plan)
	}
	return 1
}

// pack places operations in turn, each at its earliest fit, and returns the last end.
func (j *justifier) pack(seq []int32, direction int) engine.Time {
	j.profile.reset()
	j.order = j.order[:0]
	for op := range j.ends {
		j.ends[op] = unplaced
	}
	for _, op := range seq {
		j.place(op, direction)
	}
	return slices.Max(j.ends)
}

// place places an operation after all that it waits for, unless it has a place, and returns its end.
func (j *justifier) place(op int32, direction int) engine.Time {
	if j.ends[op] != unplaced {
		return j.ends[op]
	}
	a, ready := &j.activities[op], engine.Time(0)
	if direction == forwards {
		ready = max(a.release, 0)
	}
	for _, before := range a.links[direction] {
		ready = max(ready, j.place(before, direction))
	}
	j.ends[op], j.order = j.profile.book(ready, a.length, a.needs)+a.length, append(j.order, op)
	return j.ends[op]
}

// lastFirst writes the operations into seq in falling order of their ends in the last pass.
func (j *justifier) lastFirst(seq []int32) []int32 {
	j.keys = j.keys[:0]
	for i, op := range j.order {
		j.keys = append(j.keys, min(int64(j.ends[op]), math.MaxInt64/mostOps-1)*mostOps+int64(i))
	}
	slices.Sort(j.keys)
	for i, key := range j.keys {
		seq[len(seq)-1-i] = j.order[key%mostOps]
	}
	return seq
}
