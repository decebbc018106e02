package reschedule

import (
	"slices"

	"takt/twin/plant"
)

// autoSolver names takt's own search. Any other method that made a proposal is a step ahead of it.
const autoSolver = "auto"

// outcome is the right shift, or a proposal that is shifted onto the same situation.
type outcome struct {
	draft
	solver string
}

// weigh is shift for a draft that is compared with others: with LineWeights, its score is the paper's.
// The revision in force must be weighed first, since its right shift sets the scales.
func (r *repair) weigh(queues *plant.Schedule) draft {
	d := r.shift(queues)
	if r.problem.LineWeights.Given() {
		if queues == r.old {
			r.scales = r.timer.LineScales()
		}
		d.score.Value = r.timer.LineScore(r.scales)
	}
	return d
}

// adopt publishes the best of some proposals. It returns nil if none beats the right shift.
// What DMA found ahead of a search counts as a proposal too, so the figures of all steps are those of one moment.
func (r *repair) adopt(shifted draft, proposals ...*plant.Schedule) (*plant.Schedule, error) {
	proposals = slices.Clone(proposals)
	for _, proposal := range proposals {
		for _, interim := range proposal.Front {
			if interim.Solver != proposal.Solver {
				proposals = append(proposals, interim)
			}
		}
	}
	best := outcome{shifted, RightShift}
	reached := []outcome{best} // and then the best up to the method ahead of the search, if one ran
	for _, proposal := range proposals {
		o := outcome{r.weigh(proposal), proposal.Solver}
		if o.score.Better(&best.score) {
			best = o
		}
		if o.solver != autoSolver && o.solver != RightShift {
			if last := reached[len(reached)-1]; !o.score.Better(&last.score) {
				o.draft = last.draft
			}
			reached = append(reached[:1], o)
		}
	}
	if best.Schedule == shifted.Schedule {
		return nil, nil
	}
	if reached[len(reached)-1].Schedule != best.Schedule {
		reached = append(reached, best)
	}
	steps := make([]plant.Step, len(reached))
	for i, o := range reached {
		steps[i] = plant.Step{Solver: o.solver, KPIs: o.KPIs}
		if o.score.Moved > 0 {
			steps[i].Moved = len(r.problem.Moved(r.old, o.Schedule))
		}
	}
	return r.publish(best.draft, best.solver, steps)
}
