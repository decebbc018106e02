package worktime_test

import (
	"strings"
	"testing"

	"takt/internal/core/worktime"
	"takt/twin/plant"
)

const hour = plant.Hour

// It starts on a Monday at midnight, so that hours read as times of day.
const shop = `
start: 2027-03-01T00:00:00Z
time_unit: hour
calendars:
  - {id: early, shifts: [{days: [mon, tue], from: "06:00", to: "14:00"}]}
  - {id: late, shifts: [{days: [mon, tue], from: "14:00", to: "22:00"}]}
pools:
  - {id: crew, members: [ann, ben, cem], sizes: [{from: 30, to: 50, size: 5}]}
sites:
  - id: s
    machines: [{id: press, operator: full, downtimes: [[7, 8]]}, {id: saw, operator: setup}]
    workers:
      - {id: dora, calendar: early, skills: {press: 1, saw: 1}}
      - {id: ann, calendar: early}
      - {id: ben, calendar: early, windows: [[0, 12]]}
      - {id: cem, calendar: late}
orders: [{id: o, operations: [{id: a, options: [{machine: press, time: 1}]}]}]
`

func table(t *testing.T, breakdowns ...plant.Downtime) (*worktime.Table, *plant.Plant) {
	t.Helper()
	p, err := plant.Read(strings.NewReader(shop), "shop.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return worktime.NewTable(plant.NewIndex(p), breakdowns), p
}

func TestARowStopsForAllThatItHolds(t *testing.T) {
	hours, _ := table(t)
	for _, c := range []struct {
		machine    string
		setup, run plant.Time
	}{
		{"press", 1, 7}, // its worker attends the run, and so goes home at 14:00
		{"saw", 2, 23},
	} {
		row := plant.Row{
			Machine: c.machine, Worker: "dora", Start: 6 * hour, SetupEnd: 8 * hour, End: 32 * hour,
			Pauses: []plant.Span{{From: 8 * hour, To: 9 * hour}},
		}
		clock := hours.Clock(&row)
		if setup, run := clock.Worked(); setup != c.setup*hour || run != c.run*hour || clock.RunBegins() != 9*hour {
			t.Errorf("%s: setup %v, run %v from %v", c.machine, setup, run, clock.RunBegins())
		}
		if _, end := clock.Finish(row.Start, c.setup*hour, c.run*hour); end != row.End {
			t.Errorf("%s: that work ends at %v", c.machine, end)
		}
	}
}

func TestAPoolCountsTheMembersWhoAreThere(t *testing.T) {
	ill := plant.Downtime{Resource: plant.Resource{Kind: plant.KindWorker, ID: "ann"}, Span: plant.Span{From: 8 * hour, To: 10 * hour}}
	hours, p := table(t, ill)
	size := hours.Size(&p.Pools[0])
	at := plant.Time(0)
	for _, want := range []struct {
		size  float64
		until plant.Time
	}{{0, 6}, {2, 8}, {1, 10}, {2, 12}, {1, 14}, {1, 22}, {0, 30}, {5, 38}, {5, 46}, {0, 7*24 + 6}} {
		got, until := size.At(at)
		if got != want.size || until != want.until*hour {
			t.Fatalf("at %v: %v until %v, want %v until hour %d", at, got, until, want.size, int(want.until))
		}
		at = until
	}
}
