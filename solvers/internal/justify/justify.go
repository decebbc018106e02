// Package justify shortens the makespan of work that shares pools, by forward-backward improvement (Valls, Ballestín and
// Quintanilla, 2005). A plan is packed towards its end, the last to end first, and then towards its start again, the first
// to start first. That closes the holes that placing in one direction leaves. Its plans are bred in a population.
package justify

import (
	"cmp"
	"slices"

	"takt/internal/core/engine"
	"takt/solvers/internal/memetic"
	"takt/solvers/internal/network"
	"takt/solvers/internal/search"
	"takt/twin/plant"
)

// known are the rules that hold alike when time runs backwards.
const known = engine.Pools | engine.Buffered | engine.Unlimited | engine.After

// mostOps is the size of the largest plan of which enough children can be bred.
const mostOps = 2000

// Suits reports whether Improve is the best search for a problem: a first plan for the makespan, with pools and only known rules.
func Suits(p *engine.Problem) bool {
	return p.Has&engine.Pools != 0 && p.Has&^known == 0 && p.Weights.OnlyMakespan() && p.Weights.Move == 0 && !p.Front && len(p.Ops) <= mostOps
}

// Improve searches from r.Start until the run is done.
func Improve(r *search.Run, _ *network.Network) {
	if r.Done(0) {
		return
	}
	backwards, improvers := mirror(r.Problem), make([]memetic.Improver, len(r.Threads))
	for i, t := range r.Threads {
		j := &justifier{p: r.Problem, forwards: t.Timer, backwards: engine.NewTimer(backwards), plan: backwards.NewPlan()}
		improvers[i] = j.improve
		if len(backwards.Ops) != len(r.Problem.Ops) { // it has lost an order, so the children stay as they are born
			improvers[i] = func(*engine.Plan) int { return 1 }
		}
	}
	memetic.Improve(r, improvers)
}

// mirror returns the problem with time running backwards: each order's operations are turned round, and so is `after`.
func mirror(p *engine.Problem) *engine.Problem {
	def := *p.Plant
	def.Orders = make([]plant.Order, len(p.Orders))
	for i, o := range p.Orders {
		turned := &def.Orders[i]
		turned.ID, turned.Quantity, turned.Service, turned.OneSite = o.Def.ID, o.Units, o.Def.Service, o.OneSite
		for _, op := range slices.Backward(p.Ops[o.First:o.End]) {
			turned.Operations = append(turned.Operations, *op.Def)
		}
		for _, before := range o.After {
			def.Orders[before].After = append(def.Orders[before].After, o.Def.ID)
		}
	}
	return engine.Compile(engine.NewFloor(&def, nil), engine.Setting{Objectives: []plant.Objective{plant.Makespan}})
}

// justifier is one thread's pair of timers.
type justifier struct {
	p                   *engine.Problem
	forwards, backwards *engine.Timer
	plan                *engine.Plan // of the mirror
}

// improve is a [memetic.Improver].
func (j *justifier) improve(plan *engine.Plan) (iterations int) {
	j.turn(j.forwards, plan, j.plan)
	j.backwards.Run(j.plan)
	j.turn(j.backwards, j.plan, plan)
	return 1
}

// turn writes the plan that places a timer's operations in the other direction, the last to end first.
func (j *justifier) turn(timer *engine.Timer, from, to *engine.Plan) {
	copy(to.Seq, from.Seq)
	slices.Reverse(to.Seq)
	slices.SortStableFunc(to.Seq, func(a, b int32) int { return cmp.Compare(timer.Slot(b).End, timer.Slot(a).End) })
	for i, op := range to.Seq {
		o := &j.p.Orders[j.p.Ops[op].Order]
		to.Seq[i] = o.First + o.End - 1 - op
		to.Choices[to.Seq[i]] = engine.EarliestFit
	}
}
