package plant

import (
	"fmt"
	"slices"
)

// timing checks the setup, run, pauses and windows of a row that lies ahead, and books its worker.
func (c *checker) timing(l, previous *link) {
	op := &l.chain.steps[l.step]
	if mold := c.Mold(l.Mold); op.Mold != "" && (mold == nil || mold.Type != op.Mold) {
		c.failRow(l, "lacks its mold; name one of type %q", op.Mold)
		return
	}
	switch {
	case l.Start < 0:
		c.failRow(l, "starts at %s, before the plant's start; start it at 0 or later", c.at(l.Start))
		return
	case l.End > MaxTime:
		c.failRow(l, "ends more than ten years after the plant's start, which is the limit; list its order as unscheduled")
		return
	case l.SetupEnd < l.Start-slack || l.SetupEnd > l.End+slack:
		c.failRow(l, "has its setup_end outside its start and end; correct its times")
		return
	}
	setup, other := c.setups(l, previous)
	attended, fault := c.works(l, setup)
	if fault != "" && other != setup {
		// If both fail, the fault to tell is that of the setup which the row seems to have paid.
		if spans, otherFault := c.works(l, other); otherFault == "" || setup == 0 && differ(l.Start, l.SetupEnd) {
			attended, fault = spans, otherFault
		}
	}
	if fault != "" {
		c.failRow(l, "%s", fault)
		return
	}
	c.book(l, attended)
}

// setups returns the setup that a row owes, and another that it may pay instead:
// a setup that could have been saved is wasteful, but not wrong.
func (c *checker) setups(l, previous *link) (owed, other Work) {
	op, machine, own := &l.chain.steps[l.step], l.on.machine(), l.option.Setup
	if machine.Unlimited {
		return own, own
	}
	before, family := c.machineBefore[l.index], machine.Family
	if before != nil {
		family = before.family()
	}
	change, listed := c.changeover(machine, family, op.Family)
	sameOrder := before != nil && before == previous
	switch {
	case op.Mold != "" && !c.mounted(l):
		owed = own + change
	case op.Mold != "":
		owed = change
	case sameOrder && previous.step != l.step:
		owed = 0
	case listed:
		owed = change
	case op.Family == "" || op.Family != family:
		owed = own
	}
	switch {
	case op.Mold != "" && (l.Part > 1 || c.leftInUse(l)): // a stop or that trip may have taken the mold off
		return owed, own + change
	case owed == 0:
		return 0, own
	}
	return owed, owed
}

// family returns what a row leaves its machine set up for.
func (l *link) family() string {
	if l.settled || l.step < 0 {
		return l.Family
	}
	return l.chain.steps[l.step].Family
}

func (c *checker) changeover(m *Machine, from, to string) (Work, bool) {
	if from == "" || to == "" {
		return 0, false
	}
	if c.changes == nil {
		c.changes = make(map[Changeover]Work, len(c.Plant.Changeovers))
		for _, e := range c.Plant.Changeovers {
			c.changes[e.key()] = e.Time
		}
	}
	if w, ok := c.changes[Changeover{Machine: m.ID, From: from, To: to}]; ok {
		return w, true
	}
	w, ok := c.changes[Changeover{Group: m.Group, From: from, To: to}]
	return w, ok
}

// mounted reports whether a row's mold is still on its machine: it was the last there, and has been nowhere else since.
func (c *checker) mounted(l *link) bool {
	before, last, since := c.machineBefore[l.index], l.on.machine().Mold, Time(0)
	if before != nil {
		last, since = before.Mold, before.End
	}
	if last != l.Mold || c.moldBefore[l.index] != before {
		return false
	}
	departures := c.mold(l.Mold).departures
	if before != nil && !before.settled { // the moves that are fact came before it, even those of the same moment
		departures = c.mold(l.Mold).planned
	}
	i, _ := slices.BinarySearch(departures, since-slack)
	return i == len(departures) || departures[i] >= l.Start
}

// leftInUse reports whether readings have a row's mold leave during the last work on the row's machine.
func (c *checker) leftInUse(l *link) bool {
	before := c.machineBefore[l.index]
	return before != nil && before.settled &&
		slices.ContainsFunc(c.mold(l.Mold).departures, func(t Time) bool { return before.Start <= t && t <= before.End })
}

