// Package bound proves how good a schedule can be at best.
//
// Each bound drops some of the model's rules, such as shifts and mold trips, and so holds with them too.
package bound

import (
	"math"

	"takt/internal/core/engine"
)

// known are the rules under which the bounds hold. Those that let work overlap or shrink would make them false.
const known = engine.Setups | engine.Families | engine.Workers | engine.Windows | engine.Calendars | engine.Downtimes | engine.Molds |
	engine.Blocking | engine.Buffered | engine.Unlimited | engine.Transport | engine.Deliveries | engine.Warehouses | engine.After | engine.Pins |
	engine.Pools | engine.MinWaits | engine.MaxWaits | engine.SetupCosts | engine.MoldCopies | engine.MoldServices | engine.Promises

// Trivial returns a lower bound that holds under any rule: the value of the past, since no figure but profit can fall.
func Trivial(p *engine.Problem) float64 {
	if p.Weights.Profit > 0 || p.Weights.Cost > 0 { // a mold that goes home by work spares a trip that the past has counted
		return math.Inf(-1)
	}
	return p.Weights.Value(&p.Base, 0)
}

// Value returns a lower bound on Score.Value for plans that place every order of the problem.
// It is minus infinity for a problem with a rule that is not known here.
func Value(p *engine.Problem) float64 {
	if p.Has&^known != 0 {
		return math.Inf(-1)
	}
	c, w := newChains(p), &p.Weights
	value := w.Value(&p.Base, 0)
	if w.Makespan > 0 && len(p.Ops) > 0 {
		value += w.Makespan * max(p.Plant.Units(c.makespan())-p.Base.Makespan, 0)
	}
	moved := p.Movable
	for i := range p.Ops {
		op, least := &p.Ops[i], math.Inf(1)
		for _, way := range c.ops[i].ways {
			least = min(least, w.OnCost()*way.RunCost(op)+w.Quality*op.Option(&way.Mode).Quality)
		}
		value += least
		if op.Home != engine.None && op.ModeOn(op.Home) != engine.Any {
			moved--
		}
	}
	for i := range p.Orders {
		o := &p.Orders[i]
		late := o.LateCost * float64(max(c.orders[i].done-o.Due, 0))
		value += w.OnCost()*c.orders[i].deliveryCost + w.OnTardiness()*late - w.Profit*o.Revenue
	}
	if w.OnTardiness() > 0 && len(p.Ops) <= maxQueued {
		value += w.OnTardiness() * c.queueing()
	}
	return value + w.Move*float64(moved)
}

// makespan returns a moment before which the problem's orders cannot all be done.
func (c *chains) makespan() engine.Time {
	least := c.Now
	for _, o := range c.orders {
		least = max(least, o.done)
	}
	for _, p := range c.pools() {
		p.eachSet(func(set []int32, tasks []task) { least = max(least, p.share(set, tasks)) })
	}
	least = max(least, c.balance(least))
	unit := c.unit()
	return c.Now + (least-c.Now+unit-1)/unit*unit
}

// unit returns a length that divides the time from Now to the end of any plan without needless waits.
func (c *chains) unit() engine.Time {
	if c.Has&^(engine.Setups|engine.Blocking|engine.Buffered|engine.Unlimited|engine.After) != 0 {
		return 1
	}
	var unit engine.Time
	include := func(t engine.Time) {
		for t > 0 {
			unit, t = t, unit%t
		}
	}
	for _, state := range c.MachinesAt {
		include(state.Free - c.Now)
	}
	for i := range c.Orders {
		include(c.Orders[i].Ready - c.Now)
	}
	for i := range c.Ops {
		for _, way := range c.ops[i].ways {
			include(engine.Rounded(c.Ops[i].Option(&way.Mode).Setup))
			include(engine.Rounded(way.RunWork(&c.Ops[i])))
		}
	}
	return max(unit, 1)
}
