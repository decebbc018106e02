package api

import (
	"takt/internal/analysis/explain"
	"takt/twin/plant"
)

// SharedPool is capacity that work shares, and how much of it the schedule uses.
type SharedPool struct {
	ID      string       `json:"id"`
	Members []string     `json:"members,omitempty"`
	Use     [][3]float64 `json:"use" doc:"Each is a moment, and the amount in use and the size from then until the next"`
	Load    float64      `json:"load" doc:"Share of its size that is planned, for 24 hours or until the schedule ends"`
}

// sharedPools returns the use of each pool over the whole schedule, and its load within the span ahead.
func sharedPools(plan *explain.Plan, ahead plant.Span) []SharedPool {
	pools, extent := []SharedPool{}, plan.Extent()
	whole := plant.Span{From: min(extent.From, ahead.From), To: max(extent.To, ahead.From) + day}
	for _, pool := range plan.Index.Plant.Pools {
		shared := SharedPool{ID: pool.ID, Members: pool.Members}
		var last explain.Stretch
		var taken, offered float64
		for s := range plan.Stretches(pool.ID, whole) {
			if len(shared.Use) == 0 || s.Used != last.Used || s.Size != last.Size {
				shared.Use = append(shared.Use, [3]float64{plan.Schedule.Units(s.From), s.Used, s.Size})
			}
			length := float64(max(0, min(s.To, ahead.To)-max(s.From, ahead.From)))
			taken, offered, last = taken+s.Used*length, offered+s.Size*length, s
		}
		shared.Use = append(shared.Use, [3]float64{plan.Schedule.Units(whole.To), last.Used, last.Size})
		if offered > 0 {
			shared.Load = taken / offered
		}
		pools = append(pools, shared)
	}
	return pools
}
