package negotiate

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"takt/internal/core/engine"
	"takt/internal/core/planttest"
	"takt/solvers/internal/search"
	"takt/twin/plant"
)

func compile(def *plant.Plant) *engine.Problem {
	return engine.Compile(engine.NewResources(def, nil), engine.Setting{Objectives: []plant.Objective{plant.Makespan}}).Screened()
}

// drawShop has groups of equal machines, now and then a choice of two groups, and for odd seeds a crew.
func drawShop(seed uint64) *engine.Problem {
	r := rand.New(rand.NewPCG(seed, 0))
	def := &plant.Plant{Timebase: plant.Timebase{Unit: plant.Minute}, Sites: []plant.Site{{ID: "works"}}, Orders: make([]plant.Order, 2+r.IntN(8))}
	site, groups, skills := &def.Sites[0], 2+r.IntN(3), map[string]float64{}
	for g := range groups {
		for m := range 1 + r.IntN(3) {
			machine := plant.Machine{ID: fmt.Sprint(g, "-", m), Group: fmt.Sprint("g", g)}
			if seed%2 == 1 {
				machine.Operator, skills[machine.Group] = plant.OperatorFull, 1.25
			}
			site.Machines = append(site.Machines, machine)
		}
	}
	for w := range int(seed%2) * (1 + r.IntN(4)) {
		site.Workers = append(site.Workers, plant.Worker{ID: fmt.Sprint("w", w), Skills: skills})
	}
	for i := range def.Orders {
		o := &def.Orders[i]
		o.ID, o.Quantity, o.Release = fmt.Sprint(i), 1, plant.Time(r.IntN(2)*r.IntN(90_000))
		for step := range 1 + r.IntN(5) {
			op := plant.Operation{ID: fmt.Sprint(step)}
			for _, g := range r.Perm(groups)[:1+r.IntN(5)/4] {
				op.Options = append(op.Options, plant.Option{Group: fmt.Sprint("g", g), Time: plant.Work(1 + r.IntN(90_000))})
			}
			o.Operations = append(o.Operations, op)
		}
	}
	return compile(def)
}

func improve(m *Model, iterations int) (before, after engine.Score) {
	r := search.NewRun(context.Background(), m.Problem, search.Budget{Iterations: iterations}, 1, 1, nil)
	before = r.Threads[0].Evaluate(m.NewPlan())
	m.Improve(r.Phase(1))
	_, after = r.Best()
	return before, after
}

func TestTheEngineEndsAPackedPlanNoLater(t *testing.T) {
	for seed := range uint64(300) {
		m, r := NewModel(drawShop(seed)), rand.New(rand.NewPCG(seed, 1))
		p, plan, timer := newPacker(m), m.NewPlan(), engine.NewTimer(m.Problem)
		for op := range p.chosen {
			p.chosen[op] = int32(r.IntN(len(m.ways[op])))
		}
		want := p.justify(func(int32) engine.Time { return engine.Time(r.IntN(1000)) })
		p.write(plan)
		if timer.Run(plan); timer.Totals().Makespan > want || want < m.least {
			t.Errorf("seed %d: the engine ends at %v, the packer at %v, and the least is %v", seed, timer.Totals().Makespan, want, m.least)
		}
	}
}

// wishCost returns what an order's wish costs at the prices that the other orders leave.
func wishCost(m *market, o *engine.Order, starts, chosen []int32) (cost float32) {
	for op := o.First; op < o.End; op++ {
		for _, r := range m.ways[op][chosen[op]].resources {
			for _, price := range m.books[r].price[starts[op]:][:m.lengths[op][chosen[op]]] {
				cost += price
			}
		}
	}
	return cost
}

