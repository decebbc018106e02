package solvers_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"

	"takt/simulators/generate"
	"takt/solvers"
	"takt/twin/plant"
)

// busyShop draws a shop with changeovers whose orders are due about as fast as it can make them.
func busyShop(orders int) *plant.Plant {
	const groups, families = 4, 6
	r := rand.New(rand.NewPCG(1, 0))
	p := &plant.Plant{Timebase: plant.Timebase{Unit: plant.Minute}, Objectives: []plant.Objective{plant.Tardiness}, Sites: []plant.Site{{ID: "works"}}}
	minutes := func(least, most int) plant.Work {
		return plant.Work(plant.Minute) * plant.Work(least+r.IntN(most-least))
	}
	for g := range groups {
		group := fmt.Sprint("group-", g)
		p.Sites[0].Machines = append(p.Sites[0].Machines, plant.Machine{ID: group + "a", Group: group}, plant.Machine{ID: group + "b", Group: group})
		for pair := range families * families {
			if from, to := pair/families, pair%families; from != to {
				p.Changeovers = append(p.Changeovers, plant.Changeover{Group: group, From: fmt.Sprint(from), To: fmt.Sprint(to), Time: minutes(20, 90)})
			}
		}
	}
	for i := range orders {
		o := plant.Order{ID: fmt.Sprint(i), Quantity: 1, LateCost: float64(1 + r.IntN(3)), Due: new(plant.Time(38*i+r.IntN(1500)) * plant.Minute)}
		family := fmt.Sprint(r.IntN(families))
		for k, g := range r.Perm(groups)[:3] {
			options := []plant.Option{{Group: fmt.Sprint("group-", g), Time: minutes(20, 160)}}
			o.Operations = append(o.Operations, plant.Operation{ID: fmt.Sprint(k), Family: family, Options: options})
		}
		p.Orders = append(p.Orders, o)
	}
	return p
}

// TestLargePlansAreImprovedRepeatably takes plans that are too long for one window, with and without the engine's timing.
func TestLargePlansAreImprovedRepeatably(t *testing.T) {
	molder, err := generate.Plant("molder", generate.Options{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	middling, err := generate.Plant("molds", generate.Options{Orders: 100, Seed: 1}) // large only for its due dates
	if err != nil {
		t.Fatal(err)
	}
	middling.Objectives = []plant.Objective{plant.Tardiness}
	for _, c := range []struct {
		plant      *plant.Plant
		iterations int
		share      float64 // of the first plan's tardiness, that may be left
	}{{busyShop(300), 2000, 0.7}, {molder, 200, 0.95}, {middling, 1000, 0.95}} {
		solve := func(iterations int) *plant.Schedule {
			s, err := solvers.Solve(t.Context(), c.plant, solvers.Options{Iterations: iterations, Threads: 2, Seed: 1})
			if err != nil {
				t.Fatal(err)
			}
			return s
		}
		first, s := solve(0), solve(c.iterations)
		if first.KPIs.Tardiness == 0 || s.KPIs.Tardiness > c.share*first.KPIs.Tardiness {
			t.Errorf("%d orders: the tardiness went from %v to %v", len(c.plant.Orders), first.KPIs.Tardiness, s.KPIs.Tardiness)
		}
		if !reflect.DeepEqual(s, solve(c.iterations)) {
			t.Errorf("%d orders: one seed gives two schedules", len(c.plant.Orders))
		}
	}
}
