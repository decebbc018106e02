package plant

import (
	"iter"
	"strings"

	"takt/internal/base/doc"
)

// precedence checks what the orders come after, and that neither orders nor products wait for themselves.
func (v *validator) precedence() {
	orders, products := v.Plant.Orders, v.Plant.Products
	after := make([][]int, len(orders))
	for i := range orders {
		for k, id := range orders[i].After {
			if before, ok := v.orders[id]; ok {
				after[i] = append(after[i], before)
			} else {
				refer(v, new(new(top("orders", i)).item("after", k)), "", "order", id, v.orders, "remove it here")
			}
		}
	}
	for cycle := range cycles(after) {
		v.fail(new(top("orders", cycle[len(cycle)-1])), "after", "these orders wait for each other in a cycle: %s; remove one of the links",
			spellCycle(cycle, " after ", func(i int) string { return orders[i].ID }))
	}

	numbers := make(map[string]int, len(products))
	for i := range products {
		numbers[products[i].ID] = i
	}
	parts := make([][]int, len(products))
	for i := range products {
		for _, op := range products[i].Operations {
			for _, use := range op.Uses {
				if part, ok := numbers[use.Item]; ok {
					parts[i] = append(parts[i], part)
				}
			}
		}
	}
	for cycle := range cycles(parts) {
		v.fail(new(top("products", cycle[len(cycle)-1])), "", "these products are made of each other in a cycle: %s; remove one of the uses",
			spellCycle(cycle, " uses ", func(i int) string { return products[i].ID }))
	}
}

// cycles yields the cycles that a depth-first search finds in a graph, which is given as each node's successors.
// It keeps a path of its own and does not recurse, since a chain may be as long as the list of orders.
func cycles(successors [][]int) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		const closed = -1
		depth := make([]int, len(successors)) // 0 before it is met, and its place on the path from 1 while it is there
		next := make([]int, len(successors))  // how many of its successors are followed
		var path []int
		for root := range successors {
			if depth[root] == 0 {
				path, depth[root] = append(path, root), 1
			}
			for len(path) > 0 {
				i := path[len(path)-1]
				if next[i] == len(successors[i]) {
					path, depth[i] = path[:len(path)-1], closed
					continue
				}
				k := successors[i][next[i]]
				next[i]++
				if depth[k] == 0 {
					path = append(path, k)
					depth[k] = len(path)
				} else if depth[k] != closed && !yield(path[depth[k]-1:]) {
					return
				}
			}
		}
	}
}

// spellCycle names the nodes of a cycle from its last to its last again, and leaves out the middle of a long one.
func spellCycle(cycle []int, joint string, id func(int) string) string {
	last := doc.Quote(id(cycle[len(cycle)-1]))
	names := []string{last}
	for _, i := range cycle[:min(len(cycle), maxNamed)] {
		names = append(names, doc.Quote(id(i)))
	}
	if len(cycle) > maxNamed {
		names = append(names, "…", last)
	}
	return strings.Join(names, joint)
}
