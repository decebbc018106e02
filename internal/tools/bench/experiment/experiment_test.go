package experiment

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"takt/solvers"
)

// SMk01 in Tables 6 and 8 of Zhang, Hou et al. (2022), which prints 8.04 from a mean that it had not rounded.
func TestDeviationGivesMRPDAndARPD(t *testing.T) {
	makespans := Measure{Instances: []string{"SMk01"}, Entrants: []string{"ima", "ma"}, Values: [][][]float64{{{42.82, 44.90}, {45.21, 47.31}}}}
	rpd := makespans.Deviation()
	if mrpd, arpd := rpd.Bests().Rows[0][2].(float64), rpd.Means().Rows[0][2].(Spread).Mean; math.Abs(mrpd-5.58) > 0.005 || math.Abs(arpd-8.03) > 0.005 {
		t.Errorf("MRPD %v and ARPD %v, want 5.58 and 8.03", mrpd, arpd)
	}
}

func TestVerdictsFollowTheDirection(t *testing.T) {
	m := Measure{Instances: []string{"i"}, Entrants: []string{"a", "b"}, Values: [][][]float64{{{1, 2, 3, 1, 2, 3}, {7, 9, 11, 10, 12, 14}}}}
	for _, want := range []string{"+", "-"} {
		if ranks, tukey := m.Wilcoxon().Rows[0][1].(Verdict), m.Tukey(0).Rows[0][5].(Verdict); ranks.Sign != want || tukey.Sign != want {
			t.Errorf("higher is better: %v; got %v and %v, want %s", m.Higher, ranks, tukey, want)
		}
		m.Higher = true
	}
}

func TestEntrantsWithoutABudgetGetThePace(t *testing.T) {
	pace := Entrant{Solver: "first", Iterations: 100}
	results, err := Settings{Effort: 0.5, Seeds: 3}.Hold(t.Context(), Contest{
		Instances: make([]Instance, 2), Seeds: 10, Pace: pace, Entrants: []Entrant{{Solver: "paced"}, pace, {Solver: "timed", Time: time.Minute}},
		Trial: func(_ context.Context, _ int, o solvers.Options) (Run, error) {
			time.Sleep(time.Millisecond)
			return Run{Value: o.Time.Seconds() + float64(o.Iterations)}, nil
		},
	})
	if err != nil || len(results.Runs) != 2 || len(results.Runs[0][0]) != 3 {
		t.Fatalf("got %+v, %v", results, err)
	}
	for _, runs := range results.Runs {
		for seed, first := range runs[1] {
			paced, timed := runs[0][seed], runs[2][seed]
			if first.Value != 50 || timed.Value != 30 || math.Abs(paced.Value-first.Seconds) > 1e-6 || paced.Seed != uint64(seed+1) {
				t.Errorf("runs %+v, %+v and %+v", paced, first, timed)
			}
		}
	}
}

func TestThePaceRunsOnlyIfItIsNeeded(t *testing.T) {
	var ran []string
	_, err := Settings{}.Hold(t.Context(), Contest{
		Instances: make([]Instance, 1), Seeds: 1,
		Pace: Entrant{Solver: "pace", Iterations: 1}, Entrants: []Entrant{{Solver: "counted", Iterations: 1}},
		Trial: func(_ context.Context, _ int, o solvers.Options) (Run, error) {
			ran = append(ran, o.Solver)
			return Run{}, nil
		},
	})
	if err != nil || !slices.Equal(ran, []string{"counted"}) {
		t.Errorf("ran %v: %v", ran, err)
	}
}

func TestCoverageRunsBothWaysAndEndsWithItsMean(t *testing.T) {
	run := func(points ...[]float64) []Run { return []Run{{Front: points}} }
	r := &Results{Instances: make([]Instance, 2), Entrants: []string{"a", "b"}, Runs: [][][]Run{
		{run([]float64{1, 5}), run([]float64{2, 6}, []float64{4, 1})},
		{run([]float64{3, 3}), run([]float64{1, 1})},
	}}
	want := [][]any{{"", 0.5, 0.0}, {"", 0.0, 1.0}, {"mean", 0.25, 0.5}}
	if got := r.Coverage().Rows; !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestACancelledContestHasNoResult(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	_, err := Settings{}.Hold(ctx, Contest{
		Instances: make([]Instance, 1), Seeds: 1, Entrants: []Entrant{{Solver: "only"}},
		Trial: func(context.Context, int, solvers.Options) (Run, error) { cancel(); return Run{}, nil },
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestInAnOrthogonalArrayEachTwoLevelsMeetOnce(t *testing.T) {
	for _, levels := range []int{2, 3, 4, 5, 7} {
		met, columns := map[[4]int]bool{}, levels+1
		for _, row := range orthogonalArray(levels, columns) {
			for a := range row {
				for b := range a {
					met[[4]int{a, b, row[a], row[b]}] = true
				}
			}
		}
		if want := columns * (columns - 1) / 2 * levels * levels; len(met) != want {
			t.Errorf("%d levels: %d pairs meet, want %d", levels, len(met), want)
		}
	}
}

func TestParseGrid(t *testing.T) {
	if g, err := ParseGrid("", []string{"a=1,2,3", "b=4,5"}, false); err != nil || len(g.mixes()) != 6 {
		t.Errorf("got %v, %v", g.mixes(), err)
	}
	var huge []string
	for i := range 70 {
		huge = append(huge, fmt.Sprint("p", i, "=0,1"))
	}
	for _, axes := range [][]string{{"a"}, {"=1"}, {"a=1,,2"}, {"a=1", "a=2"}, huge} {
		if _, err := ParseGrid("", axes, false); err == nil {
			t.Errorf("%q passed", axes)
		}
	}
	if _, err := ParseGrid("", []string{"a=1,2,3", "b=4,5"}, true); err == nil {
		t.Error("unequal levels passed for an orthogonal array")
	}
}

func TestNamesStayText(t *testing.T) {
	m := Measure{Contest: "../c", Name: "x", Instances: []string{"=1+1<b>"}, Entrants: []string{"a"}, Values: [][][]float64{{{-1, -3}}}}
	dir, r := t.TempDir(), &Report{}
	r.Add(m.Means())
	r.Draw(m.BoxesOn(0))
	if err := r.Save(dir); err != nil {
		t.Fatal(err)
	}
	if table, _ := os.ReadFile(filepath.Join(dir, "c-x.csv")); string(table) != "instance,a,a sd\n'=1+1<b>,-2,1.414213562\n" {
		t.Errorf("CSV is %q", table)
	}
	if plot, _ := os.ReadFile(filepath.Join(dir, "box-c-x-1-1-b.svg")); !strings.Contains(string(plot), "=1+1&lt;b&gt;") {
		t.Errorf("the plot lacks its escaped title; files are %v", r.Files)
	}
}

func TestTicksAreRound(t *testing.T) {
	var labels []string
	for _, tick := range roundTicks(-0.013, 0.27) {
		labels = append(labels, tick.Label)
	}
	if want := []string{"0.00", "0.05", "0.10", "0.15", "0.20", "0.25"}; !slices.Equal(labels, want) {
		t.Errorf("got %v, want %v", labels, want)
	}
}
