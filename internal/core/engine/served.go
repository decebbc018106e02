package engine

import (
	"slices"

	"takt/twin/plant"
)

// Served is an order that has nothing left to make, and is done when other orders have made its units.
type Served struct {
	Order
	// From are the operations that it waits for.
	From []int32

	dispatch
	origin int32 // the one of From at whose site it leaves, or None
}

// suppliedAt returns when the supplies of an order that are not left to plan are at hand.
func (c *compiler) suppliedAt(d *draft) (at Time) {
	for _, peg := range d.pegs {
		if peg.index == len(d.route) && !peg.pending() {
			if l, ok := c.linkOf(&peg); ok {
				at = max(at, l.source.end)
			}
		}
	}
	return at
}

// linkServed lists a finished order as served if it still waits for operations.
func (c *compiler) linkServed(d *draft) {
	if d.reason != "" || len(c.producers(d)) == 0 {
		return
	}
	s := Served{Order: c.newOrder(d), dispatch: d.dispatch, origin: None}
	s.Ready = d.done
	for _, peg := range d.pegs {
		if peg.index != len(d.route) || !peg.pending() {
			continue
		}
		if l, _ := c.linkOf(&peg); !slices.Contains(s.From, l.From) {
			s.From = append(s.From, l.From)
			rules := c.Ops[l.From].detail()
			rules.serves = append(rules.serves, int32(len(c.Served)))
		}
	}
	if s.exits != nil {
		l, _ := c.linkOf(s.largest)
		s.origin = l.From
	}
	c.Served = append(c.Served, s)
	c.Has |= Materials | Promises.when(s.Promised < plant.Never)
}

// serve adds to the totals the orders that are done now that an operation is placed.
func (t *Timer) serve(rules *rules, sum *Totals) {
	if t.p.Served == nil { // the problem is being screened
		return
	}
	for _, i := range rules.serves {
		if shipment, ok := t.ServedShipment(int(i)); ok {
			sum.complete(&t.p.Served[i].Order, shipment.Done)
			sum.Cost += shipment.Cost
		}
	}
}

// ServedShipment returns the shipment of one of the problem's Served, once all that it waits for is placed.
func (t *Timer) ServedShipment(i int) (shipment Shipment, ok bool) {
	s := &t.p.Served[i]
	ready, exits := s.Ready, s.anywhere
	for _, op := range s.From {
		if !t.Placed(op) {
			return shipment, false
		}
		ready = max(ready, t.slots[op].End)
	}
	if s.origin != None {
		exits = s.exits[t.p.Machines[t.slots[s.origin].Machine].Site]
	}
	return t.p.send(&s.Order, &s.dispatch, exits, ready), true
}

// droppedProducer returns an order that found no place and that a served order waits for, or None.
func (t *Timer) droppedProducer(s *Served) int32 {
	for _, op := range s.From {
		if order := t.p.Ops[op].Order; t.dropped[order] {
			return order
		}
	}
	return None
}

// shortages returns the netting's shortages with the moments at which a schedule needs them.
func (p *Problem) shortages(s *plant.Schedule) []plant.Shortage {
	shortages := slices.Clone(p.Netting.Shortages)
	if len(shortages) == 0 {
		return nil
	}
	takes := map[[2]string][]*plant.Shortage{} // by order and operation
	for i := range shortages {
		shortages[i].Needed = plant.Never
	}
	for _, peg := range p.Netting.Pegs {
		if peg.From != plant.FromShortage {
			continue
		}
		if i := slices.IndexFunc(shortages, func(s plant.Shortage) bool { return s.Item == peg.Item }); i >= 0 {
			key := [2]string{peg.Order, peg.Operation}
			takes[key] = append(takes[key], &shortages[i])
		}
	}
	for i := range s.Operations {
		row := &s.Operations[i]
		for _, shortage := range takes[[2]string{row.Order, row.Operation}] {
			shortage.Needed = min(shortage.Needed, p.Clock(row).RunBegins())
		}
	}
	for i := range shortages {
		if shortages[i].Needed == plant.Never { // no run takes it
			shortages[i].Needed = shortages[i].Arrives
		}
	}
	return shortages
}
