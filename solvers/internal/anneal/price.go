package anneal

import (
	"math"

	"takt/internal/core/engine"
	"takt/twin/plant"
)

// price times the plan on trial, which differs from the present one in the steps from..to, and returns how many steps that took.
// After each block of steps it compares the two. It gives up, with a loss above what is allowed,
// once the plan has lost more than that and its work is no earlier for it.
func (c *chain) price(from, to int, allowed float64) (loss float64, steps int) {
	t, n := c.Timer, len(c.plan.Seq)
	t.Rewind(from)
	allPlaced := c.score.Unscheduled == c.p.Hopeless()
	// Sums tell nothing of a front's aim, or of a gain in the rules that come before the value.
	mayGiveUp := allPlaced && c.aim == nil && c.score.PinDelay == 0
	allowed += 2 * c.p.Weights.Move // what a move can win by restoring a queue shows only at the end
	drift, lastChanged := 0.0, to   // how much later the latest operations end, and the last step at which one differed
	for k := from/block + 1; k*block < n; k++ {
		step := k * block
		t.Advance(c.plan, step)
		c.trial[k] = c.partial()
		is, was := &c.trial[k], &c.sums[k]
		if step-block < to && to <= step && allPlaced && *is == *was && c.asBefore(from, step) {
			return math.Inf(1), step - from // the plan has mended itself, and the move is none
		}
		if c.tidying && step >= to+c.reach/3 && is.placed == was.placed && c.untidy(is, was) {
			return math.Inf(1), step - from
		}
		if !mayGiveUp || step < to || is.placed != was.placed {
			lastChanged = max(lastChanged, step)
			continue
		}
		drift /= 2
		for _, op := range c.plan.Seq[step-block : step] {
			if later := t.Slot(op).End - c.places[op].end; later != 0 {
				drift, lastChanged = drift+float64(later), step
			}
		}
		loss := is.value - was.value + c.surcharge(is, was)
		settled := step >= to+c.reach/3 && (drift >= 0 || step >= lastChanged+c.reach/2)
		beyondHope := loss > 3*allowed+(c.total.late-was.late)/20 // hardly a move wins back more of the tardiness ahead
		if loss > allowed && settled || beyondHope {
			return loss, step - from
		}
	}
	return c.finish(), n - from
}

// untidy reports whether a plan on trial has so far lost value, or in a large plan has spared nothing.
func (c *chain) untidy(is, was *partial) bool {
	spares := is.trips < was.trips || is.trips == was.trips && is.setup < was.setup
	return is.value > was.value+1e-9*math.Abs(was.value) || c.large && !spares && c.total.setup > 0
}

// finish times the plan on trial to its end, offers it, and returns its loss. That is infinite if the rules that come before the value decide.
func (c *chain) finish() float64 {
	c.Timer.Advance(c.plan, len(c.plan.Seq))
	score, total := c.Timer.Score(), c.partial()
	c.fixModes()
	c.Offer(c.plan, &score)
	if rules := score.CompareRules(&c.score); rules != 0 {
		return math.Inf(rules)
	}
	return c.energyOf(&score) - c.energy + c.surcharge(&total, &c.total)
}

// fixModes writes into the plan the modes that a move left to the timer.
// What is best depends on this chain's aim, and the plan must give the same times on any timer.
func (c *chain) fixModes() {
	if c.staysOpen() {
		return
	}
	for _, op := range c.touched {
		if mode := c.plan.Choices[op].Mode; mode < 0 && c.Timer.Placed(op) {
			c.choose(op).Mode = c.Timer.Slot(op).Mode
		} else if mode == engine.Best {
			c.choose(op).Mode = engine.Any
		}
	}
}

// staysOpen reports whether a mode that is left to the timer must stay so. Where the timer goes back, or makes way
// in a line for suppliers, naming the mode that it came to would not give the same times.
func (c *chain) staysOpen() bool {
	const both = engine.Blocking | engine.Materials
	return c.p.Has&(engine.MaxWaits|engine.Batches) != 0 || c.p.Has&both == both
}

// surcharge is what more trips of molds count against a plan beside their cost. One move can add a trip, but it takes
// many to get rid of it once work has gathered around it. So a hot chain would collect trips and freeze with them.
func (c *chain) surcharge(is, was *partial) float64 {
	return tripSurcharge * c.heat.temperature * float64(is.trips-was.trips)
}

const tripSurcharge = 8.0 // temperatures

// asBefore reports whether the operations of some steps have the places that they have in the present plan.
func (c *chain) asBefore(from, to int) bool {
	for _, op := range c.plan.Seq[from:to] {
		is := c.placeOf(op)
		is.tried = c.places[op].tried
		if is != c.places[op] {
			return false
		}
	}
	return true
}

// placeOf returns where the timer has an operation.
func (c *chain) placeOf(op int32) place {
	s, order := c.Timer.Slot(op), c.ops[op].Order
	at := place{machine: engine.None, worker: engine.None, mold: engine.None, via: engine.None, tried: int32(c.Timer.FirstTried(op))}
	if s.Machine != engine.None {
		at.machine, at.worker, at.mold = s.Machine, s.Worker, s.Mold
		at.setUp = s.SetupEnd > s.Start
		at.end = s.End
		if op == c.orders[order].End-1 {
			at.via = c.Timer.Shipment(order).Via
		}
	}
	return at
}

func (c *chain) partial() partial {
	sum, w := c.Timer.Totals(), &c.p.Weights
	late := w.OnTardiness() * sum.Tardiness
	value := w.OnCost()*sum.Cost + late + w.Quality*sum.Quality
	return partial{placed: len(c.Timer.Trail()), value: value, trips: sum.Trips, setup: sum.Setup, pinDelay: sum.PinDelay, late: late}
}

func (c *chain) energyOf(score *engine.Score) float64 {
	if c.aim != nil {
		return c.aim(score)
	}
	if c.slope == 0 {
		return score.Value
	}
	return score.Value + c.slope*c.meanEnd()
}

// meanEnd is a mean of the orders' ends, from now, that leans towards the last: the eighth root of the mean eighth power.
func (c *chain) meanEnd() float64 {
	sum := 0.0
	for order := range int32(len(c.p.Orders)) {
		if !c.Timer.Dropped(order) {
			x := float64(c.Timer.Shipment(order).Done-c.p.Now) / float64(plant.Hour)
			x *= x
			x *= x
			sum += x * x
		}
	}
	return math.Sqrt(math.Sqrt(math.Sqrt(sum/float64(len(c.p.Orders))))) * c.p.Units(plant.Hour)
}
