package papers

import (
	"context"
	"fmt"
	"slices"

	"takt/internal/base/pareto"
	"takt/internal/tools/bench/experiment"
	"takt/simulators/generate"
	"takt/solvers"
)

// Services repeats section 5 of Wei, Ye and Xu (2024).
var Services = experiment.Suite{
	Name:  "services",
	Short: "Repeat the service matching paper: eda-ts against its four rivals",
	Long: `Repeats the experiments of Wei, Ye and Xu (2024): eda-ts against eda, nsga2, eda-vns, hga-ts and auto,
and against itself without its rules, its archive or both, by GD, IGD, coverage and hypervolume, with
Wilcoxon's test. Each gets the time of 100 generations of eda. On three small plants it also meets an
exact solver. The default is 15 runs on 8 plants; the paper's size, 30 runs on 29. With --grid it tunes
by ODS on SDMK17.`,
	Run: runServices,
}

// serviceRecipes are the paper's case study, its three small plants and its 25 test plants. It lists
// the sizes of the last ten without saying which go together, so here all three grow in step.
func serviceRecipes() (recipes []recipe) {
	type size struct{ services, orders, sites int }
	add := func(name string, s size) {
		recipes = append(recipes, recipe{name: name, size: generate.Options{Services: s.services, Orders: s.orders, Sites: s.sites}})
	}
	add("case", size{2, 15, 3})
	for i, s := range []size{{2, 6, 3}, {2, 8, 4}, {3, 10, 4}} {
		add(numbered("G0", i), s)
	}
	for mk := 1; mk <= 15; mk++ {
		recipes = append(recipes, recipe{name: fmt.Sprintf("SDMK%02d", mk), size: generate.Options{Services: 2, Mk: mk, Sites: 3 + mk/8}})
	}
	for i, s := range []size{
		{3, 25, 5}, {3, 40, 8}, {4, 40, 8}, {4, 50, 10}, {5, 50, 10}, {5, 60, 12}, {6, 60, 12}, {6, 80, 15}, {7, 90, 15}, {7, 100, 15},
	} {
		add(numbered("SDMK", 15+i), s)
	}
	return recipes
}

func runServices(ctx context.Context, s experiment.Settings, report *experiment.Report) error {
	recipes := serviceRecipes()
	switch {
	case s.Tuning():
		recipes = only(recipes, "SDMK17")
	case !s.Full:
		recipes = only(recipes, "case", "G01", "G03", "SDMK01", "SDMK05", "SDMK10", "SDMK17", "SDMK21")
	}
	plants, err := instances(s, "services", recipes)
	if err != nil {
		return err
	}
	edaTS := experiment.Entrant{Solver: "eda-ts"}
	nsga2 := experiment.Entrant{Solver: "nsga2", Params: map[string]string{"population": "50", "crossover": "0.7", "mutation": "0.3"}}
	rivals := []experiment.Entrant{edaTS, {Solver: "eda"}, nsga2, {Solver: "eda-vns"}, {Solver: "hga-ts"}, auto}
	variants := []experiment.Entrant{
		without(edaTS, "no rules", "rules"), without(edaTS, "no archive", "archive"), without(edaTS, "neither", "rules", "archive"),
	}
	contest := experiment.Contest{
		Name: "services", Instances: plants, Entrants: slices.Concat(rivals, variants),
		Seeds: experiment.Size(s, 15, 30), Pace: experiment.Entrant{Name: "pace", Solver: "eda", Iterations: 100},
	}
	if s.Tuning() {
		return s.Tune(ctx, report, contest, edaTS, func(r *experiment.Results) experiment.Measure { return r.Against("ODS", pareto.ODS) })
	}
	all, err := s.Hold(ctx, contest)
	if err != nil {
		return err
	}
	report.Record(all)
	r := all.Only("rivals", rivals...)
	compareFronts(report, r)
	report.Add(mergedFronts(r))
	compareFronts(report, all.Only("ablation", ablation(edaTS, variants)...))
	drawFronts(report, r)
	if err := drawCase(ctx, report, r); err != nil {
		return err
	}
	if len(s.Plants) > 0 { // the exact solver takes only small drawn plants
		return nil
	}
	return meetExactSolver(ctx, s, report, contest.Seeds)
}

// drawCase sets the best plan for the first instance beside a random one, as section 5.7 does.
func drawCase(ctx context.Context, report *experiment.Report, r *experiment.Results) error {
	p := r.Instances[0].Plant
	random, err := solvers.Solve(ctx, p, solvers.Options{Solver: "eda", Seed: 1, Threads: 1, Params: map[string]string{"population": "2"}})
	if err != nil {
		return err
	}
	report.Draw(experiment.Gantt("eda-ts", p, r.Best(0, 0).Schedule), experiment.Gantt("random", p, random))
	return nil
}

// meetExactSolver is section 5.4 and Table 5: do 100 generations of eda-ts find the point of an exact solver?
func meetExactSolver(ctx context.Context, s experiment.Settings, report *experiment.Report, seeds int) error {
	plants, err := instances(s, "services", only(serviceRecipes(), "G01", "G02", "G03"))
	if err != nil {
		return err
	}
	edaTS := experiment.Entrant{Solver: "eda-ts", Iterations: 100}
	r, err := s.Hold(ctx, experiment.Contest{
		Name: "exact", Instances: plants, Entrants: []experiment.Entrant{edaTS, auto}, Seeds: seeds, Pace: edaTS,
	})
	if err != nil {
		return err
	}
	report.Record(r)
	t := experiment.Table{
		Name: "exact", Title: "exact: the least cost, the least makespan at that cost, and the runs whose front holds that point",
		Columns: append([]string{"instance", "cost", "makespan"}, r.Entrants...),
	}
	for i, in := range plants {
		cost, makespan := cheapestThenShortest(in.Plant)
		exact := pareto.Point{in.Plant.Units(makespan), cost}
		row := []any{in.Name, cost, exact[0]}
		for _, runs := range r.Runs[i] {
			found := 0
			for _, run := range runs {
				found += int(pareto.Coverage(run.Front, []pareto.Point{exact}))
			}
			row = append(row, fmt.Sprintf("%d of %d", found, len(runs)))
		}
		t.Add(row...)
	}
	report.Add(t)
	return nil
}
