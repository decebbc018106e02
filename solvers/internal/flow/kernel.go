package flow

import "math/bits"

// The kernels work on tables with a row for each machine and a lane for each place or job. Those with
// an out add their result to its lanes. Their vector twins take whole groups of lanes, so out and all rows
// are padded, and what the padding holds means nothing.

// group is the number of lanes that a vector kernel takes at once.
const group = 16

// Padded returns the length of a row with n lanes.
func Padded(n int) int { return (n + group - 1) / group * group }

// table is a view of rows that lie stride apart.
type table struct {
	cells  []Tick
	stride int
}

// from returns the view that starts at a lane.
func (t table) from(lane int) table { return table{t.cells[lane:], t.stride} }

func (t table) read(lane int, column []Tick) {
	for k := range column {
		column[k] = t.cells[k*t.stride+lane]
	}
}

func (t table) write(lane int, column []Tick) {
	for k, value := range column {
		t.cells[k*t.stride+lane] = value
	}
}

// fitPlacesGo puts one job between the head and the tail of each lane, and gives the span.
// Like every head, those of the table end with a row of zeros.
func fitPlacesGo(out []Tick, heads, tails table, times []Tick) {
	for lane := range out {
		leaves, span := heads.cells[lane], Tick(0)
		for k, time := range times {
			leaves = max(leaves+time, heads.cells[(k+1)*heads.stride+lane])
			span = max(span, leaves+tails.cells[k*tails.stride+lane])
		}
		out[lane] += span
	}
}

// advancePlacesGo runs one job behind the head of each lane, and makes that the job's own.
func advancePlacesGo(lanes []Tick, heads table, times []Tick) {
	for lane := range lanes {
		leaves := heads.cells[lane]
		for k, time := range times {
			leaves = max(leaves+time, heads.cells[(k+1)*heads.stride+lane])
			heads.cells[k*heads.stride+lane] = leaves
		}
	}
}

// fitJobsGo puts the job of each lane between one head and tail, and gives the span.
func fitJobsGo(out, head, tail []Tick, times table) {
	for lane := range out {
		leaves, span := head[0], Tick(0)
		for k, rest := range tail {
			leaves = max(leaves+times.cells[k*times.stride+lane], head[k+1])
			span = max(span, leaves+rest)
		}
		out[lane] += span
	}
}

// appendJobsGo puts the job of each lane behind one head, and gives the sum of its departures.
func appendJobsGo(out, head []Tick, times table) {
	for lane := range out {
		leaves := head[0]
		for k, free := range head[1:] {
			leaves = max(leaves+times.cells[k*times.stride+lane], free)
			out[lane] += leaves
		}
	}
}

// joinGo joins the head or tail of each lane to one tail or head, and gives the span.
func joinGo(out []Tick, ends table, other []Tick) {
	for lane := range out {
		span := Tick(0)
		for k, value := range other {
			span = max(span, value+ends.cells[k*ends.stride+lane])
		}
		out[lane] += span
	}
}

// belowGo adds the lanes whose value is below limit to an empty set.
func belowGo(set Set, values []Tick, limit Tick) {
	for lane, value := range values {
		if value < limit {
			set.Add(lane)
		}
	}
}

// Set is a set of lanes.
type Set []uint64

// Words returns the length of a set that can hold n lanes.
func Words(n int) int { return (n + 63) / 64 }

// Add puts a lane into the set.
func (s Set) Add(lane int) { s[lane/64] |= 1 << (uint(lane) % 64) }

// Remove takes a lane out of the set.
func (s Set) Remove(lane int) { s[lane/64] &^= 1 << (uint(lane) % 64) }

// Len returns the number of lanes in the set.
func (s Set) Len() (n int) {
	for _, word := range s {
		n += bits.OnesCount64(word)
	}
	return n
}

// Nth returns the lane that has n lower ones in the set.
func (s Set) Nth(n int) int {
	i := 0
	for ; n >= bits.OnesCount64(s[i]); i++ {
		n -= bits.OnesCount64(s[i])
	}
	word := s[i]
	for range n {
		word &= word - 1
	}
	return 64*i + bits.TrailingZeros64(word)
}

// Below returns the lanes whose value is below limit, in the memory of s. The capacity of values is padded.
func (s Set) Below(values []Tick, limit Tick) Set {
	s = s[:Words(len(values))]
	clear(s)
	below(s, values, limit)
	return s
}
