package simulators

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"takt/twin/reading"
)

// row writes a row of a plan that starts at a minute. More holds further keys.
func row(order, operation, machine string, start, setup, run float64, more string) string {
	return fmt.Sprintf(`{"order": %q, "operation": %q, "machine": %q, "start": %g, "setup_end": %g, "end": %g, "setup_time": %g, "run_time": %g%s}`,
		order, operation, machine, start, start+setup, start+setup+run, setup, run, more)
}

// lines returns a day's readings, each as "minute topic payload", without its date, its machine and the count at an end.
func lines(t *testing.T, f *Floor) (all []string) {
	t.Helper()
	for _, m := range f.Advance(start.Add(24 * time.Hour)) {
		var fields map[string]any
		if err := json.Unmarshal(m.Payload, &fields); err != nil {
			t.Fatal(err)
		}
		at, _ := time.Parse(time.RFC3339, fields["at"].(string))
		delete(fields, "at")
		delete(fields, "machine")
		if fields["state"] == "finished" {
			delete(fields, "done")
		}
		topic := strings.TrimPrefix(strings.TrimPrefix(m.Topic, reading.InPrefix), "s/")
		all = append(all, fmt.Sprintf("%.4g %s %s", at.Sub(start).Minutes(), topic, strings.TrimPrefix(fmt.Sprint(fields), "map")))
	}
	return all
}

const (
	twoPresses = `
pools: [{id: crew, members: [ann, ben]}]
sites: [{id: s, reports_progress: true, workers: [{id: ann}, {id: ben}],
  machines: [{id: a, needs: [{pool: crew, during: run}]}, {id: b, needs: [{pool: crew, during: run}]}]}]
orders:
  - {id: A, operations: [{id: 1, options: [{machine: a, time: 60}]}]}
  - {id: B, operations: [{id: 1, options: [{machine: b, setup: 10, time: 60}]}]}`

	pallets = `
sites: [{id: s, reports_progress: true, machines: [{id: a}, {id: b, setup_ahead: true}]}]
orders: [{id: A, quantity: 100, operations: [{id: 1, options: [{machine: a, time: 100}]},
  {id: 2, transfer: 25, min_wait: 5, options: [{machine: b, setup: 10, time: 100}]}]}]`

	oven = `
sites: [{id: s, reports_progress: true, machines: [{id: a}, {id: oven, batch: {capacity: 10}}]}]
orders:
  - {id: A, quantity: 6, operations: [{id: 1, options: [{machine: oven, time: 60}]}]}
  - {id: B, quantity: 4, operations: [{id: 1, options: [{machine: a, time: 10}]}, {id: 2, options: [{machine: oven, time: 40}]}]}
  - {id: C, quantity: 1, operations: [{id: 1, options: [{machine: oven, time: 60}]}]}`

	press = `
sites: [{id: s, reports_progress: true, machines: [{id: a}]}]
molds: [{id: m, type: t, at: s, cavities: 4, shots: 70, service: {every: 100, time: 30}}]
orders: [{id: A, quantity: 200, operations: [{id: 1, mold: t, options: [{machine: a, setup: 10, cycle: 1}]}]}]`

	assembly = `
sites: [{id: s, reports_progress: true, machines: [{id: a}, {id: b}]}]
items: [{id: lid, stock: 10}, {id: screw}]
receipts: [{id: PO, item: screw, quantity: 50, arrives: 5}]
products:
  - {id: lid, operations: [{id: 1, options: [{machine: a, time_per_unit: 2}]}]}
  - {id: box, operations: [{id: 1, uses: [{item: lid, transfer: 20}, {item: screw}], options: [{machine: b, time_per_unit: 1}]}]}
orders: [{id: A, product: box, quantity: 50}]`

	assemblyPegs = `"added": [{"order": "A/lid", "product": "lid", "quantity": 40}], "pegs": [
  {"order": "A", "operation": "1", "item": "lid", "quantity": 10, "from": "stock"},
  {"order": "A", "operation": "1", "item": "lid", "quantity": 40, "from": "A/lid"},
  {"order": "A", "operation": "1", "item": "screw", "quantity": 50, "from": "PO"}],`
)

