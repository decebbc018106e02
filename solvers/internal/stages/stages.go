// Package stages finds a start for the makespan of a hybrid flow shop, in which all orders pass the same stages of
// parallel machines. What matters most there is the order of release, which moves of single operations hardly change.
//
// It anneals that order. Each later stage takes the orders as they arrive, on the machine that ends them first.
// Every other thread works from the last stage backwards, since a shop is often easier from one end than from the other.
package stages

import (
	"cmp"
	"math"
	"slices"

	"takt/internal/core/engine"
	"takt/solvers/internal/search"
)

// Helps reports whether a problem is a first plan for the makespan of a plain hybrid flow shop.
func Helps(p *engine.Problem) bool {
	if len(p.Orders) < 2 || p.Has != engine.Buffered || !p.Weights.OnlyMakespan() || p.Weights.Move > 0 || p.Front || len(p.Sites) > 1 {
		return false
	}
	route, used := p.Ops[:p.Orders[0].End], map[int32]bool{}
	for _, op := range route {
		for _, mode := range op.Modes {
			if used[mode.Machine] {
				return false
			}
			used[mode.Machine] = true
		}
	}
	sameStage := func(a, b engine.Op) bool {
		return slices.EqualFunc(a.Modes, b.Modes, func(x, y engine.Mode) bool { return x.Machine == y.Machine })
	}
	return len(route) > 1 && len(used)*len(p.Orders) <= mostTimes &&
		!slices.ContainsFunc(p.Orders, func(o engine.Order) bool { return !slices.EqualFunc(p.Ops[o.First:o.End], route, sameStage) })
}

const (
	mostTimes = 200_000 // run times, beyond which too few orders of release could be tried
	// Temperatures, as shares of the mean run on one stage of machines.
	flowHot  = 0.08
	flowCold = 0.015
	// spread is how much the ends of all machines of the last stage count, beside the latest.
	spread = 0.5
)

// shop is the problem as one thread sees it, forwards or backwards.
type shop struct {
	p         *engine.Problem
	backwards bool
	runs      [][]engine.Time // by stage, and there by order and machine
	meanRun   float64         // of an operation, shared among the machines of its stage

	arrivals []arrival
	free     []engine.Time
}

type arrival struct {
	at    engine.Time
	order int32
}

func newShop(p *engine.Problem, backwards bool) *shop {
	s := &shop{p: p, backwards: backwards, runs: make([][]engine.Time, p.Orders[0].End), arrivals: make([]arrival, len(p.Orders))}
	for stage := range s.runs {
		for order := range int32(len(p.Orders)) {
			def := &p.Ops[s.op(order, stage)]
			for k := range def.Modes {
				run := engine.Rounded(def.Modes[k].RunWork(def))
				s.runs[stage] = append(s.runs[stage], run)
				s.meanRun += float64(run) / float64(len(p.Ops)*len(def.Modes)*len(def.Modes))
			}
		}
	}
	return s
}

func (s *shop) op(order int32, stage int) int32 {
	if s.backwards {
		return s.p.Orders[order].End - 1 - int32(stage)
	}
	return s.p.Orders[order].First + int32(stage)
}

// time returns the makespan of an order of release, and its energy. It appends each operation with its mode to a plan, if it is given one.
func (s *shop) time(release []int32, plan *engine.Plan) (makespan engine.Time, energy float64) {
	arrivals := s.arrivals
	for i, order := range release {
		arrivals[i] = arrival{0, order}
	}
	for stage, runs := range s.runs {
		machines := len(runs) / len(release)
		free := append(s.free[:0], make([]engine.Time, machines)...)
		for i, a := range arrivals {
			own, best := runs[int(a.order)*machines:][:machines], engine.Time(math.MaxInt64)
			for m, run := range own { // the machine rides in the low bits, so that no branch is needed
				best = min(best, (max(free[m], a.at)+run)<<machineBits|engine.Time(m))
			}
			mode := best & (1<<machineBits - 1)
			a.at = best >> machineBits
			free[mode] = a.at
			if plan != nil {
				op := s.op(a.order, stage)
				plan.Seq, plan.Choices[op].Mode = append(plan.Seq, op), int32(mode)
			}
			for ; i > 0 && arrivals[i-1].at > a.at; i-- {
				arrivals[i] = arrivals[i-1]
			}
			arrivals[i] = a
		}
		s.free = free
	}
	makespan = slices.Max(s.free)
	for _, end := range s.free {
		energy += spread * float64(end) / float64(len(s.free))
	}
	return makespan, energy + (1-spread)*float64(makespan)
}

const machineBits = 18 // enough for mostTimes

// firstRelease puts orders with little work at first and much at last in front, as Palmer (1965) does for flow shops.
func (s *shop) firstRelease() []int32 {
	release, slopes := make([]int32, len(s.p.Orders)), make([]float64, len(s.p.Orders))
	for order := range release {
		release[order] = int32(order)
		for stage, runs := range s.runs {
			machines := len(runs) / len(release)
			slopes[order] += float64(2*stage+1-len(s.runs)) * float64(runs[order*machines]) / float64(machines)
		}
	}
	slices.SortStableFunc(release, func(a, b int32) int { return cmp.Compare(slopes[b], slopes[a]) })
	return release
}

// Improve offers each thread's best plan once the run is done. An iteration tries one order of release.
func Improve(r *search.Run) {
	r.Each(func(t *search.Thread) {
		s := newShop(r.Problem, t.ID%2 == 1)
		release := s.firstRelease()
		least, energy := s.time(release, nil)
		best, trial := slices.Clone(release), slices.Clone(release)
		for i := 0; !t.Done(r, i); i++ {
			copy(trial, release)
			change(t, trial)
			t.Evaluations++
			makespan, e := s.time(trial, nil)
			if e-energy <= s.meanRun*search.Between(flowHot, flowCold, r.Spent(i))*t.ExpFloat64() {
				release, trial, energy = trial, release, e
			}
			if makespan < least && e == energy {
				least = makespan
				copy(best, release)
			}
		}
		plan := r.Problem.NewPlan()
		plan.Seq = plan.Seq[:0]
		if s.time(best, plan); s.backwards {
			slices.Reverse(plan.Seq)
		}
		t.Evaluate(plan)
	})
}

// change swaps two orders, or moves one to the other's place.
func change(t *search.Thread, release []int32) {
	a, b := t.IntN(len(release)), t.IntN(len(release))
	if t.IntN(2) == 0 {
		release[a], release[b] = release[b], release[a]
		return
	}
	order := release[a]
	_ = slices.Insert(slices.Delete(release, a, a+1), b, order)
}
