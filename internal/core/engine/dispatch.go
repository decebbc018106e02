package engine

import (
	"cmp"
	"math"
	"slices"
)

// dispatch is how an order that has nothing to make gets to its customer. It leaves whole, from the site of its largest supply.
// It waits there and not in a warehouse, so it takes up no room in one.
type dispatch struct {
	exits    [][]Exit // by site; nil if the order is not delivered
	anywhere []Exit   // for a supply that has no site
	largest  *supplyPeg
	earliest Time // at which it may leave its site
}

// newDispatch returns the ways of an order that is served whole. Goods that have left keep the way and the time that they had.
func (c *compiler) newDispatch(d *draft, o *Order) (way dispatch) {
	if o.Exits == nil {
		return way
	}
	way.earliest, way.exits = c.Now, slices.Clone(o.Exits)
	for i := range d.pegs {
		if peg := &d.pegs[i]; peg.index == len(d.route) && (way.largest == nil || peg.Quantity > way.largest.Quantity) {
			way.largest = peg
		}
	}
	cost := func(e Exit) float64 { return e.In.Cost + o.Units*e.In.CostPerUnit }
	way.anywhere = slices.Concat(o.Exits...)
	slices.SortStableFunc(way.anywhere, func(a, b Exit) int {
		return cmp.Or(cmp.Compare(a.Via, b.Via), cmp.Compare(a.In.Time, b.In.Time), cmp.Compare(cost(a), cost(b)))
	})
	way.anywhere = slices.CompactFunc(way.anywhere, func(a, b Exit) bool { return a.Via == b.Via })
	for site, exits := range way.exits {
		if c.Sites[site].ID == o.Def.Customer {
			way.exits[site] = nil
		} else if len(exits) == 0 {
			way.exits[site] = way.anywhere
		}
	}
	if way.largest.pending() {
		return way
	}
	if l, ok := c.linkOf(way.largest); ok && l.source.site != None {
		way.anywhere = way.exits[l.source.site]
	}
	way.exits = nil
	for i, e := range way.anywhere {
		if d.delivery != nil && e.Via == c.via(d.delivery) && d.delivery.Leave-e.lead() < c.Now {
			way.earliest, way.anywhere = d.delivery.Leave-e.lead(), way.anywhere[i:i+1]
			break
		}
	}
	return way
}

// lead returns the time from leaving the site to the Leave of a shipment.
func (e *Exit) lead() Time {
	if e.Via == Straight {
		return 0
	}
	return e.In.Time
}

// send returns the best shipment by one of some exits, of an order whose supplies are all at hand at a moment.
func (p *Problem) send(o *Order, way *dispatch, exits []Exit, ready Time) Shipment {
	best, least := Shipment{Via: None, Done: ready}, math.Inf(1)
	for i := range exits {
		if s := p.sendBy(o, &exits[i], max(ready, way.earliest)); p.worth(o, &s) < least {
			best, least = s, p.worth(o, &s)
		}
	}
	return best
}

func (p *Problem) sendBy(o *Order, e *Exit, leave Time) Shipment {
	s := Shipment{Via: e.Via, Leave: leave, Done: leave + e.In.Time, Cost: e.cost(o.Units)}
	if e.Via != Straight {
		s.Leave = max(s.Done, Time(p.DuePeriod(o))*p.Plant.Period)
		s.Done, s.Cost = s.Leave+e.Out.Time, s.Cost+2*o.Units*p.warehouses[e.Via].HandlingCost
	}
	return s
}

// finishServed delivers an order that is served whole, unless it waits for operations that are left to plan.
func (c *compiler) finishServed(d *draft) {
	o := c.newOrder(d)
	d.done, d.dispatch = max(d.def.Release, c.suppliedAt(d)), c.newDispatch(d, &o)
	if len(c.producers(d)) > 0 {
		return
	}
	if s := c.send(&o, &d.dispatch, d.dispatch.anywhere, d.done); s.Via != None {
		d.done, c.fixed.Deliveries = s.Done, append(c.fixed.Deliveries, c.delivery(&o, &s))
	}
}

// slowestDispatch bounds the arrival of a served order that waits for operations, whichever way it takes:
// it is done by a moment, or within a lag of their end.
func (c *compiler) slowestDispatch(d *draft) (done, lag Time) {
	o, done := c.newOrder(d), d.done
	for _, e := range slices.Concat(d.dispatch.anywhere, slices.Concat(d.dispatch.exits...)) {
		done, lag = max(done, c.sendBy(&o, &e, max(d.done, d.dispatch.earliest)).Done), max(lag, e.In.Time+e.Out.Time)
	}
	return done, lag
}
