package search

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"takt/internal/base/pareto"
	"takt/internal/core/engine"
)

// Budget ends a run by the clock, by count, or by whichever comes first. With neither, a run is done from the outset.
type Budget struct {
	Time       time.Duration
	Iterations int
}

// Run is one search. A run that stops by count is repeatable as long as threads
// exchange results only between calls of [Run.Each] or [Run.Map].
// Each method says what an iteration is, and counts its own from 0 in every phase.
type Run struct {
	Problem *engine.Problem
	// Start is the plan to improve, or nil for a first plan. Callers must not change it.
	Start   *engine.Plan
	Params  map[string]float64
	Threads []*Thread

	ctx    context.Context
	budget Budget
	began  time.Time
	shared *shared
}

// shared is what the phases of a run have in common.
type shared struct {
	bound   float64     // no plan has a lower value
	reached atomic.Bool // some plan has that value

	interim   *engine.Plan // see [Run.KeepInterim]
	interimBy string

	mutex  sync.Mutex
	best   engine.Score
	report Report
}

// Report is called with each new best score, with the effort of the thread that found it. Calls do not overlap.
type Report func(best engine.Score, iteration int, evaluations int64)

// A thread's timer has the sight that makes one timing of a plan take about gapLooks looks at gaps, at the worst.
// That is no limit below a few thousand operations.
const gapLooks, minSight = 3_000_000, 16

// NewRun starts the clock. Report may be nil.
func NewRun(ctx context.Context, p *engine.Problem, budget Budget, seed uint64, threads int, report Report) *Run {
	r := &Run{Problem: p, ctx: ctx, budget: budget, began: time.Now()}
	r.shared = &shared{bound: math.Inf(-1), best: engine.Worst, report: report}
	for id := range threads {
		t := &Thread{ID: id, Timer: engine.NewTimer(p), problem: p, shared: r.shared, score: engine.Worst}
		t.Timer.Sight = max(gapLooks/(len(p.Ops)+1), minSight)
		t.source.Seed(seed, uint64(id))
		t.Rand = rand.New(&t.source)
		r.Threads = append(r.Threads, t)
	}
	return r
}

// StopAt ends the run once a plan that schedules every order reaches a lower bound on Score.Value.
func (r *Run) StopAt(bound float64) { r.shared.bound = bound }

// Done reports whether a thread should stop, after it has made so many iterations in this run.
// It costs a reading of the clock. A method should ask every few milliseconds.
func (t *Thread) Done(r *Run, iterations int) bool {
	t.iteration = iterations
	if r.budget.Time == 0 { // what other threads have reached by now is a matter of chance
		return iterations >= r.budget.Iterations || t.reached && !t.ties || r.ctx.Err() != nil
	}
	return r.shared.reached.Load() && !t.ties || r.Spent(iterations) >= 1 || r.ctx.Err() != nil
}

// Done is [Thread.Done] for the code between calls of [Run.Each] or [Run.Map].
func (r *Run) Done(iterations int) bool {
	for _, t := range r.Threads {
		t.iteration = iterations
	}
	return r.shared.reached.Load() && !r.Threads[0].ties || r.Threads[0].Done(r, iterations)
}

// Interrupted reports whether time is up or the run is cancelled. Any thread may ask, within an iteration.
func (r *Run) Interrupted() bool {
	return r.ctx.Err() != nil || r.budget.Time > 0 && time.Since(r.began) >= r.budget.Time
}

// Spent returns the share of the budget that is used, from 0 to 1.
func (r *Run) Spent(iterations int) float64 {
	if r.budget == (Budget{}) {
		return 1
	}
	spent := 0.0
	if r.budget.Time > 0 {
		spent = float64(time.Since(r.began)) / float64(r.budget.Time)
	}
	if r.budget.Iterations > 0 {
		spent = max(spent, float64(iterations)/float64(r.budget.Iterations))
	}
	return min(spent, 1)
}

// Budget returns the run's whole budget.
func (r *Run) Budget() Budget { return r.budget }

