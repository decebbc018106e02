package frepple

import (
	"slices"

	"takt/ingest/sheets/internal/table"
	"takt/twin/plant"
)

// recipe is an operation with those inside it laid out.
type recipe struct {
	steps    []plant.Operation
	flows    []flow
	blockers []dependency    // on operations outside it
	inside   map[string]bool // the operations in it, by name
	sizes    table.Row       // the one whose limits of a lot count: the outermost that is no choice of others
}

// dependency is a row of "operation dependency", and the index of the step that waits for it.
type dependency struct {
	table.Row
	step int
}

func (s *supply) recipe(op table.Row) *recipe {
	r := &recipe{inside: map[string]bool{}}
	s.layOut(r, op, "", nil)
	r.blockers = slices.DeleteFunc(r.blockers, func(d dependency) bool { return r.inside[d.Text("blocked by")] })
	return r
}

// layOut adds an operation to a recipe, then those inside it. Around are the operations that it lies in.
func (s *supply) layOut(r *recipe, op table.Row, location string, around []table.Row) {
	name, kind := op.Text("name"), table.Fold(op.Text("type"))
	if r.inside[name] {
		op.Failf("owner", "%q is a part of itself, or twice a part of one routing; correct the owners", name)
		return
	}
	r.inside[name] = true
	location = s.where(op, location)
	first := len(r.steps)
	defer func() { // what an operation makes comes out of the last of its steps
		for _, f := range s.flows[name] {
			if f.location, f.step = s.where(f.Row, location), first; f.makes() {
				f.step = len(r.steps) - 1
			}
			r.flows = append(r.flows, f)
		}
	}()
	for _, row := range s.blockers[name] {
		r.blockers = append(r.blockers, dependency{row, first})
	}
	if kind != "alternate" && kind != "split" {
		s.noteSizes(r, op)
	}
	inner := s.inner[name]
	switch {
	case kind == "" || kind == "fixedtime" || kind == "timeper":
		r.steps = append(r.steps, s.step(op, location, around))
		return
	case kind != "routing" && kind != "alternate" && kind != "split":
		op.Failf("type", "no type of operation %.40q; use fixed_time, time_per, routing, alternate or split", op.Text("type"))
	case len(inner) == 0:
		op.Failf("type", "%q has no operations inside it; name it as their owner", name)
	case kind == "routing":
		inner = s.inOrder(inner)
	case len(inner) > 1:
		if kind == "split" { // its priorities are shares, so the last has the largest
			inner = inner[len(inner)-1:]
		}
		inner = inner[:1]
		s.lose(op, "type", name, "a choice of operations; all of %q is made by %q", name, inner[0].Text("name"))
	}
	for _, step := range inner {
		s.layOut(r, step, location, append(slices.Clip(around), op))
	}
}

// noteSizes takes the limits of a lot from an operation, or warns if it is a step with other limits than its routing.
func (s *supply) noteSizes(r *recipe, op table.Row) {
	if r.sizes.Line == nil {
		r.sizes = op
	}
	for _, column := range []string{"size minimum", "size multiple", "size maximum"} {
		if size := op.Amount(column, 0); size > 1 && size != r.sizes.Amount(column, 0) {
			routing := r.sizes.Text("name")
			s.lose(op, column, routing, "lot sizes of single steps; those of %q hold for all its steps", routing)
		}
	}
}

// inOrder returns the steps of a routing so that each comes after those that block it.
func (s *supply) inOrder(steps []table.Row) (ordered []table.Row) {
	waiting := slices.Clone(steps)
	for len(waiting) > 0 {
		i := slices.IndexFunc(waiting, func(step table.Row) bool { return !s.blocked(step, waiting) })
		if i < 0 {
			waiting[0].Failf("name", "the steps of this routing block each other in a cycle; remove one of the dependencies")
			return steps
		}
		ordered = append(ordered, waiting[i])
		waiting = slices.Delete(waiting, i, i+1)
	}
	return ordered
}

// blocked reports whether a step must wait for one of some others.
func (s *supply) blocked(step table.Row, others []table.Row) bool {
	for _, link := range s.blockers[step.Text("name")] {
		s.lose(link, "", step.Text("owner"), "steps that run side by side; those of a routing run one after another")
		if slices.ContainsFunc(others, func(other table.Row) bool { return other.Text("name") == link.Text("blocked by") }) {
			return true
		}
	}
	return false
}

// yield returns how much of an item a recipe makes, for each unit and for each run.
func (r *recipe) yield(item string) (perUnit, fixed float64) {
	for _, f := range r.flows {
		if f.item == item {
			perUnit += max(0, f.perUnit)
			fixed += max(0, f.fixed)
		}
	}
	if perUnit+fixed == 0 {
		perUnit = 1
	}
	return perUnit, fixed
}

func (r *recipe) uses(item string) bool {
	return slices.ContainsFunc(r.flows, func(f flow) bool { return f.item == item && (f.perUnit < 0 || f.fixed < 0) })
}

// passesOn reports whether another step of the recipe makes what a flow uses, so that it never leaves the order.
func (r *recipe) passesOn(used flow) bool {
	return slices.ContainsFunc(r.flows, func(f flow) bool {
		return f.item == used.item && f.perUnit > 0 && f.Text("operation") != used.Text("operation")
	})
}
