package serve

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"takt/internal/base/must"
	"takt/internal/core/planttest"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

// rivals is a network in which all that is neither north's nor dairy's has secret in its name or 7777 in its price.
// The rival customer also orders caps, which north makes: north may know that order, and neither its customer nor its price.
const rivals = `
start: 2027-03-22T06:00:00Z
sites:
  - {id: north, machines: [{id: press-1, windows: [[0, 6000]]}], workers: [{id: w1, skills: {press-1: 1}}]}
  - {id: secret-site, machines: [{id: secret-oven}, {id: secret-saw}], workers: [{id: secret-worker, skills: {secret-oven: 1}}]}
molds: [{id: mold-7, type: cap, at: north, owner: north, rent: 2}]
items: [{id: resin, stock: 10, site: secret-site}, {id: dye, lead_time: 5}]
receipts: [{id: R-1, item: resin, quantity: 5, arrives: 600, site: secret-site}]
products:
  - {id: cap, list_price: 2, operations: [{id: form, mold: cap, uses: [{item: dye}], options: [{machine: press-1, time: 60, cost: 50}]}]}
  - {id: secret-bun, offered_to: [secret-bakery], list_price: 7777, operations: [{id: bake, uses: [{item: dye}], options: [{machine: secret-oven, time: 30, cost: 7777}]}]}
orders:
  - {id: OWN-1, product: cap, customer: dairy, price: 2, due: 60}
  - {id: HIDDEN-1, product: cap, customer: secret-bakery, price: 7777, due: 400}
  - {id: secret-order, product: secret-bun, customer: secret-bakery, price: 7777, due: 10}
  - {id: secret-cancelled, product: secret-bun, customer: secret-bakery, price: 7777}
`

// probe is a request that tries to learn of others. If it holds a name that is another's, the answer must be that for a name that is nobody's.
type probe struct{ line, body, foreign string }

func report(id, action, rest string) string {
	return fmt.Sprintf(`{"id":%q,"action":%q%s}`, id, action, rest)
}

// probes are by route. Every route that lets an outsider change anything must have some.
var probes = map[string][]probe{
	"GET /api/v1/sites/{site}/machines/{machine}": {{"GET /api/v1/sites/north/machines/secret-oven", "", "secret-oven"}},
	"GET /api/v1/sites/{site}":                    {{"GET /api/v1/sites/secret-site", "", "secret-site"}},
	"GET /api/v1/sites/{site}/statement": {
		{"GET /api/v1/sites/north/statement?format=csv", "", ""},
		{"GET /api/v1/sites/north/statement?format=xlsx", "", ""},
		{"GET /api/v1/sites/north/statement?from=never", "", ""},
	},
	"GET /api/v1/customers/{customer}": {
		{"GET /api/v1/customers/dairy?archived=true", "", ""},
		{"GET /api/v1/customers/secret-bakery", "", "secret-bakery"},
	},
	"POST /api/v1/sites/{site}/machines/{machine}/reports": {
		{"POST /api/v1/sites/north/machines/press-1/reports", report("1", "pause", ""), ""},
		{"POST /api/v1/sites/north/machines/press-1/reports", report("2", "undo", `,"undo":"rival-tap"`), ""},
		{"POST /api/v1/sites/north/machines/press-1/reports", report("3", "start", `,"jobs":[{"order":"secret-order","operation":"bake"}]`), "secret-order"},
		{"POST /api/v1/sites/north/machines/press-1/reports", report("4", "finish", `,"jobs":[{"order":"secret-cancelled","operation":"bake"}]`), "secret-cancelled"},
		{"POST /api/v1/sites/north/machines/secret-oven/reports", report("5", "breakdown", ""), "secret-oven"},
	},
	"POST /api/v1/readings/{source}/{kind}/{id}": {
		{"POST /api/v1/readings/north/machine/press-1", "down", ""},
		{"POST /api/v1/readings/north/machine/press-1", "up", ""},
		{"POST /api/v1/readings/north/machine/press-1", "kaput", ""},
		{"POST /api/v1/readings/north/machine/secret-oven", "down", "secret-oven"},
		{"POST /api/v1/readings/north/worker/secret-worker", "down", "secret-worker"},
		{"POST /api/v1/readings/north/mold/mold-7", `{"site":"nowhere"}`, ""},
		{"POST /api/v1/readings/north/item/resin", `{"stock":1}`, ""},
		{"POST /api/v1/readings/north/receipt/R-1", "cancelled", ""},
		{"POST /api/v1/readings/north/order/secret-order", "cancelled", "secret-order"},
		{"POST /api/v1/readings/north/order/secret-order", `{"decline":{"reason":"no"}}`, "secret-order"},
		{"POST /api/v1/readings/north/order/HIDDEN-1", `{"change":{"quantity":2},"was":{"price":1}}`, ""},
	},
	"POST /api/v1/readings/{source}/operation/{order}/{operation}": {
		{"POST /api/v1/readings/north/operation/OWN-1/form", "started", ""},
		{"POST /api/v1/readings/north/operation/OWN-1/form", `{"state":"started","machine":"secret-oven"}`, "secret-oven"},
		{"POST /api/v1/readings/north/operation/secret-order/bake", "finished", "secret-order"},
		{"POST /api/v1/readings/north/operation/secret-cancelled/bake", "finished", "secret-cancelled"},
	},
	"POST /api/v1/customers/{customer}/quotes": {
		{"POST /api/v1/customers/dairy/quotes", `{"product":"cap","quantity":1,"wanted":"2027-03-22 06:30"}`, ""},
		{"POST /api/v1/customers/dairy/quotes", `{"product":"cap","quantity":1e9,"wanted":"soon"}`, ""},
		{"POST /api/v1/customers/dairy/quotes", `{"product":"secret-bun","quantity":1}`, "secret-bun"},
	},
	"POST /api/v1/customers/{customer}/orders": {
		{"POST /api/v1/customers/dairy/orders", `{"quote":"a","product":"cap","quantity":1,"price":2,"date":"2027-03-22T06:01:00Z"}`, ""},
		{"POST /api/v1/customers/dairy/orders", `{"quote":"b","product":"cap","quantity":1,"price":2,"date":"2027-04-22T06:00:00Z"}`, ""},
		{"POST /api/v1/customers/dairy/orders", `{"quote":"c","product":"secret-bun","quantity":1,"date":"2027-04-22T06:00:00Z"}`, "secret-bun"},
	},
	"POST /api/v1/session":   {{"POST /api/v1/session", `{"name":"secret-user","password":"guess"}`, "secret-user"}},
	"DELETE /api/v1/session": {{"DELETE /api/v1/session", "", ""}},
}

