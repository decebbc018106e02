package plant

import (
	"cmp"
	"maps"
	"slices"
)

// ledger is what the pegs of a schedule give and take.
type ledger struct {
	pegs    map[demand][]*Peg  // of the demands that lie ahead
	taken   map[Peg]float64    // by supply, which is a peg with only its item, from and site
	batches map[*chain][]batch // that are taken from each order while it runs
	facts   map[demand]*entry  // the first row of each operation that has started, by a demand with no item
}

// materials checks the added orders, that each run has what it uses in time, and that no supply gives more than it has.
// The pegs of work that has started are fact: they take from their supplies, but are not judged.
func (c *checker) materials() {
	c.addedOrders()
	l := &ledger{pegs: map[demand][]*Peg{}, taken: map[Peg]float64{}, batches: map[*chain][]batch{}, facts: map[demand]*entry{}}
	for i := len(c.turns) - 1; i >= 0 && len(c.s.Pegs) > 0; i-- {
		if e := c.turns[i]; e.settled {
			l.facts[demand{order: e.Order, operation: e.Operation}] = e
		}
	}
	var ahead []int
	for i := range c.s.Pegs {
		peg := &c.s.Pegs[i]
		if at, settled := c.takenAt(l, peg); !settled {
			ahead = append(ahead, i)
		} else if s := c.supplyOf(peg); at > -Never && (s.stock == nil || at >= s.stock.CountedAt) {
			l.taken[s.key(peg)] += peg.Quantity
		}
	}
	for _, i := range ahead {
		c.peg(l, i)
	}
	for _, e := range c.users {
		if !slices.ContainsFunc(e.chain.parts(e.position), isFact) {
			for _, use := range e.operation().Uses {
				c.use(l, e, use)
			}
		}
	}
	for i := range c.chains {
		if ch := &c.chains[i]; len(l.batches[ch]) > 0 {
			c.supplied(ch, len(ch.routing)-1, l.batches[ch])
		}
	}
	c.shortages(l)
	if len(c.s.Unscheduled) == 0 && !c.live() && c.s.Revision <= 1 && len(c.Plant.Items)+len(c.s.Added) > 0 {
		c.netting(l)
	}
}

func (s supply) key(peg *Peg) Peg { return Peg{Item: peg.Item, From: peg.From, Site: s.site} }

// takenAt returns when the demand of a peg takes it, if it is no longer open to change. That is -Never for one that takes nothing.
func (c *checker) takenAt(l *ledger, peg *Peg) (at Time, settled bool) {
	if e := l.facts[demand{order: peg.Order, operation: peg.Operation}]; e != nil {
		return e.SetupEnd, true
	}
	ch := c.chain(peg.Order)
	switch {
	case ch == nil:
		return -Never, c.live()
	case ch.unscheduled:
		return -Never, true
	case peg.Operation != "":
		position := findOperation(ch.routing, peg.Operation, 0)
		return -Never, ch.started() && (position < 0 || len(ch.parts(position)) == 0)
	}
	done, complete := c.done(ch)
	if ch.Due != nil && complete {
		at = *ch.Due
	}
	return max(at, done), ch.started() || complete && done < c.s.Now
}

