//go:build e2e

package e2e

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"takt/twin/plant"
)

// molderRoom has two sites, shifts, a mold, a pool, an oven and materials.
const molderRoom = `
name: Molder
start: 2027-03-22T06:00:00+01:00
timezone: Europe/Berlin
objective: tardiness
priorities: {A: 10, C: 1}
calendars: [{id: days, shifts: [{days: [mon, tue, wed, thu, fri], from: "06:00", to: "22:00"}]}]
pools: [{id: operators, members: [ann, ben]}]
sites:
  - id: north
    calendar: days
    machines:
      - {id: press-1, group: press, needs: [{pool: operators, amount: 0.5, during: run}]}
      - {id: press-2, group: press, needs: [{pool: operators, amount: 0.5, during: run}]}
      - {id: oven, batch: {capacity: 200}}
    workers: [{id: ann}, {id: ben}]
  - id: south
    machines: [{id: bench}]
molds: [{id: m-7, type: cap, at: north, shots: 30, service: {every: 100, time: 1h}}, {id: m-8, type: cap, at: north}]
transport: [{from: north, to: south, time: 30}]
items: [{id: insert, stock: 10, lead_time: 1d}]
receipts: [{id: PO-7, item: insert, quantity: 20, arrives: 2027-03-22 10:00}]
products:
  - id: cap
    operations:
      - {id: form, mold: cap, options: [{group: press, setup: 10, cycle: 3m}]}
      - {id: cure, options: [{machine: oven, time: 60}]}
  - id: box
    operations: [{id: fit, uses: [{item: cap}, {item: insert, per_unit: 4}], options: [{machine: bench, time_per_unit: 2}]}]
orders:
  - {id: SO-1, product: cap, quantity: 40, customer: Acme, due: 2027-03-22 12:00}
  - {id: SO-2, product: cap, quantity: 40, customer: Birk, due: 2027-03-22 14:00}
  - {id: SO-3, product: cap, quantity: 40, release: 120, due: 2027-03-22 16:00}
  - {id: SO-4, product: box, quantity: 10, due: 2028-01-10 12:00}
`

// A planner who decides on every reorder, and takes each choice there and back.
func TestControlRoomOfAPlanner(t *testing.T) {
	r := newRoom(t, "--reorders", "propose")
	r.load(molderRoom)
	r.play([]roomStep{
		{"filter and search", roomFilters}, {"follow the materials", roomMaterials}, {"reach everything", roomReach},
		{"change an order", roomEdit}, {"confirm trials", roomTrials}, {"plan hours", roomHours}, {"change the objective", roomObjective},
		{"decide on proposals", roomProposals}, {"move the rest, and make it", roomRest}, {"upload orders", roomOrderFile},
		{"start afresh", roomAfresh},
	})
}

func anySchedule(*plant.Schedule) bool { return true }

// firstForm returns the last part of the first order's first operation.
func firstForm(s *plant.Schedule) (last plant.Row) {
	for _, row := range s.Operations {
		if row.Order == "SO-1" && row.Operation == "form" {
			last = row
		}
	}
	return last
}

func hasOrder(id string) func(*plant.Schedule) bool {
	return func(s *plant.Schedule) bool {
		return slices.ContainsFunc(s.Orders, func(o plant.Outcome) bool { return o.Order == id })
	}
}

// thereAndBack checks that one choice changes the chart, and that another brings it back as it was.
func (r room) thereAndBack(what string, there, back func()) {
	r.t.Helper()
	before := r.painted()
	if there(); r.painted() == before {
		r.t.Errorf("%s changes nothing", what)
	}
	if back(); r.painted() != before {
		r.t.Errorf("%s leaves its mark", what)
	}
}

func roomFilters(r room) {
	const site, machine, search = "[aria-label=Site]", "[aria-label=Machine]", "#view [type=search]"
	r.see(".legend", "Pool in use")
	r.thereAndBack("a site", func() { r.choose(site, "south") }, func() { r.choose(site, "All sites") })
	for _, lanes := range []string{"Workers", "Molds", "Orders"} {
		r.thereAndBack(lanes, func() { r.press("#view", lanes) }, func() { r.press("#view", "Machines") })
	}
	r.enter(search, "birk"+kb.Enter)
	r.see("#panel", "SO-2 is done")
	r.enter(search, "")
	r.press("#panel", "Close")

	r.press("nav", "Dispatch")
	r.choose(site, "south")
	r.gone(`[data-key="press-1"]`)
	r.choose(site, "All sites")
	r.choose(machine, "oven")
	r.see(".sheets.single", "oven")
	r.choose(machine, "All machines")
	r.see(".sheets", "press-1", "bench")
}

