package forecast

import (
	"context"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"takt/internal/analysis/risk"
	"takt/internal/base/wait"
	"takt/reschedule"
	"takt/twin"
	"takt/twin/plant"
)

func plannedTwin(t *testing.T) *twin.Twin {
	p, err := plant.Read(strings.NewReader(`
start: 2027-03-22T06:00:00Z
sites: [{id: north, machines: [{id: press, mtbf: 2h, mttr: 1h}]}]
orders: [{id: A, due: 90, operations: [{id: form, options: [{machine: press, time: 60}]}]}]
`), "plant.yaml")
	if err != nil {
		t.Fatal(err)
	}
	live := twin.New()
	live.Apply(1, twin.Entry{Plant: p})
	s, err := reschedule.Shift(live.Situation(0), reschedule.Options{})
	if err != nil {
		t.Fatal(err)
	}
	s.Revision, s.BasedOn = 1, 1
	live.Apply(2, twin.Entry{Revision: twin.NewRevision(nil, s)})
	return live
}

// In a storm, an event comes whenever the forecaster looks at the twin.
func TestEventsCancelForecastsWhichThenGetShorter(t *testing.T) {
	live := plannedTwin(t)
	var storm atomic.Int64
	storm.Store(9) // three forecasts look three times each
	var rough atomic.Bool
	var fc *Forecaster
	fc = New(Config{Read: func(look func(*twin.Twin, plant.Time)) {
		look(live, 0)
		if storm.Add(-1) >= 0 {
			if fc.Latest() != nil {
				t.Error("a forecast outlived an event")
			}
			fc.Notice(twin.Result{Events: []twin.Event{{}}})
		} else if f := fc.Latest(); f != nil && f.Runs < risk.DefaultRuns {
			rough.Store(true)
		}
	}})
	ctx, stop := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { fc.Run(ctx) })
	running.Go(func() {
		defer stop()
		for f := fc.Latest(); (f == nil || f.Runs < risk.DefaultRuns) && wait.Sleep(ctx, lookPause); {
			f = fc.Latest()
		}
	})
	running.Wait()
	if !rough.Load() {
		t.Error("no shorter forecast came before the whole one")
	}
}

func TestAForecastSaysNothingOfDatesThatHaveMoved(t *testing.T) {
	live := plannedTwin(t)
	f, err := Config{Read: func(look func(*twin.Twin, plant.Time)) { look(live, 0) }}.Assess(t.Context(), live.Situation(0), 100, Seed)
	if err != nil {
		t.Fatal(err)
	}
	order := live.Plant().Orders[0]
	_, asPlanned := f.Of(&order, plant.Hour)
	_, later := f.Of(&order, 2*plant.Hour)
	order.Due = new(plant.Hour)
	if _, dueSooner := f.Of(&order, plant.Hour); !asPlanned || later || dueSooner {
		t.Errorf("it speaks of the order as planned: %t, done later: %t, due sooner: %t", asPlanned, later, dueSooner)
	}
}
