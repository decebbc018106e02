package network

import (
	"math"

	"takt/internal/core/engine"
	"takt/twin/plant"
)

// Prices say what it costs, for each millisecond, if an operation of a plan ends later.
//
// A late order's cost flows back from its end along whatever holds it up: the links and the queues. The flows are the dual
// values of the plan's timing, but soft: where an operation waits for two things that end at nearly the same time, each gets
// a share, and an order that is nearly late sends a little. So they stay about right while the plan changes a little.
type Prices struct {
	// Start and End are the plan's times by operation, in working time. Ahead is the operation before it on its machine, or None.
	// The caller fills them in.
	Start, End []engine.Time
	Ahead      []int32

	// Width is the slack, in milliseconds, over which a flow falls by half.
	Width float64
	// Flow is the price by operation. It is the sum of Own, which is its order's if it ends that, of Queue, which comes
	// from the next operation on its machine, and of the flows on its links.
	Flow, Own, Queue []float64
	OnLink           []float64

	n        *Network
	makespan engine.Time // in working time
	lastCost float64     // the flow of an order that ends then
	stretch  float64     // the time that passes for each millisecond of working time
}

// NewPrices returns prices that are all 0.
func NewPrices(n *Network) *Prices {
	ops := len(n.Ops)
	return &Prices{
		n: n, Start: make([]engine.Time, ops), End: make([]engine.Time, ops), Ahead: make([]int32, ops),
		Flow: make([]float64, ops), Own: make([]float64, ops), Queue: make([]float64, ops), OnLink: make([]float64, len(n.Links)),
	}
}

// Set works out the prices of a whole plan. Seq holds its operations, each after all that it waits for.
func (p *Prices) Set(seq []int32) {
	n := p.n
	p.makespan = 0
	for _, op := range seq {
		p.makespan = max(p.makespan, p.End[op])
	}
	now, week := n.Clock.Worked(n.Now), 7*24*plant.Hour
	p.stretch = float64(n.Clock.Moment(p.makespan+week)-n.Now) / float64(p.makespan+week-now)
	if n.Weights.Makespan > 0 {
		sum := 0.0
		for i := range n.Orders {
			sum += Doubled(float64(p.End[n.Orders[i].End-1]-p.makespan) / p.Width)
		}
		p.lastCost = n.Weights.Makespan * n.Units(1) * p.stretch / sum
	}
	clear(p.Queue)
	clear(p.OnLink)
	p.Update(seq)
}

// nearlyLate is the share of its late cost that an order sends when it is just in time.
const nearlyLate = 0.15

// Update works out afresh the prices of a stretch of the plan. What flows in from beyond it stays as it was.
func (p *Prices) Update(seq []int32) {
	n, rate := p.n, 1/p.Width
	for i := len(seq) - 1; i >= 0; i-- {
		op := seq[i]
		flow := p.Queue[op]
		if n.Last(op) {
			p.Own[op] = p.OfMakespan(op) + p.ofTardiness(op)
			flow += p.Own[op]
		}
		for _, link := range n.out[op] {
			flow += p.OnLink[link]
		}
		p.Flow[op] = flow
		ahead := p.Ahead[op]
		shares := p.OnLink[n.firstIn[op]:n.firstIn[op+1]]
		queue, sum := 0.0, 0.0
		if ahead != engine.None {
			queue = Doubled(-float64(p.slack(ahead, op)) * rate)
		}
		for k, link := range n.In(op) {
			shares[k] = Doubled(-float64(p.slack(link.From, op)) * rate)
			sum += shares[k]
		}
		flow /= max(queue+sum, 1) // less than 1 where it waits for its release
		for k := range shares {
			shares[k] *= flow
		}
		if ahead != engine.None {
			p.Queue[ahead] = queue * flow
		}
	}
}

// slack returns how much later an operation could be before it holds up another. The two may overlap, by transfer batches or in an oven.
func (p *Prices) slack(op, next int32) engine.Time {
	if slack := p.Start[next] - p.End[op]; slack >= 0 {
		return slack
	}
	return max(min(p.Start[next]-p.Start[op], p.End[next]-p.End[op]), 0)
}

// OfMakespan returns the part of an order's flow that is owed to the makespan. Op is its last operation.
func (p *Prices) OfMakespan(op int32) float64 {
	if p.lastCost == 0 {
		return 0
	}
	return p.lastCost * Doubled(min(float64(p.End[op]-p.makespan)/p.Width, 1))
}

func (p *Prices) ofTardiness(op int32) float64 {
	order := p.n.Ops[op].Order
	cost, slack := p.n.LateCost[order]*p.stretch, p.n.Due[order]-p.End[op]
	if slack < 0 {
		return cost
	}
	return cost * nearlyLate * Doubled(-float64(slack)/p.Width)
}

// Doubled returns 2 to the power of x at whole numbers, and a straight line between them.
// It is many times as fast as the true power, and the same on every processor.
func Doubled(x float64) float64 {
	const limit, bias, mantissa = 300, 1023, 1 << 52
	if x < -limit {
		x = -limit
	} else if x > limit {
		x = limit
	}
	return math.Float64frombits(uint64(int64(x*mantissa) + bias*mantissa))
}
