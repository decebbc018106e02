package bound

import (
	"math"

	"takt/internal/core/engine"
	"takt/twin/plant"
)

// Limits on the search for prices: rounds, and modes looked at over all rounds.
const (
	minRounds, maxRounds = 20, 400
	maxLooks             = 600_000
)

// balance bounds the makespan where an operation takes longer on some machines than on others.
//
// Give the machines prices that add up to 1. The makespan is at least the priced sum of their busy and idle times,
// and that sum is least with each operation where it is cheapest. Raising the price of the machines that
// this overloads leads towards the bound of the linear programme. Known is a bound that holds already.
func (c *chains) balance(known engine.Time) engine.Time {
	modes := 0
	for i := range c.Ops {
		modes += len(c.Ops[i].Modes)
	}
	rounds := min(maxLooks/modes, maxRounds)
	if rounds < minRounds || modes == len(c.Ops) {
		return known
	}
	needs, idle := c.needs(known)
	prices, loads := make([]float64, len(idle)), make([]float64, len(idle))
	for m := range prices {
		prices[m] = 1
	}
	best := 0.0
	for round := range rounds {
		copy(loads, idle)
		for _, options := range needs {
			cheapest := options[0]
			for _, o := range options[1:] {
				if o.length*prices[o.machine] < cheapest.length*prices[cheapest.machine] {
					cheapest = o
				}
			}
			loads[cheapest.machine] += cheapest.length
		}
		sum, total := 0.0, 0.0
		for m, price := range prices {
			sum, total = sum+price*loads[m], total+price
		}
		mean, pace := sum/total, math.Pow(0.01, float64(round)/float64(rounds))
		best = max(best, mean)
		for m := range prices {
			prices[m] *= (1 + pace*min(loads[m]/(mean+1)-1, 1)/2) / total
		}
	}
	return max(known, c.Now+engine.Time(best*(1-1e-9)))
}

type need struct {
	machine int32
	length  float64
}

// needs returns each operation's least length on its machines, and each machine's least idle time from Now.
func (c *chains) needs(known engine.Time) (needs [][]need, idle []float64) {
	heads := make([]engine.Time, len(c.Machines))
	tails := make([]engine.Time, len(c.Machines))
	for m := range heads {
		heads[m], tails[m] = plant.Never, plant.Never
	}
	for i, op := range c.ops {
		options, ways := make([]need, len(op.modes)), op.ways
		for k, mode := range op.modes {
			if mode.Option != ways[0].Option {
				ways = ways[1:]
			}
			m := mode.Machine
			options[k].machine = m
			if !c.Machines[m].Unlimited {
				length, _ := ways[0].times(&c.Ops[i])
				options[k].length = float64(length)
			}
			heads[m], tails[m] = min(heads[m], max(op.head, c.free[m])), min(tails[m], op.tail)
		}
		needs = append(needs, options)
	}
	for m := range heads {
		idle = append(idle, float64(min(heads[m]+tails[m], known)-c.Now)) // a machine may also stay idle throughout
	}
	return needs, idle
}