// works checks that a row does exactly the given setup and its run. It returns the time that its worker attends, or a fault.
func (c *checker) works(l *link, setupWork Work) (attended []Span, fault string) {
	machine := l.on.machine()
	runWork := l.option.Time + Work(l.units())*l.option.TimePerUnit
	caught := c.firstBreakdown(l, l.End) < Never
	alone := c.machineOpen(l, caught)
	setupOpen, runOpen := alone, alone

	var worker *usage
	leaves := l.SetupEnd
	if machine.Operator == OperatorFull || machine.Operator == OperatorSetup && setupWork > 0 {
		w, ok := c.workers[l.Worker]
		if !ok || w.site != l.on.site || w.worker().Efficiency(machine) == 0 {
			return nil, fmt.Sprintf("lacks a skilled worker; name one of %q who can run %q", l.on.site.ID, l.Machine)
		}
		speed := Work(w.worker().Efficiency(machine))
		worker = c.worker(l.Worker)
		setupOpen, setupWork = c.open(alone, worker), setupWork/speed
		if machine.Operator == OperatorFull {
			runOpen, runWork, leaves = setupOpen, runWork/speed, l.End
		}
	}
	setup, run := setupWork.Round(), runWork.Round()
	lastOpen := runOpen
	if run == 0 {
		lastOpen = setupOpen
	}
	switch setupDone, runDone := overlap(setupOpen, l.Start, l.SetupEnd), overlap(runOpen, l.SetupEnd, l.End); {
	case !covers(setupOpen, l.Start, l.Start):
		fault = "starts in a pause of its machine, worker or mold; start it when all three are at work"
	case setup+run > slack && overlap(setupOpen, l.Start, l.Start+slack+1) == 0:
		fault = "starts just as a pause begins; start it when the pause is over"
	case differ(setupDone, setup):
		fault = fmt.Sprintf("has %s of working time for its setup, but needs %s; correct its setup_end", c.at(setupDone), c.at(setup))
	case differ(runDone, run):
		fault = fmt.Sprintf("has %s of working time for its run, but needs %s; correct its end", c.at(runDone), c.at(run))
	case setup+run > slack && overlap(lastOpen, l.End-2*slack, l.End) == 0:
		fault = "ends after its work is done; end it when the pause begins"
	case !c.fits(c.machine(l), l, l.End, setup+run):
		fault = fmt.Sprintf("fits no window of %q; place it whole inside one", l.Machine)
	case worker != nil && !c.fits(worker, l, leaves, overlap(setupOpen, l.Start, leaves)):
		fault = fmt.Sprintf("fits no window of its worker %q; place it whole inside one", l.Worker)
	case worker != nil:
		attended = c.common(setupOpen, []Span{{l.Start, leaves}})
	}
	return attended, fault
}

// machineOpen returns the time around a row in which its machine and mold can work on it.
// It reuses c.room, so lists of spans that were made for an earlier row are no longer good.
func (c *checker) machineOpen(l *link, withPauses bool) []Span {
	c.room = append(c.room[:0], Span{l.Start - Second, l.End + Second})
	open := c.open(c.open(c.room, c.machine(l)), c.mold(l.Mold))
	if withPauses {
		open = c.without(open, MergeSpans(l.Pauses))
	}
	return open
}

// open returns the parts of spans in which a resource, if there is one, is on shift and not down.
func (c *checker) open(spans []Span, u *usage) []Span {
	if u == nil {
		return spans
	}
	if u.shifts != nil {
		spans = c.common(spans, u.shifts)
	}
	return c.without(spans, u.down)
}

// common returns the time that two lists of merged spans share.
func (c *checker) common(spans, others []Span) []Span {
	first := len(c.room)
	for _, s := range spans {
		for _, o := range endingAfter(others, s.From) {
			if o.From >= s.To {
				break
			}
			c.room = append(c.room, Span{max(s.From, o.From), min(s.To, o.To)})
		}
	}
	return c.room[first:]
}

// without returns spans less merged gaps.
func (c *checker) without(spans, gaps []Span) []Span {
	if len(gaps) == 0 {
		return spans
	}
	first := len(c.room)
	for _, s := range spans {
		for _, gap := range endingAfter(gaps, s.From) {
			if gap.From >= s.To {
				break
			}
			if gap.From > s.From {
				c.room = append(c.room, Span{s.From, gap.From})
			}
			s.From = gap.To
		}
		if s.From < s.To {
			c.room = append(c.room, s)
		}
	}
	return c.room[first:]
}

// overlap returns how much of the time from a to b lies in spans.
func overlap(spans []Span, a, b Time) (total Time) {
	for _, s := range spans {
		total += max(0, min(s.To, b)-max(s.From, a))
	}
	return total
}

// covers reports whether one of the merged spans holds all of the time from a to b.
func covers(spans []Span, a, b Time) bool {
	spans = endingAfter(spans, b-slack-1)
	return len(spans) > 0 && spans[0].From <= a+slack
}

// fits reports whether a row lies in one window up to a moment. If a breakdown caught it, its bare work must have fitted.
func (c *checker) fits(u *usage, l *link, until, work Time) bool {
	if u.windows == nil {
		return true
	}
	if stop := c.firstBreakdown(l, until); stop < Never {
		until = max(stop, l.Start+work)
	}
	return covers(u.windows, l.Start, until)
}

// firstBreakdown returns when a breakdown of its machine, worker or mold first stops a row before a moment, or Never.
func (c *checker) firstBreakdown(l *link, until Time) Time {
	first := Never
	if len(c.s.Downtimes) == 0 {
		return first
	}
	for _, u := range [...]*usage{c.machine(l), c.worker(l.Worker), c.mold(l.Mold)} {
		if u == nil {
			continue
		}
		if stops := endingAfter(u.broken, l.Start); len(stops) > 0 && stops[0].From < until {
			first = min(first, max(stops[0].From, l.Start))
		}
	}
	return first
}
