// Package flow is the quick view of a plant of blocking lines: a queue of jobs for each line, timed in
// small integers. Searches work on it and hand their results to the engine, whose times decide.
package flow

import (
	"cmp"
	"slices"

	"takt/internal/core/engine"
)

// Lacks are the features that a model does not hold.
const Lacks = ^(engine.Blocking | engine.Setups | engine.Downtimes)

// Serves reports whether short queues are what a problem's score asks for.
func Serves(p *engine.Problem) bool {
	return p.LineWeights.Given() || p.Weights.OnlyMakespan()
}

// Holds reports whether a model has all of a problem's rules and its score, so that its prices are exact.
func Holds(p *engine.Problem) bool { return p.Has&Lacks == 0 && Serves(p) }

// Model is a problem as lines and jobs. It does not change, so threads share it.
//
// It classes the work as section 2.4 of Zhang, Han et al. (2022) does. Operations that are done or
// interrupted are the problem's past. Jobs that are on a line keep their order and only shift right,
// which gives each line its head. What is left to decide is the queues of the waiting jobs.
type Model struct {
	Lines []*Line
	// Jobs is the number of waiting jobs.
	Jobs int
	// Start holds the queues of the plan that the model was made from. With no plan, the jobs are dealt out in turn.
	Start Queues
	// PastEnd is when the work that is done or on a line ends.
	PastEnd Tick
	// Unit is the length of a tick: the largest that loses nothing, or a larger one where sums could overflow.
	Unit engine.Time

	problem *engine.Problem
	start   *engine.Plan
	orders  []int32 // by job
	onLine  []int32 // the operations of jobs that are on a line, in order of placing
}

// Queues hold the waiting jobs of each line.
type Queues [][]int32

// Set makes q a copy of from, reusing q's memory.
func (q *Queues) Set(from Queues) {
	*q = slices.Grow((*q)[:0], len(from))[:len(from)]
	for l, jobs := range from {
		(*q)[l] = append((*q)[l][:0], jobs...)
	}
}

// Clone returns a copy that shares nothing.
func (q Queues) Clone() (clone Queues) {
	clone.Set(q)
	return clone
}

// newModel compiles the lines of a problem, and leaves out the work that start has elsewhere.
// Start may be nil if there is no such work. It uses the timer.
func newModel(p *engine.Problem, start *engine.Plan, timer *engine.Timer) *Model {
	m := &Model{problem: p, start: start}
	m.classify(timer)
	timer.Reset()
	timer.Advance(m.onLinePlan(), len(m.onLine))
	var drafts []*draft
	used := make([]bool, len(p.Sites))
	for op := range p.Ops {
		for _, mode := range p.Ops[op].Modes {
			used[p.Machines[mode.Machine].Site] = true
		}
	}
	for s := range p.Sites {
		if used[s] && p.Sites[s].Blocking {
			drafts = append(drafts, m.draft(&p.Sites[s], timer, drafts))
		}
	}
	m.convert(drafts)
	m.readStart(timer)
	return m
}

// classify tells the waiting jobs from those that are on a line.
func (m *Model) classify(timer *engine.Timer) {
	p, mixed := m.problem, m.problem.Has&engine.Buffered != 0
	if mixed {
		timer.Run(m.start)
	}
	onLine := make([]bool, len(p.Orders))
	for i := range p.Orders {
		o := &p.Orders[i]
		machine := p.Ops[o.First].Modes[0].Machine
		if mixed {
			machine = timer.Slot(o.First).Machine
		}
		switch {
		case machine == engine.None || !p.Machines[machine].Blocking:
		case o.Waits(&p.Sites[p.Machines[machine].Site]):
			m.orders = append(m.orders, int32(i))
		default:
			onLine[i] = true
		}
	}
	m.Jobs = len(m.orders)
	for _, op := range cmp.Or(m.start, p.NewPlan()).Seq {
		if onLine[p.Ops[op].Order] {
			m.onLine = append(m.onLine, op)
		}
	}
}

// release returns how long after Now a job may start.
func (m *Model) release(job int) engine.Time {
	return max(m.problem.Orders[m.orders[job]].Ready-m.problem.Now, 0)
}

func (m *Model) firstOp(job int32) int32 { return m.problem.Orders[m.orders[job]].First }
