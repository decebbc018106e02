package experiment

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"takt/solvers"
)

// Entrant is a solver with its parameters and budget. With neither Iterations nor Time it runs at the contest's pace.
type Entrant struct {
	Name       string // defaults to Solver
	Solver     string
	Params     map[string]string
	Iterations int
	Time       time.Duration
}

func (e Entrant) name() string { return cmp.Or(e.Name, e.Solver) }

func (e Entrant) paced() bool { return e.Iterations == 0 && e.Time == 0 }

// Contest runs each entrant on each instance with each seed.
type Contest struct {
	Name      string
	Instances []Instance
	Entrants  []Entrant
	Seeds     int
	// Pace runs first if some entrant has no budget. The time that it takes, on that instance and
	// with that seed, is then their budget. If an entrant has its name, this is that entrant's run.
	Pace Entrant
	// FrontSize is the most points of a run's front.
	FrontSize int
	// Trial, if set, replaces solving the instance's plant. It may change the options, and fills in Value at least.
	Trial func(ctx context.Context, instance int, o solvers.Options) (Run, error)
}

// Hold runs a contest, sized by the settings. The runs of one instance and seed follow
// each other, so that a busy machine slows all entrants alike.
func (s Settings) Hold(ctx context.Context, c Contest) (*Results, error) {
	c.Seeds = cmp.Or(s.Seeds, c.Seeds)
	results := &Results{Name: c.Name, Instances: c.Instances}
	for _, e := range c.Entrants {
		results.Entrants = append(results.Entrants, e.name())
	}
	for range c.Instances {
		runs := make([][]Run, len(c.Entrants))
		for e := range runs {
			runs[e] = make([]Run, c.Seeds)
		}
		results.Runs = append(results.Runs, runs)
	}
	var mutex sync.Mutex
	done, total := 0, len(c.Instances)*len(c.Entrants)*c.Seeds
	jobs, ctx := errgroup.WithContext(ctx)
	jobs.SetLimit(cmp.Or(s.Jobs, runtime.GOMAXPROCS(0)))
	for k := range len(c.Instances) * c.Seeds {
		instance, seed := k/c.Seeds, k%c.Seeds
		jobs.Go(func() error {
			return s.heat(ctx, &c, instance, uint64(seed+1), func(entrant int, run Run) {
				mutex.Lock()
				defer mutex.Unlock()
				results.Runs[instance][entrant][seed] = run
				done++
				if s.Progress != nil {
					s.Progress(c.Name, done, total)
				}
			})
		})
	}
	return results, jobs.Wait()
}

// heat runs all entrants on one instance with one seed.
func (s Settings) heat(ctx context.Context, c *Contest, instance int, seed uint64, record func(entrant int, run Run)) (err error) {
	var pace Run
	paced := slices.ContainsFunc(c.Entrants, Entrant.paced)
	if paced {
		if pace, err = c.run(ctx, instance, s.scaled(c.Pace), seed); err != nil {
			return err
		}
	}
	for i, e := range c.Entrants {
		if paced && e.name() == c.Pace.name() {
			record(i, pace)
			continue
		}
		e = s.scaled(e)
		if e.paced() {
			e.Time = time.Duration(pace.Seconds * float64(time.Second))
		}
		run, err := c.run(ctx, instance, e, seed)
		if err != nil {
			return err
		}
		record(i, run)
	}
	return nil
}

// scaled returns an entrant with its budget scaled by the effort.
func (s Settings) scaled(e Entrant) Entrant {
	effort := cmp.Or(s.Effort, 1)
	e.Iterations = int(math.Ceil(effort * float64(e.Iterations)))
	e.Time = time.Duration(math.Ceil(effort * float64(e.Time)))
	return e
}

func (c *Contest) run(ctx context.Context, instance int, e Entrant, seed uint64) (run Run, err error) {
	if err := ctx.Err(); err != nil {
		return run, err
	}
	var trace []solvers.Progress
	o := solvers.Options{
		Solver: e.Solver, Params: e.Params, Iterations: e.Iterations, Time: e.Time, Seed: seed, Threads: 1, FrontSize: c.FrontSize,
		Progress: func(p solvers.Progress) { trace = append(trace, p) },
	}
	trial := c.solve
	if c.Trial != nil {
		trial = c.Trial
	}
	began, name := time.Now(), c.Instances[instance].Name
	run, err = trial(ctx, instance, o)
	if err != nil {
		return run, fmt.Errorf("%s: %w", name, err)
	}
	run.Contest, run.Instance, run.Entrant, run.Seed = c.Name, name, e.name(), seed
	run.Seconds, run.Trace = time.Since(began).Seconds(), trace
	return run, ctx.Err() // a run that was cut short proves nothing
}

func (c *Contest) solve(ctx context.Context, instance int, o solvers.Options) (Run, error) {
	p := c.Instances[instance].Plant
	s, err := solvers.Solve(ctx, p, o)
	if err != nil {
		return Run{}, err
	}
	return RunOf(s, Objectives(p)), nil
}
