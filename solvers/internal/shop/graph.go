package shop

import "math"

// graph is a plan of a small plain shop, with heads and tails that follow each move.
// Times are multiples of the model's unit.
type graph struct {
	*model
	// vertices holds the operations, then one vertex for each order and one for each machine. Those stand before
	// the first operation and after the last: they end when the order or machine is free, and have no tail.
	vertices *[maxVertices]vertex
	order    []link     // the operations, each after all that it waits for
	options  [][]option // by operation
	lasts    []link     // of the orders
	held     []link     // memory for reorder, and for the path of a tabu search until its move is made
	makespan int32
}

// maxVertices is a power of two, so that a mask does the work of a bounds check.
const maxVertices = 4096

// neverFree is the end of the vertex of a machine that stays down beyond every plan.
const neverFree = math.MaxInt32 / 2

// link is an index of vertices.
type link uint16

type vertex struct {
	end, tail, length int32 // tail includes length
	jobPrev, jobNext  link
	prev, next        link   // on its machine
	position          uint16 // in order
	mode              uint16
	machine           link
	marked            bool    // only within reorder
	_                 [4]byte // makes it half a cache line
}

type option struct {
	machine link
	length  int32
	tabu    int32 // the move up to which the operation may not return here
}

// fitsGraph reports whether a graph can hold the model. Its tests for cycles need every operation to take time.
func (m *model) fitsGraph() bool {
	if !m.plain || len(m.Ops)+len(m.Orders)+len(m.Machines) > maxVertices || m.total/m.unit > math.MaxInt32/8 {
		return false
	}
	for _, s := range m.options {
		for _, mode := range s.modes {
			if mode.time == 0 {
				return false
			}
		}
	}
	return true
}

func newGraph(m *model) *graph {
	n := len(m.Ops)
	g := &graph{
		model: m, vertices: new([maxVertices]vertex),
		order: make([]link, n), options: make([][]option, n), held: make([]link, 0, n),
	}
	for i := range m.Orders {
		o, origin := &m.Orders[i], link(n+i)
		g.at(origin).end = int32(max(m.since(o.Ready), 0) / m.unit)
		for op := link(o.First); op < link(o.End); op++ {
			g.at(op).jobPrev, g.at(op).jobNext = op-1, op+1
		}
		g.at(link(o.First)).jobPrev, g.at(link(o.End-1)).jobNext = origin, origin
		g.lasts = append(g.lasts, link(o.End-1))
	}
	for i := range m.stations {
		g.at(g.root(int32(i))).end = int32(min(m.stations[i].free/m.unit, neverFree))
	}
	for op, s := range m.options {
		for _, mode := range s.modes {
			g.options[op] = append(g.options[op], option{machine: g.root(mode.machine), length: int32(mode.time / m.unit)})
		}
	}
	return g
}

func (g *graph) at(l link) *vertex { return &g.vertices[l%maxVertices] }

// root returns the vertex of a machine.
func (g *graph) root(machine int32) link { return link(len(g.Ops) + len(g.Orders) + int(machine)) }

func (g *graph) isOp(l link) bool { return int(l) < len(g.order) }

func (g *graph) take(from *solution) {
	for machine := range int32(len(g.stations)) {
		root := g.root(machine)
		g.at(root).prev, g.at(root).next = root, root
	}
	for i, op := range from.seq {
		mode := from.choices[op].mode
		g.order[i], g.at(link(op)).position = link(op), uint16(i)
		g.insert(link(op), uint16(mode), g.at(g.options[op][mode].machine).prev)
	}
	g.retime(0, len(g.order)-1)
}

func (g *graph) save(to *solution) {
	for i, op := range g.order {
		v := g.at(op)
		to.seq[i] = int32(op)
		to.choices[op] = choice{int32(v.mode), none}
		to.starts[op] = int64(v.end-v.length) * g.unit
	}
	to.cost = g.cost()
}

func (g *graph) cost() float64 { return float64(max(int64(g.makespan)*g.unit, g.pastEnd)) }

func (g *graph) insert(op link, mode uint16, after link) {
	v, o := g.at(op), &g.options[op][mode]
	v.mode, v.machine, v.length, v.prev, v.next = mode, o.machine, o.length, after, g.at(after).next
	g.at(v.next).prev, g.at(after).next = op, op
}

// shift moves an operation behind another vertex, in the queue of one of its modes. That must make no cycle.
func (g *graph) shift(op link, mode uint16, after link) {
	v := g.at(op)
	g.at(v.prev).next, g.at(v.next).prev = v.next, v.prev
	g.insert(op, mode, after)
	from, to := int(v.position), int(v.position)
	if g.isOp(v.prev) && g.at(v.prev).position > v.position {
		to = int(g.at(v.prev).position)
		g.reorder(from, to, 1)
	} else if g.isOp(v.next) && g.at(v.next).position < v.position {
		from = int(g.at(v.next).position)
		g.reorder(to, from, -1)
	}
	g.retime(from, to)
}

// reorder carries the operation at one position past another, forwards or backwards,
// along with all between them that must stay on that side of it.
func (g *graph) reorder(from, to, direction int) {
	held := append(g.held[:0], g.order[from])
	free := from
	g.at(g.order[from]).marked = true
	for i := from + direction; i != to+direction; i += direction {
		op := g.order[i]
		v := g.at(op)
		a, b := v.jobPrev, v.prev
		if direction < 0 {
			a, b = v.jobNext, v.next
		}
		if g.at(a).marked || g.at(b).marked {
			v.marked, held = true, append(held, op)
			continue
		}
		g.order[free], v.position = op, uint16(free)
		free += direction
	}
	for _, op := range held {
		g.order[free], g.at(op).position, g.at(op).marked = op, uint16(free), false
		free += direction
	}
}

// retime finds the heads from one position on, and the tails up to another.
func (g *graph) retime(from, to int) {
	all := g.vertices
	for _, op := range g.order[from:] {
		v := &all[op%maxVertices]
		v.end = max(all[v.jobPrev%maxVertices].end, all[v.prev%maxVertices].end) + v.length
	}
	front := g.order[:to+1]
	for i := len(front) - 1; i >= 0; i-- {
		v := &all[front[i]%maxVertices]
		v.tail = max(all[v.jobNext%maxVertices].tail, all[v.next%maxVertices].tail) + v.length
	}
	makespan := int32(0)
	for _, op := range g.lasts {
		makespan = max(makespan, all[op%maxVertices].end)
	}
	g.makespan = makespan
}
