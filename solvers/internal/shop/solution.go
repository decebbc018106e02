package shop

import (
	"cmp"
	"slices"

	"takt/internal/core/engine"
)

// solution is a plan with its times.
type solution struct {
	seq     []int32 // each operation after all that it waits for
	choices []choice
	starts  []int64
	cost    float64 // the makespan, plus what its moves cost
}

type choice struct {
	mode   int32
	worker int32 // none on a machine without a crew; kept even while no setup needs one
}

func newSolution(n int) *solution {
	return &solution{seq: make([]int32, n), choices: make([]choice, n), starts: make([]int64, n)}
}

func (s *solution) set(from *solution) {
	copy(s.seq, from.seq)
	copy(s.choices, from.choices)
	copy(s.starts, from.starts)
	s.cost = from.cost
}

func (s *solution) clone() *solution {
	return &solution{
		seq: slices.Clone(s.seq), choices: slices.Clone(s.choices), starts: slices.Clone(s.starts), cost: s.cost,
	}
}

// sort puts seq in order of starts. Those of one order must not decrease.
func (s *solution) sort() {
	slices.SortFunc(s.seq, func(a, b int32) int { return cmp.Or(cmp.Compare(s.starts[a], s.starts[b]), int(a-b)) })
}

// read returns the solution that a timer holds, with all operations placed, at a cost that is yet to be found.
func (m *model) read(t *engine.Timer) *solution {
	var plan engine.Plan
	t.Capture(&plan)
	s := newSolution(len(m.Ops))
	s.seq = plan.Seq
	for op := range s.choices {
		slot := t.Slot(int32(op))
		c := choice{slot.Mode, slot.Worker}
		if crew := m.Machines[slot.Machine].Crew; c.worker == none && len(crew) > 0 {
			c.worker = crew[0].Worker
		}
		s.choices[op], s.starts[op] = c, m.since(slot.Start)
	}
	return s
}

// write makes plan the engine's form of the solution.
func (s *solution) write(plan *engine.Plan) {
	copy(plan.Seq, s.seq)
	for op, c := range s.choices {
		plan.Choices[op].Mode, plan.Choices[op].Worker = c.mode, c.worker
	}
}
