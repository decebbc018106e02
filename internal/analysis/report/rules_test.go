package report

import (
	"bytes"
	"reflect"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"takt/internal/core/worktime"
	"takt/twin/plant"
)

const molder = `
start: 2027-03-22T06:00:00Z
pools: [{id: "<crew>", size: 2}]
sites: [{id: s, machines: [{id: press, needs: [{pool: "<crew>", amount: 0.5, during: run}]},
  {id: oven, batch: {capacity: 500}, needs: [{pool: "<crew>"}]}]}]
molds: [{id: m, type: lid, at: s, cavities: 4, shots: 90, service: {every: 100, time: 30}}]
items: [{id: "=resin", lead_time: 0}]
products:
  - {id: lid, operations: [{id: mold, mold: lid, uses: [{item: "=resin"}], options: [{machine: press, setup: 10, cycle: 1}]}]}
  - {id: box, operations: [{id: bake, uses: [{item: lid}], options: [{machine: oven, time: 60}]}]}
orders: [{id: A, product: box, quantity: 120}, {id: B, product: box, quantity: 80}]
`

const molderPlan = `{"operations": [
  {"order": "A/lid", "operation": "mold", "machine": "press", "mold": "m", "start": 0, "setup_end": 10, "end": 90, "pauses": [[20, 50]], "cavities": 4},
  {"order": "A", "operation": "bake", "machine": "oven", "start": 90, "end": 150},
  {"order": "B", "operation": "bake", "machine": "oven", "start": 90, "end": 150}],
 "orders": [{"order": "A", "done": 150}, {"order": "B", "done": 150}, {"order": "A/lid", "done": 90}],
 "added": [{"order": "A/lid", "product": "lid", "quantity": 200}],
 "services": [{"mold": "m", "from": 20, "to": 50}],
 "breaches": [{"order": "B", "operation": "bake", "over": 15}],
 "shortages": [{"item": "=resin", "quantity": 200, "needed": 10, "orders": ["A/lid"]}],
 "pegs": [{"order": "A", "operation": "bake", "item": "lid", "quantity": 120, "from": "A/lid"},
  {"order": "B", "operation": "bake", "item": "lid", "quantity": 80, "from": "A/lid"}]}`

func molded(t *testing.T) (*plant.Plant, *plant.Schedule) {
	t.Helper()
	p, err := plant.Read(strings.NewReader(molder), "plant.yaml")
	if err != nil {
		t.Fatal(err)
	}
	s, err := plant.ReadSchedule(strings.NewReader(molderPlan), "plan.json", p)
	if err != nil {
		t.Fatal(err)
	}
	return p, s
}

func TestWorkbookListsMaterialsServicesAndBatches(t *testing.T) {
	p, s := molded(t)
	book, err := excelize.OpenReader(bytes.NewReader(written(t, "plan.xlsx", p, s)))
	if err != nil {
		t.Fatal(err)
	}
	defer book.Close()
	for sheet, want := range map[string]string{
		"s":              "A/lid|mold||200|s|press||m|0|10|90|Mon 2027-03-22 06:00|Mon 2027-03-22 07:30|planned|30|4",
		"Waits too long": "B|bake|15",
		"Shortages":      "=resin|200|10|A/lid|Mon 2027-03-22 06:10",
		"Added orders":   "A/lid|lid|200|90|A, B|Mon 2027-03-22 07:30",
		"Mold services":  "m|20|50|A/lid|Mon 2027-03-22 06:20|Mon 2027-03-22 06:50",
		"Batches":        "oven|90|150||200|500|A, B|Mon 2027-03-22 07:30|Mon 2027-03-22 08:30",
		"Pegs":           "A|bake|lid|120|A/lid",
	} {
		if rows, err := book.GetRows(sheet); err != nil || len(rows) < 2 || strings.Join(rows[1], "|") != want {
			t.Errorf("%s: got %q, %v; want %s", sheet, rows, err, want)
		}
	}
}

func TestSummaryAndPageNameWhatNeedsAction(t *testing.T) {
	p, s := molded(t)
	if elements(t, written(t, "plan.svg", p, s))["crew"] > 0 {
		t.Error("the name of a pool is markup")
	}
	for text, wants := range map[string][]string{
		Summary(p, s): {"2 orders, 3 operations", "1 service", "added       1 order", "200 =resin by Mon 22 Mar 06:10", "exceeded at B/bake by 15m"},
		string(written(t, "plan.html", p, s)): {
			"; waits 30m", "m is serviced, ", "exceeds its max_wait by 15m", `<mark class="added">`, "<td>A, B</td>", "&lt;crew&gt;: up to 2",
		},
	} {
		for _, want := range wants {
			if !strings.Contains(text, want) {
				t.Errorf("no %q in\n%s", want, text)
			}
		}
	}
}

func TestAPoolIsFreeInAPauseAndHeldOnceByABatch(t *testing.T) {
	p, s := molded(t)
	x := plant.NewIndex(p.With(s))
	minutes := func(from, to plant.Time, amount float64) level {
		return level{plant.Span{From: from * plant.Minute, To: to * plant.Minute}, amount}
	}
	want := []level{minutes(10, 20, 0.5), minutes(50, 90, 0.5), minutes(90, 150, 1)}
	if got := poolLoads(x, worktime.NewTable(x, nil), s)["<crew>"]; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v", got)
	}
}
