package experiment

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"takt/internal/tools/bench/stats"
)

// Grid is a tuning study: one solver with each mix of some levels of its parameters.
type Grid struct {
	Solver string // empty: the paper's own
	Axes   []Axis
	// Orthogonal runs only a Taguchi array (L4, L9, L16, L25 or L49), in which each two levels meet once.
	Orthogonal bool
}

// Axis is a parameter with the levels to try.
type Axis struct {
	Param  string
	Levels []string
}

// maxMixes keeps a slip of the finger from starting a study that never ends.
const maxMixes = 20_000

// ParseGrid reads axes of the form name=a,b,c.
func ParseGrid(solver string, axes []string, orthogonal bool) (Grid, error) {
	g, mixes := Grid{Solver: solver, Orthogonal: orthogonal}, 1
	for _, text := range axes {
		name, list, _ := strings.Cut(text, "=")
		levels := strings.Split(list, ",")
		switch {
		case name == "" || slices.Contains(levels, ""):
			return g, fmt.Errorf("%q is no parameter with levels; write it as population=30,50,80", text)
		case slices.ContainsFunc(g.Axes, func(a Axis) bool { return a.Param == name }):
			return g, fmt.Errorf("%s is given twice; list its levels once", name)
		}
		g.Axes = append(g.Axes, Axis{name, levels})
		mixes = min(mixes*len(levels), maxMixes+1)
	}
	switch {
	case orthogonal && !g.fitsAnArray():
		return g, errors.New("an orthogonal array needs 2, 3, 4, 5 or 7 levels, as many for each parameter, " +
			"and at most one parameter more than levels")
	case !orthogonal && mixes > maxMixes:
		return g, fmt.Errorf("the grid has more than %d mixes; give fewer levels, or use an orthogonal array", maxMixes)
	}
	return g, nil
}

// fitsAnArray reports whether [orthogonalArray] has an array for the axes.
func (g Grid) fitsAnArray() bool {
	for _, axis := range g.Axes {
		n := len(axis.Levels)
		if n != len(g.Axes[0].Levels) || len(g.Axes) > n+1 || !slices.Contains([]int{2, 3, 4, 5, 7}, n) {
			return false
		}
	}
	return true
}

// mixes returns the level of each axis in each mix to try.
func (g Grid) mixes() [][]int {
	if g.Orthogonal && len(g.Axes) > 2 {
		return orthogonalArray(len(g.Axes[0].Levels), len(g.Axes))
	}
	mixes := [][]int{nil}
	for _, axis := range g.Axes {
		var longer [][]int
		for _, mix := range mixes {
			for level := range axis.Levels {
				longer = append(longer, append(slices.Clone(mix), level))
			}
		}
		mixes = longer
	}
	return mixes
}

// orthogonalArray has a row for each two levels a and b, which reads a, b, b+a, b+2a and so on. The sums are
// those of the finite field with so many elements: modulo a prime, or for 4 by a table and exclusive or.
func orthogonalArray(levels, columns int) [][]int {
	timesInFour := [4][4]int{{0, 0, 0, 0}, {0, 1, 2, 3}, {0, 2, 3, 1}, {0, 3, 1, 2}}
	rows := make([][]int, levels*levels)
	for i := range rows {
		a, b := i/levels, i%levels
		rows[i] = []int{a}
		for k := range columns - 1 {
			if levels == 4 {
				rows[i] = append(rows[i], b^timesInFour[k][a])
			} else {
				rows[i] = append(rows[i], (b+k*a)%levels)
			}
		}
	}
	return rows
}

// entrant returns base with the parameters of a mix.
func (g Grid) entrant(base Entrant, mix []int) Entrant {
	var words []string
	base.Params = map[string]string{}
	for a, axis := range g.Axes {
		level := axis.Levels[mix[a]]
		base.Params[axis.Param] = level
		words = append(words, axis.Param+"="+level)
	}
	base.Name = strings.Join(words, " ")
	return base
}

// Tune holds a contest among the mixes of the settings' grid, each with the budget of base, whose solver
// is the default. It reports a measure for each mix, and for each level of each parameter.
func (s Settings) Tune(ctx context.Context, report *Report, c Contest, base Entrant, measure func(*Results) Measure) error {
	g, mixes := s.Grid, s.Grid.mixes()
	base.Solver = cmp.Or(g.Solver, base.Solver)
	c.Name, c.Entrants = "tuning "+base.Solver, nil
	for _, mix := range mixes {
		c.Entrants = append(c.Entrants, g.entrant(base, mix))
	}
	results, err := s.Hold(ctx, c)
	if err != nil {
		return err
	}
	report.Record(results)
	m := measure(results)
	byMix := m.table("mixes", m.Name+" of each mix, over all instances and seeds", "mix", m.Name)
	for e, name := range m.Entrants {
		byMix.Add(name, SpreadOf(m.Pooled(e)))
	}
	title := m.Name + " at each level, with the p of a one-way ANOVA over the parameter's levels"
	byLevel := m.table("levels", title, "parameter", "level", m.Name, "p")
	byLevel.Digits = max(m.Digits, 3)
	for a, axis := range g.Axes {
		groups := make([][]float64, len(axis.Levels))
		for e, mix := range mixes {
			groups[mix[a]] = append(groups[mix[a]], m.Pooled(e)...)
		}
		p := stats.ANOVA(groups)
		for level, group := range groups {
			byLevel.Add(axis.Param, axis.Levels[level], SpreadOf(group), p)
		}
		trend := m
		trend.Instances = []string{"by " + axis.Param}
		trend.Entrants = axis.Levels
		trend.Values = [][][]float64{groups}
		report.Draw(trend.BoxesOn(0))
	}
	report.Add(byMix, byLevel)
	return nil
}
