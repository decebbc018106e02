// Package stats holds the significance tests that the papers use.
package stats

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Level is the chance below which a difference counts as significant.
const Level = 0.05

// noise is the largest difference that counts as a rounding error.
const noise = 1e-9

// SignedRanks is the result of Wilcoxon's test.
type SignedRanks struct {
	Below, Above float64 // the sums of the ranks of the pairs in which the first value is lower, and higher
	P            float64 // two-sided
}

// exactPairs is the most pairs for which the chance is counted out; beyond it the normal curve stands in.
const exactPairs = 100

// Wilcoxon tests whether paired values differ. Equal pairs are left out, and equal differences share their ranks.
func Wilcoxon(a, b []float64) SignedRanks {
	var differences []float64
	for i := range a {
		if d := a[i] - b[i]; math.Abs(d) > noise {
			differences = append(differences, d)
		}
	}
	slices.SortFunc(differences, func(x, y float64) int { return cmp.Compare(math.Abs(x), math.Abs(y)) })
	var result SignedRanks
	var doubled []int // a shared rank may end in a half
	variance := 0.0
	for first := 0; first < len(differences); {
		end := first + 1
		for end < len(differences) && math.Abs(differences[end])-math.Abs(differences[first]) <= noise {
			end++
		}
		rank := float64(first+1+end) / 2
		for _, d := range differences[first:end] {
			if d < 0 {
				result.Below += rank
			} else {
				result.Above += rank
			}
			doubled = append(doubled, first+1+end)
			variance += rank * rank / 4
		}
		first = end
	}
	if len(doubled) > exactPairs {
		z := math.Abs(result.Above-result.Below) / 2 / math.Sqrt(variance)
		result.P = math.Erfc(z / math.Sqrt2) // unlike 1 - CDF, it does not round a small chance to 0
	} else {
		result.P = min(1, 2*chanceOfSum(doubled, int(2*min(result.Below, result.Above))))
	}
	return result
}

// chanceOfSum returns the chance that ranks, each taken on the toss of a coin, add up to at most limit.
func chanceOfSum(ranks []int, limit int) float64 {
	chances := make([]float64, limit+1) // by sum
	chances[0] = 1
	for _, rank := range ranks {
		for sum := limit; sum >= 0; sum-- {
			if sum >= rank {
				chances[sum] += chances[sum-rank]
			}
			chances[sum] /= 2
		}
	}
	total := 0.0
	for _, chance := range chances {
		total += chance
	}
	return total
}

// Contrast is the difference between the means of two groups, with its interval at 95% over all pairs.
type Contrast struct {
	A, B                  int
	Difference, Low, High float64 // of A less B
	P                     float64
}

// Tukey compares each pair of groups by the honestly significant difference. It needs a group of two values or more.
func Tukey(groups [][]float64) []Contrast {
	variance, freedom := within(groups)
	if freedom == 0 {
		return nil
	}
	critical := criticalRange(len(groups), freedom)
	var contrasts []Contrast
	for a := range groups {
		for b := a + 1; b < len(groups); b++ {
			d := stat.Mean(groups[a], nil) - stat.Mean(groups[b], nil)
			spread := math.Sqrt(variance / 2 * (1/float64(len(groups[a])) + 1/float64(len(groups[b]))))
			c := Contrast{A: a, B: b, Difference: d, Low: d - critical*spread, High: d + critical*spread, P: 1}
			if math.Abs(d) > noise {
				c.P = max(0, 1-rangeBelow(math.Abs(d)/spread, len(groups), freedom))
			}
			contrasts = append(contrasts, c)
		}
	}
	return contrasts
}

// criticalRange finds by bisection the studentised range that is passed with the chance [Level].
func criticalRange(means int, freedom float64) float64 {
	below, above := 0.0, 1000.0
	for above-below > noise {
		if middle := (below + above) / 2; rangeBelow(middle, means, freedom) < 1-Level {
			below = middle
		} else {
			above = middle
		}
	}
	return below
}

// rangeBelow is the distribution of the studentised range: the chance that so many
// normal means span less than q standard errors, when the error is itself an estimate.
func rangeBelow(q float64, means int, freedom float64) float64 {
	// Both densities are next to nothing this far from their centres.
	const reach, nodes = 8, 96
	normal, estimate := distuv.UnitNormal, distuv.Chi{K: freedom}
	spanBelow := func(width float64) float64 {
		return quad.Fixed(func(top float64) float64 {
			return float64(means) * normal.Prob(top) * math.Pow(normal.CDF(top)-normal.CDF(top-width), float64(means-1))
		}, -reach, reach, nodes, nil, 0)
	}
	centre := math.Sqrt(freedom)
	return quad.Fixed(func(x float64) float64 {
		return estimate.Prob(x) * spanBelow(q*x/centre)
	}, max(0, centre-reach), centre+reach, nodes, nil, 0)
}

// ANOVA returns the chance that groups with one mean would differ as much as these do.
func ANOVA(groups [][]float64) float64 {
	variance, freedom := within(groups)
	mean, between := stat.Mean(slices.Concat(groups...), nil), 0.0
	for _, group := range groups {
		between += float64(len(group)) * math.Pow(stat.Mean(group, nil)-mean, 2)
	}
	switch others := float64(len(groups) - 1); {
	case freedom == 0 || between < noise*noise:
		return 1
	case variance == 0:
		return 0
	default:
		return distuv.F{D1: others, D2: freedom}.Survival(between / others / variance)
	}
}

// within returns the pooled variance of groups, and its degrees of freedom.
func within(groups [][]float64) (variance, freedom float64) {
	for _, group := range groups {
		if n := float64(len(group)); n > 1 {
			variance, freedom = variance+(n-1)*stat.Variance(group, nil), freedom+n-1
		}
	}
	return variance / max(freedom, 1), freedom
}
