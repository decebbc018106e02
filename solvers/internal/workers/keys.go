package workers

import (
	"math"
	"math/rand/v2"
	"slices"

	"takt/solvers/internal/search"
)

const (
	maxSpeed = 0.1
	// minSpeed keeps a fading speed from becoming a denormal number, which is slow.
	minSpeed = 1e-10
	// minGap keeps written keys apart, since equal ones would lose their order.
	minGap = 1e-6
)

// jitter returns a random number from -1 to 1.
func jitter(r *rand.Rand) float32 { return 2*r.Float32() - 1 }

// clamp is quicker than min and max, which must look out for NaN.
func clamp(value, low, high float32) float32 {
	if value < low {
		return low
	}
	if value > high {
		return high
	}
	return value
}

// advance sets the speed of one key and moves it (Eq. 12 and 14).
func (f *fly) advance(k int, speed float32) {
	speed = clamp(speed, -maxSpeed, maxSpeed)
	if speed*speed < minSpeed*minSpeed {
		speed = 0
	}
	f.speed[k], f.keys[k] = speed, clamp(f.keys[k]+speed, 0, 1)
}

// visibility returns exp(-β·r²) between two sets of keys.
func visibility(beta float64, a, b []float32) float32 {
	var sum float32
	for k, key := range a {
		sum += (key - b[k]) * (key - b[k])
	}
	return float32(math.Exp(-beta * float64(sum) / float64(len(a))))
}

// maxInsertionSort is the most keys in one bucket for which an insertion sort is quick.
const maxInsertionSort = 64

// ranking sorts keys without allocating.
type ranking struct {
	entries []uint64 // in the high half a key's bits, which sort as the key does; in the low half its index
	starts  []int32  // by bucket
}

// sort returns the entries of some keys from 0 to 1, in rising order. Keys are
// spread evenly as a rule, so it deals them into buckets first and has little left to do.
func (r *ranking) sort(keys []float32) []uint64 {
	n := len(keys)
	if len(r.entries) != n {
		r.entries, r.starts = make([]uint64, n), make([]int32, n+2)
	}
	entries, starts, scale := r.entries, r.starts, float32(n)
	clear(starts)
	for _, key := range keys {
		starts[min(int(key*scale), n)+1]++
	}
	var crowd int32 // in the fullest bucket
	for bucket := 1; bucket < len(starts); bucket++ {
		crowd = max(crowd, starts[bucket])
		starts[bucket] += starts[bucket-1]
	}
	for i, key := range keys {
		at := &starts[min(int(key*scale), n)]
		entries[*at] = uint64(math.Float32bits(key))<<32 | uint64(i)
		*at++
	}
	if crowd > maxInsertionSort {
		slices.Sort(entries)
		return entries
	}
	for i, entry := range entries {
		for ; i > 0 && entries[i-1] > entry; i-- {
			entries[i] = entries[i-1]
		}
		entries[i] = entry
	}
	return entries
}

// readKeys sets a fly's sequence from its keys (§3.2, Table 3): the orders
// that the keys belong to, by rising key, without an order's surplus mentions.
func (s *shop) readKeys(t *search.Thread, f *fly) {
	d := &s.scratch[t.ID]
	for i := range d.left {
		d.left[i] = s.Problem.Orders[i].End - s.Problem.Orders[i].First
	}
	f.Sequence = f.Sequence[:0]
	for _, entry := range d.sort(f.keys) {
		if order := uint32(entry) / uint32(s.width); d.left[order] > 0 {
			d.left[order]--
			f.Sequence = append(f.Sequence, int32(order))
		}
	}
}

// writeKeys makes the keys that a child has from its parent fit its own sequence. The paper does
// not say how; we deal them out, sorted, in the order of the sequence, and the rest to the surplus.
func (s *shop) writeKeys(t *search.Thread, f *fly) {
	if !f.stale {
		return
	}
	f.stale = false
	d := &s.scratch[t.ID]
	sorted, dealt, last := d.sort(f.keys), d.left, float32(-1)
	deal := func(order int32) {
		last = max(math.Float32frombits(uint32(sorted[0]>>32)), last+minGap)
		f.keys[int(order)*s.width+int(dealt[order])], sorted = last, sorted[1:]
		dealt[order]++
	}
	clear(dealt)
	for _, order := range f.Sequence {
		deal(order)
	}
	for order := range int32(len(dealt)) {
		for int(dealt[order]) < s.width {
			deal(order)
		}
	}
}
