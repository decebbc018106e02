//go:build e2e

package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// The broker is away when the alert fires, and later forgets everything. takt is killed in between.
func TestAlertsOnAnOutsideBroker(t *testing.T) {
	m := newMosquitto(t)
	f := newFloorTwin(t, "--broker", m.url(), "--config", writeText(t, filepath.Join(t.TempDir(), "takt.yaml"), "alerts: [down]"))
	f.start(t)
	report := func(state string) {
		eventually(t, func() error { return f.want("POST /api/v1/readings/ulm/machine/press7", state, "applied") })
	}
	report(`{"state":"down"}`)
	eventually(t, func() error { return f.want("GET /api/v1/alerts", "", `{"name":"MQTT","waiting":1`) })

	m.start(t)
	newFloorDevice(t, m.addr, "viewer", "").listen(t, "takt/v1/out/#").await(t, "takt/v1/out/alerts", "press7 has been down")
	eventually(t, func() error { return f.want("GET /api/v1/alerts", "", `{"name":"MQTT","waiting":0`) })
	f.stop(os.Kill)
	m.wipe(t)
	m.start(t)
	viewer := newFloorDevice(t, m.addr, "viewer", "").listen(t, "takt/v1/out/#")
	f.start(t)
	viewer.await(t, "takt/v1/out/alerts", `"count":1`)
	report(`{"state":"up"}`)
	viewer.await(t, "takt/v1/out/alert", `"seq":2,"state":"cleared"`)
	viewer.await(t, "takt/v1/out/alerts", `"count":0`)
}

// want sends a request such as "GET /readyz", and returns an error unless the answer holds a text.
func (f *floorTwin) want(line, body, text string) error {
	method, path, _ := strings.Cut(line, " ")
	if status, answer := f.request(method, path, strings.NewReader(body)); !strings.Contains(answer, text) {
		return fmt.Errorf("%s answers %d %.1000s", line, status, answer)
	}
	return nil
}

const riskRoom = `
start: 2027-03-22T06:00:00Z
objective: tardiness
priorities: {A: 10}
sites: [{id: north, machines: [{id: press, mtbf: 4h, mttr: 1h}, {id: saw}]}]
products: [{id: cap, operations: [{id: form, options: [{machine: press, time: 120}]}]}]
orders:
  - {id: "<b>key", product: cap, release: 30, due: 500, priority: A}
  - {id: sawn, due: 900, operations: [{id: cut, options: [{machine: saw, time: 60}]}]}
`

func TestControlRoomShowsChancesAndAlerts(t *testing.T) {
	r := newRoom(t, "--config", writeText(t, filepath.Join(t.TempDir(), "takt.yaml"),
		"alerts: [{name: Key orders, when: chance, below: 80%, priority: A}]"))
	r.load(riskRoom)
	r.press("nav", "Orders")
	r.see(`tr[data-key="<b>key"]`, "On time", "% with no reorder", "safe ")
	if row := r.text(`tr[data-key="sawn"]`); strings.Contains(row, "%") {
		t.Errorf("an order on a machine with no figures shows %q", row)
	}
	r.press("nav", "Risk")
	r.see("#view tbody tr", "press", "4h of work", "from the plant")

	r.report("north/machine/press", `{"state":"down","until":"2027-03-22T12:15:00Z",`+atMinute(10)+`}`)
	r.see(".bell", "1")
	r.press("#header", "1")
	r.see(".alerts li", "Key orders", "<b>key is due", "has 5m to spare", "Its chance of being on time is")
	r.press(".alerts", "<b>key")
	r.see("#panel", "At risk", "Chance of being on time", "Safe date")

	r.report("north/machine/press", `{"state":"up",`+atMinute(20)+`}`)
	r.see("#view", "All is quiet")
	r.press("#view", "Cleared 1")
	r.see(".alerts li", "cleared 06:20, after 10m")

	r.press("nav", "Orders")
	r.press("#view", "Add order")
	r.fill("id", "next")
	r.fillMoment("due", "2027-03-22 11:00")
	r.press("dialog", "Try first")
	r.see("#panel", "New orders", "% on time", "likely ", "safe ")
}
