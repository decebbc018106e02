package api

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"takt/twin"
	"takt/twin/plant"
)

const bakery = `
start: 2027-03-22T06:00:00Z
objective: tardiness
sites:
  - {id: north, reports_progress: true, machines: [{id: press}, {id: oven, batch: {capacity: 100}}]}
  - {id: south, machines: [{id: saw}]}
molds: [{id: m-1, type: cap, at: north}]
items: [{id: resin, stock: 1000}]
orders:
  - id: A
    quantity: 60
    operations: [{id: form, mold: cap, uses: [{item: resin, per_unit: 0.5}], options: [{machine: press, setup: 10, time_per_unit: 1}]}]
  - {id: H1, quantity: 40, due: 120, operations: [{id: bake, family: hot, options: [{machine: oven, time: 120}]}]}
  - {id: H2, quantity: 50, due: 120, operations: [{id: bake, family: hot, options: [{machine: oven, time: 120}]}]}
  - {id: S, quantity: 60, due: 60, operations: [{id: cut, options: [{machine: saw, time_per_unit: 1}]}]}
  - {id: T, quantity: 60, due: 120, operations: [{id: cut, options: [{machine: saw, time_per_unit: 1}]}]}
`

func reportsOf(place string) string {
	return "POST /api/v1/sites/" + strings.Replace(place, "/", "/machines/", 1) + "/reports"
}

// wantJobs sends a report, and compares how the machine then stands.
func (b *bench) wantJobs(place, report, want string) twin.Station {
	b.t.Helper()
	fetch[StationReceipt](b, reportsOf(place), report)
	station := fetch[Stations](b, "GET /api/v1/sites/"+strings.Replace(place, "/", "/machines/", 1), "").Machines[0]
	got := station.State
	for _, job := range station.Jobs {
		got += fmt.Sprintf(", %s %s %g/%g", job.Order, job.State, job.Good, job.Bad)
	}
	if got != want {
		b.t.Errorf("after %s:\n got %s\nwant %s", report, got, want)
	}
	return station
}

func TestAJobFromStartToFinish(t *testing.T) {
	b := newBench(t, bakery)
	const a = `"jobs":[{"order":"A","operation":"form"`
	b.setClock(30)
	job := b.wantJobs("north/press", `{"id":"1","action":"start","at":"2027-03-22T06:20:00Z",`+a+`}]}`, "up, A running 0/0").Jobs[0]
	if job.Mold != "m-1" || !slices.Equal(job.Materials, []twin.Material{{Item: "resin", Quantity: 30}}) || job.End.Format("15:04") != "07:30" {
		t.Errorf("got %+v", job)
	}
	b.setClock(50)
	count := `{"id":"2","action":"count",` + a + `,"good":20,"bad":3}]}`
	b.wantJobs("north/press", count, "up, A running 20/3")
	if again := fetch[StationReceipt](b, reportsOf("north/press"), count); again.Status != "ignored" || again.Machines[0].Jobs[0].Good != 20 {
		t.Errorf("a repeat gives %+v", again)
	}
	b.wantJobs("north/press", `{"id":"3","action":"pause","reason":"Break","minutes":10}`, "paused, A running 20/3")
	b.setClock(55)
	b.wantJobs("north/press", `{"id":"4","action":"breakdown","reason":"Hydraulic"}`, "down, A running 20/3")
	b.wantJobs("north/press", `{"id":"5","action":"undo","undo":"4"}`, "paused, A running 20/3")
	b.wantJobs("north/press", `{"id":"6","action":"resume"}`, "up, A running 20/3")
	b.setClock(95)
	b.wantJobs("north/press", `{"id":"7","action":"finish",`+a+`,"good":0}]}`, "up, A done 20/3")
	b.wantJobs("north/press", `{"id":"8","action":"undo","undo":"7"}`, "up, A running 20/3")
	b.wantJobs("north/press", `{"id":"9","action":"finish",`+a+`}]}`, "up, A done 60/3")
	b.wantJobs("north/press", `{"id":"10","action":"count",`+a+`,"bad":1}]}`, "up, A done 60/4")
}

