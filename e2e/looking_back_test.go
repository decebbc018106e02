//go:build e2e

package e2e

import (
	"net/http"
	"strings"
	"testing"
)

const sawmill = `
start: 2027-03-22T06:00:00Z
calendars: [{id: early, shifts: [{days: [mon, tue, wed, thu, fri], from: "06:00", to: "14:00"}]}]
sites:
  - id: s
    calendar: early
    reports_progress: true
    machines: [{id: saw, downtimes: [["2027-03-22 10:00", "2027-03-22 10:30"]]}, {id: drill}]
orders: [{id: A, quantity: 300, due: 2027-03-22 12:30, operations: [{id: cut, options: [{machine: saw, setup: 30, time_per_unit: 1}]}]}]
`

// A shift is reported, and shows on the page, in the metrics and in a workbook. It still does when its order has left the plan.
func TestLookingBack(t *testing.T) {
	r := newRoom(t)
	r.load(sawmill)
	r.report("s/operation/A/cut", `{"state":"started","at":"2027-03-22 06:00"}`)
	r.report("s/machine/saw", `{"state":"down","reason":"<b>blade</b>","at":"2027-03-22 08:00"}`)
	r.report("s/machine/saw", `{"state":"up","at":"2027-03-22 08:45"}`)
	r.report("s/operation/A/cut", `{"state":"finished","done":300,"scrap":20,"at":"2027-03-22 13:45"}`)
	r.report("s/machine/drill", `{"state":"up","at":"2027-03-22 14:00"}`)

	r.press("nav", "Looking back")
	r.see(`#view [data-key="saw"]`, "66.7%", "80.0%", "88.9%", "93.8%", "45 min")
	r.see(".reasons", "<b>blade</b>", "1 stop on saw")
	r.press("#view tbody", "saw")
	r.see(".scores", "66.7%", "ran 6 h of 7.5 h", "0 of 1 order")
	const oee = `takt_machine_oee_ratio{machine="saw",period="today",site="s"} 0.6667`
	if _, metrics := r.twin.request(http.MethodGet, "/metrics", nil); !strings.Contains(metrics, oee) {
		t.Errorf("the metrics lack %s", oee)
	}
	link := evaluate[string](r.browser, `$("#view a[download]").href`)
	if status, file := r.twin.request(http.MethodGet, strings.TrimPrefix(link, r.twin.url), nil); status != http.StatusOK || file[:2] != "PK" {
		t.Errorf("%s gives %d %.100q", link, status, file)
	}

	r.report("s/machine/drill", `{"state":"up","at":"2027-04-02 14:00"}`)
	r.choose(`#view [aria-label="Period"]`, "Last week")
	r.see("#view", "Mon 22 Mar 00:00 – Mon 29 Mar 00:00", "ran 6 h of 39.5 h", "<b>blade</b>")
	if _, archive := r.twin.request(http.MethodGet, "/api/v1/archive", nil); !strings.Contains(archive, `"A"`) {
		t.Errorf("the order is not in the archive: %s", archive)
	}
}
