package search

import (
	"cmp"
	"math"
	"math/rand/v2"

	"takt/internal/base/pareto"
	"takt/internal/core/engine"
)

// Thread is one core's share of a run: its own random numbers, timer and best plans.
type Thread struct {
	*rand.Rand
	ID    int
	Timer *engine.Timer
	// Evaluations counts the plans and moves that it has priced. A method with its own pricing adds to it.
	Evaluations int64

	problem   *engine.Problem
	shared    *shared
	source    rand.PCG // of Rand; on its own it would share a cache line with the next thread's
	iteration int      // as last passed to Done
	ties      bool     // see [Run.ForTies]
	reached   bool     // its own best is at the bound
	best      *engine.Plan
	score     engine.Score
	front     pareto.Archive[*engine.Plan]
	point     pareto.Point

	_ [64]byte // keeps the counters of two threads out of one cache line
}

// A thread's front holds archiveOps operations over all its plans, within these limits on the number of plans.
const (
	archiveOps             = 2_000_000
	minArchive, maxArchive = 40, 4000
)

// Evaluate times a plan on the thread's timer, and offers it.
func (t *Thread) Evaluate(plan *engine.Plan) engine.Score {
	t.Evaluations++
	score := t.Timer.Run(plan)
	t.Offer(plan, &score)
	return score
}

// Offer keeps a copy of a plan if it is the thread's best so far, or belongs on its front. It reports whether it did.
func (t *Thread) Offer(plan *engine.Plan, score *engine.Score) (kept bool) {
	if t.problem.Front {
		kept = t.archive(plan, score)
	}
	if !t.Beats(score, &t.score) {
		return kept
	}
	if t.best == nil {
		t.best = &engine.Plan{}
	}
	t.best.Set(plan)
	t.score = *score
	s := t.shared
	if score.Unscheduled == t.problem.Hopeless() && score.PinDelay == 0 && score.Value <= s.bound+1e-9*math.Abs(s.bound) {
		t.reached = true
		s.reached.Store(true)
	}
	if s.report != nil {
		s.mutex.Lock()
		defer s.mutex.Unlock()
		if score.Better(&s.best) {
			s.best = *score
			s.report(*score, t.iteration, t.Evaluations)
		}
	}
	return true
}

// Beats reports whether the thread would keep a plan with one score in place of a plan with another.
func (t *Thread) Beats(a, b *engine.Score) bool {
	if better := a.Better(b); better || !t.ties || b.Better(a) {
		return better
	}
	waste := func(s *engine.Score) float64 { return s.Makespan + t.problem.Units(s.Setup) }
	return cmp.Or(cmp.Compare(a.Trips, b.Trips), cmp.Compare(waste(a), waste(b))) < 0
}

// archive keeps the front to plans that tie with the best on the rules that come before any objective.
func (t *Thread) archive(plan *engine.Plan, score *engine.Score) bool {
	switch rules := score.CompareRules(&t.score); {
	case rules > 0:
		return false
	case rules < 0:
		t.front = pareto.Archive[*engine.Plan]{}
	}
	t.point = score.Point(t.point[:0], t.problem.Objectives)
	if !t.front.Admits(t.point) {
		return false
	}
	t.front.Add(t.point, plan.Clone())
	if limit := min(max(archiveOps/(len(plan.Seq)+1), minArchive), maxArchive); len(t.front.Points) > limit {
		t.front.Thin(limit * 3 / 4)
	}
	return true
}

// Best returns the best plan that the thread was offered, or nil. The plan changes with the next offer.
func (t *Thread) Best() (*engine.Plan, engine.Score) { return t.best, t.score }

// Front returns the thread's own front. Its plans do not change.
func (t *Thread) Front() *pareto.Archive[*engine.Plan] { return &t.front }
