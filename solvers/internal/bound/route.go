package bound

import (
	"takt/internal/core/engine"
	"takt/twin/plant"
)

// maxRouted is the most operations for which each order's quickest route is searched.
const maxRouted = 10_000

// stop is the earliest moment at which an order can leave a machine.
type stop struct {
	machine int32
	at      engine.Time
}

// quickest returns the earliest end of an order's last operation, over all its routes in an empty plant. Unlike the sum
// of the least times, it sees that a quick machine may lie far off, and that only staying on a machine saves a setup.
// It returns 0 where that would take too long, or where no objective depends on time.
func (c *chains) quickest(o *engine.Order, ready engine.Time) engine.Time {
	if len(c.Ops) > maxRouted || c.Weights.Makespan == 0 && c.Weights.OnTardiness() == 0 {
		return 0
	}
	stops := []stop{{o.From, ready}}
	for i := o.First; i < o.End; i++ {
		op := &c.Ops[i]
		if len(stops)*len(op.Modes) > 4*maxHops {
			return 0
		}
		next := make([]stop, len(op.Modes))
		for k, mode := range op.Modes {
			next[k] = stop{mode.Machine, plant.Never}
			for _, from := range stops {
				if leg := c.Hop(o.OneSite, from.machine, mode.Machine); leg != nil && from.at != plant.Never {
					way := c.newWay(op, mode, from.machine == mode.Machine)
					length, _ := way.times(op)
					next[k].at = min(next[k].at, max(from.at+leg.Time, c.free[mode.Machine], op.Pin)+length)
				}
			}
		}
		stops = next
	}
	end := plant.Never
	for _, s := range stops {
		end = min(end, s.at)
	}
	if end == plant.Never {
		return 0
	}
	return end
}
