package pareto

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// Fronts sorts points into fronts, best first, and returns their indexes. No point of a front covers
// another, so of two equal points the later one falls behind. With one objective this is a stable sort.
func Fronts(points []Point) [][]int {
	order := indexes(len(points))
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(slices.Compare(points[a], points[b]), cmp.Compare(a, b)) })
	var fronts [][]int
	for _, i := range order { // in this order, nothing covers a point that came before it
		at := sort.Search(len(fronts), func(k int) bool {
			for _, member := range slices.Backward(fronts[k]) {
				if Covers(points[member], points[i]) {
					return false
				}
			}
			return true
		})
		if at == len(fronts) {
			fronts = append(fronts, nil)
		}
		fronts[at] = append(fronts[at], i)
	}
	return fronts
}

// Crowding returns the room around each point of a front (Deb et al. 2002): the sum, over the objectives,
// of the distance between its two neighbours as a share of the range. It is infinite at the ends.
func Crowding(front []Point) []float64 {
	room := make([]float64, len(front))
	if len(front) == 0 {
		return room
	}
	order, last := indexes(len(front)), len(front)-1
	for k := range front[0] {
		slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(front[a][k], front[b][k]), cmp.Compare(a, b)) })
		room[order[0]], room[order[last]] = math.Inf(1), math.Inf(1)
		span := front[order[last]][k] - front[order[0]][k]
		for i := 1; i < last && span > 0; i++ {
			room[order[i]] += (front[order[i+1]][k] - front[order[i-1]][k]) / span
		}
	}
	return room
}

// Merge returns the points of several fronts that no other dominates, each once.
func Merge(fronts ...[]Point) []Point {
	var merged Archive[struct{}]
	for _, front := range fronts {
		for _, p := range front {
			merged.Add(p, struct{}{})
		}
	}
	return merged.Points
}

func indexes(n int) []int {
	list := make([]int, n)
	for i := range list {
		list[i] = i
	}
	return list
}
