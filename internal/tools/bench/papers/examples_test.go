package papers

import (
	"math"
	"slices"
	"testing"

	"takt/internal/tools/bench/experiment"
	"takt/solvers"
	"takt/twin/plant"
)

func solved(t *testing.T, p *plant.Plant, o solvers.Options) *plant.Schedule {
	t.Helper()
	s, err := solvers.Solve(t.Context(), p, o)
	if err != nil || len(s.Unscheduled) > 0 {
		t.Fatalf("%s: got %+v, %v", o.Solver, s, err)
	}
	return s
}

func TestSPHPricesTwoPlansOfTable2(t *testing.T) {
	for _, c := range []struct {
		atP3                    []string
		cost, late, profit, net float64
		moves                   int
	}{
		{[]string{"J2", "J3", "J6", "J8"}, 4115, 7.7, 688, 14.1, 2},
		{nil, 4263, 1.4, 603, 12.4, 0},
	} {
		p := moldsExample()
		p.Sites[0].Services, p.Sites[2].Services = []string{"p1"}, []string{"p3"}
		for i := range p.Orders {
			p.Orders[i].Service = "p1"
			if slices.Contains(c.atP3, p.Orders[i].ID) {
				p.Orders[i].Service = "p3"
			}
		}
		s := solved(t, p, solvers.Options{Solver: "ga"})
		r := &experiment.Results{Instances: make([]experiment.Instance, 1), Entrants: []string{"ga"}, Runs: [][][]experiment.Run{{{{Schedule: s}}}}}
		got := []float64{s.KPIs.Cost, lateness(r).Pooled(0)[0], profit(r).Pooled(0)[0], margin(r).Pooled(0)[0], float64(len(s.Moves))}
		if want := []float64{c.cost, c.late, c.profit, c.net, float64(c.moves)}; !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 0.05 }) {
			t.Errorf("cost, hours late, profit, margin and moves are %v, want %v", got, want)
		}
	}
}

func TestTheMoldMethodsReachTheOptimumOfTable2(t *testing.T) {
	for _, solver := range []string{"ga", "sa", "ica"} {
		for seed := range uint64(6) {
			s := solved(t, moldsExample(), solvers.Options{Solver: solver, Iterations: 30, Seed: seed, Threads: 1 + int(seed%2)})
			if math.Abs(s.KPIs.Profit-688) > 1e-6 {
				t.Errorf("%s, seed %d: profit %v, want 688", solver, seed, s.KPIs.Profit)
			}
		}
	}
}

func TestINSGA2ReachesTheLeastValuesOfTableII(t *testing.T) {
	s := solved(t, windowsExample(), solvers.Options{Solver: "insga2", Iterations: 100, Seed: 1, Threads: 2})
	if got := s.Front[0].KPIs.Makespan; got != 27 {
		t.Errorf("the front's least makespan is %v, want 27", got)
	}
	for objective, want := range map[plant.Objective]float64{plant.Cost: 325, plant.Quality: 37} {
		o := solvers.Options{Solver: "insga2", Objectives: []plant.Objective{objective}, Iterations: 30, Seed: 1, Threads: 1}
		if got := solved(t, windowsExample(), o).KPIs.Of(objective); got != want {
			t.Errorf("%s alone: got %v, want %v", objective, got, want)
		}
	}
}

func TestTheSweepScalesAllMoves(t *testing.T) {
	p := moldsExample()
	routes := sweep(p)[7].Plant.MoldTransport // 25 and 8 hours, from 70 and 5
	if routes[1].Cost != 25 || routes[1].Time != hours(8) || routes[2].Time != hours(4.8) || p.MoldTransport[1].Cost != 70 {
		t.Errorf("got %+v out of %+v", routes, p.MoldTransport)
	}
}

// Table IV of Liao et al. (2023), with each enterprise's own work at the start of the cycle.
func TestUtilisationRepeatsTableIV(t *testing.T) {
	before, after := []float64{14, 39, 44, 47, 25, 26}, []float64{35, 52, 63, 63, 33, 53}
	p, s := windowsExample(), &plant.Schedule{}
	for i := range p.Sites {
		m := &p.Sites[i].Machines[0]
		m.Windows = []plant.Span{{From: hours(before[i]), To: hours(100)}}
		s.Operations = append(s.Operations, plant.Row{Machine: m.ID, Start: hours(71 - after[i] + before[i]), End: hours(71)})
	}
	table := utilisation(&experiment.Results{
		Instances: []experiment.Instance{{Plant: p}}, Entrants: []string{"insga2"}, Runs: [][][]experiment.Run{{{{Schedule: s}}}},
	})
	for i, want := range [][2]float64{{20, 49}, {55, 73}, {62, 89}, {66, 89}, {35, 46}, {37, 75}} {
		if row := table.Rows[i]; math.Round(row[1].(float64)) != want[0] || math.Round(row[2].(float64)) != want[1] {
			t.Errorf("got %v, want %v", row, want)
		}
	}
}

func TestTheFullSizesAreThePapers(t *testing.T) {
	full := experiment.Settings{Full: true}
	if plants, err := instances(full, "services", serviceRecipes()); err != nil || len(plants) != 29 {
		t.Errorf("got %d services plants: %v", len(plants), err)
	}
	if plants, err := instances(full, "workers", workerRecipes()); err != nil || len(plants) != 20 {
		t.Errorf("got %d workers plants: %v", len(plants), err)
	}
	names := map[string]bool{}
	for _, r := range lineRecipes(full) {
		names[r.name] = true
	}
	if len(names) != 270 || !names["200x20x4-10"] {
		t.Errorf("got %d lines plants", len(names))
	}
}