func TestALoadIsReportedAsOne(t *testing.T) {
	b := newBench(t, bakery)
	const load = `"jobs":[{"order":"H1","operation":"bake"},{"order":"H2","operation":"bake"}]}`
	b.setClock(20)
	b.wantJobs("north/oven", `{"id":"1","action":"start",`+load, "up, H1 running 0/0, H2 running 0/0")
	b.setClock(21)
	b.wantJobs("north/oven", `{"id":"2","action":"undo","undo":"1"}`, "up, H1 planned 0/0, H2 planned 0/0")
	partly := b.call(reportsOf("north/oven"), `{"id":"3","action":"start",`+strings.Replace(load, "H2", "H9", 1), http.StatusConflict)
	if !strings.Contains(partly, "H9/bake is not in the plan") || !strings.Contains(partly, "counts for the other orders") {
		t.Errorf("a load with an unknown order gives %s", partly)
	}
	b.setClock(140)
	b.wantJobs("north/oven", `{"id":"4","action":"finish",`+load, "up, H1 done 40/0, H2 done 50/0")
}

// Where the plan is taken to be followed, a job that an operator has started is still there to be finished when it runs late.
func TestAStartedJobWaitsForItsEnd(t *testing.T) {
	b := newBench(t, bakery)
	const s = `"jobs":[{"order":"S","operation":"cut"`
	b.wantJobs("south/saw", `{"id":"1","action":"start",`+s+`}]}`, "up, S running 0/0, T planned 0/0")
	b.setClock(150)
	b.wantJobs("south/saw", `{"id":"2","action":"count",`+s+`,"bad":1}]}`, "up, S running 0/1, T planned 0/0")
	b.wantJobs("south/saw", `{"id":"3","action":"finish",`+s+`}]}`, "up, S done 60/1, T planned 0/0")
	if rows := b.twin.Schedule().Operations; !slices.ContainsFunc(rows, func(r plant.Row) bool { return r.Order == "T" && r.Start == 150*plant.Minute }) {
		t.Errorf("T does not follow the late end: %+v", rows)
	}
}

func TestABadReportIsRefusedWithItsCause(t *testing.T) {
	b := newBench(t, bakery)
	const a = `{"order":"A","operation":"form"}`
	for report, cause := range map[string]string{
		`"action":"start"`:                                   `need \"jobs\"`,
		`"action":"pause","jobs":[` + a + `]`:                `need \"jobs\"`,
		`"action":"undo"`:                                    `needs \"undo\"`,
		`"action":"resume","reason":"x"`:                     "only a pause or a breakdown",
		`"action":"start","jobs":[` + a + `,` + a + `]`:      "listed twice",
		`"action":"count","jobs":[` + a + `]`:                "says nothing",
		`"action":"begin"`:                                   "body.action",
		`"action":"count","jobs":[` + a[:31] + `,"bad":-1}]`: "body.jobs[0].bad",
	} {
		if answer := b.call(reportsOf("north/press"), `{"id":"1",`+report+`}`, http.StatusUnprocessableEntity); !strings.Contains(answer, cause) {
			t.Errorf("%s gives %s", report, answer)
		}
	}
	// The router holds an operator to the site in the path, so nothing of another may be reached under it.
	b.call(reportsOf("north/saw"), `{"id":"1","action":"breakdown"}`, http.StatusNotFound)
	b.call("GET /api/v1/sites/north/machines/saw", "", http.StatusNotFound)
	b.call(reportsOf("north/press"), `{"id":"1","action":"finish","jobs":[{"order":"S","operation":"cut"}]}`, http.StatusConflict)
	if machines := fetch[Stations](b, "GET /api/v1/sites/north/machines", "").Machines; len(machines) != 2 || len(machines[0].Taps) > 0 {
		t.Errorf("got %+v", machines)
	}
}

func TestACodeLeadsToTheMachineOrSaysWhyNot(t *testing.T) {
	for _, c := range []struct{ public, used, want string }{
		{"", "http://ann:secret@plant.example:8080/", "http://plant.example:8080/operator?machine=a+%26+b%2F1&site=north"},
		{"https://plant.example/takt", "http://localhost:8080/", "https://plant.example/takt/operator?machine=a+%26+b%2F1&site=north"},
		{"", "http://localhost:8080/", "take localhost for itself. Open the control room"},
		{"", "http://[::1]:8080/", "take ::1 for itself"},
		{"http://127.0.0.1:8080", "http://plant.example/", "Set public_url to"},
		{"", "plant", "does not know its own address"},
	} {
		code := codeFor(c.public, c.used, "north", "a & b/1")
		if code.URL != c.want && !strings.Contains(code.Problem, c.want) || (code.Path == "") == (code.Problem == "") {
			t.Errorf("%q and %q give %q, %q", c.public, c.used, code.URL, code.Problem)
		}
	}
	list := fetch[[]Dispatch](newBench(t, bakery), "GET /api/v1/dispatch?codes="+url.QueryEscape("http://plant.example/"), "")[0]
	if list.Code.Size == 0 || len(list.Work[0].Materials) != 1 {
		t.Errorf("got %+v", list)
	}
}
