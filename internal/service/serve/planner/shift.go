package planner

import (
	"context"
	"math"
	"time"

	"takt/internal/base/wait"
	"takt/internal/service/serve/replica"
	"takt/reschedule"
	"takt/twin"
	"takt/twin/plant"
)

// When events come faster than they are answered, the planner pauses between right shifts, for longer each time.
const (
	stormEvents   = 3
	minStormPause = 20 * time.Millisecond
	maxStormPause = 320 * time.Millisecond
)

// pending reports whether there is a plant with events to answer.
func (p *Planner) pending() bool {
	return replica.Get(p.Replica, func(t *twin.Twin) bool { return t.Plant() != nil && t.LastEvent() > p.answered })
}

// shift puts one right shift into force for all events so far, and asks for a search.
func (p *Planner) shift(ctx context.Context) error {
	if !p.pending() {
		p.pause = 0
		return nil
	}
	wait.Sleep(ctx, p.pause)
	since := p.Replica.TakeEventTime()
	f := p.look()
	p.quiet.restart()
	if p.running != nil && p.running.background {
		p.running.cancel()
	}
	if f.Schedule == nil {
		return p.planFirst(ctx, f)
	}
	answered, events := p.answered, f.eventsAfter(p.answered)
	p.answered = f.lastEvent // a shift that cannot be made is tried again at the next event, and no sooner
	next, err := reschedule.Shift(f.Situation, p.Repair)
	if err != nil {
		return err
	}
	if p.wanted == nil || p.wanted.background {
		p.wanted = &search{before: f.inForce}
	}
	p.wanted.cause.add(events)
	if !reschedule.Same(next, f.inForce) || !sameFigures(next.KPIs, f.inForce.KPIs) {
		if err := p.enact(ctx, f, next, causeOf(events)); err != nil {
			p.answered = answered // the log may take it in a moment
			return err
		}
		if !since.IsZero() {
			p.Metrics.reaction.Observe(time.Since(since).Seconds())
		}
	}
	switch {
	case !p.pending():
		p.pause = 0
		return p.refreshProposal(p.look())
	case len(events) >= stormEvents || p.pause > 0:
		p.pause = min(max(2*p.pause, minStormPause), maxStormPause)
	}
	return nil
}

// sameFigures allows for the noise of long sums. A new price or cost changes the figures with no change to the plan.
func sameFigures(a, b plant.Figures) bool {
	noise := 1e-6 + 1e-9*(math.Abs(a.Profit)+a.Cost+a.Tardiness)
	near := func(x, y float64) bool { return math.Abs(x-y) <= noise }
	return near(a.Cost, b.Cost) && near(a.Quality, b.Quality) && near(a.Tardiness, b.Tardiness) && near(a.Profit, b.Profit)
}
