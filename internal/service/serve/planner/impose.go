package planner

import (
	"context"
	"errors"

	"takt/reschedule"
	"takt/twin/plant"
)

// choice is a schedule that a person picked.
type choice struct {
	schedule *plant.Schedule
	reason   string
	outcome  chan<- outcome // has room for one
}

type outcome struct {
	revision *plant.Schedule
	err      error
}

// Impose puts the queues of a chosen schedule into force, and returns the new revision.
func (p *Planner) Impose(ctx context.Context, chosen *plant.Schedule, reason string) (*plant.Schedule, error) {
	done := make(chan outcome, 1)
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-p.ended:
		return nil, ErrNotLeading
	case p.choices <- choice{chosen, reason, done}:
	}
	o := <-done
	return o.revision, o.err
}

func (p *Planner) answer(ctx context.Context, c choice) {
	var o outcome
	o.err = guarded(func() (err error) {
		f := p.look()
		if f.inForce == nil {
			return errors.New("there is no schedule yet")
		}
		if o.revision, err = reschedule.Impose(f.Situation, p.Repair, c.schedule); err != nil {
			return err
		}
		p.overrule()
		return p.enact(ctx, f, o.revision, c.reason)
	})
	c.outcome <- o
}

// overrule keeps the searches for earlier events from undoing a person's choice.
func (p *Planner) overrule() {
	p.wanted = nil
	if p.running != nil {
		p.running.overruled = true
	}
}
