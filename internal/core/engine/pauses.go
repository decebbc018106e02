package engine

import (
	"sort"

	"takt/twin/plant"
)

// gaps is a list of spans in which work stops. They are in order and do not touch.
type gaps struct {
	spans []plant.Span
	// first[t>>bucketShift] is the first span that ends after that bucket begins. Only calendars have it.
	first []int32
}

// bucketShift makes buckets of about 19 hours, so that one holds few shifts.
const bucketShift = 26

// newGaps returns nil for no spans.
func newGaps(spans []plant.Span) *gaps {
	var kept []plant.Span
	for _, s := range plant.MergeSpans(spans) {
		if s.From < s.To {
			kept = append(kept, s)
		}
	}
	if kept == nil {
		return nil
	}
	return &gaps{spans: kept}
}

// offShift returns the time between a calendar's shifts, and all time after the last.
func offShift(shifts []plant.Span) *gaps {
	g := &gaps{spans: make([]plant.Span, 0, len(shifts)+1), first: make([]int32, plant.MaxTime>>bucketShift+1)}
	from := -plant.Never
	for _, s := range shifts {
		g.spans = append(g.spans, plant.Span{From: from, To: s.From})
		from = s.To
	}
	g.spans = append(g.spans, plant.Span{From: from, To: plant.Never})
	i := int32(0)
	for bucket := range g.first {
		for g.spans[i].To <= Time(bucket)<<bucketShift {
			i++
		}
		g.first[bucket] = i
	}
	return g
}

// next returns the first gap that ends after t, or Never twice. T must lie before Never.
func (g *gaps) next(t Time) plant.Span {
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

// pauses joins the gaps of all that a piece of work needs: the shifts and downtimes of its
// machine and worker, the downtimes of its mold, and its own waits.
type pauses struct {
	n     int
	lists [6]*gaps
}

func (p *pauses) add(g *gaps) {
	if g == nil || p.n > 0 && p.lists[0] == g {
		return
	}
	p.lists[p.n] = g
	p.n++
}

// open returns the first stretch of working time from t on, or Never twice.
func (p *pauses) open(t Time) (from, until Time) {
	until = plant.Never
	for i := 0; i < p.n && t < plant.Never; {
		gap := p.lists[i].next(t)
		if gap.From <= t {
			t, until, i = gap.To, plant.Never, 0
			continue
		}
		until = min(until, gap.From)
		i++
	}
	return t, until
}

// finish returns when work that may begin at t is done, or Never.
func (p *pauses) finish(t, work Time) Time {
	for work > 0 {
		from, until := p.open(t)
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

// stretches calls yield for each stretch of working time between two moments.
func (p *pauses) stretches(from, to Time, yield func(from, to Time)) {
	for from < to {
		a, b := p.open(from)
		if a >= to {
			return
		}
		from = min(b, to)
		yield(a, from)
	}
}

// Hours is when a machine or worker can work.
type Hours struct {
	// Windows are merged. Nil means always, and empty means never.
	Windows []plant.Span
	off     *gaps
	down    *gaps
}

// Downtimes returns the planned downtimes and the breakdowns, merged.
func (h *Hours) Downtimes() []plant.Span {
	if h.down == nil {
		return nil
	}
	return h.down.spans
}

// window returns start if one window holds start to end. Otherwise it returns the next start worth a try, or Never.
func (h *Hours) window(start, end Time) Time {
	if h.Windows == nil {
		return start
	}
	return max(start, firstEndingAfter(h.Windows, end-1).From)
}
