package solvers_test

import (
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"takt/internal/core/planttest"
	"takt/solvers"
	"takt/twin/plant"
)

// ruleCase is a small plant for one rule, or for a mix, with its proved best value.
type ruleCase struct {
	name  string
	plant *plant.Plant
	best  float64
}

func ruleCases(t *testing.T) (cases []ruleCase) {
	t.Helper()
	open := func(name string) *os.File {
		f, err := os.Open("testdata/rules/" + name)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = f.Close() })
		return f
	}
	records, err := csv.NewReader(open("best.csv")).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records[1:] {
		c := ruleCase{name: record[0]}
		if c.best, err = strconv.ParseFloat(record[1], 64); err != nil {
			t.Fatal(err)
		}
		if c.plant, err = plant.Read(open(c.name+".json"), c.name+".json"); err != nil {
			t.Fatal(err)
		}
		cases = append(cases, c)
	}
	return cases
}

func valueOf(p *plant.Plant, s *plant.Schedule) float64 {
	if len(p.Objectives) == 0 {
		return s.KPIs.Makespan
	}
	return s.KPIs.Of(p.Objectives[0])
}

func TestAutoReachesTheBestValueOfEveryRule(t *testing.T) {
	for _, c := range ruleCases(t) {
		iterations, most := 50, c.best
		if strings.HasPrefix(c.name, "mix-") {
			iterations, most = 1500, 1.02*c.best
		}
		s, err := solvers.Solve(t.Context(), c.plant, solvers.Options{Iterations: iterations, Threads: 2, Seed: 1})
		if err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		if got := valueOf(c.plant, s); len(s.Unscheduled) > 0 || got < c.best-1e-6 || got > most+1e-6 {
			t.Errorf("%s: got %v with %d orders left out, want %v", c.name, got, len(s.Unscheduled), c.best)
		}
		if s.Bound != nil && *s.Bound > c.best+1e-6 {
			t.Errorf("%s: the bound %v is above the best value %v", c.name, *s.Bound, c.best)
		}
	}
}

func TestAPapersMethodHonoursARuleOrNamesIt(t *testing.T) {
	cases := ruleCases(t)
	for _, method := range solvers.List()[1:] {
		for i := 0; i < len(cases) && method.Plans; i++ {
			c := cases[i]
			s, err := solvers.Solve(t.Context(), c.plant, solvers.Options{Solver: method.Name, Iterations: 1, Threads: 1})
			switch {
			case err != nil && !strings.Contains(err.Error(), "use auto"):
				t.Errorf("%s on %s: %v", method.Name, c.name, err)
			case err == nil && (len(s.Unscheduled) > 0 || valueOf(c.plant, s) < c.best-1e-6):
				t.Errorf("%s on %s: got %v with %d orders left out, where the best is %v", method.Name, c.name, valueOf(c.plant, s), len(s.Unscheduled), c.best)
			}
		}
	}
}

// TestAutoOnAnyMixOfRules relies on Solve to check each schedule.
func TestAutoOnAnyMixOfRules(t *testing.T) {
	for seed := range uint64(300) {
		p := planttest.Draw(seed, planttest.All|planttest.Rules)
		s, err := solvers.Solve(t.Context(), p, solvers.Options{Iterations: 20, Threads: 1, Seed: seed})
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if value := valueOf(p, s); s.Bound != nil && math.Abs(value-*s.Bound) > 1e-6 && (value < *s.Bound) != (p.Objectives[0] == plant.Profit) {
			t.Errorf("seed %d: %s %v beats its bound %v", seed, p.Objectives[0], value, *s.Bound)
		}
	}
}

func TestAMoldMakesNoTripThatGainsNothing(t *testing.T) {
	p, err := plant.Read(strings.NewReader(`
objective: tardiness
sites: [{id: north, machines: [{id: n, group: press}]}, {id: south, machines: [{id: s, group: press}]}]
molds: [{id: a, type: a, at: north}, {id: b, type: b, at: north}]
mold_transport: [{from: north, to: south, time: 5}]
products:
  - {id: a, operations: [{id: 1, mold: a, options: [{group: press, setup: 10, time: 100}]}]}
  - {id: b, operations: [{id: 1, mold: b, options: [{group: press, setup: 10, time: 100}]}]}
orders:
  - {id: 1, product: a, due: 1000}
  - {id: 2, product: b, due: 1100}
  - {id: 3, product: a, due: 1200}
  - {id: 4, product: b, due: 1300}
`), "plant.yaml")
	if err != nil {
		t.Fatal(err)
	}
	s, err := solvers.Solve(t.Context(), p, solvers.Options{Iterations: 1000, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	if len(s.Moves) > 0 || s.KPIs.Makespan != 420 {
		t.Errorf("got %d trips and a makespan of %v; want none, and 420 for mounting each mold once", len(s.Moves), s.KPIs.Makespan)
	}
}
