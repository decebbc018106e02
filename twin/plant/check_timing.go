package plant

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// timing checks the setup, run, pauses and windows of a row that lies ahead, and books its worker. It reports whether they are right.
func (c *checker) timing(e *entry) bool {
	op, mold := e.operation(), c.Mold(e.Mold)
	switch {
	case op.Mold != "" && (mold == nil || mold.Type != op.Mold):
		c.failRow(e, "lacks its mold; name one of type %q", op.Mold)
	case op.Mold != "" && !mold.fits(e.on.machine()):
		c.failRow(e, "has the mold %q, which does not fit %q; use another mold, or a machine out of %q", e.Mold, e.Machine, mold.Fits)
	case e.Start < 0:
		c.failRow(e, "starts at %s, before the plant's start; start it at 0 or later", c.at(e.Start))
	case e.End > MaxTime:
		c.failRow(e, "ends more than ten years after the plant's start, which is the limit; list its order as unscheduled")
	case e.SetupEnd < e.Start-slack || e.SetupEnd > e.End+slack:
		c.failRow(e, "has its setup_end outside its start and end; correct its times")
	case !e.leads():
		return c.sharesBatch(e)
	default:
		return c.batchFits(e) && c.lengths(e) && c.pauses(e)
	}
	return false
}

func (m *Mold) fits(machine *Machine) bool {
	return len(m.Fits) == 0 || slices.Contains(m.Fits, machine.ID) || slices.Contains(m.Fits, machine.Group)
}

// lengths checks that a row does one of the setups that it may, and its run.
func (c *checker) lengths(e *entry) bool {
	owed, other := c.setups(e)
	attended, fault := c.works(e, owed.time)
	if fault != "" && other.time != owed.time {
		// If both fail, the fault to report is that of the setup which the row seems to have paid.
		if spans, otherFault := c.works(e, other.time); otherFault == "" || owed.time == 0 && differ(e.Start, e.SetupEnd) {
			attended, fault = spans, otherFault
		}
	}
	if fault != "" {
		c.failRow(e, "%s", fault)
		return false
	}
	c.book(e, attended)
	return true
}

// runWork returns the work of a row's run, or of the longest in its batch, before a worker's efficiency.
func (c *checker) runWork(e *entry) (longest Work) {
	for _, member := range e.together() {
		o := member.option
		if o == nil {
			continue
		}
		runs, units := 1.0, member.units()
		if member.inBatches() {
			runs = max(1, roundUp(o.LoadOf(units)/member.on.machine().Batch.Capacity))
		}
		run := Work(runs)*o.Time + Work(units)*o.TimePerUnit
		if o.Cycle > 0 {
			run += Work(c.shots(member)) * o.Cycle
		}
		longest = max(longest, run*Work(c.pace(member)))
	}
	return longest
}

func roundUp(n float64) float64 { return math.Ceil(n - 1e-9) }

// shots returns how many shots a row takes. A fact keeps the cavities that it was timed with.
func (c *checker) shots(e *entry) float64 {
	cavities := 0
	if mold := c.Mold(e.Mold); mold != nil && e.holdsMold() {
		cavities = mold.Cavities
	}
	if e.settled {
		cavities = cmp.Or(e.Cavities, cavities)
	}
	return roundUp(e.units() / float64(max(cavities, 1)))
}

// pace returns the factor on a row's run time. A twin's schedule may carry one that it has learned and that the plant's file lacks.
func (c *checker) pace(e *entry) float64 {
	if e.Pace == 0 && len(c.paces) == 0 {
		return 1
	}
	listed := c.Pace(e.chain.Order, e.Operation, e.Machine, e.Mold)
	if e.Pace > 0 && (e.settled || listed == 1 && c.live()) {
		return e.Pace
	}
	return listed
}

