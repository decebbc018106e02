package bound

import (
	"math"
	"slices"

	"takt/internal/core/engine"
	"takt/twin/plant"
)

// chains holds what each order needs even in an empty plant.
type chains struct {
	*engine.Problem
	ops    []operation
	orders []order
	free   []engine.Time // by machine: its earliest start
}

// operation holds the least time before, in and after an operation. Head is a moment.
type operation struct {
	*kind
	head, length, attended, tail engine.Time
}

// order holds the earliest end of an order, and the least cost of its delivery.
type order struct {
	timed        bool
	done         engine.Time
	deliveryCost float64
}

// kind is what operations share if they, and those before them, have the same modes.
// Working it out once keeps the bound near linear in a plant with large groups of machines.
type kind struct {
	modes []engine.Mode
	ways  []way
	sites []int32
	free  engine.Time // of its first machine
	hop   engine.Time // the least transport from the operation before
}

// way is an option at its best over the machines that have it.
type way struct {
	engine.Mode
	setupSpeed, runSpeed plant.Work
	saved                bool           // its setup may be saved
	operator             plant.Operator // the one that attends least
}

func newChains(p *engine.Problem) *chains {
	c := &chains{Problem: p, ops: make([]operation, len(p.Ops)), orders: make([]order, len(p.Orders))}
	for i := range p.Machines {
		c.free = append(c.free, firstStart(&p.Machines[i], p.MachinesAt[i].Free))
	}
	type key struct {
		modes, before *engine.Mode
		from          int32
		saves         bool
	}
	kinds := map[key]*kind{}
	for i := range p.Ops {
		op, o := &p.Ops[i], &p.Orders[p.Ops[i].Order]
		k, before := key{&op.Modes[0], nil, o.From, op.MoldType != engine.None || op.Family != engine.None}, []engine.Mode(nil)
		if int32(i) > o.First {
			before = p.Ops[i-1].Modes
			k.before, k.from = &before[0], engine.None
		} else if o.From != engine.None {
			before = []engine.Mode{{Machine: o.From}}
		}
		if kinds[k] == nil {
			kinds[k] = c.newKind(op, before)
		}
		c.ops[i] = operation{kind: kinds[k], length: plant.Never, attended: plant.Never}
		for _, way := range c.ops[i].ways {
			length, attended := way.times(op)
			c.ops[i].length = min(c.ops[i].length, length)
			c.ops[i].attended = min(c.ops[i].attended, attended)
		}
	}
	for i := range p.Orders {
		c.time(int32(i))
	}
	return c
}

// firstStart returns the first moment, from one on, at which a machine is up and within a window.
func firstStart(m *engine.Machine, from engine.Time) engine.Time {
	if i := slices.IndexFunc(m.Windows, func(w plant.Span) bool { return w.To >= from }); i >= 0 {
		from = max(from, m.Windows[i].From)
	}
	for _, down := range m.Downtimes() {
		if down.From <= from {
			from = max(from, down.To)
		}
	}
	return min(from, plant.MaxTime)
}

// maxHops is the most pairs of machines that are searched for the shortest transport.
const maxHops = 100

func (c *chains) newKind(op *engine.Op, before []engine.Mode) *kind {
	k := &kind{modes: op.Modes, free: plant.Never}
	for _, mode := range op.Modes {
		site := c.Machines[mode.Machine].Site
		if len(k.sites) == 0 || k.sites[len(k.sites)-1] != site {
			k.sites = append(k.sites, site)
		}
		k.free = min(k.free, c.free[mode.Machine])
		w := c.newWay(op, mode, (&engine.Op{Modes: before}).ModeOn(mode.Machine) != engine.Any)
		if last := len(k.ways) - 1; last >= 0 && k.ways[last].Option == w.Option {
			k.ways[last].merge(w)
		} else {
			k.ways = append(k.ways, w)
		}
	}
	if c.Has&engine.Transport != 0 && len(before) > 0 && len(before)*len(op.Modes) <= maxHops {
		k.hop = plant.MaxTime
		for _, from := range before {
			for _, to := range op.Modes {
				if leg := c.Hop(false, from.Machine, to.Machine); leg != nil {
					k.hop = min(k.hop, leg.Time)
				}
			}
		}
	}
	return k
}

// newWay returns a mode at its best. Follows says that the operation before may have run on the same machine.
func (c *chains) newWay(op *engine.Op, mode engine.Mode, follows bool) way {
	m := &c.Machines[mode.Machine]
	w := way{Mode: mode, setupSpeed: 1, runSpeed: 1, operator: m.Operator}
	if len(m.Crew) > 0 {
		w.setupSpeed = plant.Work(m.Crew[0].Efficiency)
		if m.Operator == plant.OperatorFull {
			w.runSpeed = w.setupSpeed
		}
	}
	w.saved = !m.Unlimited && (follows || op.MoldType != engine.None || op.Family != engine.None)
	return w
}

// merge takes the better of the two in every respect.
func (w *way) merge(other way) {
	w.setupSpeed = max(w.setupSpeed, other.setupSpeed)
	w.runSpeed = max(w.runSpeed, other.runSpeed)
	w.saved = w.saved || other.saved
	if w.operator == plant.OperatorFull || other.operator == plant.OperatorNone {
		w.operator = other.operator
	}
}

// times returns the least length of an operation, and the least time for which it takes a worker.
func (w *way) times(op *engine.Op) (length, attended engine.Time) {
	var setup engine.Time
	if !w.saved {
		setup = engine.Rounded(op.Option(&w.Mode).Setup / w.setupSpeed)
	}
	length = setup + engine.Rounded(w.RunWork(op)/w.runSpeed)
	switch w.operator {
	case plant.OperatorFull:
		return length, length
	case plant.OperatorSetup:
		return length, setup
	}
	return length, 0
}

// time finds the heads and tails of an order, after those of the orders that it waits for.
func (c *chains) time(index int32) {
	o, result := &c.Orders[index], &c.orders[index]
	if result.timed {
		return
	}
	at := o.Ready
	for _, before := range o.After {
		c.time(before)
		at = max(at, c.orders[before].done)
	}
	end := c.quickest(o, at)
	for i := o.First; i < o.End; i++ {
		op := &c.ops[i]
		op.head = max(at+op.hop, op.free, c.Ops[i].Pin)
		at = op.head + op.length
	}
	tail, cost := c.delivery(o)
	*result = order{timed: true, done: max(at, end) + tail, deliveryCost: cost}
	for i := o.End - 1; i >= o.First; i-- {
		op := &c.ops[i]
		op.tail, tail = tail, tail+op.length+op.hop
	}
}

// delivery returns the least time and the least cost of an order's way to its customer.
func (c *chains) delivery(o *engine.Order) (engine.Time, float64) {
	if o.Exits == nil {
		return 0, 0
	}
	time, cost := plant.MaxTime, math.Inf(1)
	for _, site := range c.ops[o.End-1].sites {
		for _, e := range o.Exits[site] {
			perUnit := e.In.CostPerUnit + e.Out.CostPerUnit
			if e.Via != engine.Straight {
				perUnit += 2 * c.Plant.Warehouses[e.Via].HandlingCost
			}
			time = min(time, e.In.Time+e.Out.Time)
			cost = min(cost, e.In.Cost+e.Out.Cost+o.Units*perUnit)
		}
	}
	return time, cost
}
