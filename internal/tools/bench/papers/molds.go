package papers

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"takt/internal/tools/bench/experiment"
	"takt/simulators/generate"
	"takt/twin/plant"
)

// Molds repeats section 5 of Liu, Ma and Huang (2024).
var Molds = experiment.Suite{
	Name:  "molds",
	Short: "Repeat the mold sharing paper: ga, sa and ica, and sharing against none",
	Long: `Repeats the experiments of Liu, Ma and Huang (2024) on their Table 2 and on larger plants like it:
ga, ica and sa for 30 iterations, with Tukey's HSD on profit and time; the same plants with no mold
moves; and, on the first plant, the sweep of the cost and time of a move. auto gets the time of ga.
The paper's size is 10 runs on Table 2 alone; the default, 50 runs on 4 plants.`,
	Run: runMolds,
}

var moldRecipes = []recipe{
	{name: "Table 2", printed: moldsExample},
	{name: "20 orders", size: generate.Options{Orders: 20}},
	{name: "60 orders", size: generate.Options{Orders: 60}},
	{name: "150 orders", size: generate.Options{Orders: 150, Sites: 4}},
}

func runMolds(ctx context.Context, s experiment.Settings, report *experiment.Report) error {
	plants, err := instances(s, "molds", experiment.Size(s, moldRecipes, moldRecipes[:1]))
	if err != nil {
		return err
	}
	entrant := func(solver string) experiment.Entrant { return experiment.Entrant{Solver: solver, Iterations: 30} }
	ga := entrant("ga")
	rivals := []experiment.Entrant{ga, entrant("ica"), entrant("sa"), auto}
	hold := func(name string, plants []experiment.Instance, entrants []experiment.Entrant) (*experiment.Results, error) {
		results, err := s.Hold(ctx, experiment.Contest{Name: name, Instances: plants, Seeds: moldSeeds(s), Pace: ga, Entrants: entrants})
		if err == nil {
			report.Record(results)
		}
		return results, err
	}
	if s.Tuning() {
		return s.Tune(ctx, report, experiment.Contest{Instances: plants, Seeds: moldSeeds(s)}, ga, deviation)
	}
	sharing, err := hold("sharing", plants, slices.Insert(slices.Clone(rivals), 3, without(ga, "ga no reversal", "reversal")))
	if err != nil {
		return err
	}
	compareMoldSolvers(report, sharing)
	alone, err := hold("no sharing", withoutSharing(plants), rivals)
	if err != nil {
		return err
	}
	p, best := plants[0].Plant, sharing.Best(0, 0).Schedule
	report.Add(worthOfSharing(sharing.Only("sharing", rivals...), alone), planByPeriod(p, best))
	report.Draw(experiment.Gantt("sharing", p, best), experiment.Gantt("no sharing", alone.Instances[0].Plant, alone.Best(0, 0).Schedule))
	if len(p.MoldTransport) == 0 {
		report.Note("%s has no mold_transport, so there is no sweep.", plants[0].Name)
		return nil
	}
	swept, err := hold("sweep", sweep(p), rivals)
	if err != nil {
		return err
	}
	report.Add(profit(swept).Means(), margin(swept).Means(), lateness(swept).Means(), swept.Seconds().Means())
	return nil
}

func moldSeeds(s experiment.Settings) int { return experiment.Size(s, 50, 10) }

// compareMoldSolvers is Tables 5 and 6.
func compareMoldSolvers(report *experiment.Report, r *experiment.Results) {
	value, seconds := firstObjective(r, 0), r.Seconds()
	var all []int
	for i := range r.Instances {
		all = append(all, i)
		report.Draw(value.BoxesOn(i), seconds.BoxesOn(i), r.Convergence(i))
	}
	report.Add(value.Means(), value.Deviation().Means(), seconds.Means(), value.Tukey(all...), seconds.Tukey(0))
}

func withoutSharing(plants []experiment.Instance) (alone []experiment.Instance) {
	for _, in := range plants {
		p := *in.Plant
		p.MoldTransport = nil
		alone = append(alone, experiment.Instance{Name: in.Name, Plant: &p})
	}
	return alone
}