// peg checks what a peg that lies ahead names, and takes it from its supply.
func (c *checker) peg(l *ledger, i int) {
	peg := &c.s.Pegs[i]
	ch, s, op := c.chain(peg.Order), c.supplyOf(peg), c.Operation(peg.Order, peg.Operation)
	l.pegs[peg.demand()] = append(l.pegs[peg.demand()], peg)
	l.taken[s.key(peg)] += peg.Quantity
	switch {
	case ch == nil:
		c.fail("pegs", i, "the plant has no order %q; remove the peg", peg.Order)
	case !(peg.Quantity >= 0):
		c.fail("pegs", i, "the quantity is negative; correct it")
	case peg.Operation == "" && (ch.ToStock || ch.Product != peg.Item):
		c.fail("pegs", i, "%q is no demand for %q; name the operation that uses it, or remove the peg", peg.Order, peg.Item)
	case peg.Operation == "" && exceeds(quantityOf(l.pegs[peg.demand()]), ch.Quantity):
		c.fail("pegs", i, "%q gets more than the %v units that it asks for; peg less", peg.Order, ch.Quantity)
	case peg.Operation != "" && (op == nil || !slices.ContainsFunc(op.Uses, func(u Use) bool { return u.Item == peg.Item })):
		c.fail("pegs", i, "%q does not use %q; remove the peg", peg.Order+"/"+peg.Operation, peg.Item)
	case !s.exists && peg.From == FromShortage:
		c.fail("pegs", i, "%q is made, or has no lead_time, and so cannot be bought; peg another supply, or list %q as unscheduled",
			peg.Item, peg.Order)
	case !s.exists:
		c.fail("pegs", i, "%q is no supply of %q; peg its stock, a receipt of it, or an order that puts it into stock", peg.From, peg.Item)
	case s.maker != nil && s.maker.unscheduled && s.at >= Never:
		c.fail("pegs", i, "%q takes from %q, which is unscheduled; list it as unscheduled too", peg.Order, peg.From)
	case exceeds(l.taken[s.key(peg)], s.quantity):
		c.fail("pegs", i, "%v of %q are pegged from %q, which has %v; no supply may be pegged twice",
			tidy(l.taken[s.key(peg)]), peg.Item, peg.From, tidy(s.quantity))
	}
}

func quantityOf(pegs []*Peg) (sum float64) {
	for _, peg := range pegs {
		sum += peg.Quantity
	}
	return sum
}

// use checks that a row has enough of one item, and has it in time.
// Where it takes the item in batches, it first uses what comes all at once, the earliest first, and then the orders as they are listed.
func (c *checker) use(l *ledger, e *entry, use Use) {
	pegs, needed := l.pegs[demand{e.Order, e.Operation, use.Item}], e.units()*use.PerUnit
	if has := quantityOf(pegs); exceeds(needed, has) || exceeds(has, needed) && !c.live() && !e.chain.started() {
		c.failRow(e, "uses %v of %q, but %v are pegged to it; correct its pegs", tidy(needed), use.Item, tidy(has))
		return
	}
	turn := func(peg *Peg) Time {
		s := c.supplyOf(peg)
		if way, _ := c.way(s, e); !s.flows {
			return s.at + way.Time
		}
		return Never
	}
	offset := 0.0
	for _, peg := range slices.SortedStableFunc(slices.Values(pegs), func(a, b *Peg) int { return cmp.Compare(turn(a), turn(b)) }) {
		s, at := c.supplyOf(peg), c.runBegins(e)
		if use.Transfer > 0 {
			at = c.reaches(e, offset/needed)
		}
		switch way, ok := c.way(s, e); {
		case !s.exists || s.at >= Never || peg.Quantity == 0: // a fault of the peg or of its order, if any
		case !ok:
			c.failRow(e, "takes %q from %q, which has no route to %q; add one, or use another machine", use.Item, s.site, e.on.site.ID)
		case use.Transfer > 0 && s.flows:
			for _, b := range c.split(e, offset, peg.Quantity, needed, use.Transfer) {
				b.lag = way.Time
				l.batches[s.maker] = append(l.batches[s.maker], b)
			}
		case at < s.at+way.Time-slack:
			c.failRow(e, "needs %q at %s, but what it takes from %q is not there before %s; begin its run later",
				use.Item, c.at(nearSecond(at)), peg.From, c.at(s.at+way.Time))
		}
		offset += peg.Quantity
	}
}

// shortages checks that all that must be bought is listed.
func (c *checker) shortages(l *ledger) {
	missing := map[string]float64{}
	for _, pegs := range l.pegs {
		for _, peg := range pegs {
			if peg.From == FromShortage {
				missing[peg.Item] += peg.Quantity
			}
		}
	}
	listed := map[string]float64{}
	for _, s := range c.s.Shortages {
		listed[s.Item] += s.Quantity
	}
	for _, item := range slices.Sorted(maps.Keys(missing)) {
		if exceeds(missing[item], listed[item]) {
			c.fail("shortages", -1, "%v of %q must be bought, but %v are listed; correct that", tidy(missing[item]), item, listed[item])
		}
	}
}
