package shop

import "takt/internal/core/engine"

// node is an operation.
type node struct {
	job     *job
	machine *resource
	worker  *resource // nil while it needs none
	// The operations that follow it in its order (or nil), on its machine and for its worker.
	next, onMachine, onWorker *node

	start, length int64 // length includes setup
	soft          int64 // the soft length of the paths from the start of the plan to its end
	tail          int64 // the soft length of the paths from its start to the end of the plan
	after         int64 // the same from its end, along its order
	due           int64 // twice the middle of its earliest and latest start, less a constant
	place         int32 // in ready, or none
	op            int32
	choice
	options

	setup      int64
	fresh      int64   // its setup where none is saved
	efficiency float64 // of its worker, or 1
	family     int32
	repair
}

// job is an order at the cut.
type job struct {
	def   *engine.Order
	first *node // behind the cut, or nil
	jobEdge
	congestion
}

// jobEdge is what the operations before the cut leave of an order. A trial saves and restores it whole.
type jobEdge struct {
	free, soft int64 // the end of its last placed operation, and the soft length of the paths to there
	machine    int32 // where that ran
}

// resource is a machine or a worker at the cut.
type resource struct {
	first *node // behind the cut
	edge
	congestion
	id      int32
	station *station // nil for a worker
}

// edge is the same for a resource.
type edge struct {
	free, soft int64 // as in jobEdge
	follower   *node // the next operation of the order that it ran last, or nil
	rank       int64 // of its last operation that keeps its place in the baseline
	family     int32 // of its last operation
	window     int32 // the first that may still have room
}
