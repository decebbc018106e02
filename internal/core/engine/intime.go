package engine

import (
	"iter"

	"takt/internal/core/worktime"
	"takt/twin/plant"
)

// A machine that is set up long before its run can do nothing else, and nor can its mold. So setups are done just in time.

// laterStarts yields the moments that are worth a try for the setup of a course, the latest first, and ever further apart.
// There are none if the run follows the setup at once.
func (c *course) laterStarts(clock *worktime.Clock) iter.Seq[Time] {
	return func(yield func(Time) bool) {
		if len(c.setup) == 0 || clock.Running().Between(c.setupEnd, c.begins) == 0 {
			return
		}
		start := c.start
		latest := clock.Attended.Finish(start, clock.Attended.Between(c.setupEnd, c.begins))
		for back := Time(0); latest-back > start && yield(latest-back); {
			back = max(2*back, 30*plant.Minute)
		}
	}
}

// setUpInTime moves the setup of the walk's course to as late as it can be without delaying the run.
func (t *Timer) setUpInTime(r *request, worker int32, before Time) {
	w := &t.walk
	start, begins, tried := w.start, w.begins, false
	w.limit = w.end
	for later := range w.laterStarts(w.clock) {
		if tried = true; t.firstCourse(r, worker, later, before) && w.begins <= begins {
			return
		}
	}
	if tried {
		w.from(start)
	}
}

// SetUpLate moves each setup after which a machine waits to as late as all that is placed allows. No run and no figure changes.
// It is for a plan that is about to be handed out: the timer must be reset before it places anything more.
func (t *Timer) SetUpLate() {
	for i := len(t.trail) - 1; i >= 0; i-- {
		op := t.trail[i]
		s, def := &t.slots[op], &t.p.Ops[op]
		// On a line a start frees the machine before, and on an unlimited machine it decides the operation's turn.
		m := &t.p.Machines[s.Machine]
		if s.detail != nil && def.rules.setUp == nil && def.Pin == None && m.Capacity == 0 && !m.Blocking && !m.Unlimited {
			t.setUpLate(op, s)
		}
	}
}

func (t *Timer) setUpLate(op int32, s *Slot) {
	w, d, clock := &t.walk, s.detail, t.clockFor(s, s.Worker)
	hold(t.pools, &d.holds, &d.course, -1)
	if s.Worker != None {
		t.rosters[s.Worker].release(op, s)
	}
	w.limit = d.begins
	for later := range d.laterStarts(clock) {
		w.setup = w.setup[:0]
		end := w.work(&w.setup, later, 0, s.setupTime, &clock.Attended, d.holds.Setup)
		if end <= d.begins && t.attends(s.Worker, w.setup, clock.Leaves(end, s.End)) {
			d.setup, d.start, d.setupEnd = append(d.setup[:0], w.setup...), w.setup[0].from, end
			s.Start, s.SetupEnd = d.start, end
			break
		}
	}
	hold(t.pools, &d.holds, &d.course, 1)
	if s.Worker != None {
		t.book(op, s)
	}
}

// attends reports whether a worker, or None, is free for a setup, and in one window from its start to a moment.
func (t *Timer) attends(worker int32, setup []stretch, leaves Time) bool {
	if worker == None {
		return true
	}
	for _, s := range setup {
		if t.rosters[worker].free(s.from, s.to+1, &noPauses) != s.from {
			return false
		}
	}
	return t.p.Workers[worker].Window(setup[0].from, leaves) == setup[0].from
}
