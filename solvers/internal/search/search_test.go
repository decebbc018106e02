package search_test

import (
	"fmt"
	"maps"
	"math"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"takt/internal/core/engine"
	"takt/internal/core/planttest"
	"takt/solvers/internal/search"
	"takt/twin/plant"
)

func newRun(t *testing.T, s engine.Setting, budget search.Budget) *search.Run {
	p := engine.Compile(engine.NewResources(planttest.With(1, 0), nil), s)
	return search.NewRun(t.Context(), p, budget, 1, 2, nil)
}

func TestAPhaseHasItsShareOfTheIterations(t *testing.T) {
	for _, c := range []struct {
		whole int
		share float64
		want  int
	}{{0, 0.5, 0}, {1, 0.1, 1}, {101, 0.5, 51}, {100, 1, 100}, {math.MaxInt, 1, math.MaxInt}} {
		phase := newRun(t, engine.Setting{}, search.Budget{Iterations: c.whole}).Phase(c.share)
		if got := phase.Budget(); got != (search.Budget{Iterations: c.want}) {
			t.Errorf("%v of %d iterations is %+v, want %d", c.share, c.whole, got, c.want)
		}
		if !phase.Done(c.want) || c.want > 0 && phase.Done(c.want-1) {
			t.Errorf("a phase of %d iterations does not end there", c.want)
		}
	}
}

func TestAPhaseOfARunThatIsOverKeepsItsLimit(t *testing.T) {
	phase := newRun(t, engine.Setting{}, search.Budget{Time: 1, Iterations: math.MaxInt}).Phase(0.5)
	time.Sleep(time.Millisecond)
	if !phase.Done(0) || !phase.Interrupted() {
		t.Errorf("a phase with the budget %+v goes on", phase.Budget())
	}
}

func TestAPanicOnAnyThreadReachesTheCaller(t *testing.T) {
	for failing := range 2 {
		var ended atomic.Int32
		func() {
			defer func() {
				if text := fmt.Sprint(recover()); !strings.Contains(text, "a bug") || !strings.Contains(text, "search_test.go") {
					t.Errorf("thread %d: the caller learns only %q", failing, text)
				}
			}()
			newRun(t, engine.Setting{}, search.Budget{}).Each(func(thread *search.Thread) {
				if thread.ID == failing {
					panic("a bug")
				}
				ended.Add(1)
			})
		}()
		if ended.Load() != 1 {
			t.Errorf("thread %d: the other thread was left running", failing)
		}
	}
}

func TestOnlyAPlanThatKeepsTheRulesEndsARunAtItsBound(t *testing.T) {
	r := newRun(t, engine.Setting{}, search.Budget{Iterations: 10})
	r.StopAt(5)
	for i, score := range []engine.Score{{Unscheduled: 1, Value: 4}, {PinDelay: 1, Value: 4}, {Value: 6}, {Value: 5}} {
		r.Threads[1].Offer(r.Problem.NewPlan(), &score)
		if _, best := r.Best(); best != score || r.Done(0) != (i == 3) {
			t.Errorf("after %+v the best is %+v, and done is %v", score, best, r.Done(0))
		}
	}
}

func TestAFrontHoldsOnlyPlansWithTheFewestOrdersLeftOut(t *testing.T) {
	r := newRun(t, engine.Setting{Front: true, Objectives: []plant.Objective{plant.Makespan, plant.Cost}}, search.Budget{})
	offer := func(thread, unscheduled int, makespan, cost float64) {
		score := engine.Score{Unscheduled: unscheduled, Value: makespan, Figures: plant.Figures{Makespan: makespan, Cost: cost}}
		r.Threads[thread].Offer(r.Problem.NewPlan(), &score)
	}
	offer(0, 1, 1, 1)
	offer(1, 1, 2, 0)
	offer(1, 0, 5, 9)
	offer(1, 0, 7, 8)
	offer(1, 0, 8, 8)
	offer(1, 1, 0, 0)
	if got := fmt.Sprint(r.Front().Points); got != "[[5 9] [7 8]]" {
		t.Errorf("the front is %s", got)
	}
}

func TestParameters(t *testing.T) {
	m := search.Method{Name: "m", Params: []search.Param{{Name: "size", Default: 5, Min: 2, Max: 9}, {Name: "elite", Max: 1}}}
	if got, err := m.Parse(map[string]string{"elite": "On"}); err != nil || !maps.Equal(got, map[string]float64{"size": 5, "elite": 1}) {
		t.Errorf("got %v, %v", got, err)
	}
	for _, given := range []map[string]string{{"size": "1"}, {"size": "NaN"}, {"size": "big"}, {"sise": "3"}} {
		if _, err := m.Parse(given); err == nil || !strings.Contains(err.Error(), "size") {
			t.Errorf("%v: got %v", given, err)
		}
	}
}
