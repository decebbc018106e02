package plant_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"takt/twin/plant"
)

func TestFaultsOfTheRules(t *testing.T) {
	top := func(keys string) string { return oneSite + "orders: []\n" + keys }
	machine := func(keys string) string { return "orders: []\nsites: [{id: s, machines: [{id: saw, " + keys + "}]}]" }
	operation := func(keys string) string {
		return top("items: [{id: pin}]\nproducts: [{id: p, operations: [{id: cut, options: [{machine: saw}], " + keys + "}]}]")
	}
	crew := func(pool string) string {
		return "orders: []\nsites: [{id: s, machines: [{id: saw, operator: setup}], workers: [{id: ann}, {id: bob, skills: {saw: 1}}]}]\n" +
			"pools: [{id: crew, " + pool + "}]"
	}
	calendar := func(week, keys string) string {
		return top(`calendars: [{id: c, shifts: [{days: [mon], from: "6:00", to: "7:00", week: ` + week + `}], ` + keys + `}]`)
	}
	mold := func(keys string) string { return top("molds: [{id: m, type: t, at: s, " + keys + "}]") }
	uses := func(id, item string) string {
		return "{id: " + id + ", operations: [{id: 1, uses: [{item: " + item + "}], options: [{machine: saw}]}]}"
	}
	for text, want := range map[string]string{
		top("due_time: 22"):        `due_time: "22" is not a time of day`,
		top("priorities: [A, B]"):  "as in {A: 10",
		top("priorities: {A: -1}"): "priorities.A: -1 is negative",
		oneSite + "priorities: {high: 9}\norders: [{id: a, priority: hihg, " + oneStep + "}]": `if you meant it, write "high"`,
		oneSite + "orders: [{id: a, quantity: 5, open: 2, " + oneStep + "}]":                  "both a quantity and what is open",

		calendar("2", ""): "shifts[0].week: the calendar has no rotation",
		calendar("3", "rotation: {weeks: 2, from: 2027-03-22}"):   "the rotation ends with week 2",
		calendar("1", "rotation: {weeks: 2}"):                     "rotation.from: the rotation has no from",
		calendar("1", "rotation: {weeks: 0, from: 2027-03-22}"):   "the weeks of a rotation must be more than 0",
		calendar("1", "rotation: {weeks: 1e9, from: 2027-03-22}"): "write a whole number",
		calendar("0", "extra: [[9, 5]]"):                          "extra[0]: this ends before it starts",

		crew("members: [an]"):                               `members[0]: no worker "an"; add it to a site or, if you meant it, write "ann"`,
		crew("members: [ann, ann]"):                         `members[1]: "ann" is repeated`,
		crew("members: [bob]"):                              `"bob" is also a named worker of "saw"`,
		crew("members: [ann], size: 2"):                     "both members and a size",
		crew("size: 1, calendar: days"):                     `no calendar "days"`,
		crew("size: 1, sizes: [{from: 2, to: 1, size: 0}]"): "sizes[0]: this ends before it starts",

		machine("needs: [{pool: crew}]"):                   `needs[0].pool: no pool "crew"; add it to pools`,
		machine("needs: [{pool: crew, amount: 0}]"):        "the amount of a need must be more than 0",
		machine("needs: [{pool: crew, during: teardown}]"): "write one of all, setup, run",
		machine("needs: [crew]"):                           "as in {pool: …}",
		machine("batch: {}"):                               "batch.capacity: the batch has no capacity",
		machine("batch: 500"):                              "as in {capacity: …}",
		machine("batch: {capacity: 5}, unlimited: true"):   "cannot be unlimited",
		machine("spread: 15"):                              "for 15% write 0.15",
		machine("spread: 15%"):                             "with a point for a fraction",
		machine("mtbf: -3"):                                `mtbf: the time "-3" is negative`,
		machine("repair_time: 3"):                          `did you mean "mttr"`,
		"orders: []\nsites: [{id: s, blocking: true, machines: [{id: saw, batch: {capacity: 5}}]}]":                           "a blocking line holds one order",
		machine("batch: {capacity: 5}") + "\nproducts: [{id: p, operations: [{id: 1, options: [{machine: saw, cycle: 1}]}]}]": "has no cycle",

		mold("cavities: 2.5"):        "write a whole number",
		mold("fits: [drill]"):        `fits[0]: no machine or group "drill"`,
		mold("service: {every: 10}"): "service.time: the service interval has no time",
		mold("returns: true"):        "needs an owner",
		mold("owner: t"):             `owner: no site "t"`,

		operation("transfer: 5, max_wait: 5"):                                           "max_wait does not go with transfer",
		operation("min_wait: 6, max_wait: 5"):                                           "the max_wait of 5m is less than the min_wait of 6m",
		operation("uses: [{item: pim}]"):                                                `no item "pim"; add it to items or, if you meant it, write "pin"`,
		operation("uses: [{item: pin}, {item: pin}]"):                                   `uses[1].item: "pin" is repeated`,
		operation("uses: [{item: pin, quantity: 4}]"):                                   `did you mean "per_unit"?`,
		operation("also_makes: [{item: pin, per_unit: 0}]"):                             "must be more than 0",
		top("products: [" + uses("a", "b") + "," + uses("b", "a") + "]"):                `in a cycle: "b" uses "a" uses "b"`,
		top("products: [{id: p, lot: {min: 5, multiple: 4, max: 7}, " + oneStep + "}]"): "the smallest lot is 8",

		top("items: [{id: pin}, {id: pin}]"):                                                                    "list an item once for each site",
		top("items: [{id: pin, lead_time: 1}, {id: pin, site: s, lead_time: 2}]"):                               "lead_time is repeated with other figures",
		top("receipts: [{id: r, item: pin, quantity: 5}]"):                                                      "the receipt has no arrives",
		top("receipts: [{id: stock, item: pin, quantity: 5, arrives: 1}]"):                                      "a peg could mean either",
		oneSite + "receipts: [{id: a, item: pin, quantity: 5, arrives: 1}]\norders: [{id: a, " + oneStep + "}]": "a peg could mean either",
	} {
		_, err := plant.Read(strings.NewReader(text), "p.yaml")
		wantFault(t, err, want)
	}
}

