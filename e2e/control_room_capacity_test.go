//go:build e2e

package e2e

import (
	"net/http"
	"strings"
	"testing"

	"takt/twin/plant"
)

// tightRoom begins on a Friday. The oven is the busiest machine; the saw works into Monday, and two lids wait for one mold.
const tightRoom = `
start: 2027-03-05T06:00:00+01:00
timezone: Europe/Berlin
objective: tardiness
time_unit: hour
calendars:
  - {id: days, shifts: &week [{days: [mon, tue, wed, thu, fri], from: "06:00", to: "14:00"}]}
  - {id: crew, shifts: *week}
molds: [{id: "<b>lid", type: lid, at: shop}]
sites:
  - id: shop
    machines: [{id: oven}, {id: saw, calendar: days, operator: full}, {id: press-1, group: presses}, {id: press-2, group: presses}]
    workers: [{id: ann, calendar: crew, skills: {saw: 1}}]
products: [{id: lid, operations: [{id: mold, mold: lid, options: [{group: presses, time: 2}]}]}]
orders:
  - {id: bricks, operations: [{id: fire, options: [{machine: oven, time: 80}]}]}
  - {id: planks, release: 1, due: 32, late_cost: 10, operations: [{id: cut, options: [{machine: saw, time: 9}]}]}
  - {id: lids-1, product: lid, release: 1, due: 3, late_cost: 30}
  - {id: lids-2, product: lid, release: 1, due: 3, late_cost: 30}
`

// A planner finds the bottleneck, asks what would help, and plans the Saturday that pays.
func TestControlRoomFindsWhatWouldHelp(t *testing.T) {
	r := newRoom(t)
	r.load(tightRoom)
	r.play([]roomStep{{"read the load", roomLoad}, {"try one more", roomAddition}, {"plan a Saturday", roomSaturday}})
}

func roomLoad(r room) {
	r.press("nav", "Load")
	r.see(".heat", "5 Mar", "8 Mar", "presses", "<b>lid")
	r.see(".heat tbody tr:nth-child(2)", "oven")
	r.see(".bottlenecks li:first-child", "saw", "420 in late costs")
	if text := r.text(".bottlenecks"); strings.Contains(text, "oven") {
		r.t.Errorf("the oven makes nobody late, but the list is %q", text)
	}
	r.press("#view .toolbar", "By week")
	r.see(".heat thead", "1 Mar")
}

func roomAddition(r room) {
	r.press("nav", "What helps")
	r.choose("[aria-label='Search time']", "2 seconds")
	r.choose("[aria-label='Kind of addition']", "Another copy")
	r.press(".addition", "Try it")
	r.see(".advice tbody", "Another copy of the mold <b>lid", "60", "2 → 1")
	r.enter("[name=mold]", "100")
	r.see(".advice tbody", "−40")
	r.press(".advice", "Show plan")
	r.see("#panel", "What if", "add it to the plant file")
	r.press("#panel", "Back to the live plan")
}

func roomSaturday(r room) {
	r.press("nav", "Load")
	r.press("#view aside", "What would help?")
	r.see(".advice tbody tr:first-child", "Overtime Sat 6 Mar 06:00 to 14:00", "420")
	r.enter("[name=overtime]", "50")
	r.see(".advice tbody tr:first-child", "400", "+20")
	r.press(".advice tbody tr:first-child", "Show plan")
	r.press("#panel", "Plan overtime")
	r.await(func(s *plant.Schedule) bool { return s.KPIs.Tardiness == 60 })
	if status, text := r.twin.request(http.MethodGet, "/api/v1/plant", nil); status != http.StatusOK || strings.Count(text, `"extra"`) != 2 {
		r.t.Errorf("the two calendars do not both have overtime: %s", text)
	}
	r.press("nav", "Load")
	r.see(".bottlenecks li:first-child", "<b>lid")
}
