package twin

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"takt/twin/reading"
)

// undo takes back the taps of one report. What devices have said since stays.
func (t *Twin) undo(r *resource, id string) error {
	taps := slices.Clone(t.taps[r.ID])
	first, err := t.checkUndo(r, taps, id)
	if err != nil {
		return err
	}
	for i := range taps {
		if taps[i].ID == id {
			taps[i].Undone = t.position
		}
	}
	t.setTaps(r.ID, taps)
	t.trimmed, t.added = nil, nil
	events := len(t.result.Events)
	for i := len(taps) - 1; i >= first; i-- {
		if tp := &taps[i]; tp.ID == id {
			t.undoRuns(r, tp)
			t.undoState(r, tp)
		}
	}
	t.touch(r.record())
	t.working, t.trimmed, t.stopsDue, t.silenceDue, t.result.Progressed = nil, nil, 0, 0, true

	// One event says it all. Those on the way would tell of repairs and starts that nobody reported.
	tp, raised := &taps[first], t.result.Events[events:]
	t.result.Events = t.result.Events[:events]
	switch {
	case tp.Order != "":
		t.raise(EventProgress, tp.key().String(), t.now, "%s is taken back", t.nameTap(r, tp))
	case len(raised) > 0:
		t.raise(raised[0].Kind, raised[0].ID, t.now, "%s is taken back", t.nameTap(r, tp))
	}
	return nil
}

// checkUndo returns the index of a report's first tap, if the report can be undone.
func (t *Twin) checkUndo(r *resource, taps []tap, id string) (first int, err error) {
	first = slices.IndexFunc(taps, func(tp tap) bool { return tp.ID == id })
	if first < 0 {
		return 0, conflictf("that report is not among the last %d that %s has taken, so there is nothing to undo", keptTaps, r.ID)
	}
	for i := first; i < len(taps); i++ {
		tp := &taps[i]
		buildsOnIt := func(later tap) bool { return later.ID != id && later.Undone == 0 && later.overlaps(tp) }
		switch j := slices.IndexFunc(taps[i:], buildsOnIt); {
		case tp.ID != id:
		case tp.Undone != 0:
			return 0, errRepeat
		case t.now-tp.At > undoFor:
			return 0, conflictf("%s is more than a day old; ask the planner to correct it", t.nameTap(r, tp))
		case tp.Order != "" && t.order(tp.Order) == nil:
			return 0, conflictf("order %s is closed, so its reports stay as they are", tp.Order)
		case j >= 0:
			return 0, conflictf("%s came after it; undo that first", t.nameTap(r, &taps[i+j]))
		}
	}
	return first, nil
}

// overlaps reports whether two taps are about the same thing, or changed the same operation.
func (tp *tap) overlaps(other *tap) bool {
	return tp.key() == other.key() || slices.ContainsFunc(tp.Runs, func(a tappedRun) bool {
		return slices.ContainsFunc(other.Runs, func(b tappedRun) bool { return a.Order == b.Order && a.Operation == b.Operation })
	})
}

var (
	operationTaps = map[reading.State]string{"": "count", reading.Started: "start", reading.Stopped: "stop", reading.Finished: "end"}
	machineTaps   = map[reading.State]string{reading.Stopped: "pause", reading.Running: "restart", reading.Down: "breakdown", reading.Up: "repair"}
)

// nameTap names a tap for people, such as "the start of SO-1/form at 08:15".
func (t *Twin) nameTap(r *resource, tp *tap) string {
	if tp.Order == "" {
		return fmt.Sprintf("the %s of %s at %s", machineTaps[tp.State], r.ID, t.clock(tp.At))
	}
	return fmt.Sprintf("the %s of %s at %s", operationTaps[tp.State], tp.key(), t.clock(tp.At))
}

