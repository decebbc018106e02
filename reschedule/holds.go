package reschedule

import (
	"iter"
	"slices"

	"takt/internal/core/engine"
	"takt/twin/plant"
)

// kindOrder lets an order stand beside the resources: like them, it serves one operation after another.
const kindOrder plant.Kind = "order"

func machine(id string) plant.Resource { return plant.Resource{Kind: plant.KindMachine, ID: id} }
func mold(id string) plant.Resource    { return plant.Resource{Kind: plant.KindMold, ID: id} }
func order(id string) plant.Resource   { return plant.Resource{Kind: kindOrder, ID: id} }

// holds returns all that a row stands in the queue of: its order and its resources.
func holds(row *plant.Row) iter.Seq[plant.Resource] {
	return func(yield func(plant.Resource) bool) {
		if yield(order(row.Order)) {
			row.Resources()(yield)
		}
	}
}

// suppliers returns the orders and other supplies that an operation with some pegs waits for, beside its own order.
func suppliers(o *plant.Order, pegs []plant.Peg) (all []plant.Resource) {
	for _, id := range o.After {
		all = append(all, order(id))
	}
	for _, peg := range pegs {
		all = append(all, order(peg.From))
	}
	return all
}

// marks is a set of resources and orders.
type marks map[plant.Resource]bool

// add marks all that a row holds.
func (m marks) add(row *plant.Row) {
	for held := range holds(row) {
		m[held] = true
	}
}

// touch reports whether a row holds anything that is marked.
func (m marks) touch(row *plant.Row) bool {
	for held := range holds(row) {
		if m[held] {
			return true
		}
	}
	return false
}

// spread passes the marks on through an operation that waits for anything marked, and reports whether it does.
func (m marks) spread(p *engine.Problem, op int32, row *plant.Row, pegs []plant.Peg) bool {
	if len(m) == 0 {
		return false
	}
	o := &p.Orders[p.Ops[op].Order]
	touched := m.touch(row) || slices.ContainsFunc(suppliers(o.Def, pegs), func(from plant.Resource) bool { return m[from] })
	if touched {
		m.add(row)
		if op == o.First && o.From != engine.None && p.Machines[o.From].Blocking {
			m[machine(p.Machines[o.From].ID)] = true // it holds that machine until it starts
		}
	}
	return touched
}

// operationKey names an operation of an order.
type operationKey struct{ order, operation string }

// rowKey names a row across revisions.
type rowKey struct {
	order, operation string
	part             int
}

func keyOf(row *plant.Row) rowKey { return rowKey{row.Order, row.Operation, max(row.Part, 1)} }

func operationOf(row *plant.Row) operationKey { return operationKey{row.Order, row.Operation} }
