package shop

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"takt/internal/core/engine"
	"takt/internal/core/planttest"
	"takt/solvers/internal/dispatch"
	"takt/solvers/internal/network"
	"takt/solvers/internal/search"
	"takt/twin/plant"
)

const (
	plainFeatures = planttest.Releases | planttest.Fractions
	richFeatures  = plainFeatures | planttest.Setups | planttest.Families | planttest.Workers | planttest.Windows |
		planttest.Transport | planttest.Customers | planttest.Services | planttest.Progress
)

func never() bool { return false }

func compile(p *plant.Plant) *engine.Problem {
	return engine.Compile(engine.NewResources(p, nil), engine.Setting{Objectives: []plant.Objective{plant.Makespan}}).Screened()
}

func parse(t *testing.T, name, text string) *engine.Problem {
	t.Helper()
	p, err := plant.Read(strings.NewReader(text), name)
	if err != nil {
		t.Fatal(err)
	}
	return compile(p)
}

func drawShop(t *testing.T, seed uint64, orders, steps, machines, options int) *engine.Problem {
	r := rand.New(rand.NewPCG(seed, 2))
	var text strings.Builder
	fmt.Fprintln(&text, orders, machines)
	for range orders {
		fmt.Fprintln(&text, steps)
		for range steps {
			n := 1 + r.IntN(options)
			fmt.Fprintln(&text, n)
			for _, machine := range r.Perm(machines)[:n] {
				fmt.Fprintln(&text, machine+1, 1+r.IntN(20))
			}
		}
	}
	return parse(t, "shop.fjs", text.String())
}

// broken returns the repair of a plan in which a machine goes down once it has ended what it runs at some moment.
func broken(p *engine.Problem, plan *engine.Plan, r *rand.Rand, move float64) (*engine.Problem, *engine.Plan) {
	timer := engine.NewTimer(p)
	timer.Run(plan)
	s := timer.Schedule()
	hit := s.Operations[r.IntN(len(s.Operations))]
	setting := engine.Setting{Now: hit.Start / 2, Past: &plant.Schedule{}, Baseline: s, Weights: engine.Weights{Makespan: 1, Move: move}}
	from := setting.Now
	for _, row := range s.Operations {
		if row.Start < setting.Now {
			setting.Past.Operations = append(setting.Past.Operations, row)
			if row.Machine == hit.Machine {
				from = max(from, row.End)
			}
		}
	}
	down := plant.Downtime{
		Resource: plant.Resource{Kind: plant.KindMachine, ID: hit.Machine}, Span: plant.Span{From: from, To: from + plant.Hour},
	}
	repair := engine.Compile(engine.NewResources(p.Plant, []plant.Downtime{down}), setting)
	start, _ := repair.PlanOf(s)
	return repair, start
}

// eachModel visits random problems that suit the search, first plans and repairs, with a solution to start from.
func eachModel(t *testing.T, features planttest.Features, visit func(name string, m *model, start *solution)) {
	visited := 0
	try := func(name string, p *engine.Problem, plan *engine.Plan) bool {
		timer := engine.NewTimer(p)
		if !Suits(p) || timer.Run(plan).Unscheduled > p.Hopeless() {
			return false
		}
		m := newModel(p, never)
		visit(name, m, m.read(timer))
		visited++
		return true
	}
	for seed := range uint64(200) {
		p := compile(planttest.Draw(seed, features))
		if seed%10 == 0 {
			p = drawShop(t, seed, 8, 6, 4+int(seed/4), 3)
		}
		if try(fmt.Sprint("seed ", seed), p, p.NewPlan()) {
			repair, start := broken(p, p.NewPlan(), rand.New(rand.NewPCG(seed, 3)), float64(seed%3)/4)
			try(fmt.Sprint("repair of seed ", seed), repair, start)
		}
	}
	if visited < 120 {
		t.Errorf("only %d problems suited the search", visited)
	}
}

// compare times a solution with the engine. Where exact is false, the engine may find earlier times.
func compare(t *testing.T, name string, m *model, timer *engine.Timer, s *solution, exact bool) {
	t.Helper()
	plan := m.NewPlan()
	s.write(plan)
	score := timer.Run(plan)
	for op, start := range s.starts {
		slot := timer.Slot(int32(op))
		if theirs := m.since(slot.Start); slot.Mode != s.choices[op].mode || theirs > start || exact && theirs != start {
			t.Fatalf("%s: operation %d starts at %d in mode %d, but by the engine at %d in mode %d",
				name, op, start, s.choices[op].mode, theirs, slot.Mode)
		}
	}
	if ours := (s.cost + float64(m.Now)) * m.Plant.Units(1); exact && math.Abs(max(ours, m.Base.Makespan)-score.Value) > 1e-6 {
		t.Fatalf("%s: the score is %v, but by the engine %v", name, ours, score.Value)
	}
}

