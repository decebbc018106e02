package twin

import (
	"cmp"
	"fmt"
	"slices"

	"takt/twin/plant"
)

// tellDrift raises an event if what is new in an operation's reports lies beyond the tolerance.
func (t *Twin) tellDrift(key operation, old []Report) {
	for i, part := range t.progress[key].parts {
		var was Report
		if i < len(old) {
			was = old[i]
			if sameReport(was, part) {
				continue
			}
		}
		if text := t.drift(part, was); text != "" {
			t.raise(EventProgress, key.String(), *cmp.Or(part.End, part.CountedAt, part.Start, &t.now), "%s %s", key, text)
			return
		}
	}
}

// recheckProgress holds the reports after a log position against a new revision.
func (t *Twin) recheckProgress(since uint64) {
	for _, key := range t.reported(since) {
		t.tellDrift(key, nil)
	}
}

// drift says how a report departs from the plan, or nothing. What it said before has been told already.
func (t *Twin) drift(p, before Report) string {
	row := t.plan().row(operation{p.Order, p.Operation}, p.Part)
	off := func(actual *plant.Time, planned plant.Time) bool {
		return actual != nil && distance(*actual, planned) > t.settings.Tolerance
	}
	switch {
	case p.Stopped && (row == nil || !row.Stopped || p.Done != before.Done && before.Stopped):
		if p.Done == 0 {
			return "has stopped"
		}
		return fmt.Sprintf("stopped with %g done", p.Done)
	case row == nil || row.Machine != p.Machine:
		return "runs on " + p.Machine
	case row.Stopped && !p.Stopped:
		return "is finished"
	case off(p.End, row.End):
		return "finished " + offBy(*p.End, row.End)
	case off(p.Start, row.Start) && (before.Start == nil || *before.Start != *p.Start):
		return "started " + offBy(*p.Start, row.Start)
	case p.End == nil && p.CountedAt != nil:
		if end := t.projectedEnd(p, row); off(&end, row.End) {
			return fmt.Sprintf("has %g done and will end %s", p.Done, offBy(end, row.End))
		}
	}
	return ""
}

// projectedEnd returns when a running part will end, if the units left take their planned time.
func (t *Twin) projectedEnd(p Report, row *plant.Row) plant.Time {
	o, op := t.findOperation(operation{p.Order, p.Operation})
	m, _ := t.given.Machine(row.Machine)
	if op == nil || m == nil || op.Option(m) == nil || o.Quantity <= 0 {
		return row.End
	}
	option := op.Option(m)
	left := plant.Work(1-p.Done/o.Quantity) * (option.Time + plant.Work(o.Quantity)*option.TimePerUnit)
	if w, _ := t.given.Worker(row.Worker); w != nil && m.Operator == plant.OperatorFull && w.Efficiency(m) > 0 {
		left /= plant.Work(w.Efficiency(m))
	}
	from := *p.CountedAt
	if p.Done == 0 {
		from = max(from, row.SetupEnd)
	}
	if from >= row.End {
		return from + left.Round()
	}
	return row.End + left.Round() - t.workingTime(row, from, row.End)
}

// reportsProgress reports whether a machine's site is believed only on its readings.
func (t *Twin) reportsProgress(machine string) bool {
	_, site := t.given.Machine(machine)
	return site != nil && site.ReportsProgress
}

// state returns how far a row has come at now: as reported, or else as planned if its site is taken at its plan.
func (t *Twin) state(row *plant.Row, now plant.Time) plant.State {
	started := row.State != plant.Planned || row.Reported
	if p := t.progress[operation{row.Order, row.Operation}]; p != nil && max(row.Part, 1) <= len(p.parts) {
		if p.parts[max(row.Part, 1)-1].End != nil {
			return plant.Done
		}
		started = true
	}
	switch assumed := !t.reportsProgress(row.Machine); {
	case row.State == plant.Done || assumed && row.End <= now:
		return plant.Done
	case started || assumed && row.Start < now:
		return plant.Running
	}
	return plant.Planned
}

// overtaken reports whether a later operation of the row's order was heard of, so that this one must be done.
func (t *Twin) overtaken(row *plant.Row) bool {
	o := t.order(row.Order)
	if o == nil {
		return true
	}
	for _, op := range slices.Backward(t.given.Operations(o)) {
		if op.ID == row.Operation {
			break
		}
		if t.progress[operation{o.ID, op.ID}] != nil {
			return true
		}
	}
	return false
}

// watchSilence raises an event when a site that reports progress has said nothing of a planned start or end.
// It does so at most once in each tolerance, since one repair covers them all.
func (t *Twin) watchSilence() {
	if t.now < t.silenceDue {
		return
	}
	t.silenceDue = plant.Never
	if t.schedule == nil || !slices.ContainsFunc(t.given.Plant.Sites, func(s plant.Site) bool { return s.ReportsProgress }) {
		return
	}
	var first *plant.Row
	planned, verb, rows := plant.Never, "", t.plan().Operations
	for i := range rows {
		row := &rows[i]
		if row.Start >= planned || !t.reportsProgress(row.Machine) {
			continue
		}
		at, what := row.Start, "started"
		state := t.state(row, t.now)
		if state == plant.Running {
			at, what = row.End, "finished"
		}
		if state != plant.Done && at < planned && !t.overtaken(row) {
			first, planned, verb = row, at, what
		}
	}
	if first == nil {
		return
	}
	pause := max(t.settings.Tolerance, plant.Minute)
	t.silenceDue = planned + t.settings.Tolerance + 1
	if t.lastSilence > 0 {
		t.silenceDue = max(t.silenceDue, t.lastSilence+pause)
	}
	if t.silenceDue <= t.now {
		key := operation{first.Order, first.Operation}
		t.raise(EventProgress, key.String(), t.now, "%s should have %s on %s at %s, and has not", key, verb, first.Machine, t.clock(planned))
		t.lastSilence, t.silenceDue = t.now, t.now+pause
	}
}
