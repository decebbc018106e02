// Package story runs the whole loop on a simulated clock: a simulated floor sends readings to the
// real twin, and the real repairs send plans back. No broker or disk takes part, and one seed gives one story.
package story

import (
	"context"
	"fmt"
	"time"

	"takt/reschedule"
	"takt/simulators"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

// Story is a plant, what goes wrong in it, and how that is answered.
type Story struct {
	Plant    *plant.Plant // with a start
	First    *plant.Schedule
	Scenario simulators.Scenario
	// FailuresEnd ends the drawn failures, so that the work can finish.
	FailuresEnd plant.Time
	// Inputs reach the twin from others than the floor, such as an ERP system. They are in order of time.
	Inputs   []Input
	Settings twin.Settings

	Policy Policy
	Repair reschedule.Options // its budget must be in iterations
	// SearchTakes is the plant time from the start of a search to its result.
	SearchTakes plant.Time

	// Logged, if set, sees each entry after the twin has applied it. An error ends the story.
	Logged func(*twin.Twin, twin.Entry, twin.Result) error
}

// Input is an entry of the log that is made up at a moment, from how the story has gone so far.
type Input struct {
	At    plant.Time
	Entry func(Outcome) twin.Entry
}

// Outcome is how a story ended.
type Outcome struct {
	Twin  *twin.Twin
	Floor *simulators.Floor
	Moved int // operations, over all revisions
}

// latency is the way from the floor to the twin. Work that starts as a reading is sent has begun when it arrives.
const latency plant.Time = 1

// maxEntries ends a story in which the floor and the twin never come to rest.
const maxEntries = 50_000

// lastMoment ends a story in which the floor waits for what will never come.
const lastMoment = 30 * 24 * plant.Hour

type run struct {
	Story
	Outcome
	now    plant.Time
	search *search // under way
	again  bool    // events have come since it began
	before *plant.Schedule
}

type search struct {
	proposal *plant.Schedule
	ready    plant.Time
}

// Run plays the story until all work is done.
func (s Story) Run(ctx context.Context) (Outcome, error) {
	r := &run{Story: s, Outcome: Outcome{Twin: twin.New(), Floor: simulators.NewFloor(s.Scenario, s.Plant.Start)}}
	if _, err := r.log(twin.Entry{Settings: &s.Settings, Plant: s.Plant}); err != nil {
		return r.Outcome, err
	}
	first := *s.First
	first.Revision = 1
	err := r.publish(&first)
	for err == nil && ctx.Err() == nil && r.advance() {
		if err = r.exchange(ctx); err == nil && r.Twin.Position() > maxEntries {
			err = fmt.Errorf("the work is not done after %d log entries", maxEntries)
		}
	}
	if err != nil {
		return r.Outcome, fmt.Errorf("at %s, revision %d: %w", r.now, r.Twin.Schedule().Revision, err)
	}
	return r.Outcome, ctx.Err()
}

// advance moves the clock to the next thing that happens, and reports whether there is one.
func (r *run) advance() bool {
	next := plant.Never
	if date, ok := r.Floor.Next(); ok {
		next = r.Plant.Moment(date) + latency
	}
	if r.search != nil {
		next = min(next, r.search.ready)
	}
	if len(r.Inputs) > 0 {
		next = min(next, r.Inputs[0].At)
	}
	if r.now < r.FailuresEnd {
		next = min(next, r.FailuresEnd)
	}
	if next == plant.Never && (r.Floor.Idle() || r.Twin.NextDeadline() == plant.Never || r.now > r.FailuresEnd+lastMoment) {
		return false
	}
	r.now = max(r.now, min(next, r.Twin.NextDeadline()))
	return true
}

func (r *run) exchange(ctx context.Context) error {
	messages := r.Floor.Advance(r.Plant.Date(r.now - latency))
	if r.now >= r.FailuresEnd {
		r.Floor.Calm()
	}
	if len(messages) > 0 || r.now >= r.Twin.NextDeadline() {
		if err := r.answer(twin.Entry{Messages: messages}); err != nil {
			return err
		}
	}
	for ; len(r.Inputs) > 0 && r.Inputs[0].At <= r.now; r.Inputs = r.Inputs[1:] {
		if err := r.answer(r.Inputs[0].Entry(r.Outcome)); err != nil {
			return err
		}
	}
	return r.improve(ctx)
}

// answer logs an entry, and shifts the plan if that raises an event.
func (r *run) answer(e twin.Entry) error {
	result, err := r.log(e)
	if err != nil || len(result.Events) == 0 {
		return err
	}
	return r.shift()
}

func (r *run) shift() error {
	if !r.again {
		r.before = r.Twin.Schedule()
	}
	r.again = r.Policy != ShiftOnly
	shifted, err := reschedule.Shift(r.Twin.Situation(r.now), r.Repair)
	if err != nil || reschedule.Same(r.Twin.Schedule(), shifted) {
		return err
	}
	return r.publish(shifted)
}

// improve starts a search if events have come, and takes the result of one that is over.
func (r *run) improve(ctx context.Context) error {
	for {
		if r.search == nil && r.again {
			proposal, err := r.Policy.propose(ctx, r.Twin.Situation(r.now), r.before, r.SearchTakes, r.Repair)
			if err != nil {
				return err
			}
			r.search, r.again = &search{proposal, r.now + r.SearchTakes}, false
			r.Repair.Search.Seed++
		}
		if r.search == nil || r.search.ready > r.now {
			return nil
		}
		better, err := r.Policy.judge(r.Twin.Situation(r.now), r.search.proposal, r.Repair)
		r.search = nil
		if err == nil && better != nil {
			err = r.publish(better)
		}
		if err != nil {
			return err
		}
	}
}

func (r *run) log(e twin.Entry) (twin.Result, error) {
	e.At = r.now
	result := r.Twin.Apply(r.Twin.Position()+1, e)
	if r.Logged == nil {
		return result, nil
	}
	return result, r.Logged(r.Twin, e, result)
}

// publish logs a revision, and hands the floor its parts.
func (r *run) publish(s *plant.Schedule) error {
	s.BasedOn = r.Twin.Position()
	result, err := r.log(twin.Entry{Revision: twin.NewRevision(r.Twin.Schedule(), s)})
	if err != nil {
		return err
	}
	if result.Schedule == nil {
		return fmt.Errorf("the twin did not take revision %d", s.Revision)
	}
	r.Moved += s.Moved
	x := plant.NewIndex(r.Twin.Plant())
	for _, p := range reading.MoldPlans(x, s, r.now) {
		r.Floor.FollowMold(p)
	}
	for _, p := range reading.SitePlans(x, s) {
		r.Floor.FollowSite(p)
	}
	if len(result.Events) > 0 {
		return r.shift()
	}
	return nil
}

// duration returns a length of plant time as a scenario writes it.
func duration(t plant.Time) time.Duration { return time.Duration(t) * time.Millisecond }
