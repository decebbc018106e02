package plant

import (
	"cmp"
	"slices"
)

// returned checks that a mold which must go back to its owner has done so, if it has work ahead and a way back.
func (c *checker) returned(m *Mold, at string) {
	if !m.Returns || at == m.Owner {
		return
	}
	working := slices.ContainsFunc(c.mold(m.ID).bookings, func(b booking) bool { return b.row != nil && (!b.settled || b.To > c.s.Now) })
	reached := []string{at}
	for i := 0; working && i < len(reached); i++ {
		for _, site := range c.Plant.Sites {
			if c.MoldRoute(m.Type, reached[i], site.ID) != nil && !slices.Contains(reached, site.ID) {
				reached = append(reached, site.ID)
			}
		}
	}
	if slices.Contains(reached, m.Owner) {
		c.fail("moves", -1, "%q stays at %q, but must return to %q after its last use; add that trip", m.ID, at, m.Owner)
	}
}

// services checks each service by itself, and that no mold makes a shot that its interval does not allow.
func (c *checker) services() {
	byMold := map[string][]int{}
	for i, s := range c.s.Services {
		byMold[s.Mold] = append(byMold[s.Mold], i)
		if s.To < s.From {
			c.fail("services", i, "the service of %q ends before it starts; correct its times", s.Mold)
		} else if s.From < 0 && !c.live() || s.From >= c.s.Now {
			c.service(i, s)
		}
	}
	for i := range c.Plant.Molds {
		if m := &c.Plant.Molds[i]; m.Service != nil {
			slices.SortFunc(byMold[m.ID], func(a, b int) int { return cmp.Compare(c.s.Services[a].From, c.s.Services[b].From) })
			c.intervals(m, byMold[m.ID])
		}
	}
}

func (c *checker) service(i int, s MoldService) {
	onTrip := func(b booking) bool { return b.row == nil && !b.settled && b.From < s.To-slack && s.From < b.To-slack }
	switch mold := c.Mold(s.Mold); {
	case mold == nil || mold.Service == nil:
		c.fail("services", i, "the plant has no mold %q that needs a service; remove it", s.Mold)
	case s.From < 0:
		c.fail("services", i, "the service of %q starts before the plant's start; start it at 0 or later", s.Mold)
	case s.To-s.From < mold.Service.Time-slack:
		c.fail("services", i, "the service of %q has %s, but takes %s; correct its end", s.Mold, c.at(s.To-s.From), c.at(mold.Service.Time))
	case slices.ContainsFunc(c.mold(s.Mold).bookings, onTrip):
		c.fail("services", i, "%q is on a trip during its service; let one wait for the other", s.Mold)
	}
}

// intervals counts a mold's shots from each service to the next. The services are given by their indexes, in order of time.
func (c *checker) intervals(m *Mold, services []int) {
	const tolerance = 0.02 // of a shot, on top of what the rounding of times explains
	var rows []*entry
	for _, b := range c.mold(m.ID).bookings {
		if b.row != nil && (b.settled || c.timed[b.row.index]) {
			rows = append(rows, b.row)
		}
	}
	services = slices.DeleteFunc(services, func(i int) bool { // one that is under way at the count sets it back when it ends
		s := c.s.Services[i]
		return s.From < m.CountedAt && s.To <= m.CountedAt
	})
	every, shots, from := float64(m.Service.Every), float64(m.Shots), m.CountedAt
	for k := 0; k <= len(services); k++ {
		next := Span{Never, Never}
		if k < len(services) {
			next = c.s.Services[services[k]].Span
		}
		if k > 0 && next.From < from-slack && next.From >= c.s.Now {
			c.fail("services", services[k], "two services of %q overlap; keep one", m.ID)
		}
		for len(rows) > 0 && rows[0].End < from {
			rows = rows[1:]
		}
		exact := true // the shots of a fact are only known roughly
		for _, e := range rows {
			if !e.settled && e.Start > next.From {
				break
			}
			made, margin := c.shotsWithin(e, Span{from, next.From})
			if shots += made; !e.settled && made > margin+tolerance && shots > every+margin+tolerance {
				c.failRow(e, "takes %q to %.0f shots, but it needs a service after %d; add one", m.ID, roundUp(shots), m.Service.Every)
				return
			}
			run := c.workOf(e).run
			interrupted := overlap(run, next.From-2*slack, next.From) > 0 && overlap(run, next.To, Never) > slack
			if exact = exact && !e.settled; exact && interrupted && shots < every-1-margin {
				c.fail("services", services[k], "the service of %q interrupts %s after %.0f of %d shots; "+
					"do it while the mold is idle, or when it is due", m.ID, e.name(), shots, m.Service.Every)
			}
		}
		shots, from = 0, next.To
	}
}

// shotsWithin returns the shots that a row makes within a span, and by how many the rounding of its times may put that off.
// A fact that does not go as planned has no even spread, so it counts only if it is over and lies wholly within the span.
func (c *checker) shotsWithin(e *entry, within Span) (shots, margin float64) {
	run := c.workOf(e).run
	total := length(run)
	whole := within.From <= e.SetupEnd && e.End <= within.To
	switch {
	case total == 0 && whole && e.End < within.To:
		return c.shots(e), c.shots(e)
	case total == 0:
		return 0, 0
	case e.settled && (!whole || e.End > c.s.Now) && !c.runsAsPlanned(e, total):
		return 0, 0
	}
	perTime := c.shots(e) / float64(total)
	return float64(overlap(run, within.From, within.To)) * perTime, 2 * flowSlack * perTime
}

func (c *checker) runsAsPlanned(e *entry, worked Time) bool {
	if e.option == nil {
		return false
	}
	planned := c.runWork(e)
	if e.on.machine().Operator == OperatorFull {
		planned /= c.speed(e)
	}
	return !differ(worked, planned.Round())
}
