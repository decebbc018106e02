package story

import (
	"context"
	"math/rand/v2"
	"slices"

	"takt/internal/core/materials"
	"takt/reschedule"
	"takt/simulators/generate"
	"takt/solvers"
	"takt/twin/plant"
)

// RiskyKinds are the kinds of plant that [Risky] draws.
var RiskyKinds = []string{"lines", "mixed", "molder"}

// riskyPlants are small, to keep a story short. The margin is the most slack that an order gets, as a share of the plan's length.
var riskyPlants = map[string]struct {
	size   generate.Options
	margin float64
}{
	"lines":  {generate.Options{Orders: 14, Sites: 2, Machines: 3}, 0.25},
	"mixed":  {generate.Options{Orders: 16, Sites: 2, Machines: 4}, 0.1},
	"molder": {generate.Options{Orders: 10, Sites: 1, Machines: 3}, 0.2},
}

// Risky returns a source that draws a new plant of a kind for each story. Each machine gets habits of its own,
// and each order a due date near the one that a plan gives it, so that the chances cover the whole scale.
func Risky(kind string, iterations int) Source {
	return func(ctx context.Context, seed uint64) (*plant.Plant, *plant.Schedule, error) {
		size := riskyPlants[kind].size
		size.Seed = seed
		p, err := generate.Plant(kind, size)
		if err != nil {
			return nil, nil, err
		}
		buyShortages(p)
		budget := solvers.Options{Iterations: iterations, Seed: seed, Threads: 1}
		rough, err := solvers.Solve(ctx, p, budget)
		if err != nil {
			return nil, nil, err
		}
		random := rand.New(rand.NewPCG(seed, uint64(slices.Index(RiskyKinds, kind))))
		drawHabits(random, p, rough)
		drawDates(random, p, rough, riskyPlants[kind].margin)
		budget.Iterations *= 4
		first, err := reschedule.Repair(ctx, reschedule.After(p, rough), reschedule.Options{Search: budget, MoveCost: new(0.0)})
		return p, first, err
	}
}

// buyShortages orders what the plant lacks, for the next day. Nobody in a story would, and its work would be put off for ever.
func buyShortages(p *plant.Plant) {
	for _, s := range materials.Net(p, nil, nil).Shortages {
		p.Receipts = append(p.Receipts, plant.Receipt{ID: "PO-" + s.Item, Item: s.Item, Quantity: s.Quantity + 1, Arrives: 24 * plant.Hour})
	}
}

func between(random *rand.Rand, low, high float64) float64 { return low + (high-low)*random.Float64() }

// drawHabits lets each machine work for 4 to 20 mean operations between breakdowns, with repairs of a half to two
// and a spread of up to a quarter.
func drawHabits(random *rand.Rand, p *plant.Plant, s *plant.Schedule) {
	var mean float64
	for _, row := range s.Operations {
		mean += float64(row.SetupTime+row.RunTime) / float64(len(s.Operations))
	}
	for i := range p.Sites {
		for k := range p.Sites[i].Machines {
			m := &p.Sites[i].Machines[k]
			m.MTBF, m.MTTR, m.Spread = plant.Time(mean*between(random, 4, 20)), plant.Time(mean*between(random, 0.5, 2)), between(random, 0, 0.25)
		}
	}
}

// drawDates makes tardiness the objective, and has each order due from a little before its planned end to well after it.
func drawDates(random *rand.Rand, p *plant.Plant, s *plant.Schedule, margin float64) {
	p.Objectives, p.StartWithin = []plant.Objective{plant.Tardiness}, nil
	x, span := plant.NewIndex(p), float64(p.FromUnits(s.KPIs.Makespan))
	for _, outcome := range s.Orders {
		if o := x.Order(outcome.Order); o != nil {
			o.Due = new(outcome.Done + plant.Time(margin*between(random, -0.1, 1)*(float64(outcome.Done)+span)/2))
		}
	}
}
