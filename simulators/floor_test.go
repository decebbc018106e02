package simulators

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"takt/twin/plant"
	"takt/twin/reading"
)

const shops = `
start: 2027-03-22T06:00:00Z
sites:
  - {id: line, blocking: true, reports_progress: true, machines: [{id: a}, {id: b}]}
  - {id: north, reports_progress: true, position: {lat: 48, lon: 10},
     machines: [{id: c, operator: setup}, {id: d, downtimes: [[100, 110]]}], workers: [{id: w, skills: {c: 1}}]}
  - {id: south, reports_progress: true, position: {lat: 47, lon: 10}, machines: [{id: e}]}
molds: [{id: m, type: t, at: north}]
mold_transport: [{from: north, to: south, time: 20}]
transport: [{from: north, to: south, time: 5}]
products:
  - {id: p, operations: [{id: 1, options: [{machine: a, time: 10}]}, {id: 2, options: [{machine: b, time: 10}]}]}
orders:
  - {id: L1, product: p}
  - {id: L2, product: p}
  - {id: N, operations: [{id: 1, mold: t, options: [{machine: c, setup: 5, time: 15}]}]}
  - {id: S, operations: [{id: 1, options: [{machine: d, time: 20}]}, {id: 2, mold: t, options: [{machine: e, time: 10}]}]}
`

const plan = `{"moves": [{"mold": "m", "from": "north", "to": "south", "depart": 20, "arrive": 40}], "operations": [
  {"order": "L1", "operation": "1", "machine": "a", "start": 0, "end": 10, "run_time": 10},
  {"order": "N", "operation": "1", "machine": "c", "worker": "w", "mold": "m", "start": 0, "setup_end": 5, "end": 20, "setup_time": 5, "run_time": 15},
  {"order": "S", "operation": "1", "machine": "d", "start": 0, "end": 20, "run_time": 20},
  {"order": "L1", "operation": "2", "machine": "b", "start": 10, "end": 20, "run_time": 10},
  {"order": "L2", "operation": "1", "machine": "a", "start": 10, "end": 20, "run_time": 10},
  {"order": "L2", "operation": "2", "machine": "b", "start": 20, "end": 30, "run_time": 10},
  {"order": "S", "operation": "2", "machine": "e", "mold": "m", "start": 40, "end": 50, "run_time": 10}]`

var start = time.Date(2027, 3, 22, 6, 0, 0, 0, time.UTC)

func newFloor(t *testing.T, plantFile, scenario, downtimes string, sites ...string) *Floor {
	t.Helper()
	return floorWith(t, plantFile, plan+`, "downtimes": [`+downtimes+`]}`, scenario, sites...)
}

// floorWith returns a floor of a plant that has got its one plan.
func floorWith(t *testing.T, plantFile, plan, scenario string, sites ...string) *Floor {
	t.Helper()
	p, err := plant.Read(strings.NewReader(plantFile), "plant.yaml")
	if err != nil {
		t.Fatal(err)
	}
	s, err := plant.ReadSchedule(strings.NewReader(plan), "plan.json", p)
	if err != nil {
		t.Fatal(err)
	}
	sc, err := ReadScenario(strings.NewReader(scenario), "scenario.yaml")
	if err != nil {
		t.Fatal(err)
	}
	f, x := NewFloor(sc, p.Start, sites...), plant.NewIndex(p)
	for _, mold := range reading.MoldPlans(x, s, 0) {
		f.FollowMold(mold)
	}
	for _, site := range reading.SitePlans(x, s) {
		f.FollowSite(site)
	}
	return f
}

// report is a reading of a floor.
type report struct {
	At              time.Time
	State, Site, To string
	Lat, Lon        float64

	topic  string
	minute float64
}

func reports(t *testing.T, f *Floor, until time.Duration) (all []report) {
	t.Helper()
	for _, m := range f.Advance(start.Add(until)) {
		r := report{topic: strings.TrimPrefix(m.Topic, reading.InPrefix)}
		if err := json.Unmarshal(m.Payload, &r); err != nil {
			t.Fatal(err)
		}
		r.minute = r.At.Sub(start).Minutes()
		all = append(all, r)
	}
	return all
}

// play returns a day's readings, each as "minute topic state", of a floor that gets no repair.
func play(t *testing.T, scenario, downtimes string, sites ...string) (story []string) {
	t.Helper()
	for _, r := range reports(t, newFloor(t, shops, scenario, downtimes, sites...), 24*time.Hour) {
		story = append(story, fmt.Sprint(r.minute, " ", r.topic, " ", r.State+r.Site+r.To))
	}
	return story
}

