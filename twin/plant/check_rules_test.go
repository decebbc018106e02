package plant_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"takt/internal/base/doc"
	"takt/twin/plant"
)

// rule is a plant and a valid schedule for it, worked out by hand and with none of the keys that only takt writes.
// A line of the schedule that starts with a dash is a row: order/operation, machine, start, setup_end, end, and any other keys.
type rule struct {
	plant, schedule string
	want            plant.Figures
	edits           []edit
}

// edit replaces texts in the plant or the schedule, in pairs. It breaks the rule with a fault, or keeps it if that is empty.
type edit struct {
	fault   string
	replace []string
}

func breaks(fault string, replace ...string) edit { return edit{fault, replace} }
func keeps(replace ...string) edit                { return edit{"", replace} }

func judge(t *testing.T, plantText, scheduleText string) (*plant.Schedule, error) {
	t.Helper()
	p := read(t, "p.yaml", "start: 2027-03-22T06:00:00Z\n"+plantText)
	rows, rest := "", ""
	for line := range strings.Lines(scheduleText) {
		f := strings.Fields(line)
		if len(f) == 0 || f[0] != "-" {
			rest += line
			continue
		}
		cut := strings.LastIndex(f[1], "/")
		rows += fmt.Sprintf("{order: %q, operation: %s, machine: %s, start: %s, setup_end: %s, end: %s, %s},",
			f[1][:cut], f[1][cut+1:], f[2], f[3], f[4], f[5], strings.Join(f[6:], " "))
	}
	text, err := doc.FromYAML([]byte("operations: ["+rows+"]\n"+rest), 1<<20)
	if err != nil {
		t.Fatal(err)
	}
	s, err := plant.ReadSchedule(bytes.NewReader(text), "s.json", p)
	if err != nil {
		t.Fatal(err)
	}
	return s, plant.Check(p, s)
}

func (r rule) test(t *testing.T) {
	s, err := judge(t, r.plant, r.schedule)
	if r.want.Profit = -r.want.Cost - r.want.Tardiness; err != nil || s.KPIs != r.want {
		t.Errorf("got %+v, %v; want %+v", s.KPIs, err, r.want)
	}
	for _, e := range r.edits {
		for i := 0; i < len(e.replace); i += 2 {
			if !strings.Contains(r.plant+r.schedule, e.replace[i]) {
				t.Fatalf("there is no %q to replace", e.replace[i])
			}
		}
		replacer := strings.NewReplacer(e.replace...)
		if _, err := judge(t, replacer.Replace(r.plant), replacer.Replace(r.schedule)); e.fault != "" {
			wantFault(t, err, e.fault)
		} else if err != nil {
			t.Errorf("with %q: %v", e.replace, err)
		}
	}
}

