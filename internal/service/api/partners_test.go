package api

import (
	"net/http"
	"reflect"
	"strings"
	"testing"

	"takt/internal/core/planttest"
)

const network = `
start: 2027-03-22T06:00:00Z
sites:
  - {id: north, position: {lat: 48, lon: 11, radius: 300}, machines: [{id: saw}]}
  - {id: south, position: {lat: 47, lon: 11, radius: 300}, machines: [{id: press, windows: [[0, 600]]}]}
molds: [{id: mold-7, type: cap, at: north, owner: north, rent: 2}]
transport: [{from: north, to: south, time: 60}]
mold_transport: [{from: north, to: south, time: 90}]
products:
  - id: cap
    operations: [{id: cut, options: [{machine: saw, time: 10}]}, {id: form, mold: cap, options: [{machine: press, time: 30, cost: 50}]}]
orders: [{id: SO-1, product: cap, customer: dairy}]
`

func TestMapFollowsTripsAndTrackers(t *testing.T) {
	b := newBench(t, network)
	b.setClock(30)
	want := Map{
		Sites: []MapSite{
			{ID: "north", Position: &Point{48, 11}, Machines: 1, Molds: []string{}}, {ID: "south", Position: &Point{47, 11}, Machines: 1, Molds: []string{}},
		},
		Roads: [][2]string{{"north", "south"}},
		Molds: []Trip{{ID: "mold-7", From: "north", To: "south", Arrive: 90, UnderWay: true}},
		Goods: []Trip{{ID: "SO-1", From: "north", To: "south", Depart: 10, Arrive: 70, UnderWay: true}},
	}
	if got := fetch[Map](b, "GET /api/v1/map", ""); !reflect.DeepEqual(got, want) {
		t.Errorf("the map is %+v", got)
	}
	b.call("POST /api/v1/readings/fleet/mold/mold-7", `{"lat":47.6,"lon":11.1}`, http.StatusOK)
	if got := fetch[Map](b, "GET /api/v1/map", "").Molds; len(got) != 1 || !reflect.DeepEqual(got[0].Seen, &Point{47.6, 11.1}) {
		t.Errorf("the tracked trips are %+v", got)
	}
	b.setClock(100)
	if got := fetch[Map](b, "GET /api/v1/map", ""); len(got.Molds)+len(got.Goods) > 0 || len(got.Sites[1].Molds) != 1 || got.Sites[1].Running != 1 {
		t.Errorf("once all has arrived the map is %+v", got)
	}
}

func TestASiteSeesItsJobsAndWhatBecameOfADecline(t *testing.T) {
	b := newBench(t, network)
	job := BookedJob{
		Order: "SO-1", Operation: "form", Product: "cap", Quantity: 1, Machine: "press", Mold: "mold-7",
		Start: 90, End: 120, State: "planned", Worth: 50, Rent: 60,
	}
	if got := fetch[SiteBook](b, "GET /api/v1/sites/south", ""); !reflect.DeepEqual(got.Jobs, []BookedJob{job}) || len(got.Trips) != 1 {
		t.Errorf("south has %+v", got)
	}
	b.call("POST /api/v1/readings/south/order/SO-1", `{"decline":{"reason":"no resin"}}`, http.StatusOK)
	got := fetch[SiteBook](b, "GET /api/v1/sites/south", "")
	if len(got.Jobs) > 0 || !reflect.DeepEqual(got.Declined, []DeclinedJob{{Order: "SO-1", Reason: "no resin", Unscheduled: true}}) {
		t.Errorf("after the decline south has %+v", got)
	}
	if why := b.call("GET /api/v1/orders/SO-1", "", http.StatusOK); !strings.Contains(why, "declined by south") {
		t.Errorf("the planner is told %s", why)
	}
	b.call("GET /api/v1/sites/west", "", http.StatusNotFound)
	b.call("GET /api/v1/sites/west/statement", "", http.StatusNotFound)
	b.call("GET /api/v1/statement?from=yesterday", "", http.StatusUnprocessableEntity)
}

func TestACustomerIsToldNothingOfWhyAnOrderFailed(t *testing.T) {
	b := newBench(t, network)
	offer := b.call("POST /api/v1/customers/dairy/quotes", `{"product":"cap","quantity":1}`, http.StatusOK)
	// The bench has no planner, which is the plant's own business.
	if told := b.call("POST /api/v1/customers/dairy/orders", offer, http.StatusServiceUnavailable); !strings.Contains(told, "cannot answer now") {
		t.Errorf("the customer is told %s", told)
	}
	hidden := b.call("POST /api/v1/customers/brewery/quotes", `{"product":"cap","quantity":1}`, http.StatusUnprocessableEntity)
	unknown := b.call("POST /api/v1/customers/brewery/quotes", `{"product":"cup","quantity":1}`, http.StatusUnprocessableEntity)
	if strings.Replace(unknown, "cup", "cap", 1) != hidden {
		t.Errorf("another's product gives %s, and an unknown one %s", hidden, unknown)
	}
}

func TestPartnersAnswersAreAsDescribedOnAnyPlant(t *testing.T) {
	for seed := range uint64(8) {
		p := planttest.Draw(seed, planttest.All)
		text, err := p.MarshalJSON()
		if err != nil {
			t.Fatal(err)
		}
		b, site := newBench(t, string(text)), "sites/"+p.Sites[0].ID
		b.setClock(60)
		for _, path := range []string{"clock", "sites", site, site + "/statement", "statement", "statement?format=xlsx", "map", "customers/c0"} {
			b.call("GET /api/v1/"+path, "", http.StatusOK)
		}
	}
}
