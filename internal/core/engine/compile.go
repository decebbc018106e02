package engine

import (
	"cmp"
	"fmt"
	"slices"

	"takt/twin/plant"
)

// Compile returns the work that is left for some resources.
func Compile(f *Resources, s Setting) *Problem {
	s.Objectives = Objectives(f.Plant, s.Objectives)
	if s.Weights == (Weights{}) {
		s.Weights.Add(s.Objectives[0], 1)
	}
	s.MovesFrom = max(s.MovesFrom, s.Now)
	c := compiler{
		Problem:    &Problem{Resources: f, Setting: s, orders: names{}},
		hasRules:   f.hasRules(),
		drafts:     make(map[string]*draft, len(f.Plant.Orders)),
		routings:   map[routingKey]routing{},
		machineHas: make([]Feature, len(f.Machines)),
		moldHas:    make([]Feature, len(f.MoldTypes)),
		exits:      map[string][][]Exit{},
	}
	total := 0
	drafts := make([]draft, len(f.Plant.Orders))
	for i := range drafts {
		o := &f.Plant.Orders[i]
		drafts[i] = draft{def: o, route: f.Index.Operations(o), units: o.Quantity, lastRow: None, first: None}
		c.drafts[o.ID] = &drafts[i]
		total += len(drafts[i].route)
	}
	for _, u := range f.Netting.Unscheduled {
		c.drafts[u.Order].reason = u.Reason
	}
	c.readPegs()
	c.readPast(drafts)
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
	c.anchorChains()
	c.detailed = slices.ContainsFunc(c.Ops, func(op Op) bool { return op.rules != nil })
	c.measurePast()
	return c.Problem
}

// compiler holds what is needed only while a problem is being made.
type compiler struct {
	*Problem
	hasRules      bool              // see [Resources.hasRules]
	drafts        map[string]*draft // by order
	routings      map[routingKey]routing
	exits         map[string][][]Exit // by customer
	machineHas    []Feature           // by machine, once asked for
	moldHas       []Feature           // by type of mold, likewise
	kept, scratch []Mode              // the memory of [compiler.keep] and of [compiler.offered]
	lastRow       []int32             // by machine: its last row in the past, or None
	setUpRows     []int32             // the rows of the past whose run is left to plan
}

// draft is an order on its way into a problem.
type draft struct {
	def   *plant.Order
	route []plant.Operation
	units float64 // to make
	pegs  []supplyPeg
	given float64 // of its units to the pegs that are read so far

	past    []progress // by operation; nil if the past holds nothing of it
	next    int        // its first operation that is left
	lastRow int32      // its last row in the past before that one is done, or None
	ready   Time       // when those rows have ended
	// baseline holds the baseline's row for each operation, or nil. It is nil if there is none at all.
	baseline []*plant.Row
	delivery *plant.Delivery // in the past, or else in the baseline
	hint     int             // the operation that the baseline is likely to list next
	shipped  bool            // delivery is in the past
	dispatch dispatch        // of an order that is served whole

	preparing, prepared bool
	routing                   // its reason says why the order cannot be placed
	done                Time  // of an order with no operations left
	first               int32 // of its operations in the problem, or None
}

func (d *draft) finished() bool { return d.next == len(d.route) }

// index returns the index of an operation, trying hint first, or None.
func (d *draft) index(id string, hint int) int {
	if hint < len(d.route) && d.route[hint].ID == id {
		return hint
	}
	return slices.IndexFunc(d.route, func(op plant.Operation) bool { return op.ID == id })
}

// isLeft reports whether a row is the part of one of the order's operations that is still to plan.
func (d *draft) isLeft(k int, row *plant.Row) bool {
	past := d.pastOf(max(k, 0))
	return k >= d.next && past.setUp == None && max(row.Part, 1) == max(past.part, 1)
}

// readBaseline notes where the baseline has each operation that is left, and each delivery that has not left.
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
		k := d.index(row.Operation, d.hint)
		d.hint = k + 1
		if !d.isLeft(k, row) {
			continue
		}
		if d.baseline == nil {
			d.baseline = make([]*plant.Row, len(d.route))
		}
		d.baseline[k] = row
		if !c.followsNext(row) {
			c.Movable++
		}
	}
	for i, delivery := range c.Baseline.Deliveries {
		if d := c.drafts[delivery.Order]; d != nil && !d.shipped {
			d.delivery = &c.Baseline.Deliveries[i]
		}
	}
}

// prepare finds an order's modes, or its end if it has no operations left, or why it cannot be placed.
func (c *compiler) prepare(d *draft) {
	if d.prepared || d.reason != "" {
		return
	}
	d.preparing, d.prepared = true, true
	defer func() { d.preparing = false }()
	for _, before := range append(c.predecessors(d), c.producers(d)...) {
		if before.preparing {
			d.reason = fmt.Sprintf("it waits for %s, which in turn waits for it", before.def.ID)
			return
		}
		if c.prepare(before); before.reason != "" {
			d.reason = waitsFor(d.def, before.def.ID)
			return
		}
	}
	if d.finished() {
		c.finish(d)
		d.done = max(d.done, c.suppliedAt(d))
	} else if d.reason = c.hopeless[d.def.ID]; d.reason == "" {
		d.routing = c.findRouting(d)
	}
}

