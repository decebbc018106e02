package dispatch

import (
	"cmp"
	"container/heap"
	"math"
	"slices"

	"takt/internal/core/engine"
	"takt/solvers/internal/network"
	"takt/solvers/internal/search"
	"takt/twin/plant"
)

// byOrder places whole orders one after another, each in the gaps that the others leave.
type byOrder struct {
	*search.Thread
	orderRule
	p        *engine.Problem
	lead     []float64     // by order: its least working time
	lateCost float64       // the weight of a millisecond, for the mean order
	decided  []bool        // by order: it is placed, or found no place
	clock    float64       // about when the next order will begin
	choice   engine.Choice // for every operation
}

func newByOrder(n *network.Network, t *search.Thread) *byOrder {
	p := n.Problem
	d := &byOrder{Thread: t, p: p, lead: make([]float64, len(p.Orders))}
	for i := range p.Ops {
		op, least := &p.Ops[i], math.Inf(1)
		for k := 0; k < len(op.Modes); k += 1 + len(op.Modes)/16 { // a sample will do
			least = min(least, float64(op.Modes[k].RunWork(op)+op.Option(&op.Modes[k]).Setup/2))
		}
		d.lead[op.Order] += least + 1
	}
	for i := range p.Orders {
		d.lateCost += d.weight(int32(i)) / float64(len(p.Orders))
	}
	return d
}

// weight is what each millisecond costs by which an order is late.
func (d *byOrder) weight(order int32) float64 {
	o, w := &d.p.Orders[order], &d.Timer.Aim
	if o.Due == plant.Never {
		return 0
	}
	return w.OnTardiness() * o.LateCost
}

// hurriedSight is the timer's sight once time is up.
const hurriedSight = 4

// run dispatches all orders by a rule, offers the plan, and returns its score. Once time is up it stops trying alternatives.
func (d *byOrder) run(r *search.Run, rule orderRule) engine.Score {
	p := d.p
	waiting := d.begin(rule)
	// An order is urgent from its release or from shortly before it is due, whichever is later.
	urgent := func(order int32) float64 {
		o := &p.Orders[order]
		if d.weight(order) == 0 {
			return float64(o.Ready)
		}
		return max(float64(o.Ready), float64(o.Due)-(1+d.urgency)*d.lead[order])
	}
	slices.SortStableFunc(waiting, func(a, b int32) int { return cmp.Compare(urgent(a), urgent(b)) })
	ready, pool, sight := &queue{byOrder: d}, []int32{}, d.Timer.Sight
	for len(waiting)+ready.Len() > 0 {
		for len(waiting) > 0 && (urgent(waiting[0]) <= d.clock || ready.Len() < d.pool) {
			heap.Push(ready, waiting[0])
			waiting = waiting[1:]
		}
		if r.Interrupted() {
			d.pool, d.sites, d.Timer.Sight = 1, 1, hurriedSight
		}
		for pool = pool[:0]; len(pool) < d.pool && ready.Len() > 0; {
			pool = append(pool, heap.Pop(ready).(int32))
		}
		d.takeTurn(pool)
		for _, order := range pool {
			if !d.decided[order] {
				heap.Push(ready, order)
			}
		}
	}
	d.Timer.Sight = sight
	return offer(d.Thread)
}

// begin takes up a rule and places the orders that have no say in their turn. It returns the others.
func (d *byOrder) begin(rule orderRule) []int32 {
	p := d.p
	d.orderRule, d.decided, d.clock = rule, make([]bool, len(p.Orders)), float64(p.Now)
	d.choice = engine.EarliestFit
	if !rule.hasty {
		d.choice.Mode = engine.Best
	}
	d.Timer.Reset()
	return d.placeFixed()
}

// placeFixed places the orders that have no say in their turn: those on a line, the furthest first,
// and then those with a pin. It returns the others.
func (d *byOrder) placeFixed() (others []int32) {
	type turn struct {
		order int32
		key   engine.Time // the lowest goes first; on a line it is below every pin
	}
	var fixed []turn
	for i := range d.p.Orders {
		o := &d.p.Orders[i]
		pinned := slices.IndexFunc(d.p.Ops[o.First:o.End], func(op engine.Op) bool { return op.Pin != engine.None })
		switch {
		case o.From != engine.None && d.p.Machines[o.From].Blocking:
			fixed = append(fixed, turn{int32(i), engine.Time(o.End-o.First) - plant.Never})
		case pinned >= 0:
			fixed = append(fixed, turn{int32(i), d.p.Ops[int(o.First)+pinned].Pin})
		default:
			others = append(others, int32(i))
		}
	}
	slices.SortStableFunc(fixed, func(a, b turn) int { return cmp.Compare(a.key, b.key) })
	for _, t := range fixed {
		d.takeTurn([]int32{t.order})
	}
	return others
}

// trial is the best way found to place an order now.
type trial struct {
	order, mode int32 // of its first operation
	done, price float64
}

