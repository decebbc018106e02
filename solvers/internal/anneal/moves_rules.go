package anneal

import "takt/internal/core/engine"

// These moves use the freedom that pools, ovens, molds and greatest lags leave.

// overtakeInPool moves an operation past a few others that need one of its pools.
func (c *chain) overtakeInPool(op int32) bool {
	pools := c.net.Pools
	if pools[op] == 0 {
		return false
	}
	other := c.near(op, c.direction(), c.few(2), func(other int32) bool { return pools[op]&pools[other] != 0 })
	if other != engine.None {
		c.moveTo(op, int(c.pos[other]))
	}
	return other != engine.None
}

// leaveBatch takes an operation out of the ring of its batch.
func (c *chain) leaveBatch(op int32) {
	next := op + c.plan.Choices[op].Mate
	if next == op {
		return
	}
	before := next
	for before+c.plan.Choices[before].Mate != op {
		c.touch(before)
		before += c.plan.Choices[before].Mate
	}
	c.choose(before).Mate = next - before
	c.choose(op).Mate = 0
}

// joinBatch puts an operation that is in no ring into that of another, on that one's machine.
func (c *chain) joinBatch(op, other, machine int32) {
	c.put(op, c.ops[op].ModeOn(machine))
	choice := c.choose(op)
	choice.Mate, choice.Alone = other+c.plan.Choices[other].Mate-op, false
	c.choose(other).Mate = op - other
}

// rebatch takes an operation out of its batch: into one of its own, or into another, which may give up a member in exchange.
func (c *chain) rebatch(op int32) bool {
	inOven := func(op int32) bool {
		m := c.places[op].machine
		return m != engine.None && c.p.Machines[m].Capacity > 0
	}
	if !inOven(op) {
		if op = c.near(op, c.direction(), 1, inOven); op == engine.None {
			return false
		}
	}
	at, mate := c.places[op], op+c.plan.Choices[op].Mate
	other := c.near(op, c.direction(), c.few(3), func(other int32) bool {
		there := &c.places[other]
		return inOven(other) && (there.end != at.end || there.machine != at.machine) &&
			c.ops[other].Family == c.ops[op].Family && c.ops[op].ModeOn(there.machine) != engine.Any
	})
	c.leaveBatch(op)
	if other == engine.None || c.IntN(5) == 0 {
		c.choose(op).Alone = c.coin()
		c.moveTo(op, int(c.pos[op])+c.direction()*c.few(float64(c.reach)/4))
		return true
	}
	c.joinBatch(op, other, c.places[other].machine)
	to := int(c.pos[other])
	if c.coin() && c.ops[other].ModeOn(at.machine) != engine.Any {
		c.leaveBatch(other)
		if c.put(other, c.ops[other].ModeOn(at.machine)); mate != op {
			c.joinBatch(other, mate, at.machine)
		}
		c.moveTo(other, int(c.pos[op]))
	}
	c.moveTo(op, to)
	return true
}

// reservice has an operation's mold serviced at another time.
func (c *chain) reservice(op int32) bool {
	mold := c.places[op].mold
	if mold == engine.None || c.p.Molds[mold].Service == nil {
		return false
	}
	choice := c.choose(op)
	choice.Service = (choice.Service + 1 + engine.Servicing(c.IntN(2))) % (engine.WhenDue + 1)
	return true
}

// resetUp has a setup done at once in place of just in time, or the other way round.
func (c *chain) resetUp(op int32) bool {
	if len(c.ops[op].Links) == 0 && c.p.Has&(engine.Pools|engine.SetupAhead) == 0 {
		return false
	}
	choice := c.choose(op)
	choice.Early = !choice.Early
	return true
}

// retie has the operations that greatest lags tie together placed each at its own step, or again all at once.
func (c *chain) retie(op int32) bool {
	for c.p.Tied(op) {
		op--
	}
	end, apart := c.p.ChainEnd(op), !c.plan.Choices[op].Apart
	for other := op; other < end && end-op > 1; other++ {
		c.choose(other).Apart = apart
	}
	return true
}