// undoRuns gives each operation that a tap changed the reports that it had before, and then those that came since.
func (t *Twin) undoRuns(r *resource, tp *tap) {
	counted := t.hasCounter(r.ID)
	if counted && tp.State == reading.Started {
		r.counter.Starts = tp.Was.Starts
	}
	for _, run := range tp.Runs {
		key := operation{run.Order, run.Operation}
		was := t.progress[key]
		if was == nil || t.order(key.order) == nil {
			continue
		}
		next := run.Before.restore()
		since := without(was.bookings, func(b booking) bool {
			return b.at == tp.At && b.more || slices.ContainsFunc(run.After, b.sameAs) // a stop with more was made of its end
		})
		switch {
		case !counted || key != tp.key():
		case tp.State == reading.Started:
			t.recount(r, tp, was, next)
			since = nil
		default: // the counter has counted on from fewer units
			since = changed(since, func(b *booking) {
				if b.done != nil {
					b.done = new(*b.done + tp.Bad)
				}
			})
			for _, c := range was.output {
				if len(since) > 0 && c.At > tp.At {
					c.Good, c.Scrap = c.Good+tp.Bad, c.Scrap-tp.Bad
					next.output = t.withCount(next.output, c)
				}
			}
		}
		t.restoreRun(key, next, since)
		r.paces = append(without(r.paces, func(p pace) bool { return t.isPaceOf(p, key) }), run.Paces...)
	}
	for _, run := range tp.Runs {
		t.foldAgain(run.Order)
	}
}

func (b booking) sameAs(s savedBooking) bool {
	return b.at == s.At && b.state == s.State && b.machine == s.Machine && (b.done == s.Done || b.done != nil && s.Done != nil && *b.done == *s.Done)
}

// recount frees the cycles that a counter has credited to a wrong start, so that its next reading gives them to the work that does run.
func (t *Twin) recount(r *resource, tp *tap, was, before *progress) {
	last := was.last()
	units := last.Done - max(before.last().Done, t.madeBefore(tp.key(), last.Part))
	cycles := math.Ceil(max(units, 0)/t.cavitiesOf(t.rowFor(last).Mold) - 1e-9)
	if cycles != tp.Handed {
		r.counter.rewind(cycles-tp.Handed, tp.At)
	}
	if cycles > 0 {
		t.note("the %g cycles that were counted for %s go to the work that runs on %s", cycles, tp.key(), r.ID)
	}
}

// restoreRun puts back earlier reports of an operation, and books later ones on top.
func (t *Twin) restoreRun(key operation, before *progress, since []booking) {
	if before.seq = t.position; len(before.bookings) == 0 {
		t.setProgress(key, nil)
	} else {
		t.setProgress(key, before)
		t.progress[key].output = before.output // of the copy that was just stored
	}
	for _, b := range since {
		t.book(key, b, true, cmp.Or(t.progress[key], before).tally)
	}
}

// foldAgain works out the parts of an order's operations by the units that each is now to make.
func (t *Twin) foldAgain(order string) {
	for _, op := range t.given.Operations(t.order(order)) {
		if key := (operation{order, op.ID}); t.progress[key] != nil {
			next := *t.progress[key]
			next.parts, next.final = t.fold(key, next.bookings, t.target(key))
			t.setProgress(key, &next)
		}
	}
}

// undoState takes back a pause, a breakdown or the end of one, and the excuse that the end of a run gave a pause.
func (t *Twin) undoState(r *resource, tp *tap) {
	added, was := tp.Marks.restore(), tp.Was.Halt
	later := func(m mark) bool { return m.at > tp.At && !slices.Contains(added, m) }
	upSince := slices.IndexFunc(r.marks, func(m mark) bool { return m.up && later(m) })
	switch began := tp.Order == "" && tp.State == reading.Stopped && !was.Stopped; {
	case tp.Order != "" && (!was.Stopped || upSince >= 0):
		return
	case began && upSince >= 0: // the pause is over, and may have become a breakdown only when its excuse ran out
		if i := r.markAt(tp.At); len(added) == 0 && !r.marks[i].up {
			added = r.marks[i : i+1]
		}
	case began, tp.Order != "":
		if h := r.halt; h.Counted {
			added = append(added, without(r.marks, func(m mark) bool { return m.up || m.at != h.From || m.reason != h.Reason })...)
		}
		was.Counted = false // the next look at the machine decides that again
		fallthrough
	case !slices.ContainsFunc(r.marks, later) && r.halt.Since <= tp.At:
		r.halt, r.reason = was, tp.Was.Reason
	}
	r.marks = without(r.marks, func(m mark) bool { return slices.Contains(added, m) })
	t.raiseOutage(r, tp.At)
}
