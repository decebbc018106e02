package engine

import (
	"fmt"
	"slices"

	"takt/twin/plant"
)

// Compile returns the work that is left on a floor.
func Compile(f *Floor, s Setting) *Problem {
	s.Objectives = Objectives(f.Plant, s.Objectives)
	if s.Weights == (Weights{}) {
		s.Weights.Add(s.Objectives[0], 1)
	}
	s.MovesFrom = max(s.MovesFrom, s.Now)
	c := compiler{
		Problem:    &Problem{Floor: f, Setting: s, orders: names{}},
		drafts:     make(map[string]*draft, len(f.Plant.Orders)),
		routes:     map[routeKey]route{},
		machineHas: make([]Feature, len(f.Machines)),
		exits:      map[string][][]Exit{},
	}
	total := 0
	drafts := make([]draft, len(f.Plant.Orders))
	for i := range drafts {
		o := &f.Plant.Orders[i]
		drafts[i] = draft{def: o, steps: f.Index.Operations(o), lastRow: None, units: o.Quantity}
		c.drafts[o.ID] = &drafts[i]
		total += len(drafts[i].steps)
	}
	c.readPast()
	c.readBaseline()
	c.compileWarehouses()
	for i := range drafts {
		c.prepare(&drafts[i])
	}
	c.Ops = make([]Op, 0, total)
	for i := range drafts {
		c.add(&drafts[i])
	}
	c.link(drafts)
	c.Base, _ = f.Index.Measure(&c.fixed)
	return c.Problem
}

// compiler holds what is needed only while a problem is being made.
type compiler struct {
	*Problem
	drafts        map[string]*draft // by order
	routes        map[routeKey]route
	exits         map[string][][]Exit // by customer
	machineHas    []Feature           // by machine, once asked for
	kept, scratch []Mode              // the memory of [compiler.keep] and of [compiler.offered]
	lastRow       []int32             // by machine: its last row in the past, or None
}

// draft is an order on its way into a problem.
type draft struct {
	def   *plant.Order
	steps []plant.Operation

	next    int     // its first step that is left
	units   float64 // left of that step
	part    int     // of that step
	lastRow int32   // its last row in the past, or None
	ready   Time    // when all its rows in the past have ended
	// baseline holds the baseline's row for each step, or nil. It is nil if there is none at all.
	baseline []*plant.Row
	delivery *plant.Delivery // in the past, or else in the baseline
	hint     int             // the step that the baseline is likely to list next
	shipped  bool            // delivery is in the past

	prepared bool
	route         // its reason says why the order cannot be placed
	done     Time // of an order with no steps left
}

func (d *draft) finished() bool { return d.next == len(d.steps) }

// step returns the index of an operation, trying hint first, or None.
func (d *draft) step(id string, hint int) int {
	if hint < len(d.steps) && d.steps[hint].ID == id {
		return hint
	}
	return slices.IndexFunc(d.steps, func(op plant.Operation) bool { return op.ID == id })
}

// isLeft reports whether a row of one of the order's steps is work that is still to do: neither
// a step or a part that lies in the past, nor a later part of a step that has not begun.
func (d *draft) isLeft(step int, row *plant.Row) bool {
	if step == d.next {
		return max(row.Part, 1) == max(d.part, 1)
	}
	return step > d.next && row.Part <= 1
}

// readBaseline notes where the baseline has each step that is left, and each delivery that has not left.
func (c *compiler) readBaseline() {
	if c.Baseline == nil {
		return
	}
	for i := range c.Baseline.Operations {
		row := &c.Baseline.Operations[i]
		d := c.drafts[row.Order]
		if d == nil {
			continue
		}
		k := d.step(row.Operation, d.hint)
		d.hint = k + 1
		if !d.isLeft(k, row) {
			continue
		}
		if d.baseline == nil {
			d.baseline = make([]*plant.Row, len(d.steps))
		}
		d.baseline[k] = row
		c.Movable++
	}
	for i, delivery := range c.Baseline.Deliveries {
		if d := c.drafts[delivery.Order]; d != nil && !d.shipped {
			d.delivery = &c.Baseline.Deliveries[i]
		}
	}
}

// prepare finds an order's modes, or its end if it has no steps left, or why it cannot be placed.
func (c *compiler) prepare(d *draft) {
	if d.prepared {
		return
	}
	d.prepared = true
	if d.finished() {
		c.finish(d)
		return
	}
	for _, before := range c.awaited(d) {
		c.prepare(before)
		if before.reason != "" {
			d.reason = waitsFor(before.def.ID)
			return
		}
	}
	d.reason = c.hopeless[d.def.ID]
	if d.reason == "" {
		d.route = c.findRoute(d)
	}
}

