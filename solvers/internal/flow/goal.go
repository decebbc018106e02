package flow

import (
	"cmp"
	"slices"

	"takt/internal/core/engine"
	"takt/solvers/internal/search"
)

// Task is the part of a model that one search works on. Its cost, in ticks, is the
// longest span but at least PastEnd, plus MoveCost for each operation that must be picked up.
type Task struct {
	// Lines are indexes of the model's. Jobs may change between them.
	Lines    []int
	PastEnd  Tick
	MoveCost float64
}

// Goal is the score of a run: the problem's own, or that of Zhang, Han et al. (2022) if it has LineWeights.
//
// The paper's score (Eq. 9-14) is for a broken line alone: w1 N(span) + w2 N(moved), where N scales from
// low to up. The paper leaves those bounds open. Here the span runs from [Line.Bound] to the right
// shift's, and moved from 0 to the operations not started. With several broken lines their mean counts.
type Goal struct {
	*Model
	// Broken are the lines that a repair by the paper's rules reorders: those with a
	// downtime that ends after Now, or all if there is none. The longest comes first.
	Broken []int

	paper  bool
	scales []scale        // by line
	plans  []*engine.Plan // by thread: what it last offered
}

// scale holds the bounds of one line.
type scale struct {
	low, up    engine.Time // its end at best, and in the right shift
	operations int         // not started
}

// NewGoal compiles a run's problem, and offers its start plan if it has one.
func NewGoal(r *search.Run) *Goal {
	p, first := r.Problem, r.Threads[0]
	g := &Goal{Model: newModel(p, r.Start, first.Timer), paper: r.Start != nil && p.LineWeights.Given()}
	for range r.Threads {
		g.plans = append(g.plans, g.onLinePlan())
	}
	if r.Start == nil {
		return g
	}
	score := first.Timer.Run(r.Start)
	anyBroken := g.AnyBroken()
	for l, line := range g.Lines {
		s := scale{low: p.Now + engine.Time(line.Bound(g.Start[l]))*g.Unit, up: g.end(first.Timer, line)}
		for k := range int32(line.Machines) {
			s.operations += len(first.Timer.Queue(line.first + k))
		}
		g.scales = append(g.scales, s)
		if line.Broken || !anyBroken {
			g.Broken = append(g.Broken, l)
		}
	}
	slices.SortStableFunc(g.Broken, func(a, b int) int { return cmp.Compare(g.scales[b].up, g.scales[a].up) })
	g.offer(first, r.Start, score, g.Start)
	return g
}

// AnyBroken reports whether some line has a downtime that ends after Now.
func (m *Model) AnyBroken() bool {
	return slices.ContainsFunc(m.Lines, func(l *Line) bool { return l.Broken })
}

// end returns when the last job that a timer has on a line leaves it.
func (g *Goal) end(timer *engine.Timer, line *Line) engine.Time {
	if queue := timer.Queue(line.first + int32(line.Machines) - 1); len(queue) > 0 {
		return timer.Slot(queue[len(queue)-1]).End
	}
	return g.problem.Now
}

// Offer has the engine time queues, and offers the plan to a thread.
func (g *Goal) Offer(t *search.Thread, queues Queues) {
	plan := g.plans[t.ID]
	g.fill(plan, queues)
	t.Evaluations++
	g.offer(t, plan, t.Timer.Run(plan), queues)
}

// offer takes a plan that is on the thread's timer.
func (g *Goal) offer(t *search.Thread, plan *engine.Plan, score engine.Score, queues Queues) {
	if g.paper {
		score.Value = 0
		for _, l := range g.Broken {
			score.Value += g.lineScore(l, g.end(t.Timer, g.Lines[l]), queues[l]) / float64(len(g.Broken))
		}
	}
	t.Offer(plan, &score)
}

// lineScore is Eq. 12.
func (g *Goal) lineScore(l int, end engine.Time, jobs []int32) float64 {
	line, s, w := g.Lines[l], g.scales[l], g.problem.LineWeights
	moved := line.home(jobs) - line.kept(jobs, nil)
	span := 1.0
	if s.up > s.low {
		span = float64(end-s.low) / float64(s.up-s.low)
	}
	return w.Makespan()*span + w.Moves()*float64(moved*line.Machines)/float64(max(s.operations, 1))
}

// Paper reports whether the score is the paper's, under which no job changes its line.
func (g *Goal) Paper() bool { return g.paper }

// Whole returns the task of all lines under the problem's own score.
func (g *Goal) Whole() Task {
	task := Task{PastEnd: g.PastEnd}
	for l := range g.Lines {
		task.Lines = append(task.Lines, l)
	}
	if p := g.problem; p.Movable > 0 && p.Weights.Makespan > 0 {
		task.MoveCost = p.Weights.Move / p.Weights.Makespan / p.Plant.Units(g.Unit)
	}
	return task
}

// Reorder calls solve for each broken line on which something can be won, with the task of that line
// alone and its share of what is left of the run. Solve changes that line in queues, which are the start's at first.
func (g *Goal) Reorder(r *search.Run, solve func(r *search.Run, task Task, queues Queues)) Queues {
	queues, task := g.Start.Clone(), g.Whole()
	// The plant ends no earlier than a line that is settled, so the others gain nothing below that.
	settle := func(l int) { task.PastEnd = max(task.PastEnd, NewQueue(g.Lines[l], queues[l]).Span) }
	open := slices.DeleteFunc(slices.Clone(g.Broken), func(l int) bool { return !g.mayGain(l) })
	for l := range g.Lines {
		if !slices.Contains(open, l) {
			settle(l)
		}
	}
	for i, l := range open {
		share := 1 / float64(len(open)-i)
		if r.Budget().Time == 0 { // a phase takes its share of all iterations, not of those left
			share = 1 / float64(len(open))
		}
		task.Lines = []int{l}
		if g.paper {
			task.PastEnd, task.MoveCost = 0, g.paperMoveCost(l)
		}
		if g.ticks(g.scales[l].up-g.problem.Now) > task.PastEnd && !r.Interrupted() {
			solve(r.Phase(share), task, queues)
		}
		settle(l)
	}
	return queues
}

// mayGain reports whether another order of a line's jobs might score better than the right shift.
func (g *Goal) mayGain(l int) bool {
	spanCounts := !g.paper || g.problem.LineWeights.Makespan() > 0
	return spanCounts && len(g.Start[l]) > 1 && g.scales[l].up > g.scales[l].low
}

// paperMoveCost returns the ticks of a line's span that weigh as much in the paper's score as one operation moved.
func (g *Goal) paperMoveCost(l int) float64 {
	s, w := g.scales[l], g.problem.LineWeights
	return w.Moves() / w.Makespan() * float64(s.up-s.low) / float64(g.Unit) / float64(s.operations)
}

// First reports whether the run makes a first plan, and has none to start from.
func (g *Goal) First() bool { return g.start == nil }
