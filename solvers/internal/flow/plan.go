package flow

import (
	"slices"

	"takt/internal/core/engine"
)

// onLinePlan returns a plan that holds only the jobs that are on a line.
func (m *Model) onLinePlan() *engine.Plan {
	plan := m.problem.NewPlan()
	plan.Seq = append(plan.Seq[:0], m.onLine...)
	if m.start != nil {
		for _, op := range m.onLine {
			plan.Choices[op].Mode = m.start.Choices[op].Mode
		}
	}
	return plan
}

// readStart takes the queues from the start plan. A job that it does not place joins the shortest queue that takes it.
func (m *Model) readStart(timer *engine.Timer) {
	m.Start = make(Queues, len(m.Lines))
	placed := make([]bool, m.Jobs)
	if m.start != nil {
		timer.Run(m.start)
		for l, line := range m.Lines {
			for _, op := range timer.Queue(line.first) {
				if job, waits := slices.BinarySearch(m.orders, m.problem.Ops[op].Order); waits {
					m.Start[l] = append(m.Start[l], int32(job))
					placed[job] = true
				}
			}
		}
	}
	for job := range int32(m.Jobs) {
		if !placed[job] {
			m.joinShortest(job)
		}
	}
}

func (m *Model) joinShortest(job int32) {
	shortest := engine.None
	for l, line := range m.Lines {
		if line.Takes(job) && (shortest == engine.None || len(m.Start[l]) < len(m.Start[shortest])) {
			shortest = l
		}
	}
	if shortest != engine.None {
		m.Start[shortest] = append(m.Start[shortest], job)
	}
}

// fill sets a plan that was made by onLinePlan to go on with some queues.
func (m *Model) fill(plan *engine.Plan, queues Queues) {
	plan.Seq = plan.Seq[:len(m.onLine)]
	for l, line := range m.Lines {
		for _, job := range queues[l] {
			for k := range int32(line.Machines) {
				op := m.firstOp(job) + k
				plan.Seq = append(plan.Seq, op)
				plan.Choices[op].Mode = m.problem.Ops[op].ModeOn(line.first + k)
			}
		}
	}
}