func waitsFor(order string) string {
	return fmt.Sprintf("it comes after %s, which is unscheduled", order)
}

// awaited returns the orders that d must still wait for.
func (c *compiler) awaited(d *draft) (list []*draft) {
	for _, id := range d.def.After {
		if before := c.drafts[id]; before != nil && d.lastRow == None {
			list = append(list, before)
		}
	}
	return list
}

func (c *compiler) newOrder(d *draft) Order {
	o := Order{
		Def:      d.def,
		From:     None,
		Ready:    max(d.def.Release, d.ready),
		OneSite:  d.def.OneSite,
		Units:    d.def.Quantity,
		Due:      plant.Never,
		LateCost: d.def.LateCost * c.Units(1),
		Revenue:  d.def.Price * d.def.Quantity,
		Exits:    c.exitsOf(d.def),
	}
	if d.def.Due != nil {
		o.Due = *d.def.Due
	}
	if d.lastRow != None {
		o.From, o.Ready = c.machines.of(c.fixed.Operations[d.lastRow].Machine), d.ready
	}
	return o
}

// add puts an order into the problem, or lists it as unscheduled.
func (c *compiler) add(d *draft) {
	if d.reason != "" {
		c.fixed.Unscheduled = append(c.fixed.Unscheduled, plant.Unscheduled{Order: d.def.ID, Reason: d.reason})
	}
	if d.reason != "" || d.finished() {
		return
	}
	o := c.newOrder(d)
	o.First = int32(len(c.Ops))
	index := c.orders.intern(d.def.ID)
	for k := d.next; k < len(d.steps); k++ {
		def := &d.steps[k]
		op := Op{
			Order: index, Def: def, Options: def.Options, Modes: d.modes[k-d.next], Units: o.Units, Pin: None, Home: None,
			MoldType: c.moldTypes.of(def.Mold), Family: c.families.intern(def.Family),
		}
		if k == d.next {
			op.Units, op.part = d.units, d.part
		}
		if pin := d.pin(k); pin != nil && pin.Start != nil {
			op.Pin = *pin.Start
			c.Has |= Pins
		}
		if d.baseline != nil && d.baseline[k] != nil {
			op.Home, op.Rank = c.machines.of(d.baseline[k].Machine), d.baseline[k].Start
		}
		c.Ops = append(c.Ops, op)
	}
	o.End = int32(len(c.Ops))
	c.Has |= d.has
	c.Orders = append(c.Orders, o)
}

// pin returns the pin of a step, or nil.
func (d *draft) pin(step int) *plant.Pin {
	for i, pin := range d.def.Pins {
		if pin.Operation == d.steps[step].ID {
			return &d.def.Pins[i]
		}
	}
	return nil
}

// link ties orders to those that they come after, and machines to the orders that they ran last.
func (c *compiler) link(drafts []draft) {
	for i := range drafts {
		d := &drafts[i]
		index := c.orders.of(d.def.ID)
		if index == None {
			continue
		}
		o := &c.Orders[index]
		for _, before := range c.awaited(d) {
			if before.finished() {
				o.Ready = max(o.Ready, before.done)
			} else {
				o.After = append(o.After, c.orders.of(before.def.ID))
				c.Has |= After
			}
		}
		if o.From != None && c.lastRow[o.From] == d.lastRow && d.part == 0 {
			c.MachinesAt[o.From].Follower = o.First
		}
	}
}

// Screened returns the problem without the orders that do not fit even on an otherwise empty floor,
// so that a search does not try them again with every move.
func (p *Problem) Screened() *Problem {
	if p.Has&(Windows|Calendars|Warehouses|Workers) == 0 {
		return p
	}
	alone := *p // in which no order waits for another
	alone.Orders = slices.Clone(p.Orders)
	alone.MachinesAt = slices.Clone(p.MachinesAt)
	for i := range alone.Orders {
		alone.Orders[i].After = nil
	}
	for i := range alone.MachinesAt {
		if p.Machines[i].Blocking {
			alone.MachinesAt[i].Follower = None
		}
	}
	t, s := NewTimer(&alone), p.Setting
	s.hopeless = map[string]string{}
	for i := range p.Orders {
		if !t.PlaceOrder(int32(i), Open) {
			s.hopeless[p.Orders[i].Def.ID] = p.whyNot(t.stuck)
		}
		t.Undo(0)
	}
	if len(s.hopeless) == 0 {
		return p
	}
	return Compile(p.Floor, s)
}
