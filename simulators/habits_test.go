package simulators

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"
)

func TestAMachineKeepsItsHabits(t *testing.T) {
	const (
		stories   = 1000
		plantFile = `start: 2027-03-22T06:00:00Z
sites: [{id: s, reports_progress: true, machines: [{id: a}]}]
orders: [{id: A, operations: [{id: 1, options: [{machine: a, setup: 50, time: 150}]}]}]`
	)
	plan := `{"operations": [` + row("A", "1", "a", 600, 50, 150, "") + `]}`
	for habits, want := range map[string]struct{ mean, deviation float64 }{
		"mtbf: 100m, mttr: 20m": {240, 20 * math.Sqrt(2*2)}, // two breakdowns in the mean, and none in the ten idle hours
		"spread: 0.2":           {200, 30},
	} {
		var mean, squares float64
		for seed := range stories {
			f := floorWith(t, plantFile, plan, fmt.Sprintf("{seed: %d, machines: {a: {%s}}}", seed, habits))
			began := time.Date(2027, 3, 22, 16, 0, 0, 0, time.UTC)
			if early := f.Advance(began.Add(-time.Minute)); len(early) > 0 {
				t.Fatalf("%s: an idle machine says %s", habits, early[0].Payload)
			}
			f.Advance(began.Add(24 * time.Hour))
			end, _ := f.Made("A", "1")
			took := end.Sub(began).Minutes()
			mean, squares = mean+took/stories, squares+took*took/stories
		}
		if deviation := math.Sqrt(squares - mean*mean); math.Abs(mean-want.mean) > 5 || math.Abs(deviation-want.deviation) > 5 {
			t.Errorf("%s: the work takes %.1f ± %.1f minutes, want %v", habits, mean, deviation, want)
		}
	}
	if _, err := ReadScenario(strings.NewReader("machines: {a: {spread: 15}}"), "s.yaml"); !strings.Contains(fmt.Sprint(err), "machines.a.spread is 15") {
		t.Errorf("a spread in percent gives %v", err)
	}
}
