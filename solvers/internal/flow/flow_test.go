package flow_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"takt/internal/core/engine"
	"takt/solvers/internal/flow"
	"takt/solvers/internal/flow/flowtest"
	"takt/twin/plant"
)

var example = [][]int{{1, 5, 1}, {1, 1, 1}, {5, 1, 1}}

func TestDepartures(t *testing.T) {
	head := make([]flow.Tick, 4)
	for _, job := range [][2][]flow.Tick{{{1, 5, 1}, {1, 6, 7}}, {{1, 1, 1}, {6, 7, 8}}, {{5, 1, 1}, {11, 12, 13}}} {
		flow.Advance(head, job[0])
		if !slices.Equal(head[:3], job[1]) {
			t.Errorf("the job with times %v leaves at %v, want %v", job[0], head[:3], job[1])
		}
	}
}

// With machine 2 down from 3 to 6, the first job is interrupted, the second is on the line, and only the third waits.
func TestRightShiftOfTheExample(t *testing.T) {
	p, start := flowtest.Break(flowtest.Plant(1, example...), "F1-M2", plant.Span{From: 3 * plant.Minute, To: 6 * plant.Minute}, engine.Setting{})
	g := flow.NewGoal(flowtest.Run(p, start, 0, 1))
	if end := p.Now + engine.Time(flow.NewQueue(g.Lines[0], g.Start[0]).Span)*g.Unit; g.Jobs != 1 || end != 16*plant.Minute {
		t.Errorf("%d jobs wait and the line ends at %v, want 1 and 16m", g.Jobs, end)
	}
}

// Figure 3 of the lines paper turns the waiting jobs 5, 3, 4 into 3, 4, 5. One of them must be picked up, and all three change their place.
func TestMovedCountsTheFewestToPickUp(t *testing.T) {
	p, start := flowtest.Break(flowtest.Plant(1, example...), "F1-M2", plant.Span{To: plant.Minute}, engine.Setting{})
	q := flow.NewQueue(flow.NewGoal(flowtest.Run(p, start, 0, 1)).Lines[0], nil)
	if got := q.Moved([]int32{1, 2, 0}); got != 3 {
		t.Errorf("%d operations moved, want 1 on each of 3 machines", got)
	}
	if all, some := q.Displaced([]int32{1, 2, 0}), q.Displaced([]int32{0, 2}); all != 9 || some != 0 {
		t.Errorf("%d operations are displaced, want 9; and %d by leaving a job out, want 0", all, some)
	}
}

func TestThePapersScore(t *testing.T) {
	weights := engine.LineWeights{Makespan: 0.5, Moves: 0.5}
	score := func(order ...int32) float64 {
		p, start := flowtest.Break(flowtest.Plant(1, example...), "F1-M1", plant.Span{To: plant.Minute}, engine.Setting{LineWeights: weights})
		r := flowtest.Run(p, start, 0, 1)
		flow.NewGoal(r).Offer(r.Threads[0], flow.Queues{order})
		_, best := r.Best()
		return best.Value
	}
	// The right shift ends at 14, and the bound is 10. The order 2, 1, 3 ends at 10, and moves 3 operations of 9.
	if shift, reorder := score(0, 1, 2), score(1, 0, 2); shift != 0.5 || math.Abs(reorder-0.5/3) > 1e-12 {
		t.Errorf("the right shift scores %v and the reorder %v, want 0.5 and 1/6", shift, reorder)
	}
	weights.Positions = true // two of the three jobs have another place
	if shift, reorder := score(0, 1, 2), score(1, 0, 2); shift != 0.5 || math.Abs(reorder-1.0/3) > 1e-12 {
		t.Errorf("by positions the right shift scores %v and the reorder %v, want 0.5 and 1/3", shift, reorder)
	}
}

