package plant

import (
	"cmp"
	"slices"
	"sort"
)

// MergeSpans returns the spans in order, with those that touch or overlap joined. It keeps nil and empty apart.
func MergeSpans(spans []Span) []Span { return mergeInPlace(slices.Clone(spans)) }

func mergeInPlace(spans []Span) []Span {
	byStart := func(a, b Span) int { return cmp.Compare(a.From, b.From) }
	if !slices.IsSortedFunc(spans, byStart) {
		slices.SortFunc(spans, byStart)
	}
	merged := spans[:0]
	for _, s := range spans {
		if n := len(merged); n > 0 && s.From <= merged[n-1].To {
			merged[n-1].To = max(merged[n-1].To, s.To)
		} else {
			merged = append(merged, s)
		}
	}
	return merged
}

// SpansWithin returns the parts of merged spans that lie within a span.
func SpansWithin(spans []Span, within Span) []Span {
	var inside []Span
	for _, s := range endingAfter(spans, within.From) {
		if s.From >= within.To {
			break
		}
		if part := (Span{From: max(s.From, within.From), To: min(s.To, within.To)}); part.From < part.To {
			inside = append(inside, part)
		}
	}
	return inside
}

// GapsWithin returns the parts of a span that merged spans leave free.
func GapsWithin(spans []Span, within Span) []Span {
	var free []Span
	at := within.From
	for _, s := range SpansWithin(spans, within) {
		if at < s.From {
			free = append(free, Span{From: at, To: s.From})
		}
		at = s.To
	}
	if at < within.To {
		free = append(free, Span{From: at, To: within.To})
	}
	return free
}

// endingAfter returns the tail of merged spans that end after t.
func endingAfter(spans []Span, t Time) []Span {
	return spans[sort.Search(len(spans), func(i int) bool { return spans[i].To > t }):]
}
