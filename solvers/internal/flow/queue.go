package flow

import (
	"slices"

	"takt/internal/core/engine"
)

// Queue is an order of waiting jobs on one line, with the head before and the tail after each place.
// With those, a job is priced at all places at once (Taillard 1990). It belongs to one thread, and
// allocates only when it grows. The prices that it returns hold until its next call.
type Queue struct {
	*Line
	// Jobs and Span change only through [Queue.Set]. The span of no jobs is 0.
	Jobs []int32
	Span Tick
	// Relaxed is the span without later downtimes and releases, which is what prices compare with.
	Relaxed Tick

	// The tables have a lane for each place. Tails are aligned to the right, so that those of a common end stay where they are.
	heads, tails, times table
	room                int // the most jobs that they hold
	head, tail, prices  []Tick
	blockHeads          []Tick
	scratch             []int32
}

// NewQueue returns a queue of jobs.
func NewQueue(l *Line, jobs []int32) *Queue {
	q := &Queue{Line: l, head: make([]Tick, l.Machines+1), tail: make([]Tick, l.Machines)}
	q.grow(len(jobs))
	q.Set(jobs)
	return q
}

// grow empties the queue and makes room for n jobs and more.
func (q *Queue) grow(n int) {
	q.room = n + n/4 + 4
	stride := Padded(q.room+1+group) | group // an odd number of cache lines keeps the rows in different sets
	rows := func(n int) table { return table{make([]Tick, n*stride), stride} }
	q.heads, q.tails, q.times = rows(q.Machines+1), rows(q.Machines), rows(q.Machines)
	q.Jobs = make([]int32, 0, q.room)
	q.scratch = make([]int32, q.room+1)
	q.prices = make([]Tick, stride)
	q.heads.write(0, q.Head)
}

// common returns how many jobs at the start and at the end are the same as the queue's.
func (q *Queue) common(jobs []int32) (start, end int) {
	old, n := q.Jobs, min(len(jobs), len(q.Jobs))
	for start < n && jobs[start] == old[start] {
		start++
	}
	for end < n-start && jobs[len(jobs)-1-end] == old[len(old)-1-end] {
		end++
	}
	return start, end
}

// Set makes the queue hold a copy of jobs, which must not share memory with Jobs.
func (q *Queue) Set(jobs []int32) {
	n := len(jobs)
	if n > q.room {
		q.grow(n)
	}
	start, end := q.common(jobs)
	q.heads.read(start, q.head)
	q.tails.read(q.room-end, q.tail)
	for place := start; place < n; place++ {
		times := q.Times(jobs[place])
		Advance(q.head, times)
		q.heads.write(place+1, q.head[:q.Machines])
		if place >= len(q.Jobs) || q.Jobs[place] != jobs[place] {
			q.times.write(place, times)
		}
	}
	for place := n - end - 1; place >= 0; place-- {
		retreat(q.tail, q.Times(jobs[place]))
		q.tails.write(q.room-n+place, q.tail)
	}
	q.Jobs = append(q.Jobs[:0], jobs...)
	q.Span, q.Relaxed = q.head[q.Machines-1], q.head[q.Machines-1]
	if !q.Plain || n == 0 {
		q.Span = q.span(jobs, q.head)
	}
}

// Try returns the span that other jobs would have. It is quick where they start and end like the queue's.
func (q *Queue) Try(jobs []int32) Tick {
	if !q.Plain || len(jobs) == 0 {
		return q.span(jobs, q.head)
	}
	start, end := q.common(jobs)
	q.heads.read(start, q.head)
	for _, job := range jobs[start : len(jobs)-end] {
		Advance(q.head, q.Times(job))
	}
	q.tails.read(q.room-end, q.tail)
	return Meet(q.head, q.tail)
}

// Kept returns the most of these jobs that stand in the baseline's order on this line. All others count as moved.
func (q *Queue) Kept(jobs []int32) int {
	q.scratch = slices.Grow(q.scratch[:0], len(jobs))
	return q.kept(jobs, q.scratch)
}

// Moved returns how many operations of these jobs the baseline has on this line in another order.
func (q *Queue) Moved(jobs []int32) int { return (q.home(jobs) - q.Kept(jobs)) * q.Machines }

