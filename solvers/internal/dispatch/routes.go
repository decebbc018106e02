package dispatch

import (
	"cmp"
	"slices"

	"takt/internal/core/engine"
	"takt/solvers/internal/search"
)

// byProgress offers the plan that takes operations in the order of how far along their routes they lie. Where each route is
// nearly as long as the whole plan, an operation has little choice of when to run, and a machine must wait for the right one.
func byProgress(n *tables, t *search.Thread) {
	heads, keys := make([]float64, len(n.Ops)), make([]float64, len(n.Ops))
	for _, op := range n.Sorted {
		for _, link := range n.In(op) {
			heads[op] = max(heads[op], heads[link.From]+n.Run[link.From])
		}
		keys[op] = (heads[op] + n.Run[op]/2) / (heads[op] + n.Run[op] + n.tail[op] + 1)
	}
	plan := n.NewPlan()
	slices.SortStableFunc(plan.Seq, func(a, b int32) int { return cmp.Compare(keys[a], keys[b]) })
	for op := range plan.Choices {
		plan.Choices[op] = engine.EarliestFit
	}
	t.Evaluate(plan)
}
