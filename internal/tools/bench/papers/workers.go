package papers

import (
	"context"
	"fmt"
	"slices"

	"takt/internal/tools/bench/experiment"
	"takt/simulators/generate"
	"takt/twin/plant"
)

// Workers repeats section 4 of Zhang, Hou et al. (2022).
var Workers = experiment.Suite{
	Name:  "workers",
	Short: "Repeat the dual resource paper: ima against its four rivals",
	Long: `Repeats the experiments of Zhang, Hou et al. (2022): ima against ma, keys-ga, pso and fa for 200
iterations, by best and mean makespan, MRPD, ARPD and time, with Wilcoxon's test. auto gets the time of
ima. It also runs ima without each of its three improvements. The plants have the sizes of Brandimarte's,
copied to two sites (SMk) or split over them (DMk). The default is 10 runs on 4; the paper's size, 20 on 20.`,
	Run: runWorkers, Studies: []experiment.Study{mayflyParts},
}

func workerRecipes() (recipes []recipe) {
	for _, family := range []string{"SMk", "DMk"} {
		for mk := 1; mk <= 10; mk++ {
			size := generate.Options{Mk: mk, Split: family == "DMk"}
			recipes = append(recipes, recipe{name: fmt.Sprintf("%s%02d", family, mk), size: size})
		}
	}
	return recipes
}

func workerPlants(s experiment.Settings) ([]experiment.Instance, error) {
	return instances(s, "workers", experiment.Size(s, only(workerRecipes(), "SMk01", "SMk04", "DMk01", "DMk07"), workerRecipes()))
}

// mayflyEntrants returns ima followed by its four rivals, and ima without each of its three parts.
func mayflyEntrants() (rivals, variants []experiment.Entrant) {
	for _, solver := range []string{"ima", "ma", "keys-ga", "pso", "fa"} {
		rivals = append(rivals, experiment.Entrant{Solver: solver, Iterations: 200})
	}
	for _, part := range []string{"rules", "active", "operators"} {
		variants = append(variants, without(rivals[0], "no "+part, part))
	}
	return rivals, variants
}

func runWorkers(ctx context.Context, s experiment.Settings, report *experiment.Report) error {
	plants, err := workerPlants(s)
	if err != nil {
		return err
	}
	rivals, variants := mayflyEntrants()
	ima := rivals[0]
	rivals = append(rivals, auto)
	contest := experiment.Contest{
		Name: "workers", Instances: plants, Entrants: slices.Concat(rivals, variants), Seeds: experiment.Size(s, 10, 20), Pace: ima,
	}
	if s.Tuning() {
		return s.Tune(ctx, report, contest, ima, deviation)
	}
	all, err := s.Hold(ctx, contest)
	if err != nil {
		return err
	}
	report.Record(all)
	report.Note("RPD is the percentage above the best run in its table. Its mean is the paper's ARPD, and its best the MRPD.")
	r := all.Only("rivals", rivals...)
	value, rpd := firstObjective(r, 2), deviation(r)
	report.Add(value.Bests(), value.Means(), rpd.Bests(), rpd.Means(), rpd.Wilcoxon(), r.Seconds().Means())
	ablated := deviation(all.Only("ablation", ablation(ima, variants)...))
	report.Add(ablated.Means(), ablated.Wilcoxon())
	report.Draw(rpd.Boxes(), ablated.Boxes())
	for i, in := range plants {
		best := r.Best(i, 0).Schedule
		crew, duties := byWorker(in.Plant, best)
		report.Draw(r.Convergence(i))
		report.Draw(experiment.Gantt(in.Name+" by machine", in.Plant, best), experiment.Gantt(in.Name+" by worker", crew, duties))
	}
	return nil
}

// byWorker recasts a schedule for a chart with a lane for each worker (Fig. 10 and 12):
// workers stand in for machines, and each row lasts as long as its worker attends it.
func byWorker(p *plant.Plant, s *plant.Schedule) (*plant.Plant, *plant.Schedule) {
	crew := *p
	duties := plant.Schedule{Timebase: s.Timebase, Solver: s.Solver, KPIs: s.KPIs, Orders: s.Orders}
	crew.Sites = nil
	operators := map[string]plant.Operator{}
	for _, site := range p.Sites {
		lanes := plant.Site{ID: site.ID, Calendar: site.Calendar}
		for _, w := range site.Workers {
			lanes.Machines = append(lanes.Machines, plant.Machine{ID: w.ID, Hours: w.Hours})
		}
		for _, m := range site.Machines {
			operators[m.ID] = m.Operator
		}
		crew.Sites = append(crew.Sites, lanes)
	}
	for _, row := range s.Operations {
		if operators[row.Machine] == plant.OperatorSetup {
			row.End, row.RunTime = row.SetupEnd, 0
		}
		if row.Worker != "" {
			row.Machine, row.Worker, row.Mold = row.Worker, "", ""
			duties.Operations = append(duties.Operations, row)
		}
	}
	return &crew, &duties
}
