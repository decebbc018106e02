package line

import (
	"math"
	"slices"

	"takt/solvers/internal/flow"
)

// The sizes of a rebuild. Temperatures are in mean operations.
const (
	mostRemoved   = 6
	descentMoves  = 8     // for each job
	descentHeat   = 0.005 // enough to cross a plateau
	rebuildHeat   = 0.05
	rebuildSoften = 0.2
)

// rebuild is ruin and recreate, for some iterations or a share of what is left of the run. Each step takes out
// a few jobs, puts each back at its best place on any line, and descends by single moves. A loss is accepted
// by chance. It gets past the ridges at which single moves stop, above all where each move has a price.
func (s *annealer) rebuild(iterations, share float64) {
	s.temperature, s.softness = s.meanTime*descentHeat, s.meanTime*rebuildSoften
	s.weigh()
	tolerance := s.meanTime * rebuildHeat / float64(len(s.queues))
	for lap := s.lap(iterations, share); !s.done && s.progress(lap) < 1; {
		before := s.energy()
		s.saved = s.copyQueues(s.saved)
		s.ruin(min(2+s.IntN(mostRemoved-1), s.jobs))
		for _, job := range s.removed {
			s.putBack(job)
		}
		s.record()
		for i := 0; i < descentMoves*s.jobs && s.spend(1); i++ {
			s.move()
		}
		if s.energy() > before+tolerance*s.ExpFloat64() {
			for i, q := range s.queues {
				q.Set(s.saved[i])
			}
			s.countKept()
			s.weigh()
		}
	}
}

// energy is the cost with the soft maximum, less a constant.
func (s *annealer) energy() float64 {
	energy := float64(s.reference) + s.softness*math.Log(s.total)
	for i, q := range s.queues {
		energy -= s.task.MoveCost * float64(s.kept[i]*q.Machines)
	}
	return energy
}

// ruin takes jobs out of the queues, some of them neighbours, and leaves them in random order.
func (s *annealer) ruin(jobs int) {
	for s.removed = s.removed[:0]; len(s.removed) < jobs; {
		if q := s.queues[s.IntN(len(s.queues))]; len(q.Jobs) > 0 {
			from := s.IntN(len(q.Jobs))
			to := min(from+1+s.IntN(min(2, jobs-len(s.removed))), len(q.Jobs))
			s.removed = append(s.removed, q.Jobs[from:to]...)
			s.one = replaced(s.one, q.Jobs, from, to)
			q.Set(s.one)
		}
	}
	s.Shuffle(jobs, func(i, j int) { s.removed[i], s.removed[j] = s.removed[j], s.removed[i] })
	s.countKept()
	s.weigh()
}

// putBack inserts a job where it adds least: at the best place of some line, or at its place in the baseline.
func (s *annealer) putBack(job int32) {
	least, line, kept := math.Inf(1), 0, 0
	consider := func(i, place int) {
		q := s.queues[i]
		s.one = replaced(s.one, q.Jobs, place, place, job)
		span, k := q.Try(s.one), s.keptOf(q, s.one)
		longest := max(span, s.reference) // keeps the weights finite
		others := max(s.total-s.weights[i], 0) * math.Exp(float64(s.reference-longest)/s.softness)
		energy := float64(longest) + s.softness*math.Log(others+math.Exp(float64(span-longest)/s.softness))
		energy += slight*float64(span-q.Span) - s.task.MoveCost*float64((k-s.kept[i])*q.Machines)
		if energy < least {
			least, line, kept = energy, i, k
			s.one, s.other = s.other, s.one // other holds the best queue so far
		}
	}
	for i, q := range s.queues {
		if !q.Takes(job) {
			continue
		}
		prices := q.Insertions(job)
		consider(i, slices.Index(prices, slices.Min(prices)))
		if s.task.MoveCost > 0 && q.Rank(job) >= 0 {
			consider(i, homePlace(q, job))
		}
	}
	s.queues[line].Set(s.other)
	s.kept[line] = kept
	s.weigh()
	s.spend(10)
}

// slight weighs what only breaks ties.
const slight = 1e-6

// homePlace returns the place behind the job that the baseline has next before this one.
func homePlace(q *flow.Queue, job int32) (place int) {
	nearest := int32(-1)
	for i, other := range q.Jobs {
		if rank := q.Rank(other); nearest < rank && rank < q.Rank(job) {
			place, nearest = i+1, rank
		}
	}
	return place
}
