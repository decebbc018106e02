package horizon

import (
	"math"
	"slices"

	"takt/internal/core/engine"
)

const (
	// trust is the share of a guessed loss that a move is taken to lose for sure. Only a move that might pay is timed.
	trust = 0.7
	// overshoot is how much a guess counts the delay of a linked node that had slack.
	overshoot = 0.5
)

// change is a move on trial: new contents for a stretch of one queue, or of two.
type change struct {
	splices   [2]splice
	count     int
	fixed     float64 // what the kept changes have added to the cost of modes and moves
	undo      []entry
	reordered []int32
	spare     []int32
}

// splice replaces the positions from..to of a machine's queue.
type splice struct {
	machine  int32
	from, to int
	nodes    []int32
	// entries are for nodes, and for the node that follows them.
	entries []entry
}

// entry is a node's place in a queue.
type entry struct {
	node, mode, machine, ahead int32
	length                     engine.Time
}

// splice adds a replacement to the change. Its nodes are the parts, one after the other.
func (w *window) splice(machine int32, from, to int, parts ...[]int32) {
	s := &w.splices[w.count]
	w.count++
	s.machine, s.from, s.to, s.nodes = machine, from, to, s.nodes[:0]
	for _, part := range parts {
		s.nodes = append(s.nodes, part...)
	}
}

// guess works out the entries of a splice. It returns the change in work, in the cost of modes, and to first order in the
// cost of time: by the prices, and as if every other queue stayed as it is. It reports false if a node cannot use the machine.
func (w *window) guess(s *splice) (work engine.Time, fixed, timing float64, ok bool) {
	queue := w.queues[s.machine]
	ahead := queue[s.from-1]
	end := w.ends[ahead]
	s.entries = s.entries[:0]
	for i := 0; i <= len(s.nodes); i++ {
		var v int32
		if i < len(s.nodes) {
			v = s.nodes[i]
		} else if s.to < len(queue) {
			v = queue[s.to]
		} else {
			break
		}
		n, a := &w.nodes[v], &w.arcs[v]
		mode, length := n.mode, a.length
		if n.machine != s.machine {
			if mode = w.Ops[n.op].ModeOn(s.machine); mode == engine.Any {
				return 0, 0, 0, false
			}
			fixed += w.modeCost(n.op, mode) - w.modeCost(n.op, n.mode)
		}
		if n.machine != s.machine || a.ahead != ahead && w.setups {
			length = w.length(n.op, mode, w.nodes[ahead].op)
		}
		s.entries = append(s.entries, entry{v, mode, s.machine, ahead, length})
		work += length - a.length
		end = w.finish(s.machine, max(end, w.ends[a.link]), length)
		later := float64(end - w.ends[v])
		if i == len(s.nodes) {
			timing += n.flow * later
		} else if timing += n.linkFlow * later; later > 0 && n.next != none {
			next := &w.arcs[n.next]
			timing += overshoot * (w.nodes[n.next].flow - n.linkFlow) * float64(max(end-w.ends[n.next]+next.length, 0))
		}
		ahead = v
	}
	return work, fixed, timing, true
}

// try prices the change, and keeps it if it loses no more than is allowed.
func (w *window) try(allowed float64) (kept bool) {
	splices := w.splices[:w.count]
	w.count = 0
	var fixed, loss, guess float64
	for i := range splices {
		work, modes, timing, ok := w.guess(&splices[i])
		if !ok {
			return false
		}
		fixed, loss, guess = fixed+modes, loss+w.workPrice*w.scale*float64(work), guess+timing
	}
	if fixed+loss+trust*guess > allowed+w.Weights.Move {
		return false
	}
	if w.Weights.Move > 0 {
		for i := range splices {
			fixed += w.Weights.Move * float64(w.moves(&splices[i]))
		}
	}
	if fixed+loss+trust*guess > allowed {
		return false
	}
	low, high := int32(math.MaxInt32), int32(0)
	w.undo = w.undo[:0]
	for i := range splices {
		for _, e := range splices[i].entries {
			w.undo = append(w.undo, w.enter(e))
			low, high = min(low, w.place[e.node]), max(high, w.place[e.ahead])
		}
	}
	high = max(high, low)
	if w.retry(low, high) {
		if cost := w.price(); fixed+loss+cost-w.cost <= allowed {
			w.fixed += fixed
			w.keep(splices, low, cost)
			return true
		}
	}
	for _, e := range w.undo {
		w.enter(e)
	}
	copy(w.trial[:w.timed], w.ends)
	return false
}

// enter gives a node its place, and returns the one that it had.
func (w *window) enter(e entry) entry {
	n, a := &w.nodes[e.node], &w.arcs[e.node]
	was := entry{e.node, n.mode, n.machine, a.ahead, a.length}
	if n.machine != e.machine {
		n.mode, n.machine, a.plain = e.mode, e.machine, len(w.extra[e.node]) == 0 && w.clocks[e.machine] == nil
	}
	a.ahead, a.length = e.ahead, e.length
	return was
}

func (w *window) keep(splices []splice, low int32, cost float64) {
	for i := range splices {
		s := &splices[i]
		w.queues[s.machine] = slices.Replace(w.queues[s.machine], s.from, s.to, s.nodes...)
	}
	for i, v := range w.reordered {
		w.order[int(low)+i], w.place[v] = v, low+int32(i)
	}
	copy(w.ends[:w.timed], w.trial)
	w.cost, w.critical = cost, w.critical[:0]
}

// moves returns by how many a splice raises the count of moved operations, as far as the window can see.
func (w *window) moves(s *splice) int {
	queue := w.queues[s.machine]
	return w.inOrder(s.machine, queue[1:]) - w.inOrder(s.machine, queue[1:s.from], s.nodes, queue[s.to:])
}

// inOrder returns the length of the longest run of nodes that are at home on a machine and in the baseline's order.
func (w *window) inOrder(machine int32, parts ...[]int32) int {
	rank := func(op int32) engine.Time { return w.Ops[op].Rank }
	tails := w.spare[:0] // tails[k] is the operation of the lowest rank with which a run of k+1 can end
	for _, part := range parts {
		for _, v := range part {
			op := w.nodes[v].op
			if w.Ops[op].Home != machine {
				continue
			}
			at := len(tails)
			for at > 0 && rank(tails[at-1]) > rank(op) {
				at--
			}
			if at == len(tails) {
				tails = append(tails, op)
			} else {
				tails[at] = op
			}
		}
	}
	w.spare = tails
	return len(tails)
}
