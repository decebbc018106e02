package materials

import (
	"maps"
	"slices"

	"takt/twin/plant"
)

// StockAt returns a plant's items as counted at a moment, if a schedule was followed up to then. A later count stays as it is.
// With these items a plant no longer needs the orders and receipts that were over by that moment.
func StockAt(p *plant.Plant, s *plant.Schedule, moment plant.Time) []plant.Item {
	past := &plant.Schedule{Now: moment}
	for _, row := range s.Operations {
		if row.SetupEnd < moment {
			past.Operations = append(past.Operations, row)
		}
	}
	n := newNetter(p, newHistory(s, past))
	items := slices.Clone(p.Items)
	place := map[supplyKey]int{}
	for i, item := range items {
		place[supplyKey{item.ID, plant.FromStock, item.Site}] = i
	}
	change := func(source *supply, amount float64) {
		count := n.countOf(source.item, source.place)
		key := supplyKey{source.item, plant.FromStock, source.place}
		if count != nil {
			key = count.supplyKey
		}
		if _, listed := place[key]; !listed {
			place[key], items = len(items), append(items, plant.Item{ID: key.item, Site: key.site, LeadTime: n.leadTime(key.item)})
		}
		if item := &items[place[key]]; item.CountedAt < moment {
			item.Stock = tidy(item.Stock + amount)
		}
	}
	for _, j := range n.jobs {
		j.units = n.plannedUnits(j)
	}
	for _, peg := range n.pegs { // an order that has not yet taken its own product leaves it in stock
		source := n.supplies[supplyKey{peg.Item, peg.From, peg.Site}]
		if j := n.byID[peg.Order]; source != nil && j != nil && peg.Operation == "" {
			if at, _ := n.takenAt(operationKey{order: j.ID}, j.Order); at >= moment {
				source.taken = tidy(source.taken - peg.Quantity)
			}
		}
	}
	for _, item := range slices.Sorted(maps.Keys(n.shelves)) {
		for _, shelf := range n.shelves[item] {
			for _, source := range shelf.supplies {
				if source.isCount() {
					change(source, -source.taken)
				} else if source.arrived < moment {
					change(source, source.quantity()-source.taken)
				}
			}
		}
	}
	for i := range items {
		items[i].Stock, items[i].CountedAt = max(items[i].Stock, 0), max(items[i].CountedAt, moment)
	}
	return items
}
