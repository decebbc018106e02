package engine

import (
	"slices"

	"takt/twin/plant"
)

// Padded returns a problem that takes the same plans, but in which each machine's runs take a factor longer,
// and each order is due a margin earlier. It is for a search to work on: its schedules do not fit the plant.
func (p *Problem) Padded(factors []float64, margins []Time) *Problem {
	q := *p
	q.Orders, q.Ops = slices.Clone(p.Orders), slices.Clone(p.Ops)
	for i := range q.Orders {
		if o := &q.Orders[i]; o.Due != plant.Never {
			o.Due = max(o.Due-margins[i], min(o.Due, p.Now))
		}
	}
	paddings := map[*Mode]*padding{}
	for i := range q.Ops {
		op := &q.Ops[i]
		first := &op.Modes[0]
		if paddings[first] == nil {
			paddings[first] = newPadding(op.Modes, factors)
		}
		paddings[first].apply(op)
	}
	return &q
}

// padding gives a list of modes an option for each factor among its machines.
type padding struct {
	modes   []Mode
	options []paddedOption
}

type paddedOption struct {
	source int32
	factor plant.Work
}

func newPadding(modes []Mode, factors []float64) *padding {
	pad, known := &padding{modes: slices.Clone(modes)}, map[paddedOption]int32{}
	for i, mode := range modes {
		option := paddedOption{mode.Option, plant.Work(factors[mode.Machine])}
		if _, found := known[option]; !found {
			known[option], pad.options = int32(len(pad.options)), append(pad.options, option)
		}
		pad.modes[i].Option = known[option]
	}
	return pad
}

func (pad *padding) apply(op *Op) {
	options, own := make([]plant.Option, len(pad.options)), []Requirements(nil)
	for i, padded := range pad.options {
		o := op.Options[padded.source]
		o.Time, o.TimePerUnit, o.Cycle = o.Time*padded.factor, o.TimePerUnit*padded.factor, o.Cycle*padded.factor
		if options[i] = o; op.rules != nil && op.rules.own != nil {
			own = append(own, op.rules.own[padded.source])
		}
	}
	if op.Modes, op.Options = pad.modes, options; own != nil {
		op.rules = new(*op.rules)
		op.rules.own = own
	}
}
