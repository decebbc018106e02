package whatif

import (
	"bytes"
	"context"
	"slices"
	"strings"
	"testing"
	"time"

	"takt/internal/analysis/explain"
	"takt/internal/core/planttest"
	"takt/reschedule"
	"takt/simulators/generate"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
)

// The plan begins on a Friday. Each pair of orders waits for one thing, and the saw works into Monday.
const tight = `
start: 2027-03-05 06:00
timezone: Europe/Berlin
time_unit: hour
objective: tardiness
calendars:
  - {id: days, shifts: [{days: [mon, tue, wed, thu, fri], from: "06:00", to: "14:00"}]}
  - {id: late, shifts: [{days: [mon, tue, wed, thu, fri], from: "14:00", to: "22:00"}]}
pools: [{id: crane, size: 1}, {id: packers, members: [ben]}]
molds: [{id: lid-1, type: lid, at: shop, fits: [presses]}, {id: spare-1, type: spare, at: shop}]
sites:
  - id: shop
    machines:
      - {id: saw, calendar: days}
      - {id: drill}
      - {id: rack, unlimited: true}
      - {id: press-1, group: presses}
      - {id: press-2, group: presses}
      - {id: lathe-1, group: lathes, operator: full}
      - {id: lathe-2, group: lathes, operator: full}
    workers: [{id: ann, skills: {lathes: 1}}, {id: ben}]
products:
  - {id: hole, operations: [{id: drill, options: [{machine: drill, time: 1}]}]}
  - {id: lid, operations: [{id: mold, mold: lid, options: [{group: presses, time: 2}]}]}
  - {id: lift, operations: [{id: lift, needs: [{pool: crane}], options: [{machine: rack, time: 3}]}]}
  - {id: pack, operations: [{id: pack, needs: [{pool: packers}], options: [{machine: rack, time: 4}]}]}
  - {id: axle, operations: [{id: turn, options: [{group: lathes, time: 5}]}]}
orders:
  - {id: plank, due: 32, operations: [{id: cut, options: [{machine: saw, time: 10}]}]}
  - {id: h1, product: hole, due: 1}
  - {id: h2, product: hole, due: 1}
  - {id: l1, product: lid, due: 2}
  - {id: l2, product: lid, due: 2}
  - {id: c1, product: lift, due: 3}
  - {id: c2, product: lift, due: 3}
  - {id: p1, product: pack, due: 4}
  - {id: p2, product: pack, due: 4}
  - {id: a1, product: axle, due: 5}
  - {id: a2, product: axle, due: 5}
`

