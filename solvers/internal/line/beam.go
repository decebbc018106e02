package line

import (
	"math"
	"math/bits"
	"slices"

	"takt/solvers/internal/flow"
)

// beam builds queues job by job, and keeps the best few partial ones at each length.
//
// It ranks them as profile fitting does, by the time that machines stood idle or blocked. On its own that
// uses up the jobs that fit anywhere and leaves the awkward ones for the end. So each job earns a prize
// when it is placed, and the prizes are learnt: a job that came late in one result earns more in the next.
type beam struct {
	*searcher
	*course             // of the build under way
	keys    []uint64    // by lane: a random number
	credits []flow.Tick // by lane: minus the job's work and prize
	target  int64       // the span at which a line is full

	now, next         level
	candidates, spare []candidate
	seen              []uint64    // the keys of next, as an open hash table
	trail             []link      // the jobs of all nodes, as a tree
	marks             []int32     // the memory of tidy
	sums              []flow.Tick // by lane: what it adds to a node's rank
	good              flow.Set
}

// level holds the partial results of one length. Their heads start at 0.
type level struct {
	nodes []node
	heads []flow.Tick
	left  []uint64 // the set of jobs that each has yet to place
}

// node is a partial result.
type node struct {
	base  int64  // its rank, less the sum of its head
	start int64  // the moment that its head counts from
	key   uint64 // the keys of its jobs, xored
	link  int32  // its last in the trail, or -1
}

// link is a job, and the index in the trail of the link before it.
type link struct{ before, job int32 }

// candidate is a node with one more job.
type candidate struct {
	rank      int64
	node, job int32
}

func newBeam(s *searcher) *beam {
	n := s.jobs
	b := &beam{searcher: s, good: make(flow.Set, flow.Words(n)), credits: make([]flow.Tick, n), sums: make([]flow.Tick, n, flow.Padded(n))}
	for range n {
		b.keys = append(b.keys, s.Uint64())
	}
	for _, q := range s.queues {
		b.target += int64(q.Span) / int64(len(s.queues))
	}
	return b
}

// build orders all lanes of the course but those of a given ending, with its tail, and says how many go to each line.
// It fails if the run ends first.
func (b *beam) build(width int, ending []int32, tail []flow.Tick) (order []int32, counts []int, ok bool) {
	n, size := len(b.times)-len(ending), len(b.head)
	b.now.nodes = append(b.now.nodes[:0], node{link: -1})
	b.now.heads = append(b.now.heads[:0], b.head...)
	b.now.left = append(b.now.left[:0], make([]uint64, len(b.good))...)
	for lane, times := range b.times {
		flow.Set(b.now.left).Add(lane)
		b.credits[lane] = -flow.Tick(b.prizes[lane]) - sum(times)
	}
	for _, lane := range ending {
		flow.Set(b.now.left).Remove(int(lane))
	}
	b.trail, counts = b.trail[:0], make([]int, len(b.queues))
	line, tidyAt := 0, 16*width+n
	for range n {
		if !b.expand(width) {
			return nil, nil, false
		}
		b.descend(width)
		counts[line]++
		span := b.now.nodes[0].start + int64(b.now.heads[size-2])                      // of the best node
		if line+1 < len(counts) && float64(span)+b.meanTime*0.6 >= float64(b.target) { // one more job would miss the target by more
			line++
			b.beginLine(b.queues[line].Head)
		}
		if len(b.trail) > tidyAt {
			b.tidy()
			tidyAt = max(tidyAt, len(b.trail)+8*width)
		}
	}
	best, least := 0, int64(math.MaxInt64)
	for i, node := range b.now.nodes {
		if rank := node.base + int64(size-1)*int64(flow.Meet(b.now.heads[i*size:], tail)); rank < least {
			best, least = i, rank
		}
	}
	for at := b.now.nodes[best].link; at >= 0; at = b.trail[at].before {
		order = append(order, b.trail[at].job)
	}
	slices.Reverse(order)
	return order, counts, true
}

func sum(ticks []flow.Tick) (total flow.Tick) {
	for _, t := range ticks {
		total += t
	}
	return total
}

// expand leaves the best candidates, with some to spare for twins.
func (b *beam) expand(width int) bool {
	size, words := len(b.head), len(b.good)
	keep, limit := width+width/4, int64(math.MaxInt64/2)
	b.candidates = b.candidates[:0]
	for i := range b.now.nodes {
		if !b.spend(1) {
			return false
		}
		base := b.now.nodes[i].base
		copy(b.sums, b.credits)
		b.pool.Departures(b.sums, b.now.heads[i*size:][:size])
		for w, word := range b.good.Below(b.sums, flow.Tick(max(min(limit-base, math.MaxInt32), math.MinInt32))) {
			for word &= b.now.left[i*words+w]; word != 0; word &= word - 1 {
				job := 64*w + bits.TrailingZeros64(word)
				b.candidates = append(b.candidates, candidate{base + int64(b.sums[job]), int32(i), int32(job)})
			}
		}
		if len(b.candidates) >= 2*keep {
			limit = b.trim(keep)
		}
	}
	b.trim(keep)
	return true
}

