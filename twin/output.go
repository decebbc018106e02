package twin

import (
	"slices"

	"takt/internal/core/ledger"
	"takt/twin/plant"
)

// outputCount is the units of an operation so far, at one moment of one of its parts. An operation's output has the last one of each hour,
// in order of time, and tells the ledger when its units were made. How many were made is up to the bookings alone.
type outputCount struct {
	_     struct{} `cbor:",toarray"`
	At    plant.Time
	Part  int
	Good  float64
	Scrap float64
}

// keptOutput is how many counts an output has at most. Beyond that it drops every other one of its older half.
const keptOutput = 400

// hourOf numbers the hours of the plant's clock. The full hour belongs to the one that it ends.
func (t *Twin) hourOf(at plant.Time) int64 {
	_, offset := t.timebase().Date(at).Zone()
	return (t.unix(at) + int64(offset)*int64(plant.Second) - 1) / int64(plant.Hour)
}

// withCount returns an output with one more count, unless that has a later one of the same hour.
func (t *Twin) withCount(output []outputCount, c outputCount) []outputCount {
	i := len(output)
	for i > 0 && output[i-1].At > c.At {
		i--
	}
	alike := func(other outputCount) bool {
		return other.Part == c.Part && distance(other.At, c.At) < plant.Hour && t.hourOf(other.At) == t.hourOf(c.At)
	}
	switch {
	case i < len(output) && alike(output[i]):
		return output
	case i > 0 && alike(output[i-1]):
		return slices.Concat(output[:i-1], []outputCount{c}, output[i:])
	}
	if output = slices.Concat(output[:i], []outputCount{c}, output[i:]); len(output) <= keptOutput {
		return output
	}
	kept := output[:0]
	for i, c := range output {
		if i%2 == 1 || i >= keptOutput/2 || c.Part != output[i+1].Part {
			kept = append(kept, c)
		}
	}
	return kept
}

// outputOf returns the output of an operation once its progress has changed. Counts after its last booking were taken back.
func (t *Twin) outputOf(old, next *progress) (output []outputCount) {
	if old != nil {
		output = old.output
	}
	last := next.last()
	for n := len(output); n > 0 && (output[n-1].At > next.lastAt() || output[n-1].Part > last.Part); n-- {
		output = output[:n-1]
	}
	c := outputCount{Part: last.Part, Good: last.Done, Scrap: next.tally.Scrap}
	switch {
	case last.CountedAt != nil:
		c.At = *last.CountedAt
	case c.Scrap == 0 && len(output) == 0:
		return nil
	default:
		c.At = next.lastAt()
	}
	for n := len(output); n > 0 && output[n-1].At > c.At; n-- {
		output = output[:n-1]
	}
	return t.withCount(output, c)
}

// addLateCount puts a count that came late into the output of its operation. Scrap is nil if it named none.
func (t *Twin) addLateCount(key operation, b booking, scrap *float64) {
	p := t.progress[key]
	if b.done == nil || p.last().CountedAt == nil || b.at >= *p.last().CountedAt {
		return
	}
	c := outputCount{At: b.at, Part: 1, Good: *b.done}
	for _, part := range p.parts {
		if part.Stopped && *part.End < b.at {
			c.Part = part.Part + 1
		}
	}
	for _, earlier := range p.output {
		if earlier.At <= b.at {
			c.Scrap = earlier.Scrap
		}
	}
	if scrap != nil {
		c.Scrap = *scrap
	}
	next := *p
	next.output = t.withCount(p.output, c)
	t.progress[key] = &next
}

// countsOf returns the counts of one part, without the units before it.
func (p *progress) countsOf(part int, before float64) (counts []ledger.Count) {
	var scrapBefore float64
	for _, c := range p.output {
		if c.Part < part {
			scrapBefore = min(c.Scrap, p.tally.Scrap)
		} else if c.Part == part {
			counts = append(counts, ledger.Count{At: c.At, Good: max(c.Good-before, 0), Scrap: max(min(c.Scrap, p.tally.Scrap)-scrapBefore, 0)})
		}
	}
	return counts
}