// takeTurn places the order of the pool that loses most by waiting, for the time that it takes.
func (d *byOrder) takeTurn(pool []int32) {
	var trials [maxPool]trial
	found, soonest := trials[:0], math.Inf(1)
	for _, order := range pool {
		if d.decided[order] {
			continue
		}
		if !d.placeAwaited(order) {
			d.decided[order] = true
			continue
		}
		t := trial{order: order, mode: d.choice.Mode}
		if len(pool) > 1 || d.sites > 1 {
			t = d.try(order)
		}
		found = append(found, t)
		soonest = min(soonest, t.done-d.lead[order])
	}
	if len(found) == 0 {
		return
	}
	best := slices.MaxFunc(found, func(a, b trial) int { return cmp.Compare(d.priority(a, soonest), d.priority(b, soonest)) })
	if d.decided[best.order] { // another order of the pool came after it
		return
	}
	d.decided[best.order] = true
	if !d.Timer.PlaceOrderFrom(best.order, best.mode, d.choice) && !d.Timer.PlaceOrder(best.order, d.choice) {
		return
	}
	begins := float64(d.Timer.Slot(d.p.Orders[best.order].End-1).End) - d.lead[best.order]
	d.clock += (begins - d.clock) / float64(d.pool+1)
}

// placeAwaited gives the orders that one comes after their turn, and reports whether all have a place.
func (d *byOrder) placeAwaited(order int32) bool {
	all := true
	for _, before := range d.p.Orders[order].After {
		d.takeTurn([]int32{before})
		all = all && d.Timer.Placed(d.p.Orders[before].End-1)
	}
	return all
}

// priority is the logarithm of the apparent tardiness cost: an order's weight over its length, fading with its slack.
// An order that cannot begin as soon as another counts as longer by that wait.
func (d *byOrder) priority(t trial, soonest float64) float64 {
	wait := d.patience * (t.done - d.lead[t.order] - soonest)
	if d.lateCost == 0 { // the longest first, so that short ones fill the gaps
		return d.lead[t.order] - wait
	}
	slack := max(float64(d.p.Orders[t.order].Due)-t.done, 0)
	fading := min(slack/(d.urgency*d.lead[t.order]), 20)
	return math.Log(d.weight(t.order)+d.lateCost/1000) - math.Log(d.lead[t.order]+wait) - fading
}

// try finds the site at which an order is best begun.
func (d *byOrder) try(order int32) trial {
	p, o, mark := d.p, &d.p.Orders[order], len(d.Timer.Trail())
	best := trial{order: order, mode: d.choice.Mode, done: float64(plant.Never), price: math.Inf(1)}
	before, w := *d.Timer.Totals(), &d.Timer.Aim
	timePrice := w.Makespan*p.Units(1) + d.lateCost + 1e-12
	for _, mode := range d.openings(o) {
		if d.Timer.PlaceOrderFrom(order, mode, d.choice) {
			sum, busy := d.Timer.Totals(), 0.0
			for op := o.First; op < o.End; op++ {
				busy += float64(d.Timer.Slot(op).End - d.Timer.Slot(op).Start)
			}
			done := float64(d.Timer.Slot(o.End - 1).End)
			price := w.OnCost()*(sum.Cost-before.Cost) + w.OnTardiness()*(sum.Tardiness-before.Tardiness) +
				w.Quality*(sum.Quality-before.Quality) + timePrice*(done-d.clock+d.crowding*busy)
			if price < best.price {
				best.mode, best.done, best.price = mode, done, price
			}
		}
		d.Timer.Undo(mark)
	}
	return best
}

// openings returns the mode that ends first at each of the sites where an order's first operation ends soonest.
func (d *byOrder) openings(o *engine.Order) []int32 {
	if d.sites == 1 {
		return []int32{d.choice.Mode}
	}
	type opening struct {
		mode, site int32
		end        engine.Time
	}
	var list []opening
	var slot engine.Slot
	choice := d.choice
	for i, mode := range d.p.Ops[o.First].Modes {
		choice.Mode = int32(i)
		if !d.Timer.Try(o.First, &choice, &slot) {
			continue
		}
		next := opening{int32(i), d.p.Machines[mode.Machine].Site, slot.End}
		last := len(list) - 1
		if last < 0 || list[last].site != next.site {
			list = append(list, next)
		} else if next.end < list[last].end {
			list[last] = next
		}
	}
	slices.SortStableFunc(list, func(a, b opening) int { return cmp.Compare(a.end, b.end) })
	modes := make([]int32, min(len(list), d.sites))
	for i := range modes {
		modes[i] = list[i].mode
	}
	return modes
}

// queue is a heap of urgent orders, with the one that costs most for its length on top.
type queue struct {
	*byOrder
	orders []int32
}

func (q *queue) rank(i int) float64 {
	order := q.orders[i]
	if q.lateCost == 0 {
		return q.lead[order]
	}
	return q.weight(order) / q.lead[order]
}

func (q *queue) Len() int           { return len(q.orders) }
func (q *queue) Less(i, j int) bool { return q.rank(i) > q.rank(j) }
func (q *queue) Swap(i, j int)      { q.orders[i], q.orders[j] = q.orders[j], q.orders[i] }
func (q *queue) Push(order any)     { q.orders = append(q.orders, order.(int32)) }
func (q *queue) Pop() any {
	last := q.orders[len(q.orders)-1]
	q.orders = q.orders[:len(q.orders)-1]
	return last
}
