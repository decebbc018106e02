package reschedule

import (
	"slices"

	"takt/twin/plant"
)

// canStart reports whether a row that no reading mentions can have started as planned.
// It judges only by what differs from the revision, so that an edit of the plant rewrites no history.
func (s *settler) canStart(f *fact) bool {
	m, site := s.index.Machine(f.Machine)
	switch {
	case site != nil && f.State == plant.Planned && reportsStart(m, site, f): // a reading would have said so
		return false
	case f.endsBy <= f.Start, s.isDown(f), !s.hasMold(f, site), s.starved[keyOf(&f.Row)] > 0, s.lacksInput(f):
		return false
	case f.leaver != nil && (!f.leaver.stays || f.leaver.Start > f.Start+s.at.Tolerance): // its machine was still held
		return false
	case len(s.lost) == 0 && len(s.overrun) == 0:
		return true
	}
	for held := range holds(&f.Row) {
		if held.Kind == plant.KindMachine && m != nil && m.Unlimited {
			continue
		}
		if before := s.overrun[held]; s.lost[held] || before != nil && s.waitsFor(f, before, held) {
			return false
		}
	}
	if o := s.index.Order(f.Order); o != nil && f.Operation == s.index.Operations(o)[0].ID {
		return !slices.ContainsFunc(o.After, func(id string) bool { return s.doneAfter(id, f.Start) })
	}
	return true
}

// reportsStart reports whether readings tell when a row starts. A counter shows a run, but not the setup before it.
func reportsStart(m *plant.Machine, site *plant.Site, f *fact) bool {
	if m.Counter != "" {
		return f.SetupEnd == f.Start
	}
	return site.ReportsProgress
}

// waitsFor reports whether something that a row needs is still taken by an earlier fact when the row should start.
func (s *settler) waitsFor(f, before *fact, held plant.Resource) bool {
	if s.sameBatch(f, before) {
		return false
	}
	switch held.Kind {
	case plant.KindWorker:
		return slices.ContainsFunc(s.attending[held.ID], func(other *fact) bool {
			covers := func(busy plant.Span) bool { return busy.From <= f.Start && f.Start < busy.To }
			return other.retimed && s.differsBy(other, f) && slices.ContainsFunc(s.resources.Clock(&other.Row).Attended(), covers)
		})
	case kindOrder:
		return s.arrivesLate(f, before)
	}
	return before.End > f.Start
}

// differsBy reports whether a fact has left its plan by the time that another row is to start.
func (s *settler) differsBy(f, other *fact) bool {
	switch was := f.planned; {
	case was == nil || was.Start != f.Start || was.Machine != f.Machine:
		return true
	case other.Start == other.End: // it takes none of the worker's time
		return false
	default:
		return f.report != nil || other.Start >= min(s.firstChange(was), was.End)
	}
}

// doneAfter reports whether an order that the revision had done in time is now done only after a moment.
func (s *settler) doneAfter(id string, t plant.Time) bool {
	if s.lost[order(id)] {
		return true
	}
	last := s.overrun[order(id)]
	if last == nil {
		return false
	}
	done := last.End
	if i := slices.IndexFunc(s.old.Deliveries, func(d plant.Delivery) bool { return d.Order == id }); i >= 0 && last.planned != nil {
		done += s.old.Deliveries[i].Arrive - last.planned.End
	}
	return done > t
}
