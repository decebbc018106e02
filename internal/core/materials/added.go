package materials

import (
	"iter"
	"strconv"

	"takt/twin/plant"
)

// add lists an added order and its outputs. What the schedule in force pegged from it is reserved for the same demands.
func (n *netter) add(a plant.AddedOrder) *job {
	order := &plant.Order{ID: a.Order, Product: a.Product, Quantity: a.Quantity, ToStock: true}
	j := &job{Order: order, added: true, sized: true, units: a.Quantity}
	n.enter(j)
	n.listOutputs(j)
	for _, peg := range n.pegsFrom[a.Order] {
		if s := n.supplies[supplyKey{item: peg.Item, from: a.Order}]; s != nil && n.stillClaims(&peg) {
			if s.reserved == nil {
				s.reserved = map[demandKey]float64{}
			}
			s.reserved[demandOf(&peg)] += peg.Quantity
			s.held = tidy(s.held + peg.Quantity)
		}
	}
	return j
}

// stillClaims reports whether a peg of the schedule in force has a demand that may yet come for it.
func (n *netter) stillClaims(peg *plant.Peg) bool {
	if j := n.byID[peg.Order]; j != nil {
		return !n.covered[demandOf(peg)] && j.failure == ""
	}
	_, wasAdded := n.former[peg.Order] // it may be brought back
	return wasAdded
}

// claims returns what the demands that may yet come had of an added order's item.
func (n *netter) claims(order, item string) iter.Seq2[demandKey, float64] {
	return func(yield func(demandKey, float64) bool) {
		for _, peg := range n.pegsFrom[order] {
			if peg.Item == item && n.stillClaims(&peg) && !yield(demandOf(&peg), peg.Quantity) {
				return
			}
		}
	}
}

// formerSupplier returns the added order that served a demand in the schedule in force, if it is not listed yet.
// Bringing it back under its name keeps its place in the queues.
func (n *netter) formerSupplier(d *demand) string {
	for _, peg := range n.pegsOf[d.demandKey][d.revisited:] {
		if d.revisited++; n.former[peg.From].Product == d.item && n.byID[peg.From] == nil {
			return peg.From
		}
	}
	return ""
}

// spareSupplier returns an added order of the schedule in force that is not listed yet, and whose lot has room for a demand.
func (n *netter) spareSupplier(d *demand) string {
	for _, name := range n.withLeftover[d.item] {
		spare := n.former[name].Quantity
		for _, amount := range n.claims(name, d.item) {
			spare -= amount
		}
		if n.byID[name] == nil && tidy(spare) >= d.missing {
			return name
		}
	}
	return ""
}

// freshName returns a name that no order has or had in the schedule in force: the given one, or else with #2, #3 and so on.
func (n *netter) freshName(base string) string {
	for {
		name := base
		if n.numbered[base]++; n.numbered[base] > 1 {
			name += "#" + strconv.Itoa(n.numbered[base])
		}
		n.undo = append(n.undo, func() { n.numbered[base]-- })
		if _, had := n.former[name]; !had && n.byID[name] == nil && n.Receipt(name) == nil {
			return name
		}
	}
}
