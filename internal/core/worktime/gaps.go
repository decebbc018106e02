// Package worktime is the one account of when work goes on. It knows the shifts, windows and downtimes of each
// resource, the size of each pool, and the working time of a row. The engine, the twin and the explanation share it.
// The checker and the simulators do not, so that they can catch its faults.
package worktime

import (
	"sort"

	"takt/twin/plant"
)

// Time is a moment or a length in milliseconds.
type Time = plant.Time

// Gaps is a list of spans in which work stops. They are in order and do not touch. Nil means none.
type Gaps struct {
	spans []plant.Span
	// first[t>>bucketShift] is the first span that ends after that bucket begins. Only calendars have it.
	first []int32
}

// bucketShift makes buckets of about 19 hours, so that one holds few shifts.
const bucketShift = 26

// newGaps returns the gaps of spans in any order, or nil if they cover no time.
func newGaps(spans []plant.Span) *Gaps {
	var kept []plant.Span
	for _, s := range plant.MergeSpans(spans) {
		if s.From < s.To {
			kept = append(kept, s)
		}
	}
	if kept == nil {
		return nil
	}
	return &Gaps{spans: kept}
}

// offShift returns the time between a calendar's shifts, and all time after the last.
func offShift(shifts []plant.Span) *Gaps {
	g, from := &Gaps{spans: make([]plant.Span, 0, len(shifts)+1)}, -plant.Never
	for _, s := range shifts {
		g.spans = append(g.spans, plant.Span{From: from, To: s.From})
		from = s.To
	}
	g.spans = append(g.spans, plant.Span{From: from, To: plant.Never})
	g.first = make([]int32, max(from, 0)>>bucketShift+1)
	i := int32(0)
	for bucket := range g.first {
		for g.spans[i].To <= Time(bucket)<<bucketShift {
			i++
		}
		g.first[bucket] = i
	}
	return g
}

// Spans returns the gaps. Callers must not change them.
func (g *Gaps) Spans() []plant.Span {
	if g == nil {
		return nil
	}
	return g.spans
}

// Next returns the first gap that ends after t, or Never twice. The gaps must not be nil, and t must lie before Never.
func (g *Gaps) Next(t Time) plant.Span {
	if bucket := uint64(t >> bucketShift); bucket < uint64(len(g.first)) {
		i := g.first[bucket]
		for g.spans[i].To <= t {
			i++
		}
		return g.spans[i]
	}
	return firstEndingAfter(g.spans, t)
}

func firstEndingAfter(spans []plant.Span, t Time) plant.Span {
	if i := sort.Search(len(spans), func(i int) bool { return spans[i].To > t }); i < len(spans) {
		return spans[i]
	}
	return plant.Span{From: plant.Never, To: plant.Never}
}

// Pauses joins the gaps of all that a piece of work needs: the shifts and downtimes of its
// machine and worker, the downtimes of its mold, and its own waits. The zero value never pauses.
type Pauses struct {
	n     int
	lists [6]*Gaps
}

// Add makes work stop in more gaps.
func (p *Pauses) Add(g *Gaps) {
	if g == nil || p.n > 0 && p.lists[0] == g {
		return
	}
	p.lists[p.n] = g
	p.n++
}

// Any reports whether work ever stops.
func (p *Pauses) Any() bool { return p.n > 0 }

// Open returns the first stretch of working time from t on, or Never twice.
func (p *Pauses) Open(t Time) (from, until Time) {
	until = plant.Never
	for i := 0; i < p.n && t < plant.Never; {
		gap := p.lists[i].Next(t)
		if gap.From <= t {
			t, until, i = gap.To, plant.Never, 0
			continue
		}
		until = min(until, gap.From)
		i++
	}
	return t, until
}

// Finish returns when work that may begin at t is done, or Never.
func (p *Pauses) Finish(t, work Time) Time {
	for work > 0 {
		from, until := p.Open(t)
		if from >= plant.Never {
			return plant.Never
		}
		if work <= until-from {
			return from + work
		}
		t, work = until, work-(until-from)
	}
	return t
}

// Stretches calls yield for each stretch of working time between two moments.
func (p *Pauses) Stretches(from, to Time, yield func(from, to Time)) {
	for from < to {
		a, b := p.Open(from)
		if a >= to {
			return
		}
		from = min(b, to)
		yield(a, from)
	}
}

// Append appends the stretches of working time between two moments to spans.
func (p *Pauses) Append(spans []plant.Span, from, to Time) []plant.Span {
	p.Stretches(from, to, func(from, to Time) { spans = append(spans, plant.Span{From: from, To: to}) })
	return spans
}

// Between returns the working time between two moments.
func (p *Pauses) Between(from, to Time) (worked Time) {
	p.Stretches(from, to, func(from, to Time) { worked += to - from })
	return worked
}

// Length returns the sum of the lengths of some spans.
func Length(spans []plant.Span) (total Time) {
	for _, s := range spans {
		total += s.To - s.From
	}
	return total
}
