package reschedule_test

import (
	"context"
	"slices"
	"strings"
	"testing"

	"takt/internal/core/planttest"
	"takt/reschedule"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
)

func TestADeclinedJobLeavesItsSiteOrIsUnscheduled(t *testing.T) {
	moved, named := 0, 0
	for seed := range uint64(60) {
		p, budget := planttest.Draw(seed, planttest.Planned|planttest.Rules), solvers.Options{Iterations: 20, Threads: 1}
		first, err := solvers.Solve(context.Background(), p, budget)
		if err != nil {
			t.Fatal(err)
		}
		if len(first.Operations) == 0 {
			continue
		}
		row, declined := first.Operations[len(first.Operations)-1], *p
		_, site := plant.NewIndex(p).Machine(row.Machine)
		declined.Declines = []plant.Decline{{Order: row.Order, Site: site.ID, Operation: []string{"", row.Operation}[seed%2]}}
		if err := plant.Check(&declined, first); err == nil || !strings.Contains(err.Error(), "has declined it") {
			t.Errorf("seed %d: of the old schedule the checker says %v", seed, err)
		}
		next, err := reschedule.Repair(context.Background(), twin.Situation{Plant: &declined, Schedule: first}, reschedule.Options{Search: budget})
		if err == nil {
			err = plant.Check(&declined, next)
		}
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
		} else if i := slices.IndexFunc(next.Unscheduled, func(u plant.Unscheduled) bool { return u.Order == row.Order }); i < 0 {
			moved++
		} else if strings.Contains(next.Unscheduled[i].Reason, "declined by "+site.ID) {
			named++
		}
	}
	if moved < 5 || named < 5 {
		t.Errorf("%d jobs went elsewhere and %d are named as declined, which tests too little", moved, named)
	}
}
