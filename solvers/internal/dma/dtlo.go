package dma

import (
	"cmp"
	"slices"

	"takt/solvers/internal/flow"
	"takt/solvers/internal/search"
)

var dtloParams = []search.Param{
	{Name: "population", Default: 50, Min: 3, Max: 10_000, Help: "learners"},
	{Name: "factor", Default: 1, Min: 0, Max: 2, Help: "teaching factor, the weight of the class's mean"},
}

// teaching is our reading of DTLO, of which the paper gives only the parameters (Table 3): the method of
// Rao, Savsani and Vakharia (2011) on the jobs' positions. The teacher improves by insertions. Each learner
// moves by the gap between the teacher and the class's mean, then towards a better learner or away from a
// worse one, and keeps what gains. An iteration is one lesson.
func teaching(s *searcher, start solution) {
	class := s.scatter(start.orders[0], s.count("population"))
	for range s.iterations {
		slices.SortStableFunc(class, byCost)
		teacher := solution{flow.Queues{slices.Clone(class[0].order)}, class[0].cost}
		s.insertionPass(&teacher)
		class[0] = individual{teacher.orders[0], teacher.cost}
		ideal, mean := s.positions(class[0].order), make([]float64, s.goal.Jobs)
		for _, learner := range class {
			for place, job := range learner.order {
				mean[job] += s.param("factor") * float64(place) / float64(len(class))
			}
		}
		for i := 0; i < len(class) && !s.interrupted(); i++ {
			s.learn(&class[i], ideal, mean)
			ahead, behind := class[i], class[(i+1+s.IntN(len(class)-1))%len(class)]
			if behind.cost < ahead.cost {
				ahead, behind = behind, ahead
			}
			s.learn(&class[i], s.positions(ahead.order), s.positions(behind.order))
		}
	}
}

// learn shifts a learner's jobs by a random share of the gap between two lists of positions. A random
// move on top, every other time, keeps a class that agrees from standing still.
func (s *searcher) learn(learner *individual, towards, from []float64) {
	keys, share := s.positions(learner.order), s.Float64()
	for _, job := range learner.order {
		keys[job] += share * (towards[job] - from[job])
	}
	order := slices.SortedStableFunc(slices.Values(learner.order), func(a, b int32) int { return cmp.Compare(keys[a], keys[b]) })
	if s.IntN(2) == 0 {
		order = s.neighbour(order, 0.5)
	}
	if x := s.evaluate(order); x.cost <= learner.cost {
		*learner = x
	}
}