func TestEachTabuMoveAgreesWithTheEngine(t *testing.T) {
	moves := 0
	eachModel(t, plainFeatures, func(name string, m *model, s *solution) {
		if !m.fitsGraph() {
			return
		}
		search, fresh, timer := newTabu(m, 1), newGraph(m), engine.NewTimer(m.Problem)
		search.take(s)
		for i := 0; i < 100 && search.step(); i++ {
			search.save(s)
			compare(t, name, m, timer, s, true)
			fresh.take(s)
			for _, op := range search.order {
				if *search.at(op) != *fresh.at(op) {
					t.Fatalf("%s, move %d: kept %+v, but from nothing %+v", name, i, *search.at(op), *fresh.at(op))
				}
			}
			moves++
		}
	})
	if moves < 3000 {
		t.Errorf("only %d moves were made", moves)
	}
}

func TestEachSweepAgreesWithTheEngine(t *testing.T) {
	// The engine lets an operation of no length share its worker, and the sweep does not.
	for _, features := range []planttest.Features{richFeatures, richFeatures &^ planttest.Windows, richFeatures | planttest.Instants} {
		changed := 0
		eachModel(t, features, func(name string, m *model, s *solution) {
			w, timer, d := newSweeper(m, 1), engine.NewTimer(m.Problem), wyrand(1)
			if !w.take(s) {
				t.Fatalf("%s: the engine's plan does not fit", name)
			}
			for i := range 30 {
				w.prepare(&course{hot: 0.3, cold: 0.3, wide: 0.3, narrow: 0.3, congestion: 1}, 0)
				if child := m.relink(s, m.scramble(s, &d), &d); i%10 == 9 {
					m.reroute(child, d.below(len(m.Orders)), &d)
					if !w.take(child) {
						w.take(s)
					}
				} else if !w.sweep(never) {
					w.take(s)
				}
				was := s.cost
				w.save(s)
				if s.cost != was {
					changed++
				}
				compare(t, name, m, timer, s, features&planttest.Instants == 0 || m.Has&engine.Workers == 0)
			}
		})
		if changed < 500 {
			t.Errorf("only %d sweeps changed the cost", changed)
		}
	}
}

func improve(ctx context.Context, p *engine.Problem, start *engine.Plan, budget search.Budget) (*engine.Plan, engine.Score) {
	r := search.NewRun(ctx, p, budget, 1, 2, nil)
	if start == nil {
		dispatch.Construct(r, network.New(r.Problem))
	} else {
		r.Threads[0].Evaluate(start)
	}
	Improve(r.Phase(1), network.New(r.Problem))
	return r.Best()
}

// fisherThompson is the job shop with six jobs and six machines of Fisher and Thompson (1963). Its optimum is 55.
const fisherThompson = `6 6
6 1 3 1 1 1 3 1 2 6 1 4 7 1 6 3 1 5 6
6 1 2 8 1 3 5 1 5 10 1 6 10 1 1 10 1 4 4
6 1 3 5 1 4 4 1 6 8 1 1 9 1 2 1 1 5 7
6 1 2 5 1 1 5 1 3 5 1 4 3 1 5 8 1 6 9
6 1 3 9 1 2 3 1 5 5 1 6 4 1 1 3 1 4 1
6 1 2 3 1 4 3 1 6 9 1 1 10 1 5 4 1 3 1
`

func TestFindsAKnownOptimum(t *testing.T) {
	p := parse(t, "ft06.fjs", fisherThompson)
	if _, score := improve(t.Context(), p, p.NewPlan(), search.Budget{Iterations: 5000}); score.Makespan != 55 {
		t.Errorf("got %v, want 55", score.Makespan)
	}
}

