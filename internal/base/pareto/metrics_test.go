package pareto_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"takt/internal/base/pareto"
)

func lattice(r *rand.Rand, n, objectives int) []pareto.Point {
	points := make([]pareto.Point, n)
	for i := range points {
		for range objectives {
			points[i] = append(points[i], float64(r.IntN(11)))
		}
	}
	return points
}

func TestEachFrontIsCoveredByTheOneBefore(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		points, seen := lattice(r, 1+r.IntN(60), 1+r.IntN(4)), 0
		fronts := pareto.Fronts(points)
		for k, front := range fronts {
			for _, i := range front {
				seen++
				covers := func(other int) bool { return other != i && pareto.Covers(points[other], points[i]) }
				if slices.ContainsFunc(front, covers) || k > 0 && !slices.ContainsFunc(fronts[k-1], covers) {
					t.Fatalf("point %d does not belong in front %d of %v", i, k, points)
				}
			}
		}
		if seen != len(points) || len(fronts[0]) != len(pareto.Merge(points)) {
			t.Fatalf("fronts %v of %v", fronts, points)
		}
	}
}

func TestCrowding(t *testing.T) {
	got := pareto.Crowding([]pareto.Point{{1, 6}, {0, 8}, {4, 0}, {3, 2}})
	if want := []float64{0.75 + 0.75, math.Inf(1), math.Inf(1), 0.75 + 0.75}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestMetrics(t *testing.T) {
	reference := []pareto.Point{{10, 300}, {15, 200}, {20, 100}} // scaled: (0,1) (0.5,0.5) (1,0)
	front := []pareto.Point{{10, 300}, {18, 280}}                // scaled: (0,1) (0.8,0.9)
	for _, c := range []struct {
		name      string
		got, want float64
	}{
		{"GD", pareto.GD(front, reference), 0.5 / 2},
		{"IGD", pareto.IGD(front, reference), (0 + 0.5 + math.Sqrt(0.85)) / 3},
		{"IGD of the reference", pareto.IGD(reference, reference), 0},
		{"coverage", pareto.Coverage(front, reference), 1.0 / 3},
		{"coverage by the reference", pareto.Coverage(reference, front), 1},
		{"ODS", pareto.ODS(front, reference), (0+0.8)/2 + (2+1.8)/2},
		{"hypervolume", pareto.Hypervolume(front, reference), (1.1*0.1 + 0.3*0.1) / 1.21},
	} {
		if math.Abs(c.got-c.want) > 1e-12 {
			t.Errorf("%s = %v, want %v", c.name, c.got, c.want)
		}
	}
}

func TestHypervolumeCountsTheCellsCovered(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for objectives := 1; objectives <= 4; objectives++ {
		front, cells, covered := lattice(r, 12, objectives), int(math.Pow(11, float64(objectives))), 0
		for cell := range cells {
			corner := make(pareto.Point, objectives)
			for k := range corner {
				corner[k], cell = float64(cell%11), cell/11
			}
			covered += int(pareto.Coverage(front, []pareto.Point{corner}))
		}
		box := []pareto.Point{make(pareto.Point, objectives), slices.Repeat([]float64{10}, objectives)}
		if got, want := pareto.Hypervolume(front, box), float64(covered)/float64(cells); math.Abs(got-want) > 1e-9 {
			t.Errorf("%d objectives: got %v, want %v", objectives, got, want)
		}
	}
}
