// Package reschedule repairs a schedule after something happened on the floor:
// a right shift at once, then a reordered or rerouted plan that moves little.
//
// [Repair] does both in one call, and [After] makes its situation from a schedule and a breakdown.
// A live twin calls [Shift], publishes, lets [Search] run beside intake, and hands its proposal to [Adopt]
// together with the situation as it is by then.
//
// The situation's plant must be valid, and is not changed; nor is its schedule. All schedules but proposals are
// checked, and carry Now, Solver, Moved, Changes and a Revision one above the situation's. The caller sets Reason and BasedOn.
package reschedule

import (
	"context"
	"slices"

	"takt/twin"
	"takt/twin/plant"
)

// After returns the situation of a plant that has followed a schedule up to the start of the latest
// of some breakdowns, or else up to the schedule's Now. The breakdowns that the schedule knew still count.
func After(p *plant.Plant, s *plant.Schedule, breakdowns ...plant.Downtime) twin.Situation {
	at := twin.Situation{Plant: p, Schedule: s, Now: s.Now, Downtimes: slices.Concat(s.Downtimes, breakdowns)}
	for _, d := range breakdowns {
		at.Now = max(at.Now, d.From)
	}
	return at
}

// Repair returns the right shift, or a reordered schedule if the search finds one that scores better.
// When ctx ends it returns the best so far. The time in o.Search is for the whole call:
// if the right shift leaves too little of it for a search, there is none.
func Repair(ctx context.Context, at twin.Situation, o Options) (*plant.Schedule, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	r, err := newRepair(at, o)
	if err != nil {
		return nil, err
	}
	shifted := r.weigh(r.old)
	if o.Search.Solver != RightShift && ctx.Err() == nil && r.hasTimeToSearch() {
		proposal, err := r.search(ctx, shifted, scope{before: r.old})
		if err != nil {
			return nil, err
		}
		if s, err := r.adopt(shifted, proposal); s != nil || err != nil {
			return s, err
		}
	}
	return r.publish(shifted, RightShift, nil)
}

// Shift returns the right shift of the situation's schedule: every choice and every queue is kept,
// and only what must be delayed is. What the schedule lacks goes to its earliest fit.
func Shift(at twin.Situation, o Options) (*plant.Schedule, error) {
	r, err := newRepair(at, o)
	if err != nil {
		return nil, err
	}
	return r.publish(r.shift(r.old), RightShift, nil)
}

// Search looks for better queues, starting from the right shift. The work that starts within lead is left
// alone, since it will have begun when the search ends. Before is the revision that was in force ahead of
// the events, which the freeze refers to; nil means the situation's. The result is a proposal for [Adopt].
// If o.Search names several objectives, the proposal holds a front of others.
// Otherwise its Front holds what DMA found, if the search began with that.
func Search(ctx context.Context, at twin.Situation, before *plant.Schedule, lead plant.Time, o Options) (*plant.Schedule, error) {
	r, err := newRepair(at, o)
	if err != nil {
		return nil, err
	}
	if before == nil {
		before = r.old
	}
	return r.search(ctx, r.shift(r.old), scope{before: before, lead: max(lead, 0), front: len(o.Search.Objectives) > 1})
}

// Adopt right-shifts the queues of each proposal onto the situation as it is by now. It returns the best
// of them if that scores better than the right shift of the situation's schedule, and otherwise nil.
func Adopt(at twin.Situation, o Options, proposals ...*plant.Schedule) (*plant.Schedule, error) {
	r, err := newRepair(at, o)
	if err != nil {
		return nil, err
	}
	return r.adopt(r.weigh(r.old), proposals...)
}

// Impose right-shifts the queues of a chosen schedule, such as a member of a front, onto the situation, whatever its score.
func Impose(at twin.Situation, o Options, chosen *plant.Schedule) (*plant.Schedule, error) {
	r, err := newRepair(at, o)
	if err != nil {
		return nil, err
	}
	return r.publish(r.shift(chosen), chosen.Solver, nil)
}
