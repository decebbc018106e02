package generate

import "takt/twin/plant"

// lines draws identical blocking lines with times from 1 to 99, as in section 5.1 of Zhang, Han et al. (2022).
func lines(rng *random, o Options) (*plant.Plant, error) {
	if err := fits(o.Orders*o.Machines, o.Sites*o.Machines, 0); err != nil {
		return nil, err
	}
	p := &plant.Plant{Timebase: plant.Timebase{Unit: plant.Minute}}
	for f := range o.Sites {
		line := plant.Site{ID: id("F", f), Blocking: true}
		for k := range o.Machines {
			line.Machines = append(line.Machines, plant.Machine{ID: id(line.ID+"-M", k), Group: id("M", k)})
		}
		p.Sites = append(p.Sites, line)
	}
	for j := range o.Orders {
		job := newOrder(id("J", j))
		for k := range o.Machines {
			option := plant.Option{Group: id("M", k), Time: rng.work(1, 99, plant.Minute)}
			job.Operations = append(job.Operations, plant.Operation{ID: id("", k), Options: []plant.Option{option}})
		}
		p.Orders = append(p.Orders, job)
	}
	return p, nil
}
