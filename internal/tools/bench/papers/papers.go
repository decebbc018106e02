// Package papers holds the experiments of the five papers, a suite for each.
//
// Apart from two small examples, no paper publishes its instances, so they are drawn by its recipe from
// fixed seeds. Every comparison includes auto, with the time that the paper's own method takes.
package papers

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"takt/internal/base/pareto"
	"takt/internal/tools/bench/experiment"
	"takt/simulators/generate"
	"takt/twin/plant"
)

// recipe is an instance to draw, or one that the paper prints.
type recipe struct {
	name    string
	size    generate.Options
	printed func() *plant.Plant
}

// instances returns the user's plants if there are any, and otherwise those of some recipes, as many as the settings keep.
func instances(s experiment.Settings, kind string, recipes []recipe) (list []experiment.Instance, err error) {
	if len(s.Plants) > 0 {
		return kept(s, s.Plants), nil
	}
	for _, r := range kept(s, recipes) {
		p, err := r.plant(kind)
		if err != nil {
			return nil, err
		}
		p.Name = r.name
		list = append(list, experiment.Instance{Name: r.name, Plant: p})
	}
	return list, nil
}

func kept[T any](s experiment.Settings, all []T) []T {
	if s.Instances > 0 {
		return all[:min(s.Instances, len(all))]
	}
	return all
}

// plant draws with a seed that the name decides, so that an instance is the same in every size of its suite.
func (r recipe) plant(kind string) (*plant.Plant, error) {
	if r.printed != nil {
		return r.printed(), nil
	}
	for _, letter := range r.name {
		r.size.Seed += uint64(letter)
	}
	return generate.Plant(kind, r.size)
}

// only returns the recipes with some names.
func only(recipes []recipe, names ...string) []recipe {
	return slices.DeleteFunc(recipes, func(r recipe) bool { return !slices.Contains(names, r.name) })
}

// auto runs at a contest's pace.
var auto = experiment.Entrant{Solver: "auto"}

// without returns an entrant with some of its parts switched off.
func without(e experiment.Entrant, name string, parts ...string) experiment.Entrant {
	e.Name, e.Params = name, map[string]string{}
	for _, part := range parts {
		e.Params[part] = "0"
	}
	return e
}

// ablation returns the entrants of a paper's method, its variants and auto.
func ablation(method experiment.Entrant, variants []experiment.Entrant) []experiment.Entrant {
	return slices.Concat([]experiment.Entrant{method}, variants, []experiment.Entrant{auto})
}

// firstObjective measures the first objective of the first instance, in whichever direction is better.
func firstObjective(r *experiment.Results, digits int) experiment.Measure {
	objective := experiment.Objectives(r.Instances[0].Plant)[0]
	m := r.Value(string(objective), digits)
	m.Higher = objective == plant.Profit
	return m
}

// deviation is the measure of a tuning study with one objective.
func deviation(r *experiment.Results) experiment.Measure { return firstObjective(r, 2).Deviation() }

// drawFronts plots each instance's fronts, and how its first objective converges.
func drawFronts(report *experiment.Report, r *experiment.Results) {
	for i := range r.Instances {
		report.Draw(r.Fronts(i)...)
		report.Draw(r.Convergence(i))
	}
}

// compareFronts reports a contest of fronts: GD, IGD, hypervolume and coverage, and the first entrant's lead in IGD.
func compareFronts(report *experiment.Report, r *experiment.Results) {
	igd := r.Against("IGD", pareto.IGD)
	volume := r.Against("hypervolume", pareto.Hypervolume)
	report.Add(r.Against("GD", pareto.GD).Means(), igd.Means(), volume.Means(), r.Coverage(), igd.Wilcoxon(), r.Seconds().Means())
	report.Draw(igd.Boxes(), volume.Boxes())
}

// mergedFronts is Table III of the windows paper:
// each entrant's front over all its runs, by its size, IGD and least values.
func mergedFronts(r *experiment.Results) experiment.Table {
	t := experiment.Table{
		Name: r.Name + " merged fronts", Title: r.Name + ": fronts merged over the seeds, with the best value of each objective",
		Columns: []string{"instance", "solver", "points", "IGD", "best"}, Digits: 4,
	}
	for i, instance := range r.Instances {
		reference := r.Merged(i)
		for e, entrant := range r.Entrants {
			front := r.Merged(i, e)
			var best []string
			for k, objective := range experiment.Objectives(instance.Plant) {
				least := slices.MinFunc(front, func(a, b pareto.Point) int { return cmp.Compare(a[k], b[k]) })[k]
				best = append(best, fmt.Sprint(objective, " ", experiment.Minimised(objective, least)))
			}
			t.Add(instance.Name, entrant, len(front), pareto.IGD(front, reference), strings.Join(best, ", "))
		}
	}
	return t
}
