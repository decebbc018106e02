package bound_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"takt/internal/core/engine"
	"takt/internal/core/planttest"
	"takt/solvers/internal/bound"
	"takt/twin/plant"
)

var objectives = []plant.Objective{plant.Makespan, plant.Cost, plant.Quality, plant.Tardiness, plant.Profit}

// drawn are the mixes of rules: the papers', all that the bound knows, and all.
var drawn = [...]planttest.Features{
	planttest.Basic, planttest.Basic | planttest.Pools | planttest.Rotations | planttest.Waits | planttest.SetupCosts | planttest.Shots, planttest.All,
}

// descend climbs down from a random plan, shows each score to see, and returns the last schedule.
func descend(p *engine.Problem, r *rand.Rand, see func(engine.Score)) *plant.Schedule {
	timer, plan := engine.NewTimer(p), p.NewPlan()
	best := timer.Run(plan)
	see(best)
	for step := 0; step < 60 && len(p.Ops) > 0; step++ {
		try, a, b := plan.Clone(), r.IntN(len(p.Ops)), r.IntN(len(p.Ops))
		try.Seq[a], try.Seq[b] = try.Seq[b], try.Seq[a]
		try.Choices[a].Mode, try.Choices[b].Insert = int32(r.IntN(len(p.Ops[a].Modes))), true
		score := timer.Run(try)
		see(score)
		if !best.Better(&score) {
			plan, best = try, score
		}
	}
	timer.Run(plan)
	return timer.Schedule()
}

// halfRun returns the setting of a repair at the start of one of a schedule's operations.
func halfRun(s *plant.Schedule, r *rand.Rand) engine.Setting {
	setting := engine.Setting{Now: s.Operations[r.IntN(len(s.Operations))].Start, Past: &plant.Schedule{}, Baseline: s}
	for _, row := range s.Operations {
		if row.Start < setting.Now {
			setting.Past.Operations = append(setting.Past.Operations, row)
		}
	}
	for _, move := range s.Moves {
		if move.Depart < setting.Now {
			setting.Past.Moves = append(setting.Past.Moves, move)
		}
	}
	return setting
}

func TestNoPlanIsBelowTheBound(t *testing.T) {
	reached := 0
	for seed := range uint64(700) {
		r := rand.New(rand.NewPCG(seed, 1))
		resources := engine.NewResources(planttest.Draw(seed, drawn[seed%3]), nil)
		check := func(s engine.Setting) *plant.Schedule {
			s.Weights.Add(objectives[max(r.IntN(8)-3, 0)], 1)
			if r.IntN(4) == 0 {
				s.Weights.Add(objectives[r.IntN(5)], r.Float64())
			}
			p := engine.Compile(resources, s).Screened()
			least := max(bound.Value(p), bound.Trivial(p), -1e15)
			if math.IsNaN(least) || math.IsInf(least, 0) {
				t.Fatalf("seed %d: the bound is %v", seed, least)
			}
			return descend(p, r, func(score engine.Score) {
				slack := score.Value - least
				if tolerance := 1e-9 * (math.Abs(least) + 1); score.Unscheduled > p.Hopeless() || slack > tolerance {
					return
				} else if reached++; slack < -tolerance {
					t.Fatalf("seed %d, now %d, weights %+v: a plan has %v, below the bound %v", seed, s.Now, s.Weights, score.Value, least)
				}
			})
		}
		if s := check(engine.Setting{}); len(s.Operations) > 0 {
			setting := halfRun(s, r)
			setting.Weights.Move = r.Float64()
			check(setting)
		}
	}
	if reached == 0 {
		t.Error("no plan reached its bound")
	}
}

func TestTheBoundIsTheOptimum(t *testing.T) {
	for _, c := range []struct {
		name, file, text string
		want             float64
	}{
		{"a long order", "a.fjs", "2 2\n2 1 1 5 1 2 7\n1 1 2 1\n", 12},
		{"a machine with a head and a tail", "a.fjs", "2 5\n3 1 1 2 1 3 10 1 4 3\n3 1 2 2 1 3 10 1 5 3\n", 25},
		{"two machines, rounded up", "a.fjs", "5 2\n" + strings.Repeat("1 2 1 4 2 4\n", 5), 12},
		{"a fast and a slow machine", "a.fjs", "8 2\n" + strings.Repeat("1 2 1 1 2 3\n", 8), 6},
		{"one worker for two machines", "a.yaml", `
sites: [{id: s, machines: [{id: a, operator: full}, {id: b, operator: full}], workers: [{id: w, skills: {a: 2, b: 1}}]}]
orders:
  - {id: x, operations: [{id: 1, options: [{machine: a, time: 10}]}]}
  - {id: y, operations: [{id: 1, options: [{machine: b, time: 10, setup: 1}]}]}`, 16},
		{"a quick machine that lies far off", "a.yaml", `
sites: [{id: s, machines: [{id: a}, {id: b}, {id: c}]}]
transport: [{from: a, to: b, time: 1}, {from: a, to: c, time: 20}]
orders:
  - {id: x, operations: [{id: 1, options: [{machine: a, time: 5}]}, {id: 2, options: [{machine: b, time: 10}, {machine: c, time: 2}]}]}`, 16},
		{"a setup that only a slow machine saves", "a.yaml", `
sites: [{id: s, machines: [{id: a}, {id: b}]}]
orders:
  - id: x
    operations:
      - {id: 1, options: [{machine: a, time: 1}, {machine: b, time: 9}]}
      - {id: 2, options: [{machine: b, time: 1, setup: 5}]}`, 7},
	} {
		p, err := plant.Read(strings.NewReader(c.text), c.file)
		if err != nil {
			t.Fatal(err)
		}
		if got := bound.Value(engine.Compile(engine.NewResources(p, nil), engine.Setting{})); got != c.want {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}

func TestOrdersThatWaitForEachOtherAreLate(t *testing.T) {
	// Each saw does its orders by late cost, and they end at 10, 20 and 30. Alone, none would be late.
	text := "objective: tardiness\nsites: [{id: s, machines: [{id: saw0}, {id: saw1}]}]\norders:\n"
	for i := range 6 {
		const order = "  - {id: %d, due: 10, late_cost: %d, operations: [{id: 1, options: [{machine: saw%d, time: 10}]}]}\n"
		text += fmt.Sprintf(order, i, 1+i/2, i%2)
	}
	p, err := plant.Read(strings.NewReader(text), "saws.yaml")
	if err != nil {
		t.Fatal(err)
	}
	const optimum = 2 * (2*10 + 1*20)
	if got := bound.Value(engine.Compile(engine.NewResources(p, nil), engine.Setting{})); got > optimum || got < optimum-0.01 {
		t.Errorf("got %v, want %v", got, optimum)
	}
}

// Small plants with tight due dates, in which a search comes close to the bound on queueing.
func TestNoPlanIsBelowTheBoundOnTardiness(t *testing.T) {
	for seed := range uint64(400) {
		r, def := rand.New(rand.NewPCG(seed, 2)), planttest.Draw(seed, planttest.All)
		for i := range def.Orders {
			def.Orders[i].Due = new(plant.Time(r.IntN(40)) * plant.Minute)
		}
		p := engine.Compile(engine.NewResources(def, nil), engine.Setting{Objectives: []plant.Objective{plant.Tardiness}}).Screened()
		least := bound.Value(p)
		descend(p, r, func(score engine.Score) {
			if score.Unscheduled == p.Hopeless() && score.Value < least*(1-1e-9) {
				t.Fatalf("seed %d: a plan has %v, below the bound %v", seed, score.Value, least)
			}
		})
	}
}
