package twin

import (
	"cmp"
	"math"
	"slices"

	"takt/twin/plant"
	"takt/twin/reading"
)

// tapOperation books a start, a count, a stop or an end that a person reported.
func (t *Twin) tapOperation(r *resource, n *dated, tp *tap) {
	key := tp.key()
	t.assumeParts(key, tp.At)
	b := booking{at: tp.At, state: n.State, machine: r.ID, named: true, mold: t.moldFor(key, n.Mold)}
	wantsTotal := n.State == reading.Stopped || tp.Good > 0 || n.State == reading.Finished && n.AddDone != nil
	switch {
	case t.hasCounter(r.ID) && n.State == reading.Started:
		tp.Handed = t.handOver(r, key, tp.At)
	case t.hasCounter(r.ID):
		t.correctCounter(r, tp, &b)
	case wantsTotal:
		t.addUnits(r, tp, &b)
	}
	p := *cmp.Or(t.progress[key], &progress{})
	p.tally.Scrap += tp.Bad
	if b.state == "" && b.done == nil {
		if len(p.parts) > 0 {
			t.setProgress(key, &p)
			return
		}
		b.state, b.at = reading.Started, min(t.plan().row(key, 1).Start, b.at) // bad units show that it has begun
	}
	if !t.endsPart(key, &b) {
		t.note("%s has a later part that has not started, so it cannot be finished yet; start that first", key)
		return
	}
	if b.state != reading.Finished || b.done != nil { // a person who says that all are made has been shown the count
		t.noteContradictions(key, b)
	}
	if !t.book(key, b, n.stamped, p.tally) && tp.Bad == 0 {
		t.note("it changes nothing that is known of %s", key)
	}
	t.addLateCount(key, b, nil)
}

// addUnits gives a booking the total that a tap's good units make at its time. Taps that were made later, and came first, gain them too.
func (t *Twin) addUnits(r *resource, tp *tap, b *booking) {
	key := tp.key()
	p := *cmp.Or(t.progress[key], &progress{})
	if last := p.last(); last.End != nil && !last.Stopped && *last.End <= b.at {
		b.state, b.done = reading.Finished, new(t.reportedUnits(key)+tp.Good)
		return
	}
	total, overtaken := t.madeBefore(key, 1), false
	p.bookings = changed(p.bookings, func(other *booking) {
		tapped := func(old tap) bool { return old.key() == key && old.At == other.at && old.Undone == 0 }
		switch {
		case other.done == nil || overtaken:
		case other.at <= b.at:
			total = *other.done
		case slices.ContainsFunc(t.taps[r.ID], tapped):
			other.done = new(*other.done + tp.Good)
		default:
			overtaken = true
			t.note("%s has a later total of %g, which is taken to include these units", key, *other.done)
		}
	})
	if b.done = new(total + tp.Good); len(p.bookings) > 0 {
		t.setProgress(key, &p)
	}
}

// correctCounter gives a booking the units that a machine's counter has credited, less a tap's bad ones.
// It holds as of the last count, since the counter keeps no earlier one.
func (t *Twin) correctCounter(r *resource, tp *tap, b *booking) {
	key := tp.key()
	made := t.reportedUnits(key)
	if t.progress[key] == nil || made == 0 {
		return
	}
	p := *t.progress[key]
	if b.state != "" { // counts that only repeat the last rise do not put off its end
		moved := max(b.at, r.counter.Moved)
		p.bookings = changed(p.bookings, func(other *booking) {
			if other.state == "" {
				other.at = min(other.at, moved)
			}
		})
		t.setProgress(key, &p)
	}
	b.at, b.done = max(b.at, p.lastAt()), new(max(made-tp.Bad, 0))
	if last := p.last(); last.End != nil && !last.Stopped {
		b.state = reading.Finished
	}
}

// handOver stops the run to which a counter has gone on counting after another was started, by a tap that came late.
// It returns the cycles that it takes from that run: as many as the new one makes at its pace, once it is set up.
func (t *Twin) handOver(r *resource, key operation, at plant.Time) (cycles float64) {
	other, busy := t.runOn(r.ID)
	if !busy || other == key || !t.isSerial(r.ID) || t.progress[other].lastAt() <= at {
		return 0
	}
	p := *t.progress[other]
	last := p.last()
	perShot := t.cavitiesOf(t.rowFor(last).Mold)
	if row := t.plan().lastRow(key); row != nil && t.cycleOf(row) > 0 && r.counter.Moved > at {
		run := t.clockOf(row).Running().Between(at, r.counter.Moved) - row.SetupTime
		cycles = math.Floor(max(min(float64(run/t.cycleOf(row)), (last.Done-t.madeBefore(other, last.Part))/perShot), 0))
	}
	left := last.Done - cycles*perShot
	p.bookings = changed(p.bookings, func(b *booking) {
		if b.at > at && b.done != nil {
			b.done = &left
		}
		b.at = min(b.at, at)
	})
	t.setProgress(other, &p)
	t.book(other, booking{at: at, state: reading.Stopped, machine: r.ID, done: &left}, false, p.tally)
	if cycles > 0 {
		r.counter.rewind(cycles, at)
		t.note("the start came late, so takt reckons that %g of the cycles counted for %s were made for %s", cycles, other, key)
	}
	return cycles
}

// rewind makes the next reading of a counter bring cycles once more that were made since a moment.
func (c *counter) rewind(cycles float64, since plant.Time) {
	if c.Last != nil {
		c.Last, c.Earlier = &count{c.Last.Value - cycles, min(c.Last.At, since)}, nil
	}
}
