package anneal

import (
	"math"
	"slices"

	"takt/internal/core/engine"
	"takt/solvers/internal/network"
)

// outlook lets a chain in a large plan price a move without timing all that follows. The chain sweeps through the plan,
// and times it only up to a horizon that keeps ahead of the sweep. What a move does to the work beyond any step is told by
// the prices of the present plan: soon after the move, to give up on it, and at the horizon, to judge it.
type outlook struct {
	*network.Prices
	n      *network.Network
	behind []int32 // by operation: the next on its machine, or None
	first  []int32 // by machine: its first operation, or None

	fronts []front
	listed []bool // by machine: it is among fronts
}

// front is a machine with its first operation that the timer has not placed, or None.
type front struct{ machine, next int32 }

const priceWidth = 0.5 // in mean runs

func newOutlook(n *network.Network) *outlook {
	o := &outlook{
		Prices: network.NewPrices(n), n: n,
		behind: make([]int32, len(n.Ops)), first: make([]int32, len(n.Machines)), listed: make([]bool, len(n.Machines)),
	}
	o.Width = priceWidth * n.MeanRun
	return o
}

// survey works out the prices of the plan that a timer holds whole.
func (o *outlook) survey(t *engine.Timer) {
	o.readTimes(t, t.Trail())
	for m := range int32(len(o.first)) {
		o.readQueue(t, front{m, engine.None}, math.MinInt64)
	}
	o.Set(t.Trail())
}

// readTimes returns the earliest start that one of the operations had or has.
func (o *outlook) readTimes(t *engine.Timer, ops []int32) (earliest engine.Time) {
	earliest = math.MaxInt64
	for _, op := range ops {
		s := t.Slot(op)
		start := o.n.Clock.Worked(s.Start)
		earliest = min(earliest, start, o.Start[op])
		o.Start[op], o.End[op] = start, o.n.Clock.Worked(s.End)
	}
	return earliest
}

// readQueue notes the order of a machine's queue, back to the first operation that ends before a moment.
func (o *outlook) readQueue(t *engine.Timer, f front, since engine.Time) {
	unlimited, next := o.n.Machines[f.machine].Unlimited, f.next
	for _, op := range slices.Backward(t.Queue(f.machine)) {
		if o.behind[op] = next; next == engine.None {
			o.Queue[op] = 0
		} else {
			o.Ahead[next] = op
		}
		if o.End[op] < since {
			return
		}
		if next = op; unlimited {
			o.Ahead[op], next = engine.None, engine.None
		}
	}
	if o.first[f.machine] = next; next != engine.None {
		o.Ahead[next] = engine.None
	}
}

// placedFrom returns the operations that the timer has placed at a step or later.
func (c *chain) placedFrom(step int) []int32 {
	trail := c.Timer.Trail()
	at := len(trail)
	for at > 0 && c.Timer.Step(trail[at-1]) >= step {
		at--
	}
	return trail[at:]
}

// findFronts lists the machines that some operations are on, in the present plan or on trial.
func (c *chain) findFronts(ops []int32) []front {
	o, t := c.outlook, c.Timer
	o.fronts = o.fronts[:0]
	for _, op := range ops {
		for _, m := range [...]int32{c.places[op].machine, t.Slot(op).Machine} {
			if o.listed[m] {
				continue
			}
			next := o.first[m]
			for _, stays := range slices.Backward(t.Queue(m)) {
				if c.places[stays].machine == m {
					next = o.behind[stays]
					break
				}
			}
			for tries := 0; next != engine.None && t.Placed(next); tries++ {
				if next = o.behind[next]; tries > len(ops) {
					next = engine.None
				}
			}
			o.listed[m], o.fronts = true, append(o.fronts, front{m, next})
		}
	}
	for _, f := range o.fronts {
		o.listed[f.machine] = false
	}
	return o.fronts
}

// revise brings the outlook up to date with a plan on trial that differs from a step on. The chain's places are still the old ones.
func (c *chain) revise(from int) {
	o, ops := c.outlook, c.placedFrom(from)
	fronts := c.findFronts(ops)
	since := o.readTimes(c.Timer, ops)
	for _, f := range fronts {
		o.readQueue(c.Timer, f, since)
	}
	o.Update(c.placedFrom(min(from, c.focus)))
}

// beyond returns by how much the steps from one on, as the timer has placed them, raise the cost of the work that it has not.
// No operation counts as more than mostGain earlier, since by then something else holds up the work that follows it.
func (c *chain) beyond(from int, mostGain float64) (loss float64) {
	o, t, p, ops := c.outlook, c.Timer, c.p, c.placedFrom(from)
	// An operation with slack takes no notice of a delay until that is used up, and then passes all of it on.
	delay := func(next int32, flow float64, was, is engine.Time) float64 {
		return flow*max(float64(is-was), -mostGain) + (o.Flow[next]-flow)*float64(max(is-max(was, o.Start[next]), 0))
	}
	for _, op := range ops {
		if t.Slot(op).End == c.places[op].end {
			continue
		}
		end := o.n.Clock.Worked(t.Slot(op).End)
		for _, link := range o.n.Out(op) {
			if next := o.n.Links[link].To; !t.Placed(next) {
				loss += delay(next, o.OnLink[link], o.End[op], end)
			}
		}
		if o.n.Last(op) {
			loss += o.OfMakespan(op) * float64(end-o.End[op])
		}
	}
	for _, f := range c.findFronts(ops) {
		queue := t.Queue(f.machine)
		if f.next == engine.None || len(queue) == 0 {
			continue
		}
		last, was := queue[len(queue)-1], o.Ahead[f.next]
		end := o.n.Clock.Worked(t.Slot(last).End)
		if was == engine.None {
			loss += delay(f.next, 0, 0, end)
			continue
		}
		loss += delay(f.next, o.Queue[was], o.End[was], end)
		if def := &p.Ops[f.next]; last != was && p.Has&(engine.Molds|engine.Families) != 0 {
			mode := &def.Modes[max(def.ModeOn(f.machine), 0)]
			setup := func(after *engine.Op) float64 {
				return float64(p.Setup(def, mode, after.Family, def.MoldType != engine.None && def.MoldType == after.MoldType))
			}
			loss += o.Flow[f.next] * (setup(&p.Ops[last]) - setup(&p.Ops[was]))
		}
	}
	return loss
}
