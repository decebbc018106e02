package story

import (
	"context"
	"slices"

	"takt/reschedule"
	"takt/twin"
	"takt/twin/plant"
)

// Policy says what follows the right shift after an event.
type Policy string

// The policies.
const (
	// ShiftOnly lets the right shift stand.
	ShiftOnly Policy = "right-shift"
	// Default searches from the right shift, and takes a result that earns its moves.
	Default Policy = "default"
	// Afresh plans all that has not started with no regard to the old queues, and always takes the result.
	Afresh Policy = "afresh"
	// FreeMoves is Default with moves at no cost.
	FreeMoves Policy = "free-moves"
)

func (p Policy) options(o reschedule.Options) reschedule.Options {
	if p == Afresh || p == FreeMoves {
		o.MoveCost = new(0.0)
	}
	return o
}

func (p Policy) propose(
	ctx context.Context, at twin.Situation, before *plant.Schedule, lead plant.Time, o reschedule.Options,
) (*plant.Schedule, error) {
	if p == Afresh {
		past := *at.Schedule
		past.Operations = slices.DeleteFunc(slices.Clone(past.Operations), func(r plant.Row) bool { return r.Start >= at.Now && !r.Reported })
		past.Moves = slices.DeleteFunc(slices.Clone(past.Moves), func(m plant.Move) bool { return m.Depart >= at.Now && !m.Observed })
		at.Schedule, before = &past, nil
	}
	return reschedule.Search(ctx, at, before, lead, p.options(o))
}

// judge returns the revision that a proposal leads to, or nil.
func (p Policy) judge(at twin.Situation, proposal *plant.Schedule, o reschedule.Options) (*plant.Schedule, error) {
	if p != Afresh {
		return reschedule.Adopt(at, p.options(o), proposal)
	}
	s, err := reschedule.Impose(at, o, proposal)
	if err != nil || reschedule.Same(at.Schedule, s) {
		return nil, err
	}
	return s, nil
}
