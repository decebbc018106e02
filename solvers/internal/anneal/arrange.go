package anneal

import (
	"slices"

	"takt/internal/core/engine"
)

// apartOps is the size of the largest plan in which operations that greatest lags tie together may have steps of their own.
// The timer then goes back for every lag that is broken, which takes time by the square of the plan.
const apartOps = 60

// arrange makes the chain's plan one with the queues of another, in the form that suits moves: in order of start, and with
// choices left open where that changes nothing.
func (c *chain) arrange(plan *engine.Plan) {
	was := c.Timer.Run(plan)
	together := c.p.Has&engine.MaxWaits != 0 && len(c.ops) > apartOps
	var fallback *engine.Plan
	if together && !slices.ContainsFunc(plan.Choices, func(c engine.Choice) bool { return c.Apart }) {
		fallback = plan.Clone()
	}
	c.Timer.Capture(c.plan)
	for op := 0; together && op < len(c.ops); op++ {
		c.plan.Choices[op].Apart = false
	}
	c.deferPreludes()
	c.loosen()
	if is := c.Timer.Score(); fallback != nil && was.Better(&is) {
		c.plan.Set(fallback)
	}
}

// prelude reports whether an operation's own step is of no account: it competes for nothing, or the timer places it with a later one.
func (c *chain) prelude(op int32) bool {
	return op >= 0 && !c.net.Last(op) && (c.net.Idler[op] || c.p.Anchor(op) > op && !c.plan.Choices[op].Apart)
}

// deferPreludes puts each prelude straight before the next operation of its order. It may start long before that,
// as drying does, and a move of its order would otherwise have to time all that lies between.
func (c *chain) deferPreludes() {
	if c.p.Has&(engine.Unlimited|engine.MaxWaits) == 0 {
		return
	}
	for _, op := range c.plan.Seq {
		first := op
		for c.prelude(first - 1) {
			first--
		}
		for ; first <= op && !c.prelude(op); first++ {
			c.spare = append(c.spare, first)
		}
	}
	c.plan.Seq, c.spare = c.spare, c.plan.Seq[:0]
}

// loosen leaves to the timer every choice that it would make anyway, and lets all operations take gaps.
// The plan then mends itself around a move, which would otherwise have to get all of that right at once.
func (c *chain) loosen() {
	t := c.Timer
	t.Reset()
	for step, op := range c.plan.Seq {
		choice, order := &c.plan.Choices[op], c.ops[op].Order
		choice.Insert = true
		if t.Placed(op) || choice.Mode < 0 {
			t.Advance(c.plan, step+1)
			continue
		}
		firm := *choice
		choice.Worker, choice.Via = engine.Any, engine.Any
		t.Advance(c.plan, step+1)
		if !t.Placed(op) || t.Slot(op).Worker != firm.Worker || firm.Via != engine.Any && t.Shipment(order).Via != firm.Via {
			t.Rewind(step)
			*choice = firm
			t.Advance(c.plan, step+1)
		}
	}
}
