package reschedule_test

import (
	"context"
	"math"
	"strings"
	"testing"
	"time"

	"takt/reschedule"
	"takt/simulators/generate"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
)

func machineDown(id string, from, to plant.Time) plant.Downtime {
	return plant.Downtime{Resource: plant.Resource{Kind: plant.KindMachine, ID: id}, Span: plant.Span{From: from, To: to}}
}

// brokenPlant plans a drawn plant, and breaks the machine of an early operation.
func brokenPlant(t *testing.T, kind string) twin.Situation {
	t.Helper()
	p, err := generate.Plant(kind, generate.Options{Seed: 1, Orders: 20})
	if err != nil {
		t.Fatal(err)
	}
	s, err := solvers.Solve(t.Context(), p, solvers.Options{})
	if err != nil {
		t.Fatal(err)
	}
	row := s.Operations[len(s.Operations)/10]
	return reschedule.After(p, s, machineDown(row.Machine, row.Start, row.Start+3*plant.Hour))
}

func TestOptionsThatNoRepairCouldMeet(t *testing.T) {
	at := brokenPlant(t, "mixed")
	for want, o := range map[string]reschedule.Options{
		"move cost": {MoveCost: new(math.NaN())},
		"weights":   {LineWeights: reschedule.LineWeights{Makespan: 1, Moves: -1}},
		"freeze":    {Freeze: -plant.Minute},
		"no solver": {Search: solvers.Options{Solver: "dfoa"}},
	} {
		_, refusal := reschedule.Repair(t.Context(), at, o)
		for _, err := range []error{o.Validate(), refusal} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v", want, err)
			}
		}
	}
	if err := (reschedule.Options{Search: solvers.Options{Solver: reschedule.RightShift}}).Validate(); err != nil {
		t.Error(err)
	}
}

func TestTheShortestTimeIsStillALimit(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	o := reschedule.Options{Search: solvers.Options{Time: 1, Iterations: 1 << 40}}
	at := brokenPlant(t, "mixed")
	if _, err := reschedule.Search(ctx, at, nil, 0, o); err != nil || ctx.Err() != nil {
		t.Errorf("the search went on until %v, and gave %v", ctx.Err(), err)
	}
	o.Search.Progress = func(solvers.Progress) { t.Error("a repair with no time begins a search") }
	if s, err := reschedule.Repair(ctx, at, o); err != nil || s.Solver != reschedule.RightShift {
		t.Errorf("a repair with no time gives more than the right shift, or %v", err)
	}
}

func TestAfterKeepsEarlierBreakdowns(t *testing.T) {
	at := brokenPlant(t, "mixed")
	s, err := reschedule.Shift(at, reschedule.Options{})
	if err != nil {
		t.Fatal(err)
	}
	id := at.Downtimes[0].ID
	next := reschedule.After(at.Plant, s, machineDown(id, at.Now+5*plant.Hour, at.Now+6*plant.Hour))
	if len(next.Downtimes) != 2 || next.Now != at.Now+5*plant.Hour {
		t.Errorf("now is %v, with %v", next.Now, next.Downtimes)
	}
	if late := reschedule.After(at.Plant, s, machineDown(id, 0, plant.Hour)); late.Now != s.Now {
		t.Errorf("a late report turns the clock back to %v", late.Now)
	}
}

func TestLineWeights(t *testing.T) {
	at, budget := brokenPlant(t, "lines"), solvers.Options{Iterations: 2000, Threads: 1}
	repair := func(at twin.Situation, w reschedule.LineWeights) (*plant.Schedule, error) {
		return reschedule.Repair(t.Context(), at, reschedule.Options{Search: budget, LineWeights: w})
	}
	s, err := repair(at, reschedule.LineWeights{Makespan: 1})
	if err != nil || s.Moved == 0 {
		t.Fatalf("moves are free, and none is made: %v", err)
	}
	for _, moved := range s.Changes.Moved {
		if moved.From != moved.To {
			t.Fatalf("%+v changes its line", moved)
		}
	}
	if s, err := repair(at, reschedule.LineWeights{Moves: 1}); err != nil || s.Solver != reschedule.RightShift {
		t.Errorf("only moves count, and the right shift is replaced: %v", err)
	}
	if _, err := repair(brokenPlant(t, "mixed"), reschedule.LineWeights{Makespan: 1}); err == nil {
		t.Error("a plant with no lines takes them")
	}
}
