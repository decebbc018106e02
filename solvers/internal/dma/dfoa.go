package dma

import (
	"cmp"
	"slices"

	"takt/solvers/internal/genetic"
	"takt/solvers/internal/search"
)

var dfoaParams = []search.Param{
	{Name: "population", Default: 10, Min: 1, Max: 10_000, Help: "flies"},
	{Name: "steps", Default: 3, Min: 1, Max: 1000, Help: "random moves by which a fly leaves its place"},
	genetic.Switch("descent", "0 leaves out the variable neighbourhood descent"),
}

// fruitFlies is DFOA of Zhang et al. (2019), Energies 12, 3260, which the paper only cites. It follows that
// method's outline, and its sizes are ours: heuristic starts, a step by smell for each fly, variable
// neighbourhood descent, and an update by vision that keeps the elite. An iteration is a generation.
func fruitFlies(s *searcher, first solution) {
	flies := []solution{first}
	for len(flies) < s.count("population") && !s.interrupted() {
		flies = append(flies, s.neh(s.shuffled(s.longestFirst())))
	}
	cheaper := func(a, b solution) int { return cmp.Compare(a.cost, b.cost) }
	for range s.iterations {
		for i := 0; i < len(flies) && !s.interrupted(); i++ {
			fly := flies[i].clone()
			for range s.count("steps") {
				s.smell(&fly)
			}
			s.price(&fly)
			if s.on("descent") {
				s.variableDescent(&fly)
			}
			s.record(fly)
			if fly.cost <= flies[i].cost {
				flies[i] = fly
			}
		}
		slices.SortStableFunc(flies, cheaper)
		flies[len(flies)-1] = flies[0] // the worst fly sees the best, and flies there
		s.record(flies[0])
	}
}

// critical returns the line with jobs that ends last.
func (s *searcher) critical(x *solution) (line int) {
	worst := -1.0
	for i, order := range x.orders {
		if cost := s.lines[i].cost(order); len(order) > 0 && cost > worst {
			line, worst = i, cost
		}
	}
	return line
}

// smell moves a random job of the critical line to a random place on any line, or swaps it with the job there.
func (s *searcher) smell(x *solution) {
	from, to := s.critical(x), s.IntN(len(s.lines))
	i := s.IntN(len(x.orders[from]))
	switch job := x.orders[from][i]; {
	case len(x.orders[to]) > 0 && s.IntN(2) == 0:
		s.swap(x, slot{from, i}, slot{to, s.IntN(len(x.orders[to]))})
	case s.lines[to].Takes(job):
		takeOut(x, job)
		x.orders[to] = slices.Insert(x.orders[to], s.IntN(len(x.orders[to])+1), job)
	}
}

// slot is where a job stands in a solution.
type slot struct{ line, index int }

// swap exchanges two jobs if each can run on the other's line.
func (s *searcher) swap(x *solution, one, other slot) bool {
	a, b := &x.orders[one.line][one.index], &x.orders[other.line][other.index]
	if !s.lines[one.line].Takes(*b) || !s.lines[other.line].Takes(*a) {
		return false
	}
	*a, *b = *b, *a
	return true
}

// variableDescent descends by insertions, then by swaps, and begins again whenever a swap gains.
func (s *searcher) variableDescent(x *solution) {
	for improved := true; improved; improved = s.swapPass(x) {
		s.descend(x)
	}
}

// swapPass tries each job of the critical line against all others, and keeps the swaps that gain.
func (s *searcher) swapPass(x *solution) (improved bool) {
	const triesAClockReading = 16
	from := s.critical(x)
	for i, l := range s.lines {
		l.Set(x.orders[i]) // so that pricing what differs little from it is quick
	}
	for i := range x.orders[from] {
		for to, order := range x.orders {
			for j := range order {
				if j%triesAClockReading == 0 && s.interrupted() {
					return improved
				}
				if (to != from || j > i) && s.trySwap(x, slot{from, i}, slot{to, j}) {
					improved = true
				}
			}
		}
	}
	return improved
}

// trySwap makes a swap if it gains, and reports whether it did.
func (s *searcher) trySwap(x *solution, a, b slot) bool {
	if !s.swap(x, a, b) {
		return false
	}
	old := x.cost
	s.price(x)
	if better(x.cost, old) {
		return true
	}
	s.swap(x, a, b)
	x.cost = old
	return false
}
