package story

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"takt/configs"
	"takt/reschedule"
	"takt/simulators"
	"takt/simulators/generate"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
)

// The floor shares no timing code with takt. If it gets each plan at once, and nothing but breakdowns
// disturbs it, it must end each operation when the last revision says, though it reports none of them.
func TestTheFloorAndTheLastRevisionAgree(t *testing.T) {
	each(t, *stories/4, func(t *testing.T, seed uint64) error {
		s, err := draw(t, seed)
		if err != nil {
			return err
		}
		for i := range s.Plant.Sites {
			site := &s.Plant.Sites[i]
			site.ReportsProgress = false
			for k := range site.Machines {
				site.Machines[k].Counter = ""
			}
		}
		s.Scenario.Events, s.Scenario.Vary, s.Scenario.Late, s.Settings = nil, 0, 0, twin.DefaultSettings()
		return agree(t, s)
	})
}

func agree(t *testing.T, s Story) error {
	s.Settings.ArchiveAfter = plant.MaxTime
	s.Logged = (&witness{t: t, replay: twin.New()}).see
	outcome, err := s.Run(t.Context())
	if err != nil {
		return err
	}
	for _, row := range outcome.Twin.Schedule().Operations {
		made, done := outcome.Floor.Made(row.Order, row.Operation)
		if end := s.Plant.Moment(made); !done {
			return fmt.Errorf("%s/%s never ends, and takt has %s", row.Order, row.Operation, row.End)
		} else if max(end-row.End, row.End-end) > plant.Second && !row.Stopped {
			return fmt.Errorf("%s/%s ends at %s, and takt has %s", row.Order, row.Operation, end, row.End)
		}
	}
	return nil
}

// written returns the story of a plant and a scenario in YAML.
func written(t *testing.T, plantFile, scenario string) Story {
	t.Helper()
	p, err := plant.Read(strings.NewReader("start: 2027-03-22T06:00:00Z"+plantFile), "plant.yaml")
	if err != nil {
		t.Fatal(err)
	}
	s := Story{Plant: p, Settings: twin.DefaultSettings(), Policy: Default}
	s.Repair = reschedule.Options{Search: solvers.Options{Iterations: 3, Seed: 1, Threads: 1}}
	if s.Scenario, err = simulators.ReadScenario(strings.NewReader(scenario), "scenario.yaml"); err != nil {
		t.Fatal(err)
	}
	if s.First, err = solvers.Solve(t.Context(), p, s.Repair.Search); err != nil {
		t.Fatal(err)
	}
	return s
}

// These are too rare among the drawn stories to be met in a short run.
func TestTheFloorAndTheLastRevisionAgreeOnWhoHadTheWorker(t *testing.T) {
	const shop = `
sites:
  - id: s
    machines: [{id: a, operator: full}, {id: b, operator: full}, {id: c}, {id: d, operator: full, downtimes: [[15, 25]]},
      {id: rack, operator: full, unlimited: true}]
    workers: [{id: w, skills: {a: 1, b: 1, d: 1, rack: 1}}]`
	for _, c := range []struct{ name, orders, events string }{
		{"a machine is up a millisecond after it was expected", `
orders:
  - {id: A, pins: [{operation: 1, machine: a, start: 0}], operations: [{id: 1, options: [{machine: a, time: 30}]}]}
  - {id: B, release: 12, operations: [{id: 1, options: [{machine: b, time: 20}]}, {id: 2, options: [{machine: c, time: 120}]}]}`,
			"[{after: 10m, machine: a, down: 5m}]"},
		{"one worker has two running jobs at the start", `
orders:
  - {id: A, progress: {operation: 1, machine: a}, operations: [{id: 1, options: [{machine: a, time: 9}]}]}
  - {id: B, progress: {operation: 1, machine: b}, operations: [{id: 1, options: [{machine: b, time: 22}]}]}
  - {id: C, release: 20, operations: [{id: 1, options: [{machine: c, time: 5}]}]}`,
			"[{after: 2m, machine: a, down: 1h}, {after: 4m, machine: c, down: 1h}]"},
		{"an operation of no length is done just as its worker resumes another job", `
orders:
  - {id: A, pins: [{operation: 1, machine: d, start: 0}], operations: [{id: 1, options: [{machine: d, time: 60}]}]}
  - {id: B, release: 25, operations: [{id: 1, options: [{machine: rack, time: 0}]}, {id: 2, options: [{machine: c, time: 90}]}]}`,
			"[{after: 30m, worker: w, down: 13m, says: 6m}]"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if err := agree(t, written(t, shop+c.orders, "events: "+c.events)); err != nil {
				t.Error(err)
			}
		})
	}
}

// These plants run for days, with all their rules at once.
func TestTheFloorAndTheLastRevisionAgreeOnWholePlants(t *testing.T) {
	molder, err := generate.Plant("molder", generate.Options{Seed: 1, Orders: 24, Machines: 3})
	if err != nil {
		t.Fatal(err)
	}
	demo, err := configs.Demo()
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range []*plant.Plant{molder, demo} {
		t.Run(p.Name, func(t *testing.T) {
			t.Parallel()
			s, err := Trial{Plant: p, Breakdowns: 10, Iterations: 1, Seed: 1}.story(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			s.Policy, s.Scenario.WorkerMTBF, s.Scenario.MTTR = Default, s.Scenario.MTBF, time.Hour
			if err := agree(t, s); err != nil {
				t.Error(err)
			}
		})
	}
}
