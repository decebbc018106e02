package engine_test

import (
	"math/rand/v2"
	"testing"

	"takt/internal/core/engine"
	"takt/internal/core/planttest"
)

// A problem that claims to have windows does not take the short way to a slot.
func TestShortCutsGiveTheSameTimes(t *testing.T) {
	for seed := range uint64(200) {
		p := planttest.Draw(seed, planttest.Basic&^(planttest.Windows|planttest.Calendars|planttest.Downtimes))
		short := engine.Compile(engine.NewResources(p, nil), engine.Setting{})
		long := *short
		long.Has |= engine.Windows
		r, a, b, plan := rand.New(rand.NewPCG(seed, 0)), engine.NewTimer(short), engine.NewTimer(&long), short.NewPlan()
		for range 4 {
			r.Shuffle(len(plan.Seq), func(i, k int) { plan.Seq[i], plan.Seq[k] = plan.Seq[k], plan.Seq[i] })
			for op := range plan.Choices {
				plan.Choices[op].Insert, plan.Choices[op].Hold = r.IntN(2) == 0, r.Int32N(2)
			}
			if x, y := a.Run(plan), b.Run(plan); x != y {
				t.Fatalf("seed %d: scores %+v and %+v", seed, x, y)
			}
			for _, op := range a.Trail() {
				if x, y := a.Slot(op), b.Slot(op); *x != *y {
					t.Fatalf("seed %d: slots %+v and %+v", seed, x, y)
				}
			}
		}
	}
}
