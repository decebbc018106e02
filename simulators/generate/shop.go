package generate

import (
	"errors"

	"takt/twin/plant"
)

// shop is a plain flexible job shop: for each job and operation, the machines that can run it.
type shop struct {
	machines int
	jobs     [][][]choice
}

type choice struct {
	machine int
	time    plant.Work
}

// dimensions describe a family of shops. Times are in minutes.
type dimensions struct {
	jobs, machines    int
	fewest, most      int // operations a job
	options           int // the most an operation has
	shortest, longest int
}

// brandimarte holds the dimensions of Mk01 to Mk15.
var brandimarte = []dimensions{
	{jobs: 10, machines: 6, fewest: 5, most: 7, options: 3, shortest: 1, longest: 7},
	{jobs: 10, machines: 6, fewest: 5, most: 7, options: 6, shortest: 1, longest: 7},
	{jobs: 15, machines: 8, fewest: 10, most: 10, options: 5, shortest: 1, longest: 20},
	{jobs: 15, machines: 8, fewest: 3, most: 10, options: 3, shortest: 1, longest: 10},
	{jobs: 15, machines: 4, fewest: 5, most: 10, options: 2, shortest: 5, longest: 10},
	{jobs: 10, machines: 15, fewest: 15, most: 15, options: 5, shortest: 1, longest: 10},
	{jobs: 20, machines: 5, fewest: 5, most: 5, options: 5, shortest: 1, longest: 20},
	{jobs: 20, machines: 10, fewest: 10, most: 15, options: 2, shortest: 5, longest: 20},
	{jobs: 20, machines: 10, fewest: 10, most: 15, options: 5, shortest: 5, longest: 20},
	{jobs: 20, machines: 15, fewest: 10, most: 15, options: 5, shortest: 5, longest: 20},
	{jobs: 30, machines: 5, fewest: 5, most: 8, options: 2, shortest: 10, longest: 30},
	{jobs: 30, machines: 10, fewest: 5, most: 10, options: 2, shortest: 10, longest: 30},
	{jobs: 30, machines: 10, fewest: 5, most: 10, options: 5, shortest: 10, longest: 30},
	{jobs: 30, machines: 15, fewest: 8, most: 12, options: 2, shortest: 10, longest: 30},
	{jobs: 30, machines: 15, fewest: 8, most: 12, options: 5, shortest: 10, longest: 30},
}

// baseShop returns the shop that the options name, or else draws one like Mk01 in their size.
func baseShop(rng *random, o Options) (*shop, error) {
	if o.Base != nil {
		return readShop(o.Base)
	}
	size := brandimarte[max(o.Mk, 1)-1]
	if o.Mk == 0 {
		size.jobs, size.machines = o.Orders, o.Machines
	}
	if err := fits(size.jobs*size.most, size.machines, size.jobs*size.machines); err != nil {
		return nil, err
	}
	s := &shop{machines: size.machines, jobs: make([][][]choice, size.jobs)}
	for j := range s.jobs {
		s.jobs[j] = make([][]choice, rng.between(size.fewest, size.most))
		for k := range s.jobs[j] {
			for _, m := range rng.some(rng.between(1, size.options), size.machines) {
				s.jobs[j][k] = append(s.jobs[j][k], choice{m, rng.work(size.shortest, size.longest, plant.Minute)})
			}
		}
	}
	return s, nil
}

// readShop keeps only the machines and run times of a plant.
func readShop(p *plant.Plant) (*shop, error) {
	if len(p.Sites) != 1 || len(p.Orders) == 0 {
		return nil, errors.New("the base must be one shop with orders, such as a .fjs file")
	}
	index, machines := plant.NewIndex(p), p.Sites[0].Machines
	s := &shop{machines: len(machines), jobs: make([][][]choice, len(p.Orders))}
	for j := range p.Orders {
		for _, op := range index.Operations(&p.Orders[j]) {
			var choices []choice
			for m := range machines {
				if option := op.Option(&machines[m]); option != nil {
					choices = append(choices, choice{m, option.Time + plant.Work(p.Orders[j].Quantity)*option.TimePerUnit})
				}
			}
			s.jobs[j] = append(s.jobs[j], choices)
		}
	}
	return s, nil
}

// count returns the number of operations and of their options.
func (s *shop) count() (operations, options int) {
	for _, job := range s.jobs {
		operations += len(job)
		for _, choices := range job {
			options += len(choices)
		}
	}
	return operations, options
}