func TestPhysics(t *testing.T) {
	for _, c := range []struct{ name, event, downtimes, want string }{
		{"the plan is followed", "", "", "50 south/operation/S/2 finished"},
		{"a blocked machine stays blocked", "{after: 5m, machine: b, down: 30m}", "", "35 line/operation/L2/1 started"},
		{"a setup waits for its worker", "{after: 2m, worker: w, down: 10m}", "", "30 north/operation/N/1 finished"},
		{"a run needs no worker", "{after: 6m, worker: w, down: 10m}", "", "20 north/operation/N/1 finished"},
		{"a mold leaves when its work is done", "{after: 6m, machine: c, down: 10m}", "", "50 south/operation/S/2 started"},
		{"work waits for a late mold", "{after: 25m, mold: m, delay: 7m}", "", "47 south/operation/S/2 started"},
		{"work waits for its part", "{after: 5m, machine: d, down: 1h}", "", "85 south/operation/S/2 started"},
		{"work pauses for maintenance", "{after: 5m, machine: d, down: 90m}", "", "120 north/operation/S/1 finished"},
		{"a run is stopped", "{after: 1m, machine: c, stop: true}", "", "10 north/operation/N/1 stopped"},
		{"a breakdown that others reported is mended", "", `{"machine": "e", "from": 0, "to": 70}`, "80 south/operation/S/2 finished"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if story := play(t, "events: ["+c.event+"]", c.downtimes); !slices.Contains(story, c.want) {
				t.Errorf("no %q in\n%s", c.want, strings.Join(story, "\n"))
			}
		})
	}
}

func TestOneSeedGivesOneStory(t *testing.T) {
	const scenario = "{mtbf: 2h, mold_mtbf: 3h, worker_mtbf: 3h, vary: 0.3, late: 0.5, twice: 0.3, seed: %d}"
	first, again, other := play(t, fmt.Sprintf(scenario, 1), ""), play(t, fmt.Sprintf(scenario, 1), ""), play(t, fmt.Sprintf(scenario, 2), "")
	if !slices.Equal(first, again) || slices.Equal(first, other) {
		t.Errorf("seed 1 gives\n%v\nand then\n%v\nand seed 2\n%v", first, again, other)
	}
	if once := slices.Compact(slices.Sorted(slices.Values(first))); len(once) == len(first) {
		t.Error("no reading comes twice")
	}
}

func TestProcessesOfTheirOwnTellTheSameStory(t *testing.T) {
	const scenario = "events: [{after: 5m, machine: b, down: 30m}, {after: 1h, mold: m, down: 5m}, {after: 2h, order: X, send: {product: p}}]"
	var parts []string
	for _, site := range []string{"line", "north", "south", Fleet} {
		parts = append(parts, play(t, scenario, "", site)...)
	}
	whole := play(t, scenario, "")
	slices.Sort(parts)
	if !slices.Equal(parts, slices.Sorted(slices.Values(whole))) {
		t.Errorf("apart:\n%s\nas one:\n%s", strings.Join(parts, "\n"), strings.Join(whole, "\n"))
	}
}

func TestAFaultyScenarioIsExplained(t *testing.T) {
	for file, want := range map[string]string{
		"":                                  "the file is empty",
		"mtfb: 8h":                          "line 1: field mtfb",
		"mtbf: 8":                           "write durations with a unit",
		"gps_jitter: 20":                    "gps_jitter needs gps",
		"mtbf: 8h\n---\nmttr: 1h":           "s.yaml:2: a second document",
		"machines: {S\xe4ge: {spread: 15}}": "machines.Säge.spread",
		"vary: 20":                          "give a share from 0 to 1",
		"events: [{down: 1h}]":              "events[0]: name one machine",
		"events: [{machine: a, found: b}]":  "cavities and found need a mold",
		"events: [{pool: a, down: 1h}]":     "down needs a machine",
		"events: [{machine: a, slow: 15}]":  "such as 0.15",
	} {
		if _, err := ReadScenario(strings.NewReader(file), "s.yaml"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", file, err, want)
		}
	}
}

func TestWorkThatTakesNoTimeNeedsNoWorker(t *testing.T) {
	j := job{machine: &resource{attended: true}, worker: &resource{}}
	if j.attendant() != nil {
		t.Error("it waits for its worker")
	}
	if j.left = 1; j.attendant() != j.worker {
		t.Error("a run on an attended machine goes without its worker")
	}
}
