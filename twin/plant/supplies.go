package plant

import (
	"cmp"
	"math"
	"slices"
)

// supply is what a peg takes from, as the plant and the schedule have it.
type supply struct {
	exists   bool
	quantity float64
	site     string // empty: at hand everywhere
	at       Time   // when all of it is there; Never if the schedule does not complete it

	stock    *Item
	maker    *chain
	position int  // of the maker's operation that gives it
	flows    bool // it is the maker's product, and so comes about during that operation and not only at its end
}

// supplyOf returns the supply of a peg. One that is gone from the plant has been there all along, at the peg's site.
func (r *resolved) supplyOf(peg *Peg) supply {
	receipt, maker := r.Receipt(peg.From), r.chain(peg.From)
	switch {
	case peg.From == FromStock:
		if item := r.stock(peg.Item, peg.Site); item != nil {
			return supply{exists: true, quantity: item.Stock, site: item.Site, stock: item}
		}
	case peg.From == FromShortage:
		if lead := r.leadTime(peg.Item); lead != nil {
			return supply{exists: true, quantity: math.Inf(1), at: r.s.Now + *lead}
		}
	case receipt != nil && receipt.Item == peg.Item:
		return supply{exists: true, quantity: receipt.Quantity, site: receipt.Site, at: receipt.Arrives}
	case maker != nil:
		return maker.output(peg.Item)
	}
	return supply{site: peg.Site}
}

// stock returns the entry of an item for a site, or nil. With no site given, an item's only entry will do.
func (x *Index) stock(item, site string) *Item {
	for _, listed := range x.items[item] {
		if listed.Site == site || site == "" && len(x.items[item]) == 1 {
			return listed
		}
	}
	return nil
}

// leadTime returns how long it takes to buy an item, or nil if it cannot be bought.
func (x *Index) leadTime(item string) (lead *Time) {
	for _, listed := range x.items[item] {
		if x.Product(item) == nil {
			lead = cmp.Or(lead, listed.LeadTime)
		}
	}
	return lead
}

// output returns what an order puts into stock of an item. What several of its operations give is there after the last of them.
func (c *chain) output(item string) supply {
	s := supply{maker: c}
	for k := max(c.resume, 0); k < len(c.routing); k++ {
		for _, b := range c.routing[k].AlsoMakes {
			if b.Item == item {
				s.exists, s.position, s.quantity = true, k, s.quantity+b.PerUnit*c.toMake
			}
		}
	}
	if c.ToStock && c.Product == item && len(c.routing) > 0 {
		s.flows = !s.exists
		s.exists, s.position, s.quantity = true, len(c.routing)-1, s.quantity+c.toMake
	}
	parts := c.parts(s.position)
	skipped := slices.ContainsFunc(c.entries, func(e *entry) bool { return e.settled && e.position > s.position })
	switch n := len(parts); {
	case !s.exists, n == 0 && skipped:
	case n == 0 || !parts[n-1].closes():
		s.at = Never
	default:
		if s.at = parts[n-1].End; parts[n-1].on.site != nil {
			s.site = parts[n-1].on.site.ID
		}
	}
	return s
}

// way returns the transport of a supply to a row, and whether there is one.
func (r *resolved) way(s supply, to *entry) (Route, bool) {
	if s.site == "" || to.on.site == nil || s.site == to.on.site.ID {
		return Route{}, true
	}
	if route := r.Route(s.site, to.on.site.ID); route != nil {
		return *route, true
	}
	return Route{}, false
}

// partsNamed returns the rows of an operation by its id.
func (c *chain) partsNamed(operation string) []*entry {
	if position := findOperation(c.routing, operation, 0); position >= 0 {
		return c.parts(position)
	}
	return nil
}

// demand names what an operation needs of an item. With no operation it names an order's need of its own product.
type demand struct{ order, operation, item string }

func (p *Peg) demand() demand { return demand{p.Order, p.Operation, p.Item} }

// roundUp returns the quantity of an added order that must make at least so much.
func (l Lot) roundUp(quantity float64) float64 {
	if quantity = max(quantity, l.Min); l.Multiple > 0 {
		return roundUp(quantity/l.Multiple) * l.Multiple
	}
	return quantity
}
