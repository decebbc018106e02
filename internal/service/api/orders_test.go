package api

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"takt/twin/plant"
)

func TestAnEditChangesOnlyItsKeys(t *testing.T) {
	b := newBench(t, shop)
	if trial := fetch[Trial](b, "POST /api/v1/whatif/orders/SO-1", `{"due":30}`); trial.ID == "" || !slices.Equal(trial.Schedule.Changes.Late, []string{"SO-1"}) {
		t.Errorf("trying an earlier date gives %+v", trial.Head)
	}
	b.call("PATCH /api/v1/orders/SO-1", `{"quantity":3,"customer":"Acme","was":{"quantity":1,"customer":null,"price":null,"late_cost":null}}`, http.StatusOK)
	b.call("PATCH /api/v1/orders/SO-1", `{"quantity":4,"was":{"quantity":1}}`, http.StatusConflict)
	if o := fetch[OrderDetail](b, "GET /api/v1/orders/SO-1", ""); o.Quantity != 3 || o.Customer != "Acme" || *o.Due != 1000 || o.Release != 10 {
		t.Errorf("got %+v", o.OrderStatus)
	}
	b.call("PATCH /api/v1/orders/SO-1", `{"due":null,"was":{"due":"2027-03-22T21:40:00.000Z"}}`, http.StatusOK)
	if o := fetch[OrderDetail](b, "GET /api/v1/orders/SO-1", ""); o.Due != nil {
		t.Errorf("it is still due at %v", *o.Due)
	}
	for _, body := range []string{"", "{}", "[1]", `{"quantity":-1}`, `{"colour":"red"}`} {
		b.call("PATCH /api/v1/orders/SO-1", body, http.StatusUnprocessableEntity)
	}
	b.call("PATCH /api/v1/orders/SO-9", `{"quantity":2}`, http.StatusNotFound)
}

func TestDotsAreIDsLikeAnyOther(t *testing.T) {
	b := newBench(t, shop)
	for _, id := range []string{".", ".."} {
		for i, written := range []string{id, strings.Repeat("%2E", len(id)), id + ","} {
			b.call("POST /api/v1/readings/erp/order/"+written, fmt.Sprintf(`{"product":"cap","release":500,"quantity":%d}`, i+2), http.StatusOK)
			if o := fetch[OrderDetail](b, "GET /api/v1/orders/"+written, ""); o.ID != id || o.Quantity != float64(i+2) {
				t.Errorf("%s gives %+v", written, o.OrderStatus)
			}
		}
		b.call("POST /api/v1/readings/north/operation/"+id+"/form", `{"state":"started"}`, http.StatusOK)
	}
}

func TestWorkThatStandsStillSaysWhyAndUntilWhen(t *testing.T) {
	b := newBench(t, shop)
	b.setClock(25)
	b.call("POST /api/v1/readings/north/mold/mold-7", `{"state":"down","repair":"1h"}`, http.StatusOK)
	pauses := fetch[Twin](b, "GET /api/v1/twin", "").Pauses
	if len(pauses) != 1 || pauses[0].Text != "mold-7 is down" || pauses[0].Until != 85 {
		t.Fatalf("got %+v", pauses)
	}
	if first := fetch[[]Dispatch](b, "GET /api/v1/dispatch?machine=press-1", "")[0].Work[0]; first.Pause == nil || *first.Pause != pauses[0] {
		t.Errorf("the dispatch list begins with %+v", first)
	}
	b.call("POST /api/v1/readings/north/mold/mold-7", "up", http.StatusOK)
	if pauses := fetch[Twin](b, "GET /api/v1/twin", "").Pauses; len(pauses) > 0 {
		t.Errorf("after the repair: %+v", pauses)
	}
}

func TestReportsOnTimeShowAtOnce(t *testing.T) {
	b := newBench(t, strings.Replace(shop, "  - id: north\n", "  - id: north\n    reports_progress: true\n", 1))
	first := fetch[plant.Schedule](b, "GET /api/v1/schedule", "").Operations[0]
	for _, step := range []struct {
		at     plant.Time
		report string
		want   plant.State
	}{{first.Start, "started", plant.Running}, {first.End, "finished", plant.Done}} {
		b.setClock(step.at / plant.Minute)
		b.call("POST /api/v1/readings/north/operation/"+strings.ReplaceAll(first.Order, "/", "%2F")+"/form", `{"state":"`+step.report+`"}`, http.StatusOK)
		now := fetch[plant.Schedule](b, "GET /api/v1/schedule?as_of=now", "")
		if now.Revision != 1 || now.Now != step.at || now.Operations[0].State != step.want {
			t.Errorf("%s: revision %d as of %v has %+v", step.report, now.Revision, now.Now, now.Operations[0])
		}
		if line := strings.Split(b.call("GET /api/v1/schedule?format=csv", "", http.StatusOK), "\n")[1]; !strings.Contains(line, string(step.want)) {
			t.Errorf("%s: the download has %s", step.report, line)
		}
		top := fetch[[]Dispatch](b, "GET /api/v1/dispatch?machine="+first.Machine, "")[0].Work[0]
		if running := top.Order == first.Order && top.State == plant.Running; running != (step.want == plant.Running) {
			t.Errorf("%s: the dispatch list begins with %+v", step.report, top)
		}
	}
	if published := fetch[plant.Schedule](b, "GET /api/v1/schedule", ""); published.Now != 0 {
		t.Errorf("the revision itself is as of %v", published.Now)
	}
}

