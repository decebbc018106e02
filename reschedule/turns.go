package reschedule

import (
	"slices"

	"takt/internal/core/engine"
	"takt/twin/plant"
)

// A delay that pushes a setup past the end of its worker's shift grows by a night or a weekend. It is then often
// better that another of the worker's operations waits. The queues of machines and molds stay as they are.
const (
	// turnBudget is the number of operations that giveWay may time.
	turnBudget = 60_000
	// rivals is how many of a worker's earlier operations are asked to let a held-up one go first.
	rivals = 6
	// leastGrowth is the least by which a delay must grow at an operation for that to be worth a try.
	leastGrowth = plant.Hour
)

// giveWay changes the turns of workers in a timed plan wherever that scores better. Rows are the operations as they were planned.
// It returns the new score, and leaves the timer with the plan's times.
func (r *repair) giveWay(plan *engine.Plan, rows []*plant.Row, score engine.Score) engine.Score {
	p := r.problem
	if p.Has&engine.Workers == 0 || p.Has&engine.Blocking != 0 {
		return score
	}
	tried, trial := make([]bool, len(p.Ops)), &engine.Plan{Choices: plan.Choices}
	for tries := turnBudget / len(p.Ops); tries > 0; {
		at := r.heldUp(plan, rows, tried)
		if at < 0 {
			break
		}
		op, best, left := plan.Seq[at], plan.Seq, tries
		tried[op] = true
		for i, asked := at-1, 0; i >= 0 && asked < rivals && tries > 0; i-- {
			if rival := rows[plan.Seq[i]]; rival == nil || rival.Worker != rows[op].Worker {
				continue
			}
			asked++
			if trial.Seq = r.behind(plan.Seq, rows, i, at); trial.Seq != nil {
				tries--
				if s := r.timer.Run(trial); s.Moved <= score.Moved && s.Better(&score) {
					score, best = s, trial.Seq
				}
			}
		}
		if plan.Seq = best; tries < left {
			r.timer.Run(plan)
		}
		tries--
	}
	return score
}

// heldUp returns the first step of a timed plan, of those not tried, at which an attended operation is delayed by much more
// than the one before it on its machine. It returns -1 if there is none.
func (r *repair) heldUp(plan *engine.Plan, rows []*plant.Row, tried []bool) int {
	delays := make([]plant.Time, len(r.problem.Machines))
	for at, op := range plan.Seq {
		row, slot := rows[op], r.timer.Slot(op)
		if row == nil || !r.timer.Placed(op) {
			continue
		}
		attended := slot.SetupEnd - row.SetupEnd
		if r.problem.Machines[slot.Machine].Operator == plant.OperatorFull {
			attended = slot.End - row.End
		}
		if row.Worker != "" && !tried[op] && attended-delays[slot.Machine] >= leastGrowth {
			return at
		}
		delays[slot.Machine] = max(slot.End-row.End, 0)
	}
	return -1
}

// behind returns a sequence in which one step comes after a later one, and so does all between them that waits for it
// on a machine, with a mold or in an order. It returns nil if the later step is among those.
func (r *repair) behind(seq []int32, rows []*plant.Row, first, last int) []int32 {
	waiting, ahead := []int32{seq[first]}, slices.Clone(seq[:first])
	for _, op := range seq[first+1 : last+1] {
		waits := slices.ContainsFunc(waiting, func(other int32) bool {
			a, b := rows[op], rows[other]
			return a == nil || b == nil || a.Machine == b.Machine || a.Mold != "" && a.Mold == b.Mold
		})
		for before := range r.problem.Before(op) {
			waits = waits || slices.Contains(waiting, before)
		}
		switch {
		case !waits:
			ahead = append(ahead, op)
		case op == seq[last]:
			return nil
		default:
			waiting = append(waiting, op)
		}
	}
	return slices.Concat(ahead, waiting, seq[last+1:])
}
