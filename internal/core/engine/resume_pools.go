package engine

import (
	"slices"

	"takt/internal/core/worktime"
	"takt/twin/plant"
)

// A plant does not say which of a pool's sizes came from a reading that the baseline has not seen.
// The baseline shows it: one that was made with those sizes has no row wait while there is room for it.

// mayWaitOn reports whether a row of the baseline is under way, and has waits.
func (c *compiler) mayWaitOn(row *plant.Row) bool {
	return len(row.Pauses) > 0 && row.Start <= c.Now && row.End > c.Now
}

// poolResized reports whether another size of a pool has begun or ended since the baseline was made.
func (c *compiler) poolResized() bool {
	since := func(t Time) bool { return c.Baseline.Now < t && t <= c.Now }
	return slices.ContainsFunc(c.Plant.Pools, func(pool plant.Pool) bool {
		return slices.ContainsFunc(pool.Sizes, func(s plant.PoolSize) bool { return since(s.From) || since(s.To) })
	})
}

// poolsHaveRoom reports whether a waiting row could end sooner in the pools as they are now, with the rest of the baseline where it is.
func (r *resumer) poolsHaveRoom() bool {
	rows, hours := r.Baseline.Operations, worktime.NewTable(r.Index, r.Baseline.Downtimes)
	var w walk
	for i := range r.Pools {
		w.pools = append(w.pools, poolCapacity(r.Pools[i].Size, r.Now))
	}
	book := func(members []int32, sign float64) {
		row := &rows[members[0]]
		w.needs = r.needsOfRows(rows, members)
		hold(w.pools, &w.needs, r.restOf(row, hours.Clock(row)), sign)
	}
	runs := r.runsAhead(rows)
	for _, members := range runs {
		book(members, 1)
	}
	for _, members := range runs {
		row := &rows[members[0]]
		if !r.mayWaitOn(row) {
			continue
		}
		book(members, -1)
		free := *row
		free.Pauses = nil
		for _, s := range r.Baseline.Services {
			if s.Mold == row.Mold && row.Start < s.From && s.To < row.End {
				free.Pauses = append(free.Pauses, s.Span)
			}
		}
		w.setupTime, w.runTime = hours.Clock(row).WorkedBetween(r.Now, row.End)
		w.clock, w.limit = &hours.Clock(&free).Clock, row.End-1
		if w.needs.Any() && w.from(r.Now) {
			return true
		}
		book(members, 1)
	}
	return false
}

// runsAhead returns the indexes of the rows that end after Now, with those of one batch together.
func (r *resumer) runsAhead(rows []plant.Row) (runs [][]int32) {
	batches := map[batchKey]int{}
	for i := range int32(len(rows)) {
		row := &rows[i]
		key := batchKey{row.Machine, row.Start}
		switch k, joins := batches[key]; {
		case row.End <= r.Now:
		case joins:
			runs[k] = append(runs[k], i)
		default:
			if m := r.machines.of(row.Machine); m != None && r.Machines[m].Capacity > 0 {
				batches[key] = len(runs)
			}
			runs = append(runs, []int32{i})
		}
	}
	return runs
}
