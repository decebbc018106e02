package molds

import (
	"cmp"
	"slices"

	"takt/solvers/internal/genetic"
	"takt/solvers/internal/search"
)

var gaMethod = &search.Method{
	Name: "ga", Summary: "genetic algorithm with evolutionary reversal, over each order's site (Liu et al. 2024)",
	Params: []search.Param{
		genetic.Population(100),
		genetic.Rate("crossover", 0.9, "chance that a pair is crossed"),
		genetic.Rate("mutation", 0.1, "chance that a gene mutates"),
		genetic.Rate("reversal", 0.2, "chance that a child tries a reversal"),
	},
	Plans: true,
	Solve: func(r *search.Run) {
		d := newSPH(r)
		d.solve(&ga{sph: d})
	},
}

// ga is the genetic algorithm of §4.2.1.
//
// The roulette of Eq. 17 fails on a negative profit, so we subtract the worst. The paper calls
// the reversal first a swap of two genes and then a flipped segment; we swap. It does not say who survives:
// we keep the best of parents and children, each once.
type ga struct {
	*sph
	population []solution // best first
}

func (g *ga) Start() { g.population = g.populate(g.Count("population")) }

func (g *ga) Step(float64) bool {
	n := g.Count("population")
	fitness := powers(costs(g.population))
	pairs := genetic.Collect(g.Search, (n+1)/2, func(t *search.Thread, _ int) []solution {
		son := g.population[genetic.Roulette(t.Rand, fitness)].clone()
		daughter := g.population[genetic.Roulette(t.Rand, fitness)].clone()
		if t.Float64() < g.Params["crossover"] {
			genetic.Exchange(son.sites, daughter.sites, genetic.Mask(t.Rand, len(g.homes)))
		}
		g.raise(t, &son)
		g.raise(t, &daughter)
		return []solution{son, daughter}
	})
	g.population = survivors(append(slices.Concat(pairs...), g.population...), n)
	return true
}

// survivors returns the best n different solutions, best first.
func survivors(all []solution, n int) []solution {
	slices.SortStableFunc(all, func(a, b solution) int { return cmp.Or(byScore(a, b), slices.Compare(a.sites, b.sites)) })
	all = slices.CompactFunc(all, func(a, b solution) bool { return slices.Equal(a.sites, b.sites) })
	return all[:min(n, len(all))]
}

// raise mutates and decodes a child, and may try a reversal.
func (g *ga) raise(t *search.Thread, child *solution) {
	rate := g.Params["mutation"]
	for order := range child.sites {
		if t.Float64() < rate {
			g.mutate(t, child, order)
		}
	}
	g.decode(t, child)
	if t.Float64() < g.Params["reversal"] {
		g.reverse(t, child)
	}
}

// reverse swaps the sites of two orders, and keeps that only if it gains.
func (g *ga) reverse(t *search.Thread, s *solution) {
	a, b := genetic.Two(t.Rand, len(s.sites))
	if s.sites[a] == s.sites[b] || !slices.Contains(g.homes[a], s.sites[b]) || !slices.Contains(g.homes[b], s.sites[a]) {
		return
	}
	reversed := s.clone()
	reversed.sites[a], reversed.sites[b] = s.sites[b], s.sites[a]
	g.decode(t, &reversed)
	if reversed.score.Better(&s.score) {
		*s = reversed
	}
}
