package sheets

import (
	"slices"

	"takt/ingest/sheets/internal/table"
)

// materials reads what the steps use, and what else they make.
func (b *builder) materials() {
	for _, k := range []*kind{uses, alsoMakes} {
		for _, row := range b.rows(k) {
			if step := b.stepOf(row); step != nil {
				fill(step.item(k.key(), row), row, k.columns)
			}
			if row.Has("per unit") && !row.Filled("per unit") {
				row.Warnf("per unit", "the amount is empty, so it is 1 for each unit; fill it in")
			}
		}
	}
}

// needs reads what work needs of pools. A row names a machine or a group, a step, or both for one option of the step.
func (b *builder) needs() {
	for _, row := range b.rows(needs) {
		for _, holder := range b.holders(row) {
			fill(holder.item("needs", row), row, needs.columns)
		}
	}
}

func (b *builder) holders(row table.Row) []*node {
	machine, group := row.Text("machine"), row.Text("group")
	switch {
	case !row.Require(needs.needs[0]...):
		return nil
	case row.Filled("product", "order", "step"):
	case machine != "":
		return b.machines.find(row, "machine", machines).items()
	case b.groups[group] == nil:
		row.Failf("group", "no group %.60q; give it to a machine in the sheet Machines", group)
		return nil
	default:
		return b.groups[group]
	}
	step := b.stepOf(row)
	if step == nil || !row.Filled("machine", "group") {
		return step.items()
	}
	options := slices.DeleteFunc(slices.Clone(step.get("options").items()), func(o *node) bool {
		return o.get("machine").text() != machine || o.get("group").text() != group
	})
	if len(options) == 0 {
		row.Failf("machine", "the step has no row for this machine or group in the sheet Operations; add one, or leave this empty")
	}
	return options
}

// stepOf returns the step that a row names, or nil after a fault. A row may name none for the first of its product or order.
func (b *builder) stepOf(row table.Row) *node {
	var owner *node
	switch {
	case !row.Require("product", "order"):
	case row.Filled("order"):
		owner = b.orders.find(row, "order", orders)
	default:
		owner = b.products.find(row, "product", operations)
	}
	if owner == nil {
		return nil
	}
	if b.steps[stepKey{owner, ""}] == nil {
		for _, step := range slices.Backward(owner.get("operations").items()) {
			b.steps[stepKey{owner, step.get("id").text()}], b.steps[stepKey{owner, ""}] = step, step
		}
	}
	step := b.steps[stepKey{owner, row.Text("step")}]
	if step == nil {
		row.Failf("step", "%.60q has no step %.60q of its own; add it to the sheet Operations", owner.get("id").text(), row.Text("step"))
	}
	return step
}
