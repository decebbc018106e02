package papers

import (
	"math"
	"slices"

	"takt/twin/plant"
)

// The services paper has Gurobi minimise its objectives one after the other. It does not say in which order, so we take
// that of its Eq. 1 and 2: cost, then makespan. Cost is a sum over the orders, and each has only a few cheapest ways.
// What is left is small enough for a plain branch and bound.

// way is one way to make and deliver an order.
type way struct {
	site     string
	steps    []step
	delivery plant.Time
	cost     float64
}

type step struct {
	machine string
	time    plant.Time
}

// cheapestThenShortest returns the least cost of a drawn services plant, and the least makespan at that cost.
// Its time grows exponentially with the orders of a site.
func cheapestThenShortest(p *plant.Plant) (cost float64, makespan plant.Time) {
	index := plant.NewIndex(p)
	var ways [][]way // by order
	for i := range p.Orders {
		cheapest := cheapestWays(index, &p.Orders[i])
		ways = append(ways, cheapest)
		cost += cheapest[0].cost
	}
	makespan = plant.Never
	var choose func(chosen []way)
	choose = func(chosen []way) {
		if len(chosen) == len(ways) {
			makespan = min(makespan, leastMakespan(chosen))
			return
		}
		for _, w := range ways[len(chosen)] {
			choose(append(chosen, w))
		}
	}
	choose(nil)
	return cost, makespan
}

// cheapestWays returns all ways of an order that have the least cost.
func cheapestWays(index *plant.Index, o *plant.Order) []way {
	var all []way
	for _, site := range index.Plant.Sites {
		route := index.Route(site.ID, o.Customer)
		if route == nil { // it offers another service
			continue
		}
		ways := []way{{site: site.ID, delivery: route.Time, cost: route.Cost}}
		for i := range o.Operations {
			ways = cheapest(extended(ways, &o.Operations[i], site.Machines))
		}
		all = append(all, ways...)
	}
	return cheapest(all)
}

// extended returns each way with each of the machines that can do the next operation.
func extended(ways []way, op *plant.Operation, machines []plant.Machine) (longer []way) {
	for i := range machines {
		option := op.Option(&machines[i])
		if option == nil {
			continue
		}
		for _, w := range ways {
			w.steps = append(slices.Clip(w.steps), step{machines[i].ID, option.Time.Round()})
			w.cost += option.Cost
			longer = append(longer, w)
		}
	}
	return longer
}

func cheapest(ways []way) []way {
	least := math.Inf(1)
	for _, w := range ways {
		least = min(least, w.cost)
	}
	return slices.DeleteFunc(ways, func(w way) bool { return w.cost > least })
}

// leastMakespan solves the job shop of each site, and returns the longest.
func leastMakespan(ways []way) (makespan plant.Time) {
	sites := map[string][]job{}
	for _, w := range ways {
		sites[w.site] = append(sites[w.site], job{left: w.steps, delivery: w.delivery})
	}
	for _, jobs := range sites {
		shop := jobShop{jobs: jobs, free: map[string]plant.Time{}, best: plant.Never}
		shop.branch()
		makespan = max(makespan, shop.best)
	}
	return makespan
}

// jobShop is a partial schedule of one site.
type jobShop struct {
	jobs []job
	free map[string]plant.Time // by machine
	best plant.Time            // of the whole schedules so far
}

type job struct {
	left            []step
	ready, delivery plant.Time
}

// branch goes through the active schedules, as Giffler and Thompson (1960) do: the step
// that could end first names a machine, and any step that could start there before then is next.
func (s *jobShop) branch() {
	bound := s.bound()
	if bound >= s.best {
		return
	}
	machine, firstEnd := "", plant.Never
	for _, j := range s.jobs {
		if len(j.left) > 0 && s.start(j)+j.left[0].time < firstEnd {
			machine, firstEnd = j.left[0].machine, s.start(j)+j.left[0].time
		}
	}
	if machine == "" {
		s.best = bound
		return
	}
	free := s.free[machine]
	for i, j := range s.jobs {
		if len(j.left) == 0 || j.left[0].machine != machine || s.start(j) >= firstEnd {
			continue
		}
		end := s.start(j) + j.left[0].time
		s.jobs[i] = job{left: j.left[1:], ready: end, delivery: j.delivery}
		s.free[machine] = end
		s.branch()
		s.jobs[i], s.free[machine] = j, free
	}
}

func (s *jobShop) start(j job) plant.Time { return max(j.ready, s.free[j.left[0].machine]) }

// bound returns when the last job would be delivered if those that are left never met.
func (s *jobShop) bound() (bound plant.Time) {
	for _, j := range s.jobs {
		end := j.ready
		for _, next := range j.left {
			end = max(end, s.free[next.machine]) + next.time
		}
		bound = max(bound, end+j.delivery)
	}
	return bound
}