func advise(t *testing.T, q Inquiry, iterations int) *Advice {
	t.Helper()
	q.Options.Search = solvers.Options{Iterations: iterations, Seed: 1, Threads: 1}
	a, err := Advise(t.Context(), q)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func TestSuggestionsGainWhatTheyShould(t *testing.T) {
	a := advise(t, Inquiry{At: twin.Situation{Plant: planttest.Read(tight)}, Suggest: true}, 20)
	want := []struct {
		name string
		gain float64
	}{
		{"overtime Sat 6 Mar 06:00 to 14:00 for days", 42},
		{"another machine like saw", 0},
		{"another worker like ann", 5},
		{"one more in packers, with the hours of ben", 4},
		{"one more in crane", 3},
		{"another copy of the mold lid-1", 2},
		{"another machine like drill", 1},
	}
	if a.Unit != InLateHours || a.Base.Value != 57 || len(a.Remedies) != len(want) {
		t.Fatalf("got\n%s", a)
	}
	for _, w := range want {
		if !slices.ContainsFunc(a.Remedies, func(r Remedy) bool { return r.Name == w.name && r.Gain == w.gain && r.Net == nil }) {
			t.Errorf("%s does not gain %v:\n%s", w.name, w.gain, a)
		}
	}
}

func TestCostsDecideTheRanking(t *testing.T) {
	a := advise(t, Inquiry{
		At:        twin.Situation{Plant: planttest.Read(tight)},
		Additions: []Addition{ParseOvertime("days=saturday"), {Kind: Member, Of: "packers"}, {Kind: Member, Of: "crane"}, {Kind: Mold, Of: "spare"}},
		Costs:     Costs{"overtime": 60, "member": 35, "member:crane": 5, "mold:spare": 1},
		Worth:     10,
	}, 20)
	var nets []float64
	for _, r := range a.Remedies {
		nets = append(nets, *r.Net)
	}
	if !slices.Equal(nets, []float64{30 - 5, 40 - 35, 0 - 1, 420 - 8*60}) {
		t.Errorf("got\n%s", a)
	}
}

// The first plan is unsearched, so any search gains much. None of that may be put down to the additions.
func TestLuckIsNoGain(t *testing.T) {
	for seed := range uint64(3) {
		p, err := generate.Plant("mixed", generate.Options{Seed: seed, Orders: 25, Sites: 1})
		if err != nil {
			t.Fatal(err)
		}
		p.Objectives = []plant.Objective{plant.Tardiness}
		for i := range p.Orders {
			*p.Orders[i].Due /= 3
		}
		p.Molds = append(p.Molds, plant.Mold{ID: "unused", Type: "unused", At: p.Sites[0].ID})
		// Every order ends with a moment on one of two benches. A third can take work, and is of no use.
		p.Sites[0].Machines = append(p.Sites[0].Machines, plant.Machine{ID: "bench-1", Group: "benches"}, plant.Machine{ID: "bench-2", Group: "benches"})
		for i := range p.Products {
			p.Products[i].Operations = append(p.Products[i].Operations, plant.Operation{ID: "label", Options: []plant.Option{{Group: "benches", Time: 1}}})
		}
		first, err := solvers.Solve(t.Context(), p, solvers.Options{})
		if err != nil {
			t.Fatal(err)
		}
		useless := []Addition{{Kind: Mold, Of: "unused"}, {Kind: Machine, Of: "benches"}, ParseOvertime(p.Date(300*24*plant.Hour).Format(time.DateOnly) + " 00:00..23:00")}
		a := advise(t, Inquiry{At: twin.Situation{Plant: p, Schedule: first}, Additions: useless}, 20)
		if a.Replanned == 0 || a.Remedies[0].Gain != 0 {
			t.Errorf("seed %d:\n%s", seed, a)
		}
	}
}

func TestAnAdditionNeverLosesAndItsPlanIsValid(t *testing.T) {
	gains := 0
	for seed := range uint64(60) {
		p := planttest.Draw(seed, planttest.All)
		if seed%4 > 0 { // capacity seldom lowers a cost or a grade
			p.Objectives = []plant.Objective{plant.Makespan}
		}
		before, _ := p.MarshalJSON()
		s, err := solvers.Solve(t.Context(), p, solvers.Options{})
		if err != nil {
			t.Fatal(err)
		}
		at := reschedule.After(p, s)
		at.Now = s.FromUnits(s.KPIs.Makespan) * plant.Time(seed%3) / 4
		a := advise(t, Inquiry{At: at, Suggest: true, Options: reschedule.Options{Freeze: plant.Time(seed%2) * 10 * plant.Minute}}, 2)
		for _, r := range a.Remedies {
			if r.Gain < 0 || r.Unscheduled > a.Base.Unscheduled || r.Schedule == nil && r.Standing != a.Base {
				t.Errorf("seed %d: %s loses:\n%s", seed, r.Name, a)
			}
			if r.Schedule == nil {
				continue
			}
			gains++
			if err := plant.NewIndex(r.Plant).Check(r.Schedule); err != nil {
				t.Errorf("seed %d: %s: %v", seed, r.Name, err)
			}
		}
		if after, _ := p.MarshalJSON(); !bytes.Equal(before, after) {
			t.Errorf("seed %d: the plant has changed", seed)
		}
	}
	if gains < 10 {
		t.Errorf("only %d additions gained", gains)
	}
}

func TestACopyCanDoAllThatItsOriginalCan(t *testing.T) {
	p := planttest.Read(`
sites:
  - {id: a, machines: [{id: m, operator: full}, {id: next}], workers: [{id: w, skills: {m: 2}}]}
molds: [{id: lid-1, type: lid, at: a, fits: [m]}]
changeovers: [{machine: m, from: red, to: blue, time: 7}]
transport: [{from: m, to: next, time: 3}]
orders: [{id: o, operations: [{id: form, mold: lid, options: [{machine: m, time: 10}]}]}]`)
	e, err := Extend(explain.New(p, &plant.Schedule{}), p, 0, Addition{Kind: Machine, Of: "m"})
	if err != nil {
		t.Fatal(err)
	}
	x := plant.NewIndex(e.Plant)
	m, _ := x.Machine("m (new)")
	w, _ := x.Worker("w")
	if x.Operation("o", "form").Option(m) == nil || w.Efficiency(m) != 2 || !explain.Fits(x.Mold("lid-1"), m) ||
		x.Route(m.ID, "next") == nil || e.Plant.Changeovers[1].Machine != m.ID {
		t.Errorf("got %+v", e.Plant)
	}
}

func TestOvertimeAsPeopleWriteIt(t *testing.T) {
	p := planttest.Read(tight)
	plan := explain.New(p, &plant.Schedule{})
	const saturday = "overtime Sat 6 Mar 06:00 to 14:00"
	for text, want := range map[string]string{
		"saturday":                          saturday,
		" Sat ":                             saturday,
		"2027-03-06":                        saturday,
		"06.03.2027":                        saturday,
		"2027-03-06 06:00..14:00":           saturday,
		"2027-03-06T06:00 .. 8h":            saturday,
		"days, late = sat 06:00..14:00":     saturday,
		"sat 6:00..2027-03-06 14:00":        saturday,
		"late=saturday":                     "overtime Sat 6 Mar 14:00 to 22:00 for late",
		"sunday 22:00..06:00":               "overtime Sun 7 Mar 22:00 to Mon 8 Mar 06:00",
		"friday 14:00..16:00":               "overtime Fri 5 Mar 14:00 to 16:00 for days",
		"friday 02:00..04:00":               "overtime Fri 12 Mar 02:00 to 04:00",
		"2027-03-27 22:00..06:00":           "overtime Sat 27 Mar 22:00 to Sun 28 Mar 06:00",
		"2027-03-06 00:00..24:00":           "overtime Sat 6 Mar 00:00 to Sun 7 Mar 00:00",
		"days=monday":                       "Mon 8 Mar 06:00 to 14:00 is working time already",
		"dais=saturday":                     `no calendar "dais"; did you mean "days"?`,
		"2027-02-27":                        "Sat 27 Feb 14:00 lies before the plan",
		"saturday..14":                      `the end "14" could be a time or a length`,
		"2027-03-06 14:00..2027-03-06 6:00": "the overtime must end after it begins",
		"8h":                                `"8h" does not say when`,
		"saturday 8h":                       `"2027-03-06 8h"`,
		"saturday 06:00-14:00":              "write 06:00..14:00",
		"2027-03-06 06:00-14:00":            "write 06:00..14:00",
		"":                                  `"" does not say when`,
		"weekend":                           `"weekend" is not a moment`,
	} {
		if e, err := Extend(plan, p, 0, ParseOvertime(text)); err != nil && !strings.Contains(err.Error(), want) || err == nil && e.Name != want {
			t.Errorf("%q gives %+v, %v; want %s", text, e, err, want)
		}
	}
}

func TestSuggestionsThatFindNoTimeAreCounted(t *testing.T) {
	q := Inquiry{At: twin.Situation{Plant: planttest.Read(tight)}, Suggest: true}
	q.Options.Search.Time = time.Nanosecond
	a, err := Advise(t.Context(), q)
	if err != nil || len(a.Remedies) != 1 || !strings.Contains(a.String(), "no time for 6 further suggestions") {
		t.Errorf("got %v\n%s", err, a)
	}
}

func TestAdviceEndsWithItsContext(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	stop()
	q := Inquiry{At: twin.Situation{Plant: planttest.Read(tight)}, Suggest: true}
	q.Options.Search.Time = time.Hour
	if _, err := Advise(ctx, q); err == nil {
		t.Error("searches that were cut short gave an answer")
	}
}