func TestARerouteKeepsTheRouteAndCostsNoMore(t *testing.T) {
	cheaper := 0
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 1))
		p := newPacker(NewModel(drawShop(seed)))
		p.justify(func(op int32) engine.Time { return engine.Time(op) })
		m := newMarket(p, r, 9000)
		for range 20 {
			for _, b := range m.books {
				b.levied[r.IntN(len(b.levied))] += 3
			}
			m.levy(0.01, 0)
			o, starts, chosen := &m.Orders[r.IntN(len(m.Orders))], slices.Clone(m.starts), slices.Clone(m.chosen)
			m.reroute(o, r.IntN(30), 0)
			end := m.cells(o.Ready)
			for op := o.First; op < o.End; op++ {
				if m.starts[op] < end {
					t.Fatalf("seed %d: operation %d starts at %d, before %d", seed, op, m.starts[op], end)
				}
				end = m.starts[op] + m.lengths[op][m.chosen[op]]
				m.wish(op, -1)
			}
			was, is := wishCost(m, o, starts, chosen), wishCost(m, o, m.starts, m.chosen)
			if is > was+0.01 || int(end) > m.deadline {
				t.Fatalf("seed %d: a wish of %v became one of %v, which ends at %d of %d", seed, was, is, end, m.deadline)
			}
			if is < was-0.01 {
				cheaper++
			}
			for op := o.First; op < o.End; op++ {
				m.wish(op, 1)
			}
		}
	}
	if cheaper < 1000 {
		t.Errorf("only %d of 4000 wishes got cheaper", cheaper)
	}
}

// plantedShop cuts a plan in which no machine ever idles into orders, each of which takes the next piece that it can.
func plantedShop(seed uint64, machines, pieces int) (*engine.Problem, float64) {
	const length = 100_000
	type piece struct{ machine, from, to int }
	r, def := rand.New(rand.NewPCG(seed, 0)), &plant.Plant{Timebase: plant.Timebase{Unit: plant.Minute}, Sites: []plant.Site{{ID: "works"}}}
	var all []piece
	for m := range machines {
		def.Sites[0].Machines = append(def.Sites[0].Machines, plant.Machine{ID: fmt.Sprint(m)})
		cuts := slices.Sorted(slices.Values(append(r.Perm(length)[:pieces-1], 0, length)))
		for i := range pieces {
			all = append(all, piece{m, cuts[i], cuts[i+1]})
		}
	}
	slices.SortStableFunc(all, func(a, b piece) int { return a.from - b.from })
	for len(all) > 0 {
		o := plant.Order{ID: fmt.Sprint(len(def.Orders)), Quantity: 1}
		for i := 0; i >= 0; {
			p := all[i]
			option := plant.Option{Machine: fmt.Sprint(p.machine), Time: plant.Work(p.to-p.from) * plant.Work(plant.Minute)}
			o.Operations = append(o.Operations, plant.Operation{ID: fmt.Sprint(len(o.Operations)), Options: []plant.Option{option}})
			all = slices.Delete(all, i, i+1)
			i = slices.IndexFunc(all, func(next piece) bool { return next.from >= p.to && next.machine != p.machine })
		}
		def.Orders = append(def.Orders, o)
	}
	return compile(def), length
}

func TestItComesNearAPlantedPlan(t *testing.T) {
	for seed := range uint64(3) {
		p, least := plantedShop(seed, 20, 25)
		if before, after := improve(NewModel(p), 8000); after.Makespan > 1.03*least || before.Makespan < 1.5*least {
			t.Errorf("seed %d: from %v to %v, want near %v", seed, before.Makespan, after.Makespan, least)
		}
	}
}

func TestItTakesOrRefusesAnyPlant(t *testing.T) {
	const features = planttest.Setups | planttest.Workers | planttest.Calendars | planttest.Releases | planttest.Fractions | planttest.Instants
	taken, improved := 0, 0
	for seed := range uint64(400) {
		m := NewModel(compile(planttest.Draw(seed, features)))
		if m == nil {
			continue
		}
		taken++
		if before, after := improve(m, 800); after.Better(&before) {
			improved++
		}
	}
	if taken < 20 || improved < taken/3 {
		t.Errorf("it took %d plants and improved %d", taken, improved)
	}
}
