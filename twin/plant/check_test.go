package plant_test

import (
	"slices"
	"strings"
	"testing"

	"takt/twin/plant"
)

// shop has most features, and shopPlan is a valid schedule for it, worked out from the rules.
const shop = `
start: 2027-03-22T06:00:00Z
period: 100
calendars: [{id: days, shifts: [{days: [mon], from: "06:00", to: "07:00"}, {days: [mon], from: "07:30", to: "20:00"}]}]
sites:
  - id: north
    services: [molding]
    machines:
      - {id: press, group: presses, operator: setup, family: white, calendar: days}
      - {id: bench, operator: full, windows: [[0, 400]]}
      - {id: rack, unlimited: true}
    workers: [{id: ann, skills: {presses: 2, bench: 1}}, {id: bob, skills: {bench: 1}}]
  - {id: south, machines: [{id: press-s, group: presses}]}
  - {id: line, blocking: true, machines: [{id: l1}, {id: l2}]}
molds: [{id: m, type: cap, at: north}]
warehouses: [{id: hub, handling_cost: 1, storage_cost: 2, handling_capacity: 10, storage_capacity: 10}]
customers: [{id: c}]
transport: [{from: north, to: hub, time: 10, cost: 5}, {from: hub, to: c, time: 5}, {from: press, to: bench, time: 2}]
mold_transport: [{from: north, to: south, time: 30, cost: 7}]
changeovers: [{group: presses, from: white, to: black, time: 10}]
products:
  - id: cap
    operations:
      - {id: form, mold: cap, family: black, options: [{group: presses, setup: 10, time_per_unit: 3, cost: 4, cost_per_unit: 1, quality: 2}]}
      - {id: trim, options: [{machine: bench, time: 20}, {machine: rack, time: 20}]}
  - {id: rod, operations: [{id: 1, options: [{machine: l1, time: 5}]}, {id: 2, options: [{machine: l2, time: 20}]}]}
orders:
  - {id: a, product: cap, quantity: 10, customer: c, due: 200, price: 20, service: molding}
  - {id: b, product: cap, quantity: 10, due: 100, late_cost: 2}
  - {id: s, release: 100, operations: [{id: form, mold: cap, options: [{group: presses, setup: 10, time: 5}]}]}
  - {id: x, product: rod}
  - {id: y, product: rod}
  - {id: z, product: rod, after: [x]}
`

const shopPlan = `{"operations": [
 {"order": "a", "operation": "form", "machine": "press", "worker": "ann", "mold": "m", "start": 0, "setup_end": 10, "end": 40},
 {"order": "a", "operation": "trim", "machine": "bench", "worker": "bob", "start": 42, "end": 62},
 {"order": "b", "operation": "form", "machine": "press", "mold": "m", "start": 40, "end": 100},
 {"order": "b", "operation": "trim", "machine": "bench", "worker": "bob", "start": 102, "end": 122},
 {"order": "s", "operation": "form", "machine": "press-s", "mold": "m", "start": 130, "setup_end": 140, "end": 145},
 {"order": "x", "operation": 1, "machine": "l1", "start": 0, "end": 5},
 {"order": "x", "operation": 2, "machine": "l2", "start": 5, "end": 25},
 {"order": "y", "operation": 1, "machine": "l1", "start": 5, "end": 10},
 {"order": "y", "operation": 2, "machine": "l2", "start": 25, "end": 45},
 {"order": "z", "operation": 1, "machine": "l1", "start": 25, "end": 30},
 {"order": "z", "operation": 2, "machine": "l2", "start": 45, "end": 65}],
 "moves": [{"mold": "m", "from": "north", "to": "south", "depart": 100, "arrive": 130}],
 "deliveries": [{"order": "a", "via": "hub", "leave": 200, "arrive": 205}]}`

const minute = plant.Minute

// scene is the shop and its plan, for a test to change.
type scene struct {
	p *plant.Plant
	*plant.Schedule
}

func newScene(t testing.TB) *scene {
	p := read(t, "shop.yaml", shop)
	s, err := plant.ReadSchedule(strings.NewReader(shopPlan), "plan.json", p)
	if err != nil {
		t.Fatal(err)
	}
	return &scene{p, s}
}

func (c *scene) row(name string) *plant.Row {
	return &c.Operations[slices.IndexFunc(c.Operations, func(r plant.Row) bool { return r.Order+"/"+r.Operation == name })]
}

func (c *scene) at(name string, start, setupEnd, end plant.Time) *plant.Row {
	r := c.row(name)
	r.Start, r.SetupEnd, r.End = start*minute, setupEnd*minute, end*minute
	return r
}

