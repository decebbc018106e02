// Package pareto compares results on several objectives at once. Every objective is minimised.
package pareto

import (
	"math"
	"slices"
)

// Point holds one value for each objective.
type Point = []float64

// Covers reports whether a is at least as good as b in every objective.
func Covers(a, b Point) bool {
	for i, value := range a {
		if value > b[i] {
			return false
		}
	}
	return true
}

// Dominates reports whether a is at least as good as b in every objective, and better in one.
func Dominates(a, b Point) bool { return Covers(a, b) && !Covers(b, a) }

// Archive holds items of which none covers another. The zero value is empty.
type Archive[T any] struct {
	Points []Point
	Items  []T // Items[i] lies at Points[i]

	cover int // the member that turned the last point away, and is likely to turn the next away too
}

// Admits reports whether no member covers a point.
func (a *Archive[T]) Admits(p Point) bool {
	if a.cover < len(a.Points) && Covers(a.Points[a.cover], p) {
		return false
	}
	for i, member := range a.Points {
		if Covers(member, p) {
			a.cover = i
			return false
		}
	}
	return true
}

// Add enters an item at a copy of its point if the archive admits it, and drops the members that it covers.
func (a *Archive[T]) Add(p Point, item T) bool {
	if !a.Admits(p) {
		return false
	}
	a.keep(func(i int) bool { return !Covers(p, a.Points[i]) })
	a.Points = append(a.Points, slices.Clone(p))
	a.Items = append(a.Items, item)
	return true
}

func (a *Archive[T]) keep(wanted func(i int) bool) {
	n := 0
	for i := range a.Points {
		if wanted(i) {
			a.Points[n], a.Items[n] = a.Points[i], a.Items[i]
			n++
		}
	}
	clear(a.Items[n:])
	a.Points, a.Items = a.Points[:n], a.Items[:n]
}

// Thin keeps at most size members, evenly spread: the best in each objective,
// and then always the one that is farthest from all that are kept.
func (a *Archive[T]) Thin(size int) {
	if len(a.Points) <= size {
		return
	}
	scaled := Scale(a.Points, a.Points)
	gap := slices.Repeat([]float64{math.Inf(1)}, len(scaled)) // to the nearest member kept; -1 once kept
	take := func(k int) {
		if gap[k] < 0 || size == 0 {
			return
		}
		for i := range gap {
			gap[i] = min(gap[i], Distance(scaled[i], scaled[k]))
		}
		gap[k] = -1
		size--
	}
	for objective := range scaled[0] {
		take(least(scaled, func(p Point) float64 { return p[objective] }))
	}
	for size > 0 {
		take(slices.Index(gap, slices.Max(gap)))
	}
	a.keep(func(i int) bool { return gap[i] < 0 })
}

// NearestIdeal returns the index of the point nearest the ideal one, with each objective scaled to its range.
func NearestIdeal(points []Point) int {
	ideal := make(Point, len(points[0]))
	return least(Scale(points, points), func(p Point) float64 { return Distance(p, ideal) })
}

func least(points []Point, value func(Point) float64) int {
	best := 0
	for i, p := range points {
		if value(p) < value(points[best]) {
			best = i
		}
	}
	return best
}

// Scale returns points with each objective scaled so that reference spans 0 to 1. An objective with no range is only shifted.
func Scale(points, reference []Point) []Point {
	low, high := slices.Clone(reference[0]), slices.Clone(reference[0])
	for _, p := range reference {
		for k, value := range p {
			low[k], high[k] = min(low[k], value), max(high[k], value)
		}
	}
	scaled := make([]Point, len(points))
	for i, p := range points {
		scaled[i] = make(Point, len(p))
		for k, value := range p {
			scaled[i][k] = value - low[k]
			if high[k] > low[k] {
				scaled[i][k] /= high[k] - low[k]
			}
		}
	}
	return scaled
}

// Distance returns the Euclidean distance between two points.
func Distance(a, b Point) float64 {
	sum := 0.0
	for k := range a {
		sum += (a[k] - b[k]) * (a[k] - b[k])
	}
	return math.Sqrt(sum)
}