func roomMaterials(r room) {
	r.press("nav", "Materials")
	r.see("#view tbody", "insert", "10", "SO-4")
	r.press("#view", "Receipts")
	r.see("#view tbody", "PO-7", "10:00")
	r.press("#view", "SO-4")
	r.see("#panel", "Mon 10 Jan 2028 12:00", "Takes", "from PO-7", "from stock", "yet to be bought")
	r.press("#panel", "SO-4/cap")
	r.see("#panel", "takt added this order", "Supplies", "10 × cap")
	r.press("nav", "Orders")
	r.press("#view", "Added by takt 1")
	r.see("#view tbody", "SO-4/cap")
	r.press("#view", "Open 4")
	r.press("nav", "Resources")
	r.press("#view", "Pools")
	r.press("#view", "operators")
	r.see("#panel", "0 of 2", "ann")
	r.keys(kb.Escape)
}

func roomReach(r room) {
	for _, width := range []int64{375, 1024, 1280} {
		r.do(chromedp.EmulateViewport(width, 800))
		for _, view := range [][]string{
			{"Plan"}, {"Orders"}, {"Resources", "Sites", "Workers", "Molds", "Pools", "Refused", "Machines"}, {"Trade-offs"}, {"Dispatch"},
			{"Materials", "Stock", "To buy"},
		} {
			if !strings.Contains(r.text("nav"), view[0]) {
				r.press("nav", "More")
			}
			r.press("nav", view[0])
			r.see("nav [aria-current]", view[0])
			r.wantAllInReach(fmt.Sprint(view[0], " at ", width))
			for _, tab := range view[1:] {
				r.press("#view", tab)
				r.wantAllInReach(fmt.Sprint(tab, " at ", width))
			}
		}
		r.menu("Add an order")
		r.wantAllInReach(fmt.Sprint("a form at ", width))
		r.press("dialog", "Close")
	}
	r.press("#header .actions", "Order")
	r.keys(kb.Escape)
	r.gone("dialog")
}

func roomEdit(r room) {
	r.press("nav", "Orders")
	r.press("#view", "SO-2")
	r.press("#panel", "Change")
	for name, want := range map[string]string{"quantity": "40", "customer": "Birk", "due": "2027-03-22T14:00", "priority": ""} {
		if got := r.value(dialogField(name)); got != want {
			r.t.Errorf("the form has %q as %s", got, name)
		}
	}
	r.fill("quantity", "50")
	r.fill("customer", "")
	r.choose(dialogField("priority"), "A")
	r.fillMoment("due", "2027-03-22 15:00")
	r.confirm("Change order", anySchedule)
	r.see("#panel .facts", "50 × cap", "Priority\nA", "15:00")
	if facts := r.text("#panel .facts"); strings.Contains(facts, "Customer") {
		r.t.Errorf("the customer is not cleared: %q", facts)
	}

	r.press("#panel", "Change")
	r.fill("quantity", "40")
	r.choose(dialogField("priority"), "none")
	r.twin.request(http.MethodPatch, "/api/v1/orders/SO-2", strings.NewReader(`{"quantity":45}`))
	r.press("dialog", "Change order")
	r.see(".problem", "45")
	r.press("dialog", "Close")
	r.see("#panel", "45 × cap")
	r.press("#panel", "Change")
	r.fill("quantity", "40")
	r.choose(dialogField("priority"), "none")
	r.confirm("Change order", anySchedule)
	r.see("#panel .facts", "40 × cap\nDue")
	r.press("#panel", "Close")
}

