package twin

import (
	"cmp"

	"takt/twin/plant"
	"takt/twin/reading"
)

// tally is what it takes to read the next count of an operation.
type tally struct {
	Offset  float64    // the units that were counted before the device was reset
	ResetAt plant.Time // when that was
	Unsure  bool       // no count has followed the reset yet, so it may have been one wrong count
	Scrap   float64

	// The count from which its pace is next measured.
	PaceAt   plant.Time
	PaceDone float64
}

// resetShare is the share of the last count below which a new one is taken for a reset of the device, and not for a correction.
const resetShare = 0.25

// readCount gives a booking the good units so far that a reading means, if it means any.
func (t *Twin) readCount(key operation, n *dated, b *booking, c *tally) {
	p := t.progress[key]
	last := p.last()
	finished := last.End != nil && !last.Stopped
	late := n.stamped && b.at < p.lastAt()
	if n.Scrap != nil && (n.Done != nil || !t.hasCounter(b.machine)) && (!late || *n.Scrap > c.Scrap) {
		c.Scrap = *n.Scrap
	}
	if n.Done == nil {
		if !t.hasCounter(b.machine) || last.CountedAt == nil {
			return
		}
		// The counter takes every unit for a good one, and nothing but the counter says how many were made.
		scrapped := max(*cmp.Or(n.Scrap, &c.Scrap)-c.Scrap, 0)
		if c.Scrap += scrapped; scrapped > 0 || b.state == reading.Finished && last.Done > 0 {
			b.done = new(max(last.Done-scrapped, 0))
		}
		if late && scrapped > 0 && b.state == "" { // the counts since then have those units too
			b.at = p.lastAt()
		}
		if finished && scrapped > 0 && *b.done > 0 {
			b.state = reading.Finished
		}
		return
	}
	last.Done = max(last.Done, t.madeBefore(key, last.Part)) // the units of its progress, before its first report
	done, target, before := *n.Done, t.target(key), last.Done-c.Offset
	ofEarlierParts := t.madeBefore(key, last.Part) // a device may count each part from 0
	if last.Stopped && t.plan().row(key, last.Part+1) != nil && t.plan().row(key, last.Part+1).Start < b.at {
		ofEarlierParts = last.Done
	}
	switch {
	case n.Correct:
		if c.Offset = 0; finished && b.state == "" && done > 0 {
			b.state = reading.Finished
		}
	case late:
		if b.at >= c.ResetAt {
			done += c.Offset
		}
		b.done = &done
		return
	case c.Offset > 0 && done >= c.Offset && (c.Unsure || done+c.Offset > target):
		c.Offset = 0 // it counts from the beginning again
	case done < before*resetShare, done+c.Offset < ofEarlierParts && b.state != reading.Stopped:
		t.note(`the count of %s fell from %g to %g, which looks like a reset; takt keeps the %g and counts on. If it is right, add "correct":true`,
			key, before, done, last.Done)
		c.Offset, c.ResetAt, c.Unsure = last.Done, b.at, true
		b.done = new(done + c.Offset)
		return
	case done < before:
		t.note("the count of %s fell from %g to %g; takt takes that for a correction", key, before, done)
	}
	c.Unsure = c.Unsure && done == before
	if done += c.Offset; done > 0 || b.state != reading.Finished {
		b.done = &done
	} else {
		t.note("%s is finished with a count of 0, so takt ignores the count; report it as stopped if nothing was made", key)
	}
}
