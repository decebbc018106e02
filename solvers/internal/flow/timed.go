package flow

import (
	"slices"

	"takt/internal/core/engine"
	"takt/solvers/internal/search"
)

// Timed prices the orders of one line's waiting jobs by the engine, for a problem that the model does not hold. That is exact
// under every rule and objective, and far slower than a [Queue]. All other work keeps its queues. It belongs to one thread.
type Timed struct {
	goal  *Goal
	line  *engine.Site
	jobs  int
	tick  float64 // what a tick is worth in the score
	start engine.Score

	timer *engine.Timer
	plan  *engine.Plan // as last timed
	ahead int          // the steps of the plan that no order of the jobs changes
	turns []turn       // the steps after those
	next  []int32
}

// turn is a step of the plan. It belongs to other work, or to whichever job has some place in the order.
type turn struct {
	place int32 // None for other work
	op    int32 // of other work; for a job, the index of its operation
}

// Timed returns the prices of an open line, with the rest of the plant as a plan has it.
func (g *Goal) Timed(start *engine.Plan, l int) *Timed {
	p := g.problem
	t := &Timed{goal: g, line: g.scale(l).Site, jobs: len(g.Start[l]), tick: g.tickValue(l), timer: engine.NewTimer(p), plan: start.Clone()}
	t.timer.Run(start)
	t.start = g.score(t.timer)
	places := map[int32]int32{} // by order
	for _, job := range g.Start[l] {
		places[g.orders[job]] = engine.None
	}
	t.plan.Seq = t.plan.Seq[:0]
	behind, met := newWake(p, t.timer), int32(0)
	for _, op := range start.Seq {
		order := p.Ops[op].Order
		place, waits := places[order]
		switch k := op - p.Orders[order].First; {
		case waits:
			if place == engine.None {
				place, places[order] = met, met
				met++
			}
			c := &t.plan.Choices[op]
			c.Mode, c.Insert = p.Ops[op].ModeOn(t.line.First+k), false
			t.turns = append(t.turns, turn{place, k})
			behind.add(op)
		case behind.holds(op):
			t.turns = append(t.turns, turn{engine.None, op})
			behind.add(op)
		default:
			t.plan.Seq = append(t.plan.Seq, op)
		}
	}
	t.ahead = len(t.plan.Seq)
	t.timer.Reset()
	return t
}

// What a broken rule costs, in ticks: far more than any gain in the score.
const unscheduledCost, missedTickCost = 1e12, 1e4

// Cost returns by how many ticks an order of the jobs is worse than the start, or better if that is negative.
// An order of only some jobs is timed without the work that stands behind them, and compares only with others of the same jobs.
func (t *Timed) Cost(order []int32) float64 {
	const slight = 1e-9 // of equal scores, the shorter line wins
	score, unit := t.time(order), float64(t.goal.Unit)
	rules := unscheduledCost*float64(score.Unscheduled-t.start.Unscheduled) + missedTickCost*float64(score.PinDelay-t.start.PinDelay)/unit
	return rules + (score.Value-t.start.Value)/t.tick + slight*float64(t.timer.LineEnd(t.line)-t.goal.problem.Now)/unit
}

// Offer offers a thread the plan with an order of all the jobs.
func (t *Timed) Offer(to *search.Thread, order []int32) {
	t.time(order)
	to.Timer.Run(t.plan)
	to.Offer(t.plan, new(t.goal.score(to.Timer)))
}

// time places the steps from the first in which this order differs from the last.
func (t *Timed) time(order []int32) engine.Score {
	next := t.next[:0]
	for _, turn := range t.turns {
		switch {
		case turn.place != engine.None && int(turn.place) < len(order):
			next = append(next, t.goal.firstOp(order[turn.place])+turn.op)
		case turn.place == engine.None && len(order) == t.jobs:
			next = append(next, turn.op)
		}
	}
	same, last := 0, t.plan.Seq[t.ahead:]
	for same < min(len(last), len(next)) && last[same] == next[same] {
		same++
	}
	t.next, t.plan.Seq = next, append(t.plan.Seq[:t.ahead], next...)
	t.timer.Rewind(t.ahead + same)
	t.timer.Advance(t.plan, len(t.plan.Seq))
	return t.goal.score(t.timer)
}

// wake is the work that a line's waiting jobs can delay, with the resources that it uses. It grows along a plan.
type wake struct {
	problem *engine.Problem
	timer   *engine.Timer // holds that plan
	ops     []bool
	taken   map[use]bool
}

// use names a resource. All pools count as one.
type use struct {
	kind  int
	index int32
}

func newWake(p *engine.Problem, timer *engine.Timer) *wake {
	return &wake{p, timer, make([]bool, len(p.Ops)), map[use]bool{}}
}

func (w *wake) add(op int32) {
	w.ops[op] = true
	for _, u := range w.uses(op) {
		w.taken[u] = true
	}
}

// holds reports whether an operation waits for work in the wake, or uses what that work does.
func (w *wake) holds(op int32) bool {
	for before := range w.problem.Before(op) {
		if w.ops[before] {
			return true
		}
	}
	return slices.ContainsFunc(w.uses(op), func(u use) bool { return w.taken[u] })
}

func (w *wake) uses(op int32) (uses []use) {
	if !w.timer.Placed(op) {
		return nil
	}
	slot, pools := w.timer.Slot(op), int32(engine.None)
	if w.problem.NeedsPools(op, slot.Machine) {
		pools = 0
	}
	for kind, index := range [...]int32{slot.Machine, slot.Worker, slot.Mold, pools} {
		if index != engine.None {
			uses = append(uses, use{kind, index})
		}
	}
	return uses
}
