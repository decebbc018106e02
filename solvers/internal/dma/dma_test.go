package dma

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"takt/internal/core/engine"
	"takt/solvers/internal/flow"
	"takt/solvers/internal/flow/flowtest"
	"takt/solvers/internal/search"
	"takt/twin/plant"
)

func draws(values ...float64) func() float64 {
	return func() (value float64) {
		value, values = values[0], values[1:]
		return value
	}
}

func expect(t *testing.T, what string, got []int32, want ...int32) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestExample41(t *testing.T) {
	a, b, c := []int32{6, 3, 2, 4, 1, 5}, []int32{1, 4, 6, 2, 5, 3}, []int32{3, 4, 2, 1, 5, 6}
	delta := difference(b, c)
	expect(t, "b - c", delta, 1, none, 6, 2, none, 3)
	phi := scale(delta, 0.5, draws(0.7, 0.6, 0.9, 0.4, 0.1, 0.3))
	expect(t, "phi", phi, none, none, none, 2, none, 3)
	mutant := add(a, phi, 0.5, draws(0.2, 0.7), func(order []int32, first int, job int32) []int32 {
		expect(t, "the order after the swap, without job 3", order, 6, 4, 2, 1, 5)
		return slices.Insert(order, first, job)
	})
	expect(t, "the mutant", mutant, 6, 4, 2, 1, 5, 3)
	ofTarget, ofMutant := cross(mutant, []int32{5, 3, 2, 4, 6, 1}, 2, 5)
	expect(t, "the target's child", ofTarget, 2, 3, 1, 4, 6, 5)
	expect(t, "the mutant's child", ofMutant, 6, 4, 5, 2, 1, 3)
}

func TestBlendRunsFromTheBaselineToTheSeed(t *testing.T) {
	jobs, inSeed, inBaseline := []int32{0, 1, 2}, []float64{2, 0, 1}, []float64{0, 1, 2}
	expect(t, "the first blend", blend(jobs, inSeed, inBaseline, 0), 2, 1, 0)
	expect(t, "the middle blend", blend(jobs, inSeed, inBaseline, 0.5), 2, 0, 1)
	expect(t, "the last blend", blend(jobs, inSeed, inBaseline, 1), 0, 2, 1)
}

func TestRenewKeepsOutDuplicates(t *testing.T) {
	population := []individual{{[]int32{0, 1, 2}, 1}, {[]int32{0, 2, 1}, 2}, {[]int32{1, 0, 2}, 3}, {[]int32{1, 2, 0}, 4}}
	renew(population, []individual{population[0], {[]int32{2, 1, 0}, 5}})
	expect(t, "the third", population[2].order, 1, 0, 2)
	expect(t, "the worst", population[3].order, 2, 1, 0)
}

func TestBestPlaceMatchesTryingAll(t *testing.T) {
	for seed := range uint64(200) {
		p, start := flowtest.Draw(seed)
		if len(p.Ops) == 0 {
			continue
		}
		r := flowtest.Run(p, start, 1, 1)
		g := flow.NewGoal(r)
		s := newSearcher(r, r.Threads[0], g, g.Whole(), g.Start)
		l, jobs := s.lines[0], s.shuffled(g.Start[0])
		if len(jobs) < 3 {
			continue
		}
		block, rest := jobs[:1+seed%2], jobs[1+seed%2:]
		want := math.Inf(1)
		for place := 1; place <= len(rest); place++ {
			want = min(want, l.cost(slices.Concat(rest[:place], block, rest[place:])))
		}
		if _, got := l.bestPlace(rest, block, 1, none); math.Abs(got-want) > 1e-9 {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}

// If BRRLS could hand its input back, it would never lose, and Eq. 30 and its temperature would decide nothing.
func TestBRRLSLeavesALocalOptimum(t *testing.T) {
	lines := flowtest.Plant(1, flowtest.Times(rand.New(rand.NewPCG(5, 0)), 12, 5)...)
	p, start := flowtest.Break(lines, "F1-M1", plant.Span{To: plant.Minute}, engine.Setting{Weights: engine.Weights{Makespan: 1, Move: 1000}})
	r := flowtest.Run(p, start, 1, 1)
	g := flow.NewGoal(r)
	s := newSearcher(r, r.Threads[0], g, g.Whole(), g.Start)
	best := s.evaluate(g.Start[0]) // at that cost, no move pays
	neighbour := s.brrls(best)
	if neighbour.cost <= best.cost {
		t.Fatalf("%v came back as %v", best, neighbour)
	}
	for t0, want := range map[float64]bool{0: false, 1e12: true} {
		r.Params = map[string]float64{"t0": t0}
		if got := s.accepts(neighbour.cost, best.cost); got != want {
			t.Errorf("at T0 %v the loss is accepted: %v", t0, got)
		}
	}
}

// solve returns a method's schedule after two iterations, with small populations.
func solve(t *testing.T, m *search.Method, p *engine.Problem, start *engine.Plan, off ...string) (*plant.Schedule, engine.Score) {
	t.Helper()
	r := flowtest.Run(p, start, 2, 2)
	r.Params, _ = m.Parse(nil)
	r.Params["population"], r.Params["tours"] = 8, 3
	for _, name := range off {
		r.Params[name] = 1 - r.Params[name]
	}
	m.Solve(r)
	best, score := r.Best()
	timer := engine.NewTimer(p)
	timer.Run(best)
	s := timer.Schedule()
	if err := plant.Check(p.Plant, s); err != nil || score.Unscheduled > 0 {
		t.Fatalf("%s leaves %d orders unscheduled: %v", m.Name, score.Unscheduled, err)
	}
	return s, score
}

func TestRepairsReorderOnlyTheBrokenLine(t *testing.T) {
	lines := flowtest.Plant(2, flowtest.Times(rand.New(rand.NewPCG(3, 0)), 30, 5)...)
	for _, weights := range []engine.LineWeights{{}, {Makespan: 0.5, Moves: 0.5}, {Makespan: 0.5, Moves: 0.1, Positions: true}} {
		p, start := flowtest.Break(lines, "F2-M3", plant.Span{From: 2 * plant.Hour, To: 12 * plant.Hour},
			engine.Setting{LineWeights: weights, Weights: engine.Weights{Makespan: 1, Move: 1}})
		limit := 0.5
		if !weights.Given() {
			limit = engine.NewTimer(p).Run(start).Value
		}
		for _, m := range slices.DeleteFunc(slices.Clone(Methods), func(m *search.Method) bool { return !m.Repairs }) {
			s, score := solve(t, m, p, start)
			if score.Value >= limit {
				t.Errorf("%s with weights %v scores %v, and the right shift %v", m.Name, weights, score.Value, limit)
			}
			for _, move := range plant.Moved(p.Baseline, s) {
				if move.From != move.To || move.To[:2] != "F2" {
					t.Errorf("%s with weights %v moves %+v", m.Name, weights, move)
				}
			}
		}
	}
}

func TestAllMethodsTakeAnyLines(t *testing.T) {
	for seed := range uint64(25) {
		p, start := flowtest.Draw(seed)
		if len(p.Ops) == 0 {
			continue
		}
		for _, m := range Methods {
			if m.Repairs {
				solve(t, m, p, start)
			}
			if m.Plans && p.Baseline == nil {
				solve(t, m, p, nil)
			}
		}
		solve(t, Methods[0], p, start, []string{"wpneh", "differential", "brrls", "reference-blocks"}[seed%4])
	}
}
