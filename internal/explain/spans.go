package explain

import (
	"sort"

	"takt/twin/plant"
)

// The lists of spans in this file are in order and do not overlap.

// clip returns the parts of spans that lie within a span.
func clip(spans []plant.Span, within plant.Span) []plant.Span {
	var inside []plant.Span
	first := sort.Search(len(spans), func(i int) bool { return spans[i].To > within.From })
	for _, s := range spans[first:] {
		if s.From >= within.To {
			break
		}
		if part := (plant.Span{From: max(s.From, within.From), To: min(s.To, within.To)}); part.From < part.To {
			inside = append(inside, part)
		}
	}
	return inside
}

// gaps returns the parts of a span that spans leave free.
func gaps(spans []plant.Span, within plant.Span) []plant.Span {
	var free []plant.Span
	at := within.From
	for _, s := range clip(spans, within) {
		if at < s.From {
			free = append(free, plant.Span{From: at, To: s.From})
		}
		at = s.To
	}
	if at < within.To {
		free = append(free, plant.Span{From: at, To: within.To})
	}
	return free
}

func length(spans []plant.Span) plant.Time {
	var sum plant.Time
	for _, s := range spans {
		sum += s.To - s.From
	}
	return sum
}