func (c *scene) drop(names ...string) {
	c.Operations = slices.DeleteFunc(c.Operations, func(r plant.Row) bool { return slices.Contains(names, r.Order+"/"+r.Operation) })
}

func (c *scene) order(id string) *plant.Order { return plant.NewIndex(c.p).Order(id) }

func (c *scene) machine(id string) *plant.Machine {
	m, _ := plant.NewIndex(c.p).Machine(id)
	return m
}

func (c *scene) down(kind plant.Kind, id string, from, to plant.Time) {
	c.Downtimes = append(c.Downtimes, plant.Downtime{Resource: plant.Resource{Kind: kind, ID: id}, Span: span(from, to)[0]})
}

// stop ends b/form at minute 52 with 4 units made, and plans the rest.
func (c *scene) stop(units float64, setup plant.Time) {
	rest := *c.row("b/form")
	first := c.at("b/form", 40, 40, 52)
	first.Part, first.Quantity, first.Stopped, c.Now = 1, 4, true, 52*minute
	rest.Part, rest.Quantity, rest.Worker = 2, units, "ann"
	rest.Start, rest.SetupEnd, rest.End = 52*minute, (52+setup)*minute, (100+setup)*minute
	c.Operations = append(c.Operations, rest)
	c.at("b/trim", 110, 110, 130)
	c.at("s/form", 140, 150, 155)
	c.Moves[0].Depart, c.Moves[0].Arrive = 110*minute, 140*minute
}

func span(from, to plant.Time) []plant.Span {
	return []plant.Span{{From: from * minute, To: to * minute}}
}

type checkCase struct {
	name   string
	change func(*scene)
	want   string // empty: it is valid
}

func runChecks(t *testing.T, cases []checkCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			s := newScene(t)
			c.change(s)
			s.KPIs, s.Orders = plant.NewIndex(s.p).Measure(s.Schedule)
			if err := plant.Check(s.p, s.Schedule); c.want != "" {
				wantFault(t, err, c.want)
			} else if err != nil {
				t.Error(err)
			}
		})
	}
}

