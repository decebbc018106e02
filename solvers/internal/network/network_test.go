package network

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"takt/internal/core/engine"
	"takt/twin/plant"
)

func TestAClockCountsTheHoursOfItsSpans(t *testing.T) {
	const horizon = 200
	for seed := range uint64(50) {
		r := rand.New(rand.NewPCG(seed, 1))
		var spans []plant.Span
		var works [2 * horizon]bool
		for hour := range works {
			if works[hour] = r.IntN(3) > 0 || hour >= horizon; works[hour] {
				spans = append(spans, plant.Span{From: engine.Time(hour) * plant.Hour, To: engine.Time(hour+1) * plant.Hour})
			}
		}
		clock, worked := newClock(plant.MergeSpans(spans), horizon*plant.Hour), engine.Time(0)
		for hour, working := range works {
			end := engine.Time(hour+1) * plant.Hour
			if working {
				if worked += plant.Hour; clock.Moment(worked) != end {
					t.Fatalf("seed %d: %d of work is done at %d, want %d", seed, worked, clock.Moment(worked), end)
				}
			}
			if got := clock.Worked(end); got != worked {
				t.Fatalf("seed %d: %d is worked by hour %d, want %d", seed, got, hour+1, worked)
			}
		}
	}
}

func TestALateOrdersCostFlowsToWhatHoldsItUp(t *testing.T) {
	def, err := plant.Read(strings.NewReader(`
objective: tardiness
sites: [{id: s, machines: [{id: a}, {id: b}, {id: c}]}]
orders:
  - {id: early, due: 9000, operations: [{id: 1, options: [{machine: b, time: 600}]}]}
  - {id: late, due: 0, late_cost: 3, operations: [{id: 1, options: [{machine: a, time: 60}]}, {id: 2, options: [{machine: b, time: 60}]}]}
  - {id: apart, due: 9000, operations: [{id: 1, options: [{machine: c, time: 60}]}]}
`), "plant.yaml")
	if err != nil {
		t.Fatal(err)
	}
	n := New(engine.Compile(engine.NewResources(def, nil), engine.Setting{}))
	plan, timer, prices := n.NewPlan(), engine.NewTimer(n.Problem), NewPrices(n)
	timer.Run(plan)
	for op := range int32(len(n.Ops)) {
		prices.Start[op], prices.End[op], prices.Ahead[op] = timer.Slot(op).Start, timer.Slot(op).End, engine.None
	}
	prices.Ahead[2], prices.Width = 0, float64(10*plant.Minute)
	prices.Set(plan.Seq)
	for op, want := range []float64{3, 0, 3, 0} {
		if got := prices.Flow[op] * float64(plant.Minute); math.Abs(got-want) > 1e-6 {
			t.Errorf("a minute's delay of operation %d costs %v, want %v", op, got, want)
		}
	}
}
