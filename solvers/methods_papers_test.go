package solvers

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"takt/internal/core/planttest"
	"takt/simulators/generate"
)

// Solve checks its result, so a plan that breaks a rule is an error here.
func TestThePapersMethodsTakeTheEndsOfEachParameter(t *testing.T) {
	seed := uint64(0)
	for _, m := range paperMethods {
		for _, param := range m.Params {
			for _, value := range []float64{param.Min, min(param.Max, 101)} {
				seed++
				params := map[string]string{"population": "7", param.Name: fmt.Sprint(value)}
				if m.Params[0].Name != "population" {
					delete(params, "population")
				}
				o := Options{Solver: m.Name, Params: params, Iterations: 3, Seed: seed, Threads: 2}
				if _, err := Solve(t.Context(), planttest.Draw(seed, planttest.All), o); err != nil {
					t.Errorf("%s with %v, seed %d: %v", m.Name, params, seed, err)
				}
			}
		}
	}
}

func TestThePapersMethodsImproveOnTheirStart(t *testing.T) {
	p, err := generate.Plant("services", generate.Options{Seed: 1, Orders: 20, Sites: 4, Services: 1})
	if err != nil {
		t.Fatal(err)
	}
	p.Objectives = p.Objectives[1:] // cost, which falls with each better choice
	for _, m := range paperMethods {
		var costs [2]float64
		for i, iterations := range []int{0, 15} {
			o := Options{Solver: m.Name, Iterations: iterations, Seed: 1, Threads: 1}
			if m.Params[0].Name == "population" {
				o.Params = map[string]string{"population": "30"}
			}
			s, err := Solve(t.Context(), p, o)
			if err != nil {
				t.Fatal(err)
			}
			costs[i] = s.KPIs.Cost
		}
		if costs[1] >= costs[0] {
			t.Errorf("%s went from cost %v to %v", m.Name, costs[0], costs[1])
		}
	}
}

func TestTheManualListsEachParameterWithItsDefault(t *testing.T) {
	manual, err := os.ReadFile("../docs/papers.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, m := range paperMethods {
		var params []string
		for _, p := range m.Params {
			params = append(params, fmt.Sprintf("`%s=%v`", p.Name, p.Default))
		}
		_, row, _ := strings.Cut(string(manual), "\n| `"+m.Name+"` |")
		row, _, _ = strings.Cut(row, "\n")
		if !strings.Contains(row, strings.Join(params, " ")) {
			t.Errorf("the row of %s lacks %s", m.Name, strings.Join(params, " "))
		}
	}
}
