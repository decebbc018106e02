package dma

import (
	"slices"

	"takt/solvers/internal/search"
)

var imboParams = []search.Param{
	{Name: "population", Default: 50, Min: 3, Max: 10_000, Help: "birds"},
	{Name: "neighbours", Default: 7, Min: 1, Max: 1000, Help: "solutions that a bird looks at"},
	{Name: "shared", Default: 3, Min: 0, Max: 1000, Help: "of those, how many come from the bird ahead"},
	{Name: "tours", Default: 20, Min: 1, Max: 10_000, Help: "tours before the leader changes"},
	{Name: "rounds", Default: 100, Min: 1, Max: 1e9, Help: "changes of leader"},
	{Name: "weight", Default: 0.8, Min: 0, Max: 1, Help: "chance that a neighbour is an insertion, not a swap"},
}

// migratingBirds is our reading of IMBO, of which the paper gives only the parameters (Table 3): the
// method of Duman, Uysal and Alkaya (2012) on job orders. The birds fly in a V. Each takes the best of its
// neighbours, and hands the next best to the bird behind. An iteration is one leader's turn.
func migratingBirds(s *searcher, start solution) {
	flock := s.scatter(start.orders[0], s.count("population"))
	slices.SortStableFunc(flock, byCost)
	shared := min(s.count("shared"), s.count("neighbours")-1)
	for round := range s.iterations {
		for range s.count("tours") {
			// The leader is flock[0], and the two wings are the odd and the even birds.
			var wings [2][]individual
			for i, unused := range s.fly(&flock[0], nil, 2*shared) {
				wings[i%2] = append(wings[i%2], unused)
			}
			for i := 1; i < len(flock) && !s.interrupted(); i++ {
				wings[i%2] = s.fly(&flock[i], wings[i%2], shared)
			}
		}
		// The leader goes to the end of a wing, each in turn, and that wing moves up.
		at := 0
		for next := 1 + round%2; next < len(flock); at, next = next, next+2 {
			flock[at], flock[next] = flock[next], flock[at]
		}
		if round+1 >= s.count("rounds") {
			break
		}
	}
}

// fly moves a bird to the best of the given and its own neighbours, if that is no worse. It returns some of the next best.
func (s *searcher) fly(bird *individual, neighbours []individual, pass int) []individual {
	for len(neighbours) < s.count("neighbours") && (len(neighbours) == 0 || !s.interrupted()) {
		neighbours = append(neighbours, s.evaluate(s.neighbour(bird.order, s.param("weight"))))
	}
	slices.SortStableFunc(neighbours, byCost)
	if neighbours[0].cost <= bird.cost {
		*bird, neighbours = neighbours[0], neighbours[1:]
	}
	return neighbours[:min(pass, len(neighbours))]
}
