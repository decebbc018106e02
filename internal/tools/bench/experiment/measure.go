package experiment

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"takt/internal/base/pareto"
	"takt/internal/tools/bench/stats"
)

// Measure is one figure of every run of a contest.
type Measure struct {
	Contest, Name       string
	Instances, Entrants []string
	Values              [][][]float64 // by instance, entrant and seed
	Higher              bool          // is better
	Digits              int           // shown after the point
}

// Measure takes a figure of each run. Lower is better, unless the caller then sets Higher.
func (r *Results) Measure(name string, digits int, figure func(instance int, run *Run) float64) Measure {
	m := Measure{Contest: r.Name, Name: name, Entrants: r.Entrants, Digits: digits}
	for i, instance := range r.Instances {
		values := make([][]float64, len(r.Entrants))
		for e, runs := range r.Runs[i] {
			for seed := range runs {
				values[e] = append(values[e], figure(i, &runs[seed]))
			}
		}
		m.Instances = append(m.Instances, instance.Name)
		m.Values = append(m.Values, values)
	}
	return m
}

// Value measures each run's first objective.
func (r *Results) Value(name string, digits int) Measure {
	return r.Measure(name, digits, func(_ int, run *Run) float64 { return run.Value })
}

// Seconds measures how long each run took.
func (r *Results) Seconds() Measure {
	return r.Measure("seconds", 3, func(_ int, run *Run) float64 { return run.Seconds })
}

// Against measures each run's front against the merged front of all runs on its instance.
func (r *Results) Against(name string, metric func(front, reference []pareto.Point) float64) Measure {
	merged := make([][]pareto.Point, len(r.Instances))
	for i := range merged {
		merged[i] = r.Merged(i)
	}
	return r.Measure(name, 3, func(i int, run *Run) float64 { return metric(run.Front, merged[i]) })
}

func (m Measure) best(values []float64) float64 {
	if m.Higher {
		return slices.Max(values)
	}
	return slices.Min(values)
}

// Deviation returns each value as the percentage by which it is worse than the best of all on its instance.
// Its mean over the seeds is the ARPD, and its least the MRPD.
func (m Measure) Deviation() Measure {
	d := Measure{Contest: m.Contest, Name: "RPD", Instances: m.Instances, Entrants: m.Entrants, Digits: 2}
	for _, entrants := range m.Values {
		best := m.best(slices.Concat(entrants...))
		values := make([][]float64, len(entrants))
		for e := range entrants {
			for _, value := range entrants[e] {
				values[e] = append(values[e], 100*math.Abs(value-best)/cmp.Or(math.Abs(best), 1))
			}
		}
		d.Values = append(d.Values, values)
	}
	return d
}

// Pooled returns an entrant's values on all instances.
func (m Measure) Pooled(entrant int) []float64 {
	var values []float64
	for _, entrants := range m.Values {
		values = append(values, entrants[entrant]...)
	}
	return values
}

func (m Measure) table(kind, title string, columns ...string) Table {
	return Table{Name: m.Contest + " " + m.Name + " " + kind, Title: m.Contest + ": " + title, Columns: columns, Digits: m.Digits}
}

// Means tabulates the mean and the standard deviation over the seeds.
func (m Measure) Means() Table {
	return m.summary("", "mean ± standard deviation", func(values []float64) any { return SpreadOf(values) })
}

// Bests tabulates the best over the seeds.
func (m Measure) Bests() Table {
	return m.summary("best", "best run", func(values []float64) any { return m.best(values) })
}

// summary has a row for each instance and a column for each entrant, and ends with the mean of the rows.
func (m Measure) summary(kind, title string, cell func(values []float64) any) Table {
	t := m.table(kind, m.Name+", "+title, append([]string{"instance"}, m.Entrants...)...)
	for i, entrants := range m.Values {
		row := []any{m.Instances[i]}
		for _, values := range entrants {
			row = append(row, cell(values))
		}
		t.Add(row...)
	}
	t.addMeanRow()
	return t
}

// Wilcoxon tests the first entrant against each other one, pairing runs by seed:
// on each instance, and on all together. Five seeds or fewer can show nothing on one instance.
func (m Measure) Wilcoxon() Table {
	title := fmt.Sprintf("%s of %s against the others, Wilcoxon signed ranks %s", m.Name, m.Entrants[0], verdictKey)
	t := m.table("wilcoxon", title, append([]string{"instance"}, m.Entrants[1:]...)...)
	add := func(name string, values func(entrant int) []float64) {
		row := []any{name}
		for e := 1; e < len(m.Entrants); e++ {
			ranks := stats.Wilcoxon(values(0), values(e))
			row = append(row, m.verdict(ranks.P, ranks.Above > ranks.Below))
		}
		t.Add(row...)
	}
	for i, entrants := range m.Values {
		add(m.Instances[i], func(e int) []float64 { return entrants[e] })
	}
	if len(m.Values) > 1 {
		add("all", m.Pooled)
	}
	return t
}

// Tukey tests each pair of entrants on some instances.
func (m Measure) Tukey(instances ...int) Table {
	t := m.table("tukey", m.Name+", Tukey's HSD "+verdictKey, "instance", "pair", "difference", "low", "high", "verdict")
	for _, i := range instances {
		for _, c := range stats.Tukey(m.Values[i]) {
			pair := m.Entrants[c.A] + " - " + m.Entrants[c.B]
			t.Add(m.Instances[i], pair, c.Difference, c.Low, c.High, m.verdict(c.P, c.Difference > 0))
		}
	}
	return t
}

const verdictKey = "(+ the first is better, - worse, = not significant at 5%; p)"

// verdict judges the first of two entrants, which has the higher values or the lower.
func (m Measure) verdict(p float64, higher bool) Verdict {
	switch {
	case p >= stats.Level:
		return Verdict{"=", p}
	case higher == m.Higher:
		return Verdict{"+", p}
	}
	return Verdict{"-", p}
}

// Coverage tabulates, for the first entrant A and each other B, the mean share of B's front that
// A's covers, and the reverse. Runs are paired by seed.
func (r *Results) Coverage() Table {
	t := Table{Name: r.Name + " coverage", Columns: []string{"instance"}, Digits: 2}
	t.Title = fmt.Sprintf("%s: coverage C(A,B), the share of B's front that A's covers, with A = %s", r.Name, r.Entrants[0])
	for _, name := range r.Entrants[1:] {
		t.Columns = append(t.Columns, "C(A,"+name+")", "C("+name+",A)")
	}
	for i, entrants := range r.Runs {
		row := []any{r.Instances[i].Name}
		for _, other := range entrants[1:] {
			row = append(row, meanCoverage(entrants[0], other), meanCoverage(other, entrants[0]))
		}
		t.Add(row...)
	}
	t.addMeanRow()
	return t
}

func meanCoverage(a, b []Run) float64 {
	sum := 0.0
	for seed := range a {
		sum += pareto.Coverage(a[seed].Front, b[seed].Front)
	}
	return sum / float64(len(a))
}
