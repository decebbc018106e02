package api

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"takt/internal/analysis/load"
	"takt/internal/analysis/whatif"
	"takt/twin/plant"
)

// The saw and its crew work into Monday, and the two lifts share one crane.
const tightShop = `
start: 2027-03-05T06:00:00Z
time_unit: hour
objective: tardiness
calendars:
  - {id: days, shifts: &week [{days: [mon, tue, wed, thu, fri], from: "06:00", to: "14:00"}]}
  - {id: crew, shifts: *week}
pools: [{id: crane, size: 1}]
sites: [{id: shop, machines: [{id: saw, calendar: days, operator: full}, {id: yard, unlimited: true}], workers: [{id: ann, calendar: crew, skills: {saw: 1}}]}]
products: [{id: lift, operations: [{id: lift, needs: [{pool: crane}], options: [{machine: yard, time: 3}]}]}]
orders:
  - {id: plank, due: 32, late_cost: 10, operations: [{id: cut, options: [{machine: saw, time: 10}]}]}
  - {id: a, product: lift, release: 1, due: 4}
  - {id: b, product: lift, release: 1, due: 4}
`

func TestLoadAndBottlenecks(t *testing.T) {
	b := newBench(t, tightShop)
	b.setClock(120)
	heat := fetch[load.HeatMap](b, "GET /api/v1/load?by=week", "")
	if want := []load.HeatCell{{Load: 6, Capacity: 6, Late: 6}, {Load: 2, Capacity: 40, Late: 2}}; !slices.Equal(heat.Rows[0].Cells, want) {
		t.Errorf("the saw has %#v", heat.Rows[0])
	}
	if r := fetch[load.Ranking](b, "GET /api/v1/bottlenecks", ""); r.Total != 423 || r.Bottlenecks[0].ID != "saw" {
		t.Errorf("got %+v", r)
	}
	if !strings.HasPrefix(b.call("GET /api/v1/load?format=xlsx", "", http.StatusOK), "PK") {
		t.Error("that is no workbook")
	}
	b.call("GET /api/v1/load?site=east", "", http.StatusUnprocessableEntity)
	newBench(t, "").call("GET /api/v1/load", "", http.StatusNotFound)
}

func TestAdviceLeadsToTrialsAndChanges(t *testing.T) {
	b := newBench(t, tightShop)
	const question = `{"additions":[{"kind":"overtime","from":"saturday"},{"kind":"member","of":"crane"},{"kind":"machine","of":"saw"}],
		"costs":{"overtime":50},"seconds":0.1}`
	advice := fetch[whatif.Advice](b, "POST /api/v1/whatif/advice", question)
	saturday, crane, saw := advice.Remedies[0], advice.Remedies[1], advice.Remedies[2]
	if *saturday.Net != 420-8*50 || !saturday.Confirmable || crane.Gain != 3 || !crane.Confirmable || saw.Trial != "" {
		t.Fatalf("got\n%s", &advice)
	}
	if !strings.Contains(b.call("GET /api/v1/trials/"+saturday.Trial, "", http.StatusOK), `"tardiness":3,`) {
		t.Error("the trial is not the plan with the overtime")
	}
	if r := fetch[load.Ranking](b, "GET /api/v1/bottlenecks?trial="+saturday.Trial, ""); r.Bottlenecks[0].ID != "crane" {
		t.Errorf("after the overtime: %+v", r)
	}
	b.call("POST /api/v1/additions?trial="+saturday.Trial, `{"kind":"member","of":"crane"}`, http.StatusConflict)
	b.call("POST /api/v1/additions", `{"kind":"machine","of":"saw"}`, http.StatusUnprocessableEntity)
	b.call("POST /api/v1/whatif/advice", `{}`, http.StatusUnprocessableEntity)
	b.call("POST /api/v1/whatif/additions", `{"kind":"member","of":"crane"}`, http.StatusOK)
	b.call("POST /api/v1/additions", `{"kind":"member","of":"crane"}`, http.StatusOK)
	b.call("POST /api/v1/additions", `{"kind":"overtime","from":"saturday"}`, http.StatusOK)
	p, day := b.server.livePlant(), []plant.Span{{From: 24 * plant.Hour, To: 32 * plant.Hour}}
	if size, _ := steadySize(&p.Pools[0], 0); size != 2 || !slices.Equal(p.Calendars[0].Extra, day) || !slices.Equal(p.Calendars[1].Extra, day) {
		t.Errorf("the twin has %+v and %+v", p.Pools, p.Calendars)
	}
}
