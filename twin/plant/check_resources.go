package plant

import (
	"cmp"
	"slices"
)

// usage is the hours of one machine, worker or mold, and what the schedule asks of it. Its spans are merged.
type usage struct {
	id         string
	shifts     []Span // nil means always
	windows    []Span // nil means always
	down       []Span // planned downtimes and breakdowns
	broken     []Span // breakdowns alone
	last       *link  // the latest row so far, while the queues are put together
	departures []Time // of a mold's moves, in order
	planned    []Time // the departures that are not yet fact
	bookings   []booking
}

// booking is a stretch in which a row or a move has a resource to itself.
type booking struct {
	Span
	row     *link // nil for a move
	move    int
	settled bool
}

// machine returns the usage of a row's machine. Like worker and mold, it returns nil for one that the plant lacks.
func (c *checker) machine(l *link) *usage {
	if l.on.site == nil {
		return nil
	}
	return &c.machineUse[l.on.number]
}

func (c *checker) worker(id string) *usage {
	if w, ok := c.workers[id]; ok {
		return &c.workerUse[w.number]
	}
	return nil
}

func (c *checker) mold(id string) *usage {
	if i, ok := c.molds[id]; ok {
		return &c.moldUse[i]
	}
	return nil
}

// hours fills in when each resource can work.
func (c *checker) hours() {
	of := func(id string, h Hours, siteCalendar string) usage {
		shifts := c.Shifts(cmp.Or(h.Calendar, siteCalendar))
		return usage{id: id, shifts: shifts, windows: MergeSpans(h.Windows), down: MergeSpans(h.Downtimes)}
	}
	c.machineUse = make([]usage, 0, len(c.machines))
	c.workerUse = make([]usage, 0, len(c.workers))
	for i := range c.Plant.Sites {
		site := &c.Plant.Sites[i]
		for k := range site.Machines {
			c.machineUse = append(c.machineUse, of(site.Machines[k].ID, site.Machines[k].Hours, site.Calendar))
		}
		for k := range site.Workers {
			c.workerUse = append(c.workerUse, of(site.Workers[k].ID, site.Workers[k].Hours, site.Calendar))
		}
	}
	for _, m := range c.Plant.Molds {
		c.moldUse = append(c.moldUse, of(m.ID, Hours{Downtimes: m.Downtimes}, ""))
	}
}

// breakdowns adds the schedule's downtimes to the hours of their resources.
func (c *checker) breakdowns() {
	broken := map[*usage][]Span{}
	for _, d := range c.s.Downtimes {
		var u *usage
		switch d.Kind {
		case KindWorker:
			u = c.worker(d.ID)
		case KindMold:
			u = c.mold(d.ID)
		default:
			u = c.machine(&link{on: c.machines[d.ID]})
		}
		if u != nil && d.From <= d.To {
			broken[u] = append(broken[u], d.Span)
		}
	}
	for u, spans := range broken {
		u.broken = mergeInPlace(spans)
		u.down = mergeInPlace(append(u.down, u.broken...))
	}
}

// queues finds the row before each row on its machine and its mold, and books both. It also books the
// workers of running facts; those of rows that lie ahead are booked once their timing is checked.
func (c *checker) queues() {
	c.machineBefore = make([]*link, len(c.links))
	c.moldBefore = make([]*link, len(c.links))
	turns := c.inTurn()
	held := c.heldUntil(turns)
	for _, l := range turns {
		if u := c.machine(l); u != nil {
			c.machineBefore[l.index], u.last = u.last, l
			if until := held[l.index]; !l.on.machine().Unlimited && (!l.settled || until > c.s.Now) {
				u.bookings = append(u.bookings, booking{Span: Span{l.Start, until}, row: l, settled: l.settled})
			}
		}
		if u := c.mold(l.Mold); u != nil {
			c.moldBefore[l.index], u.last = u.last, l
			if l.settled || l.step >= 0 && l.chain.steps[l.step].Mold != "" {
				u.bookings = append(u.bookings, booking{Span: Span{l.Start, l.End}, row: l, settled: l.settled})
			}
		}
		if l.settled && l.End > c.s.Now {
			c.bookRunning(l)
		}
	}
}

// moves checks each move by itself, and books its mold.
func (c *checker) moves() {
	for i, m := range c.s.Moves {
		settled := c.departed(m)
		if u := c.mold(m.Mold); u != nil {
			u.departures = append(u.departures, m.Depart)
			if !settled {
				u.planned = append(u.planned, m.Depart)
			}
			u.bookings = append(u.bookings, booking{Span: Span{m.Depart, m.Arrive}, move: i, settled: settled})
		}
		c.move(i, m, settled)
	}
	for i := range c.moldUse {
		slices.Sort(c.moldUse[i].departures)
		slices.Sort(c.moldUse[i].planned)
	}
}

// inTurn returns the facts and then the rows that lie ahead, each by start, end and place in the list.
func (c *checker) inTurn() []*link {
	turns := make([]*link, 0, len(c.links))
	for _, settled := range [...]bool{true, false} {
		first := len(turns)
		for i := range c.links {
			if c.links[i].settled == settled {
				turns = append(turns, &c.links[i])
			}
		}
		slices.SortFunc(turns[first:], func(a, b *link) int {
			if a.Start != b.Start {
				return cmp.Compare(a.Start, b.Start)
			}
			return cmp.Or(cmp.Compare(a.End, b.End), a.index-b.index)
		})
	}
	return turns
}

