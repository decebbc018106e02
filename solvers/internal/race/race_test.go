package race

import (
	"slices"
	"sync"
	"testing"

	"takt/internal/core/engine"
	"takt/internal/core/planttest"
	"takt/solvers/internal/anneal"
	"takt/solvers/internal/dispatch"
	"takt/solvers/internal/network"
	"takt/solvers/internal/search"
	"takt/twin/plant"
)

// dispatched returns a run of two threads that holds the first plan of a drawn plant.
func dispatched(t *testing.T, seed uint64, iterations int) (*search.Run, *network.Network) {
	def := planttest.Draw(seed, planttest.Setups|planttest.Families|planttest.Releases)
	def.Objectives = []plant.Objective{plant.Tardiness}
	p := engine.Compile(engine.NewResources(def, nil), engine.Setting{})
	n, r := network.New(p), search.NewRun(t.Context(), p, search.Budget{Iterations: iterations}, seed, 2, nil)
	dispatch.Construct(r, n)
	return r, n
}

func TestTheBestThirdGoesOnAndTheWinnerCounts(t *testing.T) {
	differed := 0
	for seed := range uint64(30) {
		r, n := dispatched(t, seed, 64)
		var mutex sync.Mutex
		var starts, ends []float64
		improve := func(heat *search.Run, n *network.Network) {
			_, start := heat.Best()
			anneal.Improve(heat, n)
			_, end := heat.Best()
			mutex.Lock()
			defer mutex.Unlock()
			starts, ends = append(starts, start.Value), append(ends, end.Value)
		}
		const heats, semis = 16, 6
		if !Run(r, n, improve, 1) || len(ends) != heats+semis {
			t.Fatalf("seed %d: %d searches ran, want %d", seed, len(ends), heats+semis)
		}
		slices.Sort(ends[:heats])
		if slices.Sort(starts[heats:]); !slices.Equal(starts[heats:], ends[:semis]) {
			t.Errorf("seed %d: %v went on, out of %v", seed, starts[heats:], ends[:heats])
		}
		if _, best := r.Best(); best.Value > slices.Min(ends)+1e-6 {
			t.Errorf("seed %d: the run's best is %v, but an entrant reached %v", seed, best.Value, slices.Min(ends))
		}
		if ends[0] != ends[heats-1] {
			differed++
		}
	}
	if differed == 0 {
		t.Error("all heats ended alike on every plant")
	}
}

func TestARaceByCountRepeats(t *testing.T) {
	for seed := range uint64(10) {
		winner := func() *engine.Plan {
			r, n := dispatched(t, seed, 64)
			Run(r, n, anneal.Improve, 1)
			plan, _ := r.Best()
			return plan
		}
		if a, b := winner(), winner(); !slices.Equal(a.Seq, b.Seq) || !slices.Equal(a.Choices, b.Choices) {
			t.Errorf("seed %d: two races gave two plans", seed)
		}
	}
}

func TestThereIsNoRaceWithoutTimeToSettle(t *testing.T) {
	r, n := dispatched(t, 1, 64)
	if Run(r, n, func(*search.Run, *network.Network) { t.Error("a heat ran") }, 1e6) {
		t.Error("it reports a race")
	}
}
