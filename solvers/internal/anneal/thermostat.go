package anneal

import (
	"math"
	"slices"
)

// thermostat keeps the temperature at which a target share of the losing moves is accepted.
// That makes the search blind to the unit and the size of the objective.
type thermostat struct {
	temperature, target float64

	losses []float64 // of the latest losing moves, as a ring
	next   int
}

const (
	lossesKept = 4096
	lossesRead = 256 // between two settings
)

// observe notes a move that would lose. A move that was given up early counts with what it had lost by then.
func (t *thermostat) observe(loss float64) {
	if len(t.losses) < lossesKept {
		t.losses = append(t.losses, loss)
	} else {
		t.losses[t.next%lossesKept] = loss
	}
	t.next++
	switch {
	case t.next == lossesRead/4: // the first setting starts from below, and takes several steps at once
		t.temperature = slices.Min(t.losses) / 4
		for range 8 {
			t.set()
		}
	case t.next%lossesRead == 0:
		t.set()
	}
}

// set takes one step towards the target.
func (t *thermostat) set() {
	accepted := 1e-9
	for _, loss := range t.losses {
		if loss < 12*t.temperature { // a greater one has next to no chance
			accepted += math.Exp(-loss / t.temperature)
		}
	}
	ratio := t.target * float64(len(t.losses)) / accepted
	t.temperature *= min(max(math.Sqrt(ratio), 0.5), 2)
}
