package materials

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"takt/twin/plant"
)

// demand is what an operation, or an order itself, still lacks of one item.
type demand struct {
	demandKey
	job       *job
	missing   float64
	revisited int // of its pegs in the schedule in force, in the search for a former supplier
	// begun says that its run has begun. It takes ahead of all other demands, and so gives no supplier its turn.
	begun bool
	// planned is the site that the schedule in force has for the operation, or empty. The demand takes only what
	// can get there, unless it could not be met otherwise: the rest of its order may not be able to follow it elsewhere.
	planned []string
	// sites are where the operation can run with what it has taken so far. All its demands share them.
	*reach
}

// reach is a set of sites. An empty one means everywhere.
type reach struct{ sites []string }

// narrow keeps the sites to which goods can get from some others.
func (r *reach) narrow(n *netter, from []string) {
	if len(from) > 0 {
		r.sites = slices.DeleteFunc(slices.Clone(r.sites), func(site string) bool { return !n.sites.connects(from, []string{site}) })
	}
}

// demands returns what a job's operations use to make so many units. Made items come first, and
// of them those that bring others along, so that a family mold's byproduct is there when it is looked for.
func (n *netter) demands(j *job, units float64) (all []demand) {
	first := firstOpen(j)
	for k := first; k < len(j.route); k++ {
		op, left := &j.route[k], units
		if len(op.Uses) == 0 {
			continue
		}
		if k == first && j.Progress != nil {
			left = max(left-j.Progress.Done, 0)
		}
		where, own := &reach{n.sites.allowed(j.Order, op)}, len(all)
		if _, site := n.Machine(n.started[operationKey{j.ID, op.ID}].machine); site != nil {
			where.sites = []string{site.ID}
		}
		var planned []string
		if _, site := n.Machine(n.machineOf[operationKey{j.ID, op.ID}]); site != nil && slices.Contains(where.sites, site.ID) {
			planned = []string{site.ID}
		}
		for _, use := range op.Uses {
			i := slices.IndexFunc(all[own:], func(d demand) bool { return d.item == use.Item })
			if i < 0 {
				key := demandKey{operationKey{j.ID, op.ID}, use.Item}
				i, all = len(all)-own, append(all, demand{demandKey: key, job: j, planned: planned, reach: where})
			}
			all[own+i].missing = tidy(all[own+i].missing + left*use.PerUnit)
		}
	}
	rank := func(d demand) int {
		switch product := n.Product(d.item); {
		case product == nil:
			return 2
		case slices.ContainsFunc(product.Operations, func(op plant.Operation) bool { return len(op.AlsoMakes) > 0 }):
			return 0
		}
		return 1
	}
	slices.SortStableFunc(all, func(a, b demand) int { return rank(a) - rank(b) })
	return all
}

// size serves an order from the supplies of its own product, which leaves the units that it must make.
// One that has started keeps its units: it takes no more than it has, and an added order replaces a supply that it has lost.
func (n *netter) size(j *job) {
	if j.sized {
		return
	}
	key := demandKey{operationKey{order: j.ID}, j.Product}
	d := demand{demandKey: key, job: j, missing: max(tidy(j.Quantity-sum(n.kept[key])), 0), reach: &reach{}}
	n.serveSuppliers(&d)
	if !j.ToStock && !n.hasStarted(j.Order) && len(j.Pins) == 0 {
		n.takeWhatIsThere(&d)
		n.takeLeftovers(&d)
	} else if lost := tidy(min(sum(n.pegsOf[key]), j.Quantity) - sum(n.kept[key])); lost > 0 && n.hasStarted(j.Order) {
		replacement, before := demand{demandKey: key, job: j, missing: lost, reach: &reach{}}, len(n.undo)
		if n.cover(&replacement, nil) == "" {
			d.missing = tidy(d.missing - lost)
		} else {
			n.rollBack(before)
		}
	}
	set(n, &j.sized, true)
	set(n, &j.units, j.Quantity)
	if d.missing < tidy(j.Quantity) {
		j.units = d.missing
	}
}

// serve pegs all that a job needs, and reports whether it can be had. If not, the job takes nothing.
func (n *netter) serve(j *job) bool {
	if j.served {
		return j.failure == ""
	}
	set(n, &j.served, true)
	before := len(n.undo)
	n.size(j)
	demands := n.demands(j, j.units)
	for i := range demands {
		d := &demands[i]
		d.missing = max(tidy(d.missing-sum(n.kept[d.demandKey])), 0)
		if w, started := n.started[d.operationKey]; started && w.end <= n.now {
			d.missing = 0
		}
	}
	for i := range demands {
		if failure := n.cover(&demands[i], demands[i+1:]); failure != "" {
			n.rollBack(before)
			set(n, &j.failure, failure)
			return false
		}
	}
	return true
}

// cover finds supply for a demand, or returns why there is none. Later are the job's demands that follow it.
func (n *netter) cover(d *demand, later []demand) (failure string) {
	n.serveSuppliers(d)
	n.takeWhatIsThere(d)
	product := n.Product(d.item)
	for d.missing > 0 && failure == "" {
		name := n.formerSupplier(d)
		if name == "" {
			n.takeLeftovers(d)
		}
		if d.missing == 0 || product == nil {
			break
		}
		failure = n.manufacture(d, product, name, later)
	}
	switch {
	case d.missing == 0 || failure != "":
		return failure
	case n.leadTime(d.item) == nil && d.planned != nil:
		d.planned = nil
		return n.cover(d, later)
	case n.leadTime(d.item) == nil:
		return fmt.Sprintf("%s lacks %s of %s, which has no lead_time; add stock, a receipt or a lead_time", d.operation, number(d.missing), d.item)
	}
	n.peg(d, &supply{supplyKey: supplyKey{from: plant.FromShortage}}, d.missing)
	return ""
}

