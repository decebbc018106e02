package line

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"takt/internal/core/engine"
	"takt/internal/core/planttest"
	"takt/solvers/internal/flow"
	"takt/solvers/internal/flow/flowtest"
	"takt/twin/plant"
)

// After every move, the cost that the annealer keeps must be the engine's score of its queues.
func TestEveryMoveAgreesWithTheEngine(t *testing.T) {
	changes := 0
	for seed := range uint64(150) {
		p, start := flowtest.Draw(seed)
		if len(p.Ops) == 0 {
			continue
		}
		r := flowtest.Run(p, start, 1000, 1)
		thread, g := r.Threads[0], flow.NewGoal(r)
		s := newAnnealer(newSearcher(r, thread, g, g.Whole(), g.Start))
		s.temperature, s.softness = s.meanTime, s.meanTime
		s.weigh()
		for move, last := 0, 0.0; move < 100 && s.jobs > 0; move++ {
			s.move()
			if move%10 == 0 {
				s.ruin(min(3, s.jobs))
				for _, job := range s.removed {
					s.putBack(job)
				}
			}
			g.Offer(thread, s.copyQueues(nil))
			got, want := p.Plant.Units(p.Now)+s.cost()*p.Plant.Units(g.Unit), thread.Timer.Score()
			if math.Abs(got-want.Value) > 1e-6 || want.Unscheduled > 0 {
				t.Fatalf("seed %d, move %d: kept cost %v, the engine's %+v", seed, move, got, want)
			}
			if got != last {
				changes, last = changes+1, got
			}
		}
	}
	if changes < 1000 {
		t.Errorf("only %d moves changed the cost", changes)
	}
}

func TestResultsAreValidAndRepeatable(t *testing.T) {
	for seed := range uint64(60) {
		p, start := flowtest.Draw(seed)
		if len(p.Ops) == 0 {
			continue
		}
		if !Suits(p) {
			t.Fatalf("seed %d: a problem with %v does not suit", seed, p.Has)
		}
		solve := func(iterations int) (*engine.Plan, engine.Score) {
			r := flowtest.Run(p, start, iterations, 2)
			Improve(r)
			return r.Best()
		}
		unsearched, before := solve(0)
		best, after := solve(20)
		again, _ := solve(20)
		if !slices.Equal(unsearched.Seq, start.Seq) || before.Better(&after) || !slices.Equal(best.Seq, again.Seq) {
			t.Fatalf("seed %d: from %v to %v, by %v and then by %v", seed, before.Value, after.Value, best.Seq, again.Seq)
		}
		timer := engine.NewTimer(p)
		timer.Run(best)
		if err := plant.Check(p.Plant, timer.Schedule()); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
}

func TestHelpsWhateverItOverlooks(t *testing.T) {
	helped := 0
	for seed := uint64(0); seed < 3000 && helped < 40; seed++ {
		drawn := planttest.With(seed, planttest.Lines|planttest.Features(rand.New(rand.NewPCG(seed, 0)).Uint32())&planttest.Basic)
		p := engine.Compile(engine.NewResources(drawn, nil), engine.Setting{Objectives: []plant.Objective{plant.Makespan}}).Screened()
		if !Helps(p) {
			continue
		}
		r := flowtest.Run(p, p.NewPlan(), 3, 1)
		Improve(r)
		best, _ := r.Best()
		r.Threads[0].Timer.Run(best)
		helped++
		if plant.Check(drawn, r.Threads[0].Timer.Schedule()) != nil {
			t.Fatalf("seed %d: %v", seed, plant.Check(drawn, r.Threads[0].Timer.Schedule()))
		}
	}
	if helped < 40 {
		t.Errorf("only %d plants were of that kind", helped)
	}
}

// least returns the best score of all ways to queue the jobs from one on.
func least(job int32, queues flow.Queues, jobs int, score func() float64) float64 {
	if int(job) == jobs {
		return score()
	}
	best := math.Inf(1)
	for l, queue := range queues {
		for place := range len(queue) + 1 {
			queues[l] = slices.Insert(slices.Clone(queue), place, job)
			best = min(best, least(job+1, queues, jobs, score))
		}
		queues[l] = queue
	}
	return best
}

func TestSmallProblemsReachTheOptimum(t *testing.T) {
	for seed := range uint64(8) {
		lines, setting := 1+int(seed%2), engine.Setting{Weights: engine.Weights{Makespan: 1, Move: float64(seed % 3)}}
		times := flowtest.Times(rand.New(rand.NewPCG(seed, 0)), 7, 4)
		p, start := flowtest.Break(flowtest.Plant(lines, times...), "F1-M2", plant.Span{From: plant.Minute, To: 4 * plant.Hour}, setting)
		r := flowtest.Run(p, start, 0, 1)
		g, queues := flow.NewGoal(r), make(flow.Queues, lines)
		want := least(0, queues, g.Jobs, func() float64 {
			g.Offer(r.Threads[0], queues)
			return r.Threads[0].Timer.Score().Value
		})
		r = flowtest.Run(p, start, 1000, 1)
		Improve(r)
		if _, got := r.Best(); math.Abs(got.Value-want) > 1e-9 {
			t.Errorf("seed %d: got %v, want %v", seed, got.Value, want)
		}
	}
}

func TestBeamsBeatTheListedOrder(t *testing.T) {
	for lines := 1; lines <= 3; lines++ {
		times := flowtest.Times(rand.New(rand.NewPCG(1, 0)), 90, 8)
		p := engine.Compile(engine.NewResources(flowtest.Plant(lines, times...), nil), engine.Setting{})
		r := flowtest.Run(p, p.NewPlan(), 600, 1)
		g := flow.NewGoal(r)
		w := newSearcher(r, r.Threads[0], g, g.Whole(), g.Start)
		before := w.cost()
		w.construct(1)
		jobs := slices.Concat(w.copyQueues(nil)...)
		slices.Sort(jobs)
		if len(slices.Compact(jobs)) != 90 || w.bestCost > 0.85*before {
			t.Errorf("%d lines: from %v to %v, with jobs %v", lines, before, w.bestCost, jobs)
		}
	}
}

func TestMovesDoNotAllocate(t *testing.T) {
	p := engine.Compile(engine.NewResources(flowtest.Plant(2, flowtest.Times(rand.New(rand.NewPCG(1, 0)), 40, 5)...), nil), engine.Setting{})
	r := flowtest.Run(p, p.NewPlan(), math.MaxInt32, 1)
	g := flow.NewGoal(r)
	s := newAnnealer(newSearcher(r, r.Threads[0], g, g.Whole(), g.Start))
	s.cool(melt, 300, 1)
	if n := testing.AllocsPerRun(10, func() { s.cool(melt, 4, 1); s.rebuild(4, 1) }); n > 0 {
		t.Errorf("%v allocations in a turn", n)
	}
}
