package plant

import (
	"math"
	"slices"
)

// order checks the rows of one order: that they are all there, in turn, and where the order may go.
func (c *checker) order(ch *chain) {
	factsEnd, started := -Never, ch.Progress != nil
	for _, l := range ch.links {
		if l.settled {
			factsEnd, started = max(factsEnd, l.End), true
		}
	}
	if !ch.unscheduled {
		c.complete(ch)
	}
	for k, l := range ch.links {
		var previous *link
		if k > 0 && ch.links[k-1].step >= 0 {
			previous = ch.links[k-1]
		}
		if previous != nil && previous.step == l.step && max(previous.Part, 1) == max(l.Part, 1) {
			c.failRow(l, "is repeated; keep one")
			continue
		}
		if l.settled || l.step < 0 || ch.unscheduled || !c.allowed(l) {
			continue
		}
		if l.Start < factsEnd-slack {
			c.failRow(l, "starts at %s, while work of its order that has begun runs until %s; start it later",
				c.at(l.Start), c.at(factsEnd))
		} else if previous != nil {
			c.follows(l, previous)
		} else if !started {
			c.released(l)
		}
		c.part(l, previous)
		c.timing(l, previous)
	}
	if last := ch.last(); last != nil && !ch.unscheduled && c.Delivered(ch.Order) {
		c.delivery(ch, last)
	}
}

// complete checks that no operation is missing, but for those that the order's progress or a later fact shows to be over.
func (c *checker) complete(ch *chain) {
	need := max(ch.resume, 0)
	for _, l := range ch.links {
		if l.settled {
			need = max(need, l.step)
		}
	}
	for _, l := range ch.links {
		if l.step == need && l.closes() {
			need++
		}
	}
	if need < len(ch.steps) {
		c.fail("operations", -1, "%q is missing; add its row, or list the order as unscheduled", ch.ID+"/"+ch.steps[need].ID)
	}
}

// allowed checks the machine of a row that lies ahead. It reports whether the row can be timed.
func (c *checker) allowed(l *link) bool {
	ch, site := l.chain, l.on.site
	switch {
	case site == nil:
		c.failRow(l, "is on %q, which is no machine of the plant; use one out of its options", l.Machine)
		return false
	case l.option == nil:
		c.failRow(l, "cannot run on %q; use a machine out of its options", l.Machine)
		return false
	case !site.offers(ch.Service):
		c.failRow(l, "cannot run on %q, since %q does not offer %q; use a site that does", l.Machine, site.ID, ch.Service)
	case site.Blocking && (l.on.inSite != l.step || len(site.Machines) != len(ch.steps)):
		c.failRow(l, "does not follow the line of %q; an order there visits all its machines in the listed order", site.ID)
	case l.step < ch.resume:
		c.failRow(l, "is done already, as the order's progress says; remove it")
	case l.step == ch.resume && l.Part <= 1 && ch.Progress.Machine != "":
		c.failRow(l, "is on %q, but the order's progress has it running on %q; leave it there", l.Machine, ch.Progress.Machine)
	}
	if i := slices.IndexFunc(ch.Pins, func(p Pin) bool { return p.Operation == l.Operation }); i >= 0 {
		if pin := ch.Pins[i]; pin.Machine != l.Machine {
			c.failRow(l, "is on %q, but it is pinned to %q; put it there", l.Machine, pin.Machine)
		} else if pin.Start != nil && l.Start < *pin.Start-slack {
			c.failRow(l, "starts at %s, before its pin at %s; start it then or later", c.at(l.Start), c.at(*pin.Start))
		}
	}
	return true
}

// released checks the first row of an order that has not started.
func (c *checker) released(l *link) {
	if l.Start < l.chain.Release-slack {
		c.failRow(l, "starts at %s, before its order's release at %s; start it later", c.at(l.Start), c.at(l.chain.Release))
	}
	for _, id := range l.chain.After {
		i, ok := c.orders[id]
		if !ok {
			continue // cancelled or archived
		}
		if done, complete := c.done(&c.chains[i]); c.chains[i].unscheduled {
			c.failRow(l, "comes after %q, which is unscheduled; list its order as unscheduled too", id)
		} else if complete && l.Start < done-slack {
			c.failRow(l, "starts at %s, before %q is done at %s; start it later", c.at(l.Start), id, c.at(done))
		}
	}
}

// follows checks the way from the order's previous row.
func (c *checker) follows(l, previous *link) {
	hop, ok := c.hop(l.chain.Order, previous.on, l.on)
	if !ok && previous.on.site != nil && !previous.Stopped {
		cure := "add a route, or use another machine"
		if l.chain.OneSite || l.on.site.Blocking || previous.on.site.Blocking {
			cure = "keep the order in one site"
		}
		c.failRow(l, "has no route from %q to %q; %s", previous.Machine, l.Machine, cure)
	} else if ready := previous.End + hop.Time; l.Start < ready-slack {
		c.failRow(l, "starts at %s, before its order arrives from %s at %s; start it later", c.at(l.Start), previous.name(), c.at(ready))
	}
}

// part checks that a row that lies ahead makes the units that are left, no more and no fewer.
func (c *checker) part(l, previous *link) {
	rest := previous != nil && previous.step == l.step
	switch {
	case l.Stopped:
		c.failRow(l, "is stopped before it has started; plan it whole")
	case rest && !previous.Stopped || !rest && l.Part > 1 && !c.hasFacts:
		c.failRow(l, "follows no part that was stopped; plan the operation whole")
	case l.Quantity != 0:
		if left := l.chain.left(l.step); left > 0 && math.Abs(l.Quantity-left) > 1e-6*left {
			c.failRow(l, "makes %v units, but %v are left to make; correct its quantity", l.Quantity, left)
		}
	}
}
