package story

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"takt/reschedule"
	"takt/simulators"
	"takt/twin"
	"takt/twin/plant"
)

// No edit of the plant, at any moment of a story, may leave takt without a valid schedule.
func TestAnyNewPlantCanBePlanned(t *testing.T) {
	each(t, *stories/4, func(t *testing.T, seed uint64) error {
		s, err := draw(t, seed)
		if err != nil {
			return err
		}
		random := rand.New(rand.NewPCG(seed, 2))
		s.Policy = ShiftOnly
		s.Logged = func(live *twin.Twin, e twin.Entry, _ twin.Result) error {
			if live.Schedule() == nil || random.IntN(8) > 0 {
				return nil
			}
			p, what := edit(random, live.Plant())
			if p.Validate() == nil {
				if err := replan(live.Clone(), twin.Entry{At: e.At, Plant: p}); err != nil {
					return fmt.Errorf("%s: %w", what, err)
				}
			}
			return nil
		}
		_, err = s.Run(t.Context())
		return err
	})
}

// replan applies an entry, and shifts at once and an hour later.
func replan(t *twin.Twin, e twin.Entry) error {
	t.Apply(t.Position()+1, e)
	for _, now := range []plant.Time{e.At, e.At + plant.Hour} {
		at := t.Situation(now)
		s, err := reschedule.Shift(at, reschedule.Options{})
		if err = errors.Join(err, at.Plant.Validate()); err != nil {
			return err
		}
		t.Apply(t.Position()+1, twin.Entry{At: now, Revision: twin.NewRevision(t.Schedule(), s)})
	}
	return nil
}

// edit returns a changed copy of a plant, which may be invalid, and says what it did.
func edit(random *rand.Rand, old *plant.Plant) (*plant.Plant, string) {
	p := new(plant.Plant)
	data, err := old.MarshalJSON()
	if err = errors.Join(err, p.UnmarshalJSON(data)); err != nil {
		panic(err)
	}
	if len(p.Orders) == 0 {
		return p, "nothing"
	}
	site, o := &p.Sites[random.IntN(len(p.Sites))], &p.Orders[random.IntN(len(p.Orders))]
	m := &site.Machines[random.IntN(len(site.Machines))]
	if o.Product != "" {
		o.Operations, o.Product = slices.Clone(plant.NewIndex(p).Operations(o)), ""
	}
	k := random.IntN(len(o.Operations))
	edits := []struct {
		what string
		do   func()
	}{
		{"remove " + m.ID, func() { site.Machines = slices.DeleteFunc(site.Machines, gone(m.ID)) }},
		{"rename " + m.ID, func() { m.ID += "-new" }},
		{"close " + m.ID, func() { m.Windows = []plant.Span{} }},
		{"remove a worker of " + site.ID, func() { site.Workers = site.Workers[:max(len(site.Workers)-1, 0)] }},
		{"remove the last mold", func() { p.Molds = p.Molds[:max(len(p.Molds)-1, 0)] }},
		{"remove the routes", func() { p.Transport, p.MoldTransport = nil, nil }},
		{"turn reports of " + site.ID, func() { site.ReportsProgress = !site.ReportsProgress }},
		{"turn blocking of " + site.ID, func() { site.Blocking = !site.Blocking }},
		{"rename " + o.ID, func() { o.ID += "-new" }},
		{"double " + o.ID, func() { o.Quantity *= 2 }},
		{"shrink " + o.ID, func() { o.Quantity = 1 }},
		{"release later " + o.ID, func() { o.Release += 3 * plant.Hour }},
		{fmt.Sprint("remove operation ", k, " of ", o.ID), func() { o.Operations = slices.Delete(o.Operations, k, k+1) }},
		{fmt.Sprint("rename operation ", k, " of ", o.ID), func() { o.Operations[k].ID += "-new" }},
		{"reverse " + o.ID, func() { slices.Reverse(o.Operations) }},
		{"pin " + o.ID + " to " + m.ID, func() { o.Pins = []plant.Pin{{Operation: o.Operations[k].ID, Machine: m.ID}} }},
	}
	chosen := edits[random.IntN(len(edits))]
	chosen.do()
	return p, chosen.what
}

func gone(id string) func(plant.Machine) bool {
	return func(m plant.Machine) bool { return m.ID == id }
}

func TestATwinOfMonthsIsNoLargerThanOneOfWeeks(t *testing.T) {
	const days = 60
	s, err := shipped(t, "molds").story(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	s.Policy, s.Settings, s.FailuresEnd = ShiftOnly, twin.DefaultSettings(), days*24*plant.Hour
	s.Scenario = simulators.Scenario{Seed: 1, MTBF: 72 * time.Hour, Vary: 0.2}
	for i := range 3 * days {
		s.Scenario.Events = append(s.Scenario.Events, simulators.Event{
			After: time.Duration(i) * 8 * time.Hour, Order: fmt.Sprint("N-", i), Send: map[string]any{"product": []string{"lid", "tub"}[i%2], "quantity": 300},
		})
	}
	outcome, err := s.Run(t.Context())
	if err = errors.Join(err, allDone(outcome)); err != nil {
		t.Fatal(err)
	}
	last := outcome.Twin.Schedule()
	if size := len(last.Operations) + len(last.Moves) + len(last.Downtimes) + len(outcome.Twin.Plant().Orders); size > 80 || size < 40 {
		t.Errorf("after %d days the twin holds %d rows, moves, downtimes and orders; a week has about 55", days, size)
	}
}
