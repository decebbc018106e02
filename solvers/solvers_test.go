package solvers_test

import (
	"context"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"takt/internal/base/pareto"
	"takt/internal/core/planttest"
	"takt/simulators/generate"
	"takt/solvers"
	"takt/twin/plant"
)

// plantsFor returns the drawn plants that a solver takes. It must refuse the others with advice.
func plantsFor(t *testing.T, solver string) (taken []*plant.Plant) {
	t.Helper()
	for _, kind := range generate.Kinds() {
		p, err := generate.Plant(kind, generate.Options{Seed: 1, Orders: 6})
		if err != nil {
			t.Fatal(err)
		}
		if _, err := solvers.Solve(t.Context(), p, solvers.Options{Solver: solver}); err == nil {
			taken = append(taken, p)
		} else if !strings.Contains(err.Error(), "use auto") {
			t.Fatalf("%s: %v", kind, err)
		}
	}
	if len(taken) == 0 {
		t.Fatal("it takes no plant")
	}
	return taken
}

// TestAllSolvers holds every solver to the same promises. Solve itself checks each result.
func TestAllSolvers(t *testing.T) {
	for _, method := range solvers.List() {
		if !method.Plans {
			continue
		}
		t.Run(method.Name, func(t *testing.T) {
			t.Parallel()
			solve := func(ctx context.Context, p *plant.Plant, o solvers.Options) *plant.Schedule {
				o.Solver, o.Threads, o.Seed = method.Name, 2, 7
				s, err := solvers.Solve(ctx, p, o)
				if err != nil || s.Solver != method.Name || len(s.Operations) == 0 {
					t.Fatalf("%s: %v", p.Name, err)
				}
				return s
			}
			plants := plantsFor(t, method.Name)
			for _, p := range plants {
				o := solvers.Options{Iterations: 2, FrontSize: 5}
				if method.Name == "auto" {
					o.Iterations = 300
				}
				if !reflect.DeepEqual(solve(t.Context(), p, o), solve(t.Context(), p, o)) {
					t.Errorf("%s: one seed gives two schedules", p.Name)
				}
			}
			// Neither run would ever end by its other limit.
			solve(t.Context(), plants[0], solvers.Options{Time: 10 * time.Millisecond, Iterations: 1 << 40})
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			solve(ctx, plants[0], solvers.Options{Time: 100 * time.Hour, Progress: func(solvers.Progress) { cancel() }})
		})
	}
}

func TestEverySolverTakesOrRefusesAnyMixOfFeatures(t *testing.T) {
	for i, method := range solvers.List() {
		for seed := uint64(100 * i); seed < uint64(100*i+12) && method.Plans; seed++ {
			o := solvers.Options{Solver: method.Name, Iterations: 1, Threads: 1, FrontSize: 3}
			_, err := solvers.Solve(t.Context(), planttest.Draw(seed, planttest.All), o)
			if err != nil && !strings.Contains(err.Error(), "use auto") {
				t.Errorf("%s, seed %d: %v", method.Name, seed, err)
			}
		}
	}
}

// damages each break a rule, whatever the plant.
var damages = map[string]func(s *plant.Schedule, row *plant.Row){
	"a row is missing":      func(s *plant.Schedule, row *plant.Row) { *row, s.Operations = s.Operations[0], s.Operations[1:] },
	"a row is repeated":     func(s *plant.Schedule, row *plant.Row) { s.Operations = append(s.Operations, *row) },
	"a row ends late":       func(_ *plant.Schedule, row *plant.Row) { row.End += plant.Minute },
	"a row ends early":      func(_ *plant.Schedule, row *plant.Row) { row.End -= plant.Second },
	"a machine is unknown":  func(_ *plant.Schedule, row *plant.Row) { row.Machine = "nowhere" },
	"a figure is flattered": func(s *plant.Schedule, _ *plant.Row) { s.KPIs.Cost -= 1 + s.KPIs.Cost/100 },
	"a breakdown is ignored": func(s *plant.Schedule, row *plant.Row) {
		span := plant.Span{From: row.Start - plant.Second, To: row.End + plant.Second}
		s.Downtimes = []plant.Downtime{{Resource: plant.Resource{Kind: plant.KindMachine, ID: row.Machine}, Span: span}}
	},
}

func TestAutoOnAnyMixOfFeatures(t *testing.T) {
	for seed := range uint64(400) {
		p := planttest.Draw(seed, planttest.Planned)
		first, err := solvers.Solve(t.Context(), p, solvers.Options{})
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		s, err := solvers.Solve(t.Context(), p, solvers.Options{Iterations: 10, Threads: 1, Seed: seed})
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		objective, sign := p.Objectives[0], 1.0
		if objective == plant.Profit {
			sign = -1
		}
		value := sign * s.KPIs.Of(objective)
		if lost := len(s.Unscheduled) - len(first.Unscheduled); lost > 0 || lost == 0 && value > sign*first.KPIs.Of(objective)+1e-6 {
			t.Errorf("seed %d: the search made its first schedule worse", seed)
		}
		if s.Bound != nil && value < sign**s.Bound-1e-6 {
			t.Errorf("seed %d: %s %v beats its bound %v", seed, objective, s.KPIs.Of(objective), *s.Bound)
		}
		for name, damage := range damages {
			if damaged := *s; len(s.Operations) > 0 {
				damaged.Operations = slices.Clone(s.Operations)
				damage(&damaged, &damaged.Operations[int(seed)%len(s.Operations)])
				if plant.Check(p, &damaged) == nil {
					t.Errorf("seed %d: %s, and the check passes", seed, name)
				}
			}
		}
	}
}

func TestAFrontHoldsNoDominatedMemberAndKeepsItsEnds(t *testing.T) {
	p := planttest.With(5, planttest.Setups|planttest.Transport|planttest.Releases)
	objectives := []plant.Objective{plant.Makespan, plant.Cost, plant.Quality}
	o := solvers.Options{Objectives: objectives, Iterations: 400, Threads: 2, FrontSize: 1000}
	points := func() (list []pareto.Point) {
		s, err := solvers.Solve(t.Context(), p, o)
		if err != nil {
			t.Fatal(err)
		}
		for _, m := range s.Front {
			list = append(list, pareto.Point{m.KPIs.Makespan, m.KPIs.Cost, m.KPIs.Quality})
		}
		if s.KPIs != s.Front[pareto.NearestIdeal(list)].KPIs {
			t.Errorf("the schedule around the front is not its member nearest the ideal")
		}
		return list
	}
	whole := points()
	o.FrontSize = 4
	thin := points()
	if len(whole) <= 4 || len(thin) != 4 {
		t.Fatalf("fronts of %d and %d members", len(whole), len(thin))
	}
	for i, a := range whole {
		if slices.ContainsFunc(whole[:i], func(b pareto.Point) bool { return pareto.Covers(a, b) || pareto.Covers(b, a) }) {
			t.Errorf("%v is dominated, or dominates", a)
		}
		for k := range a {
			if !slices.ContainsFunc(thin, func(b pareto.Point) bool { return b[k] <= a[k] }) {
				t.Errorf("the thin front has lost its end in %s", o.Objectives[k])
			}
		}
	}
}
