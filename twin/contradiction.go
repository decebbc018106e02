package twin

import "takt/twin/reading"

// noteContradictions remarks on a booking that cannot be true together with what is known.
func (t *Twin) noteContradictions(key operation, b booking) {
	last, target := t.progress[key].last(), t.target(key)
	if b.done != nil && target > 0 && !reaches(target, *b.done) {
		t.note("%s has more done than the %g that it is to make; takt plans with %g", key, target, target)
	}
	if b.state == reading.Finished && b.done == nil && last.End == nil && last.CountedAt != nil && last.Done < target {
		if r, ok := t.rateOf(t.rowFor(last)); ok && *last.CountedAt+r.timeFor(target-last.Done)/2 > b.at+t.settings.Tolerance {
			t.note(`%s is taken as complete, though its last count was %g of %g; add "done" if it ended short`, key, last.Done, target)
		}
	}
	t.noteOutrun(key, b)
	if b.state != reading.Started {
		return
	}
	if r := t.resources[machineID(b.machine)]; r.raised.open && r.raised.since <= b.at {
		t.note("%s started on %s, which is down; report the machine as up", key, b.machine)
	}
	if !t.isSerial(b.machine) || t.hasCounter(b.machine) || !t.believed(b.machine) {
		return
	}
	if other, busy := t.runOn(b.machine); busy && other != key {
		t.note("%s started on %s, where %s has not been reported as finished", key, b.machine, other)
	}
}

// noteOutrun remarks on a count by which an operation has made more than one before it, where that one has ended.
func (t *Twin) noteOutrun(key operation, b booking) {
	if b.done == nil {
		return
	}
	earlier := true
	for _, op := range t.given.Operations(t.order(key.order)) {
		other := operation{key.order, op.ID}
		switch p := t.progress[other]; {
		case other == key:
			earlier = false
		case earlier && p.last().Stopped && *b.done > p.last().Done:
			t.note("%s has %g done, though %s has stopped with only %g; check both counts", key, *b.done, op.ID, p.last().Done)
		case !earlier && p != nil && (b.state == reading.Stopped || b.state == reading.Finished) && *b.done < t.reportedUnits(other):
			t.note("%s ends with %g done, though %s has made %g already; check both counts", key, *b.done, op.ID, t.reportedUnits(other))
		}
	}
}
