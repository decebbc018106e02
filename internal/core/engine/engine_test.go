package engine_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"takt/internal/core/engine"
	"takt/internal/core/planttest"
	"takt/twin/plant"
)

func compile(p *plant.Plant) *engine.Problem {
	return engine.Compile(engine.NewResources(p, nil), engine.Setting{})
}

// scramble changes one place in a plan's sequence and one choice, sensible or not, and returns the operations that it touched.
func scramble(r *rand.Rand, p *engine.Problem, plan *engine.Plan) []int32 {
	i, j := r.IntN(len(plan.Seq)), r.IntN(len(plan.Seq))
	plan.Seq[i], plan.Seq[j] = plan.Seq[j], plan.Seq[i]
	upTo := func(n int) int32 { return int32(r.IntN(n+1)) - 1 }
	op := plan.Seq[i]
	plan.Choices[op] = engine.Choice{
		Mode: upTo(len(p.Ops[op].Modes)+1) - 1, Worker: upTo(len(p.Workers)), Mold: upTo(len(p.Molds)),
		Via: upTo(len(p.Plant.Warehouses)+1) - 1, Hold: int32(r.IntN(5) / 3 * r.IntN(4)),
		Insert: r.IntN(2) == 0, Way: engine.Way(r.IntN(3)), Overtake: r.IntN(4) == 0,
		Service: engine.Servicing(r.IntN(3)), Early: r.IntN(2) == 0, Apart: r.IntN(2) == 0, Alone: r.IntN(4) == 0,
		Mate: upTo(len(p.Ops)) - op,
	}
	return []int32{plan.Seq[i], plan.Seq[j]}
}

func eachProblem(t *testing.T, seeds int, test func(r *rand.Rand, p *engine.Problem, seed uint64)) {
	t.Helper()
	for seed := range uint64(seeds) {
		p := planttest.Draw(seed, planttest.Basic|planttest.Rules*planttest.Features(min(seed%3, 1)))
		if err := p.Validate(); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if problem := compile(p); len(problem.Ops) > 0 {
			test(rand.New(rand.NewPCG(seed, 1)), problem, seed)
		}
	}
}

func TestEveryPlanGivesAValidScheduleWithItsFigures(t *testing.T) {
	eachProblem(t, 1500, func(r *rand.Rand, p *engine.Problem, seed uint64) {
		plan, timer := p.NewPlan(), engine.NewTimer(p)
		for range 6 {
			score := timer.Run(plan)
			if r.IntN(2) == 0 {
				timer.SetUpLate()
			}
			s := timer.Schedule()
			if err := plant.Check(p.Plant, s); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			if score.Unscheduled != len(s.Unscheduled) {
				t.Fatalf("seed %d: the score has %d orders unscheduled, the schedule %d", seed, score.Unscheduled, len(s.Unscheduled))
			}
			startedAndDropped := slices.ContainsFunc(p.Orders, func(o engine.Order) bool {
				return o.From != engine.None && !timer.Placed(o.First)
			})
			for _, o := range []plant.Objective{plant.Makespan, plant.Cost, plant.Quality, plant.Tardiness, plant.Profit} {
				if !startedAndDropped && math.Abs(score.Of(o)-s.KPIs.Of(o)) > 1e-4 {
					t.Fatalf("seed %d: %s is %v in the score and %v in the schedule", seed, o, score.Of(o), s.KPIs.Of(o))
				}
			}
			for range 8 {
				scramble(r, p, plan)
			}
		}
	})
}

func TestRewindingAgreesWithAFullRun(t *testing.T) {
	eachProblem(t, 600, func(r *rand.Rand, p *engine.Problem, seed uint64) {
		plan, quick, plain := p.NewPlan(), engine.NewTimer(p), engine.NewTimer(p)
		quick.Run(plan)
		for move := range 40 {
			from := len(plan.Seq)
			for _, op := range scramble(r, p, plan) {
				from = min(from, slices.Index(plan.Seq, op), quick.FirstTried(op))
			}
			quick.Rewind(from)
			quick.Advance(plan, len(plan.Seq))
			if got, want := quick.Score(), plain.Run(plan); got != want {
				t.Fatalf("seed %d, move %d: a rewind gives %+v, a full run %+v", seed, move, got, want)
			}
		}
	})
}

