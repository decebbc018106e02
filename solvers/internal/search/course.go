package search

import "math"

// Between returns the point of a geometric course from one value to another, at a share of the way from 0 to 1.
func Between(from, to, at float64) float64 { return from * math.Pow(to/from, at) }

// Part returns the positions of a plan that one of several threads works on: from, up to but not including end.
// No part is much shorter than a window, so some threads may get none. Shift, from -0.5 to 0.5, moves the borders by that share of a window.
func Part(ops, window, threads, thread int, shift float64) (from, end int) {
	parts := min(max((ops+window/2)/window, 1), threads)
	border := func(i int) int {
		if i == 0 || i >= parts {
			return min(i, 1) * ops
		}
		return ops*i/parts + int(shift*float64(min(window, ops/parts)))
	}
	return border(thread), border(thread + 1)
}