// Displaced returns how many operations of these jobs have another place among them than in the baseline. That is never less than Moved.
func (q *Queue) Displaced(jobs []int32) (displaced int) {
	present := slices.Grow(q.scratch[:0], len(q.ranks))[:len(q.ranks)] // by rank
	q.scratch = present
	clear(present)
	for _, job := range jobs {
		if rank := q.ranks[job]; rank != engine.None {
			present[rank] = 1
		}
	}
	due := int32(0) // the rank that belongs at the next place
	for _, job := range jobs {
		if q.ranks[job] == engine.None {
			continue
		}
		for present[due] == 0 {
			due++
		}
		if q.ranks[job] != due {
			displaced += q.Machines
		}
		due++
	}
	return displaced
}

// tailsFrom returns the tails with that of a place in lane 0.
func (q *Queue) tailsFrom(place int) table { return q.tails.from(q.room - len(q.Jobs) + place) }

// blank returns prices of 0, with room for their padding.
func (q *Queue) blank(lanes int) []Tick {
	clear(q.prices[:Padded(lanes)])
	return q.prices[:lanes]
}

// Without returns the relaxed span without the jobs from one place up to another.
func (q *Queue) Without(from, to int) Tick {
	q.heads.read(from, q.head)
	q.tailsFrom(to).read(0, q.tail)
	return Meet(q.head, q.tail)
}

// Insertions returns, for each place, the relaxed span with a job put in there.
func (q *Queue) Insertions(job int32) []Tick {
	prices := q.blank(len(q.Jobs) + 1)
	fitPlaces(prices, q.heads, q.tailsFrom(0), q.Times(job))
	return prices
}

// BlockInsertions returns, for each place, the true span with a block of jobs put in there.
// On a line that is not plain that takes long, so it leaves out the last places once stop says so.
func (q *Queue) BlockInsertions(block []int32, stop func() bool) []Tick {
	prices := q.blank(len(q.Jobs) + 1)
	if !q.Plain {
		for place := range prices {
			q.scratch = append(append(append(q.scratch[:0], q.Jobs[:place]...), block...), q.Jobs[place:]...)
			prices[place] = q.span(q.scratch, q.head)
			if stop() {
				return prices[:place+1]
			}
		}
		return prices
	}
	heads, last := q.heads, len(block)-1
	if last > 0 {
		q.blockHeads = append(q.blockHeads[:0], heads.cells...)
		heads.cells = q.blockHeads
	}
	for _, job := range block[:last] {
		advancePlaces(prices, heads, q.Times(job))
	}
	fitPlaces(prices, heads, q.tailsFrom(0), q.Times(block[last]))
	return prices
}

// Swaps returns, for each job of the queue, the sum of two relaxed spans: this queue's with the job at a
// place of another in its stead, and the other's with this one. The lines must be of one kind.
func (q *Queue) Swaps(other *Queue, place int) []Tick {
	prices := q.blank(len(q.Jobs))
	fitPlaces(prices, q.heads, q.tailsFrom(1), q.Times(other.Jobs[place]))
	other.heads.read(place, q.head)
	other.tailsFrom(place+1).read(0, q.tail)
	fitJobs(prices, q.head, q.tail, q.times)
	return prices
}

// Splices estimates, for each place, the relaxed span with a stretch of another queue put in there, plus
// the other's relaxed span. It prices only the two new joints, which is exact for a stretch so long
// that its end does not feel its start. The lines must be of one kind.
func (q *Queue) Splices(other *Queue, from, to int) []Tick {
	prices := q.blank(len(q.Jobs) + 1)
	other.tailsFrom(from).read(0, q.tail)
	join(prices, q.heads, q.tail)
	other.heads.read(to, q.head)
	join(prices, q.tailsFrom(0), q.head[:q.Machines])
	return prices
}

// Pool holds the times of jobs so that all can be tried behind one head at once.
type Pool struct{ times table }

// NewPool returns the pool with a lane for each of the given times.
func NewPool(times [][]Tick) Pool {
	stride := Padded(len(times))
	p := Pool{table{make([]Tick, len(times[0])*stride), stride}}
	for lane, column := range times {
		p.times.write(lane, column)
	}
	return p
}

// Departures adds to each lane of sums, whose capacity is padded, the sum of that job's departures behind a head.
func (p Pool) Departures(sums, head []Tick) { appendJobs(sums, head, p.times) }
