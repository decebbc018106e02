package reschedule

import (
	"takt/internal/core/engine"
	"takt/twin/plant"
)

// restoreAssignments gives operations that stay on their machine their old worker and mold back, wherever that costs nothing.
// The score does not count such changes, so a search makes many that the shop would feel for no gain.
func restoreAssignments(p *engine.Problem, old, proposal *plant.Schedule) *plant.Schedule {
	if p.Has&(engine.Workers|engine.Molds) == 0 || p.Front || p.LineWeights.Given() {
		return proposal
	}
	plan, _ := p.PlanOf(proposal)
	was, _ := p.PlanOf(old)
	var changed []int32
	for _, op := range plan.Seq {
		is, had := &plan.Choices[op], &was.Choices[op]
		if is.Mode == had.Mode && (is.Worker != had.Worker && had.Worker != engine.Any || is.Mold != had.Mold) {
			changed = append(changed, op)
		}
	}
	if len(changed) == 0 {
		return proposal
	}
	timer := engine.NewTimer(p)
	score := timer.Run(plan)
	if p.Weights.Value(&proposal.KPIs, score.Moved) < score.Value-1e-6 { // timing its queues again loses something
		return proposal
	}
	swap := func(ops []int32) {
		for _, op := range ops {
			is, had := &plan.Choices[op], &was.Choices[op]
			is.Worker, is.Mold, had.Worker, had.Mold = had.Worker, had.Mold, is.Worker, is.Mold
		}
	}
	// It tries all at once, then halves of what did not work, for a few milliseconds.
	queue := [][]int32{changed}
	for tries := max(restoreBudget/len(p.Ops), 1); tries > 0 && len(queue) > 0; tries-- {
		ops := queue[0]
		queue = queue[1:]
		swap(ops)
		if restored := timer.Run(plan); !score.Better(&restored) {
			score = restored
			continue
		}
		swap(ops)
		if len(ops) > 1 {
			queue = append(queue, ops[:len(ops)/2], ops[len(ops)/2:])
		}
	}
	timer.Run(plan)
	s := timer.Schedule()
	s.Solver, s.Front = proposal.Solver, proposal.Front
	return s
}

// restoreBudget is the number of operations that restoreAssignments may time.
const restoreBudget = 30_000
