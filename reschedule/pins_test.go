package reschedule_test

import (
	"testing"

	"takt/internal/core/planttest"
	"takt/reschedule"
)

func TestAPinThatIsInPlaceShiftsNothing(t *testing.T) {
	for what, seed := range map[string]uint64{
		"a pinned row waits for its order, after a wait for its worker": 468,
		"a pinned row waits for a pool, after a wait for its window":    1744,
		"a line's supplier shares a mold with earlier work":             1235,
		"a line's supplier is behind earlier work on the same line":     1907,
	} {
		if err := staysPut(firstPlan(t, seed, planttest.All|planttest.Rules), reschedule.Options{}); err != nil {
			t.Errorf("%s: %v", what, err)
		}
	}
}
