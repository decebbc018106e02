// Package workers holds the methods of Zhang, Hou, Qu, Glowacz, Alqhtani, Irfan, Królczyk and Li (2022), "An Improved
// Mayfly Method to Solve Distributed Flexible Job Shop Scheduling Problem under Dual Resource Constraints",
// Sustainability 14, 12120. Sections and equations are that paper's; its workpieces are orders, and its processes operations.
//
// Every method moves real keys, which give the sequence. The paper sets no bounds, so keys run
// from 0 to 1 and speeds from -0.1 to 0.1. Over 60 keys, exp(-β·r²) would be about 2e-9 and nothing
// would attract, so r² is the mean of the squared differences, not their sum.
package workers

import (
	"slices"

	"takt/internal/core/engine"
	"takt/solvers/internal/genetic"
	"takt/solvers/internal/search"
)

// Methods are ima and its four rivals, with the parameters of Table 5. The paper runs each for 200 iterations.
var Methods = []*search.Method{
	method("ima", "improved mayfly algorithm over sequence, machines and workers (Zhang, Hou et al. 2022)",
		slices.Concat(mayflyParams(1.5), []search.Param{
			factor("inertia-end", 0.4, "to which the inertia falls over a run"),
			genetic.Switch("rules", "start from the five rules, not at random"),
			genetic.Switch("active", "decode with active windows, not by earliest insertion"),
			genetic.Switch("operators", "cross and mutate the three layers, not the keys"),
			{Name: "undo", Max: 1, Help: "1 takes back a flight that makes a mayfly worse, which the paper does not do"},
		}), newMayflies),
	method("ma", "the original mayfly algorithm, a rival of ima", mayflyParams(0.8), newMayflies),
	method("pso", "particle swarm, a rival of ima", []search.Param{
		genetic.Population(100),
		factor("inertia", 0.8, "share of its speed that a particle keeps"),
		factor("c1", 2, "pull of a particle's own best"),
		factor("c2", 2, "pull of the swarm's best"),
	}, func(s *shop) genetic.Method { return &particles{shop: s} }),
	method("fa", "firefly algorithm, a rival of ima", []search.Param{
		genetic.Population(100),
		genetic.Rate("beta", 1, "attraction at no distance"),
		factor("gamma", 1, "how fast attraction fades with distance"),
		genetic.Rate("alpha", 0.3, "size of the random step"),
	}, func(s *shop) genetic.Method { return &fireflies{shop: s} }),
	method("keys-ga", "genetic algorithm over random keys, a rival of ima", []search.Param{
		genetic.Population(100),
		genetic.Rate("crossover", 0.8, "chance that a pair is crossed"),
		genetic.Rate("mutation", 0.05, "chance that a gene mutates"),
	}, func(s *shop) genetic.Method { return &keysGA{shop: s} }),
}

func method(name, summary string, params []search.Param, build func(*shop) genetic.Method) *search.Method {
	return &search.Method{Name: name, Summary: summary, Params: params, Plans: true, Refuses: refuses, Solve: func(r *search.Run) {
		s := newShop(r)
		s.Pursue(build(s))
	}}
}

func factor(name string, value float64, help string) search.Param {
	return search.Param{Name: name, Default: value, Max: 100, Help: help}
}

func mayflyParams(inertia float64) []search.Param {
	return []search.Param{
		genetic.Population(100),
		factor("a1", 1, "pull of a male's own best"),
		factor("a2", 1.5, "pull of the swarm's best"),
		factor("a3", 1.5, "pull of a female's mate"),
		factor("beta", 2, "how fast a pull fades with distance"),
		factor("dance", 1, "size of the best male's random step"),
		factor("wander", 1, "size of a female's random step"),
		genetic.Rate("mutation", 0.05, "chance that a child mutates"),
		factor("inertia", inertia, "share of its speed that a mayfly keeps"),
	}
}

// refuses keeps the keys, of which each order has as many as the longest, from using up the memory.
func refuses(p *engine.Problem) string {
	const keysAnOperation, fewKeys = 10, 50_000
	if len(p.Orders)*longestOrder(p) > max(keysAnOperation*len(p.Ops), fewKeys) {
		return "its keys need orders of about the same number of operations"
	}
	return ""
}
