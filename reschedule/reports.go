package reschedule

import (
	"cmp"
	"slices"

	"takt/twin"
	"takt/twin/plant"
)

// candidates returns, in order of start, the rows that should have started or that readings say have.
func (s *settler) candidates() []*fact {
	reports := make(map[rowKey]*twin.Report, len(s.at.Reports))
	reported := map[string]bool{} // orders
	for i := range s.at.Reports {
		r := &s.at.Reports[i]
		reports[rowKey{r.Order, r.Operation, max(r.Part, 1)}] = r
		reported[r.Order] = true
		if key := (operationKey{r.Order, r.Operation}); r.Stopped {
			s.stoppedAt[key] = r.Done
		} else {
			delete(s.stoppedAt, key)
		}
	}
	all := s.pairReports(reports, reported)
	facts := make([]*fact, 0, len(all))
	for i := range all {
		f := &all[i]
		if f.report == nil || s.believe(f, reports[rowKey{f.Order, f.Operation, f.report.Part - 1}]) {
			facts = append(facts, f)
		}
	}
	if len(reports) > 0 {
		s.inferFromOrders(facts, reported)
		s.joinBatches(facts)
		facts = slices.DeleteFunc(facts, func(f *fact) bool { return f.Start >= s.at.Now && !f.Reported && f.mate == nil })
	}
	slices.SortStableFunc(facts, compareFacts)
	s.linkMachines(facts)
	return facts
}

// pairReports returns the revision's rows that are due or belong to a reported order, each with its
// report if it has one, and then a row for each report that is left over.
func (s *settler) pairReports(reports map[rowKey]*twin.Report, reported map[string]bool) (facts []fact) {
	paired := map[*twin.Report]bool{}
	for i := range s.old.Operations {
		row := &s.old.Operations[i]
		if row.Start >= s.at.Now && !row.Reported && !reported[row.Order] && (len(reports) == 0 || !s.isBatch(row.Machine)) {
			continue
		}
		f := fact{Row: *row, planned: row, report: reports[keyOf(row)], endsBy: plant.Never}
		f.State = cmp.Or(f.State, plant.Planned)
		if f.report != nil {
			paired[f.report] = true
		}
		facts = append(facts, f)
	}
	for i := range s.at.Reports {
		if r := &s.at.Reports[i]; !paired[r] {
			row := plant.Row{Order: r.Order, Operation: r.Operation, Part: r.Part, Start: plant.Never, End: plant.Never}
			facts = append(facts, fact{Row: row, report: r, endsBy: plant.Never})
		}
	}
	return facts
}

// compareFacts orders by start. Of two that start together, one of no length comes first, and then a reported one.
func compareFacts(a, b *fact) int {
	switch {
	case a.Start != b.Start || a.Reported == b.Reported || a.Start == a.End || b.Start == b.End:
		return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.End, b.End))
	case a.Reported:
		return -1
	}
	return 1
}

// believe puts a row on the machine and at the start that its report gives. Earlier is the report of the part before, or nil.
// It is false for a report of nothing that the plant has.
func (s *settler) believe(f *fact, earlier *twin.Report) bool {
	r, o := f.report, s.index.Order(f.Order)
	if earlier != nil {
		f.before = earlier.Done
	}
	if o != nil && o.Progress != nil && o.Progress.Operation == f.Operation && r.Part <= 1 {
		f.before = o.Progress.Done
	}
	if f.planned == nil && o != nil && f.before > 0 {
		f.Quantity = max(s.units(o)-f.before, 0)
	}
	if f.planned == nil || r.Machine != "" && r.Machine != f.Machine {
		if !s.resources.Equip(&f.Row, r.Machine) && f.planned == nil {
			return false
		}
		f.Machine = cmp.Or(r.Machine, f.Machine)
	}
	if s.index.Mold(r.Mold) != nil {
		f.Mold = r.Mold
	}
	known := s.at.Now // by when it had started
	for _, t := range []*plant.Time{r.End, r.CountedAt} {
		if t != nil {
			known = min(known, *t)
		}
	}
	switch {
	case r.Start != nil:
		f.Start = min(*r.Start, known)
	case f.Start > known && r.End != nil:
		f.Start = max(known-f.SetupTime-f.RunTime, 0)
	default:
		f.Start = min(f.Start, known)
	}
	if earlier != nil && earlier.End != nil { // a start that is only inferred may lie too early
		f.Start = max(f.Start, min(*earlier.End, s.at.Now))
	}
	f.Reported = true
	return true
}

// linkMachines ties each assumed row to the reported start that overtakes it on its machine,
// and each row in a line to the operation whose start frees its machine.
func (s *settler) linkMachines(facts []*fact) {
	lastOn := make([][]*fact, len(s.resources.Machines)) // one row, or the rows of a batch
	lastOf := map[string]*fact{}                         // by order, in lines
	following := map[*fact]*fact{}                       // the next row of its order
	held := map[*fact]*fact{}                            // the row that had its machine before
	for _, f := range facts {
		i := s.resources.MachineIndex(f.Machine)
		if i < 0 {
			continue
		}
		m, ahead := &s.resources.Machines[i], lastOn[i]
		if m.Blocking {
			following[lastOf[f.Order]], lastOf[f.Order] = f, f
		}
		switch {
		case m.Unlimited:
			continue
		case len(ahead) > 0 && s.sameBatch(ahead[0], f):
			lastOn[i] = append(ahead, f)
			continue
		}
		for _, last := range ahead {
			if f.report != nil && !last.certain() && last.mate == nil && f.Start < last.End {
				// If it was next in the queue anyway, the one before has finished early. If not, it has taken that one's place.
				last.endsBy = f.Start
				if !s.nextInQueue(last, f) {
					last.endsBy = last.Start
				}
			}
			if m.Blocking && i < s.resources.Sites[m.Site].End-1 && !last.Stopped {
				held[f] = last
			}
		}
		lastOn[i] = append(ahead[:0], f)
	}
	for f, last := range held {
		if leaver := following[last]; leaver != f {
			f.leaver = leaver
		}
	}
}

// nextInQueue reports whether the revision had b straight after a on a's machine.
func (s *settler) nextInQueue(a, b *fact) bool {
	return b.planned != nil && b.planned.Machine == a.Machine && b.planned.Start >= a.Start &&
		!slices.ContainsFunc(s.old.Operations, func(r plant.Row) bool {
			return r.Machine == a.Machine && a.Start < r.Start && r.Start < b.planned.Start
		})
}
