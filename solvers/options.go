package solvers

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"takt/solvers/internal/search"
	"takt/twin/plant"
)

// Options choose a solver and its budget. The zero value gives auto's first schedule, unsearched.
type Options struct {
	// Solver is a name out of [List]; empty means auto.
	Solver string
	// Objectives replace the plant's. Several ask for a Pareto front.
	Objectives []plant.Objective
	// Time is the wall time for the whole call; 0 means no such limit. A first schedule is made however short it is.
	Time time.Duration
	// Iterations limits the search by count. With Time too, whichever comes first ends it; with neither there is none.
	Iterations int
	// Seed picks the random choices. The same Seed, Iterations and Threads give the same schedule when Time is 0.
	Seed uint64
	// Threads is the number of cores to use; 0 means all.
	Threads int
	// FrontSize is the most schedules that a front keeps; 0 means 100.
	FrontSize int
	// Params change a solver's parameters by name.
	Params map[string]string
	// Robust plans for the objective's mean under the breakdowns and uneven run times that the plant's machines declare.
	// The schedule still shows the times at which all goes well.
	Robust bool
	// Progress, if set, is called with each new best schedule, and once more at the end. Calls do not overlap.
	Progress func(Progress)
}

// Progress is a search's best result so far.
type Progress struct {
	Elapsed     time.Duration   // since the search began
	Iteration   int             // auto counts each of its phases from 0
	Evaluations int64           // of one thread; in the last call, of all
	Objective   plant.Objective // the first one
	Best        float64         // its value
}

const (
	defaultFrontSize = 100
	maxThreads       = 1024 // keeps a slip of the finger from using up the memory
)

// Validate returns an error for options that no plant could meet: for a first plan, or else for a repair.
func (o Options) Validate(repair bool) error {
	_, _, err := o.resolve(repair)
	return err
}

func (o Options) resolve(repair bool) (*search.Method, map[string]float64, error) {
	if o.Time < 0 || o.Iterations < 0 || o.FrontSize < 0 || o.Threads < 0 || o.Threads > maxThreads {
		return nil, nil, fmt.Errorf("time, iterations and front size cannot be negative, and threads must be from 0 to %d", maxThreads)
	}
	known := []plant.Objective{plant.Makespan, plant.Cost, plant.Quality, plant.Tardiness, plant.Profit}
	for i, objective := range o.Objectives {
		if !slices.Contains(known, objective) || slices.Contains(o.Objectives[:i], objective) {
			return nil, nil, fmt.Errorf("objective %q is unknown or repeated; "+
				"use makespan, cost, quality, tardiness or profit, each at most once", objective)
		}
	}
	method, err := find(o.Solver, repair)
	if err != nil {
		return nil, nil, err
	}
	params, err := method.Parse(o.Params)
	return method, params, err
}

func (o Options) frontSize() int { return cmp.Or(o.FrontSize, defaultFrontSize) }
