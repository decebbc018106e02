package plant

import "slices"

// Pool is capacity that work shares without naming who does it. It has Members, or else a Size.
type Pool struct {
	ID       string
	Members  []string // workers of any site; each counts while on shift, in a window and not down
	Size     float64  // while its Calendar is open, and else 0
	Calendar string   // empty: always open
	Sizes    []PoolSize
	Meta     Meta
}

// PoolSize replaces a pool's size for a span, at the times when it would otherwise be above 0. The last entry for a moment counts.
type PoolSize struct {
	Span
	Size float64
}

// Need is an amount of a pool that work holds while it goes on. Paused work holds none.
type Need struct {
	Pool   string
	Amount float64 // a file that omits it means 1
	During Phase
}

// Phase is a part of an operation.
type Phase uint8

// The phases.
const (
	DuringAll   Phase = iota // the setup and the run
	DuringSetup              // the setup
	DuringRun                // the run
)

// NeedsOn returns all that an operation needs on a machine: the machine's needs, its own and its option's. They add up.
func (op *Operation) NeedsOn(m *Machine) []Need {
	if o := op.Option(m); o != nil && o.Needs != nil {
		return slices.Concat(m.Needs, op.Needs, *o.Needs)
	}
	return slices.Concat(m.Needs, op.Needs)
}