// The plans know nothing of the events, and most start their work too soon, so that the floor's own physics decide.
func TestRules(t *testing.T) {
	both := []string{row("A", "1", "a", 0, 0, 60, ""), row("B", "1", "b", 0, 10, 60, "")}
	overlapped := []string{row("A", "2", "b", 0, 10, 100, ""), row("A", "1", "a", 1, 0, 100, "")}
	baked := []string{row("B", "1", "a", 0, 0, 10, ""), row("A", "1", "oven", 5, 0, 60, ""), row("B", "2", "oven", 5, 0, 60, ""), row("C", "1", "oven", 5, 0, 60, "")}
	molded := func(start float64) []string {
		return []string{row("A", "1", "a", start, 10, 50, `, "mold": "m", "cavities": 4`)}
	}
	assembled := []string{row("A/lid", "1", "a", 0, 0, 80, ""), row("A", "1", "b", 0, 0, 50, "")}
	counted := strings.Replace(press, "{id: a}", "{id: a, counter: shots}", 1)
	for _, c := range []struct {
		name, plant, lists string
		rows               []string
		event              string
		want               []string
	}{
		{"two members run two presses", twoPresses, "", both, "", []string{"70 operation/B/1 [state:finished]"}},
		{"a run waits while a member is absent", twoPresses, "", both, "{after: 20m, worker: ann, down: 15m}",
			[]string{"60 operation/A/1 [state:finished]", "85 operation/B/1 [state:finished]"}},
		{"a pool shrinks", twoPresses, "", both, "{after: 5m, pool: crew, size: 1}", []string{"5 pool/crew [size:1]", "120 operation/B/1 [state:finished]"}},
		{"a planned pause is kept", twoPresses, "", []string{row("A", "1", "a", 0, 0, 60, `, "pauses": [[10, 17]]`)}, "",
			[]string{"67 operation/A/1 [state:finished]"}},
		{"a setup is done ahead, and the run waits for its first pallet", pallets, "", overlapped, "",
			[]string{"0 operation/A/2 [state:started]", "131 operation/A/2 [state:finished]"}},
		{"a run starves when its supplier breaks", pallets, "", overlapped, "{after: 60m, machine: a, down: 20m}",
			[]string{"81 operation/A/2 [done:50]", "151 operation/A/2 [state:finished]"}},
		{"an oven waits for its whole load, and takes what fits", oven, "", baked, "",
			[]string{"10 operation/A/1 [state:started]", "70 operation/B/2 [state:finished]", "70 operation/C/1 [state:started]"}},
		{"a run pauses for a service", press, "", molded(0), "", []string{"90 operation/A/1 [state:finished]"}},
		{"an idle mold is serviced as planned", press, `"services": [{"mold": "m", "from": 0, "to": 30}],`, molded(30), "",
			[]string{"90 operation/A/1 [state:finished]"}},
		{"blocked cavities take more shots", press, "", molded(0), "{after: 20m, mold: m, cavities: 2}",
			[]string{"20 fleet/mold/m [cavities:2]", "130 operation/A/1 [state:finished]"}},
		{"a machine runs slow", press, "", molded(0), "{after: 0s, machine: a, slow: 0.2}", []string{"100 operation/A/1 [state:finished]"}},
		{"an added order's parts come by the pallet, after those in stock", assembly, assemblyPegs, assembled, "",
			[]string{"5 erp/receipt/PO [state:arrived]", "5 operation/A/1 [state:started]", "100 operation/A/1 [state:finished]"}},
		{"a receipt is late", assembly, assemblyPegs, assembled, "{after: 1m, receipt: PO, delay: 2h}",
			[]string{"1 erp/receipt/PO [arrives:2027-03-22T08:05:00Z]", "125 operation/A/1 [state:started]"}},
		{"stock is counted", assembly, assemblyPegs, assembled, "{after: 1m, item: lid, send: {stock: 8}}", []string{"1 erp/item/lid [stock:8]"}},
		{"a machine counts its shots", counted, "", molded(0), "{after: 22m, machine: a, down: 10m}", []string{
			"0 machine/a [shots:0]", "10 machine/a [state:running]", "15 machine/a [shots:5]", "22 machine/a [shots:12]",
			"22 machine/a [reason:fault state:stopped]", "32 machine/a [state:running]", "100 machine/a [shots:50]", "100 machine/a [state:stopped]",
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			plan := "{" + c.lists + `"operations": [` + strings.Join(c.rows, ",") + "]}"
			got := lines(t, floorWith(t, "start: 2027-03-22T06:00:00Z"+c.plant, plan, "events: ["+c.event+"]"))
			for _, want := range c.want {
				if !slices.Contains(got, want) {
					t.Errorf("no %q in\n%s", want, strings.Join(got, "\n"))
				}
			}
			if c.plant == counted && slices.ContainsFunc(got, func(line string) bool { return strings.Contains(line, "operation/") }) {
				t.Errorf("a machine with a counter names an order:\n%s", strings.Join(got, "\n"))
			}
		})
	}
}
