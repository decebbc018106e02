package generate

import (
	"fmt"
	"math"

	"takt/twin/plant"
)

// services draws units that each offer one type of service, and jobs that need one and are delivered, by
// section 5.2 of Wei, Ye and Xu (2024). The paper does not say how it extends a base shop: here every unit
// has the base's machines and times, with rates of its own.
func services(rng *random, o Options) (*plant.Plant, error) {
	const mostOperations = 8
	if o.Services > o.Sites {
		return nil, fmt.Errorf("%d services need as many sites; ask for more sites or fewer services", o.Services)
	}
	var base *shop
	operations := o.Orders * mostOperations
	options := o.Orders * mostOperations * o.Machines
	if o.Base != nil || o.Mk != 0 {
		var err error
		if base, err = baseShop(rng, o); err != nil {
			return nil, err
		}
		o.Orders, o.Machines = len(base.jobs), base.machines
		operations, options = base.count()
	}
	if err := fits(operations, o.Sites*o.Machines, options*(o.Sites/o.Services+1)); err != nil {
		return nil, err
	}
	p := &plant.Plant{Timebase: plant.Timebase{Unit: plant.Minute}, Objectives: []plant.Objective{plant.Makespan, plant.Cost}}
	for u := range o.Sites {
		unit := plant.Site{ID: id("U", u), Services: []string{id("type", u%o.Services)}}
		machines := o.Machines
		if base == nil {
			machines = rng.between(max(o.Machines-2, 1), o.Machines)
		}
		for m := range machines {
			unit.Machines = append(unit.Machines, plant.Machine{ID: id(unit.ID+"-M", m)})
		}
		p.Sites = append(p.Sites, unit)
	}
	for j := range o.Orders {
		steps := make([][]choice, rng.between(4, mostOperations))
		if base != nil {
			steps = base.jobs[j]
		}
		addServiceJob(rng, p, id("type", j%o.Services), steps)
	}
	return p, nil
}

// addServiceJob adds a job with a customer of its own, and offers and a route from each unit with its service.
func addServiceJob(rng *random, p *plant.Plant, service string, steps [][]choice) {
	job := newOrder(id("J", len(p.Orders)))
	job.Service, job.OneSite = service, true
	job.Customer = id("c", len(p.Orders))
	for k := range steps {
		job.Operations = append(job.Operations, plant.Operation{ID: id("", k)})
	}
	for u := range p.Sites {
		unit := &p.Sites[u]
		if unit.Services[0] != service {
			continue
		}
		for k, choices := range steps {
			job.Operations[k].Options = append(job.Operations[k].Options, offers(rng, unit, choices)...)
		}
		minutes := rng.between(5, 20)
		p.Transport = append(p.Transport, plant.Route{
			From: unit.ID, To: job.Customer, Time: plant.Time(minutes) * plant.Minute, Cost: float64(minutes * rng.between(1, 4)),
		})
	}
	p.Orders = append(p.Orders, job)
	p.Customers = append(p.Customers, plant.Customer{ID: job.Customer})
}

// offers prices an operation in one unit. With no choices from a base shop it draws them too.
func offers(rng *random, unit *plant.Site, choices []choice) (options []plant.Option) {
	if choices == nil {
		for _, m := range rng.some(rng.between(1, len(unit.Machines)), len(unit.Machines)) {
			choices = append(choices, choice{m, rng.work(5, 10, plant.Minute)})
		}
	}
	for _, c := range choices {
		cost := math.Round(float64(c.time) / float64(plant.Minute) * rng.number(5, 10))
		options = append(options, plant.Option{Machine: unit.Machines[c.machine].ID, Time: c.time, Cost: cost})
	}
	return options
}
