package demo

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"takt/internal/service/serve/planner"
	"takt/reschedule"
	"takt/simulators"
	"takt/solvers"
	"takt/twin/plant"
)

// The first breakdown of each play leads to the reorder that its introduction promises.
func TestEachPaperShowsItsReorder(t *testing.T) {
	for _, paper := range Papers() {
		p, play, err := stage(paper)
		if err != nil {
			t.Fatal(err)
		}
		first, err := solvers.Solve(t.Context(), p, solvers.Options{Solver: play.solver, Objectives: []plant.Objective{aimOf(p)}, Iterations: 3, Threads: 1})
		if err != nil {
			t.Fatal(err)
		}
		scenario, err := simulators.ReadScenario(bytes.NewReader(play.scenario(first)), paper)
		if err != nil {
			t.Fatal(err)
		}
		o, err := play.reorder.Apply(reschedule.Options{Search: solvers.Options{Iterations: 30, Threads: 1}})
		if err != nil || planner.CheckMethod(o, p) != nil {
			t.Fatalf("%s cannot be served: %v", paper, err)
		}
		e := scenario.Events[0]
		from := plant.Time(e.After.Milliseconds())
		down := plant.Downtime{
			Resource: plant.Resource{Kind: plant.KindMachine, ID: e.Machine}, Span: plant.Span{From: from, To: from + plant.Time(e.Down.Milliseconds())},
		}
		s, err := reschedule.Repair(t.Context(), reschedule.After(p, first, down), o)
		if err != nil {
			t.Fatal(err)
		}
		if s.Moved == 0 || paper == "lines" && s.Solver != "dma" || paper == "molds" && len(s.Changes.Rerouted) == 0 {
			t.Errorf("%s: %s moves %d operations and reroutes %v", paper, s.Solver, s.Moved, s.Changes.Rerouted)
		}
	}
}

func TestAnUnknownPaperIsRefusedWithTheKnownOnes(t *testing.T) {
	if _, _, err := stage("moulds"); err == nil || !strings.Contains(err.Error(), "molds") || !slices.Contains(Papers(), "lines") {
		t.Errorf("got %v", err)
	}
}
