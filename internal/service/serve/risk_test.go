package serve

import (
	"fmt"
	"math"
	"net/http"
	"slices"
	"strings"
	"testing"

	"takt/internal/core/planttest"
	"takt/internal/service/alerts"
	"takt/internal/service/api"
)

// riskyShop has an hour's work on a press that breaks down, due the moment that it ends. So it is on time only with no breakdown: exp(-1/2).
// Of the saw nothing is known.
const riskyShop = `
start: 2027-03-22T06:00:00Z
priorities: {A: 10}
sites: [{id: north, machines: [{id: press-1, mtbf: 2h, mttr: 1h}, {id: saw}]}, {id: south, machines: [{id: oven}]}]
products: [{id: cap, operations: [{id: form, options: [{machine: press-1, time: 60}]}]}]
orders:
  - {id: key, product: cap, due: 60, priority: A}
  - {id: sawn, due: 63, operations: [{id: cut, options: [{machine: saw, time: 60}]}]}
`

func (s served) orders() map[string]api.OrderStatus {
	orders := map[string]api.OrderStatus{}
	for _, o := range answerTo[[]api.OrderStatus](s, "GET orders", "") {
		orders[o.ID] = o
	}
	return orders
}

func TestAChanceFollowsTheClockAndItsAlertClears(t *testing.T) {
	t.Parallel()
	hook := newReceiver(t)
	c := hook.serve(testConfig(t), alerts.Rule{When: "chance", Below: 0.8, Priority: alerts.Names{"A"}})
	c.Plant = planttest.Read(riskyShop)
	s := ready(t, c)
	wantChance := func(want float64, state api.OrderState) {
		t.Helper()
		served, key := answerTo[api.Risk](s, "GET risk", ""), s.orders()["key"]
		if got := served.Orders[0].OnTime; math.Abs(got-want) > 0.05 || key.Risk == nil || *key.Risk.Chance != got || key.State != state {
			t.Fatalf("the chance is %g, want %.2f; the order is %+v with %+v", got, want, key, key.Risk)
		}
	}
	wantChance(math.Exp(-0.5), "at-risk")
	hook.want(t, "firing chance key")
	if sawn := s.orders()["sawn"]; sawn.Risk != nil || sawn.State != "at-risk" {
		t.Errorf("an order on a machine with no figures is %+v with %+v", sawn, sawn.Risk)
	}

	s.advanceTo("06:50") // it has no slack, and is no longer at risk
	wantChance(math.Exp(-10.0/120), "on-time")
	hook.want(t, "firing chance key", "cleared chance key")
}

func TestRiskByRunsSeedAndTrial(t *testing.T) {
	t.Parallel()
	c := testConfig(t)
	c.Plant = planttest.Read(riskyShop)
	s := ready(t, c)
	if usual := s.call("GET risk", "", http.StatusOK); usual != s.call("GET risk?runs=1000&seed=1", "", http.StatusOK) {
		t.Error("the defaults are not 1,000 runs and seed 1")
	}
	few := answerTo[api.Risk](s, "GET risk?runs=200&seed=7", "")
	if other := answerTo[api.Risk](s, "GET risk?runs=200&seed=8", ""); few.Runs != 200 || few.Seed != 7 || *few.Orders[0].P90 == *other.Orders[0].P90 {
		t.Errorf("two seeds give %+v and %+v", few, other)
	}
	if few.Machines[0].Machine != "press-1" || few.Estimates[0].MTBFFrom != "plant" || few.Estimates[1].MTBFFrom != "none" {
		t.Errorf("the machines are %+v, by %+v", few.Machines, few.Estimates)
	}
	for query, status := range map[string]int{"runs=0": 422, "runs=1000001": 422, "seed=-1": 422, "trial=gone": 404} {
		s.call("GET risk?"+query, "", status)
	}

	trial := answerTo[api.Trial](s, "POST whatif/readings/erp/order/next", `{"product":"cap","release":60,"due":600}`)
	tried := answerTo[api.OrderDetail](s, "GET orders/next?trial="+trial.ID, "").Risk
	if tried == nil || *tried.Chance < 0.95 || *tried.P50 < 120 || *tried.P90 <= *tried.P50 {
		t.Errorf("the order of a trial has %+v", tried)
	}
	if orders := answerTo[api.Risk](s, "GET risk?trial="+trial.ID, "").Orders; len(orders) != 3 {
		t.Errorf("the trial's risk has %+v", orders)
	}
}

func TestThereAreNoChancesUntilHistoryGivesSome(t *testing.T) {
	t.Parallel()
	c := testConfig(t)
	c.Plant = planttest.Read(strings.NewReplacer(", mtbf: 2h, mttr: 1h", "", "due: 60,", "quantity: 20, due: 1300,", "press-1, time: 60", "press-1, cycle: 60").Replace(riskyShop))
	s := ready(t, c)
	if r := answerTo[api.Risk](s, "GET risk", ""); r.Known || len(r.Notes) == 0 || s.orders()["key"].Risk != nil {
		t.Fatalf("with no figures and no history, the risk is %+v", r)
	}
	for hour := 7; hour < 13; hour++ {
		s.post(press1, fmt.Sprintf(`{"state":"down","at":"2027-03-22T%02d:00:00Z"}`, hour))
		s.post(press1, fmt.Sprintf(`{"state":"up","at":"2027-03-22T%02d:10:00Z"}`, hour))
	}
	eventually(t, "the chance", func() bool { return s.orders()["key"].Risk != nil })
	r := answerTo[api.Risk](s, "GET risk", "")
	press := r.Estimates[slices.IndexFunc(r.Estimates, func(e api.MachineEstimate) bool { return e.Machine == "press-1" })]
	if !r.Known || press.MTBFFrom != "own" || press.MTTR != 10 || r.Orders[0].OnTime > 0.5 {
		t.Errorf("after six breakdowns the press is %+v, and the order %+v", press, r.Orders[0])
	}
}
