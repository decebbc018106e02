// Package engine is the one place where times are worked out.
//
// [NewResources] and [Compile] turn a plant, and what has already happened in it, into a [Problem]
// with dense indexes and whole milliseconds. A [Plan] holds a solver's decisions: an order of
// the operations and a [Choice] for each. A [Timer] gives a plan its times and its [Score],
// without allocating, and [Problem.Schedule] turns a plan back into the model's terms.
//
// # Activities, requirements and links
//
// An [Op] is an activity with a setup and a run. It takes a machine, and may take a worker, a mold
// and a [Requirement] on any number of pools. A [Link] makes it wait for other work or for a supply,
// with a least and a greatest lag, all at once or in batches. Each kind of resource has a timeline
// on which the timer finds a place, books it, and undoes that:
//
//   - one at a time, with setups: a machine's queue (slot.go), and a worker's roster (roster.go);
//   - shared capacity: a pool, and a warehouse's handling and storage (capacity.go);
//   - batch: the runs of an oven (batch.go);
//   - counter: a mold's shots between services (mold.go).
//
// An operation that needs no pool and simply follows the one before it takes a short way to its slot.
// Any other has rules (rules.go), and a walk finds the stretches in which it works (walk.go).
//
// Placing or undoing an operation looks only at the timelines near it. So a search that keeps the timer
// at a window of the plan, with [Timer.Rewind] and [Timer.Advance], prices a move by the size of that window.
//
// # The past
//
// The past is not part of a problem's operations. It shows only as the state in which machines, workers,
// molds, pools and orders begin, so every solver honours it with no code of its own. The exception is a machine
// that is set up and waits for work which has not begun: that run is an operation, and holds the machine.
package engine

import "takt/twin/plant"

// Time is a moment or a length in milliseconds.
type Time = plant.Time

// None is the index of nothing.
const None = -1
