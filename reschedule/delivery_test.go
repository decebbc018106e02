package reschedule_test

import (
	"slices"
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

func TestAnOrderThatIsServedWholeIsDelivered(t *testing.T) {
	const shop = `
objective: tardiness
period: 100
sites: [{id: north, machines: [{id: press}]}, {id: south, machines: [{id: saw}]}, {id: island, machines: [{id: drill}]}]
warehouses: [{id: hub, handling_cost: 1, storage_cost: 9}]
customers: [{id: near}, {id: far}]
transport:
  - {from: north, to: near, time: 30, cost: 5}
  - {from: south, to: near, time: 20, cost: 7, cost_per_unit: 1}
  - {from: north, to: hub, time: 10}
  - {from: hub, to: far, time: 40}
products: [{id: lid, operations: [{id: mold, options: [{machine: press, time: 60}]}]}]
`
	const toNear, toFar = "{id: a, product: lid, quantity: 10, customer: near}", "{id: a, product: lid, quantity: 10, customer: far, due: 250}"
	for _, c := range []struct {
		supply, orders string
		done           plant.Time
		cost           float64
	}{
		{"items: [{id: lid, stock: 10, site: north}]", toNear, 30, 5},
		{"items: [{id: lid, stock: 10}]", toNear, 20, 17},
		{"items: [{id: lid, stock: 10, site: island}]", toNear, 20, 17},
		{"items: [{id: lid, stock: 4, site: south}, {id: lid, stock: 6, site: north}]", toNear, 30, 5},
		{"receipts: [{id: PO, item: lid, quantity: 10, arrives: 50, site: north}]", toNear, 80, 5},
		{"", toNear + ", {id: make, product: lid, quantity: 10, to_stock: true}", 90, 5},
		{"items: [{id: lid, stock: 10, site: north}]", toFar, 240, 20},
	} {
		p, err := plant.Read(strings.NewReader(shop+c.supply+"\norders: ["+c.orders+"]"), "plant.yaml")
		if err != nil {
			t.Fatal(err)
		}
		s, err := solvers.Solve(t.Context(), p, solvers.Options{})
		for _, now := range []plant.Time{15, 195, 500} { // a later revision leaves it as it is
			if err != nil {
				t.Fatal(err)
			}
			if len(s.Deliveries) != 1 || s.Deliveries[0].Arrive != c.done*plant.Minute || s.Orders[0].Done != s.Deliveries[0].Arrive ||
				s.KPIs.Cost != c.cost {
				t.Errorf("%s at %v: %+v and %+v cost %v, want minute %d for %v", c.supply, s.Now, s.Deliveries, s.Orders, s.KPIs.Cost, c.done, c.cost)
			}
			s, err = reschedule.Shift(twin.Situation{Plant: p, Schedule: s, Now: now * plant.Minute}, reschedule.Options{})
		}
	}
}

func TestStockLeavesNoSoonerThanItIsOrdered(t *testing.T) {
	p, err := plant.Read(strings.NewReader(`
sites: [{id: s, machines: [{id: press}]}]
customers: [{id: c}]
transport: [{from: s, to: c, time: 30}]
items: [{id: lid, stock: 10}]
products: [{id: lid, operations: [{id: mold, options: [{machine: press, time: 60}]}]}]
orders: [{id: a, product: lid}, {id: rush, product: lid, customer: c}]`), "plant.yaml")
	if err != nil {
		t.Fatal(err)
	}
	before := *p
	before.Orders = p.Orders[:1]
	s, err := solvers.Solve(t.Context(), &before, solvers.Options{})
	for _, now := range []plant.Time{500, 510, 900} {
		if err == nil {
			s, err = reschedule.Shift(twin.Situation{Plant: p, Schedule: s, Now: now * plant.Minute}, reschedule.Options{})
		}
		if err != nil {
			t.Fatal(err)
		}
		if want := (plant.Delivery{Order: "rush", Leave: 500 * plant.Minute, Arrive: 530 * plant.Minute}); !slices.Contains(s.Deliveries, want) {
			t.Errorf("at minute %d the deliveries are %+v, want %+v", now, s.Deliveries, want)
		}
	}
}
