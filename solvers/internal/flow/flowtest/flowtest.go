// Package flowtest makes problems on blocking lines for tests.
package flowtest

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"takt/internal/core/engine"
	"takt/solvers/internal/search"
	"takt/twin/plant"
)

// Plant returns identical lines for jobs with these times, in minutes.
func Plant(lines int, times ...[]int) *plant.Plant {
	p := &plant.Plant{}
	for l := range lines {
		site := plant.Site{ID: fmt.Sprint("F", l+1), Blocking: true}
		for k := range times[0] {
			site.Machines = append(site.Machines, plant.Machine{ID: fmt.Sprintf("F%d-M%d", l+1, k+1), Group: fmt.Sprint("M", k+1)})
		}
		p.Sites = append(p.Sites, site)
	}
	for j, minutes := range times {
		o := plant.Order{ID: fmt.Sprint("J", j+1), Quantity: 1}
		for k, time := range minutes {
			option := plant.Option{Group: fmt.Sprint("M", k+1), Time: plant.Work(time) * plant.Work(plant.Minute)}
			o.Operations = append(o.Operations, plant.Operation{ID: fmt.Sprint(k + 1), Options: []plant.Option{option}})
		}
		p.Orders = append(p.Orders, o)
	}
	return p
}

// Times draws times from 1 to 99.
func Times(r *rand.Rand, jobs, machines int) [][]int {
	times := make([][]int, jobs)
	for j := range times {
		for range machines {
			times[j] = append(times[j], 1+r.IntN(99))
		}
	}
	return times
}

// Draw returns a problem and a plan to start from. By the seed it has lines that differ, jobs bound to
// a line, setups, releases and planned downtimes, and is a first plan or the repair of a breakdown.
func Draw(seed uint64) (*engine.Problem, *engine.Plan) {
	r := rand.New(rand.NewPCG(seed, 0))
	maybe := func() bool { return r.IntN(4) == 0 }
	p := Plant(1+r.IntN(3), Times(r, 1+r.IntN(24), 1+r.IntN(6))...)
	machine := func() *plant.Machine {
		machines := p.Sites[r.IntN(len(p.Sites))].Machines
		return &machines[r.IntN(len(machines))]
	}
	minutes := func(n int) plant.Time { return plant.Time(r.IntN(n)) * plant.Minute }
	differ := maybe()
	bound := maybe()
	setups := maybe()
	releases := maybe()
	p.Sites[0].Services = []string{"special"}
	for j := range p.Orders {
		o := &p.Orders[j]
		if first := &o.Operations[0]; differ {
			first.Options = append(first.Options, plant.Option{Machine: "F1-M1", Time: plant.Work(minutes(50) + plant.Minute)})
		}
		if bound && maybe() {
			o.Service = "special"
		}
		if setups {
			o.Operations[r.IntN(len(o.Operations))].Options[0].Setup = plant.Work(minutes(10))
		}
		if releases {
			o.Release = minutes(600)
		}
	}
	for maybe() {
		m, from := machine(), minutes(900)
		m.Downtimes = append(m.Downtimes, plant.Span{From: from, To: from + minutes(99) + plant.Minute})
	}
	if r.IntN(3) == 0 {
		problem := engine.Compile(engine.NewResources(p, nil), engine.Setting{})
		return problem, problem.NewPlan()
	}
	now := minutes(400)
	return Break(p, machine().ID, plant.Span{From: now, To: now + minutes(99) + plant.Minute},
		engine.Setting{KeepSites: maybe(), Weights: engine.Weights{Makespan: 1, Move: float64(r.IntN(3))}})
}

// Break plans a plant's orders as they are listed, breaks a machine, and returns what is left with its right shift.
func Break(p *plant.Plant, machine string, down plant.Span, s engine.Setting) (*engine.Problem, *engine.Plan) {
	whole := engine.Compile(engine.NewResources(p, nil), engine.Setting{})
	timer := engine.NewTimer(whole)
	timer.Run(whole.NewPlan())
	s.Now, s.Baseline, s.Past = down.From, timer.Schedule(), &plant.Schedule{}
	resources := engine.NewResources(p, []plant.Downtime{{Resource: plant.Resource{Kind: plant.KindMachine, ID: machine}, Span: down}})
	for _, row := range slices.Clone(s.Baseline.Operations) {
		if row.Start < s.Now {
			row.SetupEnd, row.End = resources.Clock(&row).Finish(row.Start, row.SetupTime, row.RunTime)
			s.Past.Operations = append(s.Past.Operations, row)
		}
	}
	problem := engine.Compile(resources, s)
	start, _ := problem.PlanOf(s.Baseline)
	return problem, start
}

// Run returns a run that stops by count.
func Run(p *engine.Problem, start *engine.Plan, iterations, threads int) *search.Run {
	r := search.NewRun(context.Background(), p, search.Budget{Iterations: iterations}, 1, threads, nil)
	r.Start = start
	return r
}
