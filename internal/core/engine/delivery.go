package engine

import (
	"math"
	"slices"

	"takt/twin/plant"
)

// Straight is the Via of a delivery that passes no warehouse.
const Straight = -2

// Exit is one way from a site to a customer.
type Exit struct {
	Via int32 // a warehouse, or Straight
	// In leads to the warehouse, or straight to the customer. Out leads on from the warehouse.
	In, Out Leg
}

func (e *Exit) cost(units float64) float64 {
	return e.In.Cost + e.Out.Cost + units*(e.In.CostPerUnit+e.Out.CostPerUnit)
}

// Shipment is how and when an order gets to its customer.
type Shipment struct {
	Via        int32 // a warehouse, Straight, or None for an order that is not delivered
	Came, Left int32 // the periods in which it enters and leaves the warehouse
	Leave      Time
	Done       Time
	Cost       float64
}

// warehouse holds the units that are handled and stored in each period. It counts only against limits that exist.
type warehouse struct {
	*plant.Warehouse
	handled, stored capacity
}

func newWarehouse(def *plant.Warehouse) warehouse {
	limited := func(limit *float64) capacity {
		if limit == nil {
			return constantCapacity(math.Inf(1))
		}
		return constantCapacity(*limit)
	}
	return warehouse{def, limited(def.HandlingCapacity), limited(def.StorageCapacity)}
}

// handles reports whether there is room to handle so many more units in a period.
func (w *warehouse) handles(period int32, units float64) bool {
	return w.HandlingCapacity == nil || w.handled.levels[w.handled.at(Time(period))].admits(units)
}

// book enters a shipment, or with negative units takes it out again.
func (w *warehouse) book(s *Shipment, units float64) {
	came, left, amount := Time(s.Came), Time(s.Left), exact(units)
	if w.HandlingCapacity != nil && came == left {
		w.handled.book(came, came+1, 2*amount)
	} else if w.HandlingCapacity != nil {
		w.handled.book(came, came+1, amount)
		w.handled.book(left, left+1, amount)
	}
	if w.StorageCapacity != nil {
		w.stored.book(came, left, amount)
	}
}

// Period returns the warehouse period of a moment.
func (p *Problem) Period(t Time) int32 { return int32(min(t/max(p.Plant.Period, 1), math.MaxInt32/2)) }

// DuePeriod returns the first period in which an order may leave a warehouse.
func (p *Problem) DuePeriod(o *Order) int32 {
	if o.Due == plant.Never {
		return 0
	}
	return p.Period(o.Due)
}

// ship finds the best delivery of an order whose last operation ends on a machine at end.
// It takes the chosen way if that has room, and otherwise any.
func (p *Problem) ship(warehouses []warehouse, o *Order, machine int32, end Time, c *Choice, best *Shipment) bool {
	if o.Exits == nil || machine == None {
		*best = Shipment{Via: None, Done: end}
		return true
	}
	exits, least := o.Exits[p.Machines[machine].Site], math.Inf(1)
	for i := 0; c.Via != Any && i < len(exits); i++ {
		if exits[i].Via == c.Via && p.take(warehouses, o, &exits[i], end, c.Stay, best) {
			return true
		}
	}
	for i := range exits {
		var s Shipment
		if p.take(warehouses, o, &exits[i], end, 0, &s) {
			if value := p.worth(o, &s); value < least {
				*best, least = s, value
			}
		}
	}
	return !math.IsInf(least, 1)
}

// worth returns what a shipment adds to the value. Lower is better.
func (p *Problem) worth(o *Order, s *Shipment) float64 {
	w := &p.Weights
	return (w.Makespan+slight)*p.Units(s.Done) + (w.OnCost()+slight)*s.Cost + w.OnTardiness()*o.lateCost(s.Done)
}

// slight is the weight of a figure that only breaks ties.
const slight = 1e-7

func (o *Order) lateCost(done Time) float64 { return o.LateCost * float64(max(done-o.Due, 0)) }

// take times a delivery by one exit, and reports whether there is room.
func (p *Problem) take(warehouses []warehouse, o *Order, e *Exit, end Time, stay int32, s *Shipment) bool {
	*s = Shipment{Via: e.Via, Leave: end, Done: end + e.In.Time, Cost: e.cost(o.Units)}
	if e.Via == Straight {
		return true
	}
	w := &warehouses[e.Via]
	s.Leave = max(s.Done, p.Now)
	s.Came, s.Left = p.Period(s.Done), max(p.Period(s.Leave), p.DuePeriod(o), stay)
	if s.Left > s.Came || !w.handles(s.Came, 2*o.Units) {
		if !w.handles(s.Came, o.Units) {
			return false
		}
		for s.Left = max(s.Left, s.Came+1); !w.handles(s.Left, o.Units); {
			s.Left++
		}
	}
	if w.StorageCapacity != nil && s.Came < s.Left && !w.stored.admits(Time(s.Came), Time(s.Left), o.Units) {
		return false
	}
	s.Leave = max(s.Leave, Time(s.Left)*p.Plant.Period)
	s.Done = s.Leave + e.Out.Time
	s.Cost += o.Units * (2*w.HandlingCost + float64(s.Left-s.Came)*w.StorageCost)
	return true
}

// toWarehouse returns the time from an order's last machine to a warehouse: to the chosen one if a route leads there,
// and else to the nearest. It is Never if there is none.
func (p *Problem) toWarehouse(o *Order, machine, via int32) Time {
	lead := plant.Never
	for _, e := range o.Exits[p.Machines[machine].Site] {
		if e.Via == via && via != Straight {
			return e.In.Time
		}
		if e.Via != Straight {
			lead = min(lead, e.In.Time)
		}
	}
	return lead
}

