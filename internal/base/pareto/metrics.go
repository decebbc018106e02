package pareto

import (
	"cmp"
	"math"
	"slices"
)

// GD is the generational distance, which says how near a front lies to a reference front: the root of the
// summed squares of each point's distance, over the number of points. Objectives are scaled to the
// reference's range. Lower is better. Here and in the other metrics, no front may be empty.
func GD(front, reference []Point) float64 {
	sum := 0.0
	for _, d := range nearest(Scale(front, reference), Scale(reference, reference)) {
		sum += d * d
	}
	return math.Sqrt(sum) / float64(len(front))
}

// IGD is the inverted generational distance, which also says how much of the reference a front spans:
// the mean distance from a reference point to the nearest of the front, scaled as for [GD]. Lower is better.
func IGD(front, reference []Point) float64 {
	sum := 0.0
	for _, d := range nearest(Scale(reference, reference), Scale(front, reference)) {
		sum += d
	}
	return sum / float64(len(reference))
}

// nearest returns the distance from each point to the nearest of others.
func nearest(points, others []Point) []float64 {
	distances := slices.Repeat([]float64{math.Inf(1)}, len(points))
	for i, p := range points {
		for _, other := range others {
			distances[i] = min(distances[i], Distance(p, other))
		}
	}
	return distances
}

// Coverage returns the share of b's points that some point of a covers.
func Coverage(a, b []Point) float64 {
	covered := 0
	for _, p := range b {
		if slices.ContainsFunc(a, func(other Point) bool { return Covers(other, p) }) {
			covered++
		}
	}
	return float64(covered) / float64(len(b))
}

// ODS is the objectives' deviation sum: for each objective, the mean share by which a front exceeds the
// least value of the reference, added up. Where that value is 0 the excess counts as it is. Lower is better.
func ODS(front, reference []Point) float64 {
	sum := 0.0
	for k := range reference[0] {
		low := reference[least(reference, func(p Point) float64 { return p[k] })][k]
		for _, p := range front {
			sum += (p[k] - low) / cmp.Or(math.Abs(low), 1)
		}
	}
	return sum / float64(len(front))
}

// Hypervolume returns the share of a box that a front covers. With objectives scaled as for [GD],
// the box runs from 0 to 1.1, so that the ends of the reference count too. Higher is better.
func Hypervolume(front, reference []Point) float64 {
	const edge = 1.1
	inside := slices.DeleteFunc(Scale(front, reference), func(p Point) bool { return slices.Max(p) >= edge })
	objectives := len(reference[0])
	return volume(inside, objectives, edge) / math.Pow(edge, float64(objectives))
}

// volume measures what points cover in their first n objectives, slice by slice along the last of these.
func volume(points []Point, n int, edge float64) float64 {
	k := n - 1
	points = slices.SortedFunc(slices.Values(points), func(a, b Point) int { return cmp.Compare(a[k], b[k]) })
	sum, low := 0.0, edge
	for i, p := range points {
		next := edge
		if i+1 < len(points) {
			next = points[i+1][k]
		}
		low = min(low, p[0])
		switch depth := next - p[k]; {
		case n == 1:
			sum += depth
		case n == 2:
			sum += depth * (edge - low)
		case depth > 0:
			sum += depth * volume(points[:i+1], k, edge)
		}
	}
	return sum
}
