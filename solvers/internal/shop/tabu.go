package shop

import "math"

// tabu is a tabu search on one critical path at a time. It moves an operation within its block (the
// neighbourhood N7 of Zhang et al., 2007) or into another machine's queue (Mastrolilli and Gambardella, 2000),
// and prices both kinds from heads and tails.
type tabu struct {
	*graph
	wyrand

	moves  int32             // made so far
	arcs   [arcSlots]int32   // by hash of two operations: the move up to which the first may not come before the second again
	cursor [maxVertices]link // by machine: near where the last look at its queue began
	path   []link
	record int32 // a tabu move that promises less is allowed
	priced int64

	best, fallback candidate // of this step: out of the moves that are allowed, and out of those that are not
}

const arcSlots = 1 << 13

// The least number of moves for which an operation may not return to a machine, and two may not swap back.
const machineTenure, arcTenure = 20, 6

// candidate is a move of op, in a mode, to just behind another vertex.
type candidate struct {
	op, after link
	mode      uint16
	length    int32 // of the longest path that it makes
	ties      int   // the moves that it was drawn from; 0 means that there is none
}

func newTabu(m *model, seed uint64) *tabu { return &tabu{graph: newGraph(m), wyrand: wyrand(seed)} }

// take starts afresh from a solution.
func (t *tabu) take(from *solution) {
	t.graph.take(from)
	t.record, t.moves = t.makespan, 0
	clear(t.arcs[:])
	for _, options := range t.options {
		for i := range options {
			options[i].tabu = 0
			t.cursor[options[i].machine] = options[i].machine
		}
	}
}

// arc returns the entry of two operations in arcs. Pairs that share one only make a move tabu too often.
func (t *tabu) arc(a, b link) *int32 {
	return &t.arcs[(uint32(a)*maxVertices+uint32(b))*0x9e3779b1>>19]
}

// step makes the best move that is not tabu, or else any. It reports false if there is none at all.
func (t *tabu) step() bool {
	t.moves++
	t.best, t.fallback = candidate{length: math.MaxInt32}, candidate{}
	t.findPath()
	for first := 0; first < len(t.path); { // a block is a run of the path on one machine
		last := first
		for last+1 < len(t.path) && t.at(t.path[last]).next == t.path[last+1] {
			last++
		}
		for i := first; i <= last; i++ {
			if i < last {
				t.later(t.path[i:last+1], i == first)
			}
			if i > first && last-first > 1 {
				t.earlier(t.path[first:i+1], i == last)
			}
			if len(t.options[t.path[i]]) > 1 {
				t.elsewhere(t.path[i])
			}
		}
		first = last + 1
	}
	c := &t.best
	if c.ties == 0 {
		c = &t.fallback
		if c.ties == 0 {
			return false
		}
	}
	t.forbidReturn(c)
	t.shift(c.op, c.mode, c.after)
	t.record = min(t.record, t.makespan)
	return true
}

// findPath draws one of the longest paths.
func (t *tabu) findPath() {
	var op link
	ties := 0
	for _, last := range t.lasts {
		if t.at(last).end == t.makespan {
			ties++
			if ties == 1 || t.below(ties) == 0 {
				op = last
			}
		}
	}
	path, coins := t.held[:len(t.order)], t.roll()
	i := len(path)
	for t.isOp(op) {
		i--
		path[i] = op
		v := t.at(op)
		coins = coins>>1 | coins<<63
		op = v.prev
		if 2*t.at(v.jobPrev).end+int32(coins&1) > 2*t.at(op).end { // whichever ends later; a coin breaks a tie
			op = v.jobPrev
		}
	}
	t.path = path[i:]
}

// later prices the moves of a run's first operation towards the end of its block, where the run ends.
// Only an operation that opens the block gains from stopping short.
func (t *tabu) later(run []link, opens bool) {
	op := run[0]
	u := t.at(op)
	ready, rest := t.at(u.jobPrev).end, t.at(u.jobNext).tail
	end, longest, forbidden := t.at(u.prev).end, int32(0), false
	for i, past := range run[1:] {
		x := t.at(past)
		if x.tail < rest || past == u.jobNext { // it might follow from the order's next operation
			return
		}
		end = max(end, t.at(x.jobPrev).end) + x.length
		longest = max(longest, end+t.at(x.jobNext).tail)
		forbidden = forbidden || *t.arc(past, op) > t.moves
		if opens || i == len(run)-2 {
			length := max(longest, max(end, ready)+u.length+max(rest, t.at(x.next).tail))
			t.consider(op, u.mode, past, length, forbidden)
		}
	}
}

