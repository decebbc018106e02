package planner

import (
	"context"
	"errors"
	"fmt"
	"maps"

	"takt/internal/base/bug"
	"takt/reschedule"
	"takt/twin"
	"takt/twin/plant"
)

// Choice is a schedule that a person picked: an old revision, a trade-off, or the result of a trial.
type Choice struct {
	Schedule   *plant.Schedule
	Reason, By string
	// Entry is the change that a trial tried, or nil. The orders that it adds or changes are promised their dates, unless it promises others.
	Entry *twin.Entry
	// Admit, if given, sees the plant ahead of the Entry, and may refuse it with an error. No other choice can come between the two.
	Admit func(*plant.Plant) error
	// Applied, if given, is told what the Entry did.
	Applied func(twin.Result)
	// Exact asks that no order is done later than in Schedule, beyond the twin's tolerance.
	Exact bool
}

// ErrStale is what every [StaleError] is.
var ErrStale = errors.New("its dates no longer hold")

// StaleError refuses a choice whose dates the plant can no longer keep. Its text names the first order that would slip.
type StaleError struct{ text string }

func (e *StaleError) Error() string { return ErrStale.Error() + ": " + e.text }
func (e *StaleError) Unwrap() error { return ErrStale }

// RefusedError refuses a choice whose entry the twin does not take.
type RefusedError struct{ Result twin.Result }

func (e *RefusedError) Error() string { return e.Result.Refusals[0].Reason }

// Choose puts the queues of a chosen schedule into force, right-shifted onto the twin as it is, and returns the new revision.
// With a [StaleError] or a [RefusedError] nothing has changed. No search undoes the choice before the next event.
func (p *Planner) Choose(ctx context.Context, c Choice) (revision *plant.Schedule, err error) {
	err = p.ask(ctx, func(ctx context.Context) error {
		revision, err = p.choose(ctx, c)
		return err
	})
	return revision, err
}

// ask runs a request on the planner's goroutine, once all events so far have their right shift.
func (p *Planner) ask(ctx context.Context, request func(context.Context) error) error {
	done := make(chan error, 1)
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-p.ended:
		return ErrNotLeading
	case p.requests <- func(ctx context.Context) { done <- bug.Catch(func() error { return request(ctx) }) }:
		return <-done
	}
}

func (p *Planner) choose(ctx context.Context, c Choice) (*plant.Schedule, error) {
	if c.Entry != nil {
		return p.confirm(ctx, c)
	}
	f := p.look()
	if f.inForce == nil {
		return nil, errors.New("there is no schedule yet")
	}
	next, err := p.fit(f.Situation, c)
	if err != nil {
		return nil, err
	}
	return next, p.decide(ctx, f, next, c)
}

// fit right-shifts a chosen schedule onto a situation.
func (p *Planner) fit(at twin.Situation, c Choice) (*plant.Schedule, error) {
	if !c.Schedule.Start.Equal(at.Plant.Start) {
		return nil, &StaleError{"it was made for a plant with another start"}
	}
	next, err := reschedule.Impose(at, p.Repair, c.Schedule)
	if err == nil && c.Exact {
		err = slipped(c.Schedule, next, at.Tolerance)
	}
	return next, err
}

// slipped returns a [StaleError] if an order that one schedule places is done later in another, or not at all.
func slipped(shown, next *plant.Schedule, tolerance plant.Time) error {
	was := make(map[string]plant.Time, len(shown.Orders))
	for _, o := range shown.Orders {
		was[o.Order] = o.Done
	}
	for _, u := range next.Unscheduled {
		if _, placed := was[u.Order]; placed {
			return &StaleError{fmt.Sprintf("%s can no longer be planned: %s", u.Order, u.Reason)}
		}
	}
	const layout = "Mon 2 Jan 2006 15:04"
	for _, o := range next.Orders {
		if done, placed := was[o.Order]; placed && o.Done > done+tolerance {
			later, shown := next.Date(o.Done).Format(layout), next.Date(done).Format(layout)
			return &StaleError{fmt.Sprintf("%s would be done on %s, not on %s", o.Order, later, shown)}
		}
	}
	return nil
}

// confirm tries a trial's change and schedule on a copy of the twin, and if its dates hold there, carries out both.
func (p *Planner) confirm(ctx context.Context, c Choice) (*plant.Schedule, error) {
	entry := *c.Entry
	entry.By = c.By
	var fork *twin.Twin
	p.Replica.Read(func(t *twin.Twin) { fork, entry = t.Clone(), p.Clock.Stamp(entry) })
	if c.Admit != nil {
		if err := c.Admit(fork.Plant()); err != nil {
			return nil, err
		}
	}
	result := fork.Apply(fork.Position()+1, entry)
	if len(result.Refusals) > 0 {
		return nil, &RefusedError{result}
	}
	if fork.Plant() == nil {
		return nil, errors.New("there is no plant yet")
	}
	tried, err := p.fit(fork.Situation(max(entry.At, fork.Now())), c)
	if err != nil {
		return nil, err
	}
	entry.Promises = promises(result.Events, tried)
	maps.Copy(entry.Promises, c.Entry.Promises)
	if result, err = p.Replica.Submit(ctx, entry); err != nil {
		return nil, err
	} else if len(result.Refusals) > 0 {
		return nil, &RefusedError{result}
	}
	if c.Applied != nil {
		c.Applied(result)
	}
	f := p.look()
	next, err := reschedule.Impose(f.Situation, p.Repair, c.Schedule)
	if err != nil {
		return nil, err
	}
	if err := p.decide(ctx, f, next, c); err != nil {
		return nil, err
	}
	if len(f.eventsAfter(p.answered)) == len(result.Events) { // else others came in between, which get their own answer
		p.answered = f.lastEvent
	}
	return next, nil
}

// promises returns when a schedule has the orders done that some events are about.
func promises(events []twin.Event, s *plant.Schedule) map[string]plant.Time {
	named := map[string]bool{}
	for _, event := range events {
		named[event.ID] = named[event.ID] || event.Kind == twin.EventOrder
	}
	dates := map[string]plant.Time{}
	for _, o := range s.Orders {
		if named[o.Order] {
			dates[o.Order] = o.Done
		}
	}
	return dates
}

// decide puts a revision into force that a person asked for.
func (p *Planner) decide(ctx context.Context, f snapshot, next *plant.Schedule, c Choice) error {
	why := because(c.Reason)
	why.by = c.By
	if err := p.enact(ctx, f, next, why); err != nil {
		return err
	}
	p.keep(ctx, next.Revision)
	return nil
}

// keep lets a revision stand until the next event, since a person wants it.
func (p *Planner) keep(ctx context.Context, revision int) {
	p.overrule()
	p.quiet.decided = true
	p.note(ctx, decidedNote, revision)
}

// overrule drops the searches for earlier events, and what they proposed.
func (p *Planner) overrule() {
	p.wanted = nil
	if p.running != nil {
		p.running.overruled = true
		p.running.cancel()
	}
	p.withdraw()
}
