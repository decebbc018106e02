package risk

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"takt/internal/analysis/report"
	"takt/internal/core/chance"
	"takt/twin/plant"
)

// notes returns what a planner must know of the keys that a plant lacks.
func notes(p *plant.Plant) (list []string) {
	var noMTTR, noMTBF, steady []string
	for i := range p.Sites {
		for _, m := range p.Sites[i].Machines {
			switch {
			case m.MTBF > 0 && m.MTTR == 0:
				noMTTR = append(noMTTR, m.ID)
			case m.MTTR > 0 && m.MTBF == 0:
				noMTBF = append(noMTBF, m.ID)
			case m.MTBF == 0 && m.Spread == 0:
				steady = append(steady, m.ID)
			}
		}
	}
	note := func(machines []string, format string) {
		if more := len(machines) - 3; more > 1 {
			list = append(list, fmt.Sprintf(format, fmt.Sprintf("%s and %d more", strings.Join(machines[:3], ", "), more)))
		} else if len(machines) > 0 {
			list = append(list, fmt.Sprintf(format, strings.Join(machines, ", ")))
		}
	}
	note(noMTTR, "There is an mtbf but no mttr for %s, so those breakdowns do not count. Add the mean time of a repair, such as mttr: 90m.")
	note(noMTBF, "There is an mttr but no mtbf for %s, so no new breakdowns count there. Add the working time between two, such as mtbf: 40h.")
	if !chance.Any(p) {
		return append(list, "No machine has an mtbf with an mttr, or a spread, so every run goes as planned and the chances say nothing. "+
			"Give the machines such keys as mtbf: 40h, mttr: 90m and spread: 0.1.")
	}
	if !plansByDates(p) && slices.ContainsFunc(p.Orders, func(o plant.Order) bool { return o.Due != nil }) {
		list = append(list, "The objective ignores due dates, so a reorder would not try to save a late order. "+
			"To change that, set it to tardiness or profit.")
	}
	note(steady, "There is no mtbf or spread for %s, so work there is taken to go as planned.")
	return list
}

// The lengths of the lists in a report's text.
const (
	listedOrders   = 20
	listedMachines = 5
)

// Text returns the report for people to read. Unless all is set, it lists only the orders and machines that matter most.
func (r *Report) Text(all bool) string {
	var b strings.Builder
	if r.Known {
		fmt.Fprintf(&b, "Over %s, on average %.1f of %s are late, or %.1f if takt reorders. The plan itself has %d late.\n",
			report.Count(r.Runs, "run"), r.Late, report.Count(len(r.Orders), "order"), r.LateReordered, r.LatePlanned)
		r.writeOrders(&b, all)
		r.writeMachines(&b, all)
	} else {
		fmt.Fprintf(&b, "In the plan, %d of %s are late.\n", r.LatePlanned, report.Count(len(r.Orders), "order"))
	}
	for _, note := range r.Notes {
		fmt.Fprintf(&b, "\n%s\n", report.Printable(note))
	}
	return b.String()
}

// writeOrders lists the open orders: first those that are planned on time, the least sure first, and then the others.
func (r *Report) writeOrders(b *strings.Builder, all bool) {
	rank := func(o Order) float64 {
		if o.Due != nil && o.Planned > *o.Due {
			return math.Nextafter(1, 0) // the plan tells that already
		}
		return o.OnTime
	}
	orders := slices.DeleteFunc(slices.Clone(r.Orders), func(o Order) bool { return !o.Open })
	slices.SortStableFunc(orders, func(a, b Order) int { return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a.Planned, b.Planned)) })
	shown := len(orders)
	if !all {
		shown = min(shown, listedOrders)
	}
	if shown == 0 {
		return
	}
	rows, clock := [][]string{{"order", "on time", "if reordered", "due", "planned", "likely (p50)", "safe (p90)"}}, r.Timebase.Clock
	for _, o := range orders[:shown] {
		row := []string{o.Order, "-", "-", "-", clock(o.Planned), clock(o.P50), clock(o.P90)}
		if o.Due != nil {
			row[1], row[2], row[3] = Percent(o.OnTime), Percent(o.OnTimeReordered), clock(*o.Due)
		}
		rows = append(rows, row)
	}
	b.WriteString("\n" + report.Aligned(rows))
	if shown < len(orders) {
		fmt.Fprintf(b, "and %d more, which --all lists\n", len(orders)-shown)
	}
}

func (r *Report) writeMachines(b *strings.Builder, all bool) {
	length := func(t plant.Time) string {
		if t == 0 {
			return "-"
		}
		return t.String()
	}
	rows := [][]string{{"machine", "dates lost", "mtbf", "mttr", "spread"}}
	for i, m := range r.Machines {
		if all || i < listedMachines && m.DatesLost >= 0.005 {
			rows = append(rows, []string{m.Machine, fmt.Sprintf("%.2f", m.DatesLost), length(m.MTBF), length(m.MTTR), fmt.Sprintf("%.3g", m.Spread)})
		}
	}
	if len(rows) > 1 {
		b.WriteString("\n" + report.Aligned(rows))
	}
}

// Percent returns a chance for people to read. It says 0% or 100% only of what happened in no run or in all.
func Percent(chance float64) string {
	percent := math.Round(100 * chance)
	switch {
	case percent == 0 && chance > 0:
		return "<1%"
	case percent == 100 && chance < 1:
		return ">99%"
	}
	return fmt.Sprintf("%.0f%%", percent)
}
