package line

import (
	"math"
	"slices"

	"takt/solvers/internal/flow"
	"takt/solvers/internal/search"
)

// searcher is one thread's search on a task. Times and costs are in ticks.
type searcher struct {
	*search.Thread
	run  *search.Run
	goal *flow.Goal
	task flow.Task

	queues   []*flow.Queue // by line of the task, as are the other lists
	kept     []int         // the jobs that stand in the baseline's order
	movable  int           // the operations that have a place in the baseline
	jobs     int
	meanTime float64 // of an operation

	best      flow.Queues // of all lines of the model
	bestCost  float64
	offered   bool // best has been offered
	offeredAt int  // iteration

	effort           int // moves and beam nodes so far
	iteration        int // as of the last look at the clock
	stride, nextLook int // the effort between two looks, and at the next
	done             bool

	one, other []int32 // queues on trial
}

// iterationEffort is the number of moves or beam nodes that count as one iteration.
const iterationEffort = 128

func newSearcher(r *search.Run, t *search.Thread, g *flow.Goal, task flow.Task, start flow.Queues) *searcher {
	s := &searcher{Thread: t, run: r, goal: g, task: task, best: start.Clone(), offered: true, kept: make([]int, len(task.Lines))}
	longest := 1
	for _, l := range task.Lines {
		q := flow.NewQueue(g.Lines[l], start[l])
		s.queues = append(s.queues, q)
		s.jobs = s.jobs + len(q.Jobs)
		s.meanTime += q.MeanTime(q.Jobs) * float64(len(q.Jobs))
		longest = max(longest, q.Machines)
		for job := range int32(g.Jobs) {
			if q.Rank(job) >= 0 {
				s.movable += q.Machines
			}
		}
	}
	s.meanTime = max(s.meanTime/float64(max(s.jobs, 1)), 1)
	s.stride = iterationEffort
	for s.stride > 1 && s.stride*s.jobs*longest > 2_000_000 { // about a millisecond
		s.stride /= 2
	}
	s.countKept()
	s.bestCost, s.done = s.cost(), t.Done(r, 0)
	return s
}

// spend counts effort, and reports whether the search goes on.
func (s *searcher) spend(effort int) bool {
	s.effort += effort
	if s.effort >= s.nextLook {
		s.iteration, s.nextLook = s.effort/iterationEffort, s.effort+s.stride
		s.Evaluations += int64(s.stride * s.jobs / len(s.queues))
		s.done = s.done || s.Done(s.run, s.iteration)
	}
	return !s.done
}

func (s *searcher) spent() float64 { return s.run.Spent(s.iteration) }

// lap is a part of the run that ends after some iterations or some share of the whole, whichever comes first.
type lap struct{ first, iterations, began, share float64 }

// lap begins one. Its share is of what is left.
func (s *searcher) lap(iterations, share float64) lap {
	began := s.spent()
	return lap{first: float64(s.iteration), iterations: iterations, began: began, share: max(share*(1-began), 1e-6)}
}

// progress is 1 or more once a lap is over.
func (s *searcher) progress(l lap) float64 {
	return max((float64(s.iteration)-l.first)/l.iterations, (s.spent()-l.began)/l.share)
}

// countKept brings kept up to date.
func (s *searcher) countKept() {
	for i, q := range s.queues {
		s.kept[i] = s.keptOf(q, q.Jobs)
	}
}

// keptOf returns how many of some jobs would keep their place on a line. Where moves are free it spares the count.
func (s *searcher) keptOf(q *flow.Queue, jobs []int32) int {
	if s.task.MoveCost == 0 {
		return 0
	}
	return q.Kept(jobs)
}

// cost returns the task's cost of the queues.
func (s *searcher) cost() float64 {
	longest, moved := s.task.PastEnd, s.movable
	for i, q := range s.queues {
		longest, moved = max(longest, q.Span), moved-s.kept[i]*q.Machines
	}
	return float64(longest) + s.task.MoveCost*float64(moved)
}

// record keeps the queues if they are the best so far. It offers them only now and then, since the engine is slow by comparison.
func (s *searcher) record() {
	if cost := s.cost(); cost < s.bestCost-1e-9*math.Abs(cost) {
		s.bestCost, s.offered = cost, false
		for i, l := range s.task.Lines {
			s.best[l] = append(s.best[l][:0], s.queues[i].Jobs...)
		}
	}
	if s.iteration-s.offeredAt > 200+s.goal.Jobs {
		s.offer()
	}
}

func (s *searcher) offer() {
	if !s.offered {
		s.goal.Offer(s.Thread, s.best)
		s.offered, s.offeredAt = true, s.iteration
	}
}

// resume sets the queues to those of the task's lines out of all.
func (s *searcher) resume(all flow.Queues) {
	for i, l := range s.task.Lines {
		s.queues[i].Set(all[l])
	}
	s.countKept()
}

// copyQueues returns the jobs of the queues, in the memory of into.
func (s *searcher) copyQueues(into flow.Queues) flow.Queues {
	into = slices.Grow(into[:0], len(s.queues))[:len(s.queues)]
	for i, q := range s.queues {
		into[i] = append(into[i][:0], q.Jobs...)
	}
	return into
}
