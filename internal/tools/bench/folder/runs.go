package folder

import (
	"context"
	"fmt"
	"runtime"
	"time"

	"takt/internal/tools/bench/experiment"
	"takt/solvers"
	"takt/twin/plant"
)

// The budgets of runs that name none.
const (
	usualTime    = 10 * time.Second
	flowShopTime = 15 * time.Millisecond // for each job and machine
)

// budget is one setting of the solver. With no time and no iterations it depends on the instance.
type budget struct {
	time                time.Duration
	iterations, threads int
}

func (s *Settings) budgets() (list []budget) {
	times, threads := s.Times, s.Threads
	if len(times) == 0 || s.Iterations > 0 {
		times = []time.Duration{0}
	}
	if len(threads) == 0 {
		threads = []int{runtime.GOMAXPROCS(0)}
	}
	for _, t := range times {
		for _, n := range threads {
			list = append(list, budget{time: t, iterations: s.Iterations, threads: n})
		}
	}
	return list
}

// on returns the budget that an instance gets.
func (b budget) on(in *instance) budget {
	switch {
	case b.time > 0 || b.iterations > 0:
	case in.isFlowShop():
		b.time = flowShopTime * time.Duration(len(in.plant.Orders)*len(in.plant.Sites[0].Machines))
	default:
		b.time = usualTime
	}
	return b
}

func (b budget) length() string {
	switch {
	case b.iterations > 0:
		return fmt.Sprint(b.iterations, " iterations")
	case b.time > 0:
		return b.time.String()
	}
	return "default time"
}

func (b budget) String() string {
	if b.threads == 1 {
		return b.length() + ", 1 thread"
	}
	return fmt.Sprintf("%s, %d threads", b.length(), b.threads)
}

// outcome is one run.
type outcome struct {
	experiment.Run
	evaluations int64
}

// runner makes the runs of a study one after another, so that each has the machine to itself.
type runner struct {
	*Settings
	report      *experiment.Report
	done, total int
}

// runner returns the runner for so many instances and budgets together.
func (s *Settings) runner(report *experiment.Report, cases int) *runner {
	return &runner{Settings: s, report: report, total: cases * s.Seeds}
}

// announce reports the next run.
func (r *runner) announce(in *instance) {
	r.done++
	if r.Progress != nil {
		r.Progress(in.name, r.done, r.total)
	}
}

// record completes a run and adds it to the report. It lets go of the schedule, which may be large.
func (r *runner) record(contest string, in *instance, seed uint64, took time.Duration, run experiment.Run) experiment.Run {
	run.Contest, run.Instance, run.Entrant = contest, in.name, r.Solver
	run.Seed, run.Seconds = seed, took.Seconds()
	run.Schedule = nil
	r.report.Runs = append(r.report.Runs, run)
	return run
}

// solve runs an instance once for each seed.
func (r *runner) solve(ctx context.Context, in *instance, b budget, objectives ...plant.Objective) ([]outcome, error) {
	b = b.on(in)
	outcomes := make([]outcome, r.Seeds)
	for i := range outcomes {
		r.announce(in)
		o, seed := &outcomes[i], uint64(i+1)
		began := time.Now()
		s, err := solvers.Solve(ctx, in.plant, solvers.Options{
			Solver: r.Solver, Objectives: objectives, Time: b.time, Iterations: b.iterations, Seed: seed, Threads: b.threads,
			FrontSize: r.FrontSize, Progress: func(p solvers.Progress) { o.evaluations = p.Evaluations },
		})
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", in.path, err)
		}
		o.Run = r.record(b.String(), in, seed, time.Since(began), experiment.RunOf(s, objectives))
	}
	return outcomes, nil
}
