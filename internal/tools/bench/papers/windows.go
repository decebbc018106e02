package papers

import (
	"context"
	"fmt"
	"slices"

	"takt/internal/base/pareto"
	"takt/internal/tools/bench/experiment"
	"takt/simulators/generate"
	"takt/twin/plant"
)

// Windows repeats section 4 of Liao, Zhang, Ren and Wang (2023).
var Windows = experiment.Suite{
	Name:  "windows",
	Short: "Repeat the idle capacity paper: insga2 against nsga2",
	Long: `Repeats the experiments of Liao et al. (2023) on plants of their five sizes and on their Table II:
insga2 against nsga2 for 100 generations, by least values, IGD and other metrics of fronts, and the
utilisation of each machine before and after. auto, and nsga2 once more, get the time of insga2.
It also runs insga2 without each of its three improvements. The size is the paper's, 10 runs.`,
	Run: runWindows, Studies: []experiment.Study{tightWindows},
}

var windowRecipes = []recipe{
	{name: "SJ01", size: generate.Options{Sites: 10, Orders: 6}},
	{name: "SJ02", size: generate.Options{Sites: 10, Orders: 8}},
	{name: "SJ03", size: generate.Options{Sites: 15, Orders: 8}},
	{name: "SJ04", size: generate.Options{Sites: 15, Orders: 10}},
	{name: "SJ05", size: generate.Options{Sites: 15, Orders: 15}},
	{name: "Table II", printed: windowsExample},
}

func runWindows(ctx context.Context, s experiment.Settings, report *experiment.Report) error {
	plants, err := instances(s, "windows", windowRecipes)
	if err != nil {
		return err
	}
	insga2 := experiment.Entrant{Solver: "insga2", Iterations: 100}
	fixed := insga2
	fixed.Name = "fixed rates"
	fixed.Params = map[string]string{"crossover-end": "0.8", "mutation": "0.1", "mutation-end": "0.1"}
	rivals := []experiment.Entrant{insga2, {Solver: "nsga2", Iterations: 100}, {Name: "nsga2 equal time", Solver: "nsga2"}, auto}
	variants := []experiment.Entrant{without(insga2, "no greedy", "greedy"), without(insga2, "no neighbours", "neighbours"), fixed}
	contest := experiment.Contest{
		Name: "windows", Instances: plants, Entrants: slices.Concat(rivals, variants),
		Seeds: 10, Pace: insga2, FrontSize: 1000,
	}
	if s.Tuning() {
		return s.Tune(ctx, report, contest, insga2, func(r *experiment.Results) experiment.Measure { return r.Against("IGD", pareto.IGD) })
	}
	all, err := s.Hold(ctx, contest)
	if err != nil {
		return err
	}
	report.Record(all)
	r := all.Only("rivals", rivals...)
	report.Add(mergedFronts(r))
	compareFronts(report, r)
	report.Add(utilisation(r))
	compareFronts(report, all.Only("ablation", ablation(insga2, variants)...))
	drawFronts(report, r)
	for e, name := range r.Entrants {
		report.Draw(experiment.Gantt(name, plants[0].Plant, r.Best(0, e).Schedule))
	}
	return nil
}

// utilisation is Table IV, for each entrant's shortest plan on the first instance. A machine's time
// outside its windows is its own work, and the cycle lasts until the last of these plans ends.
func utilisation(r *experiment.Results) experiment.Table {
	p, cycle := r.Instances[0].Plant, plant.Time(1)
	added := make([]map[string]plant.Time, len(r.Entrants))
	for e := range added {
		added[e] = map[string]plant.Time{}
		for _, row := range r.Best(0, e).Schedule.Operations {
			added[e][row.Machine] += row.End - row.Start
			cycle = max(cycle, row.End)
		}
	}
	t := experiment.Table{Name: "utilisation", Columns: append([]string{"machine", "before"}, r.Entrants...)}
	t.Title = fmt.Sprintf("utilisation in %% on %s, over a cycle of %v, before and with the new orders",
		r.Instances[0].Name, p.Units(cycle))
	for _, site := range p.Sites {
		for _, m := range site.Machines {
			own := ownWork(m.Windows, cycle)
			row := []any{m.ID, percent(own, cycle)}
			for e := range added {
				row = append(row, percent(own+added[e][m.ID], cycle))
			}
			t.Add(row...)
		}
	}
	return t
}

// ownWork returns the time in a cycle that lies outside some windows. With no list of windows, all time is on offer.
func ownWork(windows []plant.Span, cycle plant.Time) plant.Time {
	if windows == nil {
		return 0
	}
	own := cycle
	for _, w := range plant.MergeSpans(windows) {
		own -= max(min(w.To, cycle)-max(w.From, 0), 0)
	}
	return own
}

func percent(part, whole plant.Time) float64 { return 100 * float64(part) / float64(whole) }
