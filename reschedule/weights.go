package reschedule

import (
	"cmp"
	"math"

	"takt/internal/core/engine"
	"takt/twin/plant"
)

// weights returns the repair score: each objective counts in proportion to its value
// in the old schedule, summed in the first one's unit, and each move has its price.
func weights(x *plant.Index, objectives []plant.Objective, old plant.Figures, moveCost *float64) engine.Weights {
	size := func(o plant.Objective) float64 { return cmp.Or(math.Abs(old.Of(o)), 1) }
	var w engine.Weights
	for _, o := range objectives {
		w.Add(o, size(objectives[0])/size(o))
	}
	if moveCost != nil {
		w.Move = *moveCost
	} else {
		w.Move = moveShare * meanOperation(x, objectives[0])
	}
	return w
}

// moveShare is the default price of a move, as a share of the mean operation.
const moveShare = 0.02

// meanOperation returns the size of the mean operation in an objective's unit. An operation counts by the mean of its options.
func meanOperation(x *plant.Index, objective plant.Objective) float64 {
	p := x.Plant
	var sum, lateCost float64
	count, cavities := 0, map[string]int{} // the most of each type of mold
	for _, m := range p.Molds {
		cavities[m.Type] = max(cavities[m.Type], m.Cavities)
	}
	for i := range p.Orders {
		o := &p.Orders[i]
		lateCost += o.LateCost / float64(len(p.Orders))
		for _, op := range x.Operations(o) {
			count++
			for k := range op.Options {
				sum += optionSize(p, &op.Options[k], o.Quantity, cavities[op.Mold], objective) / float64(len(op.Options))
			}
		}
	}
	if objective == plant.Tardiness || objective == plant.Profit {
		sum *= lateCost
	}
	return sum / float64(max(count, 1))
}

// optionSize returns an option's cost or grade where that is the objective, and otherwise its run time.
func optionSize(p *plant.Plant, option *plant.Option, quantity float64, cavities int, objective plant.Objective) float64 {
	switch objective {
	case plant.Cost:
		return option.Cost + quantity*option.CostPerUnit
	case plant.Quality:
		return option.Quality
	}
	return float64(runWork(option, quantity, cavities)) * p.Units(1)
}
