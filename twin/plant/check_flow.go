package plant

import (
	"cmp"
	"math"
	"slices"
)

// flowSlack is by how much working time the ends of a batch may be off, since a run's length is rounded before it is spread over the units.
const flowSlack = 3

// follows checks the way from the order's previous row, and the waits and batches from the operation before.
func (c *checker) follows(e, previous *entry) {
	before := previous
	if previous.position == e.position { // it is the rest of a stopped part, and the units that it takes may have come long ago
		before = e.chain.before(e.position)
		if before == nil || before.settled {
			c.arrives(e, previous, previous.End)
			return
		}
	}
	op, ready := e.operation(), before.End
	if op.Transfer > 0 {
		ready = c.made(e.chain, before.position, c.batchesOf(e)[0].units)
	}
	travel, ok := c.arrives(e, before, ready)
	if !ok || !c.timed[e.index] {
		return
	}
	switch lag := max(travel, op.MinWait); {
	case op.Transfer > 0:
		batches := c.batchesOf(e)
		for i := range batches {
			batches[i].lag = lag
		}
		c.supplied(e.chain, before.position, batches)
	case op.MinWait > 0 && c.runBegins(e) < before.End+lag-slack:
		c.failRow(e, "begins its run at %s, but its min_wait after %s lasts until %s; let it wait",
			c.at(c.runBegins(e)), before.name(), c.at(before.End+lag))
	case op.MaxWait != nil && e.Part <= 1 && before.position == e.position-1:
		c.maxWait(e, before)
	}
}

// arrives checks that what leaves one row at a moment is at the next in time. It returns how long the way takes.
func (c *checker) arrives(e, from *entry, leaves Time) (Time, bool) {
	hop, ok := c.hop(e.chain.Order, from.on, e.on)
	if !ok && from.on.site != nil && !from.Stopped {
		cure := "add a route, or use another machine"
		if e.chain.OneSite || e.on.site.Blocking || from.on.site.Blocking {
			cure = "keep the order in one site"
		}
		c.failRow(e, "has no route from %q to %q; %s", from.Machine, e.Machine, cure)
		return 0, false
	}
	start, ready := c.needsOrder(e), leaves+hop.Time
	if start < ready-slack {
		c.failRow(e, "starts at %s, before its order arrives from %s at %s; start it later", c.at(start), from.name(), c.at(ready))
	}
	return hop.Time, start >= ready-slack
}

// maxWait checks that a run begins soon enough. It may be late if its order is under way and the schedule names the breach.
func (c *checker) maxWait(e, before *entry) {
	begins, limit := c.runBegins(e), before.End+*e.operation().MaxWait
	if begins <= limit+slack {
		return
	}
	cure := "let the two follow each other more closely"
	if e.chain.started() {
		named := slices.ContainsFunc(c.s.Breaches, func(b Breach) bool { return b.Order == e.Order && b.Operation == e.Operation })
		if named || e.isForeign() && before.settled && len(c.s.Downtimes) > 0 {
			return
		}
		cure += ", or list it under breaches"
	}
	c.failRow(e, "begins its run at %s, but its max_wait after %s ends at %s; %s", c.at(begins), before.name(), c.at(limit), cure)
}

// batch is units that a row takes from another operation at a moment.
type batch struct {
	taker *entry
	units float64
	at    Time
	lag   Time // from when they are made to when they may be taken
}

// batchesOf returns what a row takes from the operation before it. The first batch includes the units that earlier parts took.
func (c *checker) batchesOf(e *entry) []batch {
	units := e.units()
	batches := c.split(e, 0, units, units, e.operation().Transfer)
	if earlier := e.chain.toMake - units; earlier > 0 {
		// The rest of an operation may begin in the middle of a batch, so only the first unit of each batch is asked for.
		for i := len(batches) - 1; i > 0; i-- {
			batches[i].units = batches[i-1].units
		}
		batches[0].units = earlier
	}
	return batches
}

// split returns the batches in which a row takes an amount, which begins at an offset into all that its run takes.
// Of very many batches it joins some, and gives each the moment of its last.
func (c *checker) split(e *entry, offset, amount, total, size float64) (batches []batch) {
	const most = 1000
	count := max(1, roundUp(amount/size))
	stride, taken := math.Ceil(count/most), 0.0
	for k := 0.0; k < count && len(batches) < 2*most; k = max(k+1, min(k+stride, count-2)) {
		units := min((k+1)*size, amount) - taken
		batches, taken = append(batches, batch{taker: e, units: units, at: c.reaches(e, (offset+k*size)/total)}), taken+units
	}
	return batches
}

// reaches returns when a row's run goes on from a share of its units. A batch machine takes them all at once.
func (c *checker) reaches(e *entry, share float64) Time {
	run := c.workOf(e).run
	if !(share > 0) || e.inBatches() || len(run) == 0 {
		return c.runBegins(e)
	}
	return workedFor(run, Time(share*float64(length(run)))+flowSlack)
}

// workedFor returns the moment by which so much of the spans has passed, or else their end.
func workedFor(spans []Span, work Time) Time {
	for _, s := range spans {
		if work <= s.To-s.From {
			return s.From + max(work, 0)
		}
		work -= s.To - s.From
	}
	return spans[len(spans)-1].To
}

// made returns when an operation has made so many units, with those of the order's progress and of all its parts.
func (c *checker) made(ch *chain, position int, units float64) Time {
	parts := ch.parts(position)
	if position == ch.resume {
		if units -= ch.Progress.Done; units <= 0 {
			return -Never
		}
	}
	for len(parts) > 1 && exceeds(units, parts[0].units()) {
		units, parts = units-parts[0].units(), parts[1:]
	}
	e := parts[0]
	run := c.workOf(e).run
	if e.inBatches() || len(run) == 0 || !(units < e.units()) {
		return e.End
	}
	// Counted back from the end, since a fact may have run ahead of its plan and hold less working time than its units take.
	whole := length(run)
	if e.settled && e.option != nil {
		whole = max(whole, e.RunTime, (c.runWork(e) / c.speed(e)).Round(), c.runWork(e).Round())
	}
	return workedFor(run, length(run)-Time((1-units/e.units())*float64(whole))-flowSlack)
}

// supplied checks that an operation makes its units in time for all the batches that are taken from it, the most urgent first.
func (c *checker) supplied(ch *chain, position int, batches []batch) {
	slices.SortStableFunc(batches, func(a, b batch) int { return cmp.Compare(a.at-a.lag, b.at-b.lag) })
	units := 0.0
	for _, b := range batches {
		units += b.units
		if ready := c.made(ch, position, units) + b.lag; b.at < ready-slack {
			c.failRow(b.taker, "needs a batch at %s, but unit %v of %q is not ready before %s; begin its run later",
				c.at(nearSecond(b.at)), tidy(units), ch.ID+"/"+ch.routing[position].ID, c.at(nearSecond(ready)))
			return
		}
	}
}

// nearSecond returns the whole second that a moment lies within flowSlack of, or else the moment.
func nearSecond(t Time) Time {
	if second := (t + Second/2) / Second * Second; max(t-second, second-t) <= flowSlack+1 {
		return second
	}
	return t
}
