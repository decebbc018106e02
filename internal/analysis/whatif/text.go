package whatif

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"takt/internal/analysis/report"
	"takt/twin/plant"
)

type column struct {
	title string
	cell  func(*Outcome) string
}

// String returns a table with a row for each variant, and then what a planner would ask of it.
func (a *Answer) String() string {
	rows := make([][]string, 1+len(a.Variants))
	for _, c := range a.columns() {
		rows[0] = append(rows[0], c.title)
		for i := range a.Variants {
			rows[i+1] = append(rows[i+1], c.cell(&a.Variants[i]))
		}
	}
	var text strings.Builder
	text.WriteString(report.Aligned(rows))
	findings := a.findings()
	if len(findings) > 0 {
		text.WriteString("\n")
	}
	for _, finding := range findings {
		text.WriteString(report.Printable(finding) + "\n")
	}
	return text.String()
}

// columns leaves out those that are 0 for every variant.
func (a *Answer) columns() []column {
	figure := func(objective plant.Objective) column {
		return column{string(objective), func(o *Outcome) string { return report.Figure(a.timebase, objective, o.KPIs.Of(objective)) }}
	}
	var others []column
	for _, objective := range []plant.Objective{plant.Makespan, plant.Cost, plant.Quality, plant.Tardiness} {
		if objective != a.Objective {
			others = append(others, figure(objective))
		}
	}
	others = append(others,
		column{"late orders", func(o *Outcome) string { return strconv.Itoa(o.LateOrders) }},
		column{"unscheduled", func(o *Outcome) string { return strconv.Itoa(len(o.Unscheduled)) }},
		column{"mold moves", func(o *Outcome) string { return strconv.Itoa(o.MoldMoves) }},
		column{"moved", func(o *Outcome) string { return strconv.Itoa(o.Moved) }})
	others = slices.DeleteFunc(others, func(c column) bool {
		return !slices.ContainsFunc(a.Variants, func(o Outcome) bool { return c.cell(&o) != "0" })
	})
	name := column{"variant", func(o *Outcome) string { return o.Name }}
	return append([]column{name, figure(a.Objective), {"difference", a.difference}}, others...)
}

func (a *Answer) difference(o *Outcome) string {
	if o == &a.Variants[0] {
		return ""
	}
	text := report.Figure(a.timebase, a.Objective, o.Difference)
	if o.Difference >= 0.005 { // anything less is shown as 0
		return "+" + text
	}
	return text
}

func (a *Answer) findings() (findings []string) {
	say := func(format string, args ...any) { findings = append(findings, fmt.Sprintf(format, args...)) }
	for _, o := range a.Variants {
		if n := len(o.Unscheduled); n > 0 {
			say("%s: %d unscheduled, which count in no figure. %s: %s.", o.Name, n, o.Unscheduled[0].Order, o.Unscheduled[0].Reason)
		}
		if o.Name == noSharing && len(o.Unscheduled) == len(a.Variants[0].Unscheduled) {
			say("Sharing molds is worth %s in %s.", report.Figure(a.timebase, a.Objective, math.Abs(o.Difference)), a.Objective)
		}
		for _, p := range o.Promises {
			say("%s: %s can be promised for %s.", o.Name, p.Order, a.date(p))
		}
	}
	return findings
}

// date returns when a promise is kept, and by how much that is late.
func (a *Answer) date(p Promise) string {
	done := a.timebase.FromUnits(p.Done)
	if !a.timebase.Start.IsZero() { // a date shows no seconds, and must not lie before the end
		done = (done + plant.Minute - 1) / plant.Minute * plant.Minute
	}
	if p.Late > 0 {
		return fmt.Sprintf("%s, %s after its due date", a.timebase.Clock(done), a.timebase.FromUnits(p.Late))
	}
	return a.timebase.Clock(done)
}
