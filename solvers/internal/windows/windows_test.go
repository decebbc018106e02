package windows

import (
	"math"
	"slices"
	"testing"

	"takt/simulators/generate"
	"takt/solvers/internal/genetic"
	"takt/solvers/internal/genetic/genetictest"
)

func TestRatesFollowEq12And13(t *testing.T) {
	for generation, want := range map[float64][2]float64{0: {0.8, 0.01}, 25: {0.7414, 0.0378}, 50: {0.6, 0.105}, 100: {0.4, 0.2}} {
		crossover, mutation := rate{0.8, 0.4}.at(generation/100), rate{0.01, 0.2}.at(generation/100)
		if math.Abs(crossover-want[0]) > 5e-5 || math.Abs(mutation-want[1]) > 5e-5 {
			t.Errorf("generation %v: got %v and %v, want %v", generation, crossover, mutation, want)
		}
	}
}

// Each order is the worst in one objective on M1, and has a cure for each objective on another machine.
const threeCures = `
objective: [makespan, cost, quality]
sites: [{id: s, machines: [{id: M1}, {id: fast}, {id: cheap}, {id: good, windows: [[0, 2], [20, 40]]}]}]
orders:
  - {id: dear, operations: [{id: o, options: [{machine: M1, time: 5, cost: 30, quality: 3}, &a {machine: fast, time: 1, cost: 9, quality: 2},
      &b {machine: cheap, time: 3, cost: 1, quality: 2}, &c {machine: good, time: 3, cost: 9, quality: 1}]}]}
  - {id: poor, operations: [{id: o, options: [{machine: M1, time: 5, cost: 10, quality: 5}, *a, *b, *c]}]}
  - {id: last, operations: [{id: o, options: [{machine: M1, time: 5, cost: 10, quality: 3}, *a, *b, *c]}]}
`

func TestThreeNeighboursCureTheWorstOperation(t *testing.T) {
	n := &nsga{Search: genetic.NewSearch(genetictest.Run(t, genetictest.Plant(t, threeCures), Methods[0]))}
	thread, m := n.Threads[0], genetic.Listed(n.Problem)
	n.Evaluate(thread, m)
	neighbours := n.neighbours(thread, m)
	for i, want := range [][]int32{{0, 0, 1}, {2, 0, 0}, {0, 3, 0}, {0, 0, 0}, {0, 0, 0}} {
		if !slices.Equal(neighbours[i].Modes, want) {
			t.Errorf("NS%d: got %v, want %v", i+1, neighbours[i].Modes, want)
		}
	}
	// NS2 ends as early as NS1, and costs less.
	if family := n.searchAround(thread, m); len(family) != 2 || slices.Contains(family, m) {
		t.Errorf("%d of the family are kept, want NS2 and NS3", len(family))
	}
}

func TestTheGreedyStartHoldsEachObjectivesBest(t *testing.T) {
	n := &nsga{Search: genetic.NewSearch(genetictest.Run(t, genetictest.Plant(t, threeCures), Methods[0]))}
	n.Params["population"] = 3
	n.Start()
	// The best grade waits for the second window, since the first is too short.
	for _, want := range [][]float64{{3, 27, 6}, {9, 3, 6}, {29, 27, 3}} {
		if !slices.ContainsFunc(n.Front().Points, func(p []float64) bool { return slices.Equal(p, want) }) {
			t.Errorf("%v is not in %v", want, n.Front().Points)
		}
	}
}

// The paper drops a plan whose machines have no window for it. Tight windows make most random plans such, and still leave valid ones.
func TestTightWindowsMakePlansInvalid(t *testing.T) {
	const draws = 200
	for _, tight := range []bool{false, true} {
		p, err := generate.Plant("windows", generate.Options{Seed: 1, Tight: tight})
		if err != nil {
			t.Fatal(err)
		}
		s := genetic.NewSearch(genetictest.Run(t, p, Methods[0]))
		misfits, incomplete := 0, 0
		for range draws {
			m := genetic.Random(s.Threads[0].Rand, s.Problem)
			chosen := slices.Clone(m.Modes)
			if s.Evaluate(s.Threads[0], m); m.Score.Unscheduled > 0 {
				incomplete++
			}
			if m.Score.Unscheduled > 0 || !slices.Equal(chosen, m.Modes) {
				misfits++
			}
		}
		t.Logf("tight %v: of %d random plans, %d do not fit as drawn, and %d leave an order out even when mended", tight, draws, misfits, incomplete)
		if tight && (misfits < draws/2 || incomplete == 0 || incomplete == draws) || !tight && misfits > 0 {
			t.Fail()
		}
	}
}