func TestPricesMatchPlainTiming(t *testing.T) {
	for seed := range uint64(300) {
		p, start := flowtest.Draw(seed)
		if len(p.Ops) == 0 {
			continue
		}
		g, r := flow.NewGoal(flowtest.Run(p, start, 0, 1)), rand.New(rand.NewPCG(seed, 1))
		line, jobs := g.Lines[0], slices.Clone(g.Start[0])
		q := flow.NewQueue(line, nil)
		span := func(parts ...[]int32) flow.Tick { return flow.NewQueue(line, slices.Concat(parts...)).Span }
		for try := 0; try < 5 && len(jobs) > 1; try++ {
			i, j := r.IntN(len(jobs)), r.IntN(len(jobs))
			jobs[i], jobs[j] = jobs[j], jobs[i]
			cut := 1 + r.IntN(min(len(jobs)-1, 4))
			block, rest := jobs[:cut], jobs[cut:]
			if got := q.Try(rest); got != span(rest) {
				t.Fatalf("seed %d: tried %v as %d, want %d", seed, rest, got, span(rest))
			}
			q.Set(rest)
			for place, got := range q.BlockInsertions(block, func() bool { return false }) {
				if want := span(rest[:place], block, rest[place:]); got != want {
					t.Fatalf("seed %d: %v at %d of %v is priced %d, want %d", seed, block, place, rest, got, want)
				}
			}
			for place, got := range q.Swaps(flow.NewQueue(line, block), 0) {
				if want := span(rest[:place], block[:1], rest[place+1:]) + span(rest[place:place+1], block[1:]); line.Plain && got != want {
					t.Fatalf("seed %d: a swap at %d is priced %d, want %d", seed, place, got, want)
				}
			}
		}
	}
}

// The engine and the model price an order of all jobs alike, whichever orders were priced before.
func TestTimedPricesMatchTheModel(t *testing.T) {
	compared := 0
	for seed := range uint64(200) {
		p, start := flowtest.Draw(seed)
		if len(p.Ops) == 0 || p.Baseline == nil || len(p.Sites) > 1 {
			continue
		}
		g, r := flow.NewGoal(flowtest.Run(p, start, 0, 1)), rand.New(rand.NewPCG(seed, 1))
		timed, task, q := g.Timed(start, 0), g.Whole(), flow.NewQueue(g.Lines[0], nil)
		cost := func(jobs []int32) float64 {
			return float64(max(q.Try(jobs), task.PastEnd)) + task.MoveCost*float64(q.Moved(jobs))
		}
		for jobs, try := slices.Clone(g.Start[0]), 0; try < 5 && len(jobs) > 1; try++ {
			i, j := r.IntN(len(jobs)), r.IntN(len(jobs))
			timed.Cost(jobs[:i])
			jobs[i], jobs[j] = jobs[j], jobs[i]
			if got, want := timed.Cost(jobs), cost(jobs)-cost(g.Start[0]); math.Abs(got-want) > 1e-3 {
				t.Fatalf("seed %d: the engine prices %v at %v, and the model at %v", seed, jobs, got, want)
			}
			compared++
		}
	}
	if compared < 100 {
		t.Errorf("only %d orders were compared", compared)
	}
}

func TestLongTimesDoNotOverflow(t *testing.T) {
	p := flowtest.Plant(1, flowtest.Times(rand.New(rand.NewPCG(1, 1)), 30, 20)...)
	for j := range p.Orders {
		for k := range p.Orders[j].Operations {
			option := &p.Orders[j].Operations[k].Options[0]
			option.Time = 500*option.Time + plant.Work(j+k) // weeks, to the millisecond
		}
	}
	problem := engine.Compile(engine.NewResources(p, nil), engine.Setting{})
	r := flowtest.Run(problem, problem.NewPlan(), 0, 1)
	g := flow.NewGoal(r)
	_, exact := r.Best()
	if got := p.Units(engine.Time(flow.NewQueue(g.Lines[0], g.Start[0]).Span) * g.Unit); g.Unit == 1 || math.Abs(got/exact.Makespan-1) > 1e-5 {
		t.Errorf("in ticks of %v the line ends at %v, want about %v", g.Unit, got, exact.Makespan)
	}
}
