package twin

import (
	"cmp"
	"slices"

	"takt/twin/plant"
)

// outage is a resource's breakdowns as they stand at one moment.
type outage struct {
	spans   []plant.Span // never changed in place
	down    bool
	since   plant.Time // while it is down
	open    bool       // the last span is not over; false for a stop that may yet turn out short
	overdue bool       // its expected end has passed at least once
	changes plant.Time // while it is down: when all this changes with no further reading
}

// outage returns what the last event said, unless time alone has changed that by now.
func (t *Twin) outage(r *resource, now plant.Time) outage {
	if !r.raised.down || now < r.raised.changes {
		return r.raised
	}
	return r.outage(now, t.settings.DefaultRepair)
}

// outage works the breakdowns out from the marks.
func (r *resource) outage(now, defaultRepair plant.Time) (o outage) {
	r.stops(func(s stop) {
		if s.last >= 0 {
			if s.counts() {
				o.spans = append(o.spans, s.Span)
			}
			return
		}
		o.down, o.since, o.changes = true, s.From, s.From+s.minStop
		if s.minStop > 0 && now < o.changes && s.To < o.changes {
			return
		}
		if s.To == 0 {
			s.To = s.From + defaultRepair
		}
		o.overdue = s.To <= now
		if o.overdue {
			s.To += ((now-s.To)/defaultRepair + 1) * defaultRepair
		}
		o.spans = append(o.spans, s.Span)
		o.open = true
		o.changes = s.To
	})
	return o
}

// raiseOutage raises an event if a resource's breakdowns are not what the last one said.
func (t *Twin) raiseOutage(r *resource, at plant.Time) {
	was, is := r.raised, r.outage(t.now, t.settings.DefaultRepair)
	r.raised = is
	if t.resources[r.Resource] != r {
		return
	}
	if is.down {
		t.stopsDue = min(t.stopsDue, is.changes)
	}
	if slices.Equal(was.spans, is.spans) && was.open == is.open {
		return
	}
	down, up := "down", "up again"
	if r.Kind == plant.KindWorker {
		down, up = "absent", "back"
	}
	if r.reason != "" {
		down += " (" + r.reason + ")"
	}
	switch changed, gained := firstChange(was.spans, is.spans); {
	case is.open && was.open && is.overdue && is.changes != was.changes:
		t.raise(EventBreakdown, r.ID, at, "%s is still %s, now expected until %s", r.ID, down, t.clock(is.changes))
	case is.open && (!was.open || is.changes != was.changes):
		t.raise(EventBreakdown, r.ID, at, "%s is %s until %s", r.ID, down, t.clock(is.changes))
	case was.open && !is.open:
		t.raise(EventRepair, r.ID, at, "%s is %s at %s", r.ID, up, t.clock(at))
	case gained && !r.marks[r.markAt(at)].up:
		t.raise(EventBreakdown, r.ID, at, "%s was %s from %s to %s", r.ID, down, t.clock(changed.From), t.clock(changed.To))
	default:
		t.raise(EventRepair, r.ID, at, "%s was %s at %s", r.ID, up, t.clock(at))
	}
	t.moveRuns(r)
}

// markAt returns the index of the first mark at or after a moment, or else of the last.
func (r *resource) markAt(at plant.Time) int {
	i, _ := slices.BinarySearchFunc(r.marks, at, func(m mark, at plant.Time) int { return cmp.Compare(m.at, at) })
	return min(i, len(r.marks)-1)
}

// firstChange returns the first span that is new.
func firstChange(was, is []plant.Span) (plant.Span, bool) {
	for i, s := range is {
		if i >= len(was) || s != was[i] {
			return s, true
		}
	}
	return plant.Span{}, false
}

// watchStops raises events for repairs that are overdue, and for stops that have become breakdowns.
func (t *Twin) watchStops() {
	t.stopsDue = plant.Never
	for _, r := range t.inOrder {
		t.watchHalt(r, t.now)
		if r.raised.down && r.raised.changes <= t.now {
			t.raiseOutage(r, t.now)
			t.touch(r.record())
		}
		if r.raised.down {
			t.stopsDue = min(t.stopsDue, r.raised.changes)
		}
	}
}

// unsure returns the machines of [Situation.Unsure].
func (t *Twin) unsure(now plant.Time) (ids []string) {
	for _, r := range t.inOrder {
		if r.Kind != plant.KindMachine || !t.outage(r, now).open {
			continue
		}
		r.stops(func(s stop) {
			if s.last < 0 && s.To <= now {
				ids = append(ids, r.ID)
			}
		})
	}
	return ids
}
