package folder

import (
	"context"
	"fmt"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"takt/internal/tools/bench/experiment"
	"takt/solvers"
	"takt/twin/plant"
)

// First is the [Study] of the time and memory that it takes to read a plant and give a first, checked schedule.
func First(ctx context.Context, s *Settings, report *experiment.Report) error {
	instances, err := s.instances(every)
	if err != nil {
		return err
	}
	s.note(report, "from the file to a first, checked schedule")
	table := experiment.Table{
		Name: "first", Title: "First schedule", Digits: 3,
		Columns: []string{"instance", "operations", "mean seconds", "worst seconds", "peak MB", "objective", "value"},
	}
	defer func() { report.Add(table) }()
	for _, in := range instances {
		in.plant = nil // so that each is measured with only its own plant in memory
	}
	runner := s.runner(report, len(instances))
	for _, in := range instances {
		var seconds []float64
		var peak uint64
		var last experiment.Run
		var operations int
		for seed := uint64(1); seed <= uint64(s.Seeds); seed++ {
			runner.announce(in)
			stop := watchMemory()
			began := time.Now()
			schedule, err := s.first(ctx, *in, seed)
			took := time.Since(began)
			peak = max(peak, stop())
			if err != nil {
				return err
			}
			last = runner.record(table.Title, in, seed, took, experiment.RunOf(schedule, []plant.Objective{in.objective}))
			seconds = append(seconds, last.Seconds)
			operations = len(schedule.Operations)
		}
		table.Add(in.name, operations, stat.Mean(seconds, nil), slices.Max(seconds), int(peak/1e6), string(in.objective), last.Value)
	}
	return nil
}

// first reads the plant into a copy of the instance, so that it is let go afterwards, and plans it with no search.
func (s *Settings) first(ctx context.Context, in instance, seed uint64) (*plant.Schedule, error) {
	if err := in.read(); err != nil {
		return nil, err
	}
	schedule, err := solvers.Solve(ctx, in.plant, solvers.Options{
		Solver: s.Solver, Objectives: []plant.Objective{in.objective}, Seed: seed, Threads: s.budgets()[0].threads,
	})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", in.path, err)
	}
	return schedule, ctx.Err()
}

// watchMemory returns a function that stops the watch, and gives the most bytes that the program held meanwhile.
func watchMemory() (stop func() uint64) {
	debug.FreeOSMemory()
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	held := func() uint64 {
		metrics.Read(samples)
		return samples[0].Value.Uint64() - samples[1].Value.Uint64()
	}
	result := make(chan uint64)
	go func() {
		tick := time.NewTicker(2 * time.Millisecond)
		defer tick.Stop()
		for peak := held(); ; {
			select {
			case <-tick.C:
				peak = max(peak, held())
			case result <- peak:
				return
			}
		}
	}()
	return func() uint64 { return max(<-result, held()) }
}
