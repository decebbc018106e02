package plant

import (
	"cmp"
	"slices"
)

// deliveryList checks that each delivery belongs to one order that is planned, or else has left.
func (c *checker) deliveryList() {
	for i := range c.s.Deliveries {
		d := &c.s.Deliveries[i]
		switch k, ok := c.orders[d.Order]; {
		case ok && c.chains[k].delivery != d:
			c.fail("deliveries", i, "the delivery of %q is repeated; keep one", d.Order)
		case (!ok || c.chains[k].unscheduled) && d.Leave >= c.s.Now && !c.hasFacts():
			c.fail("deliveries", i, "%q is no order that is planned; remove its delivery", d.Order)
		}
	}
}

const (
	noDelivery   = "%q has no delivery to %q; add one"
	wrongArrival = "arrives at %s, not at %s; correct its arrival"
)

func (c *checker) failDelivery(d *Delivery, format string, args ...any) {
	if !c.faults.full() {
		c.fail("deliveries", slices.Index(c.s.Deliveries, *d), "%q "+format, append([]any{d.Order}, args...)...)
	}
}

// leftSite reports whether the goods of an order's last row are on their way, so that their first leg is fact.
func (c *checker) leftSite(last *entry) bool { return last.settled && last.End < c.s.Now }

// delivery checks the way of an order from its last row to its customer.
func (c *checker) delivery(ch *chain, last *entry) {
	d := ch.delivery
	if d == nil {
		c.fail("deliveries", -1, noDelivery, ch.ID, ch.Customer)
		return
	}
	t, gone := c.trip(ch), c.leftSite(last)
	arrive := t.reached
	if t.second != nil {
		arrive = d.Leave + t.second.Time
	}
	switch {
	case gone && (d.Via == "" || d.Leave < c.s.Now): // all of it is fact
	case d.Via != "" && t.warehouse == nil:
		c.failDelivery(d, "goes through %q, which is no warehouse; use one of the plant's", d.Via)
	case t.first == nil && !gone && last.on.site != nil:
		c.failDelivery(d, "has no route from %q to %q; deliver it another way", last.on.site.ID, cmp.Or(d.Via, ch.Customer))
	case d.Via != "" && t.second == nil:
		c.failDelivery(d, "has no route from %q to %q; deliver it another way", d.Via, ch.Customer)
	case d.Via != "" && d.Leave < t.reached-slack:
		c.failDelivery(d, "leaves %q at %s, before it gets there at %s; let it leave later", d.Via, c.at(d.Leave), c.at(t.reached))
	case d.Via != "" && ch.Due != nil && t.left < c.period(*ch.Due):
		c.failDelivery(d, "leaves %q at %s, before the period of its due date begins at %s; let it leave later",
			d.Via, c.at(d.Leave), c.at(Time(c.period(*ch.Due))*c.Plant.Period))
	case differ(d.Arrive, arrive) && (t.first != nil || d.Via != ""):
		c.failDelivery(d, wrongArrival, c.at(arrive), c.at(d.Arrive))
	}
}

// load is a change, from one period on, in the units that count against a capacity.
type load struct {
	period  int64
	units   float64
	planned int // the change in the number of orders among them that are not yet fact
}

// capacities checks each warehouse in each period. An excess made of facts alone is no fault.
func (c *checker) capacities() {
	handled, stored := map[*Warehouse][]load{}, map[*Warehouse][]load{}
	add := func(loads []load, from, to int64, units float64, settled bool) []load {
		planned := 1
		if settled {
			planned = 0
		}
		return append(loads, load{from, units, planned}, load{to, -units, -planned})
	}
	for i := range c.chains {
		ch := &c.chains[i]
		if ch.delivery == nil || ch.delivery.Via == "" || ch.unscheduled || ch.last() == nil || !c.Delivered(ch.Order) {
			continue
		}
		t, gone := c.trip(ch), c.leftSite(ch.last())
		// Goods from a machine that the plant no longer has keep the way that they were given.
		if w := t.warehouse; w != nil && ch.last().on.site != nil {
			// Goods that are on their way, and too many for any one period, must still come out: their leaving counts as fact.
			oversized := w.HandlingCapacity != nil && ch.Quantity > *w.HandlingCapacity
			out := gone && (ch.delivery.Leave < c.s.Now || oversized)
			handled[w] = add(handled[w], t.came, t.came+1, ch.Quantity, gone)
			handled[w] = add(handled[w], t.left, t.left+1, ch.Quantity, out)
			stored[w] = add(stored[w], t.came, t.left, ch.Quantity, gone)
		}
	}
	for i := range c.Plant.Warehouses {
		w := &c.Plant.Warehouses[i]
		c.capacity(w, "handling_capacity", w.HandlingCapacity, handled[w])
		c.capacity(w, "storage_capacity", w.StorageCapacity, stored[w])
	}
}

func (c *checker) capacity(w *Warehouse, name string, limit *float64, loads []load) {
	if limit == nil {
		return
	}
	slices.SortStableFunc(loads, func(a, b load) int { return cmp.Compare(a.period, b.period) })
	units, planned := 0.0, 0
	for i, l := range loads {
		units, planned = units+l.units, planned+l.planned
		if last := i+1 == len(loads) || loads[i+1].period > l.period; last && planned > 0 && units > *limit+1e-6 {
			c.fail("deliveries", -1, "%q has %v units against its %s of %v in period %d; deliver some another way or at another time",
				w.ID, tidy(units), name, *limit, l.period)
		}
	}
}