// sweep returns the variants of Table 4. It gives only the dearest and the longest move, so all moves are scaled to those.
func sweep(p *plant.Plant) []experiment.Instance {
	dearest, longest := 1e-9, plant.Time(1) // not 0, since they divide
	for _, route := range p.MoldTransport {
		dearest, longest = max(dearest, route.Cost), max(longest, route.Time)
	}
	var variants []experiment.Instance
	for _, most := range []struct{ cost, hours float64 }{{5, 4}, {25, 4}, {45, 4}, {65, 4}, {75, 4}, {25, 6}, {45, 6}, {25, 8}, {45, 8}} {
		variant := *p
		variant.MoldTransport = slices.Clone(p.MoldTransport)
		for i := range variant.MoldTransport {
			route := &variant.MoldTransport[i]
			route.Cost = route.Cost / dearest * most.cost
			route.Time = hours(float64(route.Time) / float64(longest) * most.hours)
		}
		variants = append(variants, experiment.Instance{Name: fmt.Sprintf("cost %v, %v h", most.cost, most.hours), Plant: &variant})
	}
	return variants
}

func profit(r *experiment.Results) experiment.Measure {
	return r.Measure("profit", 0, func(_ int, run *experiment.Run) float64 { return run.Schedule.KPIs.Profit })
}

// margin is profit as a percentage of revenue (Table 7).
func margin(r *experiment.Results) experiment.Measure {
	return r.Measure("margin %", 1, func(_ int, run *experiment.Run) float64 {
		f := run.Schedule.KPIs
		if revenue := f.Profit + f.Cost + f.Tardiness; revenue > 1e-6 {
			return 100 * f.Profit / revenue
		}
		return 0
	})
}

func lateness(r *experiment.Results) experiment.Measure {
	return r.Measure("hours late", 1, func(_ int, run *experiment.Run) float64 {
		late := 0.0
		for _, order := range run.Schedule.Orders {
			late += float64(order.Late) / float64(plant.Hour)
		}
		return late
	})
}

// worthOfSharing is Table 7.
func worthOfSharing(sharing, alone *experiment.Results) experiment.Table {
	t := experiment.Table{
		Name: "worth of sharing", Title: "sharing against none, mean over the seeds", Columns: []string{"instance", "solver"}, Digits: 1,
	}
	var measures []experiment.Measure
	for _, measure := range []func(*experiment.Results) experiment.Measure{profit, margin, lateness} {
		with := measure(sharing)
		measures = append(measures, with, measure(alone))
		t.Columns = append(t.Columns, with.Name, with.Name+", none")
	}
	for i, instance := range sharing.Instances {
		for e, entrant := range sharing.Entrants {
			row := []any{instance.Name, entrant}
			for _, m := range measures {
				row = append(row, experiment.SpreadOf(m.Values[i][e]).Mean)
			}
			t.Add(row...)
		}
	}
	return t
}

// planByPeriod is Fig. 12: where each order is molded, and the moves that bring its mold there.
func planByPeriod(p *plant.Plant, s *plant.Schedule) experiment.Table {
	t := experiment.Table{
		Name: "plan by period", Title: "orders and molds by period, in the best plan of " + s.Solver + " for " + p.Name,
		Columns: []string{"period", "order", "machine", "start", "mold", "trip"}, Digits: 1,
	}
	free := map[string]plant.Time{} // by mold: the end of its last operation so far
	for _, row := range s.Operations {
		if row.Mold == "" {
			continue
		}
		trip := ""
		for _, move := range s.Moves {
			if move.Mold == row.Mold && move.Depart >= free[row.Mold] && move.Arrive <= row.Start {
				trip = cmp.Or(trip, move.From) + " to " + move.To
			}
		}
		period := 1
		if p.Period > 0 {
			period += int(row.Start / p.Period)
		}
		t.Add(period, row.Order, row.Machine, p.Units(row.Start), row.Mold, trip)
		free[row.Mold] = row.End
	}
	return t
}
