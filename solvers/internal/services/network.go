package services

import (
	"math"
	"slices"

	"takt/internal/core/engine"
	"takt/solvers/internal/genetic"
	"takt/solvers/internal/search"
	"takt/twin/plant"
)

// network matches demand to supply (§3.1).
type network struct {
	*genetic.Search
	// units are the sites that offer each order's service and can do all of it.
	// An order that no one site can do has the single unit None, which stands for the whole plant.
	units  [][]int32
	kinds  []kind
	kindOf []int // by order
}

// kind is one of the paper's types: orders that compete for the same sites, and with no others.
type kind struct {
	orders  []int32
	ops     []int32
	movable []int32 // the orders with two units or more
}

func newNetwork(r *search.Run) *network {
	p := r.Problem
	n := &network{Search: genetic.NewSearch(r), units: genetic.Homes(p), kindOf: make([]int, len(p.Orders))}
	groups := siteGroups(p)
	kindOfGroup := map[int32]int{}
	for i, order := range p.Orders {
		group := groups[p.Machines[p.Ops[order.First].Modes[0].Machine].Site]
		if _, known := kindOfGroup[group]; !known {
			kindOfGroup[group] = len(n.kinds)
			n.kinds = append(n.kinds, kind{})
		}
		n.kindOf[i] = kindOfGroup[group]
		k := &n.kinds[n.kindOf[i]]
		k.orders = append(k.orders, int32(i))
		for op := order.First; op < order.End; op++ {
			k.ops = append(k.ops, op)
		}
		if len(n.units[i]) == 0 {
			n.units[i] = []int32{engine.None}
		} else if len(n.units[i]) > 1 {
			k.movable = append(k.movable, int32(i))
		}
	}
	return n
}

// siteGroups gives the same number to all sites that are linked by orders which could use either.
func siteGroups(p *engine.Problem) []int32 {
	groups := make([]int32, len(p.Sites))
	for site := range groups {
		groups[site] = int32(site)
	}
	root := func(site int32) int32 {
		for groups[site] != site {
			groups[site] = groups[groups[site]]
			site = groups[site]
		}
		return site
	}
	type route struct { // the orders of one product share theirs
		modes *engine.Mode
		first *plant.Operation
	}
	seen := map[route]bool{}
	for _, order := range p.Orders {
		first := &p.Ops[order.First].Modes[0]
		if key := (route{first, p.Ops[order.First].Def}); !seen[key] {
			seen[key] = true
			for op := order.First; op < order.End; op++ {
				for _, site := range genetic.Sites(p, op) {
					groups[root(site)] = root(p.Machines[first.Machine].Site)
				}
			}
		}
	}
	for site := range groups {
		groups[site] = root(int32(site))
	}
	return groups
}

// unitOf reads the UA layer: the index of an order's unit, or -1 if the timer sent it elsewhere.
func (n *network) unitOf(m *genetic.Member, order int32) int {
	if n.units[order][0] == engine.None {
		return 0
	}
	return slices.Index(n.units[order], m.Site(n.Problem, n.Problem.Orders[order].First))
}

// nearest is the rule MD: the index of the unit with the quickest way to the order's customer, or None if there is no such way.
func (n *network) nearest(order int32) int {
	exits := n.Problem.Orders[order].Exits
	if exits == nil || n.units[order][0] == engine.None {
		return engine.None
	}
	best, least := engine.None, engine.Time(math.MaxInt64)
	for unit, site := range n.units[order] {
		for _, exit := range exits[site] {
			if way := exit.In.Time + exit.Out.Time; way < least {
				best, least = unit, way
			}
		}
	}
	return best
}

// cheapest is the rule MC: the mode with the least cost, out of some.
func cheapest(op *engine.Op, modes genetic.Range) int32 {
	best := modes.First
	for mode := best + 1; mode < modes.End; mode++ {
		if op.Modes[mode].RunCost(op) < op.Modes[best].RunCost(op) {
			best = mode
		}
	}
	return best
}
