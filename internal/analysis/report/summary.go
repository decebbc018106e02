package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"takt/internal/analysis/explain"
	"takt/twin/plant"
)

// Summary returns a few lines about a schedule, each ending in a newline. The aims are the objectives
// that it was made for; none means the plant's.
func Summary(p *plant.Plant, s *plant.Schedule, aims ...plant.Objective) string {
	if len(aims) == 0 {
		aims = p.Objectives
	}
	if len(aims) == 0 {
		aims = []plant.Objective{plant.Makespan}
	}
	all := []string{headline(s)}
	if p.Name != "" {
		all[0] = p.Name + ": " + all[0]
	}
	add := func(label, text string) { all = append(all, fmt.Sprintf("  %-12s%s", label, text)) }
	for _, o := range objectives {
		if o == plant.Makespan || slices.Contains(aims, o) || meaningful(o, s.KPIs) {
			add(string(o), Figure(s.Timebase, o, s.KPIs.Of(o))+remark(s, o, aims[0]))
		}
	}
	if late := lateOrders(s); len(late) > 0 {
		add("late", fmt.Sprintf("%d of %s: %s", len(late), Count(ownOrders(s), "order"), list(late)))
		if !slices.Contains(aims, plant.Tardiness) && !slices.Contains(aims, plant.Profit) {
			add("", "due dates steer the plan only with the objective tardiness or profit")
		}
	} else if slices.ContainsFunc(p.Orders, func(o plant.Order) bool { return o.Due != nil }) {
		add("late", "none")
	}
	if molds := moldWork(s); len(molds) > 0 {
		add("molds", strings.Join(molds, ", "))
	}
	if len(s.Added) > 0 {
		add("added", Count(len(s.Added), "order")+" for parts that are missing")
	}
	if len(s.Shortages) > 0 {
		add("to buy", list(shortages(s)))
	}
	if len(s.Breaches) > 0 {
		add("max_wait", "exceeded at "+list(breaches(s)))
	}
	if len(s.Front) > 0 {
		add("front", frontRanges(s, aims))
	}
	if len(s.Unscheduled) > 0 {
		add("unscheduled", Count(len(s.Unscheduled), "order"))
		all = append(all, reasons(s.Unscheduled)...)
	}
	return lines(all)
}

// ownOrders returns how many orders a schedule completes, without those that takt has added.
func ownOrders(s *plant.Schedule) int {
	n, added := 0, AddedIDs(s)
	for _, o := range s.Orders {
		if !added[o.Order] {
			n++
		}
	}
	return n
}

// AddedIDs returns the set of the orders that takt has added to a schedule, to make missing parts.
func AddedIDs(s *plant.Schedule) map[string]bool {
	added := make(map[string]bool, len(s.Added))
	for _, a := range s.Added {
		added[a.Order] = true
	}
	return added
}

func moldWork(s *plant.Schedule) (counts []string) {
	if len(s.Moves) > 0 {
		counts = append(counts, Count(len(s.Moves), "move"))
	}
	if len(s.Services) > 0 {
		counts = append(counts, Count(len(s.Services), "service"))
	}
	return counts
}

// shortages names what must be bought, the most urgent first.
func shortages(s *plant.Schedule) (named []string) {
	byNeed := func(a, b plant.Shortage) int { return cmp.Compare(a.Needed, b.Needed) }
	for _, short := range slices.SortedStableFunc(slices.Values(s.Shortages), byNeed) {
		named = append(named, fmt.Sprintf("%s %s by %s", number(short.Quantity), short.Item, s.Clock(short.Needed)))
	}
	return named
}

func breaches(s *plant.Schedule) (named []string) {
	for _, b := range s.Breaches {
		named = append(named, fmt.Sprintf("%s/%s by %s", b.Order, b.Operation, explain.Rounded(b.Over)))
	}
	return named
}

// reasons returns a line for each of the first unscheduled orders.
func reasons(orders []plant.Unscheduled) (all []string) {
	const most = 8
	for _, u := range orders[:min(len(orders), most)] {
		all = append(all, fmt.Sprintf("    %s: %s", u.Order, u.Reason))
	}
	if len(orders) > most {
		all = append(all, fmt.Sprintf("    and %d more, which --json and --out list", len(orders)-most))
	}
	return all
}

func headline(s *plant.Schedule) string {
	machines := map[string]bool{}
	for i := range s.Operations {
		machines[s.Operations[i].Machine] = true
	}
	text := fmt.Sprintf("%s, %s on %s",
		Count(ownOrders(s), "order"), Count(len(s.Operations), "operation"), Count(len(machines), "machine"))
	if s.Solver != "" {
		text += ", planned by " + s.Solver
	}
	return text
}

// remark adds the date to a makespan, and the bound to the first objective.
func remark(s *plant.Schedule, o, first plant.Objective) string {
	var notes []string
	if o == plant.Makespan && dated(s.Timebase) {
		notes = append(notes, "ends "+s.Clock(s.FromUnits(s.KPIs.Makespan)))
	}
	if o == first && s.Bound != nil && len(s.Front) == 0 {
		value := s.KPIs.Of(o)
		switch gap := math.Abs(value - *s.Bound); {
		case gap < 1e-6:
			notes = append(notes, "optimal")
		case value != 0 && *s.Bound != 0: // a bound of 0 tells nothing
			notes = append(notes, fmt.Sprintf("bound %s, gap %.1f%%", number(*s.Bound), 100*gap/math.Abs(value)))
		}
	}
	if len(notes) == 0 {
		return ""
	}
	return " (" + strings.Join(notes, "; ") + ")"
}

// lateOrders names the late orders, the latest first.
func lateOrders(s *plant.Schedule) []string {
	late := slices.DeleteFunc(slices.Clone(s.Orders), func(o plant.Outcome) bool { return o.Late <= 0 })
	slices.SortStableFunc(late, func(a, b plant.Outcome) int { return cmp.Compare(b.Late, a.Late) })
	named := make([]string, len(late))
	for i, o := range late {
		named[i] = fmt.Sprintf("%s by %s", o.Order, explain.Rounded(o.Late))
	}
	return named
}

func frontRanges(s *plant.Schedule, aims []plant.Objective) string {
	parts := []string{Count(len(s.Front), "schedule")}
	for _, o := range aims {
		low, high := math.Inf(1), math.Inf(-1)
		for _, member := range s.Front {
			low, high = min(low, member.KPIs.Of(o)), max(high, member.KPIs.Of(o))
		}
		parts = append(parts, fmt.Sprintf("%s %s to %s", o, number(low), Figure(s.Timebase, o, high)))
	}
	return strings.Join(parts, ", ")
}

// dated reports whether times are dates, and not only numbers of units.
func dated(b plant.Timebase) bool { return !b.Start.IsZero() }
