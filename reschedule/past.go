package reschedule

import (
	"takt/internal/core/engine"
	"takt/internal/core/worktime"
	"takt/twin"
	"takt/twin/plant"
)

// past is what has happened by now: the rows that have started, and the moves and deliveries that have left.
type past struct {
	plant.Schedule
	// early marks what came free sooner than the revision in force expected.
	early marks
	// pegs holds the revision's pegs by the operation that they serve, or with no operation by the order.
	pegs map[operationKey][]plant.Peg
	// running holds the revision's row for each index of Operations that ends after now.
	running map[int]*plant.Row
}

// settler works out the past. It walks through all that should have begun, in order of time. What readings
// reported stays. The rest is assumed from the revision in force, unless something makes it impossible.
type settler struct {
	past
	resources *engine.Resources
	index     *plant.Index // of the resources' plant
	at        twin.Situation
	old       *plant.Schedule

	// changed holds, for each resource, the first moment at which its breakdowns are not as the revision expected.
	changed map[plant.Resource]plant.Time
	// lost marks the queues in which something did not start. What follows it there has not started either.
	lost marks
	// overrun holds, for each queue, the fact that takes it longer than the revision expected.
	overrun map[plant.Resource]*fact
	// attending holds the facts that may still need each worker.
	attending map[string][]*fact
	// made holds the good units of the stopped parts that are settled.
	made map[operationKey]float64
	// stoppedAt holds the good units of each operation whose last reported part is stopped.
	stoppedAt map[operationKey]float64
	// latest holds the last settled fact of each operation, whether it stays or not.
	latest map[operationKey]*fact
	// starved holds the rows whose run lacked something that was to start after them, and until when.
	starved map[rowKey]plant.Time
	// molds holds a track for each mold that has a sighting.
	molds map[string]*track
	// oldHours has the revision's own downtimes. It is made on demand.
	oldHours *worktime.Table
}

// fact is a row that may have started.
type fact struct {
	plant.Row
	planned *plant.Row   // as the revision had it; nil only if there is a report
	report  *twin.Report // or nil
	before  float64      // good units made by earlier parts, as far as reports tell

	// endsBy is the reported start of something that cannot overlap it, or Never.
	endsBy plant.Time
	// implied says that it has happened, since a later operation of its order was reported.
	implied bool
	// begun says that it has started, since a later operation that takes its batches was reported.
	begun bool
	// leaver is the operation whose start frees its machine, in a line.
	leaver *fact
	// mate is a reported row of the same batch, whose times it shares.
	mate *fact

	settled bool // it is decided
	stays   bool // it has started
	retimed bool // its end was worked out again
}

// certain reports whether readings show that it has started.
func (f *fact) certain() bool { return f.Reported || f.implied || f.begun }

func (f *fact) endReported() bool { return f.report != nil && f.report.End != nil }

// settle returns the past of a situation whose revision in force is old.
func settle(resources *engine.Resources, at twin.Situation, old *plant.Schedule) *past {
	pegs, starved := map[operationKey][]plant.Peg{}, map[rowKey]plant.Time{}
	for _, peg := range old.Pegs {
		key := operationKey{peg.Order, peg.Operation}
		pegs[key] = append(pegs[key], peg)
	}
	for {
		s := &settler{
			past:      past{Schedule: plant.Schedule{Now: at.Now}, early: marks{}, running: map[int]*plant.Row{}, pegs: pegs},
			resources: resources, index: resources.Index, at: at, old: old, lost: marks{},
			overrun: map[plant.Resource]*fact{}, attending: map[string][]*fact{}, made: map[operationKey]float64{},
			starved: starved, stoppedAt: map[operationKey]float64{},
		}
		if facts := s.walk(); !s.findStarved(facts) {
			s.collect(facts)
			s.collectServices(facts)
			s.observeUses(facts)
			s.observeClashes()
			return &s.past
		}
	}
}

// walk settles the rows and the molds' moves in order of time, and returns the rows.
func (s *settler) walk() []*fact {
	s.compareDowntimes()
	facts := s.candidates()
	s.latest = make(map[operationKey]*fact, len(facts))
	events := s.moldEvents()
	for _, f := range facts {
		for ; len(events) > 0 && events[0].precedes(&f.Row); events = events[1:] {
			s.settleMold(events[0])
		}
		s.settleRow(f)
	}
	for _, e := range events {
		s.settleMold(e)
	}
	return facts
}

