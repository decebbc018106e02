package whatif

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"takt/internal/analysis/load"
	"takt/internal/analysis/report"
)

func (u Unit) words() string {
	return map[Unit]string{
		InLateCosts: "late costs", InProfit: "profit", InCost: "cost", InLateHours: "hours late", InPlanHours: "hours to the end", InGrades: "grades",
	}[u]
}

// notes says what is compared, and what a reader could mistake.
func (a *Advice) notes(skipped int) (notes []string) {
	say := func(format string, args ...any) { notes = append(notes, fmt.Sprintf(format, args...)) }
	if len(a.Remedies) == 0 {
		return []string{"There is nothing to suggest: more machines, workers, pool members or molds would not help with what holds up the plan."}
	}
	notes = append(notes, map[Unit]string{
		InLateCosts: "A gain is the late costs that are saved. If the orders' late costs are amounts of money, so is the gain.",
		InProfit:    "A gain is the rise in profit, with late costs taken off.",
		InCost:      "A gain is the cost that is saved. Due dates do not count, since the objective is cost.",
		InLateHours: "The plant gives no late costs, so a gain is the hours of lateness that are saved, summed over all orders.",
		InPlanHours: "A gain is the hours by which the plan ends earlier. Due dates do not count, since the objective is makespan.",
		InGrades:    "A gain is the fall in the sum of the grades, since the objective is quality.",
	}[a.Unit])
	for _, o := range a.Remedies {
		if placed := a.Base.Unscheduled - o.Unscheduled; placed > 0 {
			say("With %s, %s more can be planned. That ranks first, even though those orders make the figures look worse.",
				o.Name, report.Count(placed, "order"))
		}
	}
	var rising []string
	for _, o := range a.Remedies {
		if o.Rising {
			rising = append(rising, o.Name)
		}
	}
	if len(rising) > 0 {
		say("The gain was still growing when the search ended, and may be much larger, for: %s. Try that alone, or for longer.",
			strings.Join(rising, "; "))
	} else if slices.ContainsFunc(a.Remedies, func(r Remedy) bool { return r.Addition.Kind == Machine && r.Gain > 0 }) {
		say("A new machine helps fully only after much work has moved to it, so a longer search may find a larger gain.")
	}
	if a.Replanned > 0 {
		say("Reordering alone, with nothing added, improves the present plan by %s. The gains above come on top of that.", load.Amount(a.Replanned))
	}
	if skipped > 0 {
		say("There was no time for %s. Allow more time to try them all.", report.Count(skipped, "further suggestion"))
	}
	return notes
}

// pricing says how gains were set against costs, where that needs a word. Worth is the money for one of the unit, or 0.
func (a *Advice) pricing(worth float64) string {
	var sentences []string
	one := map[bool]string{false: "an hour", true: "a grade"}[a.Unit == InGrades]
	switch {
	case len(a.Remedies) == 0:
	case worth == 0:
		return fmt.Sprintf("Gains are not in money, so there is no net gain until you say what %s is worth.", one)
	case !a.Unit.isMoney():
		sentences = append(sentences, fmt.Sprintf("The net gain counts %s as %s.", one, load.Amount(worth)))
	}
	if slices.ContainsFunc(a.Remedies, func(r Remedy) bool { return r.Cost == nil }) {
		sentences = append(sentences, "An addition for which you gave no cost is ranked as if it were free.")
	}
	return strings.Join(sentences, " ")
}

// String returns a table with a row for each addition, and the notes.
func (a *Advice) String() string {
	var text strings.Builder
	if len(a.Remedies) > 0 {
		text.WriteString(report.Aligned(a.table()) + "\n")
	}
	for _, note := range append(slices.Clip(a.Notes), a.Pricing) {
		if note != "" {
			text.WriteString(report.Printable(note) + "\n")
		}
	}
	return text.String()
}

// table leaves out the cost and the net gain if no addition has one.
func (a *Advice) table() [][]string {
	known := func(v *float64) string {
		if v == nil {
			return "-"
		}
		return load.Amount(*v)
	}
	rows := [][]string{
		{"addition", "gain", "cost", "net gain", a.Unit.words(), "late orders"},
		{"as it is", "", "", "", load.Amount(a.Base.Value), strconv.Itoa(a.Base.LateOrders)},
	}
	for _, o := range a.Remedies {
		rows = append(rows, []string{o.Name, load.Amount(o.Gain), known(o.Cost), known(o.Net), load.Amount(o.Value), strconv.Itoa(o.LateOrders)})
	}
	for _, column := range []int{3, 2} {
		if !slices.ContainsFunc(rows[2:], func(row []string) bool { return row[column] != "-" }) {
			for i := range rows {
				rows[i] = slices.Delete(rows[i], column, column+1)
			}
		}
	}
	return rows
}
