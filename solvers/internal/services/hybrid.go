package services

import (
	"slices"

	"takt/solvers/internal/genetic"
	"takt/solvers/internal/search"
)

// hybrid is hga-ts, which the paper only cites. We give it the generations of nsga2,
// each followed by the tabu search; the archive's members compete for a place in the next.
type hybrid struct {
	*network
	tabu       *tabu
	archive    genetic.Archive
	population []*genetic.Member // best first
}

func (h *hybrid) Start() {
	drawn := genetic.Collect(h.Search, h.Count("population"), func(t *search.Thread, _ int) *genetic.Member {
		m := genetic.Random(t.Rand, h.Problem)
		h.Evaluate(t, m)
		return m
	})
	h.population = genetic.Select(drawn, len(drawn))
}

func (h *hybrid) Step(float64) bool {
	children := h.Offspring(h.population, h.Params["crossover"], h.Params["mutation"], nil)
	if children == nil {
		return true
	}
	pool := slices.Concat(children, h.population)
	for _, m := range pool {
		h.archive.Add(m)
	}
	h.tabu.search(&h.archive)
	for _, m := range h.archive.Members() {
		if !slices.Contains(pool, m) {
			pool = append(pool, m)
		}
	}
	h.population = genetic.Select(pool, len(h.population))
	return true
}
