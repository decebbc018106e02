package horizon

import (
	"math"

	"takt/internal/core/engine"
	"takt/solvers/internal/network"
)

// window is a stretch of a plan, cut out as a small problem of its own. What comes before it is a set of fixed times.
// What comes after it is a price on each operation that holds up later work, so no move looks beyond the window.
//
// Its nodes are numbered from 0: first the operations that may move, then each machine's next operation, which is
// timed but stays last in its queue, and then nodes that only stand for a fixed time.
type window struct {
	*plan
	movable, timed int32 // the numbers of nodes up to the end of the first and of the second kind

	arcs   []arcs        // by node
	nodes  []node        // by node
	ends   []engine.Time // by node
	trial  []engine.Time // as ends, but while a move is on trial
	order  []int32       // the timed nodes, each after all that it waits for
	place  []int32       // by node: its position in order
	queues [][]int32     // by machine: the node for what came before, its movable nodes, and its next operation if it has one
	extra  [][]int32     // by node: the nodes that it waits for beside arcs.link

	dues  []due
	edges []edge
	rate  float64 // 1 over the prices' width
	cost  float64 // of ends
	scale float64 // the mean price of a movable node
	// workPrice charges for setup and run wherever they are, as a share of that. Spare capacity is of use to later moves.
	workPrice float64

	nodeOf []int32 // by operation, or None
	change

	critical []int32 // the nodes that [window.findCritical] has listed since the last change
	stamp    int32   // counts its calls
}

// arcs is all that timing reads of a node.
type arcs struct {
	link, ahead int32 // the nodes that it waits for, in its order and on its machine
	length      engine.Time
	plain       bool // it has no extra, and its machine never pauses
}

type node struct {
	op, mode, machine int32
	family            int32
	seen              int32   // the stamp at which it was last on a critical path
	next              int32   // a node that waits for it by a link, or None
	flow, linkFlow    float64 // its price when the window was opened, and the part that does not come from its machine's queue
}

// due is a node that ends an order which can be late.
type due struct {
	node, order int32
	at          engine.Time
}

// edge is the price of what a node holds up beyond the window. It doubles with each width of delay.
type edge struct {
	node   int32
	at     engine.Time // the node's end when the window was opened
	amount float64
}

func newWindow(p *plan) *window {
	w := &window{plan: p, queues: make([][]int32, len(p.Machines)), nodeOf: make([]int32, len(p.Ops))}
	for op := range w.nodeOf {
		w.nodeOf[op] = none
	}
	return w
}

// open cuts out so many operations from the plan's cut on. The plan's times and prices must be up to date.
func (w *window) open(size int) {
	w.arcs, w.nodes, w.ends, w.order, w.place = w.arcs[:0], w.nodes[:0], w.ends[:0], w.order[:0], w.place[:0]
	w.dues, w.edges, w.rate, w.scale = w.dues[:0], w.edges[:0], 1/w.Width, 0
	for _, op := range w.seq[w.cut : w.cut+size] {
		w.addOperation(op)
		w.scale += w.Flow[op] / float64(size)
	}
	w.movable, w.critical = int32(size), w.critical[:0]
	for m, op := range w.first {
		queue := append(w.queues[m][:0], none)
		for ; op != none && queue[len(queue)-1] < w.movable; op = w.behind[op] {
			if w.nodeOf[op] == none {
				w.addOperation(op)
			}
			queue = append(queue, w.nodeOf[op])
		}
		w.queues[m] = queue
	}
	w.timed = int32(len(w.nodes))
	for m, queue := range w.queues {
		if op := w.last[m]; op == none {
			queue[0] = w.addFixed(none, w.free[m])
		} else {
			queue[0] = w.addFixed(op, w.End[op])
		}
		for i, v := range queue[1:] {
			n := &w.nodes[v]
			w.arcs[v].ahead, w.arcs[v].length = queue[i], w.length(n.op, n.mode, w.nodes[queue[i]].op)
		}
	}
	for len(w.extra) < int(w.timed) {
		w.extra = append(w.extra, nil)
	}
	for v := range w.timed {
		w.addLinks(v)
		w.addCosts(v)
	}
	w.trial = append(w.trial[:0], w.ends...)
	w.time(w.order)
	copy(w.ends, w.trial)
	w.cost = w.price()
}

func (w *window) addOperation(op int32) {
	v := int32(len(w.nodes))
	w.nodeOf[op], w.order, w.place = v, append(w.order, v), append(w.place, v)
	w.arcs, w.ends = append(w.arcs, arcs{}), append(w.ends, w.End[op])
	w.nodes = append(w.nodes, node{
		op: op, mode: w.mode[op], machine: w.machine(op), family: w.Ops[op].Family, next: none, flow: w.Flow[op], linkFlow: w.Flow[op] - w.Queue[op],
	})
}

func (w *window) addFixed(op int32, end engine.Time) int32 {
	n := node{op: op, family: none}
	if op != none {
		n.family = w.Ops[op].Family
	}
	w.nodes, w.ends, w.place = append(w.nodes, n), append(w.ends, end), append(w.place, none)
	return int32(len(w.nodes) - 1)
}