// trim sorts the candidates and keeps the best. It returns the rank of the last one kept.
func (b *beam) trim(keep int) int64 {
	b.candidates, b.spare = sortByRank(b.candidates, b.spare)
	b.candidates = b.candidates[:min(keep, len(b.candidates))]
	return b.candidates[len(b.candidates)-1].rank
}

// descend makes the best candidates the next level. Of twins, which placed the same jobs and end with the same one, the best stays.
func (b *beam) descend(width int) {
	size, words := len(b.head), len(b.good)
	now, next := &b.now, &b.next
	next.nodes = next.nodes[:0]
	next.heads = next.heads[:0]
	next.left = next.left[:0]
	slots := 2 << bits.Len(uint(len(b.candidates)))
	b.seen = slices.Grow(b.seen[:0], slots)[:slots]
	clear(b.seen)
	for _, c := range b.candidates {
		from := &now.nodes[c.node]
		key := from.key ^ b.keys[c.job]
		if len(next.nodes) == width || !b.isNew(key^bits.RotateLeft64(b.keys[c.job], 17)) {
			continue
		}
		next.heads = append(next.heads, now.heads[int(c.node)*size:][:size]...)
		head := next.heads[len(next.heads)-size:]
		flow.Advance(head, b.times[c.job])
		shift, total := head[0], flow.Tick(0)
		for k := range head[:size-1] {
			head[k] -= shift
			total += head[k]
		}
		next.left = append(next.left, now.left[int(c.node)*words:][:words]...)
		flow.Set(next.left[len(next.left)-words:]).Remove(int(c.job))
		next.nodes = append(next.nodes, node{
			base: c.rank - int64(total), start: from.start + int64(shift), key: key, link: int32(len(b.trail)),
		})
		b.trail = append(b.trail, link{from.link, c.job})
	}
	b.now, b.next = b.next, b.now
}

// isNew adds a key to those seen.
func (b *beam) isNew(key uint64) bool {
	for slot := key >> 8; ; slot++ {
		switch seen := &b.seen[slot&uint64(len(b.seen)-1)]; *seen {
		case 0:
			*seen = key
			return true
		case key:
			return false
		}
	}
}

// beginLine charges each node for the time in which its line runs empty, and gives it a new head.
func (b *beam) beginLine(head []flow.Tick) {
	machines := len(head) - 1
	for i := range b.now.nodes {
		own := b.now.heads[i*len(head):][:len(head)]
		b.now.nodes[i].base += int64(machines) * int64(own[machines-1])
		b.now.nodes[i].start = 0
		copy(own, head)
	}
}

// tidy drops the steps that lead to no node.
func (b *beam) tidy() {
	b.marks = slices.Grow(b.marks[:0], len(b.trail))[:len(b.trail)]
	clear(b.marks)
	for _, node := range b.now.nodes {
		for at := node.link; at >= 0 && b.marks[at] == 0; at = b.trail[at].before {
			b.marks[at] = 1
		}
	}
	kept := b.trail[:0]
	for at, s := range b.trail {
		if b.marks[at] == 0 {
			continue
		}
		if s.before >= 0 {
			s.before = b.marks[s.before]
		}
		b.marks[at] = int32(len(kept))
		kept = append(kept, s)
	}
	b.trail = kept
	for i := range b.now.nodes {
		b.now.nodes[i].link = b.marks[b.now.nodes[i].link]
	}
}

// sortByRank is a stable radix sort. It returns the sorted list, and the other one as spare memory.
func sortByRank(list, spare []candidate) (sorted, other []candidate) {
	spare = slices.Grow(spare[:0], len(list))[:len(list)]
	least, most := list[0].rank, list[0].rank
	for _, c := range list {
		least, most = min(least, c.rank), max(most, c.rank)
	}
	for shift := 0; (most-least)>>shift > 0; shift += 8 {
		var places [256]int32
		for _, c := range list {
			places[byte((c.rank-least)>>shift)]++
		}
		total := int32(0)
		for digit, count := range &places {
			places[digit], total = total, total+count
		}
		for _, c := range list {
			place := &places[byte((c.rank-least)>>shift)]
			spare[*place] = c
			*place++
		}
		list, spare = spare, list
	}
	return list, spare
}
