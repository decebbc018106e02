package workers

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"takt/internal/core/engine"
	"takt/internal/core/planttest"
	"takt/simulators/generate"
	"takt/solvers/internal/genetic"
	"takt/solvers/internal/genetic/genetictest"
	"takt/twin/plant"
)

func imaOn(t *testing.T, p *plant.Plant) *shop {
	t.Helper()
	return newShop(genetictest.Run(t, p, Methods[0]))
}

func listed(s *shop) *fly {
	return &fly{Member: *genetic.Listed(s.Problem), workers: slices.Repeat([]int32{engine.Any}, len(s.Problem.Ops))}
}

// ordersOf returns a plant whose orders have so many operations each.
func ordersOf(t *testing.T, lengths ...int) *plant.Plant {
	t.Helper()
	var text strings.Builder
	text.WriteString("sites: [{id: s, machines: [{id: m}]}]\norders:\n")
	for order, length := range lengths {
		fmt.Fprintf(&text, "  - id: %d\n    operations:\n", order)
		for op := range length {
			fmt.Fprintf(&text, "      - {id: %d, options: [{machine: m, time: 1}]}\n", op)
		}
	}
	return genetictest.Plant(t, text.String())
}

func TestKeysGiveTheSequenceOfTable3(t *testing.T) {
	s := imaOn(t, ordersOf(t, 2, 3, 3, 2))
	f := &fly{keys: []float32{0.2580, 0.6934, 0.0977, 0.6920, 0.5983, 0.7139, 0.0402, 0.6301, 0.7003, 0.6919, 0.0613, 0.9185}}
	var indexes []uint32
	for _, entry := range new(ranking).sort(f.keys) {
		indexes = append(indexes, uint32(entry)+1)
	}
	if want := []uint32{7, 11, 3, 1, 5, 8, 10, 4, 2, 9, 6, 12}; !slices.Equal(indexes, want) {
		t.Errorf("indexes %v, want %v", indexes, want)
	}
	s.readKeys(s.Threads[0], f)
	for i := range f.Sequence {
		f.Sequence[i]++
	}
	if want := []int32{3, 4, 1, 1, 2, 3, 4, 2, 3, 2}; !slices.Equal(f.Sequence, want) {
		t.Errorf("sequence %v, want %v", f.Sequence, want)
	}
}

func TestWrittenKeysGiveTheSequenceBack(t *testing.T) {
	r, s := rand.New(rand.NewPCG(1, 1)), imaOn(t, ordersOf(t, 40, 3, 25, 1, 31))
	for _, spread := range []float32{0, 0.001, 1, 5} { // from all alike to many at the bounds
		f := listed(s)
		for range 5 * s.width {
			f.keys = append(f.keys, clamp(0.5+spread*jitter(r), 0, 1))
		}
		genetic.Shuffle(r, f.Sequence)
		want := slices.Clone(f.Sequence)
		f.stale = true
		s.writeKeys(s.Threads[0], f)
		s.readKeys(s.Threads[0], f)
		if !slices.Equal(f.Sequence, want) {
			t.Errorf("spread %v: got %v, want %v", spread, f.Sequence, want)
		}
	}
}

// J1 of Table 1, at efficiency 0.8.
func TestEfficiencyOnCNCAndManualMachines(t *testing.T) {
	s := imaOn(t, genetictest.Plant(t, `
sites: [{id: F, machines: [{id: M1, operator: setup}, {id: M4, operator: full}], workers: [{id: W, skills: {M1: 0.8, M4: 0.8}}]}]
orders:
  - id: J1
    operations:
      - {id: 1, options: [{machine: M1, setup: 1, time: 3}, {machine: M4, setup: 2, time: 4}]}
      - {id: 2, options: [{machine: M1, setup: 1, time: 2}, {machine: M4, setup: 2, time: 4}]}
`))
	for mode, want := range [][3]float64{{1.25, 4.25, 6.25}, {2.5, 7.5, 12.5}} {
		f, timer, units := listed(s), s.Threads[0].Timer, s.Problem.Plant.Units
		f.Modes = []int32{int32(mode), int32(mode)}
		s.decode(s.Threads[0], f)
		if got := [3]float64{units(timer.Slot(0).SetupEnd), units(timer.Slot(0).End), units(timer.Slot(1).End)}; got != want {
			t.Errorf("mode %d: setup and both operations end at %v, want %v", mode, got, want)
		}
	}
}

// Until minute 10 the machine is free. The short order, started at once, would leave no room for the long one.
func TestAnActiveWindowLeavesRoomForTheNextOperation(t *testing.T) {
	s := imaOn(t, genetictest.Plant(t, `
sites: [{id: s, machines: [{id: m}]}]
orders:
  - {id: fixed, release: 10, operations: [{id: o, options: [{machine: m, time: 2}]}]}
  - {id: short, release: 4, operations: [{id: o, options: [{machine: m, time: 2}]}]}
  - {id: long, operations: [{id: o, options: [{machine: m, time: 7}]}]}
`))
	for active, want := range map[bool]float64{true: 12, false: 19} {
		f := listed(s)
		s.active = active
		s.decode(s.Threads[0], f)
		if f.Score.Makespan != want {
			t.Errorf("active %v: makespan %v, want %v", active, f.Score.Makespan, want)
		}
	}
}

