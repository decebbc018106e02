package molds

import (
	"math"
	"slices"
	"testing"

	"takt/internal/core/engine"
	"takt/simulators/generate"
	"takt/solvers/internal/genetic/genetictest"
)

func TestColoniesAreSharedByPower(t *testing.T) {
	for _, c := range []struct {
		costs    []float64
		colonies int
		want     []int
	}{
		{[]float64{10, 20, 40}, 90, []int{54, 36, 0}},
		{[]float64{-688, -688, -688}, 10, []int{3, 4, 3}},
	} {
		if got := share(c.costs, c.colonies); !slices.Equal(got, c.want) {
			t.Errorf("%v: got %v, want %v", c.costs, got, c.want)
		}
	}
}

func TestTotalCost(t *testing.T) {
	if got := (&empire{ruler: 1, colonies: []int{0, 2}}).totalCost([]float64{20, 10, 40}, 0.2); got != 16 {
		t.Errorf("got %v, want 16", got)
	}
}

func TestEmpiresFallUntilOneIsLeft(t *testing.T) {
	p, err := generate.Plant("molds", generate.Options{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	r := genetictest.Run(t, p, icaMethod)
	r.Params["population"], r.Params["empires"] = 20, 4
	c := &ica{sph: newSPH(r)}
	c.Start()
	for alive, steps := true, 0; alive; steps++ {
		alive = c.Step(0)
		countries := 0
		for _, e := range c.empires {
			countries += 1 + len(e.colonies)
			if len(e.colonies) == 0 {
				t.Fatalf("step %d: an empty empire lives on", steps)
			}
		}
		if countries != 20 || alive != (len(c.empires) > 1) || steps > 2000 {
			t.Fatalf("step %d: %+v", steps, c.empires)
		}
	}
}

func TestAcceptance(t *testing.T) {
	from := &engine.Score{Value: -688}
	for to, want := range map[engine.Score]float64{{Value: -700}: 1, {Value: -688}: 1, {Value: -678}: math.Exp(-1), {Value: -900, Unscheduled: 1}: 0} {
		if got := acceptance(from, &to, 10); got != want {
			t.Errorf("to %+v: got %v, want %v", to, got, want)
		}
	}
}

func TestTheRouletteCopesWithLossesAndOrdersLeftOut(t *testing.T) {
	got := powers(costs([]solution{{score: engine.Score{Value: 30}}, {score: engine.Score{Value: -10}}, {score: engine.Score{Value: -50, Unscheduled: 1}}}))
	if want := []float64{1, 41, 0}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSPHTakesOrdersByReleaseThenDueDate(t *testing.T) {
	d := newSPH(genetictest.Run(t, genetictest.Plant(t, `
sites: [{id: s, machines: [{id: m}]}]
products: [{id: p, operations: [{id: o, options: [{machine: m, time: 1}]}]}]
orders:
  - {id: late, product: p, release: 5, due: 6}
  - {id: lax, product: p, due: 9}
  - {id: urgent, product: p, due: 7, after: [part]}
  - {id: part, product: p}
`), gaMethod))
	if want := []int32{3, 2, 1, 0}; !slices.Equal(d.genes.Sequence, want) {
		t.Errorf("got %v, want %v", d.genes.Sequence, want)
	}
}
