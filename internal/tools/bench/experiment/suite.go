// Package experiment repeats a paper's comparisons: it runs solvers over instances and seeds,
// measures the runs, tests the differences, and reports them as tables, CSV files and plots.
//
// A [Suite] holds a [Contest], takes a [Measure] of its [Results], and adds tables and plots to a [Report].
package experiment

import (
	"context"

	"takt/twin/plant"
)

// Suite is the experiments of one paper.
type Suite struct {
	Name        string
	Short, Long string // for the help
	Run         func(context.Context, Settings, *Report) error
	Studies     []Study
}

// Study is a further experiment of a suite, which runs in its place.
type Study struct {
	Name, Short string
	Run         func(context.Context, Settings, *Report) error
}

// Settings size a suite. The zero value is its default size.
type Settings struct {
	// Full asks for the paper's own instances and number of runs.
	Full bool
	// Seeds, if not 0, replaces the number of runs.
	Seeds int
	// Instances, if not 0, keeps only the first so many plants.
	Instances int
	// Effort, if not 0, scales each run's budget.
	Effort float64
	// Plants, if any, replace the suite's instances.
	Plants []Instance
	// Grid, if it has axes, asks for a tuning study in place of the comparisons.
	Grid Grid
	// Jobs is the number of runs at once, each on one thread; 0 means one for each core.
	Jobs int
	// Progress, if set, is called for each run that ends. Calls do not overlap.
	Progress func(contest string, done, total int)
}

// Tuning reports whether a tuning study is asked for.
func (s Settings) Tuning() bool { return len(s.Grid.Axes) > 0 }

// Size returns a suite's usual figure, or the paper's if that is asked for.
func Size[T any](s Settings, usual, full T) T {
	if s.Full {
		return full
	}
	return usual
}

// Instance is a plant with a name for tables.
type Instance struct {
	Name  string
	Plant *plant.Plant
}
