package anneal

import (
	"math"

	"takt/internal/core/engine"
	"takt/solvers/internal/search"
)

// chain is one thread's walk from plan to plan.
type chain struct {
	*search.Thread
	editor
	p    *engine.Problem
	heat thermostat
	mix  mix

	// aim, if set, replaces the problem's weights in a search for a front.
	aim func(*engine.Score) float64
	// slope is the weight of all orders' ends beside the last one's, without which most moves leave a makespan as it is.
	slope float64

	// These describe the present plan. Between moves the timer holds some of its first steps, and nothing else.
	score  engine.Score
	energy float64   // what the chain minimises
	places []place   // by operation
	sums   []partial // sums[k] is of the first k blocks of steps
	total  partial   // of all steps

	trial []partial // sums of the plan on trial

	large    bool // timing all of the plan costs far more than timing a move's surroundings
	reach    int  // steps within which most of a move's effects show
	focus    int  // in a large plan, moves are made near this step
	unsorted int  // moves accepted since Seq was last in order of start
}

// place is where the present plan has an operation.
type place struct {
	machine, worker, mold int32
	via                   int32 // of its order, if it is the last
	step                  int32 // at which it is placed
	end                   engine.Time
}

// partial is the part of the value that is certain after some steps.
type partial struct {
	placed int
	value  float64
	trips  int
	late   float64 // its share that is tardiness
}

const (
	block    = 8   // steps between two looks at a plan on trial
	largeOps = 400 // operations, above which a plan is large
)

func newChain(p *engine.Problem, t *search.Thread, start *engine.Plan) *chain {
	n := len(p.Ops)
	c := &chain{
		Thread: t,
		editor: newEditor(p),
		p:      p,
		mix:    newMix(p),
		slope:  p.Weights.Makespan * 0.5,
		places: make([]place, n),
		sums:   make([]partial, n/block+2),
		trial:  make([]partial, n/block+2),
		large:  n > largeOps,
		reach:  min(max(2*len(p.Machines), 16), 400),
	}
	c.restart(start)
	return c
}

// restart makes a plan the present one, in order of start.
func (c *chain) restart(plan *engine.Plan) {
	c.Timer.Run(plan)
	c.Timer.Capture(c.plan)
	c.loosen()
	c.index()
	c.Timer.Reset()
	c.score, c.energy = engine.Worst, math.Inf(1)
	score, _, _ := c.price(0, len(c.plan.Seq), math.Inf(1))
	c.accept(0, score)
	c.unsorted = 0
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
	if c.unsorted > len(c.plan.Seq)/5 { // moves take neighbours in Seq for neighbours in time
		c.restart(c.plan)
	}
	kind := c.mix.draw(c.Rand)
	if !moves[kind].make(c, c.pick()) || !c.changed() {
		c.revert()
		c.mix.record(kind, 1, false)
		return
	}
	from := c.low
	for _, op := range c.touched {
		from = min(from, int(c.places[op].step)) // an earlier step may have pulled it in
	}
	c.Evaluations++
	allowed := c.heat.temperature * c.ExpFloat64() // drawn first, so that pricing can stop once the loss is greater
	score, energy, steps := c.price(from, c.high+1, allowed)
	rules, loss := score.CompareRules(&c.score), energy-c.energy
	noise := 1e-10 * math.Abs(c.energy)
	c.mix.record(kind, steps+block, rules < 0 || rules == 0 && loss < -noise)
	if rules == 0 && loss > noise && !math.IsInf(loss, 1) {
		c.heat.observe(loss)
	}
	if rules < 0 || rules == 0 && loss <= allowed+noise {
		c.accept(from, score)
		return
	}
	c.revert()
	c.Timer.Rewind(from)
}

// pick returns the operation to move. In a large plan it sweeps along, so that the timer seldom has far to go.
func (c *chain) pick() int32 {
	n := len(c.plan.Seq)
	if !c.large {
		return c.plan.Seq[c.IntN(n)]
	}
	if c.IntN(4) == 0 {
		c.focus = (c.focus + 1) % n
	}
	return c.plan.Seq[(c.focus+c.IntN(c.reach))%n]
}

// accept makes the plan on trial, which the timer holds whole, the present one.
func (c *chain) accept(from int, score engine.Score) {
	if score.Unscheduled > c.p.Hopeless() || c.score.Unscheduled > c.p.Hopeless() {
		from = 0 // an order that is dropped changes the steps before the one at which it failed
	}
	c.score, c.energy, c.total = score, c.energyOf(&score), c.partial()
	copy(c.sums[from/block+1:], c.trial[from/block+1:])
	for _, op := range c.plan.Seq[from:] {
		c.places[op] = c.placeOf(op)
	}
	c.commit()
	c.unsorted++
}