// works checks that a row does exactly the given setup and its run. It returns the time that its worker attends, or a fault.
func (c *checker) works(e *entry, setupWork Work) (attended []Span, fault string) {
	machine, runWork := e.on.machine(), c.runWork(e)
	alone := c.machineOpen(e)
	startOpen, runOpen := alone, alone

	var worker *usage
	leaves := e.SetupEnd
	if machine.Operator == OperatorFull || machine.Operator == OperatorSetup && setupWork > 0 {
		w, ok := c.workers[e.Worker]
		if !ok || w.site != e.on.site || w.worker().Efficiency(machine) == 0 {
			return nil, fmt.Sprintf("lacks a skilled worker; name one of %q who can run %q", e.on.site.ID, e.Machine)
		}
		worker = c.worker(e.Worker)
		startOpen, setupWork = c.open(alone, worker), setupWork/c.speed(e)
		if machine.Operator == OperatorFull {
			runOpen, runWork, leaves = startOpen, runWork/c.speed(e), e.End
		}
	}
	gaps := c.gaps(e)
	setupOpen, runOpen := c.without(startOpen, gaps), c.without(runOpen, gaps)
	setup, run := setupWork.Round(), runWork.Round()
	lastOpen := runOpen
	if run == 0 {
		lastOpen = setupOpen
	}
	waitsToEnd := run == 0 && len(gaps) > 0 // a run of no length may have to wait too
	switch setupDone, runDone := overlap(setupOpen, e.Start, e.SetupEnd), overlap(runOpen, e.SetupEnd, e.End); {
	case !covers(startOpen, e.Start, e.Start):
		fault = "starts in a pause of its machine, worker or mold; start it when all three are at work"
	case setup+run > slack && overlap(startOpen, e.Start, e.Start+slack+1) == 0:
		fault = "starts just as a pause begins; start it when the pause is over"
	case differ(setupDone, setup):
		fault = fmt.Sprintf("has %s of working time for its setup, but needs %s; correct its setup_end", c.at(setupDone), c.at(setup))
	case differ(runDone, run):
		fault = fmt.Sprintf("has %s of working time for its run, but needs %s; correct its end", c.at(runDone), c.at(run))
	case setup+run > slack && !waitsToEnd && overlap(lastOpen, e.End-2*slack, e.End) == 0:
		fault = "ends after its work is done; end it when the pause begins"
	case e.SetupTime+e.RunTime != 0 && c.rent(e) > 0 && (differ(e.SetupTime, setup) || differ(e.RunTime, run)):
		fault = fmt.Sprintf("pays rent for other times than it works; give it a setup_time of %s and a run_time of %s", c.at(setup), c.at(run))
	case !c.fits(c.machine(e), e, e.End, setup+run):
		fault = fmt.Sprintf("fits no window of %q; place it whole inside one", e.Machine)
	case worker != nil && !c.fits(worker, e, leaves, overlap(setupOpen, e.Start, leaves)):
		fault = fmt.Sprintf("fits no window of its worker %q; place it whole inside one", e.Worker)
	case worker != nil:
		attended = c.common(setupOpen, []Span{{e.Start, leaves}})
	}
	return attended, fault
}

// pauses checks that each wait of a row begins where work may wait. After a breakdown it may do so anywhere.
func (c *checker) pauses(e *entry) bool {
	if len(e.Pauses) == 0 || c.firstBreakdown(e, e.End) < Never {
		return true
	}
	w, services := c.workOf(e), c.servicesIn(e)
	setupOpen, runOpen := c.openFor(e)
	open := append(SpansWithin(setupOpen, Span{e.Start, e.SetupEnd}), SpansWithin(runOpen, Span{e.SetupEnd, e.End})...)
	open = c.without(mergeInPlace(open), services)
	waits, needs := slices.Clone(c.common(open, MergeSpans(e.Pauses))), c.needs(e)
	for _, wait := range waits {
		setUp := overlap(w.setup, wait.From, Never) <= slack && overlap(w.run, -Never, wait.From) <= slack
		resumes := wait.From > e.Start && overlap(open, wait.From-2*slack, wait.From) <= slack && len(needs)+len(services) > 0
		falls := slices.ContainsFunc(needs, func(n Need) bool { return c.sizeOf(n.Pool).fallsAt(wait.From) })
		if wait.To-wait.From > slack && !setUp && !resumes && !falls {
			c.failRow(e, "pauses at %s for no reason; work waits only between its setup and its run, "+
				"when a pool that it needs gets smaller, or straight after another pause", c.at(wait.From))
			return false
		}
	}
	return true
}

// fits reports whether a row lies in one window up to a moment. If a breakdown caught it, its bare work must have fitted.
func (c *checker) fits(u *usage, e *entry, until, work Time) bool {
	if u.windows == nil {
		return true
	}
	if stop := c.firstBreakdown(e, until); stop < Never {
		until = max(stop, e.Start+work)
	}
	return covers(u.windows, e.Start, until)
}

// firstBreakdown returns when a breakdown of its machine, worker or mold first stops a row before a moment, or Never.
func (c *checker) firstBreakdown(e *entry, until Time) Time {
	first := Never
	if len(c.s.Downtimes) == 0 {
		return first
	}
	stops := func(u *usage) {
		if u == nil {
			return
		}
		if later := endingAfter(u.broken, e.Start); len(later) > 0 && later[0].From < until {
			first = min(first, max(later[0].From, e.Start))
		}
	}
	stops(c.machine(e))
	stops(c.worker(e.Worker))
	for _, member := range e.together() {
		stops(c.mold(member.Mold))
	}
	return first
}
