package anneal

import (
	"testing"

	"takt/internal/core/engine"
	"takt/internal/core/planttest"
	"takt/solvers/internal/dispatch"
	"takt/solvers/internal/network"
	"takt/solvers/internal/search"
)

// TestKeptScoreIsTheFullOne times the present plan from nothing after every move, kept or taken back.
func TestKeptScoreIsTheFullOne(t *testing.T) {
	kept := 0
	for seed := range uint64(300) {
		resources := engine.NewResources(planttest.Draw(seed, planttest.All), nil)
		p := engine.Compile(resources, engine.Setting{})
		if len(p.Ops) == 0 {
			continue
		}
		if seed%2 == 0 { // a repair
			weights := p.Weights
			weights.Move = 1
			p = engine.Compile(resources, engine.Setting{Baseline: p.Schedule(p.NewPlan()), Weights: weights})
		}
		r := search.NewRun(t.Context(), p, search.Budget{Iterations: 1}, seed, 1, nil)
		n := network.New(p)
		dispatch.Construct(r, n)
		start, _ := r.Best()
		c, plain := newChain(n, r.Threads[0], start, Large(p)), engine.NewTimer(p)
		c.heat.target = 0.3
		if seed%3 == 0 { // as in a large plan, with a horizon a few steps ahead
			c.large, c.outlook, c.reach = true, newOutlook(n), 2
			c.restart(start)
		}
		for move := range 150 {
			before := c.score
			c.step()
			if c.score != before {
				kept++
			}
			if full := plain.Run(c.plan); full != c.score && c.horizon == len(p.Ops) {
				t.Fatalf("seed %d, move %d: kept score %+v, full score %+v", seed, move, c.score, full)
			}
		}
		if best, score := r.Best(); plain.Run(best) != score {
			t.Fatalf("seed %d: the best plan does not give its score", seed)
		}
	}
	if kept < 1000 {
		t.Errorf("only %d moves changed the score, which proves little", kept)
	}
}
