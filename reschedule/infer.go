package reschedule

import (
	"cmp"
	"slices"

	"takt/twin/plant"
)

// inferFromOrders concludes that an order's earlier operations had ended when a later one was reported to start.
func (s *settler) inferFromOrders(facts []*fact, reported map[string]bool) {
	byOrder := map[string][]*fact{}
	for _, f := range facts {
		if reported[f.Order] {
			byOrder[f.Order] = append(byOrder[f.Order], f)
		}
	}
	for id, list := range byOrder {
		o := s.index.Order(id)
		if o == nil {
			continue
		}
		place := map[string]int{}
		for k, op := range s.index.Operations(o) {
			place[op.ID] = k
		}
		slices.SortFunc(list, func(a, b *fact) int { return cmp.Or(place[b.Operation]-place[a.Operation], b.Part-a.Part) })
		// A row that took only some of the order's units says nothing of the further parts of earlier operations.
		byAny, byWhole := noEvidence, noEvidence
		for _, f := range list { // from the last to the first
			if f.Part > 1 {
				s.infer(f, byWhole)
			} else {
				s.infer(f, byAny)
			}
			if !f.certain() {
				continue
			}
			byAny = s.withEvidence(byAny, f)
			if !f.Stopped && (f.report == nil || !f.report.Stopped) {
				byWhole = s.withEvidence(byWhole, f)
			}
		}
	}
}

// evidence is what the later rows of an order show of an earlier one. Each moment may be Never.
type evidence struct {
	begun plant.Time // a later row had taken units from it
	taken plant.Time // a later row had started that takes all units at once
	ended plant.Time // a later row had ended
}

var noEvidence = evidence{plant.Never, plant.Never, plant.Never}

// withEvidence adds what a row that has started shows of those before it.
func (s *settler) withEvidence(e evidence, f *fact) evidence {
	e.ended = min(e.ended, f.endsBy)
	if f.endReported() {
		e.ended = min(e.ended, *f.report.End)
	}
	began := f.Start
	if m, _ := s.index.Machine(f.Machine); m != nil && m.SetupAhead { // only a count shows that the order is there
		if began = e.ended; f.counting() {
			began = min(began, *f.report.CountedAt)
		}
	}
	e.begun, e.taken = min(e.begun, began), min(e.taken, began)
	if op := s.index.Operation(f.Order, f.Operation); op != nil && op.Transfer > 0 {
		e.taken = e.ended
	}
	return e
}

// infer concludes from later rows that a row has begun or ended. One that still counts units runs on beside them.
func (s *settler) infer(f *fact, e evidence) {
	unheard := f.report == nil
	switch {
	case e.begun >= plant.Never, !unheard && (f.endReported() || f.Start > e.begun):
		return
	case unheard && f.Part > 1 && f.Start >= e.begun && e.ended >= plant.Never:
		return // the later row has started on what the earlier parts made
	case f.counting():
		f.endsBy = e.ended
	default:
		f.endsBy = e.taken
	}
	f.begun, f.implied = true, f.endsBy < plant.Never
	if f.Start > e.begun { // it ran ahead of the plan, and nobody said with which mold
		f.Start, f.Mold, f.Reported = e.begun, "", true
		if f.implied {
			f.Start = min(max(f.endsBy-f.SetupTime-f.RunTime, 0), e.begun)
		}
	}
	f.Reported = f.Reported || f.Start >= s.at.Now
}

// counting reports whether readings have counted units of a row, and have not ended it.
func (f *fact) counting() bool {
	return f.report != nil && f.report.End == nil && f.report.CountedAt != nil && f.report.Done > f.before
}
