package twin

import (
	"cmp"
	"fmt"

	"takt/twin/plant"
)

// raiseDrift raises an event if what is new in an operation's reports lies beyond the tolerance.
func (t *Twin) raiseDrift(key operation, old []Report) {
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
		t.raiseDrift(key, nil)
	}
}

// drift says how a report departs from the plan, or nothing. What it said before has raised its event already.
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
	case p.Mold != "" && p.Mold != row.Mold:
		return "runs with " + p.Mold
	case p.End == nil && before.End != nil:
		return "is not finished after all"
	case row.Stopped && !p.Stopped && p.End != nil:
		return "is finished"
	case off(p.End, row.End):
		return "finished " + offBy(*p.End, row.End)
	case off(p.Start, row.Start) && (before.Start == nil || *before.Start != *p.Start):
		return "started " + offBy(*p.Start, row.Start)
	case p.End == nil && p.CountedAt != nil:
		// Only whole shots are counted, so a count may be off by one.
		if end, shot := t.projectedEnd(p, row); distance(end, row.End) > t.settings.Tolerance+shot {
			return fmt.Sprintf("has %g done and will end %s", p.Done, offBy(end, row.End))
		}
	}
	return ""
}

// projectedEnd returns when a running part will end if the units left go at their pace, and how long one shot takes.
func (t *Twin) projectedEnd(p Report, row *plant.Row) (end, shot plant.Time) {
	key := operation{p.Order, p.Operation}
	r, ok := t.rateOf(row)
	if m, _ := t.given.Machine(row.Machine); !ok || m.Batch != nil { // a batch takes as long as its longest load
		return row.End, 0
	}
	left, from := r.timeFor(t.goalOf(row)-p.Done), *p.CountedAt
	if p.Done <= t.madeBefore(key, p.Part) {
		from = max(from, row.SetupEnd)
	}
	if from >= row.End {
		return from + left, r.timeFor(r.perShot)
	}
	return row.End + left - t.clockOf(row).Running().Between(from, row.End), r.timeFor(r.perShot)
}

// firstCountWait is how long the first count of a run may take once its machine has said that it runs.
const firstCountWait = plant.Hour

// runningSince reports whether a resource's latest word is that it works, and came at or after a moment.
func (r *resource) runningSince(at plant.Time) bool {
	n := len(r.marks)
	return n > 0 && r.marks[n-1].up && r.marks[n-1].at >= at && !r.halt.Stopped
}

// awaited returns the moment by which a reading of a row that is not done should have come, and what it should say.
func (t *Twin) awaited(row *plant.Row) (planned, due plant.Time, verb string) {
	planned, verb = row.Start, "started"
	counted := t.hasCounter(row.Machine)
	switch report := t.reportOf(row); {
	case counted && (report == nil || report.CountedAt == nil) && (!row.Reported || row.Start < row.SetupEnd):
		planned, verb = t.clockOf(row).RunBegins(), "begun to count"
	case t.state(row, t.now) == plant.Running:
		planned, verb = row.End, "finished"
	}
	due = planned
	if verb == "finished" { // a run that is overdue after the end of a shift cannot go on before the next
		resumes, _ := t.clockOf(row).Running().Open(planned - 1)
		due = max(due, resumes)
	}
	if !counted {
		return planned, due, verb
	}
	if verb != "finished" {
		due = t.clockOf(row).Running().Finish(planned, t.cycleOf(row))
	}
	r := t.resources[machineID(row.Machine)]
	gap := r.counter.usualGap()
	if verb != "finished" && r.runningSince(row.Start) {
		gap = max(gap, firstCountWait)
	}
	return planned, min(due+gap, plant.Never), verb
}

// watchSilence raises an event when a machine that is believed on its readings has said nothing of a planned start or end.
// It does so at most once in each tolerance, since one repair covers them all.
func (t *Twin) watchSilence() {
	if t.now < t.silenceDue {
		return
	}
	t.silenceDue = plant.Never
	var first *plant.Row
	planned, due, verb := plant.Never, plant.Never, ""
	for _, r := range t.inOrder {
		if r.Kind != plant.KindMachine || !t.believed(r.ID) {
			continue
		}
		for _, row := range t.plan().queueOf(r.ID) {
			if row.Start >= due {
				break
			}
			if t.over(row) {
				continue
			}
			if at, by, what := t.awaited(row); by < due {
				first, planned, due, verb = row, at, by, what
			}
		}
	}
	if first == nil {
		return
	}
	pause := max(t.settings.Tolerance, plant.Minute)
	t.silenceDue = due + t.settings.Tolerance + 1
	if t.lastSilence > 0 {
		t.silenceDue = max(t.silenceDue, t.lastSilence+pause)
	}
	if t.silenceDue <= t.now {
		key := operation{first.Order, first.Operation}
		t.raise(EventProgress, key.String(), t.now, "%s should have %s on %s at %s, and has not", key, verb, first.Machine, t.clock(planned))
		t.lastSilence, t.silenceDue = t.now, t.now+pause
	}
}