func waitsFor(o *plant.Order, other string) string {
	if slices.Contains(o.After, other) {
		return fmt.Sprintf("it comes after %s, which is unscheduled", other)
	}
	return fmt.Sprintf("it needs what %s makes, which is unscheduled", other)
}

// predecessors returns the orders that must still be done before one starts.
func (c *compiler) predecessors(d *draft) (list []*draft) {
	for _, id := range d.def.After {
		if before := c.drafts[id]; before != nil && d.lastRow == None && !d.finished() {
			list = append(list, before)
		}
	}
	return list
}

// producers returns the orders whose operations are left to plan and supply what is left of one.
func (c *compiler) producers(d *draft) (list []*draft) {
	for _, peg := range d.pegs {
		if peg.index >= d.next && peg.pending() {
			list = append(list, peg.producer)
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
		Promised: plant.Never,
		toMake:   d.units,
	}
	if d.def.Promised != nil {
		o.Promised = *d.def.Promised
	}
	untouched := d.def.Progress == nil && d.next == 0 && !d.pastOf(0).reached // a setup ahead does not start an order
	if d.def.Due != nil {
		o.Due = *d.def.Due
		if within := cmp.Or(d.def.StartWithin, c.Plant.StartWithin); within != nil && untouched {
			o.opens = o.Due - *within
			o.Ready = max(o.Ready, o.opens)
		}
	}
	if d.lastRow != None {
		if o.From = c.machines.of(c.fixed.Operations[d.lastRow].Machine); !untouched {
			o.Ready = d.ready
		}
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
	d.first = o.First
	index := c.orders.intern(d.def.ID)
	for k := d.next; k < len(d.route); k++ {
		def, past := &d.route[k], d.pastOf(k)
		op := c.newOp(d.def, def, max(d.units-past.made, 0))
		op.Order, op.Modes, op.Family, op.part = index, d.modes[k-d.next], c.families.intern(def.Family), past.part
		op.nearLine = d.each[k-d.next]&Blocking != 0
		if d.each[k-d.next]&inDetail != 0 {
			op.detail()
		}
		if past.last != None && (k > d.next || def.Transfer > 0) {
			op.detail().partEnd = past.end
			c.Has |= Parts
		}
		if past.setUp != None {
			c.holdSetUp(&op, c.fixed.Operations[past.setUp])
		} else if pin := d.pin(k); pin != nil && pin.Start != nil {
			op.Pin = *pin.Start
			c.Has |= Pins
		}
		if d.baseline != nil && d.baseline[k] != nil && !c.followsNext(d.baseline[k]) {
			op.Home, op.Rank = c.machines.of(d.baseline[k].Machine), d.baseline[k].Start
		}
		c.Has |= Paces.when(op.rules != nil && op.rules.paces != nil)
		c.Ops = append(c.Ops, op)
	}
	o.End = int32(len(c.Ops))
	c.Has |= d.has | Promises.when(o.Promised < plant.Never)
	c.Orders = append(c.Orders, o)
}

// holdSetUp keeps a machine and a mold for the operation that is about to be added, whose setup has begun in a row.
func (c *compiler) holdSetUp(op *Op, row plant.Row) {
	index := int32(len(c.Ops))
	op.detail().setUp, c.setUp = &row, append(c.setUp, index)
	c.Has |= SetupAhead
	if m := op.Modes[0].Machine; !c.Machines[m].Unlimited {
		c.MachinesAt[m].holder = index
	}
	if mold := c.molds.of(row.Mold); mold != None {
		c.MoldsAt[mold].holder = index
	}
}

// measurePast takes the rows that are only set up out of the past, and finds the figures of the rest.
func (c *compiler) measurePast() {
	slices.Sort(c.setUpRows)
	for _, i := range slices.Backward(c.setUpRows) {
		row := &c.fixed.Operations[i]
		if d := c.drafts[row.Order]; d.first == None || d.index(row.Operation, 0) < d.next { // its run is not planned
			giveUp(row, c.Now)
		} else {
			c.fixed.Operations = slices.Delete(c.fixed.Operations, int(i), int(i)+1)
		}
	}
	c.Base, _ = c.Index.Measure(&c.fixed)
	for mold, state := range c.MoldsAt {
		if state.used {
			c.Base.Cost += c.costHome(int32(mold), state.Site)
			c.Base.Profit -= c.costHome(int32(mold), state.Site)
		}
	}
}

// giveUp makes a part with no units of a row that is set up, and whose order cannot be placed.
func giveUp(row *plant.Row, now Time) {
	row.Stopped, row.Part, row.Quantity, row.State = true, max(row.Part, 1), 0, plant.Running
	if row.End <= now {
		row.State = plant.Done
	}
}

// pin returns the pin of an operation, or nil.
func (d *draft) pin(k int) *plant.Pin {
	for i, pin := range d.def.Pins {
		if pin.Operation == d.route[k].ID {
			return &d.def.Pins[i]
		}
	}
	return nil
}
