package reschedule_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"takt/internal/core/planttest"
	"takt/reschedule"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
)

// TestNoEventLeavesThePlantWithoutASchedule feeds readings that need not make sense together.
func TestNoEventLeavesThePlantWithoutASchedule(t *testing.T) {
	seeds := []uint64{2812, 3012, 5225, 7479, 17423, 20428} // a mold leaves in mid-run, or comes in no time
	for seed := range uint64(500) {
		seeds = append(seeds, seed)
	}
	if *oneSeed >= 0 {
		seeds = []uint64{uint64(*oneSeed)}
	}
plants:
	for _, seed := range seeds {
		r, at := rand.New(rand.NewPCG(seed, 5)), firstPlan(t, seed, planttest.All)
		for i := range at.Plant.Sites {
			at.Plant.Sites[i].ReportsProgress = r.IntN(3) == 0
		}
		at.Tolerance = plant.Time(r.IntN(2)) * 5 * plant.Minute
		for step := 0; step < 10 && len(at.Schedule.Operations) > 0; step++ {
			at.Now += plant.Time(r.IntN(30)) * plant.Minute
			for range 1 + r.IntN(2) {
				[]func(*rand.Rand, *twin.Situation){reportSomething, reportSomething, sightSomething, editPlant, breakLate}[r.IntN(5)](r, &at)
			}
			o := reschedule.Options{Search: solvers.Options{Solver: reschedule.RightShift}, Freeze: plant.Time(seed%2) * 30 * plant.Minute}
			if step%4 == 3 {
				o.Search = solvers.Options{Iterations: 2, Threads: 1, Seed: seed}
			}
			s, err := reschedule.Repair(t.Context(), at, o)
			if err != nil {
				t.Errorf("seed %d, step %d: %v", seed, step, err)
				continue plants
			}
			rows := byName(s)
			for _, report := range at.Reports {
				row := rows[name(plant.Row{Order: report.Order, Operation: report.Operation, Part: report.Part})]
				if row.Start != *report.Start || row.Machine != report.Machine || report.End != nil && row.End != *report.End {
					t.Errorf("seed %d, step %d: reported work has moved to %+v", seed, step, row)
					continue plants
				}
			}
			at.Schedule = s
		}
	}
}

func breakLate(r *rand.Rand, at *twin.Situation) {
	now := at.Now
	breakSomething(r, at, plant.Time(r.IntN(40))*plant.Minute)
	if at.Now > now+plant.Hour {
		at.Now, at.Downtimes = now, at.Downtimes[:len(at.Downtimes)-1]
	}
}

func reportSomething(r *rand.Rand, at *twin.Situation) {
	row, now := at.Schedule.Operations[r.IntN(len(at.Schedule.Operations))], at.Now
	o := plant.NewIndex(at.Plant).Order(row.Order)
	if o == nil || row.State == plant.Done {
		return
	}
	i := slices.IndexFunc(at.Reports, func(x twin.Report) bool {
		return x.Order == row.Order && x.Operation == row.Operation && max(x.Part, 1) == max(row.Part, 1)
	})
	if i < 0 {
		report := twin.Report{Order: row.Order, Operation: row.Operation, Part: row.Part, Machine: row.Machine, Start: new(max(now-plant.Time(r.IntN(3))*plant.Minute, 0))}
		if site := at.Plant.Sites[r.IntN(len(at.Plant.Sites))]; r.IntN(4) == 0 {
			report.Machine = site.Machines[r.IntN(len(site.Machines))].ID
		}
		at.Reports = append(at.Reports, report)
		return
	}
	if report := &at.Reports[i]; report.End == nil {
		switch r.IntN(3) {
		case 0:
			report.End = &now
		case 1:
			report.Done, report.CountedAt = o.Quantity/2, &now
		default:
			report.Done, report.End, report.Stopped = o.Quantity*(1-0.25/float64(max(row.Part, 1))), &now, true
		}
	}
}

func sightSomething(r *rand.Rand, at *twin.Situation) {
	p := at.Plant
	if len(p.Molds) == 0 {
		return
	}
	site := func() string { return p.Sites[r.IntN(len(p.Sites))].ID }
	seen := twin.Sighting{Mold: p.Molds[r.IntN(len(p.Molds))].ID, At: max(at.Now-plant.Time(r.IntN(2)*r.IntN(20))*plant.Minute, 0), Site: site()}
	if r.IntN(2) == 0 {
		seen.Site, seen.From, seen.To = "", site(), site()
		if r.IntN(4) > 0 {
			seen.ETA = new(seen.At + plant.Time(r.IntN(90))*plant.Minute)
		}
	}
	at.Sightings = append(slices.DeleteFunc(at.Sightings, func(s twin.Sighting) bool { return s.Mold == seen.Mold }), seen)
}

func editPlant(r *rand.Rand, at *twin.Situation) {
	p := *at.Plant
	p.Orders, p.Sites = slices.Clone(p.Orders), slices.Clone(p.Sites)
	o, site := &p.Orders[r.IntN(len(p.Orders))], &p.Sites[r.IntN(len(p.Sites))]
	site.Machines = slices.Clone(site.Machines)
	m := &site.Machines[r.IntN(len(site.Machines))]
	switch r.IntN(6) {
	case 0:
		o.Quantity += 2
	case 1:
		p.Orders = append(p.Orders, plant.Order{ID: "new" + o.ID + at.Now.String(), Product: "p0", Quantity: 2, Customer: o.Customer})
	case 2:
		p.Orders = p.Orders[:max(len(p.Orders)-1, 1)]
	case 3:
		m.Windows = []plant.Span{{From: at.Now + 20*plant.Minute, To: at.Now + plant.Time(30+r.IntN(200))*plant.Minute}}
	case 4:
		m.Windows, m.Downtimes = nil, []plant.Span{{From: at.Now + plant.Minute, To: at.Now + plant.Hour}}
	default:
		for _, row := range at.Schedule.Operations {
			if row.Order == o.ID && row.State == plant.Planned {
				o.Pins = []plant.Pin{{Operation: row.Operation, Machine: row.Machine, Start: new(at.Now + plant.Time(r.IntN(200))*plant.Minute)}}
			}
		}
	}
	if p.Validate() == nil {
		at.Plant = &p
	}
}
