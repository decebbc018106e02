package plant

import (
	"cmp"
	"math"
	"slices"
)

// order checks the rows of one order: that they are all there, in turn, and where the order may go.
func (c *checker) order(ch *chain) {
	if !ch.unscheduled && !ch.needsNoWork() {
		c.complete(ch)
	}
	factsEnd := -Never // of the work so far that no later work may overlap
	for k, e := range ch.entries {
		var previous *entry
		if k > 0 && ch.entries[k-1].position >= 0 {
			previous = ch.entries[k-1]
		}
		if previous != nil && previous.position != e.position && e.operation().Transfer > 0 {
			factsEnd = -Never
		}
		switch {
		case previous != nil && previous.position == e.position && max(previous.Part, 1) == max(e.Part, 1):
			c.failRow(e, "is repeated; keep one")
		case e.settled:
			factsEnd = max(factsEnd, e.End)
		case e.position >= 0 && !ch.unscheduled && c.allowed(e):
			c.part(e, previous)
			if c.timed[e.index] = c.timing(e); c.timed[e.index] && len(e.operation().Uses) > 0 {
				c.users = append(c.users, e)
			}
			c.inTime(e, previous, factsEnd)
		}
	}
	if last := ch.last(); last != nil && !ch.unscheduled && c.Delivered(ch.Order) {
		c.delivery(ch, last)
	} else if ch.needsNoWork() && !ch.unscheduled && len(ch.served) > 0 {
		c.dispatched(ch)
	}
}

// complete checks that no operation is missing, but for those that the order's progress or a later fact shows to be over.
func (c *checker) complete(ch *chain) {
	need := max(ch.resume, 0)
	for _, e := range ch.entries {
		if e.settled {
			need = max(need, e.position)
		}
	}
	for _, e := range ch.entries {
		if e.position == need && e.closes() {
			need++
		}
	}
	if need < len(ch.routing) {
		c.fail("operations", -1, "%q is missing; add its row, or list the order as unscheduled", ch.ID+"/"+ch.routing[need].ID)
	}
}

// allowed checks the machine of a row that lies ahead. It reports whether the row can be timed.
func (c *checker) allowed(e *entry) bool {
	ch, site := e.chain, e.on.site
	switch {
	case site == nil:
		c.failRow(e, "is on %q, which is no machine of the plant; use one out of its options", e.Machine)
		return false
	case e.option == nil:
		c.failRow(e, "cannot run on %q; use a machine out of its options", e.Machine)
		return false
	case !site.offers(ch.Service):
		c.failRow(e, "cannot run on %q, since %q does not offer %q; use a site that does", e.Machine, site.ID, ch.Service)
	case c.Declined(ch.ID, e.Operation, site.ID):
		c.failRow(e, "cannot run on %q, since %q has declined it; use another site", e.Machine, site.ID)
	case site.Blocking && (e.on.inSite != e.position || len(site.Machines) != len(ch.routing)):
		c.failRow(e, "does not follow the line of %q; an order there visits all its machines in the listed order", site.ID)
	case e.position < ch.resume:
		c.failRow(e, "is done already, as the order's progress says; remove it")
	case e.position == ch.resume && e.Part <= 1 && ch.Progress.Machine != "":
		c.failRow(e, "is on %q, but the order's progress has it running on %q; leave it there", e.Machine, ch.Progress.Machine)
	}
	if i := slices.IndexFunc(ch.Pins, func(p Pin) bool { return p.Operation == e.Operation }); i >= 0 {
		if pin := ch.Pins[i]; pin.Machine != e.Machine {
			c.failRow(e, "is on %q, but it is pinned to %q; put it there", e.Machine, pin.Machine)
		} else if pin.Start != nil && e.Start < *pin.Start-slack {
			c.failRow(e, "starts at %s, before its pin at %s; start it then or later", c.at(e.Start), c.at(*pin.Start))
		}
	}
	return true
}

// inTime checks a row that lies ahead against the work of its order before it.
func (c *checker) inTime(e, previous *entry, factsEnd Time) {
	// An order that is only set up for has not started.
	isWork := func(e *entry) bool { return e.settled && !e.setupAhead() }
	switch {
	case c.needsOrder(e) < factsEnd-slack:
		c.failRow(e, "starts at %s, while work of its order that has begun runs until %s; start it later", c.at(c.needsOrder(e)), c.at(factsEnd))
	case previous != nil:
		c.follows(e, previous)
	case e.chain.Progress == nil && !slices.ContainsFunc(e.chain.entries, isWork):
		c.released(e)
	}
}

// needsOrder returns when a row needs its order at its machine.
func (c *checker) needsOrder(e *entry) Time {
	if e.setupAhead() {
		return c.runBegins(e)
	}
	return e.Start
}

// released checks the first row of an order that has not started.
func (c *checker) released(e *entry) {
	ch := e.chain
	if start := c.needsOrder(e); start < ch.Release-slack {
		c.failRow(e, "starts at %s, before its order's release at %s; start it later", c.at(start), c.at(ch.Release))
	}
	if within := cmp.Or(ch.StartWithin, c.Plant.StartWithin); within != nil && ch.Due != nil && e.Start < *ch.Due-*within-slack {
		c.failRow(e, "starts at %s, but start_within lets its order start at %s at the earliest; start it later",
			c.at(e.Start), c.at(*ch.Due-*within))
	}
	for _, id := range e.chain.After {
		i, ok := c.orders[id]
		if !ok {
			continue // cancelled or archived
		}
		if done, complete := c.done(&c.chains[i]); c.chains[i].unscheduled {
			c.failRow(e, "comes after %q, which is unscheduled; list its order as unscheduled too", id)
		} else if complete && e.Start < done-slack {
			c.failRow(e, "starts at %s, before %q is done at %s; start it later", c.at(e.Start), id, c.at(done))
		}
	}
}

// part checks that a row that lies ahead makes the units that are left, no more and no fewer.
func (c *checker) part(e, previous *entry) {
	rest := previous != nil && previous.position == e.position
	switch {
	case e.Stopped:
		c.failRow(e, "is stopped before it has started; plan it whole")
	case rest && !previous.Stopped || !rest && e.Part > 1 && !c.hasFacts():
		c.failRow(e, "follows no part that was stopped; plan the operation whole")
	case e.Quantity != 0:
		if left := e.chain.left(e.position); (left > 0 || len(e.chain.served) > 0) && math.Abs(e.Quantity-left) > 1e-6*left {
			c.failRow(e, "makes %v units, but %v are left to make; correct its quantity", e.Quantity, left)
		}
	}
}
