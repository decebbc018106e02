package reschedule_test

import (
	"strings"
	"testing"

	"takt/reschedule"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
)

func TestGoodsThatHaveLeftTheWarehouseDoNotLeaveAgain(t *testing.T) {
	p, err := plant.Read(strings.NewReader(`
objective: tardiness
period: 100
sites: [{id: s, reports_progress: true, machines: [{id: saw}]}]
warehouses: [{id: hub}]
customers: [{id: c}]
transport: [{from: s, to: hub, time: 10}, {from: hub, to: c, time: 20}]
orders: [{id: a, customer: c, due: 150, operations: [{id: cut, options: [{machine: saw, time: 88}]}]}]`), "plant.yaml")
	if err != nil {
		t.Fatal(err)
	}
	first, err := solvers.Solve(t.Context(), p, solvers.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for end, want := range map[plant.Time]plant.Time{88: 120, 85: 120, 89: 120, 92: 122, 200: 520} {
		report := twin.Report{Order: "a", Operation: "cut", Start: new(plant.Time(0)), End: new(end * plant.Minute)}
		at := twin.Situation{Plant: p, Schedule: first, Now: 500 * plant.Minute, Tolerance: 5 * plant.Minute, Reports: []twin.Report{report}}
		s, err := reschedule.Shift(at, reschedule.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got := s.Orders[0].Done; got != want*plant.Minute {
			t.Errorf("after an end at minute %d the order is done at %v, want minute %d", end, got, want)
		}
	}
}
