package twin

import (
	"takt/twin/plant"
	"takt/twin/reading"
)

// tap is a person's report at a machine, with what it takes to undo it. It is stored as it is, so no field is ever renamed.
// The orders of an oven's load are reported together: each has a tap of its own, and they share the ID.
type tap struct {
	ID               string
	At               plant.Time
	By               string
	Order, Operation string        // empty if it is about the machine
	State            reading.State // empty for a mere count
	Reason           string
	Good, Bad        float64

	Seq    uint64 // its log position
	Undone uint64 // the log position of its undo; 0 while it holds

	Runs    []tappedRun // the operations whose reports it changed
	Rows    []plant.Row // the rows that a repair may change for it, as they stood before
	Marks   savedMarks  // those that it added to the machine
	Was     machineBefore
	Ordered float64     // the quantity of its order then; a revision cuts one that takt added to the units with which it finished
	Pegs    []plant.Peg `cbor:",omitzero"` // of the demands that such an order had or served
	Handed  float64     // counted cycles that a late start took from the run before
}

// tappedRun holds the reports of an operation on both sides of a tap.
type tappedRun struct {
	Order, Operation string
	Before           savedProgress
	After            []savedBooking
	Paces            []pace // that the machine had for it before
}

type machineBefore struct {
	Halt   halt
	Reason string
	Starts int // of its counter
}

func (tp *tap) key() operation { return operation{tp.Order, tp.Operation} }