// answer returns the status and all the text of an answer, that inside a workbook too.
func (v visitor) answer(line, body string) string {
	response := v.send(line, body)
	text := must.Get(io.ReadAll(response.Body))
	if book, err := zip.NewReader(bytes.NewReader(text), int64(len(text))); err == nil {
		text = nil
		for _, file := range book.File {
			text = append(text, must.Get(io.ReadAll(must.Get(file.Open())))...)
		}
	}
	return response.Status + " " + string(text)
}

func TestOutsidersLearnNothingOfOthers(t *testing.T) {
	t.Parallel()
	c := withRoles(t)
	c.Plant = planttest.Read(rivals)
	s := ready(t, c)
	site := s.as("site")
	heard := site.dial(site.mqttOptions())
	for filter, roles := range topicRoles {
		if lists(roles.subscribe, "site") {
			heard.listen(filter)
		}
	}
	rival := func(messages ...string) {
		e := twin.Entry{By: "secret-user"}
		for m := range slices.Chunk(messages, 2) {
			e.Messages = append(e.Messages, reading.Message{Topic: reading.InPrefix + m[0], Payload: []byte(m[1])})
		}
		result := must.Get(s.Apply(t.Context(), e))
		if len(result.Refusals) > 0 {
			t.Fatal(result.Refusals)
		}
		eventually(t, "the right shift", func() bool { return s.schedule().BasedOn >= result.Events[0].Seq })
	}
	// One revision has causes at both sites, and so reaches north.
	rival("planner/order/secret-cancelled", "cancelled", "secret-site/machine/secret-oven", `{"state":"down","tap_id":"rival-tap"}`,
		"north/worker/w1", `{"state":"down","at":"2027-03-22T06:20:00Z"}`)
	eventually(t, "north's new schedule", func() bool { return strings.Contains(fmt.Sprint(heard.all(reading.SiteTopic("north"))), "w1 is") })

	// The user who reported on north's worker is no secret to north.
	secrets := map[string]*regexp.Regexp{
		"operator": regexp.MustCompile(`secret-[^u]|\b7777\b|dairy`),
		"site":     regexp.MustCompile(`secret-[^u]|\b7777\b|dairy`),
		"customer": regexp.MustCompile(`secret|\b7777\b|HIDDEN|north|press-1|mold-7`),
	}
	if whole := s.as("viewer").answer("GET /api/v1/plant", ""); !secrets["site"].MatchString(whole) || !secrets["customer"].MatchString(whole) {
		t.Fatalf("the test would miss a leak of %s", whole)
	}
	for _, role := range slices.Sorted(maps.Keys(secrets)) {
		v, own := s.as(role), 0
		for _, route := range slices.Sorted(maps.Keys(routeRoles)) {
			tried := slices.Clone(probes[route])
			if reads := strings.HasPrefix(route, "GET "); reads || len(tried) == 0 {
				tried = append(tried, probe{line: fillIn(route, "north", "dairy")})
				if !reads && (routeRoles[route] == "anybody" || lists(routeRoles[route], role)) {
					t.Errorf("give %s some probes", route)
				}
			}
			for _, p := range tried {
				got := v.answer(p.line, p.body)
				if p.foreign != "" {
					nobodys := strings.NewReplacer(p.foreign, "nobodys")
					if got = nobodys.Replace(got); got != v.answer(nobodys.Replace(p.line), nobodys.Replace(p.body)) {
						t.Errorf("%s can tell that there is a %s, by %s %s: %s", role, p.foreign, p.line, p.body, got)
					}
				}
				if at := secrets[role].FindStringIndex(got); at != nil && !strings.Contains(got, "<!doctype html>") {
					t.Errorf("%s learns by %s %s: …%s…", role, p.line, p.body, got[max(at[0]-100, 0):min(at[1]+100, len(got))])
				}
				if strings.Contains(got, "OWN-1") {
					own++
				}
			}
		}
		if own == 0 {
			t.Errorf("%s never saw its own order", role)
		}
	}
	for _, topic := range heard.topics() {
		for _, payload := range heard.all(topic) {
			// The figures of the whole network are part of a site's schedule. See docs/security.md.
			if payload = wholeFigures.ReplaceAllString(payload, ""); secrets["site"].MatchString(topic + payload) {
				t.Errorf("a site hears on %s: %s", topic, payload)
			}
		}
	}
	s.Read(func(tw *twin.Twin, now plant.Time) {
		if v := tw.View(now); v.Machines[1].State != reading.Down || v.Workers[1].State == reading.Down {
			t.Errorf("an outsider has changed another site: %+v, %+v", v.Machines[1], v.Workers[1])
		}
	})
	s.as("planner").want(http.StatusOK, "GET /api/v1/orders/secret-order", "")
}

var wholeFigures = regexp.MustCompile(`"kpis":\s*\{[^}]*\}`)
