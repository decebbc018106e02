package reschedule

import (
	"slices"

	"takt/internal/core/worktime"
	"takt/twin/plant"
)

// retime finds the end of a started row from its work, its reports and the pauses as they are now known.
func (s *settler) retime(f *fact) {
	if f.SetupTime == 0 && f.RunTime == 0 && f.planned != nil && f.Machine == f.planned.Machine { // its file did not give them
		f.SetupTime, f.RunTime = s.plannedClock(f).Worked()
	}
	if s.isOpen(f) {
		s.followOrder(f)
	}
	f.Pauses, f.retimed = s.pastPauses(f), true
	if until := max(s.starved[keyOf(&f.Row)], s.waitsOnUntil(f)); until > 0 {
		if setupEnd, _ := s.resources.Clock(&f.Row).Finish(f.Start, f.SetupTime, 0); setupEnd < until {
			f.Pauses = plant.MergeSpans(append(f.Pauses, plant.Span{From: setupEnd, To: until}))
		}
	}
	s.finish(f)
}

// plannedClock returns the clock that the revision had for a row.
func (s *settler) plannedClock(f *fact) *worktime.RowClock {
	if s.oldHours == nil {
		s.oldHours = worktime.NewTable(s.index, s.old.Downtimes)
	}
	return s.oldHours.Clock(f.planned)
}

// waitsOnUntil returns now for a row that is set up, and whose run the revision has wait until now or later, and else 0.
// A breakdown that ends early does not end that wait.
func (s *settler) waitsOnUntil(f *fact) plant.Time {
	was := f.planned
	if was == nil || f.report != nil || was.State != plant.Running || !s.disturbed(was) || s.plannedClock(f).RunBegins() < s.at.Now {
		return 0
	}
	if len(was.Pauses) == 0 || was.Pauses[0].From >= s.at.Now {
		return 0
	}
	return s.at.Now
}

// pastPauses returns the waits of a row that are fact: those before now, and the services that have begun.
// Waits that were to begin after the row left its plan are not.
func (s *settler) pastPauses(f *fact) (kept []plant.Span) {
	if f.planned == nil || f.Start != f.planned.Start || f.Machine != f.planned.Machine {
		return nil
	}
	until := min(s.at.Now, s.firstChange(&f.Row))
	for _, pause := range f.planned.Pauses {
		if pause.From >= until {
			continue
		}
		end := s.at.Now
		for _, service := range s.old.Services {
			if service.Mold == f.Mold && pause.From <= service.From && service.From < until {
				end = max(end, service.To)
			}
		}
		kept = append(kept, plant.Span{From: pause.From, To: min(pause.To, end)})
	}
	return kept
}

// rounding is the most by which the lengths in another program's file differ from ours.
const rounding = 3

// finish sets the ends of a row's setup and run. A reported end beats a count, and a count beats the plan.
func (s *settler) finish(f *fact) {
	if f.mate != nil {
		f.SetupEnd, f.End, f.Pauses = f.mate.SetupEnd, f.mate.End, f.mate.Pauses
		return
	}
	setupEnd, end := s.expectedEnds(f)
	if end >= plant.Never { // the plant offers no more working time
		end = f.Start + f.SetupTime + f.RunTime
	}
	f.SetupEnd, f.End = min(setupEnd, end), end
	switch {
	case f.endReported():
		f.cut(max(*f.report.End, f.Start))
		s.closePart(f)
	case s.awaitsEnd(f):
		f.End = max(f.End, s.at.Now)
	case f.implied && f.planned != nil && f.Start == f.planned.Start && !s.disturbed(f.planned):
		f.End = max(f.End, f.planned.End) // it may have been seen to run late
	}
}

