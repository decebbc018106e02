package story

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"takt/internal/analysis/risk"
	"takt/reschedule"
	"takt/simulators"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
)

// Calibration says how to hold the chances that takt gives against what then happens on the simulated floor.
type Calibration struct {
	Plant      Source
	Stories    int
	Seed       uint64 // of the first story
	Iterations int    // of each search
	Runs       int    // of each forecast
}

// Source returns the plant of a story and its first plan. Its machines break down and vary on the floor as their keys say.
type Source func(ctx context.Context, seed uint64) (*plant.Plant, *plant.Schedule, error)

// Source returns the trial's plant and one first plan for every story.
func (t Trial) Source(ctx context.Context) (Source, error) {
	s, err := t.story(ctx)
	return func(context.Context, uint64) (*plant.Plant, *plant.Schedule, error) { return s.Plant, s.First, nil }, err
}

// Forecast is the chance that one open order was given at one moment of a story, and what became of it.
type Forecast struct {
	Story  uint64
	Chance float64
	OnTime bool
}

// Forecasts hold those of the first figure, made in stories whose twin only shifts, and those of the second, where it reorders.
type Forecasts struct{ Shifted, Reordered []Forecast }

const (
	// looks is the number of moments at which a story is forecast. They divide the work of its first plan evenly, from the start.
	looks = 3
	// unestimated is the share of breakdowns that are reported with no end.
	unestimated = 0.3
)

// Play plays each story under both policies, on all cores.
func (c Calibration) Play(ctx context.Context) (Forecasts, error) {
	each := make([]Forecasts, c.Stories)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range each {
		group.Go(func() error {
			seed := c.Seed + uint64(i)
			s, err := c.story(ctx, seed)
			if err == nil {
				each[i].Shifted, err = c.forecast(ctx, s, ShiftOnly)
			}
			if err == nil {
				each[i].Reordered, err = c.forecast(ctx, s, Default)
			}
			if err != nil {
				return fmt.Errorf("seed %d: %w", seed, err)
			}
			return nil
		})
	}
	var all Forecasts
	err := group.Wait()
	for _, f := range each {
		all.Add(f)
	}
	return all, err
}

// Add appends more forecasts.
func (f *Forecasts) Add(more Forecasts) {
	f.Shifted, f.Reordered = append(f.Shifted, more.Shifted...), append(f.Reordered, more.Reordered...)
}

// story returns the story of a seed. Its sites report their progress, or no run could be seen to vary.
func (c Calibration) story(ctx context.Context, seed uint64) (Story, error) {
	given, first, err := c.Plant(ctx, seed)
	if err != nil {
		return Story{}, err
	}
	s := Story{Plant: new(*given), First: first, Settings: twin.DefaultSettings(), FailuresEnd: plant.MaxTime / 10}
	s.Settings.ArchiveAfter = plant.MaxTime // the last revision must tell of every order
	s.Repair = reschedule.Options{Search: solvers.Options{Iterations: c.Iterations, Seed: seed, Threads: 1}}
	s.Scenario = simulators.Scenario{Seed: seed, NoEstimate: unestimated, Machines: map[string]simulators.Habits{}}
	s.Plant.Sites = slices.Clone(given.Sites)
	for i := range s.Plant.Sites {
		s.Plant.Sites[i].ReportsProgress = true
		for _, m := range s.Plant.Sites[i].Machines {
			habits := simulators.Habits{Spread: m.Spread}
			if m.MTBF > 0 && m.MTTR > 0 {
				habits.MTBF, habits.MTTR = duration(m.MTBF), duration(m.MTTR)
			}
			s.Scenario.Machines[m.ID] = habits
		}
	}
	return s, nil
}

// forecast plays a story under a policy, and returns the forecasts that were made on the way.
func (c Calibration) forecast(ctx context.Context, s Story, policy Policy) ([]Forecast, error) {
	var reports []*risk.Report
	var failed error
	for look := 0; look < looks && len(s.First.Operations) > 0; look++ {
		at := s.First.Operations[look*len(s.First.Operations)/looks].Start
		s.Inputs = append(s.Inputs, Input{at, func(o Outcome) twin.Entry {
			if r, err := risk.Assess(ctx, o.Twin.Situation(at), risk.Options{Runs: c.Runs, Seed: s.Scenario.Seed, Threads: 1}); err != nil {
				failed = err
			} else {
				reports = append(reports, r)
			}
			return twin.Entry{}
		}})
	}
	s.Policy = policy
	outcome, err := s.Run(ctx)
	if err != nil || failed != nil {
		return nil, fmt.Errorf("policy %s: %w", policy, cmp.Or(err, failed))
	}
	onTime := map[string]bool{}
	for _, o := range outcome.Twin.Schedule().Orders {
		onTime[o.Order] = o.Late == 0
	}
	var forecasts []Forecast
	for _, r := range reports {
		for _, o := range r.Orders {
			f := Forecast{s.Scenario.Seed, o.OnTimeReordered, onTime[o.Order]}
			if policy == ShiftOnly {
				f.Chance = o.OnTime
			}
			if o.Open && o.Due != nil {
				forecasts = append(forecasts, f)
			}
		}
	}
	return forecasts, nil
}
