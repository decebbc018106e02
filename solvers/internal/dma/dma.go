package dma

import (
	"slices"

	"takt/solvers/internal/genetic"
	"takt/solvers/internal/search"
)

var dmaParams = []search.Param{
	{Name: "population", Default: 80, Min: 4, Max: 10_000, Help: "individuals"},
	genetic.Rate("kappa", 0.4, "scaling factor of the mutation"),
	temperature,
	genetic.Switch("wpneh", "0 starts from random orders (DMA_RI)"),
	genetic.Switch("differential", "0 leaves out mutation and crossover (DMA_ND)"),
	genetic.Switch("brrls", "0 leaves out the local search (DMA_NL)"),
	genetic.Switch("baseline", "0 keeps the right shift's order out of the population, as Algorithm 1 prints it"),
	{Name: "reference-blocks", Max: 1, Help: "1 cuts blocks from the random reference, as Algorithm 4 prints it"},
}

// memetic is Algorithm 5, with the population started once. An iteration is a generation.
//
// WPNEH builds every order anew, and a good first plan is far better than what it builds.
// So one individual is the baseline itself, from which the rivals start too.
func memetic(s *searcher, start solution) {
	baseline, size := start.orders[0], s.count("population")
	var population []individual
	if s.on("wpneh") {
		population = s.wpneh(baseline, size)
	} else {
		for s.wants(population, size) {
			population = append(population, s.evaluate(s.shuffled(baseline)))
		}
	}
	if s.on("baseline") {
		population[0] = s.evaluate(baseline)
	}
	for range s.iterations {
		slices.SortStableFunc(population, byCost)
		var children []individual
		for _, target := range population[:len(population)/2] {
			if !s.interrupted() {
				children = append(children, s.breed(population, target))
			}
		}
		renew(population, children)
	}
}

// breed makes one child: differential evolution (section 4.3), then local search (section 4.4).
func (s *searcher) breed(population []individual, target individual) individual {
	child := target
	if s.on("differential") {
		child = s.crossover(s.mutant(population), target.order)
	}
	if s.on("brrls") {
		if neighbour := s.brrls(child); s.accepts(neighbour.cost, child.cost) {
			return neighbour
		}
	}
	return child
}

// mutant is Eq. 26: a + κ(b - c), of three random individuals of which a is the best.
func (s *searcher) mutant(population []individual) []int32 {
	var three []individual
	for _, i := range s.Perm(len(population))[:3] {
		three = append(three, population[i])
	}
	slices.SortStableFunc(three, byCost)
	a, b, c := three[0].order, three[1].order, three[2].order
	kappa := s.param("kappa")
	return add(a, scale(difference(b, c), kappa, s.Float64), kappa, s.Float64, s.lines[0].insert)
}

// crossover returns the better of the two children that a random segment of the mutant gives.
func (s *searcher) crossover(mutant, target []int32) individual {
	i, j := s.IntN(len(mutant)), s.IntN(len(mutant))
	one, other := cross(mutant, target, min(i, j), max(i, j)+1)
	return slices.MinFunc([]individual{s.evaluate(one), s.evaluate(other)}, byCost)
}

// none is no job, the 0 of the paper's difference vectors, and no place.
const none = -1

// difference is b - c of Eq. 27.
func difference(b, c []int32) []int32 {
	delta := slices.Clone(b)
	for j := range delta {
		if b[j] == c[j] {
			delta[j] = none
		}
	}
	return delta
}

// scale is Eq. 28.
func scale(delta []int32, kappa float64, draw func() float64) []int32 {
	phi := slices.Clone(delta)
	for j := range phi {
		if draw() >= kappa {
			phi[j] = none
		}
	}
	return phi
}

// add is Eq. 29 as Algorithm 2 has it: each job of phi is swapped
// with the one at its place, or put at the best place behind that one.
func add(a, phi []int32, kappa float64, draw func() float64, insert func(order []int32, first int, job int32) []int32) []int32 {
	mutant := slices.Clone(a)
	for j, job := range phi {
		switch there := mutant[j]; {
		case job == none || job == there:
		case draw() < kappa:
			mutant[slices.Index(mutant, job)], mutant[j] = there, job
		default:
			mutant = without(mutant, job)
			mutant = insert(mutant, slices.Index(mutant, there)+1, job)
		}
	}
	return mutant
}

// cross is Algorithm 3. In each parent, the jobs of a segment of the mutant take the order that they have in the other.
func cross(mutant, target []int32, from, to int) (ofTarget, ofMutant []int32) {
	ofTarget, ofMutant = slices.Clone(target), slices.Clone(mutant)
	chosen := among(mutant[from:to])
	for place, job := range target {
		if chosen(job) {
			ofTarget[place], ofMutant[from] = mutant[from], job
			from++
		}
	}
	return ofTarget, ofMutant
}

// among returns the test for being one of some jobs.
func among(jobs []int32) func(int32) bool {
	is := make([]bool, slices.Max(jobs)+1)
	for _, job := range jobs {
		is[job] = true
	}
	return func(job int32) bool { return int(job) < len(is) && is[job] }
}

// brrls is Algorithm 4. It pairs the jobs at random, tries the block between each pair at all places,
// and returns the best of those neighbours, which may be worse than x.
//
// The listing cuts the block from the random reference, which scrambles a third of the order on
// average. The text wants blocks that keep a good sequence, so by default they are cut from the individual.
// A block's own place is then left out: it gives x back, and Eq. 30 would never meet a loss.
func (s *searcher) brrls(x individual) individual {
	source, ownBlocks := x.order, !s.on("reference-blocks")
	if !ownBlocks {
		source = s.shuffled(x.order)
	}
	best, rest := individual{x.order, unbeaten}, make([]int32, 0, len(source))
	for pairs := s.Perm(len(source)); len(pairs) > 1 && !s.interrupted(); pairs = pairs[2:] {
		from, to := min(pairs[0], pairs[1]), max(pairs[0], pairs[1])+1
		block, ownPlace := source[from:to], none
		if ownBlocks {
			ownPlace = from
		}
		rest = slices.DeleteFunc(append(rest[:0], x.order...), among(block))
		if place, cost := s.lines[0].bestPlace(rest, block, 0, ownPlace); cost < best.cost {
			best = individual{slices.Concat(rest[:place], block, rest[place:]), cost}
		}
	}
	return s.evaluate(best.order)
}

// renew is section 4.5: children take the places of the worst of a sorted population, unless it has their order already.
func renew(population, children []individual) {
	worst := len(population) - 1
	for _, child := range children {
		same := func(x individual) bool { return x.cost == child.cost && slices.Equal(x.order, child.order) }
		if !slices.ContainsFunc(population, same) {
			population[worst] = child
			worst--
		}
	}
}
