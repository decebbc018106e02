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
type Goal struct {
	*Model

	paper  bool
	scales []engine.LineScale // of the lines that a repair by the paper's rules reorders
	plans  []*engine.Plan     // by thread: what it last offered
}

// NewGoal compiles a run's problem, and offers its start plan if it has one.
func NewGoal(r *search.Run) *Goal {
	p, first := r.Problem, r.Threads[0]
	g := &Goal{Model: newModel(p, r.Start, first.Timer), paper: r.Start != nil && p.LineWeights.Given()}
	for range r.Threads {
		g.plans = append(g.plans, g.onLinePlan())
	}
	if r.Start != nil {
		first.Timer.Run(r.Start)
		g.scales = first.Timer.LineScales()
		first.Offer(r.Start, new(g.score(first.Timer)))
	}
	return g
}

// Offer has the engine time queues, and offers the plan to a thread.
func (g *Goal) Offer(t *search.Thread, queues Queues) {
	plan := g.plans[t.ID]
	g.fill(plan, queues)
	t.Evaluations++
	t.Timer.Run(plan)
	t.Offer(plan, new(g.score(t.Timer)))
}

// score returns that of the plan on a timer.
func (g *Goal) score(timer *engine.Timer) engine.Score {
	score := timer.Score()
	if g.paper {
		score.Value = timer.LineScore(g.scales)
	}
	return score
}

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
// alone and its share of what is left of the run. Solve changes that line in queues.
func (g *Goal) Reorder(r *search.Run, queues Queues, solve func(r *search.Run, task Task, queues Queues)) {
	task := g.Whole()
	// The plant ends no earlier than a line that is settled, so the others gain nothing below that.
	settle := func(l int) { task.PastEnd = max(task.PastEnd, NewQueue(g.Lines[l], queues[l]).Span) }
	open := g.open()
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
			task.PastEnd, task.MoveCost = 0, g.problem.LineWeights.Moves/float64(g.scale(l).Operations*len(g.scales))/g.tickValue(l)
		}
		if (g.ticks(g.scale(l).Up-g.problem.Now) > task.PastEnd || !Holds(g.problem)) && !r.Interrupted() {
			solve(r.Phase(share), task, queues)
		}
		settle(l)
	}
}

// open returns the broken lines on which another order of the jobs might score better than the right shift.
func (g *Goal) open() (lines []int) {
	if g.paper && g.problem.LineWeights.Makespan == 0 {
		return nil
	}
	onlyEndCounts := g.paper || Holds(g.problem)
	for _, s := range g.scales {
		l := slices.IndexFunc(g.Lines, func(l *Line) bool { return l.first == s.Site.First })
		if l >= 0 && len(g.Start[l]) > 1 && s.Operations > 0 && (s.Up > s.Low || !onlyEndCounts) {
			lines = append(lines, l)
		}
	}
	return lines
}

// scale returns that of an open line.
func (g *Goal) scale(l int) engine.LineScale {
	return g.scales[slices.IndexFunc(g.scales, func(s engine.LineScale) bool { return s.Site.First == g.Lines[l].first })]
}

// tickValue returns about what the score loses if an open line, or one late job on it, ends a tick later.
func (g *Goal) tickValue(l int) float64 {
	p := g.problem
	if g.paper {
		return p.LineWeights.Makespan * float64(g.Unit) / float64(g.scale(l).Up-g.scale(l).Low) / float64(len(g.scales))
	}
	value := p.Weights.Makespan * p.Plant.Units(g.Unit)
	for _, job := range g.Start[l] {
		value += p.Weights.OnTardiness() * p.Orders[g.orders[job]].LateCost * float64(g.Unit) / float64(len(g.Start[l]))
	}
	return cmp.Or(value, 1)
}

// First reports whether the run makes a first plan, and has none to start from.
func (g *Goal) First() bool { return g.start == nil }
