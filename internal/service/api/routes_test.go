package api

import (
	"bufio"
	"encoding/json"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/danielgtaylor/huma/v2"

	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

func TestWithoutAPlant(t *testing.T) {
	b := newBench(t, "")
	for _, path := range []string{"/", "/docs", "/static/main.js", "/healthz", "/api/v1/status", "/api/v1/twin", "/api/v1/schedules"} {
		b.call("GET "+path, "", http.StatusOK)
	}
	for _, path := range []string{"schedule", "schedules/1", "plant", "pool", "orders", "dispatch"} {
		b.call("GET /api/v1/"+path, "", http.StatusNotFound)
	}
	b.call("GET /readyz", "", http.StatusServiceUnavailable)
	b.call("POST /api/v1/whatif/readings/north/machine/press-1", "down", http.StatusUnprocessableEntity)
	b.call("POST /api/v1/whatif/fronts", `{"objectives":["cost","makespan"]}`, http.StatusNotFound)
	if trial := fetch[Trial](b, "POST /api/v1/whatif/plant", shop); len(trial.Schedule.Operations) != 4 {
		t.Errorf("trying a first plant gives %+v", trial.Schedule)
	}
	b.call("GET /api/v1/plant", "", http.StatusNotFound)
	b.call("PUT /api/v1/plant", b.call("GET /api/v1/template", "", http.StatusOK), http.StatusOK)
	b.call("GET /readyz", "", http.StatusOK)
}

func TestReadings(t *testing.T) {
	b := newBench(t, shop)
	b.setClock(12)
	for _, c := range []struct {
		path, body string
		status     int
		want       string
	}{
		{"north/machine/press%202%2Fb", "down", 200, `"kind":"breakdown","id":"press 2/b"`},
		{"north/worker/w1", `{"state":"present","reading_id":"a"}`, 200, "applied"},
		{"north/worker/w1", `{"state":"present","reading_id":"a"}`, 200, "ignored"},
		{"north/operation/SO%2F2/form", `{"state":"started"}`, 200, "applied"},
		{"north/operation/SO%2F2%2Fform", `{"done":0}`, 200, "applied"},
		{"erp/order/SO-3", `{"product":"cap"}`, 200, `"kind":"order"`},
		{"north/machine/pres-1", "down", 422, "pres-1"},
		{"north/robot/r", "down", 422, "kind"},
		{"north/machine/press-1", "", 422, "detail"},
		{"north/machine/press-1", strings.Repeat(" ", reading.MaxSize) + "up", 413, "256 KB"},
	} {
		if got := b.call("POST /api/v1/readings/"+c.path, c.body, c.status); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s, want %s", c.path, got, c.want)
		}
	}
	if got, want := fetch[twin.View](b, "GET /api/v1/twin", "").Readings, (twin.Counts{Applied: 5, Ignored: 1, Rejected: 4}); got != want {
		t.Errorf("the twin counts %+v, want %+v", got, want)
	}
}

func TestBodyOfUnknownLengthIsHeldToTheLimit(t *testing.T) {
	b := newBench(t, shop)
	for size, want := range map[int]int{reading.MaxSize: http.StatusOK, reading.MaxSize + 1: http.StatusRequestEntityTooLarge} {
		chunked := io.MultiReader(strings.NewReader(strings.Repeat(" ", size-2) + "up"))
		response, err := http.Post(b.url+"/api/v1/readings/north/machine/trim", "text/plain", chunked)
		if err != nil {
			t.Fatal(err)
		}
		response.Body.Close()
		if response.StatusCode != want {
			t.Errorf("%d bytes: got %s, want %d", size, response.Status, want)
		}
	}
}

func TestSchedulesInEveryForm(t *testing.T) {
	b := newBench(t, shop)
	b.call("POST /api/v1/readings/north/machine/trim", `{"state":"down","repair":"5h"}`, http.StatusOK)
	heads := fetch[[]Head](b, "GET /api/v1/schedules", "")
	if len(heads) != 2 || heads[0].Story.Kind != "right shift" || *heads[0].Before != heads[1].KPIs {
		t.Errorf("the history is %+v", heads)
	}
	if s := fetch[plant.Schedule](b, "GET /api/v1/schedules/1", ""); s.Revision != 1 || len(s.Downtimes) != 0 {
		t.Errorf("revision 1 is %+v", s)
	}
	for path, start := range map[string]string{
		"schedule?format=csv": "order,operation", "schedules/1?format=csv": "order,operation", "schedules?format=csv": "revision,at",
		"schedule?format=xlsx": "PK", "schedule?format=svg": "<svg", "schedule?format=html": "<!doctype",
	} {
		if got := b.call("GET /api/v1/"+path, "", http.StatusOK); !strings.HasPrefix(got, start) {
			t.Errorf("%s begins with %.20q", path, got)
		}
	}
	b.call("GET /api/v1/schedule?format=pdf", "", http.StatusUnprocessableEntity)
}

func TestPlantComesBackInEveryForm(t *testing.T) {
	b := newBench(t, shop)
	want := b.call("GET /api/v1/plant", "", http.StatusOK)
	for _, format := range []string{"json", "yaml", "xlsx"} {
		other := newBench(t, b.call("GET /api/v1/plant?format="+format, "", http.StatusOK))
		if got := other.call("GET /api/v1/plant", "", http.StatusOK); got != want {
			t.Errorf("by way of %s:\n%s\nwant\n%s", format, got, want)
		}
	}
}

