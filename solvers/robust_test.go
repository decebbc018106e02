package solvers_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"takt/internal/core/chance"
	"takt/internal/core/planttest"
	"takt/solvers"
	"takt/twin/plant"
)

func readPlant(t *testing.T, text string) *plant.Plant {
	t.Helper()
	p, err := plant.Read(strings.NewReader(text), "plant.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return p
}

const fastButFlaky = `
time_unit: hour
objective: %s
sites: [{id: works, machines: [{id: fast%s}, {id: sure}]}]
orders:
  - {id: A, due: 12, operations: [{id: run, options: [{machine: fast, time: 10}, {machine: sure, time: 11}]}]}
`

func TestARobustPlanShunsAFlakyMachine(t *testing.T) {
	for _, objective := range []string{"tardiness", "makespan", "profit"} {
		p := readPlant(t, fmt.Sprintf(fastButFlaky, objective, ", mtbf: 10, mttr: 5"))
		s, err := solvers.Solve(t.Context(), p, solvers.Options{Robust: true, Iterations: 200})
		if err != nil {
			t.Fatal(err)
		}
		if row := s.Operations[0]; row.Machine != "sure" || row.End != 11*plant.Hour {
			t.Errorf("%s: it runs on %s until %v, want the sure machine and its true time", objective, row.Machine, row.End)
		}
	}
}

func TestARobustPlanSaysWhatItLacks(t *testing.T) {
	for _, c := range []struct{ objective, habits, solver, want string }{
		{"tardiness", "", "auto", "give some machine an mtbf"},
		{"cost", ", spread: 0.1", "auto", "needs the objective tardiness"},
		{"[cost, makespan]", ", spread: 0.1", "auto", "one objective"},
		{"makespan", ", spread: 0.1", "ima", "only auto"},
	} {
		p := readPlant(t, fmt.Sprintf(fastButFlaky, c.objective, c.habits))
		_, err := solvers.Solve(t.Context(), p, solvers.Options{Robust: true, Solver: c.solver})
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestARobustPlanPlaysBetterUnderOtherLuck(t *testing.T) {
	var mean [2]float64
	for seed := range uint64(3) {
		r := rand.New(rand.NewPCG(seed, 0))
		text := "time_unit: hour\nobjective: tardiness\nsites:\n- id: works\n  machines:\n"
		for m := range 8 {
			text += fmt.Sprintf("  - {id: m%d, group: g%d, mtbf: %d, mttr: 4, spread: 0.1}\n", m, m/2, 20+r.IntN(150))
		}
		text += "orders:\n"
		for i := range 24 {
			text += fmt.Sprintf("- id: o%d\n  due: %d\n  operations:\n", i, 20+r.IntN(40))
			for _, g := range r.Perm(4)[:3] {
				text += fmt.Sprintf("  - {id: s%d, options: [{group: g%d, time: %d}]}\n", g, g, 1+r.IntN(7))
			}
		}
		p := readPlant(t, text)
		for i := range mean {
			s, err := solvers.Solve(t.Context(), p, solvers.Options{Robust: i == 1, Iterations: 1000, Threads: 1})
			if err != nil {
				t.Fatal(err)
			}
			figures, _ := chance.Mean(t.Context(), p, s, 300, 99)
			mean[i] += figures.Tardiness
		}
	}
	if mean[1] > 0.8*mean[0] {
		t.Errorf("robust plans have a mean tardiness of %.0f, plain ones %.0f", mean[1], mean[0])
	}
}

func TestARobustPlanPassesTheCheckOnAnyPlant(t *testing.T) {
	for seed := range uint64(30) {
		p := planttest.Draw(seed, planttest.All)
		for i := range p.Sites {
			for k := range p.Sites[i].Machines {
				m := &p.Sites[i].Machines[k]
				m.MTBF, m.MTTR, m.Spread = plant.Time(1+k)*plant.Hour, 20*plant.Minute, 0.1
			}
		}
		o := solvers.Options{Objectives: []plant.Objective{plant.Tardiness}, Threads: 1}
		first, err := solvers.Solve(t.Context(), p, o)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		o.Robust, o.Iterations = true, 10
		if s, err := solvers.Solve(t.Context(), p, o); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		} else if len(s.Unscheduled) > len(first.Unscheduled) {
			t.Errorf("seed %d: it leaves out %d orders, and the first schedule %d", seed, len(s.Unscheduled), len(first.Unscheduled))
		}
	}
}
