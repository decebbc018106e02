package anneal

import "takt/internal/core/engine"

// These moves change whole orders, or runs of operations that share a setup.

// shiftOrder makes all of an order earlier or later.
func (c *chain) shiftOrder(op int32) bool {
	c.slide(c.ops[op].Order, c.direction()*c.few(float64(c.reach)*0.7))
	if o := &c.orders[c.ops[op].Order]; c.coin() {
		for other := o.First; other < o.End; other++ {
			c.open(other)
		}
		c.plan.Choices[o.End-1].Via = engine.Any
	}
	return true
}

// slide moves each operation of an order by some positions.
func (c *chain) slide(order int32, by int) {
	o := &c.orders[order]
	for k := range o.End - o.First {
		op := o.First + k
		if by > 0 {
			op = o.End - 1 - k
		}
		c.moveTo(op, int(c.pos[op])+by)
	}
}

// tradeOrders lets two orders take each other's turns, and mostly each other's machines too.
func (c *chain) tradeOrders(op int32) bool {
	mine := &c.orders[c.ops[op].Order]
	other := c.near(op, c.direction(), c.few(4), func(other int32) bool {
		return other-c.orders[c.ops[other].Order].First == op-mine.First && c.canTrade(op, other)
	})
	if other == engine.None {
		return false
	}
	theirs, machines := &c.orders[c.ops[other].Order], c.IntN(4) > 0
	for a, b := mine.First, theirs.First; a < mine.End && b < theirs.End; a, b = a+1, b+1 {
		if machines && c.canTrade(a, b) {
			c.exchange(a, b)
		} else if machines {
			c.open(a)
			c.open(b)
		}
		c.swap(a, b)
	}
	return true
}

// relocate takes an order to another site.
func (c *chain) relocate(op int32) bool {
	if o := &c.orders[c.ops[op].Order]; o.OneSite || c.coin() {
		op = o.First // so that the timer can choose for all the rest
	}
	modes := c.ops[op].Modes
	mode := c.modeAmong(op, 0, int32(len(modes)))
	machine, was := modes[mode].Machine, c.places[op].machine
	if was != engine.None && c.p.Machines[was].Site == c.p.Machines[machine].Site {
		return false
	}
	c.put(op, mode)
	c.follow(op, machine, true)
	if c.coin() {
		c.slide(c.ops[op].Order, c.direction()*c.few(float64(c.reach)/2))
	}
	return true
}

// alike reports whether one operation can spare the other's setup. One with no mold and no family is not even like itself.
func (c *chain) alike(a, b int32) bool {
	x, y := &c.ops[a], &c.ops[b]
	return x.MoldType == y.MoldType && (x.MoldType != engine.None || x.Family == y.Family && x.Family != engine.None)
}

// join puts an operation beside one with the same mold or family.
func (c *chain) join(op int32) bool {
	if !c.alike(op, op) {
		return false
	}
	other := c.near(op, c.direction(), c.few(1.5), func(other int32) bool { return c.alike(op, other) })
	if other == engine.None {
		return false
	}
	machine := c.places[other].machine
	mode := c.ops[op].ModeOn(machine)
	if mode == engine.Any {
		return false
	}
	c.put(op, mode)
	c.plan.Choices[op].Mold = c.places[other].mold
	c.follow(op, machine, c.coin())
	to := int(c.pos[other])
	if c.coin() { // on the near side of it
		to += max(min(int(c.pos[op])-to, 1), -1)
	}
	if c.coin() {
		c.slide(c.ops[op].Order, to-int(c.pos[op]))
	} else {
		c.moveTo(op, to)
	}
	return true
}

// eachInRun calls change for an operation, and for those beside it that share its mold or family at its site:
// the next few, or all as far as they reach in one direction or both.
func (c *chain) eachInRun(op int32, change func(op int32)) {
	change(op)
	at := c.places[op]
	site := c.p.Machines[at.machine].Site
	first := c.direction()
	all := c.IntN(3) == 0
	for side, direction := range [...]int{first, -first} {
		if side == 1 && !all && c.coin() {
			return
		}
		for other, n := op, c.few(6); n > 0 || all && n > -longestRun; n-- {
			other = c.near(other, direction, 1, func(other int32) bool {
				there := &c.places[other]
				return c.alike(op, other) && there.mold == at.mold && (at.mold != engine.None || there.machine == at.machine)
			})
			if other == engine.None || c.p.Machines[c.places[other].machine].Site != site {
				break
			}
			change(other)
		}
	}
}

// longestRun is about the most operations on each side that a run takes along.
const longestRun = 40

// relocateRun moves a run to another machine, so that a mold's trip or a setup is paid once for all of it.
func (c *chain) relocateRun(op int32) bool {
	modes, was := c.ops[op].Modes, c.places[op]
	machine := modes[c.IntN(len(modes))].Machine
	if !c.alike(op, op) || was.machine == engine.None || machine == was.machine {
		return false
	}
	mold, always := was.mold, c.IntN(4) > 0
	if mold != engine.None && c.coin() {
		mold = c.anyCopy(op)
	}
	scatter := c.IntN(3) == 0
	c.eachInRun(op, func(op int32) {
		mode := c.ops[op].ModeOn(machine)
		if scatter || mode == engine.Any {
			mode = c.modeAt(op, c.p.Machines[machine].Site)
		}
		c.put(op, mode)
		c.plan.Choices[op].Mold = mold
		c.follow(op, machine, always)
	})
	return true
}

func (c *chain) anyCopy(op int32) int32 {
	copies := c.p.MoldTypes[c.ops[op].MoldType]
	return copies[c.IntN(len(copies))]
}

// remold gives an operation or its run another copy of its mold, or sends the mold another way.
func (c *chain) remold(op int32) bool {
	was := c.places[op].mold
	if was == engine.None {
		return false
	}
	switch mold := c.anyCopy(op); {
	case mold != was && c.coin():
		c.choose(op).Mold = mold
	case mold != was:
		c.eachInRun(op, func(op int32) { c.choose(op).Mold = mold })
	case len(c.p.Sites) > 2 && c.IntN(4) == 0:
		choice := c.choose(op)
		if choice.Way == engine.Cheapest {
			choice.Way = engine.InTime
		} else {
			choice.Way = engine.Cheapest
		}
	}
	return true
}