// expectedEnds returns when a row's setup and run end, by its latest count and else by its plan.
func (s *settler) expectedEnds(f *fact) (setupEnd, end plant.Time) {
	clock, r := s.resources.Clock(&f.Row), f.report
	setupEnd, end = clock.Finish(f.Start, f.SetupTime, f.RunTime)
	idleUntil, target := plant.Time(0), s.target(f)
	switch counted := r != nil && r.CountedAt != nil && target > f.before; {
	case counted && r.Done > f.before:
		at := max(*r.CountedAt, f.Start)
		left := max(target-r.Done, 0) / (target - f.before)
		_, end = clock.Finish(at, 0, plant.Work(left*float64(f.RunTime)).Round())
		setupEnd = min(setupEnd, at)
	case s.hasCounter(f) && s.awaitsEnd(f) && s.at.Now > setupEnd+s.at.Tolerance:
		idleUntil = s.at.Now
	case counted && !f.endReported():
		idleUntil = *r.CountedAt
	}
	if idleUntil > setupEnd { // it has made nothing yet
		if _, end = clock.Finish(idleUntil, 0, f.RunTime); f.SetupTime > 0 {
			setupEnd = idleUntil
		}
	}
	if arrives := s.lastBatch(f); arrives > 0 {
		_, last := clock.Finish(arrives, 0, s.lastBatchTime(f, target-f.before))
		end = max(end, last)
	}
	return setupEnd, end
}

// cut ends a row at a moment.
func (f *fact) cut(end plant.Time) {
	f.SetupEnd, f.End = max(min(f.SetupEnd, end), f.Start), max(end, f.Start)
	var pauses []plant.Span
	for _, pause := range f.Pauses {
		if pause.From < f.End {
			pauses = append(pauses, plant.Span{From: pause.From, To: min(pause.To, f.End)})
		}
	}
	f.Pauses = pauses
}

func (s *settler) hasCounter(f *fact) bool {
	m, _ := s.index.Machine(f.Machine)
	return m != nil && m.Counter != ""
}

// awaitsEnd reports whether a started row runs until a reading ends it.
func (s *settler) awaitsEnd(f *fact) bool {
	if f.mate != nil {
		return s.awaitsEnd(f.mate)
	}
	_, site := s.index.Machine(f.Machine)
	ended := f.endReported() || f.implied || f.report == nil && f.planned.State == plant.Done
	return site != nil && (site.ReportsProgress || s.hasCounter(f)) && !ended && s.index.Order(f.Order) != nil
}

// shareWorker makes an interrupted operation wait while its worker attends another.
func (s *settler) shareWorker(f *fact) {
	if f.Worker == "" {
		return
	}
	others := slices.DeleteFunc(s.attending[f.Worker], func(other *fact) bool { return other.End <= f.Start })
	others = append(others, f)
	s.attending[f.Worker] = others
	// Rows that contradict their plant could wait for each other without end. Facts may overlap, so it can stop short.
	const mostRounds = 64
	for round, waited := 0, len(others) > 1; waited && round < mostRounds; round++ {
		waited = false
		for i, a := range others {
			for _, b := range others[i+1:] {
				waited = (a.retimed || b.retimed) && !s.sameBatch(a, b) && s.resolve(a, b) || waited
			}
		}
	}
}

// resolve ends the first clash of two rows over their worker, and reports whether there was one.
// The row that resumes later waits, if a breakdown interrupted it; otherwise the other does.
func (s *settler) resolve(a, b *fact) bool {
	for _, x := range s.resources.Clock(&a.Row).Attended() {
		for _, y := range s.resources.Clock(&b.Row).Attended() {
			if min(x.To, y.To) <= max(x.From, y.From) {
				continue
			}
			aWaits, bWaits := s.mayWait(a), s.mayWait(b)
			if !aWaits && !bWaits {
				return false
			}
			waiter, wait := b, plant.Span{From: max(x.From, y.From), To: x.To}
			if aWaits && (!bWaits || x.From > y.From) {
				waiter, wait.To = a, y.To
			}
			pauses := waiter.Pauses
			if !waiter.retimed {
				s.retime(waiter)
			}
			waiter.Pauses = plant.MergeSpans(append(slices.Clone(pauses), wait))
			s.finish(waiter)
			s.noteEnd(waiter)
			return true
		}
	}
	return false
}

// mayWait reports whether a row's end is still open to a wait: it is not reported, and something interrupted the row.
func (s *settler) mayWait(f *fact) bool {
	if f.endReported() || f.endsBy < plant.Never {
		return false
	}
	return f.planned != nil && len(f.planned.Pauses) > 0 || slices.ContainsFunc(s.at.Downtimes, func(d plant.Downtime) bool {
		return d.From < f.End && d.To > f.Start && f.Holds(d.Resource)
	})
}
