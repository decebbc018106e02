package molds

import (
	"math"
	"slices"

	"takt/solvers/internal/genetic"
	"takt/solvers/internal/search"
)

var icaMethod = &search.Method{
	Name: "ica", Summary: "imperialist competitive algorithm over each order's site (Liu et al. 2024)",
	Params: []search.Param{
		genetic.Population(100),
		{Name: "empires", Default: 10, Min: 1, Max: 2500, Help: "at the start; at most half the population"},
		{Name: "beta", Default: 1.5, Max: 100, Help: "how strongly an empire assimilates its colonies"},
		genetic.Rate("zeta", 0.2, "weight of the colonies in an empire's total cost"),
		genetic.Rate("revolution", 0.2, "chance that a colony revolts"),
	},
	Plans: true,
	Solve: func(r *search.Run) {
		d := newSPH(r)
		d.solve(&ica{sph: d})
	},
}

// ica is the imperialist competitive algorithm of §4.2.3. It ends when one empire is left.
//
// Eq. 22 leaves the weakest empire empty, so each gets one colony first. Eq. 23 is for real numbers; we copy
// each gene from the empire with the chance min(1, β·u), with u drawn once for the colony. The paper does not
// say what a revolution does: here it moves random orders to other sites, two on average.
// A colony that has become a mere copy of its ruler could find nothing new, so it always revolts.
type ica struct {
	*sph
	countries []solution
	empires   []empire
}

// empire holds indexes of countries.
type empire struct {
	ruler    int
	colonies []int
}

func (c *ica) Start() {
	c.countries = c.populate(c.Count("population"))
	if c.countries == nil {
		return
	}
	rulers := min(c.Count("empires"), len(c.countries)/2)
	colonies := c.Threads[0].Perm(len(c.countries) - rulers)
	c.empires = make([]empire, rulers)
	for ruler, more := range share(costs(c.countries[:rulers]), len(colonies)-rulers) {
		e := empire{ruler: ruler}
		for _, colony := range colonies[:1+more] {
			e.colonies = append(e.colonies, rulers+colony)
		}
		c.empires[ruler], colonies = e, colonies[1+more:]
	}
}

// share deals colonies out to empires by their power (Eq. 20-22), and evenly if all cost the same.
func share(costs []float64, colonies int) []int {
	power, total := powers(costs), 0.0
	if slices.Max(power) == 0 {
		power = slices.Repeat([]float64{1}, len(power))
	}
	for _, p := range power {
		total += p
	}
	shares, sum, dealt := make([]int, len(power)), 0.0, 0
	for i, p := range power { // rounding the running sum loses no colony
		sum += p
		shares[i] = int(math.Round(sum/total*float64(colonies))) - dealt
		dealt += shares[i]
	}
	return shares
}

func (c *ica) Step(float64) bool {
	if !c.moveColonies() {
		return true
	}
	for i := range c.empires {
		c.crownBest(&c.empires[i])
	}
	return c.compete(c.Threads[0])
}

// moveColonies lets each colony be assimilated, and some revolt. It returns false if the run was interrupted.
func (c *ica) moveColonies() bool {
	type subject struct{ colony, ruler *solution }
	var subjects []subject
	for _, e := range c.empires {
		for _, colony := range e.colonies {
			subjects = append(subjects, subject{&c.countries[colony], &c.countries[e.ruler]})
		}
	}
	rate := c.Params["revolution"]
	return c.Breed(len(subjects), func(t *search.Thread, i int) {
		colony, ruler := subjects[i].colony, subjects[i].ruler
		c.assimilate(t, colony, ruler)
		if t.Float64() < rate || rate > 0 && slices.Equal(colony.sites, ruler.sites) {
			c.revolt(t, colony)
		}
		c.decode(t, colony)
	})
}

// crownBest makes a colony that is better than its ruler change places with it.
func (c *ica) crownBest(e *empire) {
	for k, colony := range e.colonies {
		if c.countries[colony].score.Better(&c.countries[e.ruler].score) {
			e.ruler, e.colonies[k] = colony, e.ruler
		}
	}
}

// assimilate is Eq. 23.
func (c *ica) assimilate(t *search.Thread, colony, ruler *solution) {
	chance := c.Params["beta"] * t.Float64()
	for order, site := range ruler.sites {
		if t.Float64() < chance {
			colony.sites[order] = site
		}
	}
}

func (c *ica) revolt(t *search.Thread, colony *solution) {
	const meanMoves = 2
	for order := range colony.sites {
		if t.IntN(len(colony.sites)) < meanMoves {
			c.mutate(t, colony, order)
		}
	}
}

// compete hands the weakest colony of the weakest empire to another, drawn by power. An empire
// that is left without colonies follows it. It returns false once the last rival has fallen.
func (c *ica) compete(t *search.Thread) bool {
	if len(c.empires) == 1 {
		return true
	}
	cost, totals := costs(c.countries), make([]float64, len(c.empires))
	for i, e := range c.empires {
		totals[i] = e.totalCost(cost, c.Params["zeta"])
	}
	weakest := slices.Index(totals, slices.Max(totals))
	winner := genetic.Roulette(t.Rand, slices.Delete(powers(totals), weakest, weakest+1))
	if winner >= weakest {
		winner++
	}
	from, to := &c.empires[weakest], &c.empires[winner]
	worst := 0
	for k, colony := range from.colonies {
		if cost[colony] > cost[from.colonies[worst]] {
			worst = k
		}
	}
	to.colonies = append(to.colonies, from.colonies[worst])
	from.colonies = slices.Delete(from.colonies, worst, worst+1)
	if len(from.colonies) == 0 {
		to.colonies = append(to.colonies, from.ruler)
		c.empires = slices.Delete(c.empires, weakest, weakest+1)
	}
	return len(c.empires) > 1
}

// totalCost is Eq. 24.
func (e *empire) totalCost(cost []float64, zeta float64) float64 {
	sum := 0.0
	for _, colony := range e.colonies {
		sum += cost[colony]
	}
	return cost[e.ruler] + zeta*sum/float64(len(e.colonies))
}