// Machine b is idle throughout, but its worker is due on a at 10. So the window of short ends then, and long fits ahead of it.
func TestAnActiveWindowEndsWhenTheWorkerIsDueElsewhere(t *testing.T) {
	s := imaOn(t, genetictest.Plant(t, `
sites: [{id: s, machines: [{id: a, operator: full}, {id: b, operator: full}], workers: [{id: w, skills: {a: 1, b: 1}}]}]
orders:
  - {id: fixed, release: 10, operations: [{id: o, options: [{machine: a, time: 2}]}]}
  - {id: short, release: 4, operations: [{id: o, options: [{machine: b, time: 2}]}]}
  - {id: long, operations: [{id: o, options: [{machine: b, time: 7}]}]}
`))
	f := listed(s)
	s.decode(s.Threads[0], f)
	if start := s.Threads[0].Timer.Slot(1).Start; f.Score.Makespan != 12 || start != 8*plant.Minute {
		t.Errorf("short starts at %v and all ends at %v, want 8m and 12", start, f.Score.Makespan)
	}
}

func TestOnlyUndoTakesBackAWorseFlight(t *testing.T) {
	s := imaOn(t, ordersOf(t, 2, 2))
	m := newMayflies(s).(*mayflies)
	for undo, want := range map[float64]float64{0: 5, 1: 4} {
		s.Params["undo"] = undo
		f := listed(s)
		s.decode(s.Threads[0], f)
		m.flight(s.Threads[0], f, func() { f.Score.Value++ })
		if f.Score.Value != want {
			t.Errorf("undo %v: the mayfly scores %v, want %v", undo, f.Score.Value, want)
		}
	}
}

func TestActiveWindowsScoreTheSameWhenTimedAgain(t *testing.T) {
	for seed := range uint64(300) {
		s := imaOn(t, planttest.Draw(seed, planttest.All))
		if len(s.Problem.Ops) > 0 {
			s.populate(10, mixed)
			if plan, score := s.Best(); engine.NewTimer(s.Problem).Run(plan) != score {
				t.Fatalf("seed %d: the best plan does not score %+v", seed, score)
			}
		}
	}
}

func TestStartRules(t *testing.T) {
	s := imaOn(t, genetictest.Plant(t, `
sites: [{id: s, machines: [{id: fast}, {id: slow}]}]
products:
  - id: p
    operations:
      - {id: 1, options: &both [{machine: fast, time: 2}, {machine: slow, time: 7}]}
      - {id: 2, options: *both}
      - {id: 3, options: *both}
      - {id: 4, options: *both}
orders: [{id: a, product: p}, {id: b, product: p}, {id: c, product: p}]
`))
	for name, c := range map[string]struct {
		rule rule
		slow int32
	}{"shortest time": {shortestTime, 0}, "local load": {localLoad, 3}, "global load": {globalLoad, 2}, "earliest end": {earliestEnd, 2}} {
		f, slow := listed(s), int32(0)
		c.rule(s, s.Threads[0], f)
		for _, mode := range f.Modes {
			slow += mode
		}
		if slow != c.slow {
			t.Errorf("%s: %v, want %d on the slow machine", name, f.Modes, c.slow)
		}
	}
}

func TestCrossoverAndMutationLeaveEachOperationASkilledWorker(t *testing.T) {
	p, err := generate.Plant("workers", generate.Options{Seed: 1, Mk: 1})
	if err != nil {
		t.Fatal(err)
	}
	m := &mayflies{shop: imaOn(t, p)}
	parents, children := m.populate(2, allRandom), blanks(2)
	for range 50 {
		children[0].set(parents[0])
		children[1].set(parents[1])
		m.cross(m.Threads[0], children[0], children[1], parents[0], parents[1])
		m.mutate(m.Threads[0], children[0])
		for _, f := range children {
			for op, worker := range f.workers {
				if !slices.ContainsFunc(m.crew(f, int32(op)), func(s engine.Skill) bool { return s.Worker == worker }) {
					t.Fatalf("worker %d cannot attend operation %d", worker, op)
				}
			}
		}
	}
}

func TestGbestIsTheBestOfThePresentPopulation(t *testing.T) {
	p, err := generate.Plant("workers", generate.Options{Seed: 1, Mk: 1})
	if err != nil {
		t.Fatal(err)
	}
	m := &mayflies{shop: imaOn(t, p)}
	m.Params["population"] = 20
	m.Start()
	for step := range 10 {
		want := min(m.males[0].Score.Value, m.females[0].Score.Value)
		m.Step(0)
		if m.best.score.Value != want {
			t.Fatalf("step %d: gbest scores %v, and the best fly %v", step, m.best.score.Value, want)
		}
	}
}

func TestVeryUnequalOrdersAreRefused(t *testing.T) {
	err := Methods[0].Accepts(imaOn(t, ordersOf(t, append(slices.Repeat([]int{1}, 300), 300)...)).Problem)
	if err == nil || !strings.Contains(err.Error(), "use auto") {
		t.Errorf("got %v", err)
	}
}