// earlier is the mirror image of later. It leaves the swap of two neighbours to that.
func (t *tabu) earlier(run []link, closes bool) {
	op := run[len(run)-1]
	u := t.at(op)
	ready, rest := t.at(u.jobPrev).end, t.at(u.jobNext).tail
	tail, longest, forbidden := t.at(u.next).tail, int32(0), false
	for i := len(run) - 2; i >= 0; i-- {
		past := run[i]
		x := t.at(past)
		if x.end < ready || past == u.jobPrev {
			return
		}
		tail = max(tail, t.at(x.jobNext).tail) + x.length
		longest = max(longest, tail+t.at(x.jobPrev).end)
		forbidden = forbidden || *t.arc(op, past) > t.moves
		if (closes || i == 0) && i < len(run)-2 {
			length := max(longest, max(tail, rest)+u.length+max(ready, t.at(x.prev).end))
			t.consider(op, u.mode, x.prev, length, forbidden)
		}
	}
}

// elsewhere prices the best place for an operation on each of its other machines.
func (t *tabu) elsewhere(op link) {
	u := t.at(op)
	ready, rest := t.at(u.jobPrev).end, t.at(u.jobNext).tail
	bypass := t.at(u.prev).end + t.at(u.next).tail // the path that it leaves behind
	for mode := range t.options[op] {
		o := &t.options[op][mode]
		if o.machine == u.machine || ready+o.length+rest > t.best.length {
			continue
		}
		// Nothing that ends by ready follows from op, and nothing that ends later leads to it.
		after := t.cursor[o.machine%maxVertices]
		if t.at(after).machine != o.machine {
			after = o.machine
		}
		for after != o.machine && t.at(after).end > ready {
			after = t.at(after).prev
		}
		next := t.at(after).next
		for next != o.machine && t.at(next).end <= ready {
			after, next = next, t.at(next).next
		}
		t.cursor[o.machine%maxVertices] = after
		least := max(ready, t.at(after).end) + max(rest, t.at(next).tail)
		for x := t.at(next); x.tail > rest; x = t.at(next) {
			if length := x.end + max(rest, t.at(x.next).tail); length < least {
				least, after = length, next
			}
			next = x.next
			t.priced++
		}
		if t.at(o.machine).end < neverFree {
			t.consider(op, uint16(mode), after, max(least+o.length, bypass), o.tabu > t.moves)
		}
	}
}

// consider weighs a move by the longest path that it makes.
func (t *tabu) consider(op link, mode uint16, after link, length int32, forbidden bool) {
	t.priced++
	c := &t.best
	switch {
	case forbidden && length >= t.record:
		if c.ties > 0 {
			return
		}
		c = &t.fallback
	case length > c.length:
		return
	case length < c.length:
		c.length, c.ties = length, 0
	}
	c.ties++
	if c.ties == 1 || t.below(c.ties) == 0 {
		c.op, c.mode, c.after = op, mode, after
	}
}

// forbidReturn makes it tabu to undo a move that is about to be made.
func (t *tabu) forbidReturn(c *candidate) {
	u := t.at(c.op)
	if c.mode != u.mode {
		t.options[c.op][u.mode].tabu = t.moves + int32(machineTenure+t.below(machineTenure))
		return
	}
	until := t.moves + int32(arcTenure+t.below(2*arcTenure-1))
	if t.isOp(c.after) && t.at(c.after).position > u.position {
		for x := c.after; x != c.op; x = t.at(x).prev {
			*t.arc(c.op, x) = until
		}
		return
	}
	for x := t.at(c.after).next; x != c.op; x = t.at(x).next {
		*t.arc(x, c.op) = until
	}
}