// Phase returns a run that begins now, from the best plan so far. It has a share of this run's iterations,
// and that share of the time that is left. What its threads find counts for this run too.
func (r *Run) Phase(share float64) *Run {
	phase := *r
	phase.began = time.Now()
	if iterations := math.Ceil(share * float64(r.budget.Iterations)); iterations < float64(r.budget.Iterations) {
		phase.budget.Iterations = int(iterations) // the whole of a very large number would not convert back
	}
	if r.budget.Time > 0 {
		phase.budget.Time = max(time.Duration(share*float64(r.budget.Time-time.Since(r.began))), 1)
	}
	if best, _ := r.Best(); best != nil {
		phase.Start = best.Clone()
	}
	return &phase
}

// ForTies returns a phase with a share of this run's whole budget, or what is left of it. From then on the bound no longer
// ends the run, and of two plans of equal value the one with fewer trips of molds wins, or else with less setup and length.
func (r *Run) ForTies(share float64) *Run {
	for _, t := range r.Threads {
		t.ties = true
	}
	phase := r.Phase(share)
	if r.budget.Time > 0 {
		phase.budget.Time = max(min(time.Duration(share*float64(r.budget.Time)), r.budget.Time-time.Since(r.began)), 1)
	}
	return phase
}

// Each calls work on every thread at once, and waits for all. If work panics on any thread, Each panics
// in the caller's goroutine once all have ended, so that a service can outlive a search that fails.
func (r *Run) Each(work func(*Thread)) {
	var all sync.WaitGroup
	var failure atomic.Pointer[string]
	guarded := func(t *Thread) {
		defer func() {
			if cause := recover(); cause != nil {
				failure.CompareAndSwap(nil, new(fmt.Sprintf("%v\n\nin thread %d of a search: %s", cause, t.ID, debug.Stack())))
			}
		}()
		work(t)
	}
	for _, t := range r.Threads[1:] {
		all.Go(func() { guarded(t) })
	}
	guarded(r.Threads[0])
	all.Wait()
	if text := failure.Load(); text != nil {
		panic(*text)
	}
}

// Map calls work for each i below n, dealing them out to the threads in turn, and waits for all.
func (r *Run) Map(n int, work func(t *Thread, i int)) {
	r.Each(func(t *Thread) {
		for i := t.ID; i < n; i += len(r.Threads) {
			work(t, i)
		}
	})
}

// Best returns the best plan that any thread was offered, or nil. The plan is the thread's own, and changes with its next offer.
func (r *Run) Best() (*engine.Plan, engine.Score) {
	best := r.Threads[0]
	for _, t := range r.Threads {
		if t.Beats(&t.score, &best.score) {
			best = t
		}
	}
	return best.Best()
}

// KeepInterim keeps the best plan so far as the result of a method that ran ahead of others, so that a repair can say which won what.
func (r *Run) KeepInterim(method string) {
	best, _ := r.Best()
	r.shared.interim, r.shared.interimBy = best.Clone(), method
}

// Interim returns what [Run.KeepInterim] kept, or a nil plan.
func (r *Run) Interim() (method string, plan *engine.Plan) {
	return r.shared.interimBy, r.shared.interim
}

// Front returns the plans that no other beats, out of all that were offered. It is empty unless the problem asks for a front.
func (r *Run) Front() *pareto.Archive[*engine.Plan] {
	_, best := r.Best()
	front := &pareto.Archive[*engine.Plan]{}
	for _, t := range r.Threads {
		if t.score.CompareRules(&best) == 0 {
			for i, point := range t.front.Points {
				front.Add(point, t.front.Items[i])
			}
		}
	}
	return front
}

// Effort returns the iterations of the busiest thread, and the evaluations of all.
func (r *Run) Effort() (iterations int, evaluations int64) {
	for _, t := range r.Threads {
		iterations = max(iterations, t.iteration)
		evaluations += t.Evaluations
	}
	return iterations, evaluations
}
