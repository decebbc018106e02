package services

import (
	"math"
	"slices"

	"takt/solvers/internal/genetic"
)

// tabu is the tabu search of §4.4. Its memories last for the whole run.
//
// The paper does not say which member of the archive starts it, nor which neighbour comes next.
// We take a random member, and a random one of the neighbours that no other dominates.
type tabu struct {
	*network
	recent []*genetic.Member // the short memory, of structure II: oldest first
	length int               // of recent, once it is full
	made   map[move]int      // the long memory, of I and III
}

func newTabu(n *network) *tabu {
	return &tabu{network: n, length: len(n.tries(otherPlace)), made: map[move]int{}}
}

// search walks from a member of the archive, and offers the archive all that it sees.
func (t *tabu) search(archive *genetic.Archive) {
	r := t.Threads[0].Rand
	current := archive.Draw(r)
	for steps := t.Count("steps"); steps > 0 && !t.Interrupted(); steps-- {
		var allowed []neighbour
		var judged []*genetic.Member
		for _, b := range t.around(current, otherUnit, otherPlace, otherMachine) {
			if newBest := archive.Add(b.Member); newBest || !t.forbids(b) {
				allowed, judged = append(allowed, b), append(judged, t.penalised(b, current))
			}
		}
		if best := genetic.Undominated(judged); len(best) > 0 {
			next := allowed[slices.Index(judged, best[r.IntN(len(best))])]
			t.remember(next)
			current = next.Member
		}
	}
}

func (t *tabu) forbids(b neighbour) bool {
	return b.structure == otherPlace && slices.ContainsFunc(t.recent, func(m *genetic.Member) bool { return m.Equal(&b.Genes) })
}

// penalised returns a neighbour as it is judged. If it is worse than the
// current plan, its objectives grow with each time that its move was made (Eq. 32-33).
func (t *tabu) penalised(b neighbour, current *genetic.Member) *genetic.Member {
	times := t.made[b.move]
	if times == 0 || !current.Dominates(b.Member) {
		return b.Member
	}
	judged := &genetic.Member{Score: b.Score}
	for _, value := range b.Point {
		judged.Point = append(judged.Point, value+t.Params["penalty"]*math.Abs(value)*float64(times))
	}
	return judged
}

func (t *tabu) remember(b neighbour) {
	if b.structure != otherPlace {
		t.made[b.move]++
		return
	}
	t.recent = append(t.recent, b.Member)
	if len(t.recent) > t.length {
		t.recent = slices.Delete(t.recent, 0, 1)
	}
}
