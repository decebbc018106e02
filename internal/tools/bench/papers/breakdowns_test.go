package papers

import (
	"testing"

	"takt/reschedule"
	"takt/simulators/generate"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
)

func TestBreakdownsFollowThePaper(t *testing.T) {
	p, err := generate.Plant("lines", generate.Options{Orders: 30, Machines: 5})
	if err != nil {
		t.Fatal(err)
	}
	floor := lineFloor{Plant: p}
	if floor.baseline, err = reschedule.Shift(twin.Situation{Plant: p}, reschedule.Options{}); err != nil { // as listed, so there is much to win
		t.Fatal(err)
	}
	var over plant.Time
	downtimes := floor.breakdowns(1, 3)
	for _, d := range downtimes {
		if length := d.To - d.From; d.From < over || length < plant.Minute || length > 99*plant.Minute || d.ID[:2] != "F2" {
			t.Errorf("%+v breaks a rule; the one before ends at %v", d, over)
		}
		over = d.To
	}
	if len(downtimes) != 3 {
		t.Errorf("got %d breakdowns, want 3", len(downtimes))
	}
	// The solvers work the score out in their own way. What they take for a gain must be one here too.
	for solver, iterations := range map[string]int{"dma": 1, "auto": 50} {
		for _, positions := range []bool{false, true} {
			story := lineStory{weight: 0.5, positions: positions, breakdowns: 3}
			run, err := floor.play(t.Context(), story, solvers.Options{Solver: solver, Iterations: iterations, Threads: 1})
			if err != nil || run.Value >= 0.5 || run.Priced == 0 {
				t.Errorf("%s in %+v scores %v, and the right shift 0.5: %v", solver, story, run.Value, err)
			}
		}
	}
	if run, err := floor.play(t.Context(), lineStory{weight: 0.5, breakdowns: 3}, solvers.Options{Solver: "dma"}); err != nil || run.Value != 0.5 {
		t.Errorf("with no search the score is %v, want 0.5: %v", run.Value, err)
	}
}