func TestAnOldRevisionKeepsItsOwnPinsAndLateness(t *testing.T) {
	b := newBench(t, shop)
	b.call("POST /api/v1/pins", `{"order":"SO-1","operation":"form","machine":"press-1","start":1500}`, http.StatusOK)
	b.call("POST /api/v1/pins", `{"order":"SO-1","operation":"form"}`, http.StatusOK)
	b.call("POST /api/v1/readings/erp/order/SO-1", `{"product":"cap","release":10,"due":15}`, http.StatusOK)
	b.call("POST /api/v1/readings/erp/order/SO%2F2", `{"state":"cancelled"}`, http.StatusOK)
	if o := fetch[OrderDetail](b, "GET /api/v1/orders/SO-1?revision=1", ""); o.State != orderOnTime || o.Pins != nil {
		t.Errorf("in revision 1: %+v", o.OrderStatus)
	}
	if o := fetch[OrderDetail](b, "GET /api/v1/orders/SO-1?revision=2", ""); len(o.Pins) != 1 || *o.Due != 1000 || !strings.Contains(o.Why.Summary, "pin") {
		t.Errorf("in revision 2: %+v: %s", o.OrderStatus, o.Why.Summary)
	}
	if orders := fetch[[]OrderStatus](b, "GET /api/v1/orders?revision=1", ""); len(orders) != 2 || orders[0].ID != "SO/2" || *orders[0].Due != 20 {
		t.Errorf("revision 1 lists %+v", orders)
	}
	b.call("GET /api/v1/orders?revision=99", "", http.StatusNotFound)
	b.call("GET /api/v1/orders?trial=forgotten", "", http.StatusNotFound)
}

func TestAShortOrderIsNamedUntilItsRestIsPlanned(t *testing.T) {
	b := newBench(t, shop)
	b.call("PATCH /api/v1/orders/SO%2F2", `{"quantity":40}`, http.StatusOK)
	b.setClock(20)
	b.call("POST /api/v1/readings/north/operation/SO%2F2/form", `{"state":"finished","done":25}`, http.StatusOK)
	if o := fetch[[]OrderStatus](b, "GET /api/v1/orders", "")[0]; o.State != orderShort || o.Quantity != 40 || o.Short != 15 {
		t.Errorf("got %+v", o)
	}
	b.call("POST /api/v1/readings/planner/order/SO%2F2", `{"make_short":true}`, http.StatusOK)
	if o := fetch[OrderDetail](b, "GET /api/v1/orders/SO%2F2", ""); o.Quantity != 40 || o.Short != 0 {
		t.Errorf("afterwards: %+v", o.OrderStatus)
	}
}

func TestPoolsAndAddedOrdersAreShown(t *testing.T) {
	b := newBench(t, `
start: 2027-03-22T06:00:00Z
pools: [{id: crew, size: 2}]
sites: [{id: north, machines: [{id: press, needs: [{pool: crew, amount: 0.5, during: run}]}, {id: bench}]}]
products:
  - {id: lid, operations: [{id: mold, options: [{machine: press, setup: 10, time: 30}]}]}
  - {id: box, operations: [{id: fit, uses: [{item: lid}], options: [{machine: bench, time: 40}]}]}
orders: [{id: SO-1, product: box}]`)
	crew := fetch[Pool](b, "GET /api/v1/pool", "").Pools[0]
	if want := [][3]float64{{0, 0, 2}, {10, 0.5, 2}, {40, 0, 2}, {80 + 24*60, 0, 2}}; !slices.Equal(crew.Use, want) || crew.Load != 0.5*30/(2*80) {
		t.Errorf("got %+v, want %v", crew, want)
	}
	if o := fetch[OrderDetail](b, "GET /api/v1/orders/SO-1%2Flid", ""); !o.Added || o.Product != "lid" || *o.Done != 40 {
		t.Errorf("the added order is %+v", o.OrderStatus)
	}
}

func TestABatchTakesItsMachinesNeedsOnce(t *testing.T) {
	b := newBench(t, `
start: 2027-03-22T06:00:00Z
pools: [{id: crew, size: 5}]
sites: [{id: north, machines: [{id: oven, batch: {capacity: 10}, needs: [{pool: crew}]}]}]
products: [{id: bun, operations: [{id: bake, needs: [{pool: crew, amount: 0.25}], options: [{machine: oven, time: 30}]}]}]
orders: [{id: A, product: bun}, {id: B, product: bun}]`)
	if use := fetch[Pool](b, "GET /api/v1/pool", "").Pools[0].Use; use[0] != [3]float64{0, 1.5, 5} || use[1] != [3]float64{30, 0, 5} {
		t.Errorf("got %v", use)
	}
}