func TestThePlanOfAScheduleRepeatsIt(t *testing.T) {
	eachProblem(t, 500, func(r *rand.Rand, p *engine.Problem, seed uint64) {
		plan, timer := p.NewPlan(), engine.NewTimer(p)
		for range 10 {
			scramble(r, p, plan)
		}
		if timer.Run(plan).Unscheduled > p.Hopeless() || p.Has&engine.Warehouses != 0 { // warehouses fill in the order of placing
			return
		}
		timer.SetUpLate()
		again, rows := p.PlanOf(timer.Schedule())
		for op, row := range rows {
			again.Choices[op].NotBefore = row.Start
		}
		timer.Run(again)
		for op, row := range rows {
			if s := timer.Slot(int32(op)); !timer.Placed(int32(op)) || s.Start != row.Start || s.End != row.End {
				t.Fatalf("seed %d: %s/%s ran from %v to %v, and now from %v to %v", seed, row.Order, row.Operation, row.Start, row.End, s.Start, s.End)
			}
		}
	})
}

func TestMovedAgreesWithTheModel(t *testing.T) {
	eachProblem(t, 400, func(r *rand.Rand, p *engine.Problem, seed uint64) {
		plan := p.NewPlan()
		old := p.Schedule(plan)
		again := engine.Compile(p.Resources, engine.Setting{Baseline: old})
		timer := engine.NewTimer(again)
		for range 5 {
			scramble(r, p, plan)
			if got, want := timer.Run(plan).Moved, len(p.Moved(old, timer.Schedule())); got != want {
				t.Fatalf("seed %d: the score counts %d moved, the model %d", seed, got, want)
			}
		}
	})
}

func TestTimingDoesNotAllocate(t *testing.T) {
	for _, rules := range []planttest.Features{0, planttest.Rules} {
		p := compile(planttest.With(3, planttest.Planned&^planttest.Windows|rules))
		plan, timer := p.NewPlan(), engine.NewTimer(p)
		for range 50 { // until its spare memory has grown
			timer.Run(plan)
		}
		if len(timer.Trail()) == 0 {
			t.Fatal("the plant has nothing to place")
		}
		if allocations := testing.AllocsPerRun(10, func() { timer.Run(plan) }); allocations > 0 {
			t.Errorf("a run allocates %v times", allocations)
		}
	}
}

// A saw has a gap of 5 minutes before each of its operations, but one of 20 in the middle.
func TestAShortSightSkipsTheMiddleOfAQueueUnlessNothingElseFits(t *testing.T) {
	for _, c := range []struct {
		sight      int
		ends, want plant.Time // of the saw's window, and the start that is found, in minutes
	}{{0, 1000, 100}, {6, 1000, 100}, {2, 1000, 215}, {2, 215, 100}} {
		text := fmt.Sprintf("sites: [{id: s, machines: [{id: saw, windows: [[0, %d]]}]}]\norders:\n", int(c.ends))
		for i, release := range []int{5, 25, 45, 65, 85, 120, 140, 160, 180, 200, 0} {
			text += fmt.Sprintf("  - {id: %d, release: %d, operations: [{id: cut, options: [{machine: saw, time: 15}]}]}\n", i, release)
		}
		def, err := plant.Read(strings.NewReader(text), "saw.yaml")
		if err != nil {
			t.Fatal(err)
		}
		p := compile(def)
		plan, timer := p.NewPlan(), engine.NewTimer(p)
		plan.Choices[10], timer.Sight = engine.EarliestFit, c.sight
		timer.Run(plan)
		if got := timer.Slot(10).Start; !timer.Placed(10) || got != c.want*plant.Minute {
			t.Errorf("with a sight of %d and a window to %d it starts at %v, want minute %d", c.sight, int(c.ends), got, int(c.want))
		}
	}
}

// The printer's parts come at minute 600, and its setter has gone home by then.
func TestASetupIsDoneAsLateAsItsRunAllows(t *testing.T) {
	def, err := plant.Read(strings.NewReader(`
pools: [{id: setter, members: [ann]}]
sites:
  - id: s
    machines: [{id: press}, {id: printer, setup_ahead: true, needs: [{pool: setter, during: setup}]}]
    workers: [{id: ann, windows: [[0, 580]]}]
orders:
  - {id: o, operations: [{id: mold, options: [{machine: press, time: 600}]}, {id: print, options: [{machine: printer, setup: 20, time: 10}]}]}
`), "printer.yaml")
	if err != nil {
		t.Fatal(err)
	}
	p := compile(def)
	plan, timer := p.NewPlan(), engine.NewTimer(p)
	for _, c := range []struct {
		early, late bool
		start       plant.Time
	}{{false, false, 550}, {true, false, 0}, {true, true, 550}} {
		plan.Choices[1].Early = c.early
		if timer.Run(plan); c.late {
			timer.SetUpLate()
		}
		if s := timer.Slot(1); s.Start != c.start*plant.Minute || s.End != 610*plant.Minute {
			t.Errorf("%+v: it runs from %v to %v", c, s.Start, s.End)
		}
	}
}
