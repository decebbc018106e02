package reschedule

import (
	"errors"
	"math"

	"takt/solvers"
	"takt/twin/plant"
)

// RightShift names the method that only delays, as the Solver of [Options.Search] and of the schedules that it makes.
const RightShift = "right-shift"

// Options steer a repair. The zero value has no budget for a search.
type Options struct {
	// Search picks the method and its budget. An empty Solver means auto.
	Search solvers.Options
	// MoveCost is the price of moving one operation, in the first objective's unit.
	// Nil means 2% of the mean operation.
	MoveCost *float64
	// KeepSites forbids moving work to another site.
	KeepSites bool
	// Freeze keeps the machine, mold and queue order of what is due to start within this time.
	Freeze plant.Time
	// LineWeights, unless zero, replace the objectives and MoveCost. They need a plant with
	// a blocking line, and do not apply to a search for a front.
	LineWeights LineWeights
	// CountPositions makes LineWeights weigh each operation whose place in its queue changes, as their paper does.
	// Otherwise they weigh the fewest operations that must be picked up. A schedule's Moved is always the latter.
	CountPositions bool
}

// LineWeights select the score of Zhang, Han et al. (2022), under which only broken lines are reordered.
// Each weighs a figure of such a line that is scaled from 0 to 1. The paper gives both 0.5.
type LineWeights struct {
	Makespan, Moves float64
}

// Validate returns an error for options that no repair could meet.
func (o Options) Validate() error {
	if err := o.validateScore(); err != nil {
		return err
	}
	if o.Search.Solver == RightShift {
		return nil
	}
	return o.Search.Validate(true)
}

// validateScore checks all but the search, which a right shift does not look at.
func (o Options) validateScore() error {
	amount := func(x float64) bool { return x >= 0 && !math.IsInf(x, 0) }
	switch {
	case o.MoveCost != nil && !amount(*o.MoveCost):
		return errors.New("the move cost must be a number that is not negative")
	case !amount(o.LineWeights.Makespan) || !amount(o.LineWeights.Moves):
		return errors.New("the weights of a line must be numbers that are not negative")
	case o.Freeze < 0:
		return errors.New("the freeze cannot be negative")
	}
	return nil
}
