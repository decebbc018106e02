package load

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"takt/internal/analysis/explain"
	"takt/internal/core/planttest"
	"takt/solvers"
	"takt/twin/plant"
)

func planOf(t *testing.T, text string) *explain.Plan {
	t.Helper()
	p, err := plant.Read(strings.NewReader(text), "plant.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return solved(t, p, 200)
}

func solved(t *testing.T, p *plant.Plant, iterations int) *explain.Plan {
	t.Helper()
	s, err := solvers.Solve(t.Context(), p, solvers.Options{Iterations: iterations, Seed: 1, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	return explain.New(p, s)
}

func cellsOf(t *testing.T, plan *explain.Plan, now plant.Time, by Grain, site string) (names []string, cells map[string][]HeatCell) {
	t.Helper()
	m, err := NewHeatMap(plan, now, by, site)
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range m.Periods {
		names = append(names, p.Name)
	}
	cells = map[string][]HeatCell{}
	for _, row := range m.Rows {
		cells[row.ID] = row.Cells
	}
	return names, cells
}

// The order takes press-1 from Friday 06:00 until Monday 10:00. Summer time begins on the Sunday.
const weekend = `
start: 2027-03-26 06:00
timezone: Europe/Berlin
calendars: [{id: days, shifts: [{days: [mon, tue, wed, thu, fri], from: "06:00", to: "14:00"}]}]
pools: [{id: crew, size: 2, calendar: days}]
molds: [{id: lid-1, type: lid, at: north}]
sites:
  - id: north
    calendar: days
    machines:
      - {id: press-1, group: presses, operator: setup, needs: [{pool: crew, amount: 0.5, during: run}]}
      - {id: press-2, group: presses, downtimes: [[2027-03-26 06:00, 2027-03-26 09:00]]}
    workers: [{id: ann, skills: {presses: 1}}]
  - {id: south, machines: [{id: oven, batch: {capacity: 10}}, {id: rack, unlimited: true}]}
orders:
  - {id: lids, due: 2027-03-26 14:00, operations: [{id: mold, mold: lid, options: [{machine: press-1, setup: 2h, time: 10h}]}]}
  - {id: a, operations: &bake [{id: bake, options: [{machine: oven, time: 70h}]}]}
  - {id: b, operations: *bake}
`

func TestLoadIsInWorkingTimeOnThePlantsClock(t *testing.T) {
	plan := planOf(t, weekend)
	for _, test := range []struct {
		now   plant.Time
		by    Grain
		names []string
		cells map[string][]HeatCell
	}{
		{0, Day, []string{"Fri 26 Mar", "Sat 27 Mar", "Sun 28 Mar", "Mon 29 Mar"}, map[string][]HeatCell{
			"presses": {{8, 13, 8}, {}, {}, {4, 16, 4}},
			"ann":     {{2, 8, 2}, {}, {}, {0, 8, 0}},
			"crew":    {{3, 16, 3}, {}, {}, {2, 16, 2}},
			"lid-1":   {{8, 8, 8}, {}, {}, {4, 8, 4}},
			"oven":    {{18, 18, 0}, {24, 24, 0}, {23, 23, 0}, {5, 24, 0}},
		}},
		{4 * plant.Hour, Week, []string{"Mon 22 Mar", "Mon 29 Mar"}, map[string][]HeatCell{
			"presses": {{4, 8, 4}, {4, 80, 4}},
			"ann":     {{0, 4, 0}, {0, 40, 0}},
			"crew":    {{2, 8, 2}, {2, 80, 2}},
			"lid-1":   {{4, 4, 4}, {4, 40, 4}},
			"oven":    {{61, 61, 0}, {5, 168, 0}},
		}},
	} {
		names, cells := cellsOf(t, plan, test.now, test.by, "")
		if !slices.Equal(names, test.names) || len(cells) != len(test.cells) {
			t.Errorf("by %s: the periods are %q, and the rows %v", test.by, names, cells)
		}
		for id, want := range test.cells {
			if !slices.Equal(cells[id], want) {
				t.Errorf("by %s: %s has %#v, want %#v", test.by, id, cells[id], want)
			}
		}
	}
	if _, cells := cellsOf(t, plan, 0, Day, "south"); len(cells) != 1 || cells["oven"] == nil {
		t.Errorf("south has %v", cells)
	}
}

func TestAPlantWithNoStartCountsItsDays(t *testing.T) {
	plan := planOf(t, `{sites: [{id: s, machines: [{id: saw}]}], orders: [{id: a, operations: [{id: cut, options: [{machine: saw, time: 30h}]}]}]}`)
	if names, cells := cellsOf(t, plan, 0, Day, ""); !slices.Equal(names, []string{"day 1", "day 2"}) || cells["saw"][1] != (HeatCell{6, 24, 0}) {
		t.Errorf("got %q and %#v", names, cells)
	}
}

const shop = `
objective: tardiness
time_unit: hour
sites: [{id: shop, machines: [{id: saw}, {id: drill}, {id: press-1, group: presses}, {id: press-2, group: presses}]}]
molds: [{id: lid-1, type: lid, at: shop}]
pools: [{id: crane, size: 1}]
products:
  - {id: plank, operations: [{id: cut, options: [{machine: saw, time: 20}]}]}
  - {id: flange, operations: [{id: cut, options: [{machine: saw, time: 0.1}]}, {id: drill, options: [{machine: drill, time: 2}]}]}
  - {id: lid, operations: [{id: mold, mold: lid, options: [{group: presses, time: 3}]}]}
  - {id: tub, operations: [{id: mold, needs: [{pool: crane}], options: [{group: presses, time: 3}]}]}
orders:
`

func TestBottlenecksAreRankedByTheLatenessThatTheyCause(t *testing.T) {
	for _, test := range []struct {
		name, orders string
		now          plant.Time
		by           Yardstick
		want         map[string]float64
		other        float64
	}{
		{"the busy saw makes nobody late", `
  - {id: p1, product: plank, due: 100}
  - {id: p2, product: plank, due: 100}
  - {id: f1, product: flange, due: 2.1}
  - {id: f2, product: flange, due: 2.1}
  - {id: f3, product: flange, due: 2.1}`, 0, LateHours, map[string]float64{"drill": 6}, 0},
		{"a mold, and not the press that has an idle twin", `
  - {id: a, product: lid, due: 3}
  - {id: b, product: lid, due: 3}`, 0, LateHours, map[string]float64{"lid-1": 3}, 0},
		{"a pool", `
  - {id: a, product: tub, due: 3}
  - {id: b, product: tub, due: 3}`, 0, LateHours, map[string]float64{"crane": 3}, 0},
		{"late costs outweigh hours", `
  - {id: p1, product: plank, due: 20}
  - {id: p2, product: plank, due: 20}
  - {id: a, product: lid, due: 3, late_cost: 10}
  - {id: b, product: lid, due: 3, late_cost: 10}`, 0, LateCosts, map[string]float64{"lid-1": 30, "saw": 20}, 0},
		{"an order's own work and release are nobody's", `
  - {id: p1, product: plank, release: 5, due: 15}`, 0, LateHours, nil, 10},
		{"the delay of a part is its assembly's", `
  - {id: a, product: lid}
  - {id: b, product: lid}
  - {id: p, product: plank, after: [a, b], due: 23}`, 0, LateHours, map[string]float64{"lid-1": 3}, 0},
		{"the past is nobody's", `
  - {id: p1, product: plank, due: 20}
  - {id: p2, product: plank, due: 20}`, 15 * plant.Hour, LateHours, map[string]float64{"saw": 5}, 15},
		{"with nobody late, what holds up the end", `
  - {id: a, product: lid}
  - {id: b, product: lid}`, 0, PlanHours, map[string]float64{"lid-1": 3}, 3},
	} {
		t.Run(test.name, func(t *testing.T) {
			r := Rank(planOf(t, shop+test.orders), test.now)
			if r.By != test.by || r.Other != test.other || len(r.Bottlenecks) != len(test.want) {
				t.Fatalf("got %+v", r)
			}
			for i, b := range r.Bottlenecks {
				if b.Lateness != test.want[b.ID] || i > 0 && b.Lateness > r.Bottlenecks[i-1].Lateness {
					t.Errorf("number %d is %s with %v, want %v", i+1, b.ID, b.Lateness, test.want)
				}
			}
		})
	}
}

func TestTimeOffShiftIsToldApartFromTheQueue(t *testing.T) {
	r := Rank(planOf(t, weekend), 0)
	// From Friday 14:00 to Monday 06:00 are 63 hours, and the order's own last four are nobody's.
	if len(r.Bottlenecks) != 1 || r.Bottlenecks[0].Worst != "press-1" || r.Bottlenecks[0].Closed != 63 || r.Other != 4 {
		t.Errorf("got %+v", r)
	}
}

func TestAnOrderWithNoPlaceIsNotPassedOver(t *testing.T) {
	plan := planOf(t, `{sites: [{id: s, machines: [{id: saw, windows: [[0, 5]]}]}], orders: [{id: a, operations: [{id: cut, options: [{machine: saw, time: 9}]}]}]}`)
	if text := Rank(plan, 0).Summary; !strings.Contains(text, "leaves out 1 order with no place") {
		t.Error(text)
	}
}

func TestAVeryLongQueueIsBlamedWhole(t *testing.T) {
	p := planOf(t, shop+"  - {id: last, product: plank, due: 20}").Index.Plant
	s := &plant.Schedule{Timebase: p.Timebase}
	for i := range plant.Time(3000) {
		row := plant.Row{Order: strconv.Itoa(int(i)), Operation: "cut", Machine: "saw", Start: i * 20 * plant.Hour, End: (i + 1) * 20 * plant.Hour}
		row.SetupEnd = row.Start
		s.Operations, p.Orders = append(s.Operations, row), append(p.Orders, plant.Order{ID: row.Order, Product: "plank", Quantity: 1})
	}
	s.Operations[2999].Order = "last"
	s.KPIs, s.Orders = plant.NewIndex(p).Measure(s)
	if r := Rank(explain.New(p, s), 0); r.Total != 2999*20 || r.Bottlenecks[0].Share < 0.999 {
		t.Errorf("got %+v", r)
	}
}

func TestFiguresAddUpOnAnyPlant(t *testing.T) {
	blamed := 0
	for seed := range uint64(150) {
		plan := solved(t, planttest.Draw(seed, planttest.All), 0)
		now := plan.Extent().To * plant.Time(seed%3) / 4
		_, days := cellsOf(t, plan, now, Day, "")
		_, weeks := cellsOf(t, plan, now, Week, "")
		for id := range days {
			var difference float64
			for _, c := range days[id] {
				if difference += c.Load; c.Late > c.Load+1e-3 || c.Load > c.Capacity+1e-3 {
					t.Errorf("seed %d: %s has %#v", seed, id, c)
				}
			}
			for _, c := range weeks[id] {
				difference -= c.Load
			}
			if math.Abs(difference) > 0.01 {
				t.Errorf("seed %d: the days and weeks of %s differ by %v hours", seed, id, difference)
			}
		}
		r := Rank(plan, now)
		sum := r.Other
		for _, b := range r.Bottlenecks {
			sum, blamed = sum+b.Lateness, blamed+1
		}
		if math.Abs(sum-r.Total) > 0.01 {
			t.Errorf("seed %d: %v of %v is shared out", seed, sum, r.Total)
		}
	}
	if blamed < 100 {
		t.Errorf("only %d bottlenecks were found", blamed)
	}
}

func TestNamesStayTextInFiles(t *testing.T) {
	plan := planOf(t, strings.ReplaceAll(weekend, "presses", `"=<b>x"`))
	m, _ := NewHeatMap(plan, 0, Day, "")
	for name, want := range map[string]string{"a.html": "=&lt;b&gt;x", "a.CSV": "'=<b>x"} {
		write, err := Writer(name)
		if err != nil {
			t.Fatal(err)
		}
		if content, err := write(&Report{Load: m, Ranking: Rank(plan, 0)}); err != nil || !strings.Contains(string(content), want) {
			t.Errorf("%s lacks %q: %v\n%s", name, want, err, content)
		}
	}
}
