package api

import (
	"cmp"
	"slices"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/analysis/explain"
	"takt/twin"
	"takt/twin/plant"
)

// indexedPlan is the schedule in force, indexed for questions, with what it was made from.
type indexedPlan struct {
	*explain.Plan
	plant    *plant.Plant
	revision *plant.Schedule
}

// plan returns the schedule in force with its rows in the states of now, and the plant time. Before the first plan it is empty.
func (s *Server) plan() (*explain.Plan, plant.Time, error) {
	var fresh indexedPlan
	var schedule *plant.Schedule
	var now plant.Time
	s.backend.Read(func(t *twin.Twin, at plant.Time) {
		fresh.plant, fresh.revision, schedule, now = t.Plant(), t.Schedule(), t.Current(at), at
	})
	if fresh.plant == nil {
		return nil, 0, errNoPlant
	}
	if schedule == nil {
		schedule = &plant.Schedule{Timebase: fresh.plant.Timebase, Now: now}
	}
	sameState := func(a, b plant.Row) bool { return a.State == b.State && a.Start == b.Start && a.End == b.End }
	last := s.indexed.Load()
	if last != nil && last.plant == fresh.plant && last.revision == fresh.revision &&
		slices.EqualFunc(last.Schedule.Operations, schedule.Operations, sameState) {
		return last.Plan, now, nil
	}
	fresh.Plan = explain.New(fresh.plant, schedule)
	s.indexed.Store(&fresh)
	return fresh.Plan, now, nil
}

// Version is the part of an input that asks about another schedule than the one in force.
type Version struct {
	Revision int    `query:"revision" minimum:"0" doc:"As that revision had it"`
	Trial    string `query:"trial" doc:"As that trial, or the proposal of that id, has it"`
}

// planOf returns the schedule that an input asks about, and the plant time as of which it is seen.
func (s *Server) planOf(v Version) (*explain.Plan, plant.Time, error) {
	if v == (Version{}) {
		return s.plan()
	}
	p := s.livePlant()
	var schedule *plant.Schedule
	tried, proposal := s.trials.find(v.Trial), s.backend.Proposal()
	switch {
	case tried != nil:
		p, schedule = tried.at.Plant, tried.schedule
	case proposal != nil && proposal.ID == v.Trial:
		schedule = proposal.Schedule
	case v.Trial != "":
		return nil, 0, huma.Error404NotFound(trialGone)
	default:
		var err error
		if schedule, err = s.revision(v.Revision); err != nil {
			return nil, 0, err
		}
		p = plantOfRevision(p, schedule)
	}
	return explain.New(p, schedule), schedule.Now, nil
}

// plantOfRevision returns the plant with the orders of an old revision, and with the pins and due dates that the revision records.
// It records a due date only by the lateness of an order. So one that was on time keeps today's, unless that would make it late.
func plantOfRevision(today *plant.Plant, s *plant.Schedule) *plant.Plant {
	index, then := plant.NewIndex(today.With(s)), *today
	pins := map[string][]plant.Pin{}
	for i := range s.Operations {
		if row := &s.Operations[i]; row.Pinned {
			pins[row.Order] = append(pins[row.Order], plant.Pin{Operation: row.Operation, Machine: row.Machine, Start: &row.Start})
		}
	}
	order := func(id string) plant.Order {
		o := *cmp.Or(index.Order(id), &plant.Order{ID: id, LateCost: 1})
		o.Quantity, o.Short, o.Pins, o.Promised = o.Quantity+o.Short, 0, pins[id], nil
		return o
	}
	then.Orders = nil
	for _, outcome := range s.Orders {
		o := order(outcome.Order)
		if outcome.Late > 0 {
			o.Due = new(outcome.Done - outcome.Late)
		} else if o.Due != nil && *o.Due < outcome.Done {
			o.Due = nil
		}
		then.Orders = append(then.Orders, o)
	}
	for _, u := range s.Unscheduled {
		then.Orders = append(then.Orders, order(u.Order))
	}
	return &then
}

func stateOf(row *plant.Row) plant.State { return cmp.Or(row.State, plant.Planned) }
