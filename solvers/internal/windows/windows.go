// Package windows holds the methods of Liao, Zhang, Ren and Wang (2023), "Collaborative Production Scheduling
// with Multi-Enterprise Idle Capacity Sharing". Sections and equations are that paper's; its tasks, subtasks
// and enterprises are orders, operations and machines. The genes (§3.1), the decoder (§3.2), crossover (§3.4)
// and mutation (§3.5) are those of package genetic.
//
// The paper drops a plan that does not fit the windows. Here the operation that does not fit goes to the
// machine that ends it first, and a plan that still leaves an order out ranks behind all that do not.
// The paper does not say how parents are picked: by binary tournament, as in NSGA-II.
package windows

import (
	"math"

	"takt/solvers/internal/genetic"
	"takt/solvers/internal/search"
)

// Methods are insga2 and nsga2, with the parameters of §4. The paper runs each for 100 generations.
//
// It only cites nsga2 (Deb et al. 2002), so that gets the same genes and operators, a random start, fixed
// rates and no neighbours. The services paper runs it with a population of 50 and the rates 0.7 and 0.3.
var Methods = []*search.Method{
	{
		Name: "insga2", Summary: "NSGA-II with greedy starts, adaptive rates and five neighbourhoods (Liao et al. 2023)",
		Params: []search.Param{
			genetic.Population(300),
			genetic.Rate("crossover", 0.8, "chance that a pair is crossed, at the start"),
			genetic.Rate("crossover-end", 0.4, "the same at the end"),
			genetic.Rate("mutation", 0.01, "chance that a child mutates, at the start"),
			genetic.Rate("mutation-end", 0.2, "the same at the end"),
			genetic.Switch("greedy", "draw greedy plans for the start too"),
			genetic.Switch("neighbours", "search five neighbours of each child"),
		},
		Plans: true,
		Solve: func(r *search.Run) {
			solve(r, rate{r.Params["crossover"], r.Params["crossover-end"]}, rate{r.Params["mutation"], r.Params["mutation-end"]})
		},
	},
	{
		Name: "nsga2", Summary: "plain NSGA-II (Deb et al. 2002), the rival in the papers on windows and services",
		Params: []search.Param{
			genetic.Population(300),
			genetic.Rate("crossover", 0.8, "chance that a pair is crossed"),
			genetic.Rate("mutation", 0.1, "chance that a child mutates"),
		},
		Plans: true,
		Solve: func(r *search.Run) {
			solve(r, rate{r.Params["crossover"], r.Params["crossover"]}, rate{r.Params["mutation"], r.Params["mutation"]})
		},
	},
}

// rate is a chance that changes over a run.
type rate struct{ start, end float64 }

// at goes from start to end on half a cosine (§3.6, Eq. 12-13).
func (r rate) at(spent float64) float64 { return r.end + (r.start-r.end)*(1+math.Cos(math.Pi*spent))/2 }

// nsga is the loop of Fig. 2. The run's own front is its outside archive.
type nsga struct {
	*genetic.Search
	crossover, mutation rate
	population          []*genetic.Member // best first
}

func solve(r *search.Run, crossover, mutation rate) {
	n := &nsga{Search: genetic.NewSearch(r), crossover: crossover, mutation: mutation}
	n.Evolve(n)
}

// Start keeps the best N out of N random plans and N greedy ones (§3.3).
func (n *nsga) Start() {
	size, greedy := n.Count("population"), 0
	if n.On("greedy") {
		greedy = size
	}
	prices := []genetic.Price{genetic.Duration, genetic.Grade, genetic.Cost}
	drawn := genetic.Collect(n.Search, greedy+size, func(t *search.Thread, i int) *genetic.Member {
		m := genetic.Random(t.Rand, n.Problem)
		if i < greedy {
			for op := range int32(len(m.Modes)) {
				m.Choose(t.Rand, n.Problem, op, prices[i%len(prices)])
			}
		}
		n.Evaluate(t, m)
		return m
	})
	n.population = genetic.Select(drawn, size)
}

// Step breeds a generation, and keeps the best N of children and parents.
func (n *nsga) Step(spent float64) bool {
	improve := n.searchAround
	if !n.On("neighbours") {
		improve = nil
	}
	if children := n.Offspring(n.population, n.crossover.at(spent), n.mutation.at(spent), improve); children != nil {
		n.population = genetic.Select(append(children, n.population...), len(n.population))
	}
	return true
}
