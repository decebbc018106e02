// Package services holds the methods of Wei, Ye and Xu (2024), "Shared manufacturing-based distributed flexible
// job shop scheduling with supply-demand matching", Computers & Industrial Engineering 189, 109950.
// Sections and equations are that paper's; its jobs are orders, and its units are sites.
//
// Of its four layers (§4.1), OS and MS are the genes of package genetic. UA is the site of an order's machines,
// and OP is the order in which each site meets its share of OS. The paper describes no decoder, so each
// operation takes the earliest gap on its machine.
package services

import (
	"slices"

	"takt/solvers/internal/genetic"
	"takt/solvers/internal/search"
)

// Methods are eda-ts with the parameters of §5.3, and three of its rivals with those of §5.5.
// The fourth, nsga2, is in package windows. The paper gives each the time of 100 generations of eda.
var Methods = []*search.Method{
	{
		Name: "eda-ts", Summary: "estimation of distribution with dispatching rules and tabu search (Wei et al. 2024)",
		Params: slices.Concat(edaParams{population: 50, elite: 0.1, beta: 0.5, gamma: 0.5}.list(), tabuParams(10), []search.Param{
			genetic.Switch("rules", "make part of each generation by dispatching rules"),
			genetic.Rate("nearest", 0.2, "share of plans whose orders go to the nearest site"),
			genetic.Rate("cheapest", 0.2, "share of plans on the cheapest machines"),
			genetic.Rate("earliest", 0.2, "share of plans on the machines that end first"),
		}),
		Plans: true,
		Solve: func(r *search.Run) {
			n := newNetwork(r)
			n.Evolve(&eda{network: n, improve: newTabu(n).search})
		},
	},
	{
		Name: "eda", Summary: "plain estimation of distribution, a rival of eda-ts",
		Params: edaParams{population: 50, elite: 0.2, beta: 0.2, gamma: 0.4}.list(),
		Plans:  true,
		Solve: func(r *search.Run) {
			n := newNetwork(r)
			n.Evolve(&eda{network: n})
		},
	},
	{
		Name: "eda-vns", Summary: "estimation of distribution with a neighbourhood descent, a rival of eda-ts (our reading)",
		Params: edaParams{population: 100, elite: 0.2, beta: 0.2, gamma: 0.4}.list(),
		Plans:  true,
		Solve: func(r *search.Run) {
			n := newNetwork(r)
			n.Evolve(&eda{network: n, improve: n.descend})
		},
	},
	{
		Name: "hga-ts", Summary: "genetic algorithm with tabu search, a rival of eda-ts (our reading)",
		Params: append([]search.Param{
			genetic.Population(50),
			genetic.Rate("crossover", 0.2, "chance that a pair is crossed"),
			genetic.Rate("mutation", 0.02, "chance that a child mutates"),
		}, tabuParams(40)...),
		Plans: true,
		Solve: func(r *search.Run) {
			n := newNetwork(r)
			n.Evolve(&hybrid{network: n, tabu: newTabu(n)})
		},
	},
}

// edaParams are the defaults in which the three forms of EDA differ.
type edaParams struct{ population, elite, beta, gamma float64 }

func (p edaParams) list() []search.Param {
	return []search.Param{
		genetic.Population(p.population),
		genetic.Rate("elite", p.elite, "share of a generation that the tables learn from"),
		genetic.Rate("alpha", 0.5, "learning rate for sites"),
		genetic.Rate("beta", p.beta, "learning rate for the sequence"),
		genetic.Rate("gamma", p.gamma, "learning rate for machines"),
		genetic.Switch("archive", "remember the best plans from one generation to the next"),
	}
}

func tabuParams(steps float64) []search.Param {
	return []search.Param{
		{Name: "steps", Default: steps, Max: 1e6, Help: "of tabu search in each generation"},
		genetic.Rate("penalty", 0.008, "share by which a worse neighbour's objectives grow for each time that its move was made"),
	}
}