func TestCheckPools(t *testing.T) {
	t.Run("a setter and a shared operator", rule{`
pools: [{id: setter, size: 1}, {id: crew, size: 1}]
sites: [{id: s, machines: [{id: p, group: g, needs: [{pool: setter, during: setup}]}, {id: q, group: g, needs: [{pool: setter, during: setup}]}]}]
products: [{id: cap, operations: [{id: 1, needs: [{pool: crew, amount: 0.25, during: run}],
  options: [{group: g, setup: 30, time: 60, needs: [{pool: crew, amount: 0.25, during: run}]}]}]}]
orders: [{id: a, product: cap}, {id: b, product: cap}]`, `
- a/1 p 0 30 90
- b/1 q 30 60 120
`, plant.Figures{Makespan: 120}, []edit{
		breaks(`"b/1" and the other work at 29 need 2 of the pool "setter", which has 1`, "30 60 120", "29 59 119"),
		breaks(`need 1 of the pool "crew", which has 0.9`, "crew, size: 1", "crew, size: 0.9"),
		keeps("crew, size: 1", "crew, size: 0.9", "30 60 120", "30 60 150 pauses: [[60, 90]]"),
		breaks("pauses at 70 for no reason", "30 60 120", "30 60 140 pauses: [[70, 90]]"),
		breaks("pauses at 40 for no reason", "30 60 120", "30 70 130 pauses: [[40, 50]]"),
		breaks("which has 0.5", "crew, size: 1", "crew, size: 1, sizes: [{from: 70, to: 80, size: 0.5}]"),
		keeps("crew, size: 1", "crew, size: 1, sizes: [{from: 70, to: 80, size: 0.5}]", "30 60 120", "30 60 130 pauses: [[70, 80]]"),
		keeps("30 60 120", "10 40 100\nnow: 11"),
		breaks(`the pool "setter"`, "30 60 120", "12 42 102\nnow: 11"),
	}}.test)
	t.Run("a smaller late shift", rule{`
calendars:
  - {id: early, shifts: [{days: [mon], from: "06:00", to: "14:00"}]}
  - {id: late, shifts: [{days: [mon], from: "14:00", to: "22:00"}]}
pools: [{id: crew, members: [ann, ben, cem]}]
sites:
  - id: s
    machines: [{id: p, group: g, needs: [{pool: crew}]}, {id: q, group: g, needs: [{pool: crew}]}]
    workers: [{id: ann, calendar: early}, {id: ben, calendar: early}, {id: cem, calendar: late}]
products: [{id: cap, operations: [{id: 1, options: [{group: g, time: 600}]}]}]
orders: [{id: a, product: cap}, {id: b, product: cap}]`, `
- a/1 p 0 0 600
- b/1 q 0 0 720 pauses: [[480, 600]]
`, plant.Figures{Makespan: 720}, []edit{
		breaks(`at 480 need 2 of the pool "crew", which has 1`, "720 pauses: [[480, 600]]", "600"),
		breaks("pauses at 470 for no reason", "720 pauses: [[480, 600]]", "730 pauses: [[470, 600]]"),
		keeps("q, group: g,", "q, group: g, downtimes: [[460, 470]],", "720 pauses: [[480, 600]]", "740 pauses: [[470, 600]]"),
		breaks("at 100 need 2", "600]]", "600]]\ndowntimes: [{worker: ben, from: 100, to: 110}]"),
		breaks("at 700 need 1", "cem, calendar: late", "cem, calendar: late, windows: [[0, 700]]"),
		breaks(`at 0 need 1 of the pool "crew", which has 0`, "members: [ann, ben, cem]", "size: 2, calendar: late"),
	}}.test)
}

