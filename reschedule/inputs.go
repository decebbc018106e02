package reschedule

import (
	"cmp"
	"slices"

	"takt/internal/core/materials"
	"takt/twin/plant"
)

// input is a fact whose output a row takes.
type input struct {
	*fact
	batch float64    // of the row's units; 0 means all at once
	lag   plant.Time // from its output to the row's run
}

// inputs returns the settled facts that feed a row: the operation before, and those of the orders that are pegged to it.
func (s *settler) inputs(f *fact) (all []input) {
	op := s.index.Operation(f.Order, f.Operation)
	if op == nil {
		return nil
	}
	if previous := s.previous(f); previous != nil && (!f.Stopped || previous.Part <= f.Part) {
		hop, _ := s.index.Hop(s.index.Order(f.Order), previous.Machine, f.Machine)
		all = append(all, input{previous, op.Transfer, max(hop.Time, op.MinWait)})
	}
	for _, peg := range s.pegs[operationOf(&f.Row)] {
		producer := materials.Producer(s.index, peg)
		if producer == nil || s.latest[operationKey{peg.From, producer.ID}] == nil {
			continue
		}
		in := input{fact: s.latest[operationKey{peg.From, producer.ID}]}
		if i := slices.IndexFunc(op.Uses, func(use plant.Use) bool { return use.Item == peg.Item }); i >= 0 {
			in.batch = op.Uses[i].Transfer / op.Uses[i].PerUnit
		}
		if _, site := s.index.Machine(in.Machine); site != nil {
			in.lag = s.travel(site.ID, f)
		}
		all = append(all, in)
	}
	return all
}

// travel returns how long goods take from a site to a row's.
func (s *settler) travel(from string, f *fact) plant.Time {
	if _, to := s.index.Machine(f.Machine); to != nil && to.ID != from {
		return cmp.Or(s.index.Route(from, to.ID), &plant.Route{}).Time
	}
	return 0
}

// lacksInput reports whether the run of a row that no reading mentions should have begun, but something that it takes was not there.
func (s *settler) lacksInput(f *fact) bool {
	pegs := s.pegs[operationOf(&f.Row)]
	if len(pegs) == 0 && len(s.lost) == 0 && len(s.overrun) == 0 {
		return false
	}
	begins := s.resources.Clock(&f.Row).RunBegins()
	if begins >= s.at.Now {
		return false
	}
	return slices.ContainsFunc(pegs, func(peg plant.Peg) bool { return s.receiptIsLate(f, peg, begins) }) ||
		slices.ContainsFunc(s.inputs(f), func(in input) bool {
			switch {
			case !in.stays:
				return true
			case in.batch > 0:
				return (s.overran(in.fact) || s.stoppedShort(in.fact)) && s.heldUpBy(in.fact, begins-in.lag)
			}
			return s.stoppedShort(in.fact) || s.overran(in.fact) && in.End+in.lag > begins
		})
}

// receiptIsLate reports whether a peg's receipt is now known to come after a row's run was to begin, or not at all.
// A revision that had both the run and the arrival behind it has only booked the receipt against what the run took.
func (s *settler) receiptIsLate(f *fact, peg plant.Peg, begins plant.Time) bool {
	if receipt := s.index.Receipt(peg.From); receipt != nil {
		booked := begins < s.old.Now && receipt.Arrives <= s.old.Now
		return !booked && receipt.Arrives+s.travel(receipt.Site, f) > begins+s.at.Tolerance
	}
	isOrder := s.index.Order(peg.From) != nil ||
		slices.ContainsFunc(s.old.Orders, func(o plant.Outcome) bool { return o.Order == peg.From })
	return f.State == plant.Planned && peg.From != plant.FromStock && peg.From != plant.FromShortage && !isOrder
}

// heldUpBy reports whether a fact had fallen behind its plan by a moment.
func (s *settler) heldUpBy(f *fact, moment plant.Time) bool {
	return f.planned == nil || f.Start > f.planned.Start+s.at.Tolerance || s.firstChange(&f.Row) < moment || f.Stopped && f.End < moment
}

