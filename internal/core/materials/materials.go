// Package materials nets demand against supply: it pegs stock, receipts and orders, and adds the orders that are missing.
//
// Netting goes through the orders by due date. Each takes what is there, and what is then missing of a made item
// becomes an added order, which is served in turn. No times of work enter, so every plan of a problem shares one netting.
// The pegs of the schedule in force decide where the rules leave a choice, so a netting changes only when its input does.
package materials

import (
	"cmp"
	"slices"

	"takt/twin/plant"
)

// Netting is what a plant's materials ask of a schedule.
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

// Net nets a plant. Last is the schedule in force, and past holds the present moment and the rows that have started.
// Both may be nil. If past has pegs or added orders, they count in place of last's.
//
// What started work has taken stays taken, and an added order that has started keeps its name and quantity.
func Net(p *plant.Plant, last, past *plant.Schedule) Netting {
	if !Apply(p) && (last == nil || len(last.Added) == 0) {
		return Netting{Plant: p}
	}
	n := newNetter(p, newHistory(last, past))
	own := slices.Clone(n.jobs[:len(p.Orders)])
	slices.SortStableFunc(own, func(a, b *job) int { return cmp.Compare(dueOf(a.Order), dueOf(b.Order)) })
	for _, j := range slices.Concat(own, n.jobs[len(own):]) {
		n.serve(j)
		n.undo = n.undo[:0]
	}
	return n.result()
}

// Apply reports whether a plant has anything to net.
func Apply(p *plant.Plant) bool {
	moves := func(op plant.Operation) bool { return len(op.Uses)+len(op.AlsoMakes) > 0 }
	for i := range p.Orders {
		if o := &p.Orders[i]; o.ToStock || slices.ContainsFunc(o.Operations, moves) {
			return true
		}
	}
	return len(p.Items)+len(p.Receipts) > 0 ||
		slices.ContainsFunc(p.Products, func(product plant.Product) bool { return slices.ContainsFunc(product.Operations, moves) })
}

func dueOf(o *plant.Order) plant.Time {
	if o.Due == nil {
		return plant.Never
	}
	return *o.Due
}

// netter holds one netting while it is made.
type netter struct {
	*plant.Index
	*history
	sites *siteMap

	jobs       []*job // the plant's orders, and then the added ones
	byID       map[string]*job
	operations int // of all jobs
	supplies   map[supplyKey]*supply
	shelves    map[string][]*shelf // by item
	pegs       []plant.Peg
	covered    map[demandKey]bool // the demands that have had their turn
	numbered   map[string]int     // how many names have been tried that begin alike

	// undo reverses, last to first, what has been decided for the order that is being served.
	undo   []func()
	visits int // counts the searches for a cycle
}

// job is an order, the plant's own or an added one.
type job struct {
	*plant.Order
	route []plant.Operation
	added bool

	sized    bool    // it has taken what it can of its own product
	units    float64 // to make, once it is sized
	served   bool    // its demands are pegged, or are being
	failure  string  // why it cannot be served
	waitsFor []*job  // by pegs and by `after`
	visit    int
}

// set assigns a value in a way that can be undone.
func set[T any](n *netter, field *T, value T) {
	was := *field
	n.undo = append(n.undo, func() { *field = was })
	*field = value
}

// rollBack undoes all that was decided since the undo log had a length.
func (n *netter) rollBack(length int) {
	for _, undo := range slices.Backward(n.undo[length:]) {
		undo()
	}
	n.undo = n.undo[:length]
}

func newNetter(p *plant.Plant, h *history) *netter {
	n := &netter{
		Index: plant.NewIndex(p), history: h,
		byID: make(map[string]*job, len(p.Orders)), supplies: map[supplyKey]*supply{}, shelves: map[string][]*shelf{},
		covered: map[demandKey]bool{}, numbered: map[string]int{},
	}
	n.sites = newSiteMap(n.Index)
	for i := range p.Orders {
		n.enter(&job{Order: &p.Orders[i]})
	}
	for _, j := range n.jobs {
		for _, id := range j.After {
			if before := n.byID[id]; before != nil {
				j.waitsFor = append(j.waitsFor, before)
			}
		}
	}
	n.listSupplies()
	for _, a := range h.added {
		if h.firm[a.Order] && n.byID[a.Order] == nil && n.Product(a.Product) != nil {
			n.add(a)
		}
	}
	n.deductTaken()
	n.undo = nil
	return n
}

// enter lists a job.
func (n *netter) enter(j *job) {
	j.route = n.Operations(j.Order)
	set(n, &n.jobs, append(n.jobs, j))
	set(n, &n.operations, n.operations+len(j.route))
	n.byID[j.ID] = j
	n.undo = append(n.undo, func() { delete(n.byID, j.ID) })
}

func (n *netter) result() Netting {
	var net Netting
	for _, j := range n.jobs {
		if j.added {
			net.Added = append(net.Added, plant.AddedOrder{Order: j.ID, Product: j.Product, Quantity: j.Quantity})
		}
		if j.failure != "" {
			net.Unscheduled = append(net.Unscheduled, plant.Unscheduled{Order: j.ID, Reason: j.failure})
		}
	}
	slices.SortFunc(net.Added, func(a, b plant.AddedOrder) int { return cmp.Compare(a.Order, b.Order) })
	net.Plant = n.Plant.With(&plant.Schedule{Added: net.Added})
	net.Pegs = merged(n.pegs)
	net.Shortages = n.shortages(net.Pegs)
	return net
}

// merged sorts pegs by demand, and adds up those that give one supply to one demand.
func merged(pegs []plant.Peg) []plant.Peg {
	compare := func(a, b plant.Peg) int {
		return cmp.Or(cmp.Compare(a.Order, b.Order), cmp.Compare(a.Operation, b.Operation), cmp.Compare(a.Item, b.Item),
			cmp.Compare(a.From, b.From), cmp.Compare(a.Site, b.Site))
	}
	slices.SortStableFunc(pegs, compare)
	var all []plant.Peg
	for _, peg := range pegs {
		if last := len(all) - 1; last >= 0 && compare(all[last], peg) == 0 {
			all[last].Quantity = tidy(all[last].Quantity + peg.Quantity)
		} else {
			all = append(all, peg)
		}
	}
	return all
}

// shortages adds up, by item, the pegs that wait for a purchase.
func (n *netter) shortages(pegs []plant.Peg) (all []plant.Shortage) {
	place := map[string]int{}
	for _, peg := range pegs {
		if peg.From != plant.FromShortage {
			continue
		}
		if _, listed := place[peg.Item]; !listed {
			place[peg.Item] = len(all)
			all = append(all, n.newShortage(peg.Item))
		}
		s := &all[place[peg.Item]]
		s.Quantity = tidy(s.Quantity + peg.Quantity)
		if len(s.Orders) == 0 || s.Orders[len(s.Orders)-1] != peg.Order {
			s.Orders = append(s.Orders, peg.Order)
		}
	}
	slices.SortFunc(all, func(a, b plant.Shortage) int { return cmp.Compare(a.Item, b.Item) })
	return all
}

// newShortage returns an empty shortage of an item. Its arrival moves with each revision until a receipt
// says that the purchase is made, so Since tells for how long that has gone on.
func (n *netter) newShortage(item string) plant.Shortage {
	s := plant.Shortage{Item: item, Since: n.now, Arrives: n.now + *cmp.Or(n.leadTime(item), new(plant.Time))}
	if i := slices.IndexFunc(n.last.Shortages, func(old plant.Shortage) bool { return old.Item == item }); i >= 0 {
		s.Since = n.last.Shortages[i].Since
	}
	return s
}
