package reschedule

import (
	"slices"

	"takt/internal/core/engine"
	"takt/twin/plant"
)

// retime finds the end of a started row from its work, its reports and the pauses as they are now known.
func (s *settler) retime(f *fact) {
	if f.SetupTime == 0 && f.RunTime == 0 && f.planned != nil && f.Machine == f.planned.Machine { // its file did not give them
		if s.oldFloor == nil {
			s.oldFloor = engine.NewFloor(s.at.Plant, s.old.Downtimes)
		}
		f.SetupTime, f.RunTime = s.oldFloor.Clock(f.planned).Worked()
	}
	if f.End > s.at.Now && !f.Stopped {
		s.followOrder(f)
	}
	f.Pauses, f.retimed = nil, true
	s.finish(f)
}

// followOrder gives a running row the units and the run time that its order now asks for.
func (s *settler) followOrder(f *fact) {
	o := s.floor.Index.Order(f.Order)
	if o == nil {
		return
	}
	made := s.made[stepKey{f.Order, f.Operation}]
	resumed := o.Progress != nil && o.Progress.Operation == f.Operation
	if resumed {
		made += o.Progress.Done
	}
	units := max(o.Quantity-max(made, f.before), 0)
	switch {
	case f.Quantity == 0: // it makes whatever is left
	case resumed || f.Part > 1:
		f.Quantity = units
	default: // the order no longer says what it had made at the start
		units = f.Quantity
	}
	if run, ok := s.floor.RunTime(&f.Row, units); ok && max(run-f.RunTime, f.RunTime-run) > rounding {
		f.RunTime = run
	}
}

// rounding is the most by which the lengths in another program's file differ from ours.
const rounding = 3

// finish sets the ends of a row's setup and run. A reported end beats a count, and a count beats the plan.
func (s *settler) finish(f *fact) {
	clock, r := s.floor.Clock(&f.Row), f.report
	setupEnd, end := clock.Finish(f.Start, f.SetupTime, f.RunTime)
	o := s.floor.Index.Order(f.Order)
	if r != nil && r.CountedAt != nil && o != nil && r.Done > f.before && o.Quantity > f.before {
		left := max(o.Quantity-r.Done, 0) / (o.Quantity - f.before)
		counted := max(*r.CountedAt, f.Start)
		_, end = clock.Finish(counted, 0, plant.Work(left*float64(f.RunTime)).Round())
		setupEnd = min(setupEnd, counted)
	}
	if end >= plant.Never { // the plant offers no more working time
		end = f.Start + f.SetupTime + f.RunTime
	}
	f.SetupEnd, f.End = min(setupEnd, end), end
	switch {
	case f.endReported():
		f.cut(max(*r.End, f.Start))
		if r.Stopped && (o == nil || r.Done < o.Quantity) {
			f.Stopped, f.Part, f.Quantity = true, max(f.Part, 1), max(r.Done-f.before, 0)
		} else if f.Stopped && o != nil { // a later reading says that it was finished after all
			f.Stopped, f.Quantity = false, o.Quantity-f.before
		}
	case s.awaitsEnd(f):
		f.End = max(f.End, s.at.Now)
	case f.implied && f.planned != nil && f.Start == f.planned.Start && !s.disturbed(f.planned):
		f.End = max(f.End, f.planned.End) // it may have been seen to run late
	}
}

// cut ends a row at a moment.
func (f *fact) cut(end plant.Time) {
	f.SetupEnd, f.End = max(min(f.SetupEnd, end), f.Start), max(end, f.Start)
}

// awaitsEnd reports whether a started row runs until a reading ends it.
func (s *settler) awaitsEnd(f *fact) bool {
	_, site := s.floor.Index.Machine(f.Machine)
	ended := f.endReported() || f.implied || f.report == nil && f.planned.State == plant.Done
	return site != nil && site.ReportsProgress && !ended && s.floor.Index.Order(f.Order) != nil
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
				waited = (a.retimed || b.retimed) && s.resolve(a, b) || waited
			}
		}
	}
}

// resolve ends the first clash of two rows over their worker, and reports whether there was one.
// The row that resumes later waits, if a breakdown interrupted it; otherwise the other does.
func (s *settler) resolve(a, b *fact) bool {
	for _, x := range s.floor.Clock(&a.Row).Attended() {
		for _, y := range s.floor.Clock(&b.Row).Attended() {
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
	held := holds(&f.Row)
	return f.planned != nil && len(f.planned.Pauses) > 0 || slices.ContainsFunc(s.at.Downtimes, func(d plant.Downtime) bool {
		return d.From < f.End && d.To > f.Start && slices.Contains(held[:], d.Resource)
	})
}
