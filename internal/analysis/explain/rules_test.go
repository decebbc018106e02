package explain_test

import "testing"

func TestTheRulesOfRealPlantsAreNamed(t *testing.T) {
	const twoMachines = `sites: [{id: n, machines: [{id: m}, {id: k}]}]`
	const usesPin = `{id: B, quantity: 10, operations: [{id: a, uses: [{item: pin}], options: [{machine: m, time: 10}]}]}`
	for name, c := range map[string]struct{ plant, want string }{
		"receipt": {
			`{` + twoMachines + `, items: [{id: pin}], receipts: [{id: PO-7, item: pin, quantity: 10, arrives: 30}], orders: [` + usesPin + `]}`,
			"30 waits for PO-7, which brings pin; 10 runs on m",
		},
		"shortage": {
			`{` + twoMachines + `, items: [{id: pin, lead_time: 50}], orders: [` + usesPin + `]}`,
			"50 waits for pin, which is short and has yet to be bought; 10 runs on m",
		},
		"added order": {
			`{` + twoMachines + `, items: [{id: pin}], products: [{id: pin, operations: [{id: a, options: [{machine: k, time: 20}]}]}], orders: [` + usesPin + `]}`,
			"20 waits for pin from B/pin; 10 runs on m",
		},
		"served by another order": {
			`{` + twoMachines + `, items: [{id: pin}], products: [{id: pin, operations: [{id: a, options: [{machine: k, time: 20}]}]}],
				orders: [{id: A, product: pin, to_stock: true}, {id: B, product: pin}]}`,
			"20 waits for pin from A",
		},
		"pool": {
			`{pools: [{id: operators, members: [ann]}], sites: [{id: n, workers: [{id: ann}], machines: [{id: m, needs: [{pool: operators}]}, {id: k, needs: [{pool: operators}]}]}],
				orders: [{id: A, operations: [{id: a, options: [{machine: k, time: 10}]}]}, {id: B, release: 1, operations: [{id: a, options: [{machine: m, time: 10}]}]}]}`,
			"1 not released yet; 9 no operator is free; 10 runs on m",
		},
		"transfer": {
			`{` + twoMachines + `, orders: [{id: B, quantity: 100, operations: [{id: a, options: [{machine: m, time_per_unit: 2}]},
				{id: b, transfer: 10, min_wait: 5, options: [{machine: k, time_per_unit: 1}]}]}]}`,
			"20 runs on m until the next operation can take over; 5 rests after a; 90 starts late enough for every batch from a; 100 runs on k",
		},
		"max_wait": {
			`{sites: [{id: n, machines: [{id: m}, {id: k, downtimes: [[0, 60]]}]}], orders: [{id: B, operations: [{id: a, options: [{machine: m, time: 10}]},
				{id: b, max_wait: 5, options: [{machine: k, time: 10}]}]}]}`,
			"45 waits for b: k has a planned downtime; 10 runs on m; 5 k has a planned downtime; 10 runs on k",
		},
		"service": {
			`{` + twoMachines + `, molds: [{id: d, type: cap, at: n, shots: 6, service: {every: 10, time: 30}}],
				orders: [{id: B, quantity: 12, operations: [{id: a, mold: cap, options: [{machine: m, cycle: 1}]}]}]}`,
			"30 d is being serviced; 12 runs on m",
		},
		"oven": {
			`{sites: [{id: n, machines: [{id: oven, batch: {capacity: 5}}]}], products: [{id: p, operations: [{id: a, options: [{machine: oven, time: 10}]}]}],
				orders: [{id: A, product: p}, {id: B, product: p}]}`,
			"10 runs on oven together with A",
		},
		"start_within": {
			`{start_within: 60, ` + twoMachines + `, orders: [{id: B, due: 100, operations: [{id: a, options: [{machine: m, time: 10}]}]}]}`,
			"40 may not start more than 1h before it is due; 10 runs on m",
		},
	} {
		if got := told(place(t, c.plant).Explain("B", 0).Steps); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, c.want)
		}
	}
}
