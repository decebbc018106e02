package engine

import "takt/twin/plant"

// Problem is the work that is left to plan. It does not change, so threads share it.
type Problem struct {
	*Resources
	Setting

	// Orders are those with operations left that can be placed, in the plant's order.
	Orders []Order
	// Ops hold each order's operations in a run, first to last.
	Ops []Op
	// Served are the orders that have no operations left, and wait for those of others.
	Served []Served
	// Has says which rules of the model the work that is left depends on.
	Has Feature

	// MachinesAt, WorkersAt and MoldsAt are the states in which the past leaves the resources.
	MachinesAt []MachineState
	WorkersAt  [][]plant.Span // the time after Now for which each worker is taken, in order
	MoldsAt    []MoldState
	// Base are the figures of the past.
	Base plant.Figures
	// Movable is the number of operations that have a place in the baseline.
	Movable int

	fixed      plant.Schedule // the past, with the deliveries that it decides and the orders that cannot be placed
	orders     names
	warehouses []warehouse
	poolsAt    []capacity // the pools as the past leaves them
	setUp      []int32    // the operations whose setup has begun
	detailed   bool       // some operation has rules
	reopened   bool       // some operation is the rest of a running row; that alone needs no other way through a plan
}

// Hopeless returns the number of orders that no plan can place. They are not among Orders, and count in every score.
func (p *Problem) Hopeless() int { return len(p.fixed.Unscheduled) }

// Setting is what a problem asks beyond its plant. The zero value plans from the plant's start.
type Setting struct {
	// Now is the earliest start of anything that is planned.
	Now Time
	// Past holds the rows, moves, services and deliveries that stay as they are. It may be nil.
	Past *plant.Schedule
	// Resume times the rest of the rows that are running again: under pools, services, materials and transfer batches.
	// Their times need only follow the calendars. The problem's own Past then holds the result.
	Resume bool
	// Hasten lets those rows go on as soon as their pools allow. Otherwise they keep the waits that the baseline has,
	// unless a pool has since been given a size that leaves room for one of them.
	Hasten bool
	// Baseline is the schedule that moves are counted from, or nil.
	Baseline *plant.Schedule
	// KeepSites holds each operation at its site in the baseline, if it can still run there.
	KeepSites bool
	// MovesFrom is the earliest departure of a mold.
	MovesFrom Time
	// Objectives default to the plant's.
	Objectives []plant.Objective
	// Weights default to the first objective alone.
	Weights Weights
	// Front asks for the schedules that no other beats in all of Objectives, and not for the least weighted sum.
	Front bool
	// LineWeights, if given, replace Weights.
	LineWeights LineWeights

	hopeless map[string]string // reasons by order, as [Problem.Screened] found them
}

// Objectives returns the chosen objectives, or else the plant's, or else the makespan.
func Objectives(p *plant.Plant, chosen []plant.Objective) []plant.Objective {
	switch {
	case len(chosen) > 0:
		return chosen
	case len(p.Objectives) > 0:
		return p.Objectives
	}
	return []plant.Objective{plant.Makespan}
}

// Order is an order with operations left: Ops[First] up to, but not including, Ops[End].
type Order struct {
	First, End int32
	// From is the machine of its last operation in the past, or None.
	From int32
	// Ready is when it can leave From, or else its release. It may lie before Now.
	Ready Time
	// After are the orders of this problem that it waits for: to be done before it starts, or to supply one of its operations.
	After   []int32
	OneSite bool
	Units   float64
	// Due is Never for an order that cannot be late. LateCost is for a millisecond.
	Due      Time
	LateCost float64
	Revenue  float64
	// Exits are the ways to its customer, by site. They are nil for an order that is not delivered.
	Exits [][]Exit
	// Promised is when a planner said it would be done, or Never.
	Promised Time
	Def      *plant.Order

	toMake float64 // its units less those that it takes from stock or from other orders
	opens  Time    // its earliest start, also for a setup that is done ahead
}

// Op is an operation that is left to plan.
type Op struct {
	Order int32
	// MoldType and Family are None where it has none.
	MoldType, Family int32
	// Modes are the machines that it can run on. From each, the order can be completed and delivered.
	// Operations share this slice.
	Modes []Mode
	// Options are those of Def.
	Options []plant.Option
	// Units is the quantity to make: the order's, unless a part of it is done.
	Units float64
	// Pin is the moment at which it should start, or None.
	Pin Time
	// Home and Rank are its machine and its start in the baseline. Home is None if it has no place there.
	Home int32
	Rank Time
	// Links are what it waits for, unless that is only the end of the operation before. One of kind Route comes first.
	Links []Link
	Def   *plant.Operation

	part     int     // as in [plant.Row]
	shots    float64 // with the copy of its mold that has the most cavities
	rules    *rules
	nearLine bool // one of its machines stands in a line
}

// Mode is one of an operation's options on one machine. It names the option by its index,
// so that operations whose options name the same machines can share their modes.
type Mode struct{ Machine, Option int32 }

// Option returns the option of one of the operation's modes.
func (op *Op) Option(m *Mode) *plant.Option { return &op.Options[m.Option] }

// RunWork returns the run time of an operation in this mode, before efficiency and rounding.
// It is exact unless the problem has MoldCopies, Batches or Paces; see [Resources.RunWork].
func (m *Mode) RunWork(op *Op) plant.Work {
	o := op.Option(m)
	return o.Time + product(op.Units, o.TimePerUnit) + product(op.shots, o.Cycle)
}

// RunCost returns the cost of an operation in this mode.
func (m *Mode) RunCost(op *Op) float64 {
	o := op.Option(m)
	return o.Cost + op.Units*o.CostPerUnit
}

// MachineState is a machine as the past leaves it.
type MachineState struct {
	Free   Time  // not before Now
	Family int32 // of its last operation, or None
	Mold   int32 // still mounted, or None
	// Follower is the next operation of the order that it ran last, or None.
	// A machine in a line is held until that operation starts.
	Follower int32

	holder int32 // the operation that it is set up for, or None
}

// Durations returns the setup and run time on a machine, given a worker's efficiency.
// This is where times are rounded.
func (m *Machine) Durations(setup, run plant.Work, efficiency float64) (Time, Time) {
	if m.Operator == plant.OperatorFull {
		run /= plant.Work(efficiency)
	}
	return Rounded(setup / plant.Work(efficiency)), Rounded(run)
}

// Rounded returns work in whole milliseconds. An absurd length is cut to one that fits no plan, so that no sum overflows.
func Rounded(w plant.Work) Time {
	const longest = 2 * plant.MaxTime
	if w > plant.Work(longest) {
		return longest
	}
	return w.Round()
}

// NeedsWorker reports whether an operation with this setup must be attended.
func (m *Machine) NeedsWorker(setup plant.Work) bool {
	return m.Operator == plant.OperatorFull || m.Operator == plant.OperatorSetup && setup > 0
}
