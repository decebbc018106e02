package main

import (
	"time"

	"github.com/spf13/cobra"

	"takt/solvers"
)

// searchFlags are the budget flags that the commands which search share.
type searchFlags struct {
	time       time.Duration
	iterations int
	seed       uint64
	threads    int
	params     map[string]string
}

func (f *searchFlags) add(cmd *cobra.Command, budget time.Duration) {
	flags := cmd.Flags()
	flags.DurationVar(&f.time, "time", budget, "wall time for the whole command")
	flags.IntVar(&f.iterations, "iterations", 0, "stop by count instead, for a repeatable result; 0 gives the first schedule, unsearched")
	flags.Uint64Var(&f.seed, "seed", 1, "seed of the random choices")
	flags.IntVar(&f.threads, "threads", 0, "cores to use (default all)")
	flags.StringToStringVar(&f.params, "param", nil, "a parameter of the solver, as name=value")
}

// options returns the budget that the flags ask for.
func (f *searchFlags) options(cmd *cobra.Command) (solvers.Options, error) {
	o := solvers.Options{Time: f.time, Iterations: f.iterations, Seed: f.seed, Threads: f.threads, Params: f.params}
	if f.time < 0 || f.iterations < 0 || f.threads < 0 {
		return o, usageError("--time, --iterations and --threads cannot be negative")
	}
	// A count replaces the default time, but not one that was asked for, unless it is 0.
	if flags := cmd.Flags(); flags.Changed("iterations") && (f.iterations == 0 || !flags.Changed("time")) {
		o.Time = 0
	}
	return o, nil
}
