package horizon

import (
	"math/rand/v2"
	"slices"

	"takt/internal/core/engine"
)

// draws hands out small random numbers, several from each call of the generator.
type draws struct {
	source *rand.Rand
	bits   uint64
	left   int
}

// below returns a number from 0 up to, but not including, n, which is at most a few thousand.
func (d *draws) below(n int) int {
	if d.left == 0 {
		d.bits, d.left = d.source.Uint64(), 4
	}
	x := int(uint16(d.bits))
	d.bits, d.left = d.bits>>16, d.left-1
	return x * n >> 16
}

// few returns 1 or more, each further number half as likely as the last.
func (d *draws) few() int {
	n := 1
	for x := d.below(1 << 8); x&1 == 1; x >>= 1 {
		n++
	}
	return n
}

// The mix of moves, in percent.
const (
	criticalShare = 30 // of all moves in a whole plan: on the path that holds up a late order
	farShare      = 30 // of those: past more than one neighbour
	dearerShare   = 70 // of the others: of the dearer of two nodes
	stayShare     = 10 // within its queue, though another machine was drawn
	singleShare   = 45 // of stretches: one node
	someShare     = 15 // a few nodes; the rest are campaigns, or again one node where there are no families
	endsShare     = 8  // of moves across: the two queues exchange their ends
	joinShare     = 35 // the stretch goes next to its family
	swapShare     = 50 // a stretch comes back in exchange
)

// propose draws a change, and reports whether it found one. Every change swaps two stretches, of which one may be empty:
// that is an insertion, an exchange, the move of a campaign, or the exchange of two queues' ends.
func (w *window) propose(d *draws, whole bool) bool {
	if whole && d.below(100) < criticalShare && w.proposeCritical(d) {
		return true
	}
	v := int32(d.below(int(w.movable)))
	if other := int32(d.below(int(w.movable))); d.below(100) < dearerShare && w.nodes[other].flow > w.nodes[v].flow {
		v = other
	}
	n := &w.nodes[v]
	queue := w.movablePart(n.machine)
	at := slices.Index(queue, v)
	from, to := w.stretchAt(d, queue, at)
	modes := w.Ops[n.op].Modes
	if machine := modes[d.below(len(modes))].Machine; machine != n.machine && d.below(100) >= stayShare {
		return w.proposeAcross(d, n.machine, from, to, machine)
	}
	return w.proposeWithin(d, n.machine, from, to)
}

// movablePart returns a machine's queue without its fixed end. Position 0 is still the node for what came before.
func (w *window) movablePart(machine int32) []int32 {
	queue := w.queues[machine]
	if last := len(queue) - 1; last > 0 && queue[last] >= w.movable {
		return queue[:last]
	}
	return queue
}

// stretchAt draws a stretch around a position: the node alone, a few, its campaign, or its campaign on one side of it.
func (w *window) stretchAt(d *draws, queue []int32, at int) (from, to int) {
	from, to = at, at+1
	family, shape := w.nodes[queue[at]].family, d.below(100)
	switch {
	case shape < singleShare:
	case shape < singleShare+someShare:
		to = min(to+d.few(), len(queue))
	case family == none:
	default:
		for shape&3 != 0 && from > 1 && w.nodes[queue[from-1]].family == family {
			from--
		}
		for shape&3 != 1 && to < len(queue) && w.nodes[queue[to]].family == family {
			to++
		}
	}
	return from, to
}

// proposeWithin moves a stretch past its neighbours in its own queue, or swaps it with one of them.
func (w *window) proposeWithin(d *draws, machine int32, from, to int) bool {
	queue, way := w.movablePart(machine), d.below(8)
	step, at := 1, to
	if way&1 == 0 {
		step, at = -1, from-1
	}
	if family := w.nodes[queue[from]].family; family != none && way&2 == 0 { // up to the next of its family
		for at += step; at > 0 && at < len(queue) && w.nodes[queue[at]].family != family; {
			at += step
		}
		at -= step * d.below(2)
	} else {
		at += step * (d.few() - 1)
	}
	if at < 1 || at >= len(queue) {
		return false
	}
	low, high := at, at+1
	if family := w.nodes[queue[at]].family; family != none && d.below(2) == 0 { // the whole of that campaign
		for step < 0 && low > 1 && w.nodes[queue[low-1]].family == family {
			low--
		}
		for step > 0 && high < len(queue) && w.nodes[queue[high]].family == family {
			high++
		}
	}
	swap := way >= 6
	switch {
	case step > 0 && swap:
		w.splice(machine, from, high, queue[low:high], queue[to:low], queue[from:to])
	case step > 0:
		w.splice(machine, from, high, queue[to:high], queue[from:to])
	case swap:
		w.splice(machine, low, to, queue[from:to], queue[high:from], queue[low:high])
	default:
		w.splice(machine, low, to, queue[from:to], queue[low:from])
	}
	return true
}

// proposeAcross takes a stretch to another machine at about the same time, in exchange for a stretch there or for nothing.
func (w *window) proposeAcross(d *draws, machine int32, from, to int, other int32) bool {
	mine, theirs := w.movablePart(machine), w.movablePart(other)
	first := mine[from]
	start := w.ends[first] - w.arcs[first].length
	at := 1
	for at < len(theirs) && w.ends[theirs[at]]-w.arcs[theirs[at]].length/2 < start {
		at++
	}
	way := d.below(100)
	switch family := w.nodes[first].family; {
	case way < endsShare:
		w.splice(machine, from, len(mine), theirs[at:])
		w.splice(other, at, len(theirs), mine[from:])
		return true
	case family != none && way < endsShare+joinShare:
		if at = w.besideFamily(d, theirs, at, family); at == engine.None {
			return false
		}
	case way&1 == 0:
		at = min(max(at+d.few()*(1-way&2), 1), len(theirs))
	}
	low, high := at, at
	if d.below(100) < swapShare && at < len(theirs) {
		low, high = w.stretchAt(d, theirs, at)
	}
	w.splice(machine, from, to, theirs[low:high])
	w.splice(other, low, high, mine[from:to])
	return true
}

// besideFamily returns a position next to the node of a family that is nearest to a position in one direction, or None.
func (w *window) besideFamily(d *draws, queue []int32, at int, family int32) int {
	way := d.below(4)
	step := 1 - way&2
	for range 2 {
		for i := at + min(step, 0); i >= 0 && i < len(queue); i += step {
			if w.nodes[queue[i]].family == family {
				return max(i+way&1, 1)
			}
		}
		step = -step
	}
	return engine.None
}
