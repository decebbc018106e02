package anneal

import "math"

const (
	// trust is the share of a loss beyond a step that is taken to be certain, and hope the share of a gain that is taken to be possible.
	trust = 0.8
	hope  = 1.2
	// Work that ends earlier brings what waits for it forward by at most so many widths: for sure, and at best.
	sureGain   = 0.5
	likelyGain = 4.0
	// horizonReaches is the least distance from the sweep to the horizon, in reaches.
	horizonReaches = 4
)

// forecast prices the plan on trial, which differs from the present one in the steps from..to, and returns how many steps that took.
// It looks ahead at ever greater distances, and gives up once the loss is likely to be more than is allowed.
// A loss that is allowed is that of the plan up to the horizon, which the timer then holds.
func (c *chain) forecast(from, to int, allowed float64) (loss float64, steps int) {
	t := c.Timer
	t.Rewind(from)
	look, stride := to, block
	for k := from/block + 1; k*block < len(c.plan.Seq); k++ {
		step := k * block
		t.Advance(c.plan, step)
		c.trial[k] = c.partial()
		is, was := &c.trial[k], &c.sums[k]
		if step < c.horizon && (step < look || is.placed != was.placed) {
			continue
		}
		if is.placed != was.placed || is.pinDelay > was.pinDelay || look == to && *is == *was && c.asBefore(from, step) {
			return math.Inf(1), step - from
		}
		certain := is.value - was.value
		if is.pinDelay < was.pinDelay {
			certain = math.Inf(-1)
		}
		if step >= c.horizon {
			certain += c.p.Weights.Move*float64(t.Score().Moved-c.moved) + c.surcharge(is, was)
			return certain + c.beyond(from, sureGain*c.outlook.Width), step - from
		}
		ahead := c.beyond(from, likelyGain*c.outlook.Width)
		loss = certain + min(trust*ahead, hope*ahead)
		if loss > allowed+2*c.p.Weights.Move {
			return loss, step - from
		}
		if loss >= 0 && loss < allowed/1000 && look > to && is.setup >= was.setup && is.trips >= was.trips && c.p.Weights.Move == 0 {
			return math.Inf(1), step - from // it changes nothing that counts, and would cost a pass to the horizon
		}
		look, stride = step+stride, 2*stride
	}
	return c.finish(), len(c.plan.Seq) - from
}

// sweep moves the focus on, and the horizon if the focus comes near it. It is slow where delay is dear.
// At the end of the plan it begins again.
func (c *chain) sweep() {
	n := len(c.plan.Seq)
	for c.dwell--; c.dwell <= 0 && c.looksAhead(); {
		if c.focus++; c.focus >= n {
			c.focus = 0
			c.restart(c.plan)
		}
		c.dwell += dwelling * (evenShare + (1-evenShare)*min(c.outlook.Flow[c.plan.Seq[c.focus]]/c.meanFlow, mostDwelling))
	}
	if c.horizon < n && c.horizon < c.focus+horizonReaches*c.reach {
		from := c.horizon
		c.setHorizon()
		c.accept(from)
	}
}

const (
	dwelling     = 3.0 // moves at a mean step
	evenShare    = 0.2 // of the moves, which are spread over all steps alike
	mostDwelling = 8.0
)

// setHorizon puts the horizon well ahead of the focus, and has the timer hold the present plan up to there.
func (c *chain) setHorizon() {
	n, from := len(c.plan.Seq), min(c.horizon, c.focus)
	c.horizon = (c.focus + (horizonReaches+2)*c.reach) / block * block
	if c.horizon+2*c.reach >= n {
		c.horizon = n
	}
	c.Timer.Rewind(from)
	c.Timer.Advance(c.plan, from)
	for k := from/block + 1; k*block <= min(c.horizon, n-1); k++ {
		c.Timer.Advance(c.plan, k*block)
		c.trial[k] = c.partial()
	}
	if c.horizon == n {
		c.finish()
	}
}