// settleRow decides whether a row has started, and when it ends.
func (s *settler) settleRow(f *fact) {
	if f.settled {
		return
	}
	f.settled = true
	if f.leaver != nil && f.leaver.Start <= f.Start {
		s.settleRow(f.leaver)
	}
	if f.mate != nil {
		s.settleRow(f.mate)
	}
	s.latest[operationOf(&f.Row)] = f
	certain := f.certain()
	if !certain && !s.canStart(f) {
		s.lost.add(&f.Row)
		return
	}
	if f.report != nil || f.End > s.at.Now || f.State == plant.Running || s.disturbed(&f.Row) || s.lastBatch(f) > 0 || f.mate != nil ||
		s.starved[keyOf(&f.Row)] > 0 {
		s.retime(f)
	}
	if f.End > f.endsBy {
		f.cut(f.endsBy)
	}
	if !s.keepsMold(f) && !certain {
		s.lost.add(&f.Row)
		return
	}
	f.stays, f.Reported = true, f.Reported || f.Start >= s.at.Now // only a reported row can be fact from this very moment on
	if o := s.index.Order(f.Order); f.Stopped && f.report == nil && o != nil {
		f.Stopped = s.madeBefore(o, f.Operation)+f.Quantity < s.units(o) // its order may have shrunk to what it made
	}
	if f.Stopped {
		s.made[operationOf(&f.Row)] += f.Quantity
	}
	s.shareWorker(f)
	s.noteEnd(f)
	if _, site := s.index.Machine(f.Machine); site != nil && s.molds[f.Mold] != nil {
		t := s.molds[f.Mold]
		t.site, t.free = site.ID, max(t.free, f.End)
	}
}

// noteEnd records what a fact's end means for the rows behind it.
func (s *settler) noteEnd(f *fact) {
	was := f.planned
	if was != nil && (f.End < was.End && f.End <= s.at.Now || f.Machine != was.Machine) {
		s.early.add(was)
	}
	if s.stoppedShort(f) {
		s.lost[order(f.Order)] = true // the rest of the operation comes first
	}
	if was != nil && f.Machine == was.Machine && !s.overran(f) && f.Start >= was.Start-s.slack(f) {
		delete(s.overrun, order(f.Order))
		return
	}
	for held := range holds(&f.Row) {
		if other := s.overrun[held]; other == nil || other.End <= f.End || held.Kind == kindOrder {
			s.overrun[held] = f
		}
	}
}

// slack returns by how much a fact may have drifted without causing a revision, so that work went on by the plan.
func (s *settler) slack(f *fact) plant.Time {
	if f.report == nil || s.disturbed(&f.Row) {
		return 0
	}
	return s.at.Tolerance
}

// overran reports whether a fact ends later than the revision expected, by more than its slack.
func (s *settler) overran(f *fact) bool { return f.planned == nil || f.End > f.planned.End+s.slack(f) }

// stoppedShort reports whether a row has ended with fewer units than the revision expected of it.
// A row that is stopped only because its order has grown since has not.
func (s *settler) stoppedShort(f *fact) bool {
	was := f.planned
	if !f.Stopped || was != nil && was.Stopped || !f.endReported() {
		return false
	}
	if was == nil || f.End < was.End-s.at.Tolerance && was.State != plant.Done {
		return true
	}
	run, known := s.resources.RunTime(was, f.Quantity)
	return !known || run < was.RunTime-rounding
}

// collect lists the facts that stay, and the deliveries that have left.
func (s *settler) collect(facts []*fact) {
	s.Operations = make([]plant.Row, 0, len(facts))
	ended := map[string]*fact{} // by order: its last operation, if that has ended on the machine that it was to
	for _, f := range facts {
		if !f.stays {
			continue
		}
		f.State = plant.Done
		if f.End > s.at.Now || s.awaitsEnd(f) {
			f.State = plant.Running
		}
		if f.End > s.at.Now && f.planned != nil {
			s.running[len(s.Operations)] = f.planned
		}
		s.Operations = append(s.Operations, f.Row)
		if len(s.old.Deliveries) == 0 {
			continue
		}
		if o := s.index.Order(f.Order); o != nil {
			route := s.index.Operations(o)
			if f.Operation == route[len(route)-1].ID {
				if ended[o.ID] = nil; f.planned != nil && !f.Stopped && f.State == plant.Done && f.Machine == f.planned.Machine {
					ended[o.ID] = f
				}
			}
		}
	}
	for _, d := range s.old.Deliveries {
		if last := ended[d.Order]; last != nil && s.follows(&d, last) && d.Leave < s.at.Now {
			s.Deliveries = append(s.Deliveries, d)
		}
	}
}

// follows reports whether a delivery can have gone by the plan, given its order's last row. Drift within the tolerance causes
// no revision, so goods that reach their warehouse that much too late have left it as they came, and it corrects the delivery.
func (s *settler) follows(d *plant.Delivery, last *fact) bool {
	_, site := s.index.Machine(last.Machine)
	if last.End == last.planned.End || site == nil || d.Via == "" {
		return last.End == last.planned.End
	}
	in := s.index.Route(site.ID, d.Via)
	if in == nil {
		return false
	}
	late := max(last.End+in.Time-d.Leave, 0)
	d.Leave, d.Arrive = d.Leave+late, d.Arrive+late
	return late <= s.at.Tolerance
}