func TestCheckBetweenOperations(t *testing.T) {
	const sites = `
sites: [{id: s, machines: [{id: p}, {id: q}]}]
transport: [{from: p, to: q, time: 5}]
`
	t.Run("transfer to a faster machine", rule{sites + `orders: [{id: a, quantity: 100, operations: [
  {id: 1, options: [{machine: p, time_per_unit: 2}]}, {id: 2, transfer: 10, options: [{machine: q, time_per_unit: 1}]}]}]`, `
- a/1 p 0 0 200
- a/2 q 115 115 215
`, plant.Figures{Makespan: 215}, []edit{
		breaks(`needs a batch at 204, but unit 100 of "a/1" is not ready before 205`, "115 115 215", "114 114 214"),
		breaks("not ready before 208", "transfer: 10", "transfer: 10, min_wait: 8"),
		breaks("before its order arrives", "transfer: 10,", ""),
		breaks("pauses at 125 for no reason", "115 115 215", "115 115 220 pauses: [[125, 130]]"),
		keeps("{id: q}", "{id: q, downtimes: [[195, 205]]}", "115 115 215", "105 105 215"),
		keeps("transfer: 10", "transfer: 0.0001", "115 115 215", "105.001 105.001 205.001"),
		breaks("not ready before", "transfer: 10", "transfer: 0.0001", "115 115 215", "104 104 204"),
		keeps("115 115 215", "115 115 215\nnow: 50"),
		breaks("not ready before 205", "115 115 215", "114 114 214\nnow: 50"),
		breaks("not ready before", "{id: q}", "{id: q, batch: {capacity: 100}}"),
	}}.test)
	t.Run("setup ahead", rule{sites + `orders: [{id: a, quantity: 100, operations: [
  {id: 1, options: [{machine: p, time_per_unit: 1}]}, {id: 2, transfer: 10, options: [{machine: q, setup: 15, time_per_unit: 2}]}]}]`, `
- a/1 p 0 0 100
- a/2 q 15 30 230
`, plant.Figures{Makespan: 230}, []edit{
		breaks("starts at 0, before its order arrives", "15 30 230", "0 15 215"),
		keeps("15 30 230", "0 15 215", "{id: q}", "{id: q, setup_ahead: true}"),
		breaks("starts at 15, before its order arrives", "15 30 230", "0 15 215", "{id: q}", "{id: q, setup_ahead: true}", "p 0 0 100", "p 1 1 101"),
		keeps("15 30 230", "0 15 216 pauses: [[15, 16]]", "{id: q}", "{id: q, setup_ahead: true}", "p 0 0 100", "p 1 1 101"),
		keeps("15 30 230", "0 15 225 pauses: [[15, 25]]\nnow: 5", "{id: q}", "{id: q, setup_ahead: true}", "p 0 0 100", "p 10 10 110"),
	}}.test)
	t.Run("waits", rule{sites + `start_within: 400
orders: [{id: a, due: 500, operations: [
  {id: 1, options: [{machine: p, setup: 10, time: 20}]}, {id: 2, min_wait: 45, max_wait: 60, options: [{machine: q, setup: 10, time: 20}]}]}]`, `
- a/1 p 100 110 130
- a/2 q 165 175 195
`, plant.Figures{Makespan: 195}, []edit{
		breaks("its min_wait after \"a/1\" lasts until 175", "165 175 195", "164 174 194"),
		keeps("165 175 195", "135 145 195 pauses: [[145, 175]]"),
		keeps("165 175 195", "180 190 210"),
		breaks("its max_wait after \"a/1\" ends at 190", "165 175 195", "181 191 211"),
		breaks("its max_wait", "165 175 195", "165 175 211 pauses: [[175, 191]]"),
		breaks("its max_wait", "165 175 195", "181 191 211\nbreaches: [{order: a, operation: 2, over: 1}]"),
		breaks("or list it under breaches", "165 175 195", "181 191 211\nnow: 140"),
		keeps("165 175 195", "181 191 211\nnow: 140\nbreaches: [{order: a, operation: 2, over: 1}]"),
		breaks("start_within lets its order start at 101", "start_within: 400", "start_within: 399"),
		breaks("start_within lets its order start at 200", "due: 500", "due: 500, start_within: 300"),
		breaks("before its order's release", "due: 500", "release: 110"),
		keeps("due: 500", "release: 110", "{id: p}", "{id: p, setup_ahead: true}"),
		breaks("before its order's release", "due: 500", "release: 111", "{id: p}", "{id: p, setup_ahead: true}"),
	}}.test)
	t.Run("costs of setups", rule{sites + `changeovers: [{machine: p, from: x, to: y, time: 4, cost: 100}]
products:
  - {id: x, operations: [{id: 1, family: x, options: [{machine: p, setup: 10, setup_cost: 7, time: 20}]}]}
  - {id: y, operations: [{id: 1, family: y, options: [{machine: p, setup: 10, setup_cost: 7, time: 20}]}]}
orders: [{id: a, product: x}, {id: b, product: x}, {id: c, product: y}]`, `
- a/1 p 0 10 30
- b/1 p 30 30 50
- c/1 p 60 64 84
kpis: {cost: 107}`, plant.Figures{Makespan: 84, Cost: 107}, []edit{
		breaks("but it is 114", "30 30 50", "30 40 60"),
		keeps("cost: 107}", "cost: 107}\nnow: 99"),
	}}.test)
}