func TestBadPlantListsEveryFaultAndChangesNothing(t *testing.T) {
	b := newBench(t, shop)
	bad := strings.NewReplacer("machine: trim", "machine: trimm", "at: north", "at: south").Replace(shop)
	var problem huma.ErrorModel
	if err := json.Unmarshal([]byte(b.call("PUT /api/v1/plant", bad, http.StatusUnprocessableEntity)), &problem); err != nil {
		t.Fatal(err)
	}
	if len(problem.Errors) != 2 || problem.Errors[0].Location == "" {
		t.Errorf("got %+v", problem)
	}
	b.call("PUT /api/v1/plant", "", http.StatusUnprocessableEntity)
	if status := fetch[Status](b, "GET /api/v1/status", ""); status.Revision != 1 {
		t.Errorf("got %+v", status)
	}
}

func TestWhatIfChangesNothing(t *testing.T) {
	b := newBench(t, shop)
	before := b.call("GET /api/v1/twin", "", http.StatusOK)
	trial := fetch[Trial](b, "POST /api/v1/whatif/readings/north/machine/press-1", `{"state":"down","repair":"7h"}`)
	if len(trial.Schedule.Downtimes) != 1 || trial.Head.RightShift == nil || trial.Head.KPIs.Makespan >= trial.Head.RightShift.Makespan {
		t.Errorf("the work should leave the broken press: %+v", trial.Head)
	}
	if after := b.call("GET /api/v1/twin", "", http.StatusOK); after != before {
		t.Errorf("the twin was\n%s\nand is\n%s", before, after)
	}
}

func TestPins(t *testing.T) {
	b := newBench(t, shop)
	const pin, free = `{"order":"SO-1","operation":"form","machine":"press 2/b","start":200}`, `{"order":"SO-1","operation":"form"}`
	for _, body := range []string{pin, free, pin} {
		b.call("POST /api/v1/pins", body, http.StatusOK)
		if pins := fetch[OrderDetail](b, "GET /api/v1/orders/SO-1", "").Pins; (len(pins) == 1) != (body == pin) {
			t.Fatalf("after %s the pins are %+v", body, pins)
		}
	}
	if work := fetch[[]Dispatch](b, "GET /api/v1/dispatch?machine=press+2/b", "")[0].Work; !slices.ContainsFunc(work, func(r DispatchRow) bool {
		return r.Order == "SO-1" && r.Start == 200 && r.Next == "trim"
	}) {
		t.Errorf("the machine's work is %+v", work)
	}
	b.call("POST /api/v1/pins", `{"order":"SO-1","operation":"form","machine":"trim"}`, http.StatusUnprocessableEntity)
	b.call("POST /api/v1/pins", `{"order":"SO-1","operation":"bake","machine":"trim"}`, http.StatusUnprocessableEntity)
	b.call("POST /api/v1/pins", `{"order":"SO-1","operation":"form","start":300}`, http.StatusUnprocessableEntity)
	b.call("POST /api/v1/pins", `{"order":"SO-9","operation":"form"}`, http.StatusNotFound)
	b.setClock(210)
	b.call("POST /api/v1/pins", pin, http.StatusConflict)
}

func TestOrdersAtRiskComeFirst(t *testing.T) {
	b := newBench(t, shop)
	b.call("POST /api/v1/readings/erp/order/big", `{"operations":[{"id":"a","options":[{"machine":"press 2/b","time":1000}]}]}`, http.StatusOK)
	states := func() (all []string) {
		for _, o := range fetch[[]OrderStatus](b, "GET /api/v1/orders", "") {
			all = append(all, o.ID+" "+string(o.State))
		}
		return all
	}
	b.call("POST /api/v1/readings/erp/order/far", `{"product":"cap","release":10080,"due":10200}`, http.StatusOK)
	b.call("POST /api/v1/readings/erp/order/tight", `{"product":"cap","release":11520,"due":11562}`, http.StatusOK)
	if got, want := states(), []string{"big unscheduled", "SO/2 late", "tight at-risk", "far on-time", "SO-1 on-time"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if o := fetch[OrderDetail](b, "GET /api/v1/orders/SO%2F2", ""); !strings.Contains(o.Why.Summary, "late") || len(o.Machines["form"]) != 2 {
		t.Errorf("got %+v", o)
	}
	b.setClock(400)
	if got, want := states(), []string{"big unscheduled", "tight at-risk", "far on-time", "SO/2 done", "SO-1 done"}; !slices.Equal(got, want) {
		t.Errorf("later: got %q, want %q", got, want)
	}
}

func TestEventStream(t *testing.T) {
	b := newBench(t, shop)
	response, err := http.Get(b.url + "/api/v1/events")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	b.call("POST /api/v1/readings/north/machine/trim", "down", http.StatusOK)
	b.call("POST /api/v1/readings/north/machine/no%0Aone", "down", http.StatusUnprocessableEntity)
	b.server.Close()
	var names []string
	for lines := bufio.NewScanner(response.Body); lines.Scan(); {
		if name, ok := strings.CutPrefix(lines.Text(), "event: "); ok && (name != "status" || names == nil) {
			names = append(names, name)
		}
	}
	if want := []string{"status", "revision", "event", "revision", "refusal"}; !slices.Equal(names, want) {
		t.Errorf("got %q, want %q", names, want)
	}
}

func TestSlowListenerIsDroppedAndHoldsUpNobody(t *testing.T) {
	s := newBench(t, "").server
	slow, quick := s.listeners.join(), s.listeners.join()
	for range 2 * backlog {
		s.Announce(twin.Result{Events: []twin.Event{{}}})
		if _, open := <-quick; !open {
			t.Fatal("the quick listener was dropped")
		}
	}
	heard := 0
	for range slow {
		heard++
	}
	if heard != backlog {
		t.Errorf("the slow listener heard %d results", heard)
	}
}
