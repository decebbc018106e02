package explain_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"takt/internal/analysis/explain"
	"takt/internal/core/planttest"
	"takt/reschedule"
	"takt/twin"
	"takt/twin/plant"
)

// place reads a plant and puts its orders at their earliest fit, around some breakdowns.
func place(t *testing.T, text string, downtimes ...plant.Downtime) *explain.Plan {
	t.Helper()
	p, err := plant.Read(strings.NewReader(text), "plant.yaml")
	if err != nil {
		t.Fatal(err)
	}
	s, err := reschedule.Shift(twin.Situation{Plant: p, Downtimes: downtimes}, reschedule.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return explain.New(p, s)
}

func down(kind plant.Kind, id string, from, to plant.Time) plant.Downtime {
	return plant.Downtime{Resource: plant.Resource{Kind: kind, ID: id}, Span: plant.Span{From: from * plant.Minute, To: to * plant.Minute}}
}

func told(steps []explain.Step) string {
	var lines []string
	for _, step := range steps {
		lines = append(lines, fmt.Sprintf("%g %s", step.Length, step.Text))
	}
	return strings.Join(lines, "; ")
}

func TestEachWaitIsNamed(t *testing.T) {
	for _, c := range []struct {
		name, plant    string
		downtimes      []plant.Downtime
		want, upstream string
	}{{
		name: "release, transport and delivery",
		plant: `{sites: [{id: n, machines: [{id: m}]}, {id: s, machines: [{id: k}]}], customers: [{id: c}],
			transport: [{from: n, to: s, time: 7}, {from: s, to: c, time: 4}],
			orders: [{id: B, release: 5, customer: c, operations: [{id: a, options: [{machine: m, setup: 2, time: 10}]}, {id: b, options: [{machine: k, time: 3}]}]}]}`,
		want: "5 not released yet; 2 setup on m; 10 runs on m; 7 on the way to k; 3 runs on k; 4 shipped to c",
	}, {
		name: "a busy machine that broke down under the order ahead",
		plant: `{sites: [{id: n, machines: [{id: m}]}], products: [{id: p, operations: [{id: a, options: [{machine: m, time: 10}]}]}],
			orders: [{id: A, product: p}, {id: B, product: p, release: 9}]}`,
		downtimes: []plant.Downtime{down(plant.KindMachine, "m", 2, 8)},
		want:      "9 not released yet; 7 m is busy with A; 10 runs on m",
		upstream:  "6 m is down",
	}, {
		name: "after",
		plant: `{sites: [{id: n, machines: [{id: m}]}], products: [{id: p, operations: [{id: a, options: [{machine: m, time: 10}]}]}],
			orders: [{id: A, product: p}, {id: B, product: p, after: [A]}]}`,
		want: "10 waits until A is done; 10 runs on m",
	}, {
		name: "shift and maintenance",
		plant: `{start: "2027-03-22T05:00:00Z", calendars: [{id: days, shifts: [{days: [mon], from: "06:00", to: "14:00"}]}],
			sites: [{id: n, calendar: days, machines: [{id: m, downtimes: [[65, 80]]}]}],
			orders: [{id: B, operations: [{id: a, options: [{machine: m, time: 10}]}]}]}`,
		want: "60 m is off shift; 15 m has a planned downtime; 10 runs on m",
	}, {
		name: "windows",
		plant: `{sites: [{id: n, machines: [{id: m, windows: [[0, 5], [20, 40]]}]}],
			orders: [{id: B, operations: [{id: a, options: [{machine: m, time: 10}]}]}]}`,
		want: "5 what is left of the window of m is not enough; 15 m offers no window; 10 runs on m",
	}, {
		name: "worker",
		plant: `{sites: [{id: n, machines: [{id: m, operator: full}, {id: k, operator: full}], workers: [{id: w, skills: {m: 1, k: 1}}]}],
			orders: [{id: A, operations: [{id: a, options: [{machine: k, time: 10}]}]}, {id: B, release: 1, operations: [{id: a, options: [{machine: m, time: 10}]}]}]}`,
		downtimes: []plant.Downtime{down(plant.KindWorker, "w", 12, 15)},
		want:      "1 not released yet; 9 w is busy with A; 3 w is absent; 10 runs on m",
	}, {
		name: "mold",
		plant: `{sites: [{id: n, machines: [{id: m}]}, {id: s, machines: [{id: k}]}], molds: [{id: d, type: cap, at: n}], mold_transport: [{from: n, to: s, time: 30}],
			orders: [{id: A, operations: [{id: a, mold: cap, options: [{machine: m, time: 10}]}]}, {id: B, release: 1, operations: [{id: a, mold: cap, options: [{machine: k, time: 5}]}]}]}`,
		want: "1 not released yet; 9 d is in use for A; 30 d is on the road to s; 5 runs on k",
	}, {
		name: "blocking",
		plant: `{sites: [{id: n, blocking: true, machines: [{id: m}, {id: k, downtimes: [[0, 20]]}]}],
			products: [{id: p, operations: [{id: a, options: [{machine: m, time: 5}]}, {id: b, options: [{machine: k, time: 5}]}]}],
			orders: [{id: A, product: p}, {id: B, product: p, release: 1}]}`,
		want:     "1 not released yet; 4 m is busy with A; 15 m is blocked by A; 5 runs on m; 5 runs on k",
		upstream: "15 k has a planned downtime",
	}, {
		name: "pin and warehouse",
		plant: `{period: 100, sites: [{id: n, machines: [{id: m}]}], warehouses: [{id: hub}], customers: [{id: c}],
			transport: [{from: n, to: hub, time: 5}, {from: hub, to: c, time: 2}],
			orders: [{id: B, due: 150, customer: c, pins: [{operation: a, machine: m, start: 20}], operations: [{id: a, options: [{machine: m, time: 10}]}]}]}`,
		want: "20 pinned to a later start; 10 runs on m; 5 shipped to hub; 65 stored at hub until its period; 2 shipped to c",
	}, {
		name: "a pin comes ahead of a busy machine",
		plant: `{sites: [{id: n, machines: [{id: m}]}], products: [{id: p, operations: [{id: a, options: [{machine: m, time: 10}]}]}],
			orders: [{id: A, product: p}, {id: B, product: p, pins: [{operation: a, machine: m, start: 12}]}]}`,
		want: "12 pinned to a later start; 10 runs on m",
	}} {
		t.Run(c.name, func(t *testing.T) {
			e := place(t, c.plant, c.downtimes...).Explain("B", 0)
			if got := told(e.Steps); got != c.want {
				t.Errorf("steps:\n got %s\nwant %s", got, c.want)
			}
			if got := told(e.Upstream); got != c.upstream {
				t.Errorf("upstream: got %q, want %q", got, c.upstream)
			}
		})
	}
}

func TestUnscheduledOrderLeadsToTheFirstReason(t *testing.T) {
	plan := place(t, `{sites: [{id: n, machines: [{id: m, windows: [[0, 5]]}, {id: k}]}], orders: [
		{id: A, operations: [{id: a, options: [{machine: m, time: 10}]}]},
		{id: B, after: [A], operations: [{id: a, options: [{machine: k, time: 1}]}]},
		{id: C, after: [B], operations: [{id: a, options: [{machine: k, time: 1}]}]}]}`)
	e := plan.Explain("C", 0)
	if len(e.Steps) != 3 || e.Steps[2].Order != "A" || !strings.HasPrefix(e.Summary, "C waits for A, ") || !strings.Contains(e.Summary, "window") {
		t.Errorf("got %+v", e)
	}
}

func TestNothingIsBlamedBeforeAnOrderIsKnown(t *testing.T) {
	plan := place(t, `{sites: [{id: n, machines: [{id: m, downtimes: [[0, 50]]}]}], orders: [{id: A, operations: [{id: a, options: [{machine: m, time: 10}]}]}]}`)
	if got, want := told(plan.Explain("A", 45*plant.Minute).Steps), "45 not released yet; 5 m has a planned downtime; 10 runs on m"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestLongWaitsAreGivenInDays(t *testing.T) {
	plan := place(t, `{sites: [{id: n, machines: [{id: m, downtimes: [[0, 4380]]}]}], orders: [{id: A, due: 70, operations: [{id: a, options: [{machine: m, time: 10}]}]}]}`)
	if got := plan.Summary("A"); !strings.Contains(got, ", 3d late. Its longest wait is 3d 1h: ") {
		t.Errorf("got %q", got)
	}
}

func TestUtilisationCountsOpenTimeAlone(t *testing.T) {
	plan := place(t, `{sites: [{id: n, machines: [{id: m, operator: setup, downtimes: [[20, 40]]}], workers: [{id: w, skills: {m: 1}}]}],
		orders: [{id: A, operations: [{id: a, options: [{machine: m, setup: 10, time: 30}]}]}]}`)
	within := plant.Span{To: 100 * plant.Minute}
	for r, want := range map[plant.Resource]float64{{Kind: plant.KindMachine, ID: "m"}: 0.5, {Kind: plant.KindWorker, ID: "w"}: 0.1} {
		if got := plan.Utilisation(r, within); got != want {
			t.Errorf("%s: got %g, want %g", r.ID, got, want)
		}
	}
}

// On any plant the steps of an order add up to its end, and its work to that of its rows.
func TestStepsAccountForEveryMoment(t *testing.T) {
	var seen []explain.Cause
	for seed := range uint64(300) {
		p := planttest.Draw(seed, planttest.Planned|planttest.Rules)
		broken := down(plant.KindMachine, p.Sites[0].Machines[0].ID, 10, 55)
		s, err := reschedule.Shift(twin.Situation{Plant: p, Downtimes: []plant.Downtime{broken}}, reschedule.Options{})
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		plan := explain.New(p, s)
		for _, o := range s.Orders {
			var all, work, rows float64
			steps := plan.Explain(o.Order, 0).Steps
			for _, step := range steps {
				all += step.Length
				if step.Cause == explain.Setup || step.Cause == explain.Run {
					work += step.Length
				}
				if !slices.Contains(seen, step.Cause) {
					seen = append(seen, step.Cause)
				}
			}
			for _, row := range plan.Rows(o.Order) {
				rows += s.Units(row.SetupTime + row.RunTime)
			}
			if math.Abs(all-s.Units(o.Done)) > 1e-6 || work > rows+1e-6 || !overlaps(plan.Rows(o.Order)) && !strings.Contains(told(steps), "take over") && work < rows-1e-6 {
				t.Fatalf("seed %d: %s is done at %g after %g of work, but its steps say %g and %g: %s", seed, o.Order, s.Units(o.Done), rows, all, work, told(steps))
			}
		}
	}
	if len(seen) < 21 {
		t.Errorf("the plants showed only these causes: %v", seen)
	}
}

func overlaps(rows []*plant.Row) bool {
	for i := 1; i < len(rows); i++ {
		if rows[i].Start < rows[i-1].End {
			return true
		}
	}
	return false
}

func TestAPauseSaysWhyAndUntilWhen(t *testing.T) {
	plan := place(t, `{sites: [{id: n, machines: [{id: m, downtimes: [[8, 20]]}]}], molds: [{id: d, type: cap, at: n}],
		orders: [{id: B, operations: [{id: a, mold: cap, options: [{machine: m, time: 10}]}]}]}`, down(plant.KindMold, "d", 4, 10))
	row := plan.Rows("B")[0]
	if step, paused := plan.Pause(row, 5*plant.Minute); !paused || step.Text != "d is down" || step.To != 20 {
		t.Errorf("got %+v", step)
	}
	for _, at := range []plant.Time{0, 20 * plant.Minute, plant.Hour} {
		if step, paused := plan.Pause(row, at); paused {
			t.Errorf("at %v: got %+v", at, step)
		}
	}
}

func TestAPlannedTurnNamesTheOrderAhead(t *testing.T) {
	plan := place(t, `{sites: [{id: n, machines: [{id: m}]}], products: [{id: p, operations: [{id: a, options: [{machine: m, time: 10}]}]}],
		orders: [{id: A, product: p, release: 5}, {id: B, product: p}]}`)
	if got, want := told(plan.Explain("B", 0).Steps), "5 keeps its planned turn on m, behind A; 10 m is busy with A; 10 runs on m"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAReasonNamesEachBreachOnce(t *testing.T) {
	breached := &plant.Schedule{Breaches: []plant.Breach{{Order: "A", Operation: "mold", Over: plant.Hour}}}
	if got := explain.NewBreaches(&plant.Schedule{}, breached); got != "; max_wait is exceeded for A/mold by 1h" || explain.NewBreaches(breached, breached) != "" {
		t.Errorf("got %q", got)
	}
}