func roomTrials(r room) {
	try := func(id string) {
		r.menu("Add an order")
		r.fill("id", id)
		r.press("dialog", "Try first")
		r.see("#panel", "New orders", id)
	}
	try("twice")
	r.report("erp/order/twice", `{"product":"cap","quantity":2}`)
	r.press("#panel", "Add order")
	r.see("#panel .caution", "Someone else has added")
	r.press("#panel", "Discard")
	r.press("dialog", "Close")
	r.report("erp/order/twice", `{"state":"cancelled"}`)

	try("rush")
	r.report("north/machine/oven", `{"state":"down","repair":"6h"}`)
	r.press("#panel", "Add order")
	r.see("#panel .caution", "Nothing was changed", "would be done", "a new trial")
	promised := strings.TrimPrefix(r.text("#panel .moves p"), "done ")
	r.press("#panel", "Add order")
	r.await(hasOrder("rush"))
	r.press("nav", "Orders")
	r.press("#view", "rush")
	r.see("#panel .facts", "Promised\n"+promised, "Done\n"+promised)
	r.press("#panel", "Cancel order")
	r.confirm("Cancel order", func(s *plant.Schedule) bool { return !hasOrder("rush")(s) })

	r.press("nav", "Resources")
	r.press("#view", "oven")
	r.press("#panel", "Change estimate")
	if got := r.value(dialogField("until")); got != "2027-03-22T12:00" {
		r.t.Errorf("the form has %q as the estimate", got)
	}
	r.fillMoment("until", "2027-03-22 07:00")
	r.confirm("Change estimate", func(s *plant.Schedule) bool { return s.Downtimes[0].To == plant.Hour })
	r.report("north/machine/oven", "up")
}

func roomHours(r room) {
	r.press("#view", "press-1")
	r.press("#panel", "Plan one")
	r.fillMoment("from", "2027-03-23 09:00")
	r.fillMoment("to", "2027-03-23 08:00")
	r.press("dialog", "Plan downtime")
	r.see(".problem", "must end after")
	r.fillMoment("to", "2027-03-23 11:00")
	r.confirm("Plan downtime", anySchedule)
	r.see("#panel .hours", "Tue 23 Mar 09:00 – 11:00")
	r.press("#panel .hours", "Change")
	r.fillMoment("to", "2027-03-23 10:00")
	r.confirm("Change downtime", anySchedule)
	r.see("#panel .hours", "Tue 23 Mar 09:00 – 10:00")
	r.press("#panel", "Remove")
	r.confirm("Remove downtime", anySchedule)
	r.gone("#panel .hours li")

	r.press("#panel", "Plan some")
	r.see("dialog", "It opens press-1, press-2")
	r.fillMoment("from", "2027-03-27 06:00")
	r.fillMoment("to", "2027-03-27 14:00")
	r.confirm("Plan overtime", anySchedule)
	r.see("#panel", "Sat 27 Mar 06:00 – 14:00")
	r.press("#panel", "Remove")
	r.confirm("Remove overtime", anySchedule)
	r.gone("#panel .hours li")

	r.menu("Plan an absence")
	r.choose(dialogField("resource"), "ben")
	r.fillMoment("to", "2027-03-22 12:00")
	r.confirm("Plan absence", anySchedule)
	r.press("#view", "Pools")
	r.see("#view tbody", "0 of 1")
	r.press("#view", "Workers")
	r.press("#view", "ben")
	r.press("#panel", "Remove")
	r.confirm("Remove absence", anySchedule)
	r.gone("#panel .hours li")
	r.press("#panel", "Close")
}

func roomObjective(r room) {
	for _, step := range [][3]string{{"tardiness", "Finish early", "makespan"}, {"makespan", "Keep due dates", "tardiness"}} {
		r.menu("Change the objective")
		if got := r.value(dialogField("objective")); got != step[0] {
			r.t.Errorf("the form has %q, not %s", got, step[0])
		}
		r.choose(dialogField("objective"), step[1])
		r.confirm("Change objective", anySchedule)
		eventually(r.t, func() error {
			if got := evaluate[string](r.browser, `import("./static/state.js").then(({state}) => state.status.objectives.join())`); got != step[2] {
				return fmt.Errorf("the objective is %s", got)
			}
			return nil
		})
	}
}

func roomProposals(r room) {
	r.press("nav", "Plan")
	press := firstForm(r.await(anySchedule)).Machine
	propose := func(repair string, until plant.Time) *plant.Schedule {
		r.report("north/machine/"+press, `{"state":"down","repair":"`+repair+`"}`)
		shifted := r.await(func(s *plant.Schedule) bool {
			return slices.ContainsFunc(s.Downtimes, func(d plant.Downtime) bool { return d.To == until })
		})
		r.see("#banner", "A reorder waits for a decision", "better")
		r.press("#banner", "Review it")
		r.see("#panel", "Proposal", fmt.Sprint("compared with revision ", shifted.Revision), press+" → ", "with a new end", "SO-1 for Acme")
		return shifted
	}
	shifted := propose("10h", 10*plant.Hour)
	r.press("#panel", "Reject")
	r.gone("#banner .info")
	r.await(func(s *plant.Schedule) bool { return s.Revision == shifted.Revision })

	shifted = propose("11h", 11*plant.Hour)
	r.press("#panel", "Accept")
	r.await(func(s *plant.Schedule) bool { return firstForm(s).Machine != press })

	r.click(r.locate("the right shift", `$(%s)`, fmt.Sprintf(`[data-key="revision %d"] button`, shifted.Revision)))
	r.press("#panel", "Restore")
	r.confirm("Restore", func(s *plant.Schedule) bool { return s.Revision == shifted.Revision+2 && s.KPIs == shifted.KPIs })
	r.see("#panel", fmt.Sprint("restored revision ", shifted.Revision))
	r.report("north/machine/"+press, "up")
}

