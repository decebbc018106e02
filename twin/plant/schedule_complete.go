package plant

import (
	"cmp"
	"slices"
	"strings"
)

// complete works out what a schedule from another program leaves out.
func (x *Index) complete(s *Schedule) {
	if s.Added == nil {
		s.Added = x.impliedOrders(s)
	}
	r := x.resolve(s)
	for i := range r.entries {
		if e := &r.entries[i]; e.position >= 0 && e.Family == "" && e.isForeign() {
			e.Family = e.operation().Family
		}
	}
	if served := r.impliedSales(); len(served) > 0 {
		s.Pegs = append(s.Pegs, served...)
		r = r.resolve(s)
	}
	if len(s.Pegs)+len(s.Shortages) > 0 {
		s.Pegs = append(r.locateStock(), r.impliedPurchases()...)
		r = r.resolve(s)
	}
	figures, outcomes := r.measure()
	s.KPIs.complete(figures)
	if s.Orders == nil && len(outcomes) > 0 {
		s.Orders = outcomes
	}
}

// isForeign reports whether a row lacks the working times that takt writes. What takt's own rows say stands, even if the plant has changed since.
func (r *Row) isForeign() bool { return r.SetupTime+r.RunTime == 0 }

// impliedOrders returns the orders that pegs take from and that the plant lacks. The id of each ends in its product.
// Its quantity is that of its rows or, if they give none, what is pegged from it as a whole lot.
func (x *Index) impliedOrders(s *Schedule) (added []AddedOrder) {
	pegged, made, seen := map[string]float64{}, map[[2]string]float64{}, map[string]bool{}
	for _, peg := range s.Pegs {
		if x.Order(peg.From) != nil || x.Receipt(peg.From) != nil || !strings.Contains(peg.From, "/"+peg.Item) || x.Product(peg.Item) == nil {
			continue
		}
		if pegged[peg.From] += peg.Quantity; !seen[peg.From] {
			added, seen[peg.From] = append(added, AddedOrder{Order: peg.From, Product: peg.Item}), true
		}
	}
	if added == nil {
		return nil
	}
	planned := map[string]bool{}
	for _, row := range s.Operations {
		made[[2]string{row.Order, row.Operation}] += row.Quantity
		planned[row.Order] = true
	}
	for _, u := range s.Unscheduled {
		planned[u.Order] = true
	}
	added = slices.DeleteFunc(added, func(a AddedOrder) bool { return !planned[a.Order] })
	for i := range added {
		a := &added[i]
		// An id may name several levels, as in SO-1/lid/blank; then the pegs of the last tell the product.
		product := cmp.Or(x.Product(a.Order[strings.LastIndex(a.Order, "/")+1:]), x.Product(a.Product))
		a.Product = product.ID
		a.Quantity = cmp.Or(made[[2]string{a.Order, product.Operations[0].ID}], product.Lot.roundUp(pegged[a.Order]))
	}
	return added
}

// impliedSales returns a peg from stock for what each order that has no peg of its own product does not make, if takt wrote none of the rows.
func (r *resolved) impliedSales() (pegs []Peg) {
	if len(r.Plant.Items) == 0 || slices.ContainsFunc(r.s.Operations, func(row Row) bool { return !row.isForeign() }) {
		return nil
	}
	for i := range r.chains {
		c := &r.chains[i]
		inStock := slices.ContainsFunc(r.Items(c.Product), func(item *Item) bool { return item.Stock > 0 })
		if !inStock || c.ToStock || c.unscheduled || c.started() || len(c.served) > 0 {
			continue
		}
		rest := c.Quantity
		if len(c.entries) > 0 {
			rest -= c.entries[0].units()
		}
		if exceeds(rest, 0) {
			pegs = append(pegs, Peg{Order: c.ID, Item: c.Product, Quantity: rest, From: FromStock})
		}
	}
	return pegs
}

// locateStock returns the pegs with a site for each that takes stock of an item that several sites hold.
// Each operation takes its own site's stock first, and then that of the nearest.
func (r *resolved) locateStock() (pegs []Peg) {
	var open []Peg
	taken := map[*Item]float64{}
	for _, peg := range r.s.Pegs {
		if peg.From == FromStock && peg.Site == "" && len(r.Items(peg.Item)) > 1 {
			open = append(open, peg)
			continue
		}
		if pegs = append(pegs, peg); peg.From == FromStock {
			taken[r.stock(peg.Item, peg.Site)] += peg.Quantity
		}
	}
	for _, farthest := range []Time{0, Never} {
		for i := range open {
			peg := &open[i]
			nearer := func(a, b *Item) int { return cmp.Compare(r.travelTime(a, peg), r.travelTime(b, peg)) }
			for _, item := range slices.SortedStableFunc(slices.Values(r.Items(peg.Item)), nearer) {
				if part := *peg; r.travelTime(item, peg) <= farthest && min(peg.Quantity, item.Stock-taken[item]) > 0 {
					part.Site, part.Quantity = item.Site, min(peg.Quantity, item.Stock-taken[item])
					pegs, peg.Quantity, taken[item] = append(pegs, part), peg.Quantity-part.Quantity, taken[item]+part.Quantity
				}
			}
		}
	}
	return append(pegs, slices.DeleteFunc(open, func(peg Peg) bool { return !exceeds(peg.Quantity, 0) })...)
}

// travelTime returns how long stock takes to the operation of a peg, or Never if it cannot get there.
func (r *resolved) travelTime(stock *Item, peg *Peg) Time {
	if c := r.chain(peg.Order); c != nil && len(c.partsNamed(peg.Operation)) > 0 {
		way, ok := r.way(supply{site: stock.Site}, c.partsNamed(peg.Operation)[0])
		if !ok {
			return Never
		}
		return way.Time
	}
	return 0
}

// impliedPurchases returns a peg for what each planned operation still lacks of an item that is listed among the shortages.
func (r *resolved) impliedPurchases() (pegs []Peg) {
	short, pegged := byKey(r.s.Shortages, func(s *Shortage) string { return s.Item }), map[demand]float64{}
	for _, peg := range r.s.Pegs {
		pegged[peg.demand()] += peg.Quantity
	}
	for i := range r.entries {
		e := &r.entries[i]
		if e.settled || e.position < 0 || e.Part > 1 {
			continue
		}
		for _, use := range e.operation().Uses {
			if missing := e.units()*use.PerUnit - pegged[demand{e.Order, e.Operation, use.Item}]; short[use.Item] != nil && exceeds(missing, 0) {
				pegs = append(pegs, Peg{Order: e.Order, Operation: e.Operation, Item: use.Item, Quantity: missing, From: FromShortage})
			}
		}
	}
	return pegs
}
