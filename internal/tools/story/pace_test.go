package story

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"takt/twin"
	"takt/twin/plant"
)

const day = 24 * plant.Hour

// weekOfAPress returns a press with a shot counter, and ten orders that fill five days. Each takes an hour's mold change
// and eleven hours of shots, and is due four hours after the plan ends it.
func weekOfAPress() string {
	var file strings.Builder
	file.WriteString(`
objective: tardiness
sites: [{id: s, machines: [{id: press, counter: shots}]}]
molds: [{id: lid-1, type: lid, at: s, cavities: 4}, {id: tub-1, type: tub, at: s, cavities: 2}]
products:
  - {id: lid, operations: [{id: mold, mold: lid, options: [{machine: press, setup: 60, cycle: 20s}]}]}
  - {id: tub, operations: [{id: mold, mold: tub, options: [{machine: press, setup: 60, cycle: 30s}]}]}
orders:`)
	for i := range 10 {
		product := []string{"lid, quantity: 7920", "tub, quantity: 2640"}[i%2]
		fmt.Fprintf(&file, "\n  - {id: SO-%d, product: %s, release: %d, due: %d}", i, product, 720*i, 720*(i+1)+240)
	}
	return file.String()
}

func TestASlowPressShowsItsLaterOrdersAsLateByTheSecondDay(t *testing.T) {
	s := written(t, weekOfAPress(), "events: [{after: 0s, machine: press, slow: 0.15}]")
	if s.First.KPIs.Tardiness != 0 {
		t.Fatalf("the first plan has a tardiness of %g", s.First.KPIs.Tardiness)
	}
	var second *plant.Schedule // in force as the second day begins
	w := &witness{t: t, replay: twin.New()}
	s.Policy, s.Logged = ShiftOnly, func(live *twin.Twin, e twin.Entry, result twin.Result) error {
		if e.At <= day {
			second = live.Schedule()
		}
		return w.see(live, e, result)
	}
	outcome, err := s.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	// The delay grows by 99 minutes an order, so the orders from the third on end late.
	for _, o := range slices.DeleteFunc(slices.Clone(second.Orders), func(o plant.Outcome) bool { return o.Order < "SO-3" }) {
		made, _ := outcome.Floor.Made(o.Order, "mold")
		late := s.Plant.Moment(made) - *plant.NewIndex(s.Plant).Order(o.Order).Due
		if o.Late < late/2 || o.Late > late*5/4 {
			t.Errorf("%s ends %s late, and after one day takt expected %s", o.Order, late, o.Late)
		}
	}
}

func TestAWeekOfMoldChangesOnPlanCausesNoRevision(t *testing.T) {
	s := written(t, weekOfAPress(), "count_every: 7m")
	s.Logged = (&witness{t: t, replay: twin.New()}).see
	outcome, err := s.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if last := outcome.Twin.Schedule(); last.Revision != 1 {
		t.Errorf("there are %d revisions, the last because %s", last.Revision, last.Reason)
	}
	counted := slices.DeleteFunc(outcome.Twin.Situation(0).Reports, func(r twin.Report) bool { return r.End == nil })
	if len(counted) != len(s.Plant.Orders) {
		t.Errorf("the counter has ended %d of %d orders", len(counted), len(s.Plant.Orders))
	}
}

func TestARunThatOutlastsItsShiftCausesNoRevisionsAllNight(t *testing.T) {
	s := written(t, `
calendars: [{id: days, shifts: [{days: [mon, tue], from: "06:00", to: "14:00"}]}]
sites: [{id: s, calendar: days, reports_progress: true, machines: [{id: saw}]}]
orders: [{id: A, operations: [{id: cut, options: [{machine: saw, time: 478}]}]}]`, "events: [{after: 0s, machine: saw, slow: 0.02}]")
	s.Policy = ShiftOnly
	outcome, err := s.Run(t.Context())
	if err != nil || outcome.Twin.Revision() > 5 {
		t.Errorf("there are %d revisions: %v", outcome.Twin.Revision(), err)
	}
}