func roomRest(r room) {
	row := firstForm(r.await(func(s *plant.Schedule) bool { return s.KPIs.Tardiness < 600 }))
	r.report("north/operation/SO-1/form", `{"state":"started","at":"2027-03-22T06:00:00+01:00"}`)
	r.report("north/mold/"+row.Mold, `{"state":"down","repair":"3d","at":"2027-03-22T06:40:00+01:00"}`)
	r.press("nav", "Resources")
	r.press("#view", "Machines")
	r.press("#view", row.Machine)
	r.see("#panel", "Paused", row.Mold+" is down, until Thu 25 Mar 06:40")
	r.press("#panel", "Move the rest")
	r.fill("done", "10")
	s := r.confirm("Move the rest", func(s *plant.Schedule) bool { return firstForm(s).Quantity == 30 })

	r.report("north/mold/"+row.Mold, "up")
	r.report("north/operation/SO-1/form", `{"state":"started","machine":"`+firstForm(s).Machine+`"}`)
	r.report("north/operation/SO-1/form", `{"state":"finished","done":25,"at":"2027-03-22T07:40:00+01:00"}`)
	r.see("#figures", "1 short")
	r.press("nav", "Orders")
	r.press("#view", "SO-1")
	r.see("#panel", "Short", "15 of its 40 units are missing")
	r.press("#panel", "Make the rest")
	r.confirm("Make the rest", func(s *plant.Schedule) bool { return firstForm(s).State == plant.Planned })
	r.gone("#panel .caution")
	r.press("#panel", "Close")
}

func roomOrderFile(r room) {
	const headers = "Beleg;Teil;Stk\n"
	meaning := func(title string) string { return `[aria-label="Meaning of ` + title + `"]` }
	r.press("#view", "Upload orders")
	r.pick(r.file("monday.csv", headers+"SO-3;cap;60\nSO-5;cap;5\nSO-6;lamp;1\n"))
	r.see("dialog", "3 columns not read", "Beleg", "monday.csv")
	for _, kind := range []string{"Receipts", "Orders"} {
		r.choose(`[aria-label="Kind of monday"]`, kind)
		r.see("dialog summary", "read as "+kind)
	}
	for _, match := range [][2]string{{"Beleg", "order"}, {"Teil", "product"}, {"Stk", "price"}, {"Stk", "not read"}, {"Stk", "quantity"}} {
		r.choose(meaning(match[0]), match[1])
		r.gone("dialog .waiting")
	}
	r.see("dialog", "Adds 1 order", "SO-5", "Changes 1 order", "40 → 60", "Skips", "lamp", "saves this matching")
	r.choose(dialogField("mode"), "are closed")
	r.see("dialog", "Removes 3 orders", "SO-4")
	r.choose(dialogField("mode"), "stay")
	r.gone("dialog .waiting")
	r.await(func(s *plant.Schedule) bool { return !hasOrder("SO-5")(s) })
	r.press("dialog", "Try first")
	r.see("#panel", "orders from monday.csv", "Adds 1 order")
	r.press("#panel", "Take orders")
	r.await(func(s *plant.Schedule) bool { return hasOrder("SO-5")(s) && hasOrder("SO-4")(s) })

	r.menu("Upload orders")
	r.pick(r.file("tuesday.csv", headers+"SO-7;cap;5\n"))
	r.see("dialog", "Adds 1 order", "SO-7", "all columns are known")
	r.confirm("Take orders", hasOrder("SO-7"))
}

func roomAfresh(r room) {
	r.menu("Upload a plant")
	r.pick(r.file("plant.yaml", strings.Replace(roomPlant, "2027-03-22", "2026-03-02", 1)))
	r.see("dialog", "This plant starts before the twin", "afresh")
	r.choose(dialogField("start"), "Start afresh")
	r.confirm("Replace plant", func(s *plant.Schedule) bool { return s.Start.Year() == 2026 && len(s.Orders) == 2 })
	r.see("#header", "Two presses", "06:00")
}
