// Package molds holds the three methods of Liu, Ma and Huang (2024), "An Internet of Things-Based Production
// Scheduling for Distributed Two-Stage Assembly Manufacturing with Mold Sharing", Machines 12, 310.
// Sections and equations are that paper's.
//
// All three search for a site for each order, and leave the rest to the decoder SPH.
// The paper's second string of genes draws each job's product at random, which would change
// the demand; here the order fixes its product. "Cost" is the plant's objective, with profit negative.
package molds

import (
	"cmp"
	"slices"

	"takt/internal/core/engine"
	"takt/solvers/internal/genetic"
	"takt/solvers/internal/search"
)

// Methods are ga, sa and ica, with the parameters of Table 3. The paper runs each for 30 iterations.
var Methods = []*search.Method{gaMethod, saMethod, icaMethod}

// solution is a site for each order (§4.2.1).
type solution struct {
	sites []int32
	score engine.Score
}

func (s solution) clone() solution { return solution{slices.Clone(s.sites), s.score} }

func byScore(a, b solution) int { return a.score.Compare(&b.score) }

// sph is the solution parsing heuristic (§4.1, Table 1). It takes the orders one by one. Each operation goes to
// the machine of the order's site that ends it first, and the engine fetches the mold that gets there first.
//
// No gene orders the jobs, so we take them by release and then by due date. Lateness follows Eq. 15, which
// line 56 of Table 1 would wipe out. Unlike in Eq. 14, machines queue and a mold may travel early.
type sph struct {
	*genetic.Search
	genes genetic.Genes // the fixed sequence, with open modes
	// homes are the sites that each order may be given: those that can do all of it, or else its first operation.
	homes [][]int32
}

func newSPH(r *search.Run) *sph {
	p := r.Problem
	d := &sph{Search: genetic.NewSearch(r), homes: genetic.Homes(p)}
	d.genes = genetic.Genes{Sequence: sequence(p), Modes: slices.Repeat([]int32{engine.Any}, len(p.Ops))}
	for i, order := range p.Orders {
		if len(d.homes[i]) == 0 {
			d.homes[i] = genetic.Sites(p, order.First)
		}
	}
	return d
}

// sequence returns the genes that take the orders by release and then by due date, each behind those that it comes after.
func sequence(p *engine.Problem) (genes []int32) {
	orders := make([]int32, len(p.Orders))
	for i := range orders {
		orders[i] = int32(i)
	}
	slices.SortStableFunc(orders, func(a, b int32) int {
		return cmp.Or(cmp.Compare(p.Orders[a].Ready, p.Orders[b].Ready), cmp.Compare(p.Orders[a].Due, p.Orders[b].Due))
	})
	listed := make([]bool, len(orders))
	var list func(orders []int32)
	list = func(orders []int32) {
		for _, i := range orders {
			if order := &p.Orders[i]; !listed[i] {
				listed[i] = true
				list(order.After)
				genes = append(genes, slices.Repeat([]int32{i}, int(order.End-order.First))...)
			}
		}
	}
	list(orders)
	return genes
}

// solve runs a method, unless no order has a choice of site and there is only one plan to find.
func (d *sph) solve(m genetic.Method) {
	if slices.ContainsFunc(d.homes, func(sites []int32) bool { return len(sites) > 1 }) {
		d.Pursue(m)
	} else {
		d.random(d.Threads[0])
	}
}

// decode scores a solution.
func (d *sph) decode(t *search.Thread, s *solution) { s.score = d.TimeAtSites(t, &d.genes, s.sites) }

// random returns a decoded solution with random sites.
func (d *sph) random(t *search.Thread) solution {
	s := solution{sites: make([]int32, len(d.homes))}
	for order, homes := range d.homes {
		s.sites[order] = homes[t.IntN(len(homes))]
	}
	d.decode(t, &s)
	return s
}

// populate returns n random solutions, best first, or nil if the run was interrupted.
func (d *sph) populate(n int) []solution {
	population := genetic.Collect(d.Search, n, func(t *search.Thread, _ int) solution { return d.random(t) })
	slices.SortStableFunc(population, byScore)
	return population
}

// shift moves an order on by some places in its list of sites.
func (d *sph) shift(s *solution, order, by int) {
	homes := d.homes[order]
	s.sites[order] = homes[(slices.Index(homes, s.sites[order])+by)%len(homes)]
}

// mutate moves an order to another site, if it has one.
func (d *sph) mutate(t *search.Thread, s *solution, order int) {
	if n := len(d.homes[order]); n > 1 {
		d.shift(s, order, 1+t.IntN(n-1))
	}
}

// costs returns a number for each solution, lower being better. Those that leave more orders out than the best cost the most.
func costs(solutions []solution) []float64 {
	best := slices.MinFunc(solutions, byScore)
	values := make([]float64, len(solutions))
	for i := range solutions {
		values[i] = solutions[i].score.Value
	}
	beyond := slices.Max(values) + 1
	for i := range solutions {
		if solutions[i].score.CompareRules(&best.score) > 0 {
			values[i] = beyond
		}
	}
	return values
}

// powers returns how far each cost lies below the highest (Eq. 20).
func powers(costs []float64) []float64 {
	highest, below := slices.Max(costs), make([]float64, len(costs))
	for i, cost := range costs {
		below[i] = highest - cost
	}
	return below
}
