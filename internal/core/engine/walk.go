package engine

import (
	"math"

	"takt/internal/core/worktime"
	"takt/twin/plant"
)

// walk finds the course of one piece of work: it goes through the shifts, the pools, the services of the mold
// and the batches that feed the run. It books nothing.
type walk struct {
	course // the result

	pools []capacity
	clock *worktime.Clock
	// setupTime and runTime are its work, and done is the part of the run that lies behind it.
	setupTime, runTime, done Time
	needs                    Requirements
	// runFrom is the earliest beginning of the run, endFrom its earliest end, and limit its latest.
	runFrom, endFrom, limit Time
	feeds                   []feed
	counter                 counter
	// kept are waits that it repeats, as far as the rules still allow them.
	kept []plant.Span
	// stops are the breakdowns of the run, and plannedRun its work as foreseen, or None if that is what happens. See [Luck].
	stops      []Stop
	plannedRun Time
}

// counter is the timeline of a mold's shots, as one run meets it.
type counter struct {
	count   float64 // since the last service, where the walk begins
	shots   float64 // of the whole run
	service *plant.ServiceInterval
}

// shotRounding is the part of a shot that rounding to milliseconds may add to a count.
const shotRounding = 0.01

// from finds the earliest course from a moment on, and reports whether one ends by the limit.
func (w *walk) from(start Time) bool {
	if w.runTime == 0 { // with no run to wait for them, its materials hold up the start
		start = max(start, w.runFrom, w.endFrom-w.setupTime)
		for i := range w.feeds {
			start = max(start, w.feeds[i].ready(w.feeds[i].batches()-1))
		}
	}
	w.setup = w.setup[:0]
	w.setupEnd = w.work(&w.setup, start, 0, w.setupTime, &w.clock.Attended, w.needs.Setup)
	if w.setupEnd > w.limit {
		return false
	}
	if w.runTime == 0 {
		return w.withoutRun()
	}
	for at := max(w.setupEnd, w.runFrom); w.runAt(at); {
		lead, short := w.tooEarly()
		switch early, left := max(lead, short), w.runTime-w.done; {
		case early == 0:
			w.setStart(w.begins)
			return true
		case short > lead && len(w.services) > 0: // a service is no wait that a later start saves: it moves with the run
			at = w.clock.Running().Finish(w.begins, short)
		case early < left:
			at = w.reaches(w.done+early+1) - 1
		default:
			at = w.clock.Running().Finish(w.end, early-left)
		}
	}
	return false
}

// setStart sets the start, given the one that work with no setup has.
func (w *walk) setStart(withoutSetup Time) {
	if len(w.setup) > 0 {
		w.start = w.setup[0].from
	} else {
		w.start, w.setupEnd = withoutSetup, withoutSetup
	}
}

func (w *walk) withoutRun() bool {
	open, _ := w.clock.Attended.Open(w.setupEnd)
	w.setStart(open)
	w.run, w.services = w.run[:0], w.services[:0]
	w.begins, w.end, w.shots = w.setupEnd, w.setupEnd, w.counter.count+w.counter.shots
	return w.end <= w.limit && (w.counter.service == nil || w.shots <= float64(w.counter.service.Every))
}

// runAt walks through the run from a moment on, with a pause for each service that falls due.
func (w *walk) runAt(at Time) bool {
	w.run, w.services = w.run[:0], w.services[:0]
	c, done := &w.counter, w.done
	made := c.shots * float64(done) / float64(w.runTime)
	w.shots = c.count + c.shots - made
	if c.service != nil {
		every := float64(c.service.Every)
		for due := math.Floor(made + every - c.count + shotRounding); due < c.shots && at <= w.limit; due += every {
			due = max(due, math.Floor(made+shotRounding))
			until := max(Time(due/c.shots*float64(w.runTime)+1e-6), done, 1)
			at = w.runOn(at, done, until)
			w.services = append(w.services, plant.Span{From: at, To: at + c.service.Time})
			at, done, w.shots = at+c.service.Time, until, c.shots-due
		}
	}
	if at > w.limit {
		return false
	}
	w.end = w.runOn(at, done, w.runTime)
	if w.end > w.limit {
		return false
	}
	w.begins = w.run[0].from
	return true
}

// tooEarly returns by how much of its work the run is ahead of its feeds, and of its earliest end.
func (w *walk) tooEarly() (lead, short Time) {
	for i := range w.feeds {
		lead = max(lead, w.feeds[i].lead(w))
	}
	if w.end < w.endFrom {
		short = w.clock.Running().Between(w.end, w.endFrom)
		if short == 0 { // that moment is in a pause, so some work must be left for after it
			short = plant.Minute
		}
	}
	return lead, short
}

// work appends the stretches that take a phase from one amount of work to another, and returns their end, or Never.
// Each stretch begins at the phase's start, after a pause, or where a pool has fallen: the moments at which work may wait.
func (w *walk) work(stretches *[]stretch, at, done, until Time, pauses *worktime.Pauses, needs []Requirement) Time {
	for done < until {
		from, to := pauses.Open(at)
		if from > w.limit-(until-done) {
			return plant.Never
		}
		to, at = w.open(from, min(to, from+until-done), needs)
		if to > from {
			*stretches = append(*stretches, stretch{from, to, done})
			done, at = done+to-from, to
		}
	}
	return at
}

// open is [capacity.find] for all the pools of a phase, and for the waits that are kept.
func (w *walk) open(from, to Time, needs []Requirement) (stop, again Time) {
	for _, wait := range w.kept {
		if wait.From <= from && from < wait.To {
			return from, wait.To
		}
		for _, need := range needs {
			if from < wait.From && wait.From < to && w.pools[need.Pool].falls(wait.From) {
				to = wait.From
			}
		}
	}
	for _, need := range needs {
		if to, again = w.pools[need.Pool].find(from, to, need.Amount); to == from {
			break
		}
	}
	return to, again
}