// arrivesLate reports whether a row cannot have started since the row before it in its order has left its plan.
func (s *settler) arrivesLate(f, before *fact) bool {
	o := s.index.Order(f.Order)
	if o == nil {
		return before.End > f.Start
	}
	hop, allowed := s.index.Hop(o, before.Machine, f.Machine)
	m, _ := s.index.Machine(f.Machine)
	was := before.planned
	switch op := s.index.Operation(f.Order, f.Operation); {
	case !allowed:
		return true
	case m.SetupAhead: // only its run needs the order
		return false
	case was != nil && f.Operation != before.Operation && f.planned.End <= was.End && f.Start < was.End: // it is the earlier operation
		return false
	case op != nil && op.Transfer > 0 && before.End+hop.Time > f.Start:
		return s.heldUpBy(before, f.Start-hop.Time)
	}
	return before.End+hop.Time > f.Start
}

// findStarved notes the rows that were taken to have run, although something that was to start after them and feed them has not.
// It reports whether it found any. The past must then be settled again.
func (s *settler) findStarved(facts []*fact) (found bool) {
	for _, f := range facts {
		if !f.stays || s.starved[keyOf(&f.Row)] > 0 {
			continue
		}
		if until := s.starvedUntil(f); until > 0 {
			s.starved[keyOf(&f.Row)], found = until, true
		}
	}
	return found
}

// starvedUntil returns until when a row's run cannot have begun, although its times say that it has, or 0.
func (s *settler) starvedUntil(f *fact) plant.Time {
	if f.certain() {
		return s.setUpUntil(f)
	}
	if len(s.lost) == 0 && len(s.overrun) == 0 {
		return 0
	}
	later := slices.ContainsFunc(s.inputs(f), func(in input) bool { return in.Start >= f.Start && in.Part <= max(f.Part, 1) })
	if later && s.lacksInput(f) {
		return s.at.Now
	}
	return 0
}

// setUpUntil is starvedUntil for a row that has certainly started. On a machine that sets up ahead that shows only its setup.
func (s *settler) setUpUntil(f *fact) plant.Time {
	m, _ := s.index.Machine(f.Machine)
	if m == nil || !m.SetupAhead || f.counting() || f.endReported() || f.begun || f.Stopped {
		return 0
	}
	before, previous := s.operationBefore(f), s.previous(f)
	planned := slices.ContainsFunc(s.old.Operations, func(r plant.Row) bool { return operationOf(&r) == before })
	until := s.at.Now
	switch {
	case !planned && previous == nil: // it is the first, or the order's progress is past the one before
		return 0
	case previous == nil || !previous.stays:
	case s.index.Operation(f.Order, f.Operation).Transfer > 0:
		until = min(until, previous.SetupEnd)
	default:
		until = min(until, previous.End)
	}
	if s.resources.Clock(&f.Row).RunBegins() >= until {
		return 0
	}
	return until
}

// lastBatch returns when the last units reach a started row from work that runs beside it and has left its plan, or 0.
func (s *settler) lastBatch(f *fact) (arrives plant.Time) {
	if f.endReported() || len(s.overrun) == 0 && f.report == nil {
		return 0
	}
	for _, in := range s.inputs(f) {
		beside := in.batch == 0 && in.Order == f.Order && in.counting() && f.report != nil
		overdue := in.batch > 0 && in.Order == f.Order && f.End <= s.at.Now && s.overran(in.fact)
		if in.stays && !in.Stopped && in.End > f.Start && (beside || overdue) {
			arrives = max(arrives, in.End+in.lag)
		}
	}
	return arrives
}

// lastBatchTime returns the run time of the last units that reach a row of so many: a batch, or else one.
func (s *settler) lastBatchTime(f *fact, units float64) plant.Time {
	last := max(s.index.Operation(f.Order, f.Operation).Transfer, 1)
	return plant.Work(float64(f.RunTime) * last / max(units, last)).Round()
}
