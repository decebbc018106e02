// Package solvers plans a plant. [Solve] takes a plant and a budget, and returns a schedule that has passed the checker.
//
// The default solver, auto, takes any plant and any objectives. [List] names the others, which are the methods of
// five papers. To repair a schedule after something happened on the floor, use the package reschedule.
package solvers

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"takt/internal/base/pareto"
	"takt/internal/core/engine"
	"takt/solvers/internal/bound"
	"takt/solvers/internal/dma"
	"takt/solvers/internal/line"
	"takt/solvers/internal/search"
	"takt/twin/plant"
)

// Solve plans a plant from its start. When ctx ends it returns the best schedule so far, and no error.
// Orders that fit nowhere are no error either: the schedule lists them as unscheduled, with the reason.
// With several objectives the result holds a front, and is itself the member nearest the ideal point.
func Solve(ctx context.Context, p *plant.Plant, o Options) (*plant.Schedule, error) {
	began := time.Now()
	if err := p.Validate(); err != nil {
		return nil, err
	}
	asked := *p // the check judges a front by the plant's objectives
	asked.Objectives = engine.Objectives(p, o.Objectives)
	setting := engine.Setting{Objectives: asked.Objectives, Front: len(asked.Objectives) > 1}
	problem := engine.Compile(engine.NewResources(&asked, nil), setting).Screened()
	if o.Time > 0 {
		o.Time = max(o.Time-time.Since(began), 1) // 0 would lift the limit
	}
	s, err := SearchCompiled(ctx, problem, nil, o)
	if err != nil {
		return nil, err
	}
	s.Revision = 1
	if err := problem.Index.Check(s); err != nil {
		return nil, fmt.Errorf("%s made a schedule that fails the check, which is a bug in takt:\n%w", s.Solver, err)
	}
	return s, nil
}

// SearchCompiled is not for use outside this module, and may change or go in any version. It is exported for the package
// reschedule alone; its arguments are of internal types, which other programs cannot make. They call [Solve].
//
// It runs a solver on a compiled problem, from a plan or from nothing. The result is not checked.
// If auto began with another method and no front is asked for, the result's Front holds what that method found.
func SearchCompiled(ctx context.Context, p *engine.Problem, start *engine.Plan, o Options) (*plant.Schedule, error) {
	if p.LineWeights.Given() && cmp.Or(o.Solver, auto.Name) == auto.Name && !line.Scores(p) {
		o.Solver = dma.Name
	}
	method, params, err := o.resolve(start != nil)
	if err != nil {
		return nil, err
	}
	if err := method.Accepts(p); err != nil {
		return nil, err
	}
	if o.Robust {
		if method, err = robustMethod(method, p, start != nil); err != nil {
			return nil, err
		}
	}
	report := o.reporter(p.Objectives[0])
	run := search.NewRun(ctx, p, o.budget(p), o.Seed, cmp.Or(o.Threads, runtime.GOMAXPROCS(0)), report)
	run.Start, run.Params = start, params
	least := bound.Value(p)
	if method == auto && !p.Front && !p.LineWeights.Given() { // the bound is on the problem's weighted sum
		run.StopAt(max(least, bound.Trivial(p)))
	}
	if len(p.Ops) == 0 {
		run.Threads[0].Evaluate(p.NewPlan())
	} else {
		method.Solve(run)
	}
	_, score := run.Best()
	s := result(run, method.Name, o.frontSize())
	if start == nil && score.Unscheduled == p.Hopeless() && !math.IsInf(least, 0) {
		if p.Objectives[0] == plant.Profit {
			least = 0 - least // and not -least, which would print as -0
		}
		s.Bound = &least
	}
	if report != nil {
		iterations, evaluations := run.Effort()
		report(score, iterations, evaluations)
	}
	return s, nil
}

// reporter passes a run's reports on to o.Progress, with the time from now. It is nil if that is.
func (o Options) reporter(objective plant.Objective) search.Report {
	if o.Progress == nil {
		return nil
	}
	began := time.Now()
	return func(best engine.Score, iteration int, evaluations int64) {
		o.Progress(Progress{
			Elapsed: time.Since(began), Iteration: iteration, Evaluations: evaluations, Objective: objective, Best: best.Of(objective),
		})
	}
}

// wrapUpTime is about what it takes to build, check and write one operation of the result.
const wrapUpTime = 6 * time.Microsecond

// budget keeps the time for wrapping up from the search, up to half of all.
func (o Options) budget(p *engine.Problem) search.Budget {
	wrapUp := time.Duration(len(p.Ops)) * wrapUpTime
	if p.Front { // a member takes half as long, since it is not checked; but the front may turn out small
		members := time.Duration(min(o.frontSize(), 200))
		wrapUp = max(wrapUp, min(wrapUp*members/2, o.Time/5))
	}
	return search.Budget{Time: o.Time - min(wrapUp, o.Time/2), Iterations: o.Iterations}
}

// result returns the run's best schedule, with its front if the problem asks for one.
func result(run *search.Run, solver string, frontSize int) *plant.Schedule {
	build := func(t *search.Thread, plan *engine.Plan) *plant.Schedule {
		t.Timer.Run(plan)
		t.Timer.SetUpLate()
		s := t.Timer.Schedule()
		s.Solver = solver
		return s
	}
	if !run.Problem.Front {
		best, _ := run.Best()
		s := build(run.Threads[0], best)
		if method, plan := run.Interim(); plan != nil {
			s.Front = []*plant.Schedule{build(run.Threads[0], plan)}
			s.Front[0].Solver = method
		}
		return s
	}
	front := run.Front()
	front.Thin(frontSize)
	order := make([]int, len(front.Points))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return slices.Compare(front.Points[a], front.Points[b]) })
	members := make([]*plant.Schedule, len(order))
	run.Map(len(order), func(t *search.Thread, i int) { members[i] = build(t, front.Items[order[i]]) })
	s := *members[slices.Index(order, pareto.NearestIdeal(front.Points))]
	s.Front = members
	return &s
}