func TestCheckPlan(t *testing.T) {
	runChecks(t, []checkCase{
		{"as it is", func(*scene) {}, ""},
		{"missing", func(c *scene) { c.drop("b/trim") }, `"b/trim" is missing`},
		{"repeated", func(c *scene) { c.Operations = append(c.Operations, *c.row("x/1")) }, `"x/1" is repeated`},
		{"unknown order", func(c *scene) { c.row("x/1").Order = "q" }, "belongs to no order"},
		{"no option", func(c *scene) { c.row("a/trim").Machine = "press" }, `operations[1]: "a/trim" cannot run on "press"`},
		{"service", func(c *scene) { c.row("a/form").Machine = "press-s" }, `does not offer "molding"`},
		{"no route", func(c *scene) { c.row("b/form").Machine = "press-s" }, `has no route from "press-s" to "bench"`},
		{"transport", func(c *scene) { c.at("a/trim", 41, 41, 61) }, "before its order arrives"},
		{"release", func(c *scene) { c.order("s").Release = 131 * minute }, "before its order's release"},
		{"after", func(c *scene) { c.order("y").After = []string{"x"} }, `before "x" is done at 25`},
		{"before the start", func(c *scene) { c.order("x").Release = -9 * minute; c.at("x/1", -1, -1, 4) }, "before the plant's start"},
		{"short run", func(c *scene) { c.at("z/2", 45, 45, 64) }, "has 19 of working time for its run, but needs 20"},
		{"no changeover", func(c *scene) { c.at("a/form", 5, 10, 40) }, "has 5 of working time for its setup, but needs 10"},
		{"mounted at the start", func(c *scene) { c.machine("press").Mold = "m"; c.at("a/form", 5, 10, 40) }, ""},
		{"mold back from a trip", func(c *scene) {
			c.p.MoldTransport[0].Time = 0
			c.Moves = append(c.Moves, plant.Move{Mold: "m", From: "north", To: "south", Depart: 40*minute - 1, Arrive: 40*minute - 1},
				plant.Move{Mold: "m", From: "south", To: "north", Depart: 40*minute - 1, Arrive: 40*minute - 1})
		}, `"b/form" lacks a skilled worker`},
		{"works through a pause", func(c *scene) { c.at("b/form", 40, 40, 70) }, "has 20 of working time"},
		{"starts in a pause", func(c *scene) { c.at("b/form", 70, 70, 120) }, "starts in a pause"},
		{"starts as a pause begins", func(c *scene) { c.at("b/form", 60, 60, 120) }, "starts just as a pause begins"},
		{"ends late", func(c *scene) { c.down(plant.KindMachine, "l2", 65, 70); c.at("z/2", 45, 45, 70) }, "ends after its work"},
		{"mold down", func(c *scene) { c.down(plant.KindMold, "m", 20, 25) }, "has 25 of working time"},
		{"no skill", func(c *scene) { c.row("a/form").Worker = "bob" }, "lacks a skilled worker"},
		{"worker twice", func(c *scene) { c.row("a/trim").Worker = "ann"; c.at("b/form", 40, 45, 105).Worker = "ann" }, `overlap on "ann"`},
		{"worker free in a pause", func(c *scene) {
			c.at("b/form", 57, 92, 122).Worker, c.at("a/trim", 62, 62, 82).Worker = "ann", "ann"
			c.drop("s/form")
			c.at("b/trim", 124, 124, 144)
			c.Moves, c.Unscheduled = nil, []plant.Unscheduled{{Order: "s"}}
		}, ""},
		{"window", func(c *scene) { c.machine("bench").Windows = span(0, 121) }, `fits no window of "bench"`},
		{"touching windows", func(c *scene) { c.machine("bench").Windows = append(span(50, 122), span(0, 50)...) }, ""},
		{"worker's window", func(c *scene) { c.p.Sites[0].Workers[1].Windows = []plant.Span{} }, "no window of its worker"},
		{"caught by a breakdown", func(c *scene) {
			c.machine("bench").Windows = span(0, 122)
			c.down(plant.KindWorker, "bob", 110, 120)
			c.at("b/trim", 102, 102, 135).Pauses = span(120, 123)
		}, ""},
		{"unlimited", func(c *scene) { c.at("a/trim", 100, 100, 120).Machine, c.row("b/trim").Machine = "rack", "rack" }, ""},
		{"blocked", func(c *scene) { c.order("z").After = nil; c.at("z/1", 10, 10, 15) }, `"z/1" and "y/1" overlap on "l1"`},
		{"no mold", func(c *scene) { c.row("s/form").Mold = "" }, "lacks its mold"},
		{"mold elsewhere", func(c *scene) { c.Moves = nil }, `needs "m" at "south", but it is at "north"`},
		{"mold too quick", func(c *scene) { c.Moves[0].Arrive -= minute }, "the trip takes until 130"},
		{"mold leaves in use", func(c *scene) { c.Moves[0].Depart -= minute }, `overlap on "m"`},
		{"observed move", func(c *scene) { c.p.MoldTransport, c.Moves[0].Observed = nil, true }, ""},
		{"no delivery", func(c *scene) { c.Deliveries = nil }, `"a" has no delivery`},
		{"no straight route", func(c *scene) { c.Deliveries[0].Via = "" }, `no route from "north" to "c"`},
		{"leaves early", func(c *scene) { c.Deliveries[0].Leave = 199 * minute }, "before the period of its due date"},
		{"arrival", func(c *scene) { c.Deliveries[0].Arrive += minute }, "arrives at 205"},
		{"storage", func(c *scene) { c.p.Warehouses[0].StorageCapacity = new(9.0) }, "storage_capacity of 9 in period 0"},
		{"handling", func(c *scene) {
			c.order("a").Due = nil
			c.Deliveries[0].Leave, c.Deliveries[0].Arrive = 72*minute, 77*minute
		}, "20 units against its handling_capacity"},
		{"pinned elsewhere", func(c *scene) { c.order("a").Pins = []plant.Pin{{Operation: "trim", Machine: "rack"}} }, `pinned to "rack"`},
		{"before its pin", func(c *scene) {
			c.order("a").Pins = []plant.Pin{{Operation: "trim", Machine: "bench", Start: new(43 * minute)}}
		}, "before its pin"},
		{"after an unscheduled order", func(c *scene) { c.drop("x/1", "x/2"); c.Unscheduled = []plant.Unscheduled{{Order: "x"}} }, "unscheduled too"},
		{"planned and unscheduled", func(c *scene) { c.Unscheduled = []plant.Unscheduled{{Order: "y"}} }, "listed as unscheduled"},
	})
}

