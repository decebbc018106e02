package justify

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"takt/internal/core/engine"
	"takt/solvers/internal/memetic"
	"takt/solvers/internal/network"
	"takt/solvers/internal/search"
	"takt/twin/plant"
)

func drawProject(r *rand.Rand) *engine.Problem {
	def := &plant.Plant{
		Timebase: plant.Timebase{Unit: plant.Minute},
		Sites:    []plant.Site{{ID: "yard", Machines: []plant.Machine{{ID: "open air", Unlimited: true}, {ID: "dock"}}}},
		Pools:    []plant.Pool{{ID: "fitters", Size: 5}, {ID: "cranes", Size: 2}},
	}
	for i := range 3 + r.IntN(20) {
		needs := []plant.Need{{Pool: "fitters", Amount: float64(1 + r.IntN(5))}, {Pool: "cranes", Amount: float64(1+r.IntN(4)) / 3}}
		option := plant.Option{Machine: def.Sites[0].Machines[r.IntN(4)/3].ID, Time: plant.Work(1 + r.IntN(9))}
		o := plant.Order{ID: fmt.Sprint(i), Quantity: 1, Operations: []plant.Operation{{ID: "1", Needs: needs, Options: []plant.Option{option}}}}
		if i > 0 && r.IntN(2) == 0 {
			o.After = []string{fmt.Sprint(r.IntN(i))}
		}
		def.Orders = append(def.Orders, o)
	}
	return engine.Compile(engine.NewResources(def, nil), engine.Setting{})
}

func TestJustifyingKeepsTheEnginesTimesAndLosesNothing(t *testing.T) {
	gains := 0
	for seed := range uint64(200) {
		p := drawProject(rand.New(rand.NewPCG(seed, 0)))
		if !Suits(p) {
			t.Fatalf("seed %d: the project is not taken", seed)
		}
		thread := search.NewRun(t.Context(), p, search.Budget{}, seed, 1, nil).Threads[0]
		m := &memetic.Member{Plan: p.NewPlan(), Starts: make([]float32, len(p.Ops))}
		for op := range m.Plan.Choices {
			m.Plan.Choices[op] = engine.EarliestFit
		}
		before := thread.Timer.Run(m.Plan)
		newJustifier(network.New(p), thread).grow(m)
		after := thread.Timer.Run(m.Plan)
		for op, start := range m.Starts {
			if want := thread.Timer.Slot(int32(op)).Start; engine.Time(start) != want {
				t.Fatalf("seed %d: operation %d starts at %v, and at %d by the engine", seed, op, start, want)
			}
		}
		if after.Makespan > before.Makespan {
			t.Errorf("seed %d: the makespan rose from %v to %v", seed, before.Makespan, after.Makespan)
		} else if after.Makespan < before.Makespan {
			gains++
		}
	}
	if gains < 50 {
		t.Errorf("only %d plans got shorter", gains)
	}
}
