package twin

import (
	"maps"
	"slices"

	"takt/internal/core/materials"
	"takt/twin/plant"
)

// What archived orders took and gave goes into a count of stock. But stock goes to the earliest due order, while what an
// order made for another is kept for that one. So an item is not counted past the moment at which such parts were made,
// and the orders that take or give it later wait for the history until those parts are taken.

// stockLimits says up to when the work on each item and order can go into the history.
type stockLimits struct {
	cutoff plant.Time

	held          plant.Time // an earlier limit, for these items and the orders that take or give them
	items, orders map[string]bool
}

func (l stockLimits) ofItem(id string) plant.Time {
	if l.items[id] {
		return l.held
	}
	return l.cutoff
}

func (l stockLimits) ofOrder(id string) plant.Time {
	if l.orders[id] {
		return l.held
	}
	return l.cutoff
}

func (t *Twin) stockLimits(cutoff plant.Time) stockLimits {
	p, l := t.plan(), stockLimits{cutoff: cutoff, held: cutoff, items: map[string]bool{}, orders: map[string]bool{}}
	for _, peg := range p.Pegs {
		for _, row := range p.rowsOf(peg.From) {
			if row.End <= cutoff && t.gives(row, peg.Item) && !t.takenBy(peg, cutoff) {
				l.held, l.items[peg.Item] = min(l.held, row.End-1), true
			}
		}
	}
	for _, peg := range p.Pegs {
		l.orders[peg.Order] = l.orders[peg.Order] || l.items[peg.Item]
	}
	for i := range p.Operations {
		row := &p.Operations[i]
		if len(l.items) > 0 && slices.ContainsFunc(t.outputs(row), func(item string) bool { return l.items[item] }) {
			l.orders[row.Order] = true
		}
	}
	return l
}

// outputs returns the items that a row's operation puts into stock.
func (t *Twin) outputs(row *plant.Row) []string {
	o, op := t.findOperation(operation{row.Order, row.Operation})
	if op == nil {
		return nil
	}
	items := convert(op.AlsoMakes, func(b plant.Byproduct) string { return b.Item })
	if ops := t.given.Operations(o); o.ToStock && ops[len(ops)-1].ID == op.ID {
		items = append(items, o.Product)
	}
	return items
}

func (t *Twin) gives(row *plant.Row, item string) bool { return slices.Contains(t.outputs(row), item) }

// takenBy reports whether the demand of a peg had taken it by a moment.
func (t *Twin) takenBy(peg plant.Peg, at plant.Time) bool {
	if peg.Operation == "" {
		outcome, planned := t.plan().outcomeOf(peg.Order)
		return !planned || t.overBy(outcome, at)
	}
	row := t.plan().row(operation{peg.Order, peg.Operation}, 1)
	return row == nil || row.SetupEnd <= at && t.state(row, t.now) != plant.Planned
}

// foldStock counts the stock of a working plant up to its limits, so that the orders and receipts that were over by then can go.
func (t *Twin) foldStock(p *plant.Plant, limits stockLimits) {
	for _, limit := range slices.Compact([]plant.Time{limits.cutoff, min(limits.held, limits.cutoff)}) {
		for _, item := range materials.StockAt(p, t.plan().Schedule, limit+1) {
			if was, _ := t.stockOf(item.ID, item.Site); limits.ofItem(item.ID) == limit && item.CountedAt == limit+1 && was.At <= limit {
				t.setStock(item.ID, item.Site, count{item.Stock, item.CountedAt})
			}
		}
	}
	pegged := map[string]bool{}
	for _, peg := range t.plan().Pegs {
		pegged[peg.From] = true
	}
	maps.DeleteFunc(t.edits.Receipts, func(id string, r receipt) bool {
		return r.Receipt.Arrives <= limits.ofItem(r.Receipt.Item) && t.given.Receipt(id) == nil && !pegged[id]
	})
}

// pegStock returns pegs of a schedule with the stock in place of each archived order, since that is where its units went.
func (t *Twin) pegStock(s *plant.Schedule, pegs []plant.Peg, archived func(order string) bool) []plant.Peg {
	if !slices.ContainsFunc(pegs, func(peg plant.Peg) bool { return archived(peg.From) }) {
		return pegs
	}
	sites := map[string]string{} // by order: where it ended
	for i := range s.Operations {
		if _, site := t.given.Machine(s.Operations[i].Machine); site != nil && archived(s.Operations[i].Order) {
			sites[s.Operations[i].Order] = site.ID
		}
	}
	return changed(pegs, func(peg *plant.Peg) {
		if archived(peg.From) {
			site := sites[peg.From]
			if _, counted := t.stockOf(peg.Item, site); !counted {
				site = ""
			}
			peg.From, peg.Site = plant.FromStock, site
		}
	})
}
