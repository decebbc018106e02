// Package network sees a problem as operations that wait for each other, in working time.
// It holds what the dispatching rules and the searches for due dates share: the links between operations,
// a clock with the pauses cut out, and the price of delaying each operation of a plan.
package network

import (
	"math"
	"slices"

	"takt/internal/core/engine"
	"takt/twin/plant"
)

// Network is a problem with its links and its working time. Threads share it.
type Network struct {
	*engine.Problem
	// Clock runs while any machine is on shift.
	Clock *Clock
	// Links are in order of To.
	Links []Link
	// Sorted holds each operation once, after all that it waits for.
	Sorted []int32
	// Run is each operation's shortest run, and MeanRun their mean, in milliseconds. MeanRun is at least 1.
	Run     []float64
	MeanRun float64
	// Due is each order's due date in working time, or Never. LateCost is what it adds to the value for each millisecond late.
	Due      []engine.Time
	LateCost []float64
	// Pools has a bit for each pool that an operation needs; beyond 32 they share bits.
	Pools []uint32
	// Idler says that an operation competes for nothing: no machine, worker, mold or pool.
	Idler []bool

	firstIn []int32   // by operation: where its links begin in Links
	out     [][]int32 // by operation: indexes of Links
}

// Link says that one operation waits for another.
type Link struct{ From, To int32 }

// New returns the network of a problem.
func New(p *engine.Problem) *Network {
	n := &Network{Problem: p, Clock: plantClock(p), Run: make([]float64, len(p.Ops)), out: make([][]int32, len(p.Ops))}
	n.Pools, n.Idler = make([]uint32, len(p.Ops)), make([]bool, len(p.Ops))
	for op := range int32(len(p.Ops)) {
		n.setNeeds(op)
		n.firstIn = append(n.firstIn, int32(len(n.Links)))
		for before := range p.Before(op) {
			n.out[before] = append(n.out[before], int32(len(n.Links)))
			n.Links = append(n.Links, Link{before, op})
		}
		n.Run[op] = shortestRun(&p.Ops[op])
		n.MeanRun += n.Run[op] / float64(len(p.Ops))
	}
	n.firstIn, n.MeanRun = append(n.firstIn, int32(len(n.Links))), max(n.MeanRun, 1)
	n.setDues()
	n.sort()
	return n
}

// setDues also hands the due date of an order that others serve to those.
func (n *Network) setDues() {
	n.Due, n.LateCost = slices.Repeat([]engine.Time{plant.Never}, len(n.Orders)), make([]float64, len(n.Orders))
	add := func(order int32, o *engine.Order, lead engine.Time) {
		if o.Due != plant.Never {
			n.Due[order] = min(n.Due[order], n.Clock.Worked(o.Due-lead))
			n.LateCost[order] += o.LateCost * n.Weights.OnTardiness()
		}
	}
	for i := range n.Orders {
		o, delivery := &n.Orders[i], engine.Time(0)
		if o.Exits != nil {
			exit := o.Exits[n.Machines[n.Ops[o.End-1].Modes[0].Machine].Site][0]
			delivery = exit.In.Time + exit.Out.Time
		}
		add(int32(i), o, delivery)
	}
	for i := range n.Served {
		for _, op := range n.Served[i].From {
			add(n.Ops[op].Order, &n.Served[i].Order, 0)
		}
	}
}

// shortestRun goes by a sample where an operation has many modes.
func shortestRun(op *engine.Op) float64 {
	least := math.Inf(1)
	for k := 0; k < len(op.Modes); k += 1 + len(op.Modes)/32 {
		least = min(least, float64(engine.Rounded(op.Modes[k].RunWork(op))))
	}
	return least
}

func (n *Network) sort() {
	waits := make([]int, len(n.Ops))
	for op := range int32(len(n.Ops)) {
		if waits[op] = len(n.In(op)); waits[op] == 0 {
			n.Sorted = append(n.Sorted, op)
		}
	}
	for i := 0; i < len(n.Sorted); i++ {
		for _, link := range n.out[n.Sorted[i]] {
			next := n.Links[link].To
			if waits[next]--; waits[next] == 0 {
				n.Sorted = append(n.Sorted, next)
			}
		}
	}
}

// In returns the links that lead to an operation.
func (n *Network) In(op int32) []Link { return n.Links[n.firstIn[op]:n.firstIn[op+1]] }

// Out returns the links that lead from an operation, as indexes of Links.
func (n *Network) Out(op int32) []int32 { return n.out[op] }

// setNeeds finds the pools by an operation's first and last mode.
func (n *Network) setNeeds(op int32) {
	def := &n.Ops[op]
	for _, mode := range [...]*engine.Mode{&def.Modes[0], &def.Modes[len(def.Modes)-1]} {
		if n.Has&engine.Pools != 0 {
			needs := n.Requirements(def, mode)
			for _, need := range slices.Concat(needs.Setup, needs.Run) {
				n.Pools[op] |= 1 << (need.Pool % 32)
			}
		}
	}
	n.Idler[op] = def.MoldType == engine.None && n.Pools[op] == 0 && !slices.ContainsFunc(def.Modes, func(mode engine.Mode) bool {
		m := &n.Machines[mode.Machine]
		return !m.Unlimited || m.Blocking || m.Operator != plant.OperatorNone
	})
}

// Last reports whether an operation ends its order.
func (n *Network) Last(op int32) bool { return op == n.Orders[n.Ops[op].Order].End-1 }
