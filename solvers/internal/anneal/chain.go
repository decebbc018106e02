package anneal

import (
	"math"

	"takt/internal/core/engine"
	"takt/solvers/internal/network"
	"takt/solvers/internal/search"
)

// chain is one thread's walk from plan to plan.
type chain struct {
	*search.Thread
	editor
	p    *engine.Problem
	net  *network.Network
	heat thermostat
	mix  mix

	// aim, if set, replaces the problem's weights in a search for a front.
	aim     func(*engine.Score) float64
	tidying bool // its aim is that of [Tidy]
	// slope is the weight of all orders' ends beside the last one's, without which most moves leave a makespan as it is.
	slope float64

	// These describe the present plan. Between moves the timer holds some of its first steps, and nothing else.
	score  engine.Score
	energy float64   // what the chain minimises
	places []place   // by operation
	sums   []partial // sums[k] is of the first k blocks of steps
	total  partial   // of all steps

	trial []partial // sums of the plan on trial
	spare []int32   // memory for a Seq

	reach    int // steps within which most of a move's effects show
	unsorted int // moves accepted since Seq was last in order of start

	large   bool     // timing all of the plan costs far more than timing a move's surroundings
	outlook *outlook // of a large plan
	// The present plan is timed up to the horizon. Score, energy and total hold only while that is the plan's end.
	horizon  int
	moved    int     // operations, up to the horizon
	focus    int     // in a large plan, moves are made near this step
	dwell    float64 // for so many more moves
	meanFlow float64
}

// place is where the present plan has an operation.
type place struct {
	machine, worker, mold int32
	via                   int32 // of its order, if it is the last
	tried                 int32 // the first step at which its choice had a say
	setUp                 bool  // it has a setup
	end                   engine.Time
}

// partial is the part of the value that is certain after some steps.
type partial struct {
	placed          int
	value           float64
	trips           int
	setup, pinDelay engine.Time
	late            float64 // its share that is tardiness
}

const (
	block = 8 // steps between two looks at a plan on trial
	// A plan is large above so many operations, or above fewer if pools or lags make it slow to time, or if it [Sweeps] for due dates.
	largeOps     = 400
	largeSlowOps = 150
)

// Large reports whether a problem's plans take too long to time whole for each move.
func Large(p *engine.Problem) bool {
	return len(p.Ops) > largeOps || len(p.Ops) > largeSlowOps && p.Has&(engine.Pools|engine.MaxWaits) != 0
}

// Sweeps reports whether [Improve] treats a problem as large. For due dates that pays far sooner than the cost of timing
// alone would say, since the moves then go to what holds up late orders.
func Sweeps(p *engine.Problem) bool {
	dueDates := p.Weights.OnTardiness() > 0 && p.Weights.Move == 0 && !p.Front
	return Large(p) || dueDates && len(p.Ops) > largeSlowOps
}

// newChain returns a chain at a plan. Without one it must be restarted before its first move.
func newChain(net *network.Network, t *search.Thread, start *engine.Plan, large bool) *chain {
	p, n := net.Problem, len(net.Ops)
	c := &chain{
		Thread: t,
		editor: newEditor(p),
		p:      p,
		net:    net,
		mix:    newMix(p),
		slope:  p.Weights.Makespan * 0.5,
		places: make([]place, n),
		sums:   make([]partial, n/block+2),
		trial:  make([]partial, n/block+2),
		large:  large,
		reach:  min(max(2*len(p.Machines), 16), 400),
	}
	if c.large {
		c.outlook = newOutlook(net)
	}
	if start != nil {
		c.restart(start)
	}
	return c
}

// restart makes a plan the present one, in order of start.
func (c *chain) restart(plan *engine.Plan) {
	c.arrange(plan)
	c.index()
	c.Timer.Reset()
	c.score, c.energy = engine.Worst, math.Inf(1)
	c.horizon, c.unsorted = len(c.plan.Seq), 0
	c.price(0, c.horizon, math.Inf(1))
	c.record(0)
	if c.looksAhead() {
		c.outlook.survey(c.Timer)
		c.meanFlow = math.SmallestNonzeroFloat64
		for _, flow := range c.outlook.Flow {
			c.meanFlow += flow / float64(len(c.plan.Seq))
		}
		c.setHorizon()
		c.moved = c.Timer.Score().Moved
	}
}

// looksAhead reports whether the chain prices moves by its outlook. That knows nothing of a front's aim, or of orders that have no place.
func (c *chain) looksAhead() bool {
	return c.large && c.aim == nil && c.score.Unscheduled == c.p.Hopeless()
}

