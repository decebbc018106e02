package planner

import (
	"strings"
	"testing"

	"takt/internal/base/must"
	"takt/reschedule"
	"takt/twin/plant"
)

// oneLine is best begun with a short job. Once its second machine is down, the long one should use that time on the first.
const oneLine = `{"start": "2027-03-22T06:00:00Z",
	"sites": [{"id": "north", "blocking": true, "machines": [{"id": "m1"}, {"id": "m2"}]}],
	"orders": [
		{"id": "A", "release": 10, "operations": [{"options": [{"machine": "m1", "time": 10}]}, {"options": [{"machine": "m2", "time": 50}]}]},
		{"id": "B", "release": 10, "operations": [{"options": [{"machine": "m1", "time": 100}]}, {"options": [{"machine": "m2", "time": 10}]}]},
		{"id": "C", "release": 10, "operations": [{"options": [{"machine": "m1", "time": 10}]}, {"options": [{"machine": "m2", "time": 10}]}]}]}`

func byMethod(name string) func(*Planner) { return func(p *Planner) { p.Repair.Search.Solver = name } }

func TestTheMethodMakesTheReorder(t *testing.T) {
	r := newRigOf(t, oneLine, func(p *Planner) {
		byMethod("dma")(p)
		p.Repair.LineWeights = reschedule.LineWeights{Makespan: 0.9, Moves: 0.1}
	})
	r.expect(autoSolver, 140)
	r.send(down("m2", 9))
	if s := r.expect("dma", 250); s.Solver != "dma" || s.Changes.RightShift.Makespan != 300 {
		t.Errorf("%s made the reorder, with %+v", s.Solver, s.Changes)
	}
}

func TestUnderRightShiftNothingIsReordered(t *testing.T) {
	r := newRigOf(t, oneLine, byMethod(reschedule.RightShift))
	r.send(down("m2", 9))
	r.expect(reschedule.RightShift, 300)
}

func TestAPlantWithNoLineIsReorderedByAuto(t *testing.T) {
	r := newRig(t, byMethod("dma"))
	if err := CheckMethod(r.Repair, r.plant()); err == nil || !strings.Contains(err.Error(), "has none") {
		t.Errorf("the check gives %v", err)
	}
	r.send(down("p1", 16))
	if s := r.expect(autoSolver, 250); s.Solver != autoSolver {
		t.Errorf("%s made the reorder", s.Solver)
	}
}

func TestAnAcceptedProposalStillSaysWhatDMAWon(t *testing.T) {
	r := newRigOf(t, oneLine, propose)
	r.send(down("m2", 9))
	r.send(down("m2", 10))
	steps := must.Get(r.Accept(t.Context(), r.Proposal().ID, "ann")).Changes.Steps
	is := func(step plant.Step, solver string, makespan float64) bool {
		return step.Solver == solver && step.KPIs.Makespan == makespan
	}
	if len(steps) != 3 || !is(steps[0], reschedule.RightShift, 360) || !is(steps[1], "dma", 310) || !is(steps[2], autoSolver, 310) {
		t.Errorf("the steps are %+v", steps)
	}
}
