package stats

import (
	"math"
	"testing"
)

func near(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %v, want %v", name, got, want)
	}
}

func TestWilcoxon(t *testing.T) {
	ramp := func(n int, sign func(i int) float64) (a, b []float64) {
		for i := range n {
			a, b = append(a, 0), append(b, sign(i)*float64(i+1))
		}
		return a, b
	}
	wins := Wilcoxon(ramp(30, func(int) float64 { return 1 }))
	near(t, "p of 30 wins in 30, as in Wei, Ye and Xu (2024)", wins.P, 1.86e-9, 0.005e-9)
	near(t, "their ranks", wins.Below, 465, 0)

	// One pair is equal. The ranks are 1.5, 1.5, 3 and 4, and 3 of their 16 subsets sum to 1.5 or less.
	tied := Wilcoxon([]float64{1, 0, 5, 5, 7}, []float64{0, 1, 3, 2, 7})
	near(t, "p with ties", tied.P, 6.0/16, 1e-12)
	near(t, "p of equal samples", Wilcoxon([]float64{1, 2}, []float64{1, 2}).P, 1, 0)

	mostly := func(i int) float64 { return float64(min(i%5/2, 1)*2 - 1) }
	near(t, "p past the exact range", Wilcoxon(ramp(exactPairs+1, mostly)).P, Wilcoxon(ramp(exactPairs, mostly)).P, 0.04)
	if p := Wilcoxon(ramp(120, func(int) float64 { return 1 })).P; p <= 0 || p > 1e-20 {
		t.Errorf("p of 120 wins in 120 = %v", p)
	}
}

// Table 5 of Liu, Ma and Huang (2024) has three groups of ten, whose interval of ±33.80229 gives their spread.
func TestTukeyRepeatsTheMoldsPaper(t *testing.T) {
	const critical = 3.506426 // of the studentised range, for 3 means and 27 degrees of freedom
	offset := 33.80229 / critical * 3
	var groups [][]float64
	for _, mean := range []float64{0, -13.6, 40.2} {
		var group []float64
		for range 5 {
			group = append(group, mean-offset, mean+offset)
		}
		groups = append(groups, group)
	}
	contrasts := Tukey(groups)
	for i, want := range []Contrast{
		{0, 1, 13.6, -20.20229, 47.40229, 0.5846945}, {0, 2, -40.2, -74.00229, -6.39771, 0.0173309}, {1, 2, -53.8, -87.60229, -19.99771, 0.0014349},
	} {
		near(t, "low", contrasts[i].Low, want.Low, 1e-3)
		near(t, "high", contrasts[i].High, want.High, 1e-3)
		near(t, "p", contrasts[i].P, want.P, 1e-6)
	}
}

func TestGroupsWithoutSpread(t *testing.T) {
	contrasts := Tukey([][]float64{{688, 688}, {688, 688}, {603, 603}})
	near(t, "p of equal groups", contrasts[0].P, 1, 0)
	near(t, "p of unequal groups", contrasts[1].P, 0, 1e-6)
	if got := Tukey([][]float64{{1}, {2}}); got != nil {
		t.Errorf("single values gave %v", got)
	}
	near(t, "ANOVA of equal groups", ANOVA([][]float64{{1, 1}, {1, 1}}), 1, 0)
	near(t, "ANOVA of unequal groups", ANOVA([][]float64{{1, 1}, {2, 2}}), 0, 0)
}

func TestANOVAOfTwoGroupsAgreesWithTukey(t *testing.T) {
	groups := [][]float64{{1, 2, 4, 3}, {3, 6, 5}}
	near(t, "p", ANOVA(groups), Tukey(groups)[0].P, 1e-6)
}
