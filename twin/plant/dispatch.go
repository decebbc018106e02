package plant

import (
	"cmp"
	"slices"
)

// This file holds the way to the customer of an order that has nothing to make.

// suppliedAt returns when all that serves an order is at hand, or Never.
func (r *resolved) suppliedAt(c *chain) (at Time) {
	for _, peg := range c.served {
		at = max(at, r.supplyOf(peg).at)
	}
	return at
}

// origins returns the sites from which an order that needs no work may be delivered. That is the site of its largest supply,
// or else all that have a way to the customer. There is none for an order that is not delivered.
func (r *resolved) origins(c *chain) (sites []string) {
	if len(c.served) == 0 || !r.Delivered(c.Order) {
		return nil
	}
	own := r.supplyOf(slices.MaxFunc(c.served, func(a, b *Peg) int { return cmp.Compare(a.Quantity, b.Quantity) })).site
	if own == c.Customer {
		return nil
	}
	for i := range r.Plant.Sites {
		site := r.Plant.Sites[i].ID
		leadsOn := func(w Warehouse) bool { return r.Route(site, w.ID) != nil && r.Route(w.ID, c.Customer) != nil }
		if r.Route(site, c.Customer) == nil && !slices.ContainsFunc(r.Plant.Warehouses, leadsOn) {
			continue
		}
		if site == own {
			return []string{own}
		}
		sites = append(sites, site)
	}
	return sites
}

// dispatch returns the way of an order that needs no work and has a delivery, from the nearest of its origins.
// The goods pass a warehouse without a stay.
func (r *resolved) dispatch(c *chain) (t trip) {
	stop := cmp.Or(c.delivery.Via, c.Customer)
	if c.delivery.Via != "" {
		t.warehouse, t.second = r.warehouses[stop], r.Route(stop, c.Customer)
	}
	cost := func(route *Route) float64 { return trip{first: route}.cost(c.Quantity) }
	for _, site := range r.origins(c) {
		route := r.Route(site, stop)
		if route != nil && (t.first == nil || cmp.Or(cmp.Compare(route.Time, t.first.Time), cmp.Compare(cost(route), cost(t.first))) < 0) {
			t.first = route
		}
	}
	return t
}

// dispatched checks the delivery of an order that needs no work.
func (c *checker) dispatched(ch *chain) {
	d, origins := ch.delivery, c.origins(ch)
	if d == nil || len(origins) == 0 {
		if len(origins) > 0 {
			c.fail("deliveries", -1, noDelivery, ch.ID, ch.Customer)
		} else if d != nil {
			c.failDelivery(d, "has no way to a customer; remove its delivery")
		}
		return
	}
	t := c.dispatch(ch)
	if t.first == nil || d.Via != "" && (t.warehouse == nil || t.second == nil) {
		c.failDelivery(d, "has no such way from %q to %q; deliver it another way", origins[0], ch.Customer)
		return
	}
	earliest, arrive := max(ch.Release, c.suppliedAt(ch)), d.Leave+t.first.Time
	if d.Via != "" {
		if earliest, arrive = earliest+t.first.Time, d.Leave+t.second.Time; ch.Due != nil {
			earliest = max(earliest, Time(c.period(*ch.Due))*c.Plant.Period)
		}
	}
	if d.Leave < earliest-slack && earliest < Never {
		c.failDelivery(d, "leaves at %s, but cannot before %s; let it leave later", c.at(d.Leave), c.at(earliest))
	} else if differ(d.Arrive, arrive) {
		c.failDelivery(d, wrongArrival, c.at(arrive), c.at(d.Arrive))
	}
}
