package reschedule

import (
	"slices"

	"takt/twin/plant"
)

// compareDowntimes finds the resources whose breakdowns differ from what the revision planned around.
func (s *settler) compareDowntimes() {
	spans := map[plant.Resource][2][]plant.Span{}
	for side, list := range [][]plant.Downtime{s.old.Downtimes, s.at.Downtimes} {
		for _, d := range list {
			both := spans[d.Resource]
			both[side] = append(both[side], d.Span)
			spans[d.Resource] = both
		}
	}
	s.changed = map[plant.Resource]plant.Time{}
	for resource, both := range spans {
		was, is := plant.MergeSpans(both[0]), plant.MergeSpans(both[1])
		gone, added := firstUncovered(was, is), firstUncovered(is, was)
		if first := min(gone, added); first < plant.Never {
			s.changed[resource] = first
		}
		if gone < plant.Never {
			s.early[resource] = true
		}
	}
}

// firstUncovered returns the first moment of spans that cover leaves out, or Never. Both are merged.
func firstUncovered(spans, cover []plant.Span) plant.Time {
	for _, span := range spans {
		for len(cover) > 0 && cover[0].To <= span.From {
			cover = cover[1:]
		}
		switch {
		case span.From == span.To:
		case len(cover) == 0 || cover[0].From > span.From:
			return span.From
		case cover[0].To < span.To:
			return cover[0].To
		}
	}
	return plant.Never
}

// disturbed reports whether the breakdowns of what a row holds changed before its end.
func (s *settler) disturbed(row *plant.Row) bool {
	return s.firstChange(row) < max(row.End, row.Start+1)
}

// firstChange returns the first moment at which the breakdowns of what a row holds are not as the revision expected, or Never.
func (s *settler) firstChange(row *plant.Row) plant.Time {
	first := plant.Never
	for held := range row.Resources() {
		if at, changed := s.changed[held]; changed {
			first = min(first, at)
		}
	}
	return first
}

// isDown reports whether a breakdown that the revision did not know covers a row's start.
func (s *settler) isDown(f *fact) bool {
	return s.disturbed(&f.Row) && slices.ContainsFunc(s.at.Downtimes, func(d plant.Downtime) bool {
		return d.From <= f.Start && f.Start < d.To && f.Holds(d.Resource)
	})
}