// heldUntil returns when each row frees its machine. On a blocking line that is when its order starts on the next,
// unless the row is a fact that ran out of line, whose order has skipped ahead, or whose machine a later fact has taken.
func (c *checker) heldUntil(turns []*link) []Time {
	until := make([]Time, len(c.links))
	lastFact := map[*usage]*link{} // on each machine of a line
	for _, l := range turns {
		until[l.index] = l.End
		if l.settled && l.on.site != nil && l.on.site.Blocking {
			lastFact[c.machine(l)] = l
		}
	}
	for i := range c.chains {
		links := c.chains[i].links
		for k := 1; k < len(links) && !c.chains[i].unscheduled; k++ {
			l := links[k-1]
			left := l.settled && (l.on.inSite != l.step || links[k].step > l.step+1 || lastFact[c.machine(l)] != l)
			if l.step >= 0 && l.on.site != nil && l.on.site.Blocking && !l.Stopped && !left {
				until[l.index] = max(l.End, links[k].Start)
			}
		}
	}
	return until
}

// bookRunning books the worker of a fact that is not over. He or she is free while it is paused.
func (c *checker) bookRunning(l *link) {
	worker := c.worker(l.Worker)
	if worker == nil || l.on.site == nil || l.on.machine().Operator == OperatorNone {
		return
	}
	leaves := l.End
	if l.on.machine().Operator == OperatorSetup {
		leaves = l.SetupEnd
	}
	if leaves > l.Start {
		c.book(l, c.common(c.open(c.machineOpen(l, true), worker), []Span{{l.Start, leaves}}))
	}
}

// book books a row's worker for the spans that he or she attends.
func (c *checker) book(l *link, attended []Span) {
	for _, s := range attended {
		u := c.worker(l.Worker)
		u.bookings = append(u.bookings, booking{Span: s, row: l, settled: l.settled})
	}
}

// departed reports whether a move is fact. One that readings showed is so from its first moment, once the plant runs.
func (c *checker) departed(m Move) bool {
	if m.Observed {
		return m.Depart <= c.s.Now && (c.s.Now > 0 || c.hasFacts)
	}
	return m.Depart >= 0 && m.Depart < c.s.Now
}

func (c *checker) move(i int, m Move, settled bool) {
	mold := c.Mold(m.Mold)
	switch {
	case m.Arrive < m.Depart:
		c.fail("moves", i, "%q arrives before it departs; correct the times", m.Mold)
	case settled:
	case mold == nil:
		c.fail("moves", i, "the plant has no mold %q; remove the move", m.Mold)
	case m.Observed:
	case m.Depart < 0:
		c.fail("moves", i, "%q departs at %s, before the plant's start; let it depart at 0 or later", m.Mold, c.at(m.Depart))
	default:
		if r := c.MoldRoute(mold.Type, m.From, m.To); r == nil {
			c.fail("moves", i, "%q has no route from %q to %q; move it along mold_transport", m.Mold, m.From, m.To)
		} else if m.Arrive < m.Depart+r.Time-slack {
			c.fail("moves", i, "%q arrives at %s, but the trip takes until %s; correct its arrival",
				m.Mold, c.at(m.Arrive), c.at(m.Depart+r.Time))
		}
	}
}

// sort puts the bookings in order of time, with facts first.
func (u *usage) sort() {
	slices.SortStableFunc(u.bookings, func(a, b booking) int {
		switch {
		case a.settled && !b.settled:
			return -1
		case b.settled && !a.settled:
			return 1
		}
		return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To))
	})
}

// travel follows each mold, and checks that it is where each row and move needs it.
func (c *checker) travel() {
	for i := range c.moldUse {
		u, at := &c.moldUse[i], c.Plant.Molds[i].At
		u.sort()
		for _, b := range u.bookings {
			from, to := at, at
			if b.row == nil {
				from, to = c.s.Moves[b.move].From, c.s.Moves[b.move].To
			} else if site := b.row.on.site; site != nil {
				from, to = site.ID, site.ID
			}
			if from != at && !b.settled {
				c.failBooking(b, "needs %q at %q, but it is at %q; move it there first", u.id, from, at)
			}
			if !b.settled || c.Site(to) != nil { // a site that has left the plant places no mold
				at = to
			}
		}
	}
}

// overlaps checks that nothing that lies ahead shares a resource with anything else.
func (c *checker) overlaps() {
	for _, kind := range [...][]usage{c.machineUse, c.workerUse, c.moldUse} {
		for i := range kind {
			u := &kind[i]
			u.sort()
			c.overlapsOn(u)
		}
	}
}

func (c *checker) overlapsOn(u *usage) {
	facts := 0
	for facts < len(u.bookings) && u.bookings[facts].settled {
		facts++
	}
	// Both lists are walked by start, since a worker's time can lie in the pauses of a fact.
	var longest *booking // of those that began earlier, the one that ends last
	waiting := u.bookings[:facts]
	for k := facts; k < len(u.bookings); k++ {
		b := &u.bookings[k]
		for ; len(waiting) > 0 && waiting[0].From < b.To-slack; waiting = waiting[1:] {
			if longest == nil || waiting[0].To > longest.To {
				longest = &waiting[0]
			}
		}
		if longest != nil && b.From < longest.To-slack {
			c.failBooking(*b, "and %s overlap on %q from %s to %s; let one wait for the other",
				c.bookingName(*longest), u.id, c.at(max(b.From, longest.From)), c.at(min(b.To, longest.To)))
		}
		if longest == nil || b.To > longest.To {
			longest = b
		}
	}
}

func (c *checker) bookingName(b booking) string {
	if b.row != nil {
		return b.row.name()
	}
	return "the move at " + c.at(b.From)
}

func (c *checker) failBooking(b booking, format string, args ...any) {
	if b.row != nil {
		c.failRow(b.row, format, args...)
	} else {
		c.fail("moves", b.move, "this move "+format, args...)
	}
}
