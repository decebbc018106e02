package dma

import (
	"cmp"
	"slices"

	"takt/solvers/internal/flow"
	"takt/solvers/internal/genetic"
)

// work returns a job's time on all machines of the first line that takes it.
func (s *searcher) work(job int32) (work flow.Tick) {
	l := s.lines[slices.IndexFunc(s.lines, func(l *line) bool { return l.Takes(job) })]
	for _, time := range l.Times(job) {
		work += time
	}
	return work
}

// longestFirst returns the task's jobs by falling work.
func (s *searcher) longestFirst() []int32 {
	jobs, work := slices.Concat(s.best.orders...), make([]flow.Tick, s.goal.Jobs)
	for _, job := range jobs {
		work[job] = s.work(job)
	}
	slices.SortFunc(jobs, func(a, b int32) int { return cmp.Or(cmp.Compare(work[b], work[a]), cmp.Compare(a, b)) })
	return jobs
}

// neh builds a solution as Nawaz, Enscore and Ham (1983) do: each job in turn takes its best place.
func (s *searcher) neh(jobs []int32) solution {
	x := solution{orders: make(flow.Queues, len(s.lines))}
	s.complete(&x, jobs)
	return x
}

// complete puts each job at its best place, on the line that then costs least.
// Once time is up, the jobs that are left join the ends of the shortest queues.
func (s *searcher) complete(x *solution, jobs []int32) {
	for _, job := range jobs {
		hurry := s.interrupted()
		chosen, at, least := 0, 0, unbeaten
		for i, l := range s.lines {
			if !l.Takes(job) {
				continue
			}
			place, cost := len(x.orders[i]), float64(len(x.orders[i]))
			if !hurry {
				place, cost = l.bestPlace(x.orders[i], []int32{job}, 0, none)
			}
			if cost < least {
				chosen, at, least = i, place, cost
			}
		}
		x.orders[chosen] = slices.Insert(x.orders[chosen], at, job)
	}
	s.price(x)
}

// pftNEH is the seed that section 4.2 only cites. Here each of the five jobs with the least
// work begins a profile fitting, whose last 20 jobs are then inserted as NEH does.
func (s *searcher) pftNEH() []int32 {
	const tries, inserted = 5, 20
	jobs := s.longestFirst()
	slices.Reverse(jobs)
	best := solution{cost: unbeaten}
	for first := range min(tries, len(jobs)) {
		order := s.fitProfile(jobs, first)
		fitted := max(len(order)-inserted, 0)
		x := solution{orders: flow.Queues{slices.Clone(order[:fitted])}}
		s.complete(&x, order[fitted:])
		if x.cost < best.cost {
			best = x
		}
	}
	return best.orders[0]
}

// fitProfile begins with one job, and goes on with whichever leaves the machines idle or blocked for the least time.
func (s *searcher) fitProfile(jobs []int32, first int) []int32 {
	l, order := s.lines[0], slices.Clone(jobs)
	order[0], order[first] = order[first], order[0]
	head, trial := slices.Clone(l.Head), slices.Clone(l.Head)
	for place := 1; place < len(order) && !s.interrupted(); place++ {
		flow.Advance(head, l.Times(order[place-1]))
		least := unbeaten
		for i := place; i < len(order); i++ {
			copy(trial, head)
			flow.Advance(trial, l.Times(order[i]))
			waste := 0.0
			for k, time := range l.Times(order[i]) {
				waste += float64(trial[k] - head[k] - time)
			}
			if waste < least {
				least, order[place], order[i] = waste, order[i], order[place]
			}
		}
	}
	return order
}

// wants reports whether a population should grow towards its size. Once time is up, it grows only to the three
// that a mutation needs. The engine prices so slowly that a start could take the whole run, so it gets half.
func (s *searcher) wants(population []individual, size int) bool {
	late := s.interrupted() || s.lines[0].timed != nil && s.run.Spent(0) > 0.5
	return len(population) < size && (len(population) < 3 || !late)
}

// wpneh is Algorithm 1. Each individual blends the jobs' places in the baseline and in the PFT_NEH
// seed by weights of its own (Eq. 23-25, with l from 0), and inserts them by falling blend.
func (s *searcher) wpneh(baseline []int32, size int) (population []individual) {
	inBaseline, inSeed := s.positions(baseline), s.positions(s.pftNEH())
	for l := 0; s.wants(population, size); l++ {
		order := blend(baseline, inSeed, inBaseline, float64(l)/float64(size-1))
		population = append(population, s.evaluate(s.neh(order).orders[0]))
	}
	return population
}

// blend returns jobs by falling weighted position.
func blend(jobs []int32, inSeed, inBaseline []float64, chi float64) []int32 {
	// The conversions forbid a fused multiply-add, which would break ties differently on another processor.
	position := func(job int32) float64 { return float64(chi*inSeed[job]) + float64((1-chi)*inBaseline[job]) }
	return slices.SortedStableFunc(slices.Values(jobs), func(a, b int32) int { return cmp.Compare(position(b), position(a)) })
}

// scatter returns the baseline, and variants of it that a few random moves have changed.
func (s *searcher) scatter(baseline []int32, size int) []individual {
	population := []individual{s.evaluate(baseline), s.evaluate(s.pftNEH())}
	for s.wants(population, size) {
		order := baseline
		for range 1 + s.IntN(len(baseline)/2+1) {
			order = s.neighbour(order, 0.5)
		}
		population = append(population, s.evaluate(order))
	}
	return population
}

// neighbour returns a copy of an order with one job moved, at this chance, or else with two swapped.
func (s *searcher) neighbour(order []int32, insertion float64) []int32 {
	order = slices.Clone(order)
	i, j := s.IntN(len(order)), s.IntN(len(order))
	if s.Float64() < insertion {
		genetic.Move(order, i, j)
	} else {
		order[i], order[j] = order[j], order[i]
	}
	return order
}