// addLinks makes a node wait for its movable predecessors, and for a fixed time that stands for the others.
func (w *window) addLinks(v int32) {
	op, waits := w.nodes[v].op, w.extra[v][:0]
	fixed := w.release[op]
	for _, link := range w.In(op) {
		if u := w.nodeOf[link.From]; u != none && u < w.movable {
			waits, w.nodes[u].next = append(waits, u), v
		} else {
			fixed = max(fixed, w.End[link.From])
		}
	}
	if len(waits) == 0 || op == w.Orders[w.Ops[op].Order].First || len(w.In(op)) > 1 { // else its predecessor is no sooner
		waits = append(waits, w.addFixed(none, fixed))
	}
	w.arcs[v].link, w.extra[v] = waits[len(waits)-1], waits[:len(waits)-1]
	w.arcs[v].plain = len(waits) == 1 && w.clocks[w.nodes[v].machine] == nil
}

// addCosts notes what a node's end costs: the tardiness of its order, and the price of all else that the window does not time.
func (w *window) addCosts(v int32) {
	op := w.nodes[v].op
	flow := 0.0
	if v >= w.movable {
		flow = w.queuePrice(op)
	} else {
		if order := w.Ops[op].Order; w.Last(op) {
			if flow = w.OfMakespan(op); w.LateCost[order] > 0 {
				w.dues = append(w.dues, due{v, order, w.Due[order]})
			}
		}
		for _, link := range w.Out(op) {
			if w.nodeOf[w.Links[link].To] == none {
				flow += w.OnLink[link]
			}
		}
	}
	if flow > 0 {
		// Half a width on, the price is a straight line, so that a small gain is worth what a small delay costs.
		w.edges = append(w.edges, edge{v, w.End[op] - engine.Time(w.Width/2), flow * w.Width})
	}
}

// evening is how far the price of a machine's later work is drawn towards that of the machines that could share it.
const evening = 0.55

// queuePrice returns the price of an operation that is the first on its machine beyond the window. Later windows will even
// out the load of equal machines, so time on one that has slack now is not free. Priced as if it were, it would go to setups.
func (w *window) queuePrice(op int32) float64 {
	modes, sum := w.Ops[op].Modes, 0.0
	for _, mode := range modes {
		if queue := w.queues[mode.Machine]; len(queue) > 1 && queue[len(queue)-1] >= w.movable {
			sum += w.nodes[queue[len(queue)-1]].flow
		}
	}
	return (1-evening)*w.Flow[op] + evening*sum/float64(len(modes))
}

// close writes the window back into the plan.
func (w *window) close() {
	ops := w.seq[w.cut:w.cut]
	for _, v := range w.order {
		n := &w.nodes[v]
		w.nodeOf[n.op] = none
		if v < w.movable {
			ops, w.mode[n.op] = append(ops, n.op), n.mode
		}
	}
	for m, queue := range w.queues {
		ahead := w.last[m]
		w.first[m] = none
		for i, v := range queue[1:] {
			op := w.nodes[v].op
			if i == 0 {
				w.first[m] = op
			}
			if w.Ahead[op] = ahead; ahead != none {
				w.behind[ahead] = op
			}
			ahead = op
		}
		if ahead != none && (len(queue) == 1 || queue[len(queue)-1] < w.movable) { // the machine has no later work
			w.behind[ahead], w.Queue[ahead] = none, 0
		}
	}
	w.retime(ops)
	w.sort(ops)
}

// time works out the trial ends of some nodes, in order.
func (w *window) time(order []int32) {
	all, ends := w.arcs, w.trial
	for _, v := range order {
		if a := &all[v]; a.plain {
			ends[v] = max(ends[a.link], ends[a.ahead]) + a.length
		} else {
			ends[v] = w.end(v)
		}
	}
}

// end returns the trial end of any node.
func (w *window) end(v int32) engine.Time {
	a := &w.arcs[v]
	start := max(w.trial[a.link], w.trial[a.ahead])
	for _, u := range w.extra[v] {
		start = max(start, w.trial[u])
	}
	return w.finish(w.nodes[v].machine, start, a.length)
}

// price returns the cost of the trial ends.
func (w *window) price() (cost float64) {
	ends := w.trial
	for i := range w.dues {
		if d := &w.dues[i]; ends[d.node] > d.at {
			cost += w.lateCost(d.order, ends[d.node])
		}
	}
	for i := range w.edges {
		e := &w.edges[i]
		cost += e.amount * network.Doubled(float64(ends[e.node]-e.at)*w.rate)
	}
	return cost
}

// Values of a trial end that are no times.
const (
	pending = engine.Time(math.MinInt64)
	visited = pending + 1
)

// retry times the window after its arcs have changed, where the positions low to high of order hold all nodes that have
// a new arc at either end. It leaves their new order in w.reordered, and reports false if the arcs make a cycle.
func (w *window) retry(low, high int32) bool {
	stretch := w.order[low : high+1]
	for _, v := range stretch {
		w.trial[v] = pending
	}
	w.reordered = w.reordered[:0]
	all, ends := w.arcs, w.trial
	for _, v := range stretch {
		if ends[v] != pending {
			continue
		}
		if a := &all[v]; a.plain && min(ends[a.link], ends[a.ahead]) > visited {
			ends[v], w.reordered = max(ends[a.link], ends[a.ahead])+a.length, append(w.reordered, v)
		} else if !w.pull(v) {
			return false
		}
	}
	w.time(w.order[high+1:])
	return true
}

// pull times a node after all that it waits for, and reports false on a cycle.
func (w *window) pull(v int32) bool {
	if end := w.trial[v]; end != pending {
		return end != visited
	}
	w.trial[v] = visited
	if a := &w.arcs[v]; !w.pull(a.link) || !w.pull(a.ahead) {
		return false
	}
	for _, u := range w.extra[v] {
		if !w.pull(u) {
			return false
		}
	}
	w.trial[v], w.reordered = w.end(v), append(w.reordered, v)
	return true
}
