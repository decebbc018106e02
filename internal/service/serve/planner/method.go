package planner

import (
	"errors"
	"slices"

	"takt/internal/service/serve/replica"
	"takt/reschedule"
	"takt/twin"
	"takt/twin/plant"
)

// CheckMethod returns why the method or the weights of some options cannot reorder a plant, if they cannot. The plant may be nil.
func CheckMethod(o reschedule.Options, p *plant.Plant) error {
	if p == nil || slices.ContainsFunc(p.Sites, func(s plant.Site) bool { return s.Blocking }) {
		return nil
	}
	switch method := o.Search.Solver; {
	case method != "" && method != autoSolver && method != reschedule.RightShift:
		return errors.New("method: " + method + " reorders blocking lines, and this plant has none; use auto")
	case o.LineWeights != reschedule.LineWeights{}:
		return errors.New("weights: they score blocking lines, and this plant has none; give a move cost instead")
	}
	return nil
}

// Suited returns the options for a plant: those given, or auto with takt's own score if the plant has no line for them.
// A plant can lose its lines while takt runs, and must still be reordered then.
func Suited(o reschedule.Options, p *plant.Plant) reschedule.Options {
	if CheckMethod(o, p) == nil {
		return o
	}
	o.LineWeights = reschedule.LineWeights{}
	if o.Search.Solver != reschedule.RightShift {
		o.Search.Solver = autoSolver
	}
	return o
}

func (p *Planner) plant() *plant.Plant { return replica.Get(p.Replica, (*twin.Twin).Plant) }

// runs reports whether the settings allow a search, which may be nil. The first plan is improved under every method.
func (p *Planner) runs(s *search) bool {
	return s != nil && p.Repair.Search.Time > 0 && (s.first || p.Repair.Search.Solver != reschedule.RightShift)
}
