package chance_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"takt/internal/core/chance"
	"takt/internal/core/engine"
	"takt/internal/core/planttest"
	"takt/reschedule"
	"takt/solvers"
	"takt/twin/plant"
)

// halfRun returns a drawn plant, and its schedule at some moment, after a breakdown in one case of two.
func halfRun(t *testing.T, seed uint64) (*plant.Plant, *plant.Schedule) {
	t.Helper()
	p := planttest.Draw(seed, planttest.All)
	s, err := solvers.Solve(t.Context(), p, solvers.Options{Iterations: 1, Seed: seed, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	at := reschedule.After(p, s)
	if len(s.Operations) > 0 && seed%4 != 0 {
		row := s.Operations[int(seed)%len(s.Operations)]
		at.Now = (row.Start + row.End) / 2
		if seed%2 == 0 {
			machine := plant.Resource{Kind: plant.KindMachine, ID: row.Machine}
			at.Downtimes = []plant.Downtime{{Resource: machine, Span: plant.Span{From: at.Now, To: at.Now + plant.Hour}}}
		}
	}
	if s, err = reschedule.Shift(at, reschedule.Options{}); err != nil {
		t.Fatal(err)
	}
	return p, s
}

func TestARunWithNoMishapIsTheSchedule(t *testing.T) {
	const plants, mayDiffer = 150, 2 // about one half-run schedule in 500 is not repeated exactly, and is off by minutes
	var differ []string
	for seed := range uint64(plants) {
		p, s := halfRun(t, seed)
		want := map[string]plant.Time{}
		for _, o := range s.Orders {
			want[o.Order] = o.Done
		}
		g := chance.NewGame(p, s, chance.Setting{})
		for i, o := range g.Orders {
			if off := g.Planned(i) - want[o.Def.ID]; max(off, -off) > plant.Second {
				differ = append(differ, fmt.Sprintf("seed %d: %s is done at %v, not at %v", seed, o.Def.ID, g.Planned(i), want[o.Def.ID]))
				break
			}
		}
	}
	if len(differ) > mayDiffer {
		t.Error(strings.Join(differ, "\n"))
	}
}

func TestTwoPlansMeetTheSameLuck(t *testing.T) {
	p, err := plant.Read(strings.NewReader(`
sites: [{id: s, machines: [{id: m, mtbf: 100, mttr: 30, spread: 0.2}]}]
products: [{id: p, operations: [{id: cut, options: [{machine: m, time: 100}]}]}]
orders: [{id: a, product: p}, {id: b, product: p}]`), "plant.yaml")
	if err != nil {
		t.Fatal(err)
	}
	problem := engine.Compile(engine.NewResources(p, nil), engine.Setting{})
	player, plan, reversed := chance.NewPlayer(problem, 1), problem.NewPlan(), problem.NewPlan()
	slices.Reverse(reversed.Seq)
	for run := range 20 {
		if a, b := player.Play(plan, run).Makespan, player.Play(reversed, run).Makespan; a != b || a == 200 {
			t.Errorf("run %d: the makespans are %v and %v", run, a, b)
		}
	}
	const runs, want = 10_000, 200 * (1 + 30.0/100)
	mean, err := chance.Mean(t.Context(), p, problem.Schedule(plan), runs, 1)
	got := 0.0
	for run := range runs {
		got += player.Play(plan, run).Makespan / runs
	}
	if err != nil || math.Abs(got-want) > 3 || math.Abs(got-mean.Makespan) > 1e-6 {
		t.Errorf("the mean makespan is %v of the plan and %v of its schedule, want %v; %v", got, mean.Makespan, want, err)
	}
}
