package shop

import (
	"cmp"
	"math"
	"slices"

	"takt/twin/plant"
)

// The sweeper moves one operation at a time. Where transport or a saved setup ties an order's machines together,
// a quicker route may differ in several at once, and each change alone makes it slower.

const (
	routeLooks   = 20  // the times that an annealing looks at the routes
	routesUntil  = 0.6 // the share of it after which it is too cold to mend the plan around a new route
	routeNoise   = 0.2 // the most by which a draw lengthens an operation, so that it finds not only the quickest route
	maxRouteWays = 32  // the machines of an operation that a draw looks at
)

// straighten draws a route for each order whose own is too long to beat the best makespan, and takes those that are quicker.
// Spare is for it to write on. Like sweep, it reports false if it leaves no current plan.
func (s *sweeper) straighten(spare *solution, best float64) bool {
	var changed bool
	for i := range s.jobs {
		o := s.jobs[i].def
		ready, own, at := max(s.since(o.Ready), 0), int64(0), o.From
		for v := &s.nodes[o.First]; v != nil; v = v.next {
			own, at = own+s.hop(o.OneSite, at, v.machine.id)+v.length, v.machine.id
		}
		own += s.exit(o, at)
		if float64(ready+own) < best {
			continue
		}
		if route := s.drawRoute(i); route.length < own {
			if !changed {
				s.save(spare)
			}
			changed = true
			for op := o.End - 1; op >= o.First; op, route = op-1, route.before {
				spare.choices[op] = route.choice
			}
		}
	}
	return !changed || s.take(spare)
}

// leg is the last operation of a route.
type leg struct {
	choice
	machine       int32
	length, noisy int64 // of the whole route; it is far if there is none
	before        *leg
}

// drawRoute returns one of an order's quickest routes in an empty plant, with the quickest worker on each machine.
func (s *sweeper) drawRoute(order int) *leg {
	o := &s.Orders[order]
	legs := []leg{{machine: o.From}}
	for op := o.First; op < o.End; op++ {
		modes := s.options[op].modes
		next, first := make([]leg, min(len(modes), maxRouteWays)), s.below(len(modes))
		for k := range next {
			next[k] = s.extend(legs, op, int32((first+k)%len(modes)))
		}
		legs = next
	}
	for i := range legs {
		if l := &legs[i]; l.length < far {
			l.length += s.exit(o, l.machine)
			l.noisy += s.exit(o, l.machine)
		}
	}
	return new(slices.MinFunc(legs, func(a, b leg) int { return cmp.Compare(a.noisy, b.noisy) }))
}

// extend returns the best way to go on from one of some routes to an operation in a mode.
func (s *sweeper) extend(routes []leg, op, index int32) leg {
	mode := &s.options[op].modes[index]
	station, efficiency := &s.stations[mode.machine], 1.0
	best := leg{choice: choice{index, none}, machine: mode.machine, length: far, noisy: math.MaxInt64}
	if len(station.Crew) > 0 {
		best.worker, efficiency = station.Crew[0].Worker, station.Crew[0].Efficiency
	}
	noise := 1 + routeNoise*float64(s.below(1000))/1000
	for i := range routes {
		from := &routes[i]
		hop := s.hop(s.Orders[s.Ops[op].Order].OneSite, from.machine, mode.machine)
		if hop == far || from.length == far {
			continue
		}
		var setup plant.Work
		if from.machine != mode.machine {
			setup = mode.setup
		}
		preparing, running := station.Durations(setup, mode.run, efficiency)
		length := int64(preparing + running)
		if noisy := from.noisy + hop + int64(noise*float64(length)); noisy < best.noisy {
			best.length, best.noisy, best.before = from.length+hop+length, noisy, from
		}
	}
	return best
}
