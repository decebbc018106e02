package twin

import (
	"cmp"
	"slices"

	"takt/twin/plant"
	"takt/twin/reading"
)

// halt is a machine's word that it is not producing. It becomes a breakdown once the machine should be.
type halt struct {
	Stopped bool
	Since   plant.Time
	Until   plant.Time // its expected end; 0 if the reading named none
	MinStop int32      // seconds; -1 if the reading named none
	Reason  string

	Counted bool // it has become a breakdown
	From    plant.Time
}

func (h halt) pending() bool { return h.Stopped && !h.Counted }

// applyState takes what a reading says of whether a resource works.
func (t *Twin) applyState(r *resource, n *dated) {
	switch n.State {
	case reading.Down:
		was, events := r.raised.down, len(t.result.Events)
		t.keepReason(r, n)
		if t.addMark(r, n.mark(), n.stamped); was && r.raised.open && len(t.result.Events) == events {
			t.note("%s is down already, and its expected end stays as it is", r.ID)
		}
	case reading.Stopped:
		t.keepReason(r, n)
		if r.counter.Announced = false; t.hasCounter(r.ID) && !r.halt.Stopped {
			t.silenceDue = 0
		}
		t.applyHalt(r, n)
	case reading.Up, reading.Running:
		if r.halt.Stopped && (!n.stamped || n.at >= r.halt.Since) {
			t.watchHalt(r, n.at)
			r.halt = halt{}
		}
		t.addMark(r, n.mark(), n.stamped)
	}
}

// keepReason keeps the reason of the latest stop. A reading that restates a stop need not repeat it.
func (t *Twin) keepReason(r *resource, n *dated) {
	switch {
	case n.stamped && len(r.marks) > 0 && n.at < r.marks[len(r.marks)-1].at:
	case r.raised.down || r.halt.Stopped:
		r.reason = cmp.Or(n.Reason, r.reason)
	default:
		r.reason = n.Reason
	}
}

func (t *Twin) applyHalt(r *resource, n *dated) {
	m := n.mark()
	h := halt{Stopped: true, Since: m.at, MinStop: m.minStop, Reason: m.reason}
	if m.repair > 0 {
		h.Until = m.at + m.repair
	}
	if n.stamped {
		if i := slices.IndexFunc(r.marks, func(up mark) bool { return up.up && up.at > m.at }); i >= 0 {
			t.countHalt(r, &h, r.marks[i].at) // it came late, and is over
			return
		}
	}
	switch {
	case !r.halt.Stopped || h.Since < r.halt.Since:
		h.Reason = cmp.Or(h.Reason, r.halt.Reason)
		r.halt = h
	case r.halt.Counted && (h.Until > 0 || h.Reason != "" && h.Reason != r.halt.Reason):
		if r.halt.Reason = cmp.Or(h.Reason, r.halt.Reason); m.at < r.halt.From {
			m.at, m.repair = r.halt.From, max(h.Until-r.halt.From, 0)
		}
		t.addMark(r, m, n.stamped)
	default:
		r.halt.Until, r.halt.Reason = cmp.Or(h.Until, r.halt.Until), cmp.Or(h.Reason, r.halt.Reason)
	}
	t.watchHalt(r, t.now)
}

// watchHalt makes a breakdown of a machine's stop if it has become one by a moment.
func (t *Twin) watchHalt(r *resource, by plant.Time) {
	if r.halt.pending() {
		t.stopsDue = min(t.countHalt(r, &r.halt, by), t.stopsDue)
	}
}

// countHalt makes a breakdown of a stop that lasts until a moment, if the machine should have been producing by then.
// Otherwise it returns when that will be so. A stop that began with an excuse may outlast it by the tolerance.
func (t *Twin) countHalt(r *resource, h *halt, by plant.Time) (due plant.Time) {
	from, grace := t.shouldRun(r.ID, h.Since)
	if due = from + grace; due > by {
		return min(due, plant.Never)
	}
	h.Counted, h.From = true, from
	m := mark{at: from, minStop: h.MinStop, reason: h.Reason}
	if h.Until > from {
		m.repair, m.until = h.Until-from, true
	}
	t.touch(r.record())
	t.addMark(r, m, by < t.now || len(r.marks) == 0 || r.marks[len(r.marks)-1].at != from)
	return plant.Never
}

// shouldRun returns the first moment from one on at which the plan has a machine producing, and the grace that a stop then has.
func (t *Twin) shouldRun(machine string, since plant.Time) (from, grace plant.Time) {
	tolerance, between := t.settings.Tolerance, false
	c := &t.resources[machineID(machine)].counter
	overran := c.Ended > 0 && since-c.Moved <= tolerance // if the next run has no report, those cycles were not its
	for _, row := range t.plan().queueOf(machine) {
		end, report := row.End, t.reportOf(row)
		switch {
		case report == nil && t.believed(machine) && (since < row.SetupEnd || between || overran):
			return plant.Never, 0 // it is being set up, or waits for its work, until a reading says that this runs
		case report == nil:
		case report.Machine != machine:
			continue
		case report.End != nil:
			end = *report.End
		case report.Done >= t.goalOf(row):
			end = *cmp.Or(report.CountedAt, &row.End)
		case t.believed(machine) && !t.overtaken(row):
			end = plant.Never // it runs until a reading ends it
		}
		if end <= since {
			between = since-end <= tolerance // it stops between two runs
			continue
		}
		running := t.clockOf(row).Running()
		var pauses plant.Time
		if from, pauses = running.Open(max(since, row.SetupEnd)); from == since && pauses-since <= tolerance {
			from, _ = running.Open(pauses) // it stops a little ahead of the end of its shift
		}
		switch {
		case from >= end || from == since && end-since <= tolerance:
		case from > since || between || from <= row.SetupEnd+tolerance && row.Start < row.SetupEnd || row.End-since <= tolerance:
			return from, tolerance
		default:
			return from, 0
		}
	}
	return plant.Never, 0
}

// excuseHalt takes back a breakdown that a stop became, if the machine's work turns out to have ended by then.
func (t *Twin) excuseHalt(r *resource, ended plant.Time) {
	h := &r.halt
	if h.Stopped {
		t.stopsDue = 0
	}
	if !h.Counted || ended > h.From+t.settings.Tolerance || len(r.marks) == 0 || r.marks[len(r.marks)-1].at != h.From {
		return
	}
	h.Counted, h.Since = false, max(h.Since, ended)
	r.marks = r.marks[:len(r.marks)-1]
	t.touch(r.record())
	t.raiseOutage(r, h.From)
}