func (p *Problem) delivery(o *Order, s *Shipment) plant.Delivery {
	d := plant.Delivery{Order: o.Def.ID, Leave: s.Leave, Arrive: s.Done}
	if s.Via != Straight {
		d.Via = p.warehouses[s.Via].ID
	}
	return d
}

// via returns the index of a delivery's warehouse, Straight, or Any if the plant no longer has it.
func (p *Problem) via(d *plant.Delivery) int32 {
	if d.Via == "" {
		return Straight
	}
	return int32(slices.IndexFunc(p.warehouses, func(w warehouse) bool { return w.ID == d.Via }))
}

// repeat sets a choice to the way of a delivery. Goods that were to wait for room in a later
// period keep that period, so that they take no room that was planned for others.
func (p *Problem) repeat(d *plant.Delivery, o *Order, c *Choice) {
	c.Via = p.via(d)
	if c.Via < 0 || p.warehouses[c.Via].HandlingCapacity == nil {
		return
	}
	if left := p.Period(d.Leave); left > p.DuePeriod(o) && d.Leave == Time(left)*p.Plant.Period {
		c.Stay = left
	}
}

// exitsOf returns [Order.Exits]. Orders of one customer share them.
func (c *compiler) exitsOf(o *plant.Order) [][]Exit {
	if !c.Index.Delivered(o) {
		return nil
	}
	exits := c.exits[o.Customer]
	if exits != nil {
		return exits
	}
	leg := func(r *plant.Route) Leg { return Leg{r.Time, r.Cost, r.CostPerUnit} }
	exits = make([][]Exit, len(c.Sites))
	for i, site := range c.Sites {
		if r := c.Index.Route(site.ID, o.Customer); r != nil {
			exits[i] = append(exits[i], Exit{Via: Straight, In: leg(r)})
		}
		for k, w := range c.warehouses {
			if in, out := c.Index.Route(site.ID, w.ID), c.Index.Route(w.ID, o.Customer); in != nil && out != nil {
				exits[i] = append(exits[i], Exit{Via: int32(k), In: leg(in), Out: leg(out)})
			}
		}
	}
	c.exits[o.Customer] = exits
	return exits
}

// compileWarehouses enters the deliveries of the past.
func (c *compiler) compileWarehouses() {
	for i := range c.Plant.Warehouses {
		c.warehouses = append(c.warehouses, newWarehouse(&c.Plant.Warehouses[i]))
	}
	for i := range c.fixed.Deliveries {
		delivery := &c.fixed.Deliveries[i]
		d, via := c.drafts[delivery.Order], c.via(delivery)
		if d == nil || d.lastRow == None || via < 0 {
			continue
		}
		row := &c.fixed.Operations[d.lastRow]
		came := row.End
		if _, site := c.Index.Machine(row.Machine); site != nil {
			if in := c.Index.Route(site.ID, delivery.Via); in != nil {
				came += in.Time
			}
		}
		c.warehouses[via].book(&Shipment{Came: c.Period(came), Left: c.Period(delivery.Leave)}, d.def.Quantity)
	}
}

// finish delivers an order whose operations have all started.
func (c *compiler) finish(d *draft) {
	if d.past == nil {
		c.finishServed(d)
		return
	}
	if d.shipped {
		d.done = d.delivery.Arrive
		return
	}
	o, way := c.newOrder(d), Open
	if d.delivery != nil {
		c.repeat(d.delivery, &o, &way)
	}
	if d.lastRow != None { // it leaves from there, even if readings have an earlier operation end later
		o.Ready = c.fixed.Operations[d.lastRow].End
	}
	if o.Exits != nil && o.From == None {
		c.finishElsewhere(d, o.Ready)
		return
	}
	var s Shipment
	if !c.ship(c.warehouses, &o, o.From, o.Ready, &way, &s) {
		d.reason = "no route to its customer has room for it"
		return
	}
	d.done = s.Done
	if s.Via >= 0 {
		c.warehouses[s.Via].book(&s, o.Units)
	}
	if s.Via != None {
		c.fixed.Deliveries = append(c.fixed.Deliveries, c.delivery(&o, &s))
	}
}

// finishElsewhere keeps the planned delivery of an order whose last machine the plant no longer has, as late as it must be.
func (c *compiler) finishElsewhere(d *draft, end Time) {
	if d.delivery == nil {
		d.reason = "the plant no longer has the machine that it ended on, so no route leads to its customer"
		return
	}
	delivery := *d.delivery
	delivery.Leave = end
	if delivery.Via != "" {
		delivery.Leave = max(d.delivery.Leave, end, c.Now)
	}
	delivery.Arrive += delivery.Leave - d.delivery.Leave
	if delivery.Via != "" { // the way on is the plant's, and the order's customer may have changed
		out := c.Index.Route(delivery.Via, d.def.Customer)
		if out == nil || c.via(&delivery) < 0 {
			d.reason = "the plant no longer has the machine that it ended on, nor a route from its warehouse to its customer"
			return
		}
		delivery.Arrive = delivery.Leave + out.Time
	}
	d.done = delivery.Arrive
	c.fixed.Deliveries = append(c.fixed.Deliveries, delivery)
	if via := c.via(&delivery); via >= 0 {
		c.warehouses[via].book(&Shipment{Came: c.Period(end), Left: c.Period(delivery.Leave)}, d.def.Quantity)
	}
}
