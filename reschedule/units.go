package reschedule

import (
	"cmp"
	"math"

	"takt/twin/plant"
)

// units returns how many units an order makes: its quantity, less what serves it from stock and other supplies.
func (s *settler) units(o *plant.Order) float64 {
	units := o.Quantity
	for _, peg := range s.pegs[operationKey{order: o.ID}] {
		units -= peg.Quantity
	}
	return max(units, 0)
}

// target returns the units that a row's operation has made once the row is complete, or 0 if its order is gone.
func (s *settler) target(f *fact) float64 {
	switch o := s.index.Order(f.Order); {
	case o == nil:
		return 0
	case f.Stopped && !f.endReported():
		return f.before + f.Quantity
	default:
		return s.units(o)
	}
}

// operationBefore returns the operation before a row's. Its operation is empty if there is none.
func (s *settler) operationBefore(f *fact) operationKey {
	route := s.index.Operations(s.index.Order(f.Order))
	for k := 1; k < len(route); k++ {
		if route[k].ID == f.Operation {
			return operationKey{f.Order, route[k-1].ID}
		}
	}
	return operationKey{order: f.Order}
}

// previous returns the last settled fact of the operation before a row's, or nil.
func (s *settler) previous(f *fact) *fact { return s.latest[s.operationBefore(f)] }

// madeBefore returns the units that an operation had made ahead of the part that is being settled.
func (s *settler) madeBefore(o *plant.Order, operation string) float64 {
	made := s.made[operationKey{o.ID, operation}]
	if o.Progress != nil && o.Progress.Operation == operation {
		made += o.Progress.Done
	}
	return made
}

// supplied returns the units that a row can make, if the operation before has handed on only some of the order's.
// A count above that shows that it had more.
func (s *settler) supplied(f *fact, o *plant.Order) (units float64, limited bool) {
	before := s.operationBefore(f)
	handed, stopped := s.stoppedAt[before] // it may have started later, if readings contradict each other
	if previous := s.latest[before]; previous != nil {
		handed = s.madeBefore(o, before.operation)
		stopped = previous.Stopped || !previous.stays && handed > 0
	}
	units = max(handed-max(s.madeBefore(o, f.Operation), f.before), 0)
	return units, stopped && handed < s.units(o) && (f.report == nil || f.report.Done <= handed)
}

// isOpen reports whether the units and the run time of a started row can still change.
func (s *settler) isOpen(f *fact) bool {
	r, o := f.report, s.index.Order(f.Order)
	switch {
	case f.endReported() || o == nil:
		return false
	case f.End > s.at.Now || s.awaitsEnd(f) || f.counting():
		return true
	case r == nil:
		return false
	}
	_, limited := s.supplied(f, o)
	return limited || r.CountedAt != nil && *r.CountedAt > f.End
}

// followOrder gives a running row the units and the run time that its order, its mold and its pace now ask for.
func (s *settler) followOrder(f *fact) {
	o := s.index.Order(f.Order)
	earlier := max(s.madeBefore(o, f.Operation), f.before)
	had, units := f.Quantity, max(s.units(o)-earlier, 0)
	switch some, limited := s.supplied(f, o); {
	case limited:
		units, f.Quantity, f.Stopped, f.Part = some, some, true, max(f.Part, 1)
	case f.Stopped && f.report == nil: // a further part is planned for the rest, which the operation before has made since
		units = f.Quantity
	case f.Stopped || earlier > 0 || f.Part > 1:
		f.Quantity, f.Stopped = units, false
	case f.Quantity == 0: // it makes whatever the order asks
	case f.Reported && f.SetupTime == 0 && f.Pace == 0 && f.Cavities == 0 && s.units(o) == o.Quantity:
		units = f.Quantity // the order no longer says what it had made at the start
	default:
		f.Quantity = units
	}
	s.followRate(f, had, units)
}

// followRate gives a running row the run time of so many units. Had is the Quantity that it had, which may be 0.
// With no count to go by, other cavities or another pace change only the part of the run that is still to come.
func (s *settler) followRate(f *fact, had, units float64) {
	run, known := s.resources.RunTime(&f.Row, units)
	if !known {
		return
	}
	factor := s.updateRate(f, units)
	rated := f.Cavities > 0 || f.Pace != 0 || factor != 1
	if f.counting() || !rated || had == 0 && factor == 1 {
		if max(run-f.RunTime, f.RunTime-run) > rounding {
			f.RunTime = run
		}
		return
	}
	_, worked := s.resources.Clock(&f.Row).WorkedBetween(f.Start, s.at.Now)
	worked = min(worked, f.RunTime)
	was, _ := s.resources.RunTime(&f.Row, cmp.Or(had, units))
	f.RunTime = worked + max(plant.Work(factor*float64(f.RunTime-worked)).Round()+run-was, 0)
	f.Quantity = units
}

// updateRate gives a row the cavities and the pace that the plant now has for it, and returns by what factor that stretches its run.
func (s *settler) updateRate(f *fact, units float64) float64 {
	m, _ := s.index.Machine(f.Machine)
	option := s.index.Operation(f.Order, f.Operation).Option(m)
	work := func() float64 { return float64(runWork(option, units, f.Cavities)) * cmp.Or(f.Pace, 1) }
	was, undescribed := work(), f.Cavities == 0 && option.Cycle > 0 // a file from elsewhere need not give the cavities
	s.resources.DescribeRun(&f.Row)
	if was == 0 || undescribed {
		return 1
	}
	return work() / was
}

// runWork returns the run of an option for so many units, before pace and efficiency.
func runWork(option *plant.Option, units float64, cavities int) plant.Work {
	shots := math.Ceil(units / float64(max(cavities, 1)))
	return option.Time + plant.Work(units)*option.TimePerUnit + plant.Work(shots)*option.Cycle
}

// closePart decides whether a row whose end is reported has left units to make, and gives a part the time that it worked.
func (s *settler) closePart(f *fact) {
	r, o := f.report, s.index.Order(f.Order)
	switch {
	case r.Stopped && (o == nil || r.Done < s.units(o)):
		f.Stopped, f.Part, f.Quantity = true, max(f.Part, 1), max(r.Done-f.before, 0)
	case o == nil:
	case f.Stopped:
		if f.Quantity, f.Stopped = s.supplied(f, o); !f.Stopped { // a later reading says that it was finished after all
			f.Quantity = s.units(o) - f.before
		}
	case f.Quantity > 0 && f.before > 0 || f.Part > 1: // the last part makes all that is left
		f.Quantity = max(s.units(o)-f.before, 0)
	}
	if f.Stopped {
		f.SetupTime, f.RunTime = s.resources.Clock(&f.Row).Worked()
	}
}
