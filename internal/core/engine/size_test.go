package engine_test

import (
	"fmt"
	"runtime"
	"testing"

	"takt/internal/core/engine"
	"takt/twin/plant"
)

// firstFit plans each order at its earliest fit, and returns the checked schedule and the megabytes that planning allocated.
func firstFit(t *testing.T, def *plant.Plant) (*plant.Schedule, uint64) {
	t.Helper()
	if err := def.Validate(); err != nil {
		t.Fatal(err)
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	p := compile(def)
	timer := engine.NewTimer(p)
	for order := range int32(len(p.Orders)) {
		timer.PlaceOrder(order, engine.EarliestFit)
	}
	runtime.ReadMemStats(&after)
	s := timer.Schedule()
	if err := plant.Check(def, s); err != nil {
		t.Fatal(err)
	}
	return s, (after.TotalAlloc - before.TotalAlloc) >> 20
}

// oneGroup has orders of one operation each, no two alike and none longer than two hours.
func oneGroup(orders, machines int, mold string) *plant.Plant {
	p := &plant.Plant{Sites: []plant.Site{{ID: "s"}}}
	for i := range machines {
		p.Sites[0].Machines = append(p.Sites[0].Machines, plant.Machine{ID: fmt.Sprint("m", i), Group: "g"})
	}
	for i := range orders {
		option := plant.Option{Group: "g", Time: plant.Work(2*plant.Hour) - plant.Work(i)}
		p.Orders = append(p.Orders, plant.Order{ID: fmt.Sprint(i), Quantity: 1, Operations: []plant.Operation{{ID: "a", Mold: mold, Options: []plant.Option{option}}}})
	}
	return p
}

func TestAWideGroupIsListedOnceAndUsedWhole(t *testing.T) {
	s, megabytes := firstFit(t, oneGroup(3000, 3000, ""))
	if s.KPIs.Makespan != 120 || megabytes > 20 {
		t.Errorf("the makespan is %v, want 120, and it took %d MB", s.KPIs.Makespan, megabytes)
	}
}

func TestManyCopiesOfAMoldAreAllUsed(t *testing.T) {
	p := oneGroup(200, 200, "cap")
	for i := range 100 {
		p.Molds = append(p.Molds, plant.Mold{ID: fmt.Sprint("cap-", i), Type: "cap", At: "s"})
	}
	if s, _ := firstFit(t, p); s.KPIs.Makespan > 240 {
		t.Errorf("the makespan is %v, want two rounds of 120", s.KPIs.Makespan)
	}
}

func TestAFarPeriodOfAWarehouseCostsNoMemory(t *testing.T) {
	p := oneGroup(2, 1, "")
	p.Period, p.Customers = plant.Minute, []plant.Customer{{ID: "c"}}
	p.Warehouses = []plant.Warehouse{{ID: "hub", HandlingCapacity: new(1.0), StorageCapacity: new(2.0)}}
	p.Transport = []plant.Route{{From: "s", To: "hub"}, {From: "hub", To: "c"}}
	due := 3000 * 24 * plant.Hour
	for i := range p.Orders {
		p.Orders[i].Customer, p.Orders[i].Due = "c", &due
	}
	s, megabytes := firstFit(t, p)
	if len(s.Deliveries) != 2 || s.Deliveries[0].Leave != due || s.Deliveries[1].Leave != due+plant.Minute || megabytes > 1 {
		t.Errorf("the deliveries are %+v, and it took %d MB", s.Deliveries, megabytes)
	}
}
