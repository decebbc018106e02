package generate

import (
	"fmt"
	"slices"

	"takt/twin/plant"
)

// table4 holds, for Mk01 to Mk10, the workers of a whole shop and its CNC machines, counted from 1.
var table4 = []struct {
	workers int
	cnc     []int
}{
	{4, []int{2, 4}}, {4, []int{2, 4}}, {6, []int{1, 8}}, {6, []int{1, 3}}, {3, []int{3}},
	{8, []int{2, 3, 4, 7}}, {4, []int{2}}, {6, []int{1, 3, 10}}, {6, []int{2, 4, 8}}, {8, []int{2, 3, 7, 10}},
}

// workers adds sites, workers, setups and transport to a base shop, by section 4.1 of Zhang, Hou et al. (2022).
func workers(rng *random, o Options) (*plant.Plant, error) {
	base, err := baseShop(rng, o)
	if err != nil {
		return nil, err
	}
	crew, cnc := staffing(rng, base, o.Mk)
	copies := o.Sites
	if o.Split {
		copies, crew = 1, (crew+o.Sites-1)/o.Sites
	}
	total := copies * base.machines
	if total < o.Sites {
		return nil, fmt.Errorf("%d machines cannot be split over %d sites; ask for fewer sites", total, o.Sites)
	}
	operations, options := base.count()
	if err := fits(operations, total, options*copies+total*total); err != nil {
		return nil, err
	}
	p := &plant.Plant{Timebase: plant.Timebase{Unit: plant.Minute}, Sites: make([]plant.Site, o.Sites)}
	addMachines(rng, p, total, func(m int) bool { return slices.Contains(cnc, m%base.machines+1) })
	addWorkers(rng, p, crew)
	for j, steps := range base.jobs {
		job := newOrder(id("J", j))
		for k, choices := range steps {
			op := plant.Operation{ID: id("", k)}
			for _, c := range choices {
				setup := rng.work(2, 8, plant.Minute)
				for m := c.machine; m < total; m += base.machines { // each copy of the machine
					op.Options = append(op.Options, plant.Option{Machine: id("M", m), Setup: setup, Time: c.time})
				}
			}
			job.Operations = append(job.Operations, op)
		}
		p.Orders = append(p.Orders, job)
	}
	return p, nil
}

// addMachines names the sites and deals so many machines out to them, with a route between each two.
func addMachines(rng *random, p *plant.Plant, total int, isCNC func(machine int) bool) {
	siteOf := func(machine int) int { return machine * len(p.Sites) / total }
	for m := range total {
		machine := plant.Machine{ID: id("M", m), Operator: plant.OperatorFull}
		if isCNC(m) {
			machine.Operator = plant.OperatorSetup
		}
		site := &p.Sites[siteOf(m)]
		site.ID = id("F", siteOf(m))
		site.Machines = append(site.Machines, machine)
		for other := range m {
			route := plant.Route{From: id("M", other), To: machine.ID, Time: rng.time(1, 5, plant.Minute)}
			if siteOf(other) != siteOf(m) {
				route.Time += 5 * plant.Minute
			}
			p.Transport = append(p.Transport, route)
		}
	}
}

// addWorkers gives each site a crew who can all attend all its machines.
func addWorkers(rng *random, p *plant.Plant, crew int) {
	for s := range p.Sites {
		site := &p.Sites[s]
		for w := range crew {
			worker := plant.Worker{ID: id("W", s*crew+w), Skills: map[string]float64{}}
			for _, m := range site.Machines {
				worker.Skills[m.ID] = rng.number(80, 120) / 100
			}
			site.Workers = append(site.Workers, worker)
		}
	}
}

// staffing returns the workers and CNC machines of a whole shop: Table 4's, or else two workers
// for three machines, of which 30% are CNC.
func staffing(rng *random, base *shop, mk int) (crew int, cnc []int) {
	if mk >= 1 && mk <= len(table4) {
		return table4[mk-1].workers, table4[mk-1].cnc
	}
	for _, m := range rng.some((3*base.machines+5)/10, base.machines) {
		cnc = append(cnc, m+1)
	}
	return (2*base.machines + 2) / 3, cnc
}
