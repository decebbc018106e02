//go:build e2e

package e2e

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"takt/twin/plant"
)

// yardRoom has a mold that must leave the north at once, and another that is to stay there.
const yardRoom = `
start: 2027-03-22T06:00:00Z
objective: tardiness
sites:
  - {id: north, position: {lat: 48.4, lon: 10.0, radius: 300}, machines: [{id: saw}]}
  - {id: south, position: {lat: 47.7, lon: 10.3, radius: 300}, machines: [{id: press}]}
molds: [{id: m-1, type: cap, at: north}, {id: m-2, type: lid, at: north}]
mold_transport: [{from: north, to: south, time: 120}]
orders:
  - {id: SO-1, due: 600, operations: [{id: form, mold: cap, options: [{machine: press, time: 60}]}]}
  - {id: SO-2, due: 600, operations: [{id: cut, options: [{machine: saw, time: 120}]}]}
`

// What the page says of a floor that does not do as planned.
func TestControlRoomTellsTheTruth(t *testing.T) {
	r := newRoom(t)
	r.load(yardRoom)
	r.play([]roomStep{
		{"a device goes silent", roomSilence}, {"molds stray", roomMolds}, {"a run pauses", roomPause}, {"an old trade-off", roomOldFront},
		{"an old revision", roomOldRevision}, {"tiles that wait", roomTiles},
	})
}

func atMinute(minute int) string { return fmt.Sprintf(`"at":"2027-03-22T06:%02d:00Z"`, minute) }

func roomSilence(r room) {
	for minute := range 10 {
		r.report("north/machine/saw", `{"values":{"amps":4},`+atMinute(minute)+`}`)
	}
	r.report("south/machine/press", `{"values":{"bar":90},`+atMinute(20)+`}`)
	r.see("#banner", "Gone silent", "saw")
	r.press("nav", "Resources")
	r.see("#view tbody tr", "saw", "Silent", "11m ago")
	r.report("north/machine/saw", `{"values":{"amps":4},`+atMinute(20)+`}`)
	r.gone("#banner p")
}

func roomMolds(r room) {
	r.press("#view", "Molds")
	r.see(`[data-key="m-1"]`, "On the road", "north → south")
	r.report("fleet/mold/m-1", `{"site":"north",`+atMinute(21)+`}`)
	r.await(func(s *plant.Schedule) bool { return s.Now == 21*plant.Minute })
	r.report("fleet/mold/m-2", `{"lat":48.1,"lon":10.1,`+atMinute(24)+`}`)
	r.see(`[data-key="m-1"]`, "Overdue", "still at north")
	r.see(`[data-key="m-2"]`, "has left north with no trip planned", "48.100, 10.100")
}

func roomPause(r room) {
	r.press("nav", "Plan")
	unbroken := r.painted()
	r.report("north/machine/saw", `{"add_downtime":["2027-03-22T06:24:00Z","2027-03-22T07:00:00Z"]}`)
	r.see(".legend", "Paused")
	if r.painted() == unbroken {
		r.t.Error("the bar is as it was")
	}
	r.press("nav", "Dispatch")
	r.see(`[data-key="saw"]`, "Paused", "planned downtime, until 07:00")
}

func roomOldRevision(r room) {
	r.report("planner/order/SO-1", `{"pin":{"operation":"form","machine":"press","start":900}}`)
	r.press("nav", "Orders")
	r.press("#view", "SO-1")
	r.see("#panel", "Late", "longest wait", "pinned to a later start")
	r.press("#panel", "Close")
	r.press("#panel", "First plan")
	r.see(".notice", "Revision 1")
	if legend := r.text(".legend"); strings.Contains(legend, "Late") {
		r.t.Errorf("revision 1 shows today's lateness: %q", legend)
	}
	r.enter("#view [type=search]", "SO-1"+kb.Enter)
	r.see("#panel", "On time", "SO-1 is done Mon 22 Mar 09:00")
}

func roomOldFront(r room) {
	r.press("nav", "Trade-offs")
	r.press("#view", "Find trade-offs")
	r.see("#view aside", "Schedule")
	r.report("north/machine/saw", `{"state":"down","repair":"2h"}`)
	broken := r.await(func(s *plant.Schedule) bool { return len(s.Downtimes) == 1 })
	r.see("#view aside", "The plan has changed since")
	r.press("#view aside", "Run this schedule")
	r.see(".problem", "Nothing was changed", "SO-2 would be done")
	r.gone("#view aside .caution")
	r.press("#view aside", "Run this schedule")
	r.await(func(s *plant.Schedule) bool {
		return s.Revision > broken.Revision && strings.Contains(s.Reason, "trade-off")
	})
}

func roomTiles(r room) {
	shown := evaluate[string](r.browser, `import("./static/state.js")
		.then(({update}) => update({twin: undefined, orders: undefined}))
		.then(() => $("#figures").innerText)`)
	if !strings.Contains(shown, "Late orders\n–") || !strings.Contains(shown, "Down now\n–") {
		r.t.Errorf("before they have loaded the tiles read %q", shown)
	}
}

func TestControlRoomNamesADeadWayIn(t *testing.T) {
	m := newMosquitto(t)
	m.start(t)
	f := newFloorTwin(t, "--broker", m.url())
	f.start(t)
	f.awaitReady(t)
	b := newBrowser(t)
	b.do(chromedp.Navigate(f.url))
	b.see("#figures", "Late orders")
	m.stop(os.Kill)
	b.see("#banner", "takt is not ready", m.addr)
	m.start(t)
	b.gone("#banner .bad")
}
