package genetic

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"takt/internal/base/pareto"
)

// Select returns the best n members, best first, as NSGA-II ranks them: by front, and within a front the
// least crowded first. A plan that leaves more orders out, or keeps its pins waiting longer, ranks behind
// all that do not. Of equal members the earlier wins, and the later falls one front behind.
func Select(members []*Member, n int) []*Member {
	byRules := func(a, b *Member) int { return a.Score.CompareRules(&b.Score) }
	members = slices.Clone(members)
	slices.SortStableFunc(members, byRules)
	chosen := make([]*Member, 0, n)
	for len(members) > 0 && len(chosen) < n {
		end := 1
		for end < len(members) && byRules(members[0], members[end]) == 0 {
			end++
		}
		chosen, members = appendBest(chosen, members[:end], n), members[end:]
	}
	return chosen
}

// appendBest adds peers to chosen by front and crowding, until it holds n.
func appendBest(chosen, peers []*Member, n int) []*Member {
	points := make([]pareto.Point, len(peers))
	for i, m := range peers {
		points[i] = m.Point
	}
	for _, front := range pareto.Fronts(points) {
		if len(chosen) == n {
			break
		}
		own := make([]pareto.Point, len(front))
		places := make([]int, len(front)) // in front
		for k, i := range front {
			own[k], places[k] = points[i], k
		}
		room := pareto.Crowding(own)
		slices.SortFunc(places, func(a, b int) int { return cmp.Or(cmp.Compare(room[b], room[a]), cmp.Compare(a, b)) })
		for _, k := range places[:min(len(front), n-len(chosen))] {
			chosen = append(chosen, peers[front[k]])
		}
	}
	return chosen
}

// Undominated returns the members that no other dominates.
func Undominated(members []*Member) []*Member {
	var kept []*Member
	for _, m := range members {
		if !slices.ContainsFunc(members, func(other *Member) bool { return other.Dominates(m) }) {
			kept = append(kept, m)
		}
	}
	return kept
}

// Tournament returns the better of two random places in a population of n that stands best first.
func Tournament(r *rand.Rand, n int) int { return min(r.IntN(n), r.IntN(n)) }

// Roulette draws an index with a chance in proportion to its weight, and any alike if all are 0.
func Roulette(r *rand.Rand, weights []float64) int {
	sum := 0.0
	for _, weight := range weights {
		sum += weight
	}
	left := r.Float64() * sum
	for i, weight := range weights {
		left -= weight
		if left < 0 {
			return i
		}
	}
	return r.IntN(len(weights))
}

// Archive holds the members that no other has dominated so far. The zero value is empty.
type Archive struct{ front pareto.Archive[*Member] }

// archiveSize bounds the time that a generation spends on an archive.
const archiveSize = 400

// Add enters a member unless another covers it, and reports whether it did. The member must not change after that.
func (a *Archive) Add(m *Member) bool {
	if len(a.front.Items) > 0 {
		switch rules := m.Score.CompareRules(&a.front.Items[0].Score); {
		case rules > 0:
			return false
		case rules < 0:
			*a = Archive{}
		}
	}
	added := a.front.Add(m.Point, m)
	if len(a.front.Items) > archiveSize {
		a.front.Thin(archiveSize * 3 / 4)
	}
	return added
}

// Members returns the archive's own list.
func (a *Archive) Members() []*Member { return a.front.Items }

// Draw returns a random member.
func (a *Archive) Draw(r *rand.Rand) *Member { return a.front.Items[r.IntN(len(a.front.Items))] }
