package api

import (
	"cmp"
	"math"
	"slices"

	"takt/internal/analysis/explain"
	"takt/internal/core/worktime"
	"takt/twin/plant"
)

// SharedPool is capacity that work shares, and how much of it the schedule uses.
type SharedPool struct {
	ID      string       `json:"id"`
	Members []string     `json:"members,omitempty"`
	Use     [][3]float64 `json:"use" doc:"Each is a moment, and the amount in use and the size from then until the next"`
	Load    float64      `json:"load" doc:"Share of its size that is planned, for 24 hours or until the schedule ends"`
}

// demand is a change of the amount of a pool that is in use.
type demand struct {
	at     plant.Time
	amount float64
}

// sharedPools returns the use of each pool over the whole schedule, and its load within the span ahead.
func sharedPools(plan *explain.Plan, ahead plant.Span) []SharedPool {
	pools := []SharedPool{}
	hours, extent := worktime.NewTable(plan.Index, plan.Schedule.Downtimes), plan.Extent()
	demands := demandsOf(plan, hours)
	for i := range plan.Index.Plant.Pools {
		pool := &plan.Index.Plant.Pools[i]
		shared, sizes, changes := SharedPool{ID: pool.ID, Members: pool.Members}, hours.Size(pool), demands[pool.ID]
		var used, taken, offered float64
		for t, end := min(extent.From, ahead.From), max(extent.To, ahead.From)+day; ; {
			for ; len(changes) > 0 && changes[0].at <= t; changes = changes[1:] {
				used += changes[0].amount
			}
			used = math.Abs(math.Round(used*1e6) / 1e6) // amounts such as 0.33 leave errors as they come and go
			size, next := sizes.At(t)
			if n := len(shared.Use); n == 0 || t == end || shared.Use[n-1][1] != used || shared.Use[n-1][2] != size {
				shared.Use = append(shared.Use, [3]float64{plan.Schedule.Units(t), used, size})
			}
			if t == end {
				break
			}
			if next = min(next, end); len(changes) > 0 {
				next = min(next, changes[0].at)
			}
			length := float64(max(0, min(next, ahead.To)-max(t, ahead.From)))
			taken, offered, t = taken+used*length, offered+size*length, next
		}
		if offered > 0 {
			shared.Load = taken / offered
		}
		pools = append(pools, shared)
	}
	return pools
}

// demandsOf returns the demands on each pool, in order of time.
func demandsOf(plan *explain.Plan, hours *worktime.Table) map[string][]demand {
	demands := map[string][]demand{}
	batchStart := map[string]plant.Time{} // of the last batch on each machine
	for i := range plan.Schedule.Operations {
		row := &plan.Schedule.Operations[i]
		needs := plan.Index.Needs(row)
		if len(needs) == 0 {
			continue
		}
		if m, _ := plan.Index.Machine(row.Machine); m.Batch != nil {
			if start, begun := batchStart[m.ID]; begun && start == row.Start {
				needs = needs[len(m.Needs):] // the machine's own come first, and count once a batch
			}
			batchStart[m.ID] = row.Start
		}
		setup, run := hours.Clock(row).Stretches()
		for _, need := range needs {
			spans := map[plant.Phase][]plant.Span{plant.DuringAll: slices.Concat(setup, run), plant.DuringSetup: setup, plant.DuringRun: run}
			for _, span := range spans[need.During] {
				demands[need.Pool] = append(demands[need.Pool], demand{span.From, need.Amount}, demand{span.To, -need.Amount})
			}
		}
	}
	for _, changes := range demands {
		slices.SortFunc(changes, func(a, b demand) int { return cmp.Compare(a.at, b.at) })
	}
	return demands
}
