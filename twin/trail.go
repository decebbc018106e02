package twin

import (
	"slices"

	"takt/internal/core/ledger"
	"takt/twin/plant"
)

// trailCount is the units of an operation so far, at one moment of one of its parts. An operation's trail has the last one of each hour,
// in order of time, and tells the ledger when its units were made. How many were made is up to the bookings alone.
type trailCount struct {
	_     struct{} `cbor:",toarray"`
	At    plant.Time
	Part  int
	Good  float64
	Scrap float64
}

// keptTrail is how many counts a trail has at most. Beyond that it drops every other one of its older half.
const keptTrail = 400

// hourOf numbers the hours of the plant's clock. The full hour belongs to the one that it ends.
func (t *Twin) hourOf(at plant.Time) int64 {
	_, offset := t.timebase().Date(at).Zone()
	return (t.unix(at) + int64(offset)*int64(plant.Second) - 1) / int64(plant.Hour)
}

// withCount returns a trail with one more count, unless that has a later one of the same hour.
func (t *Twin) withCount(trail []trailCount, c trailCount) []trailCount {
	i := len(trail)
	for i > 0 && trail[i-1].At > c.At {
		i--
	}
	alike := func(other trailCount) bool {
		return other.Part == c.Part && distance(other.At, c.At) < plant.Hour && t.hourOf(other.At) == t.hourOf(c.At)
	}
	switch {
	case i < len(trail) && alike(trail[i]):
		return trail
	case i > 0 && alike(trail[i-1]):
		return slices.Concat(trail[:i-1], []trailCount{c}, trail[i:])
	}
	if trail = slices.Concat(trail[:i], []trailCount{c}, trail[i:]); len(trail) <= keptTrail {
		return trail
	}
	kept := trail[:0]
	for i, c := range trail {
		if i%2 == 1 || i >= keptTrail/2 || c.Part != trail[i+1].Part {
			kept = append(kept, c)
		}
	}
	return kept
}

// trailOf returns the trail of an operation once its progress has changed. Counts after its last booking were taken back.
func (t *Twin) trailOf(old, next *progress) (trail []trailCount) {
	if old != nil {
		trail = old.trail
	}
	last := next.last()
	for n := len(trail); n > 0 && (trail[n-1].At > next.lastAt() || trail[n-1].Part > last.Part); n-- {
		trail = trail[:n-1]
	}
	c := trailCount{Part: last.Part, Good: last.Done, Scrap: next.tally.Scrap}
	switch {
	case last.CountedAt != nil:
		c.At = *last.CountedAt
	case c.Scrap == 0 && len(trail) == 0:
		return nil
	default:
		c.At = next.lastAt()
	}
	for n := len(trail); n > 0 && trail[n-1].At > c.At; n-- {
		trail = trail[:n-1]
	}
	return t.withCount(trail, c)
}

// trailLate puts a count that came late into the trail of its operation. Scrap is nil if it named none.
func (t *Twin) trailLate(key operation, b booking, scrap *float64) {
	p := t.progress[key]
	if b.done == nil || p.last().CountedAt == nil || b.at >= *p.last().CountedAt {
		return
	}
	c := trailCount{At: b.at, Part: 1, Good: *b.done}
	for _, part := range p.parts {
		if part.Stopped && *part.End < b.at {
			c.Part = part.Part + 1
		}
	}
	for _, earlier := range p.trail {
		if earlier.At <= b.at {
			c.Scrap = earlier.Scrap
		}
	}
	if scrap != nil {
		c.Scrap = *scrap
	}
	next := *p
	next.trail = t.withCount(p.trail, c)
	t.progress[key] = &next
}

// countsOf returns the counts of one part, without the units before it.
func (p *progress) countsOf(part int, before float64) (counts []ledger.Count) {
	var scrapBefore float64
	for _, c := range p.trail {
		if c.Part < part {
			scrapBefore = min(c.Scrap, p.tally.Scrap)
		} else if c.Part == part {
			counts = append(counts, ledger.Count{At: c.At, Good: max(c.Good-before, 0), Scrap: max(min(c.Scrap, p.tally.Scrap)-scrapBefore, 0)})
		}
	}
	return counts
}