func TestCheckBatches(t *testing.T) {
	rule{`
pools: [{id: crane, size: 1}]
sites: [{id: s, machines: [{id: oven, batch: {capacity: 100}, needs: [{pool: crane}]}]}]
orders:
  - {id: a, quantity: 40, operations: [{id: 1, family: x, options: [{machine: oven, setup: 5, setup_cost: 3, time: 60}]}]}
  - {id: b, quantity: 30, operations: [{id: 1, family: x, options: [{machine: oven, setup: 8, setup_cost: 2, time: 90, load_per_unit: 2}]}]}
  - {id: c, quantity: 250, operations: [{id: 1, options: [{machine: oven, time: 10}]}]}`, `
- a/1 oven 0 8 98
- b/1 oven 0 8 98
- c/1 oven 98 98 128
`, plant.Figures{Makespan: 128, Cost: 3}, []edit{
		breaks(`have a load of 101, but "oven" takes 100`, "quantity: 40", "quantity: 41"),
		breaks("have a load of 101", "load_per_unit: 2", "load: 61"),
		breaks("of another family", "40, operations: [{id: 1, family: x", "40, operations: [{id: 1, family: y"),
		breaks("overlap on \"oven\"", "a/1 oven 0 8 98", "a/1 oven 0 5 65"),
		breaks("but needs 90", "0 8 98", "0 8 68"),
		breaks("but needs 8", "0 8 98", "0 5 95"),
		breaks("not its setup_end", "b/1 oven 0 8 98", "b/1 oven 0 5 98"),
		breaks("but needs 30", "98 98 128", "98 98 118"),
		breaks("need 2 of the pool", "load_per_unit: 2", "load_per_unit: 2, needs: [{pool: crane}]"),
		breaks("overlap on \"oven\"", "98 98 128", "90 90 120\nnow: 50"),
	}}.test(t)
}

func TestCheckMolds(t *testing.T) {
	t.Run("cavities and services", rule{`
sites: [{id: s, machines: [{id: p, group: g}, {id: q, group: g}]}]
molds: [{id: m, type: t, at: s, cavities: 4, fits: [p], shots: 60, service: {every: 100, time: 30}}]
orders: [{id: a, quantity: 797, operations: [{id: 1, mold: t, options: [{group: g, cycle: 1}]}]}]`, `
- a/1 p 0 0 260 mold: m, pauses: [[40, 70], [170, 200]]
services: [{mold: m, from: 40, to: 70}, {mold: m, from: 170, to: 200}]`, plant.Figures{Makespan: 260}, []edit{
		keeps(", pauses: [[40, 70], [170, 200]]", ""),
		breaks("but needs 266", "cavities: 4", "cavities: 3"),
		breaks(`does not fit "q"`, "a/1 p", "a/1 q"),
		keeps("a/1 p", "a/1 q", "fits: [p]", "fits: [g]"),
		breaks("to 101 shots, but it needs a service after 100", "shots: 60", "shots: 61"),
		breaks("to 160 shots", "260", "230", ", [170, 200]", "", ", {mold: m, from: 170, to: 200}", ""),
		breaks("has 30, but takes 31", "time: 30", "time: 31"),
		breaks("interrupts \"a/1\" after 40 of 100 shots", "shots: 60", "shots: 0"),
		keeps("p 0 0 260", "p 30 30 260", "[40, 70], [170, 200]", "[130, 160]", "from: 40, to: 70", "from: 0, to: 30", "from: 170, to: 200", "from: 130, to: 160"),
		breaks("that needs a service", ", service: {every: 100, time: 30}", ""),
		breaks("but needs 220", "orders:", "paces: [{product: a, operation: 1, machine: p, mold: m, factor: 1.1}]\norders:"),
		breaks("but needs 200", "260 mold: m,", "240 mold: m, pace: 0.9,"),
		keeps("shots: 60", "shots: 90", "services:", "now: 50\nservices:"),
	}}.test)
	t.Run("rent", rule{`
sites: [{id: home, machines: [{id: p}]}, {id: away, machines: [{id: q, downtimes: [[50, 55]]}]}]
mold_transport: [{from: home, to: away, time: 30, cost: 7}]
molds: [{id: m, type: t, at: home, owner: home, rent: 2, returns: true, service: {every: 9, time: 5}}]
orders: [{id: a, operations: [{id: 1, mold: t, options: [{machine: q, setup: 10, setup_cost: 5, time: 40}]}]}]`, `
- a/1 q 30 40 85 mold: m
moves: [{mold: m, from: home, to: away, depart: 0, arrive: 30}, {mold: m, from: away, to: home, depart: 85, arrive: 115}]
`, plant.Figures{Makespan: 85, Cost: 119}, []edit{
		breaks(`must return to "home"`, ", {mold: m, from: away, to: home, depart: 85, arrive: 115}", ""),
		breaks("pays rent for other times", "85 mold: m", "85 mold: m, setup_time: 10, run_time: 1"),
		breaks("on a trip during its service", "moves:", "services: [{mold: m, from: 90, to: 95}]\nmoves:"),
	}}.test)
}

