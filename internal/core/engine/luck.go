package engine

import (
	"sort"

	"takt/internal/core/worktime"
	"takt/twin/plant"
)

// Luck makes work take other times than its plant says. A timer that has one plays a plan as it might turn out.
// Such a timer gives slots, shipments and scores, but no schedule.
type Luck interface {
	// Up returns the moment before which a machine does nothing.
	Up(machine int32) Time
	// Draw changes the planned work of an operation on a machine into what happens. The same arguments must give the same result.
	Draw(op, machine int32, work *Actual)
}

// Actual is the working time of an operation's setup and run, and the breakdowns in that run.
type Actual struct {
	Setup, Run Time
	// Stops are in order, each after more work than the one before and less than Run.
	Stops []Stop
}

// Stop is a breakdown that comes After so much of a run's work, and Lasts so long on the clock.
type Stop struct{ After, Lasts Time }

// draw returns what becomes of the planned work of the operation on trial. The result lasts until the next call.
func (t *Timer) draw(r *request, setup, run Time) *Actual {
	a := &t.actual
	a.Setup, a.Run, a.Stops = setup, run, a.Stops[:0]
	t.Luck.Draw(r.op, r.mode.Machine, a)
	return a
}

// finish returns when the setup and the run end if work may go on from a moment.
func (a *Actual) finish(clock *worktime.Clock, from Time) (setupEnd, end Time) {
	setupEnd = clock.Attended.Finish(from, a.Setup)
	end, done := setupEnd, Time(0)
	for _, stop := range a.Stops {
		end, done = min(clock.Running().Finish(end, stop.After-done)+stop.Lasts, plant.Never), stop.After
	}
	return setupEnd, clock.Running().Finish(end, a.Run-done)
}

// withLuck is [Timer.withWorker] in a timer that has luck. Nobody foresees a mishap,
// so work starts in a window if its planned length fits, and may then overrun.
func (t *Timer) withLuck(r *request, skill Skill, start, limit Time, s *Slot) bool {
	setup, run := r.m.Durations(s.setup, r.run, skill.Efficiency)
	actual, clock := t.draw(r, setup, run), t.clockFor(s, skill.Worker)
	for start <= limit {
		start, _ = clock.Attended.Open(start)
		setupEnd, end := actual.finish(clock, start)
		if end > limit || start >= s.Limit {
			break
		}
		next := max(start, start+r.earliestEnd-end)
		if r.m.Windows != nil || skill.Worker != None && t.p.Workers[skill.Worker].Windows != nil {
			plannedSetupEnd, plannedEnd := clock.Finish(start, setup, run)
			if next = max(next, r.m.Window(start, plannedEnd)); skill.Worker != None {
				next = max(next, t.p.Workers[skill.Worker].Window(start, clock.Leaves(plannedSetupEnd, plannedEnd)))
			}
		}
		if skill.Worker != None && next == start {
			next = t.rosters[skill.Worker].free(start, clock.Leaves(setupEnd, end), &clock.Attended)
		}
		if next == start {
			s.Start, s.SetupEnd, s.End = start, setupEnd, end
			s.Worker, s.setupTime, s.runTime = skill.Worker, setup, run
			return true
		}
		start = next
	}
	return false
}

// meetLuck replaces the planned work of the walk by what happens.
func (t *Timer) meetLuck(r *request) {
	w := &t.walk
	a := t.draw(r, w.setupTime, w.runTime)
	if w.plannedRun = None; a.Run != w.runTime || len(a.Stops) > 0 {
		w.plannedRun = w.runTime
	}
	w.setupTime, w.runTime, w.stops = a.Setup, a.Run, a.Stops
}

// foreseenEnd returns the end of the walk's course as it looks when the work starts.
func (t *Timer) foreseenEnd() Time {
	w := &t.walk
	if t.Luck == nil || w.plannedRun == None {
		return w.end
	}
	return w.clock.Running().Finish(w.begins, w.plannedRun)
}

// runOn appends the stretches that take the run from one amount of work to another, through its breakdowns. It returns their end.
func (w *walk) runOn(at, done, until Time) Time {
	if len(w.stops) > 0 {
		first := sort.Search(len(w.stops), func(i int) bool { return w.stops[i].After > done })
		for _, stop := range w.stops[first:] {
			if stop.After > until {
				break
			}
			if at = w.work(&w.run, at, done, stop.After, w.clock.Running(), w.needs.Run); at > w.limit {
				return at
			}
			at, done = at+stop.Lasts, stop.After
		}
	}
	return w.work(&w.run, at, done, until, w.clock.Running(), w.needs.Run)
}
