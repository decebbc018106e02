package folder

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"takt/internal/base/pareto"
	"takt/internal/tools/bench/experiment"
	"takt/twin/plant"
)

// frontsFile maps the names of instances to their exact fronts.
const frontsFile = "fronts.json"

type exactFront struct {
	Objectives []plant.Objective
	Points     [][]float64
}

// Fronts is the [Study] of how many points of the exact Pareto fronts are found.
func Fronts(ctx context.Context, s *Settings, report *experiment.Report) error {
	fronts, err := readFronts(filepath.Join(s.Dir, frontsFile))
	if err != nil {
		return err
	}
	instances, err := s.instances(func(name string) bool { return fronts[name].Points != nil })
	if err != nil {
		return err
	}
	s.note(report, "points of the exact fronts")
	table := experiment.Table{
		Name: "fronts", Title: fmt.Sprint("Fronts of at most ", s.FrontSize, " schedules"), Digits: 1,
		Columns: []string{"instance", "budget", "exact points", "mean found", "mean %", "worst %"},
	}
	defer func() { report.Add(table) }()
	runner := s.runner(report, len(instances)*len(s.budgets()))
	for _, b := range s.budgets() {
		for _, in := range instances {
			exact := fronts[in.name]
			outcomes, err := runner.solve(ctx, in, b, exact.Objectives...)
			if err != nil {
				return err
			}
			points := float64(len(exact.Points))
			mean, worst := 0.0, points
			for _, o := range outcomes {
				found := float64(exact.found(o.Front))
				mean, worst = mean+found/float64(len(outcomes)), min(worst, found)
			}
			table.Add(in.name, b.on(in).String(), len(exact.Points), mean, 100*mean/points, 100*worst/points)
		}
	}
	return nil
}

func readFronts(path string) (fronts map[string]exactFront, err error) {
	const form = `write it as {"NAME": {"objectives": ["makespan", "cost"], "points": [[27, 357], [28, 349]]}}`
	text, err := readText(path)
	if err != nil {
		return nil, fmt.Errorf("%w; %s", err, form)
	}
	if err := json.Unmarshal(text, &fronts); err != nil {
		return nil, fmt.Errorf("%s: %w; %s", path, err, form)
	}
	for name, f := range fronts {
		misfits := func(p []float64) bool { return len(p) != len(f.Objectives) }
		if len(f.Objectives) < 2 || len(f.Points) == 0 || slices.ContainsFunc(f.Points, misfits) {
			return nil, fmt.Errorf("%s: %s needs two or more objectives, and points with a value for each; %s", path, name, form)
		}
	}
	return fronts, nil
}

// found counts the exact points that a front holds.
func (f *exactFront) found(front []pareto.Point) (n int) {
	for _, exact := range f.Points {
		if slices.ContainsFunc(front, func(point pareto.Point) bool { return f.same(point, exact) }) {
			n++
		}
	}
	return n
}

// same compares a point of values to minimise with a listed one.
func (f *exactFront) same(point pareto.Point, exact []float64) bool {
	for i, objective := range f.Objectives {
		if math.Abs(point[i]-experiment.Minimised(objective, exact[i])) > tolerance {
			return false
		}
	}
	return true
}