// serveSuppliers gives the orders from which a started demand takes the turn of that demand.
func (n *netter) serveSuppliers(d *demand) {
	for _, peg := range n.kept[d.demandKey] {
		if supplier := n.byID[peg.From]; supplier != nil {
			n.serve(supplier)
		}
	}
}

func number(quantity float64) string { return strconv.FormatFloat(quantity, 'f', -1, 64) }

// takeWhatIsThere pegs the plant's own supplies to a demand, and then what added orders have reserved for it.
func (n *netter) takeWhatIsThere(d *demand) {
	n.takeFromShelves(d, false, func(*supply) bool { return true })
	n.covered[d.demandKey] = true
	n.undo = append(n.undo, func() { delete(n.covered, d.demandKey) })
	for _, peg := range n.pegsOf[d.demandKey] {
		s := n.supplies[supplyKey{peg.Item, peg.From, peg.Site}]
		if s == nil || s.reserved[d.demandKey] == 0 {
			continue
		}
		set(n, &s.held, s.held)
		amount := s.release(d.demandKey)
		n.undo = append(n.undo, func() { s.reserved[d.demandKey] = amount })
		missing := d.missing
		n.take(d, s, min(missing, amount))
		if tidy(missing-d.missing) < amount {
			n.reopen(d.item)
		}
	}
}

// reopen lets demands look through an item's leftovers again, since one of them has grown.
func (n *netter) reopen(item string) {
	for _, sh := range n.shelves[item] {
		if sh.leftover {
			set(n, &sh.first, 0)
		}
	}
}

// takeLeftovers pegs what added orders make beyond their own demand. A demand that the schedule in force has met
// in another way does not take from an order that serves later demand, merely because that has started since.
func (n *netter) takeLeftovers(d *demand) {
	_, known := n.done[d.order]
	met := known && (d.operation == "" || n.Product(d.item) == nil)
	n.takeFromShelves(d, true, func(s *supply) bool { return !met || s.owner.served || len(n.pegsFrom[s.from]) == 0 })
}

// take pegs at most so much of a supply to a demand, and reports whether it pegged any.
// It takes nothing from an order that waits for the demand's own, or that cannot be served.
func (n *netter) take(d *demand, s *supply, most float64) bool {
	if most == 0 || s.countedIn != nil {
		return false
	}
	before := len(n.undo)
	if s.owner != nil {
		if (s.owner.sized || d.begun) && s.left() == 0 || n.reaches(s.owner, d.job) {
			return false
		}
		set(n, &d.job.waitsFor, append(d.job.waitsFor, s.owner))
		if !d.begun && !n.serve(s.owner) {
			failure := s.owner.failure
			n.rollBack(before)
			set(n, &s.owner.served, true)
			set(n, &s.owner.failure, failure)
			return false
		}
	}
	amount := min(most, s.left())
	if amount > 0 {
		n.peg(d, s, amount)
	}
	return amount > 0
}

func (n *netter) peg(d *demand, s *supply, amount float64) {
	set(n, &s.taken, tidy(s.taken+amount))
	set(n, &n.pegs, append(n.pegs, plant.Peg{Order: d.order, Operation: d.operation, Item: d.item, Quantity: amount, From: s.from, Site: s.site}))
	d.missing = tidy(d.missing - amount)
}

// reaches reports whether a job is another, or waits for it through any chain.
func (n *netter) reaches(from, to *job) bool {
	n.visits++
	for stack := []*job{from}; len(stack) > 0; {
		j := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if j == to {
			return true
		}
		if j.visit != n.visits {
			j.visit = n.visits
			stack = append(stack, j.waitsFor...)
		}
	}
	return false
}

// manufacture adds an order for what a demand lacks, or for as much as one lot holds. Otherwise it returns why that is of no use.
// Name is that of an added order of the schedule in force to bring back, or empty.
func (n *netter) manufacture(d *demand, product *plant.Product, name string, later []demand) (failure string) {
	lots := math.Ceil(d.missing / lotFor(d.missing, product.Lot))
	if float64(n.operations)+lots*float64(len(product.Operations)) > plant.MaxOperations {
		return fmt.Sprintf("the orders for its parts would take the plant past %d operations; give its parts larger lots", plant.MaxOperations)
	}
	if name == "" {
		name = cmp.Or(n.spareSupplier(d), n.freshName(d.order+"/"+d.item))
	}
	quantity := d.missing
	for key, amount := range n.claims(name, d.item) {
		if key.order != d.order {
			quantity += amount
		}
	}
	for _, other := range later {
		if other.item == d.item {
			quantity += other.missing
		}
	}
	part := n.add(plant.AddedOrder{Order: name, Product: d.item, Quantity: lotFor(tidy(quantity), product.Lot)})
	set(n, &d.job.waitsFor, append(d.job.waitsFor, part))
	if !n.serve(part) {
		return fmt.Sprintf("%s uses %s, whose %s", d.operation, d.item, part.failure)
	}
	n.peg(d, n.supplies[supplyKey{item: d.item, from: name}], min(d.missing, part.Quantity))
	return ""
}

// lotFor rounds a quantity up to a lot, or down to the largest.
func lotFor(quantity float64, lot plant.Lot) float64 {
	quantity = max(quantity, lot.Min)
	if lot.Multiple > 0 {
		quantity = tidy(math.Ceil(tidy(quantity/lot.Multiple)) * lot.Multiple)
	}
	if lot.Max > 0 && quantity > lot.Max {
		if quantity = lot.Max; lot.Multiple > 0 && lot.Multiple <= lot.Max {
			quantity = tidy(math.Floor(tidy(lot.Max/lot.Multiple)) * lot.Multiple)
		}
	}
	return quantity
}
