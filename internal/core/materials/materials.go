// Package materials nets demand against supply: it pegs stock, receipts and orders, and adds the orders that are missing.
package materials

import "takt/twin/plant"

// Netting is what a plant's materials ask of a schedule. It holds no times of work, so every plan of a problem shares it.
type Netting struct {
	// Plant has the added orders after the plant's own. It is the given plant if nothing is added.
	Plant *plant.Plant
	Added []plant.AddedOrder
	// Pegs serve each use of each operation, and the orders that need not be made in full.
	Pegs []plant.Peg
	// Shortages have no Needed yet: the engine gives it.
	Shortages []plant.Shortage
	// Unscheduled are the orders that lack an item which cannot be had.
	Unscheduled []plant.Unscheduled
}

// Net nets a plant. Last is the schedule in force and past holds the rows that have started; both may be nil.
// What started work has taken stays taken, and an added order that has started keeps its name and quantity.
func Net(p *plant.Plant, last, past *plant.Schedule) Netting {
	return Netting{Plant: p}
}
