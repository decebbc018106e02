package plant

import "slices"

// Pool is capacity that work shares without naming who does it. It has Members, or else a Size.
type Pool struct {
	ID       string     `key:"id,required"`
	Members  []string   `key:"members" refers:"worker" doc:"Workers of any site. Each counts while on shift, in a window and not down."`
	Size     float64    `key:"size" doc:"In place of members: how many there are while its calendar is open."`
	Calendar string     `key:"calendar" refers:"calendar" doc:"Absent: always open."`
	Sizes    []PoolSize `key:"sizes" doc:"Other sizes for a time. They hold while the pool is open at all, and the last one wins."`
	Meta     Meta       `key:"meta,meta"`
}

// PoolSize replaces a pool's size for a span, at the times when it would otherwise be above 0. The last entry for a moment counts.
type PoolSize struct {
	Span
	Size float64 `key:"size,required"`
}

// Need is an amount of a pool that work holds while it goes on. Paused work holds none.
type Need struct {
	Pool   string  `key:"pool,required" refers:"pool"`
	Amount float64 `key:"amount,positive" default:"1"`
	During Phase   `key:"during" enum:"all,setup,run" doc:"Which part of the operation needs it."`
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
