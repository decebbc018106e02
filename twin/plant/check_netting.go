package plant

import "slices"

// addedOrders checks that each added order that has not started is a whole lot of a product.
func (c *checker) addedOrders() {
	for i, a := range c.s.Added {
		switch ch, product := c.chain(a.Order), c.Product(a.Product); {
		case ch.started():
		case product == nil:
			c.fail("added", i, "the plant has no product %q; remove the order", a.Product)
		case !ch.ToStock || ch.Product != a.Product || ch.Quantity != a.Quantity:
			c.fail("added", i, "the id %q is repeated; give each order its own", a.Order)
		case product.Lot.Max > 0 && exceeds(a.Quantity, product.Lot.Max):
			c.fail("added", i, "%q makes %v, but a lot of %q is %v at most; add another order", a.Order, a.Quantity, a.Product, product.Lot.Max)
		case !(a.Quantity > 0) || exceeds(product.Lot.roundUp(a.Quantity), a.Quantity):
			c.fail("added", i, "%q makes %v, which is no whole lot of %q; make %v", a.Order, a.Quantity, a.Product, product.Lot.roundUp(a.Quantity))
		}
	}
}

// netting checks the choices of a first plan that places every order: stock goes to the orders that are due first, none of it is
// left while its item is made for a demand, and each added order serves one. Later plans keep earlier choices, and so may differ.
func (c *checker) netting(l *ledger) {
	supplies, lastServed := map[string]bool{}, map[string]*chain{} // by item: the order that is due last and takes stock
	isPlain := func(ch *chain) bool {                              // no other order can bring its turn forward
		return ch != nil && !ch.ToStock && !slices.ContainsFunc(ch.routing, func(op Operation) bool { return len(op.AlsoMakes) > 0 })
	}
	for _, peg := range c.s.Pegs {
		supplies[peg.From] = true
		if ch, last := c.chain(peg.Order), lastServed[peg.Item]; peg.From == FromStock && peg.Site == "" && isPlain(ch) {
			if last == nil || ch.dueOrNever() > last.dueOrNever() {
				lastServed[peg.Item] = ch
			}
		}
	}
	for i, a := range c.s.Added {
		if !supplies[a.Order] {
			c.fail("added", i, "nothing is pegged from %q; remove the order", a.Order)
		}
	}
	wants := func(ch *chain, item string, anySite bool) {
		for _, stock := range c.Items(item) {
			left, later := stock.Stock-l.taken[Peg{Item: item, From: FromStock, Site: stock.Site}], lastServed[item]
			if stock.Site != "" && !anySite {
				continue
			}
			if exceeds(left, 0) {
				c.fail("pegs", -1, "%q leaves %v of %q in stock, and takes another supply or makes it; serve it from stock first",
					ch.ID, tidy(left), item)
			} else if stock.Site == "" && isPlain(ch) && later != nil && later.dueOrNever() > ch.dueOrNever() {
				c.fail("pegs", -1, "%q gets stock of %q that %q lacks, which is due earlier; serve that one first", later.ID, item, ch.ID)
			}
		}
	}
	notStock := func(peg *Peg) bool { return peg.From != FromStock && peg.Quantity > 0 }
	for i := range c.chains {
		ch := &c.chains[i]
		if !ch.ToStock && !ch.started() && len(ch.Pins) == 0 && (ch.toMake > 0 || slices.ContainsFunc(ch.served, notStock)) {
			wants(ch, ch.Product, true)
		}
		for _, op := range ch.routing {
			for _, use := range op.Uses {
				if slices.ContainsFunc(l.pegs[demand{ch.ID, op.ID, use.Item}], notStock) {
					wants(ch, use.Item, len(c.Plant.Sites) == 1)
				}
			}
		}
	}
}

func (o *Order) dueOrNever() Time {
	if o.Due == nil {
		return Never
	}
	return *o.Due
}