func TestCheckFacts(t *testing.T) {
	progress := func(c *scene) {
		c.order("b").Progress = &plant.Progress{Operation: "trim", Machine: "bench", Done: 4}
		c.drop("b/form")
	}
	runChecks(t, []checkCase{
		{"any length and overlap", func(c *scene) { c.Now = 20 * minute; c.at("x/1", 0, 0, 9); c.at("y/1", 2, 2, 3) }, ""},
		{"window withdrawn", func(c *scene) { c.Now, c.machine("bench").Windows = 103*minute, []plant.Span{} }, ""},
		{"order cancelled", func(c *scene) { c.Now, c.p.Orders = 6*minute, slices.Delete(c.p.Orders, 3, 4) }, ""},
		{"machine gone", func(c *scene) { c.Now, c.row("a/trim").Machine = 43*minute, "old" }, ""},
		{"a fact holds its machine", func(c *scene) { c.Now = 6 * minute; c.at("x/2", 5, 5, 26) }, `"y/2" and "x/2" overlap`},
		{"a fact holds its order", func(c *scene) { c.Now = 41 * minute; c.at("a/form", 0, 10, 43) }, "runs until 43"},
		{"a fact holds its worker", func(c *scene) {
			c.Now, c.row("a/trim").Worker = 41*minute, "ann"
			c.at("b/form", 40, 50, 100).Worker = "ann"
		}, `overlap on "ann"`},
		{"its family decides the setup", func(c *scene) { c.Now, c.row("a/form").Family = minute, "white" }, `"b/form" lacks a skilled worker`},
		{"rows before a fact may be missing", func(c *scene) { c.drop("x/1"); c.row("x/2").Reported = true }, ""},
		{"a mold is where it was last used", func(c *scene) { c.Now, c.p.Molds[0].At = minute, "south" }, ""},
		{"a trip to a site that is gone", func(c *scene) {
			c.Now, c.Moves = 41*minute, append(c.Moves, plant.Move{Mold: c.Moves[0].Mold, From: c.Moves[0].From, To: "closed", Depart: 40*minute + 1, Arrive: 40*minute + 1, Observed: true})
		}, ""},
		{"an unscheduled order blocks nothing", func(c *scene) {
			c.Now, c.Unscheduled, c.order("z").After = 6*minute, []plant.Unscheduled{{Order: "y"}}, nil
			c.drop("y/2")
			c.at("z/1", 10, 10, 15)
		}, ""},
		{"goods in a warehouse that shrank", func(c *scene) { c.Now, c.p.Warehouses[0].StorageCapacity = 80*minute, new(1.0) }, ""},
		{"progress", func(c *scene) { progress(c); c.at("b/trim", 0, 0, 7).Quantity = 6 }, ""},
		{"progress ignored", func(c *scene) { progress(c); c.row("b/trim").Machine = "rack" }, `has it running on "bench"`},
		{"done twice", func(c *scene) { c.order("b").Progress = &plant.Progress{Operation: "trim"} }, `"b/form" is done already`},
		{"the rest of a stopped part", func(c *scene) { c.stop(6, 0) }, ""},
		{"the rest with its setup", func(c *scene) { c.stop(6, 5) }, ""},
		{"too small a rest", func(c *scene) { c.stop(5, 0) }, "makes 5 units, but 6 are left"},
		{"no rest", func(c *scene) { c.stop(6, 0); c.Operations = c.Operations[:len(c.Operations)-1] }, `"b/form" is missing`},
	})
}

func TestMeasure(t *testing.T) {
	c := newScene(t)
	// Two forms at 14, a mold move at 7, the way to the hub at 5, and 10 units handled twice and stored for two periods.
	if want := (plant.Figures{Makespan: 205, Cost: 100, Quality: 4, Tardiness: 5 + 2*22, Profit: 200 - 100 - 49}); c.KPIs != want {
		t.Errorf("got %+v, want %+v", c.KPIs, want)
	}
	if want := (plant.Outcome{Order: "b", Done: 122 * minute, Late: 22 * minute}); c.Orders[1] != want {
		t.Errorf("got %+v, want %+v", c.Orders[1], want)
	}
	c.stop(6, 0)
	if got, _ := plant.NewIndex(c.p).Measure(c.Schedule); got.Cost != 104 || got.Quality != 4 {
		t.Errorf("in two parts, the fixed cost counts twice and the grade once, but got %+v", got)
	}
}

func TestCheckStatedFigures(t *testing.T) {
	c := newScene(t)
	c.KPIs.Cost++
	c.Orders[1].Done += minute
	err := plant.Check(c.p, c.Schedule)
	wantFault(t, err, "kpis.cost: the schedule states a cost of 101, but it is 100")
	wantFault(t, err, `orders[1]: "b" is stated to be done at 123`)
}

func TestCheckFront(t *testing.T) {
	c, later := newScene(t), newScene(t)
	later.at("b/trim", 300, 300, 320)
	later.KPIs, later.Orders = plant.NewIndex(c.p).Measure(later.Schedule)
	c.p.Objectives, c.Front = []plant.Objective{plant.Makespan, plant.Profit}, []*plant.Schedule{newScene(t).Schedule, later.Schedule}
	wantFault(t, plant.Check(c.p, c.Schedule), "front[1]: this member is dominated by front[0]")
	later.drop("x/1")
	wantFault(t, plant.Check(c.p, c.Schedule), `front[1].operations: "x/1" is missing`)
}