func TestWarnings(t *testing.T) {
	const twoSites = "sites: [{id: s, machines: [{id: saw}]}, {id: t, machines: [{id: drill}]}]\n" +
		"orders: [{id: a, " + oneStep + "}, {id: b, after: a, operations: [{id: 1, options: [{machine: drill}]}]}]\n"
	order := func(keys string) string { return oneSite + "orders: [{id: a, " + oneStep + ", " + keys + "}]\n" }
	for text, want := range map[string]string{
		order("due: 2027-03-26") + "objective: tardiness":                    `[p.yaml:3: orders[0].due: the due date "2027-03-26" has no time`,
		order("due: 2027-03-26") + "objective: tardiness\ndue_time: '00:00'": "[]",
		order("due: 2027-03-26 00:00") + "objective: [cost, profit]":         "[]",
		order("due: 60"): "[orders[0].due: orders have due dates, but the objective ignores them",
		"orders: []\nsites: [{id: s, machines: [{id: saw, mtbf: 40, mttr: 2h}]}]": `[sites[0].machines[0].mtbf: "saw" would be down for longer`,
		"orders: []\nsites: [{id: s, machines: [{id: saw, spread: 1}]}]":          `[sites[0].machines[0].spread: the run times of "saw" would vary`,
		order("priority: A"): "[orders[0].priority: a priority has no effect",
		twoSites:             "[]",
		twoSites + "transport: [{from: s, to: t, time: 9}]":              `[orders[1].after: "a" may end in "s" and "b" start in "t"`,
		strings.Replace(order(""), "id: cut", "id: cut, min_wait: 5", 1): `[orders[0].operations[0]: "cut" has no operation before it`,
	} {
		p, warnings, err := plant.Load(strings.NewReader("start: 2027-03-22\n"+text), "p.yaml", time.Time{})
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(append(warnings, p.Warnings()...)); !strings.HasPrefix(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestTermsOfAnOrder(t *testing.T) {
	// The keys that orders depend on come last, and summer time begins on 28 March.
	p := read(t, "p.yaml", oneSite+"orders: []\nproducts: [{id: p, "+oneStep+`}]
start: 2027-03-27 00:00
timezone: Europe/Berlin
time_unit: hour
due_time: "24:00"
priorities: {A: 10}`)
	for keys, want := range map[string]string{
		`"due": "28.03.2027"`:                                              "1 47h 1",
		`"due": "2027-03-28 00:00"`:                                        "1 24h 1",
		`"due": 0, "priority": "A"`:                                        "1 0s 10",
		`"due": 0, "priority": "A", "late_cost": 1`:                        "1 0s 1",
		`"due": 0, "quantity": 40, "short": 15`:                            "25 0s 1",
		`"due": 0, "open": 0`:                                              "0 0s 1",
		`"due": 0, "open": 1, "progress": {"operation": "cut", "done": 2}`: "3 0s 1",
	} {
		text := `{"id": "a", "product": "p", ` + keys + `}`
		o, err := p.ParseOrder([]byte(text))
		if err != nil {
			t.Fatal(err)
		}
		with := *p
		with.Orders = []plant.Order{o}
		whole, _ := with.MarshalJSON()
		alone, _ := p.MarshalOrder(&o)
		stored, _ := p.Timebase.ParseOrder(alone)
		for _, o := range []plant.Order{o, read(t, "p.json", string(whole)).Orders[0], stored} {
			if got := fmt.Sprint(o.Quantity, *o.Due, o.LateCost); got != want || o.Open != strings.Contains(keys, "open") {
				t.Errorf("%s: got %s, want %s", keys, got, want)
			}
		}
	}
	late := read(t, "p.yaml", oneSite+"orders: [{id: a, due: 2027-03-22, priority: A, "+oneStep+"}]\nstart: 2027-03-22\ndue_time: 2 pm\npriorities: {A: 3}")
	if o := late.Orders[0]; *o.Due != 14*plant.Hour || o.LateCost != 3 {
		t.Errorf("got %v and %v", *o.Due, o.LateCost)
	}
}

func TestRotationAndOvertime(t *testing.T) {
	// Week 1 is that of Thursday 1 April, so the plant starts in week 3.
	p := read(t, "p.yaml", oneSite+`orders: []
start: 2027-03-22
calendars:
  - id: team
    rotation: {weeks: 3, from: 2027-04-01}
    holidays: [2027-04-05]
    extra: [[2027-04-05 01:00, 2027-04-05 02:00], [2027-03-22 05:00, 2027-03-22 06:00]]
    shifts:
      - {week: 1, days: [mon], from: "06:00", to: "14:00"}
      - {week: 2, days: [mon], from: "14:00", to: "22:00"}
      - {week: 3, days: [sun], from: "22:00", to: "06:00"}
      - {days: [wed], from: "09:00", to: "10:00"}`)
	var got []string
	for _, s := range plant.SpansWithin(plant.NewIndex(p).Shifts("team"), plant.Span{To: 27 * 24 * plant.Hour}) {
		got = append(got, p.Date(s.From).Format("2 15")+"+"+(s.To-s.From).String())
	}
	if want := "22 05+1h, 24 09+1h, 28 22+16h, 31 09+1h, 5 01+1h, 7 09+1h, 14 09+1h"; strings.Join(got, ", ") != want {
		t.Errorf(" got %s\nwant %s", strings.Join(got, ", "), want)
	}
}

func TestWhatAnEarlierStepHasDoneIsAmongTheOpenUnits(t *testing.T) {
	const products = "\nproducts: [{id: rod, operations: [{id: cut, options: &o [{machine: saw, time: 1}]}, {id: bore, options: *o}]}]"
	for progress, want := range map[string]float64{"cut, done: 30": 40, "cut, done: 70": 40, "bore, done: 30": 70} {
		p := read(t, "p.yaml", oneSite+"orders: [{id: a, product: rod, open: 40, progress: {operation: "+progress+"}}]"+products)
		text, _ := p.MarshalJSON()
		if got := p.Orders[0].Quantity; got != want || !strings.Contains(string(text), `"open":40`) {
			t.Errorf("%s: the quantity is %v, want %v; it is written as %s", progress, got, want, text)
		}
		if warnings := p.Warnings(); (len(warnings) > 0) != (progress == "cut, done: 70") {
			t.Errorf("%s: the warnings are %v", progress, warnings)
		}
	}
}
