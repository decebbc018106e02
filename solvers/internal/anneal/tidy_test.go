package anneal

import (
	"fmt"
	"strings"
	"testing"

	"takt/internal/core/engine"
	"takt/solvers/internal/network"
	"takt/solvers/internal/search"
	"takt/twin/plant"
)

func TestTidyShortensAPlanAtNoCost(t *testing.T) {
	text := `
objective: cost
sites: [{id: s, machines: [{id: a}, {id: b}, {id: dear}]}]
products:
  - {id: p, operations: [{id: 1, options: [{machine: a, time: 10, cost: 1}, {machine: b, time: 10, cost: 1}, {machine: dear, time: 1, cost: 2}]}]}
orders:
`
	for i := range 8 {
		text += fmt.Sprintf("  - {id: %d, product: p}\n", i)
	}
	def, err := plant.Read(strings.NewReader(text), "plant.yaml")
	if err != nil {
		t.Fatal(err)
	}
	p := engine.Compile(engine.NewResources(def, nil), engine.Setting{})
	allOnOne := p.NewPlan()
	for op := range allOnOne.Choices {
		allOnOne.Choices[op].Mode = 0
	}
	r := search.NewRun(t.Context(), p, search.Budget{Iterations: 50}, 1, 2, nil)
	r.Threads[0].Evaluate(allOnOne)
	Tidy(r.ForTies(1), network.New(p))
	if _, best := r.Best(); best.Cost != 8 || best.Makespan != 40 {
		t.Errorf("got a cost of %v and a makespan of %v, want 8 and 40", best.Cost, best.Makespan)
	}
}
