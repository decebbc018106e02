// Package engine is the one place where times are worked out.
//
// [NewFloor] and [Compile] turn a plant, and what has already happened in it, into a [Problem]
// with dense indexes and whole milliseconds. A [Plan] holds a solver's decisions: an order of
// the operations and a [Choice] for each. A [Timer] gives a plan its times and its [Score],
// without allocating, and [Problem.Schedule] turns a plan back into the model's terms.
//
// The past is not part of a problem's operations. It shows only as the state in which machines,
// workers, molds and orders begin, so every solver honours it with no code of its own.
package engine

import "takt/twin/plant"

// Time is a moment or a length in milliseconds.
type Time = plant.Time

// None is the index of nothing.
const None = -1