func TestCheckMaterials(t *testing.T) {
	t.Run("made parts", rule{`
sites: [{id: n, machines: [{id: press}]}, {id: s, machines: [{id: bench}]}]
transport: [{from: n, to: s, time: 10, cost: 5, cost_per_unit: 0.5}]
items: [{id: lid, stock: 10, site: n}, {id: lid, stock: 30, site: s}, {id: clip}]
products:
  - {id: lid, lot: {min: 50, multiple: 20}, operations: [{id: 1, also_makes: [{item: clip}], options: [{machine: press, time_per_unit: 1}]}]}
  - {id: box, operations: [{id: 1, uses: [{item: lid, per_unit: 2}, {item: clip}], options: [{machine: bench, time_per_unit: 1}]}]}
orders: [{id: SO, product: box, quantity: 50}]`, `
- SO/lid/1 press 0 0 60 quantity: 60
- SO/1 bench 70 70 120
pegs:
  [{order: SO, operation: 1, item: lid, quantity: 40, from: stock},
   {order: SO, operation: 1, item: lid, quantity: 60, from: SO/lid},
   {order: SO, operation: 1, item: clip, quantity: 50, from: SO/lid}]`, plant.Figures{Makespan: 120, Cost: 10 + 35 + 30}, []edit{
		keeps("60 quantity: 60", "60"),
		breaks(`what it takes from "SO/lid" is not there before 70`, "70 70 120", "69 69 119"),
		keeps("70 70 120", "0 0 120 pauses: [[0, 70]]"),
		breaks("has no route", "transport: [{from: n, to: s, time: 10, cost: 5, cost_per_unit: 0.5}]", ""),
		breaks(`uses 100 of "lid", but 99 are pegged`, "quantity: 60, from", "quantity: 59, from"),
		breaks(`"stock" is no supply of "lid"`, "stock: 30", "stock: 29"),
		breaks("which has 40; no supply may be pegged twice", "0 0 60 quantity: 60", "0 0 40 quantity: 40"),
		breaks("no whole lot of \"lid\"; make 75", "multiple: 20", "multiple: 25"),
		breaks("no whole lot of \"lid\"; make 80", "min: 50", "min: 61"),
		breaks("is 55 at most", "multiple: 20", "max: 55"),
		breaks(`is no supply of "clip"`, "also_makes: [{item: clip}],", ""),
		breaks(`does not use "clip"`, ", {item: clip}], options: [{machine: bench", "], options: [{machine: bench"),
		breaks("list it as unscheduled too", "- SO/lid/1 press 0 0 60 quantity: 60", "unscheduled: [{order: SO/lid, reason: none}]"),
		keeps("stock: 30", "stock: 0", "pegs:", "now: 80\npegs:"),
	}}.test)
	t.Run("by the pallet, to two takers", rule{`
sites: [{id: s, machines: [{id: press}, {id: b1, group: bench}, {id: b2, group: bench}]}]
products:
  - {id: lid, operations: [{id: 1, options: [{machine: press, time_per_unit: 1}]}]}
  - {id: box, operations: [{id: 1, uses: [{item: lid, transfer: 25}], options: [{group: bench, time_per_unit: 2}]}]}
orders: [{id: a, product: box, quantity: 50}, {id: b, product: box, quantity: 50}, {id: MO, product: lid, quantity: 100, to_stock: true}]`, `
- MO/1 press 0 0 100
- a/1 b1 25 25 125
- b/1 b2 50 50 150
pegs: [{order: b, operation: 1, item: lid, quantity: 50, from: MO}, {order: a, operation: 1, item: lid, quantity: 50, from: MO}]`,
		plant.Figures{Makespan: 150}, []edit{
			breaks(`unit 25 of "MO/1" is not ready before 25`, "25 25 125", "24 24 124"),
			breaks(`unit 50 of "MO/1" is not ready before 50`, "50 50 150", "49 49 149"),
			breaks("is not there before 100", ", transfer: 25", ""),
			breaks(`"MO" is no supply of "lid"`, ", to_stock: true", ""),
		}}.test)
	t.Run("purchases", rule{`
sites: [{id: s, machines: [{id: bench}]}]
items: [{id: pin, stock: 10, lead_time: 900}]
receipts: [{id: PO, item: pin, quantity: 30, arrives: 500}]
products: [{id: box, operations: [{id: 1, uses: [{item: pin, per_unit: 4}], options: [{machine: bench, time_per_unit: 1}]}]}]
orders: [{id: a, product: box, quantity: 10, due: 600}, {id: b, product: box, quantity: 10, due: 1000}]`, `
- a/1 bench 500 500 510
- b/1 bench 900 900 910
shortages: [{item: pin, quantity: 40, needed: 900, orders: [b]}]
pegs: [{order: a, operation: 1, item: pin, quantity: 10, from: stock}, {order: a, operation: 1, item: pin, quantity: 30, from: PO}]`,
		plant.Figures{Makespan: 910}, []edit{
			breaks(`from "PO" is not there before 501`, "arrives: 500", "arrives: 501"),
			breaks(`from "shortage" is not there before 900`, "900 900 910", "899 899 909"),
			breaks("is not there before 910", "shortages:", "now: 10\nshortages:"),
			breaks("cannot be bought", ", lead_time: 900", ""),
			breaks(`40 of "pin" must be bought, but 39 are listed`, "quantity: 40", "quantity: 39"),
			breaks(`uses 40 of "pin", but 0 are pegged`, "shortages:", "other:"),
			breaks(`70 of "pin" are pegged from "PO", which has 30`, "from: PO}", "from: PO}, {order: b, operation: 1, item: pin, quantity: 40, from: PO}"),
			breaks(`leaves 5 of "pin" in stock`, "stock: 10", "stock: 15"),
			breaks(`"a" gets stock of "pin" that "b" lacks, which is due earlier`, "due: 600", "due: 1600"),
		}}.test)
	t.Run("served from stock", rule{`
sites: [{id: s, machines: [{id: press}]}]
items: [{id: lid, stock: 30}]
receipts: [{id: PO, item: lid, quantity: 5, arrives: 50}]
products: [{id: lid, operations: [{id: 1, options: [{machine: press, time_per_unit: 1, cost_per_unit: 1}]}]}]
orders: [{id: a, product: lid, quantity: 20, due: 0}, {id: b, product: lid, quantity: 40, due: 45}]`, `
- b/1 press 0 0 25 quantity: 25
pegs: [{order: a, item: lid, quantity: 20, from: stock}, {order: b, item: lid, quantity: 10, from: stock}, {order: b, item: lid, quantity: 5, from: PO}]`,
		plant.Figures{Makespan: 50, Cost: 25, Tardiness: 5}, []edit{
			keeps("25 quantity: 25", "25"),
			keeps("pegs:", "other:", "25 quantity: 25", "30 quantity: 30"),
			breaks("which has 30", "pegs:", "other:"),
			breaks("makes 20 units, but 25 are left", "25 quantity: 25", "20 quantity: 20"),
			breaks("which has 29", "stock: 30", "stock: 29"),
			breaks("serve it from stock first", "stock: 30", "stock: 31"),
			breaks(`"a/1" is missing`, "quantity: 20, due", "quantity: 21, due"),
			breaks("gets more than the 19 units", "quantity: 20, due", "quantity: 19, due"),
			breaks(`"a" is no demand for "lid"`, "due: 0", "to_stock: true"),
			keeps("stock: 30", "stock: 10, counted_at: 5", "pegs:", "now: 5\npegs:"),
		}}.test)
}