// The way from one site to the other is so long that no change of one operation pays.
func TestAnOrderGetsAQuickerRouteAsAWhole(t *testing.T) {
	const steps = 60
	text := "sites: [{id: near, machines: [{id: slow}]}, {id: far, machines: [{id: quick}]}]\n" +
		"transport: [{from: near, to: far, time: 1000}]\norders:\n  - id: x\n    operations:\n"
	for i := range steps {
		text += fmt.Sprintf("      - {id: %d, options: [{machine: slow, time: 10}, {machine: quick, time: 5}]}\n", i)
	}
	p := parse(t, "far.yaml", text)
	start := p.NewPlan()
	for op := range start.Choices {
		start.Choices[op].Mode = 0
	}
	if _, score := improve(t.Context(), p, start, search.Budget{Iterations: 500}); score.Makespan != 5*steps {
		t.Errorf("got %v, want %v", score.Makespan, 5*steps)
	}
}

func TestOneCalendarForAllLosesNothing(t *testing.T) {
	p := parse(t, "ft06.fjs", fisherThompson).Plant
	shifts := parse(t, "shifts.yaml", `
start: 2027-03-22T06:00:00Z
calendars: [{id: c, shifts: [{days: [mon, tue], from: "06:00", to: "06:30"}]}]
sites: [{id: s, machines: [{id: m}]}]
orders: []`).Plant
	p.Timebase, p.Calendars, p.Sites[0].Calendar = shifts.Timebase, shifts.Calendars, "c"
	problem := compile(p)
	if Suits(problem) || !Helps(problem) {
		t.Fatal("a shop with shifts should be helped, and not taken over")
	}
	const want = 24*60 + 55 - 30
	if _, score := improve(t.Context(), problem, problem.NewPlan(), search.Budget{Iterations: 5000}); score.Makespan != want {
		t.Errorf("got %v, want %v", score.Makespan, want)
	}
}

func TestTheSameSeedGivesTheSamePlan(t *testing.T) {
	for _, p := range []*engine.Problem{
		drawShop(t, 1, 10, 6, 5, 1), drawShop(t, 2, 10, 6, 5, 5),
		compile(planttest.With(3, planttest.Setups|planttest.Workers|planttest.Transport)),
	} {
		budget := search.Budget{Iterations: 20_000}
		a, _ := improve(t.Context(), p, nil, budget)
		if b, _ := improve(t.Context(), p, nil, budget); !reflect.DeepEqual(a, b) {
			t.Errorf("two runs differ on a shop with %v", p.Has)
		}
	}
}

func TestARunThatIsDoneChangesNothing(t *testing.T) {
	p := drawShop(t, 1, 10, 6, 5, 3)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	none, _ := improve(t.Context(), p, p.NewPlan(), search.Budget{})
	late, _ := improve(cancelled, p, p.NewPlan(), search.Budget{Time: time.Hour})
	if !reflect.DeepEqual(none, p.NewPlan()) || !reflect.DeepEqual(late, p.NewPlan()) {
		t.Error("the plan changed")
	}
}

func TestAMoveMustEarnItsCost(t *testing.T) {
	p := drawShop(t, 4, 12, 8, 6, 4)
	plan, _ := improve(t.Context(), p, nil, search.Budget{Iterations: 5000})
	repair := func(move float64) (shifted, repaired engine.Score) {
		q, start := broken(p, plan, rand.New(rand.NewPCG(1, 1)), move)
		_, repaired = improve(t.Context(), q, start, search.Budget{Iterations: 5000})
		return engine.NewTimer(q).Run(start), repaired
	}
	shifted, cheap := repair(0.1)
	_, dear := repair(3)
	if _, barred := repair(1000); cheap.Makespan >= shifted.Makespan || dear.Moved >= cheap.Moved || barred.Moved != 0 {
		t.Errorf("right shift %+v\ncheap moves %+v\ndear moves %+v\nbarred moves %+v", shifted, cheap, dear, barred)
	}
}

func TestTimesThatOverflowTheGraphAreStillSearched(t *testing.T) {
	p := parse(t, "long.yaml", `
time_unit: hour
sites: [{id: s, machines: [{id: a}, {id: b}]}]
orders:
  - {id: x, operations: [{id: 1, options: [{machine: a, time: 3000.000001}]}, {id: 2, options: [{machine: b, time: 1000}]}]}
  - {id: y, operations: [{id: 1, options: [{machine: a, time: 1000}]}, {id: 2, options: [{machine: b, time: 3001}]}]}`)
	if newModel(p, never).fitsGraph() {
		t.Error("the times are taken to fit 32 bits")
	}
	if _, score := improve(t.Context(), p, p.NewPlan(), search.Budget{Iterations: 500}); score.Makespan != 5001 {
		t.Errorf("got %v, want 5001", score.Makespan)
	}
}
