// Package network sees a problem as operations that wait for each other, in working time.
// It holds what the dispatching rules and the searches for due dates share: the links between operations,
// a clock with the pauses cut out, and the price of delaying each operation of a plan.
package network

import (
	"math"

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

	firstIn []int32   // by operation: where its links begin in Links
	out     [][]int32 // by operation: indexes of Links
}

// Link says that one operation waits for another.
type Link struct{ From, To int32 }

// New returns the network of a problem.
func New(p *engine.Problem) *Network {
	n := &Network{Problem: p, Clock: plantClock(p), Run: make([]float64, len(p.Ops)), out: make([][]int32, len(p.Ops))}
	for op := range int32(len(p.Ops)) {
		n.firstIn = append(n.firstIn, int32(len(n.Links)))
		for _, before := range before(p, op) {
			n.out[before] = append(n.out[before], int32(len(n.Links)))
			n.Links = append(n.Links, Link{before, op})
		}
		n.Run[op] = shortestRun(&p.Ops[op])
		n.MeanRun += n.Run[op] / float64(len(p.Ops))
	}
	n.firstIn, n.MeanRun = append(n.firstIn, int32(len(n.Links))), max(n.MeanRun, 1)
	for i := range p.Orders {
		due, cost := plant.Never, 0.0
		if o := &p.Orders[i]; o.Due != plant.Never {
			due, cost = n.Clock.Worked(o.Due), o.LateCost*p.Weights.OnTardiness()
		}
		n.Due, n.LateCost = append(n.Due, due), append(n.LateCost, cost)
	}
	n.sort()
	return n
}

func before(p *engine.Problem, op int32) (list []int32) {
	o := &p.Orders[p.Ops[op].Order]
	if op > o.First {
		return []int32{op - 1}
	}
	for _, order := range o.After {
		list = append(list, p.Orders[order].End-1)
	}
	return list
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

// Idler reports whether an operation in a mode competes for nothing: no machine, worker, mold or pool.
func (n *Network) Idler(op, mode int32) bool {
	def := &n.Ops[op]
	on := &def.Modes[mode]
	m := &n.Machines[on.Machine]
	if !m.Unlimited || m.Blocking || m.Operator != plant.OperatorNone || def.MoldType != engine.None {
		return false
	}
	site := &n.Sites[m.Site]
	return len(site.Machines[on.Machine-site.First].Needs)+len(def.Def.Needs) == 0 && def.Option(on).Needs == nil
}

// Last reports whether an operation ends its order.
func (n *Network) Last(op int32) bool { return op == n.Orders[n.Ops[op].Order].End-1 }
