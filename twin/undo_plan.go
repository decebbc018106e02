package twin

import (
	"cmp"
	"maps"
	"slices"

	"takt/twin/plant"
)

// A revision takes a reported start or end for fact, and so does each one after it. This file takes out of the
// revision in force what it concluded from taps that have been undone, until the next one is made without them.

// undoneSince returns the taps that a schedule reflects and that no longer hold, the latest first.
func (t *Twin) undoneSince(s *plant.Schedule) (undone []*tap) {
	for _, machine := range slices.Sorted(maps.Keys(t.taps)) {
		for i := range t.taps[machine] {
			if tp := &t.taps[machine][i]; tp.Seq <= s.BasedOn && s.BasedOn < tp.Undone {
				undone = append(undone, tp)
			}
		}
	}
	slices.SortStableFunc(undone, func(a, b *tap) int { return cmp.Compare(a.Seq, b.Seq) })
	slices.Reverse(undone)
	return undone
}

// addedUncut returns the orders that a schedule has added, with the units that an undone end took from them.
func (t *Twin) addedUncut(s *plant.Schedule) []plant.AddedOrder {
	added := s.Added
	for _, tp := range t.undoneSince(s) {
		added = changed(added, func(a *plant.AddedOrder) {
			if a.Order == tp.Order {
				a.Quantity = max(a.Quantity, tp.Ordered)
			}
		})
	}
	return added
}

// pegsAround returns all pegs of the demands that an added order has or serves, and none for any other order.
func (t *Twin) pegsAround(order string) []plant.Peg {
	if t.addedOrder(order) == nil {
		return nil
	}
	served := without(t.plan().Pegs, func(peg plant.Peg) bool { return peg.From != order && peg.Order != order })
	return slices.Clone(without(t.plan().Pegs, func(peg plant.Peg) bool { return !servesDemandOf(served, peg) }))
}

func servesDemandOf(pegs []plant.Peg, peg plant.Peg) bool {
	return slices.ContainsFunc(pegs, func(p plant.Peg) bool {
		return p.Order == peg.Order && p.Operation == peg.Operation && p.Item == peg.Item
	})
}

// pegsBefore gives the demands that a tap left short the supplies that they had before it.
// An order that was added to make up for it then serves nothing, and the next netting drops it unless it has started.
func pegsBefore(s *plant.Schedule, pegs []plant.Peg, tp *tap) []plant.Peg {
	if !slices.ContainsFunc(s.Added, func(a plant.AddedOrder) bool { return a.Order == tp.Order && a.Quantity < tp.Ordered }) {
		return pegs
	}
	return slices.Concat(without(pegs, func(peg plant.Peg) bool { return servesDemandOf(tp.Pegs, peg) }), tp.Pegs)
}

// withoutUndone returns a schedule, which may be nil, less what it concluded from undone taps.
func (t *Twin) withoutUndone(s *plant.Schedule) *plant.Schedule {
	if s == nil || t.undoneSince(s) == nil {
		return s
	}
	mended := *s
	mended.Operations, mended.Added = slices.Clone(s.Operations), t.addedUncut(s)
	for _, tp := range t.undoneSince(s) {
		mended.Operations, mended.Pegs = t.putBack(mended.Operations, tp), pegsBefore(s, mended.Pegs, tp)
	}
	slices.SortStableFunc(mended.Operations, func(a, b plant.Row) int { return cmp.Compare(a.Start, b.Start) })
	return &mended
}

// putBack gives rows the state and the place that they had before a tap, and drops the parts that came of it.
func (t *Twin) putBack(rows []plant.Row, tp *tap) []plant.Row {
	kept := rows[:0]
	for _, row := range rows {
		sameOperation := func(old plant.Row) bool { return old.Order == row.Order && old.Operation == row.Operation }
		i := slices.IndexFunc(tp.Rows, func(old plant.Row) bool { return sameOperation(old) && max(old.Part, 1) == max(row.Part, 1) })
		switch report := t.reportOf(&row); {
		case i >= 0:
			kept = append(kept, rowBefore(tp.Rows[i], row, report))
		case report != nil || !slices.ContainsFunc(tp.Rows, sameOperation):
			kept = append(kept, row)
		}
	}
	return kept
}

// rowBefore returns a row as it was, unless a report that still holds says otherwise. One that runs again keeps an early end,
// so that the repair finds it running late, and holds back the work that was taken to have followed it.
func rowBefore(was, is plant.Row, report *Report) plant.Row {
	switch {
	case report != nil && report.End != nil:
		return is
	case report != nil:
		is.State, is.Stopped, is.Part, is.Quantity = plant.Running, was.Stopped, was.Part, was.Quantity
		if was.Machine == is.Machine {
			is.SetupTime, is.RunTime = was.SetupTime, was.RunTime
		}
		return is
	case was.State == plant.Running && was.Start == is.Start:
		was.End = min(was.End, is.End)
		was.SetupEnd = min(was.SetupEnd, was.End)
	}
	return was
}
