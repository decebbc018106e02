package load

import (
	"fmt"
	"math"
	"strings"

	"takt/internal/analysis/report"
)

// shownBottlenecks is how many a terminal or a page lists.
const shownBottlenecks = 10

func percent(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) }

// Amount returns money or hours as exact as a planner needs them.
func Amount(v float64) string {
	if math.Abs(v) >= 100 {
		v = math.Round(v)
	}
	return report.Number(v)
}

func (r *Ranking) summary() string {
	var text string
	switch r.By {
	case LateCosts:
		text = fmt.Sprintf("%s will be late, at late costs of %s.", report.Count(r.LateOrders, "order"), Amount(r.Total))
	case LateHours:
		text = fmt.Sprintf("%s will be late, by %s hours in all. The plant gives no late costs, so every hour counts the same.",
			report.Count(r.LateOrders, "order"), Amount(r.Total))
	default:
		if len(r.Bottlenecks) == 0 {
			return "No order will be late, and nothing holds up the last one."
		}
		return "No order will be late, so these are ranked by how long they hold up the last one."
	}
	if other := r.Other / r.Total; other >= 0.005 {
		text += fmt.Sprintf(" Of that, %s is not for lack of capacity. It comes from the orders' own work, "+
			"transport, release dates, purchases, or time that has passed.", percent(other))
	}
	return text
}

// table returns the worst bottlenecks under a row of titles.
func (r *Ranking) table() [][]string {
	unit := map[Yardstick]string{LateCosts: "late costs", LateHours: "hours late", PlanHours: "hours"}[r.By]
	rows := [][]string{{"bottleneck", "kind", unit, "share", "while closed", "busy", "orders"}}
	for _, b := range r.Bottlenecks[:min(len(r.Bottlenecks), shownBottlenecks)] {
		orders := strings.Join(b.Orders[:min(len(b.Orders), 3)], ", ")
		if len(b.Orders) > 3 {
			orders += fmt.Sprintf(" and %d more", len(b.Orders)-3)
		}
		closed := percent(b.Closed / b.Lateness)
		rows = append(rows, []string{b.ID, string(b.Kind), Amount(b.Lateness), percent(b.Share), closed, percent(b.Busy), orders})
	}
	return rows
}

// String returns the summary, and a table of the worst bottlenecks.
func (r *Ranking) String() string {
	if len(r.Bottlenecks) == 0 {
		return r.Summary + "\n"
	}
	return r.Summary + "\n\n" + report.Aligned(r.table())
}

// String returns a table of what has any load, in percent of its capacity.
func (m *HeatMap) String() string {
	titles := []string{"load", "kind", "all"}
	for _, p := range m.Periods {
		titles = append(titles, p.Name)
	}
	rows := [][]string{titles}
	for _, row := range m.busiestFirst() {
		cells := []string{row.ID, string(row.Kind), row.Total.String()}
		for _, c := range row.Cells {
			cells = append(cells, c.String())
		}
		rows = append(rows, cells)
	}
	return report.Aligned(rows)
}

// String returns the share that is taken, or a dash where there is no capacity.
func (c HeatCell) String() string {
	if c.Capacity == 0 {
		return "-"
	}
	return percent(c.Share())
}
