package report

import (
	"fmt"
	"maps"
	"slices"

	"takt/internal/core/worktime"
	"takt/twin/plant"
)

// level is an amount that holds for a span.
type level struct {
	plant.Span
	amount float64
}

// pools draws a lane for each pool: its size, and in front of that how much of it the work holds.
func (g *gantt) pools() {
	pools := g.Index.Plant.Pools
	if len(pools) == 0 {
		return
	}
	g.band("Pools")
	hours := worktime.NewTable(g.Index, g.Schedule.Downtimes)
	loads := poolLoads(g.Index, hours, g.Schedule)
	for i := range pools {
		pool := &pools[i]
		sizes, most := poolSizes(hours.Size(pool), g.span), 0.0
		for _, l := range slices.Concat(sizes, loads[pool.ID]) {
			most = max(most, l.amount)
		}
		g.lane(plant.Resource{ID: pool.ID}, 1, func() {
			fmt.Fprintf(&g.out, "<g><title>%s: up to %s</title>", escape(pool.ID), number(most))
			g.levels(sizes, most, "size")
			g.levels(loads[pool.ID], most, "load")
			g.out.WriteString("</g>")
		})
	}
}

// levels draws amounts as columns, of which the most fills a bar's height.
func (g *gantt) levels(all []level, most float64, class string) {
	fmt.Fprintf(&g.out, `<path class="%s" d="`, class)
	for _, l := range all {
		left, right := g.x(l.From), g.x(l.To)
		fmt.Fprintf(&g.out, "M%.1f %.1fv%.1fH%.1fV%.1[2]fZ", left, g.y+(laneHeight+barHeight)/2, -barHeight*l.amount/most, right)
	}
	g.out.WriteString(`"/>`)
}

// poolSizes returns a pool's size within a span, where that is not 0.
func poolSizes(size *worktime.Size, within plant.Span) (levels []level) {
	for from := within.From; from < within.To; {
		amount, until := size.At(from)
		levels, from = extend(levels, level{plant.Span{From: from, To: min(until, within.To)}, amount}), until
	}
	return levels
}

// poolLoads returns how much of each pool the work holds, where that is not 0. A batch holds its machine's needs once.
func poolLoads(x *plant.Index, hours *worktime.Table, s *plant.Schedule) map[string][]level {
	changes := map[string]map[plant.Time]float64{}
	loaded := map[string]plant.Time{} // by batch machine: the end of its last batch
	for i := range s.Operations {
		row := &s.Operations[i]
		needs := x.Needs(row)
		if len(needs) == 0 {
			continue
		}
		if m, _ := x.Machine(row.Machine); m.Batch != nil {
			if loaded[m.ID] == row.End {
				needs = needs[len(m.Needs):]
			}
			loaded[m.ID] = row.End
		}
		setup, run := hours.Clock(row).Stretches()
		held := map[plant.Phase][]plant.Span{plant.DuringSetup: setup, plant.DuringRun: run, plant.DuringAll: slices.Concat(setup, run)}
		for _, need := range needs {
			if changes[need.Pool] == nil {
				changes[need.Pool] = map[plant.Time]float64{}
			}
			for _, span := range held[need.During] {
				changes[need.Pool][span.From] += need.Amount
				changes[need.Pool][span.To] -= need.Amount
			}
		}
	}
	loads := map[string][]level{}
	for pool, change := range changes {
		moments, amount := slices.Sorted(maps.Keys(change)), 0.0
		for i := 1; i < len(moments); i++ {
			amount += change[moments[i-1]]
			loads[pool] = extend(loads[pool], level{plant.Span{From: moments[i-1], To: moments[i]}, amount})
		}
	}
	return loads
}

// extend appends a level unless it is 0, and joins it to the last if that has the same amount.
func extend(levels []level, l level) []level {
	const rounding = 1e-9
	switch n := len(levels) - 1; {
	case l.amount < rounding:
	case n >= 0 && levels[n].To == l.From && max(levels[n].amount-l.amount, l.amount-levels[n].amount) < rounding:
		levels[n].To = l.To
	default:
		return append(levels, l)
	}
	return levels
}
