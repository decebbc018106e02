package search

import "math"

// Between returns the point of a geometric course from one value to another, at a share of the way from 0 to 1.
func Between(from, to, at float64) float64 { return from * math.Pow(to/from, at) }
