// Package load says where a plan is tight: how much of each machine group, worker, pool and mold it takes
// by day and week, and which of them make orders late. Like explain, it works from the plant and the schedule alone.
package load

import (
	"math"
	"slices"

	"takt/internal/analysis/explain"
	"takt/twin/plant"
)

// KindGroup is the kind of a [Subject] that is a group of machines.
const KindGroup plant.Kind = "group"

// Subject is what has a capacity: a group of machines, a machine that is in none, a worker, a pool or a mold.
type Subject struct {
	Kind     plant.Kind `json:"kind" enum:"group,machine,worker,pool,mold"`
	ID       string     `json:"id"`
	Machines []string   `json:"machines,omitempty" doc:"Of a group"`
}

// resources returns the machines of a group, and otherwise the subject itself.
func (s Subject) resources() []plant.Resource {
	if s.Kind != KindGroup {
		return []plant.Resource{{Kind: s.Kind, ID: s.ID}}
	}
	machines := make([]plant.Resource, len(s.Machines))
	for i, id := range s.Machines {
		machines[i] = plant.Resource{Kind: plant.KindMachine, ID: id}
	}
	return machines
}

// subjects lists those of a site, or with "" of the whole plant. Unlimited machines have no capacity, and workers with no skill count in their pools.
// A pool or a mold belongs to each site that uses it.
func subjects(plan *explain.Plan, site string) []Subject {
	p := plan.Index.Plant
	var machines, workers, shared []Subject
	groups := map[string]int{}
	for _, s := range p.Sites {
		if site != "" && s.ID != site {
			continue
		}
		for _, m := range s.Machines {
			switch i, known := groups[m.Group]; {
			case m.Unlimited:
			case m.Group == "":
				machines = append(machines, Subject{Kind: plant.KindMachine, ID: m.ID})
			case known:
				machines[i].Machines = append(machines[i].Machines, m.ID)
			default:
				groups[m.Group] = len(machines)
				machines = append(machines, Subject{KindGroup, m.Group, []string{m.ID}})
			}
		}
		for _, w := range s.Workers {
			if len(w.Skills) > 0 {
				workers = append(workers, Subject{Kind: plant.KindWorker, ID: w.ID})
			}
		}
	}
	used := usedAt(plan, site)
	for _, pool := range p.Pools {
		if site == "" || used[plant.Resource{Kind: explain.KindPool, ID: pool.ID}] {
			shared = append(shared, Subject{Kind: explain.KindPool, ID: pool.ID})
		}
	}
	for _, m := range p.Molds {
		if site == "" || m.At == site || used[plant.Resource{Kind: plant.KindMold, ID: m.ID}] {
			shared = append(shared, Subject{Kind: plant.KindMold, ID: m.ID})
		}
	}
	return slices.Concat(machines, workers, shared)
}

// usedAt returns the pools and molds that the work of a site needs.
func usedAt(plan *explain.Plan, site string) map[plant.Resource]bool {
	used := map[plant.Resource]bool{}
	for i := range plan.Schedule.Operations {
		row := &plan.Schedule.Operations[i]
		if _, at := plan.Index.Machine(row.Machine); at == nil || at.ID != site {
			continue
		}
		used[plant.Resource{Kind: plant.KindMold, ID: row.Mold}] = true
		for _, need := range plan.Index.Needs(row) {
			used[plant.Resource{Kind: explain.KindPool, ID: need.Pool}] = true
		}
	}
	return used
}

// Hours returns a length of time in hours.
func Hours(t plant.Time) float64 { return float64(t) / float64(plant.Hour) }

// tidy rounds off what is left of adding up fractions.
func tidy(v float64) float64 { return math.Round(v*1e4) / 1e4 }
