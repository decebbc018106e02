package papers

import (
	"context"
	"fmt"
	"slices"

	"takt/internal/base/pareto"
	"takt/internal/tools/bench/experiment"
	"takt/solvers"
)

// The studies in this file each test one verdict of a suite again, under terms that favour the paper.
// Their budgets are counts and not times, so their figures do not depend on the machine's speed.

var longLines = experiment.Study{Name: "long", Short: "dma against ig, for 20 and for 2,000 generations", Run: runLongLines}

// igRounds is how many iterations ig gets for a generation of dma. The study reports how many orders each then prices.
const igRounds = 8

func runLongLines(ctx context.Context, s experiment.Settings, report *experiment.Report) error {
	study, err := newLineStudy(ctx, s)
	if err != nil {
		return err
	}
	pair := func(generations int) []experiment.Entrant {
		return []experiment.Entrant{
			{Name: fmt.Sprint("dma ", generations), Solver: "dma", Iterations: generations},
			{Name: fmt.Sprint("ig ", igRounds*generations), Solver: "ig", Iterations: igRounds * generations},
		}
	}
	report.Note("The first line of each plant breaks twice. The score weighs its makespan by 0.9 and its moves by 0.1.")
	for _, part := range []struct {
		name        string
		positions   bool
		short, long int
	}{{"fewest moves", false, 20, 2000}, {"positions", true, 20, 200}} {
		story := lineStory{weight: highWeight, positions: part.positions, breakdowns: studiedBreakdowns, lines: 1}
		all, err := s.Hold(ctx, experiment.Contest{
			Name: part.name, Instances: study.plants, Entrants: slices.Concat(pair(part.short), pair(part.long)), Seeds: 1,
			Trial: func(ctx context.Context, i int, o solvers.Options) (experiment.Run, error) {
				return study.floors[i].play(ctx, story, o)
			},
		})
		if err != nil {
			return err
		}
		report.Record(all)
		priced := all.Measure("millions priced", 2, func(_ int, run *experiment.Run) float64 { return float64(run.Priced) / 1e6 })
		report.Add(scoreDeviation(all).Means(), priced.Means())
		for _, generations := range []int{part.short, part.long} {
			report.Add(score(all.Only(fmt.Sprint(part.name, " ", generations), pair(generations)...)).Wilcoxon())
		}
	}
	return nil
}

var tightWindows = experiment.Study{Name: "tight", Short: "insga2 against nsga2 on windows that many plans do not fit", Run: runTightWindows}

func runTightWindows(ctx context.Context, s experiment.Settings, report *experiment.Report) error {
	recipes := only(slices.Clone(windowRecipes), "SJ01", "SJ02", "SJ04")
	for i := range recipes {
		recipes[i].size.Tight = true
	}
	plants, err := instances(s, "windows", recipes)
	if err != nil {
		return err
	}
	insga2 := experiment.Entrant{Solver: "insga2", Iterations: 100}
	r, err := s.Hold(ctx, experiment.Contest{
		Name: "tight", Instances: plants, Seeds: 6, FrontSize: 1000,
		Entrants: []experiment.Entrant{
			insga2, {Solver: "nsga2", Iterations: 100}, {Name: "nsga2 400", Solver: "nsga2", Iterations: 400}, without(insga2, "no greedy", "greedy"),
		},
	})
	if err != nil {
		return err
	}
	report.Record(r)
	left := r.Measure("orders left out", 2, func(_ int, run *experiment.Run) float64 { return float64(run.Unscheduled) })
	report.Note("A run that leaves orders out has the figures of fewer orders, so read the fronts only where none is left out.")
	igd := r.Against("IGD", pareto.IGD)
	report.Add(left.Means(), igd.Means(), igd.Wilcoxon(), r.Against("hypervolume", pareto.Hypervolume).Means())
	return nil
}

var mayflyParts = experiment.Study{
	Name: "parts", Short: "ima against its rivals and without each part, also with worse flights undone", Run: runMayflyParts,
}

func runMayflyParts(ctx context.Context, s experiment.Settings, report *experiment.Report) error {
	plants, err := workerPlants(s)
	if err != nil {
		return err
	}
	rivals, variants := mayflyEntrants()
	undo, plain := rivals[0], rivals[0]
	undo.Name, undo.Params = "undo", map[string]string{"undo": "1"}
	plain.Name, plain.Params = "undo, no operators", map[string]string{"undo": "1", "operators": "0"}
	all, err := s.Hold(ctx, experiment.Contest{
		Name: "parts", Instances: plants, Seeds: 6, Entrants: slices.Concat(rivals, variants, []experiment.Entrant{undo, plain}),
	})
	if err != nil {
		return err
	}
	report.Record(all)
	report.Add(deviation(all).Means(), deviation(all).Wilcoxon(), deviation(all.Only("undone", undo, plain)).Wilcoxon())
	return nil
}
