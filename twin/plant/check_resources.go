package plant

import (
	"cmp"
	"slices"
)

// bookRows books the machine and the mold of each row, and the workers of running facts.
// Those of rows that lie ahead are booked once their timing is checked.
func (c *checker) bookRows() {
	held := c.heldUntil(c.turns)
	for _, e := range c.turns {
		u, until := c.machine(e), held[e.index]
		if u != nil && e.leads() && !e.on.machine().Unlimited && (!e.settled || until > c.s.Now) {
			u.bookings = append(u.bookings, booking{Span: Span{e.Start, until}, row: e, settled: e.settled})
		}
		if u := c.mold(e.Mold); u != nil && e.holdsMold() {
			u.bookings = append(u.bookings, booking{Span: Span{e.Start, e.End}, row: e, settled: e.settled})
		}
		if e.settled && e.End > c.s.Now && e.leads() {
			c.bookRunning(e)
		}
	}
}

// holdsMold reports whether the mold that a row names counts.
func (e *entry) holdsMold() bool { return e.settled || e.position >= 0 && e.operation().Mold != "" }

// moves checks each move by itself, and books its mold.
func (c *checker) moves() {
	for i, m := range c.s.Moves {
		settled := c.departed(m)
		if u := c.mold(m.Mold); u != nil {
			u.bookings = append(u.bookings, booking{Span: Span{m.Depart, m.Arrive}, move: i, settled: settled})
		}
		c.move(i, m, settled)
	}
}

// heldUntil returns when each row frees its machine. On a blocking line that is when its order starts on the next,
// unless the row is a fact that ran out of line, whose order has skipped ahead, or whose machine a later fact has taken.
func (c *checker) heldUntil(turns []*entry) []Time {
	until := make([]Time, len(c.entries))
	lastFact := map[*usage]*entry{} // on each machine of a line
	for _, e := range turns {
		until[e.index] = e.End
		if e.settled && e.on.site != nil && e.on.site.Blocking {
			lastFact[c.machine(e)] = e
		}
	}
	for i := range c.chains {
		entries := c.chains[i].entries
		for k := 1; k < len(entries) && !c.chains[i].unscheduled; k++ {
			e := entries[k-1]
			left := e.settled && (e.on.inSite != e.position || entries[k].position > e.position+1 || lastFact[c.machine(e)] != e)
			if e.position >= 0 && e.on.site != nil && e.on.site.Blocking && !e.Stopped && !left {
				until[e.index] = max(e.End, entries[k].Start)
			}
		}
	}
	return until
}

// bookRunning books the worker of a fact that is not over. He or she is free while it is paused.
func (c *checker) bookRunning(e *entry) {
	if c.worker(e.Worker) == nil || e.on.site == nil || e.on.machine().Operator == OperatorNone {
		return
	}
	attended := c.workOf(e).setup
	if e.on.machine().Operator == OperatorFull {
		attended = MergeSpans(slices.Concat(attended, c.workOf(e).run))
	}
	c.book(e, attended)
}

// book books a row's worker for the spans that he or she attends.
func (c *checker) book(e *entry, attended []Span) {
	for _, s := range attended {
		u := c.worker(e.Worker)
		u.bookings = append(u.bookings, booking{Span: s, row: e, settled: e.settled})
	}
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
		c.returned(&c.Plant.Molds[i], at)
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
