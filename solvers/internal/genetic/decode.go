package genetic

import (
	"takt/internal/core/engine"
	"takt/solvers/internal/search"
)

// Plan returns the thread's own plan, set to some genes. Each operation is to take the earliest gap that it fits.
func (s *Search) Plan(t *search.Thread, g *Genes) *engine.Plan {
	plan, next := s.scratch[t.ID].plan, s.scratch[t.ID].next
	for order := range next {
		next[order] = s.Problem.Orders[order].First
	}
	for step, order := range g.Sequence {
		plan.Seq[step] = next[order]
		next[order]++
	}
	choice := engine.EarliestFit
	for op, mode := range g.Modes {
		choice.Mode = mode
		plan.Choices[op] = choice
	}
	return plan
}

// Time times a plan on the thread's timer and offers it to the run.
func (s *Search) Time(t *search.Thread, plan *engine.Plan) engine.Score {
	return s.aimed(t.Evaluate(plan))
}

// Steer is [Search.Time] for a decoder that decides as it goes. For each operation that is free to be placed
// at its step, it calls place, which may change that operation's choice and advance the timer past the step.
func (s *Search) Steer(t *search.Thread, plan *engine.Plan, place func(step int, op int32)) engine.Score {
	t.Timer.Reset()
	for step, op := range plan.Seq {
		if s.free(t.Timer, op) {
			place(step, op)
		}
		t.Timer.Advance(plan, step+1)
	}
	score := t.Timer.Score()
	// Where steps were taken back, some choices came too late to count.
	if score.Unscheduled > s.Problem.Hopeless() || s.Problem.Has&engine.MaxWaits != 0 {
		return s.Time(t, plan)
	}
	t.Evaluations++
	t.Offer(plan, &score)
	return s.aimed(score)
}

// free reports whether an operation is not placed, and all that it waits for is.
func (s *Search) free(timer *engine.Timer, op int32) bool {
	for before := range s.Problem.Before(op) {
		if !timer.Placed(before) {
			return false
		}
	}
	return !timer.Placed(op)
}

// aimed returns a score with the value that it has for the method's present aim.
func (s *Search) aimed(score engine.Score) engine.Score {
	if s.aim != nil {
		score.Value = s.aim.Value(&score.Figures, score.Moved)
	}
	return score
}

// Evaluate decodes a member by earliest insertion, and scores it.
func (s *Search) Evaluate(t *search.Thread, m *Member) {
	s.Record(t, m, s.Time(t, s.Plan(t, &m.Genes)))
}

// Record gives a member the score of the plan that the thread timed last. Where the timer found
// no room on a chosen machine and took another, the genes follow.
func (s *Search) Record(t *search.Thread, m *Member, score engine.Score) {
	for op := range m.Modes {
		if slot := t.Timer.Slot(int32(op)); slot.Machine != engine.None {
			m.Modes[op] = slot.Mode
		}
	}
	m.Score = score
	if s.Problem.Front {
		m.Point = score.Point(m.Point[:0], s.Problem.Objectives)
	} else {
		m.Point = append(m.Point[:0], score.Value)
	}
}

// TimeAtSites is [Search.Time] for a sequence and a site for each order.
// Each operation in turn takes the machine of that site that ends it first, whatever its gene says.
func (s *Search) TimeAtSites(t *search.Thread, g *Genes, sites []int32) engine.Score {
	p, plan := s.Problem, s.Plan(t, g)
	return s.Steer(t, plan, func(_ int, op int32) {
		endFirst(t.Timer, op, At(p, op, sites[p.Ops[op].Order]), &plan.Choices[op])
	})
}

// endFirst chooses, out of some modes, the one in which an operation that is free to be placed ends first.
// Of two that tie it takes the cheaper. If none has room, it leaves the choice to the timer.
func endFirst(timer *engine.Timer, op int32, modes Range, c *engine.Choice) {
	var try engine.Slot
	best := engine.Slot{Mode: engine.Any}
	for c.Mode = modes.First; c.Mode < modes.End; c.Mode++ {
		if !timer.Try(op, c, &try) {
			continue
		}
		if best.Mode == engine.Any || try.End < best.End || try.End == best.End && try.Cost < best.Cost {
			best = try
		}
	}
	c.Mode = best.Mode
}
