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

// endingAfter returns the tail of merged spans that end after t.
func endingAfter(spans []Span, t Time) []Span {
	return spans[sort.Search(len(spans), func(i int) bool { return spans[i].To > t }):]
}
