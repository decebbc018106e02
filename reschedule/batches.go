package reschedule

import (
	"slices"

	"takt/twin/plant"
)

func (s *settler) isBatch(id string) bool {
	m, _ := s.index.Machine(id)
	return m != nil && m.Batch != nil
}

// sameBatch reports whether the revision has two rows share a run of a batch machine, and both are still on that machine.
func (s *settler) sameBatch(a, b *fact) bool {
	return a.planned != nil && b.planned != nil && a.planned.Start == b.planned.Start && a.planned.Machine == b.planned.Machine &&
		a.Machine == b.Machine && s.isBatch(a.Machine)
}

// joinBatches gives the rows that no reading mentions the start of a reported row of their batch.
func (s *settler) joinBatches(facts []*fact) {
	type run struct {
		machine string
		start   plant.Time
	}
	reported := map[run]*fact{}
	for _, f := range facts {
		if f.report != nil && f.planned != nil && f.Machine == f.planned.Machine && s.isBatch(f.Machine) {
			if key := (run{f.Machine, f.planned.Start}); reported[key] == nil || f.endReported() {
				reported[key] = f
			}
		}
	}
	for _, f := range facts {
		if mate := reported[run{f.Machine, f.Start}]; mate != nil && f.report == nil && !f.begun && s.isReadyBy(f, mate.Start) {
			f.mate, f.Start = mate, mate.Start
		}
	}
}

// isReadyBy reports whether a row can start at a moment, as far as the revision shows when its order and its materials come.
func (s *settler) isReadyBy(f *fact, moment plant.Time) bool {
	if moment >= f.Start-s.at.Tolerance {
		return true
	}
	o := s.index.Order(f.Order)
	return o != nil && o.Release <= moment && len(o.After)+len(s.pegs[operationOf(&f.Row)]) == 0 &&
		!slices.ContainsFunc(s.old.Operations, func(r plant.Row) bool { return r.Order == f.Order && r.Start < f.Start && r.End > moment })
}