// iterate makes the moves of one iteration. In a large plan these take long enough to look at the clock between them.
func (c *chain) iterate(r *search.Run) {
	for range movesPerIteration {
		c.step()
		if c.large && r.Interrupted() {
			return
		}
	}
}

// step makes one move, and keeps it or takes it back.
func (c *chain) step() {
	if c.looksAhead() {
		c.sweep()
	} else if c.unsorted > len(c.plan.Seq)/5 { // moves take neighbours in Seq for neighbours in time
		c.restart(c.plan)
	}
	kind := c.mix.draw(c.Rand)
	op := c.competitor(c.pick())
	if c.tidying && c.coin() {
		op = c.wasteful(op)
	}
	if !moves[kind].make(c, op) || !c.changed() || c.high >= c.horizon {
		c.revert()
		c.mix.record(kind, 1, false)
		return
	}
	from := c.low
	for _, op := range c.touched {
		from = min(from, int(c.places[op].tried))
	}
	c.Evaluations++
	allowed := c.heat.temperature * c.ExpFloat64() // drawn first, so that pricing can stop once the loss is greater
	var loss float64
	var steps int
	if c.looksAhead() {
		loss, steps = c.forecast(from, c.high+1, allowed)
	} else {
		loss, steps = c.price(from, c.high+1, allowed)
	}
	noise := 1e-10 * math.Abs(c.energy)
	c.mix.record(kind, steps+block, loss < -noise)
	if loss > noise && !math.IsInf(loss, 1) {
		c.heat.observe(loss)
	}
	if from+steps == c.horizon && loss <= allowed+noise {
		c.accept(from)
		return
	}
	c.revert()
	c.Timer.Rewind(from)
}

// competitor mostly returns the next operation of its order in place of a prelude.
func (c *chain) competitor(op int32) int32 {
	if c.prelude(op) && c.IntN(8) > 0 {
		return op + 1
	}
	return op
}

// pick returns the operation to move. In a large plan it sweeps along, so that the timer seldom has far to go.
func (c *chain) pick() int32 {
	n := len(c.plan.Seq)
	if !c.large {
		return c.plan.Seq[c.IntN(n)]
	}
	if !c.looksAhead() {
		c.focus = (c.focus + c.IntN(2)) % n
		return c.plan.Seq[(c.focus+c.IntN(c.reach))%n]
	}
	near := func() int32 { return c.plan.Seq[min(c.focus+c.IntN(pickWidth), n-1)] }
	op := near()
	for range c.IntN(pickRivals) {
		if other := near(); c.outlook.Flow[other] > c.outlook.Flow[op] {
			op = other
		}
	}
	return op
}

// A large plan's move is of the dearest of up to so many operations, out of so many steps.
const (
	pickRivals = 4
	pickWidth  = 16
)

// accept makes the plan on trial, which the timer holds up to the horizon, the present one.
func (c *chain) accept(from int) {
	looked := c.looksAhead()
	if looked && c.Timer.Score().Unscheduled > c.p.Hopeless() { // an earlier move has left no room for an order beyond its horizon
		best, _ := c.Best()
		c.restart(best)
		return
	}
	if looked {
		c.revise(from)
	}
	c.record(from)
	c.unsorted++
	if !looked && c.looksAhead() {
		c.restart(c.plan)
	}
}

// record notes the places and sums of the plan on trial from a step on.
func (c *chain) record(from int) {
	score := c.Timer.Score()
	switch {
	case score.Unscheduled > c.p.Hopeless() || c.score.Unscheduled > c.p.Hopeless():
		from = 0 // an order that is dropped changes the steps before the one at which it failed
		for op := range int32(len(c.places)) {
			c.places[op] = c.placeOf(op)
		}
	case c.p.Has&engine.MaxWaits != 0: // the timer may have gone back to delay an operation
		for _, op := range c.Timer.Trail() {
			c.places[op] = c.placeOf(op)
		}
	default:
		for _, op := range c.placedFrom(from) {
			c.places[op] = c.placeOf(op)
		}
	}
	copy(c.sums[from/block+1:c.horizon/block+1], c.trial[from/block+1:])
	if c.moved = score.Moved; c.horizon == len(c.plan.Seq) {
		c.score, c.energy, c.total = score, c.energyOf(&score), c.partial()
	}
	c.fixModes()
	c.commit()
}
