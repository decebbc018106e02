package materials

import (
	"cmp"
	"maps"
	"slices"

	"takt/twin/plant"
)

// operationKey names an operation of an order. With no operation it names the order as a demand for its own product.
type operationKey struct{ order, operation string }

// demandKey names what an operation or an order needs of one item.
type demandKey struct {
	operationKey
	item string
}

func demandOf(peg *plant.Peg) demandKey {
	return demandKey{operationKey{peg.Order, peg.Operation}, peg.Item}
}

// work is how far a started operation has come.
type work struct {
	runStart plant.Time // of its first part; it takes its materials then
	end      plant.Time // of its last part; Never while units are left to plan
	machine  string     // of its last part
}

// history is what the schedule in force and the started work mean for a netting.
type history struct {
	now     plant.Time
	last    *plant.Schedule
	added   []plant.AddedOrder
	oldPegs []plant.Peg

	former       map[string]plant.AddedOrder // added, by name
	withLeftover map[string][]string         // by product: those of them that are not pegged in full
	pegsFrom     map[string][]plant.Peg      // by added order

	pegsOf    map[demandKey][]plant.Peg
	started   map[operationKey]work
	machineOf map[operationKey]string // as the schedule in force has it, for the operations that use an item
	done      map[string]plant.Time   // by order, as the schedule in force has it
	// firm holds the orders that have started, and those from which started work takes.
	firm map[string]bool
	// kept holds the pegs that stay as they are, by demand.
	kept map[demandKey][]plant.Peg
}

func newHistory(last, past *plant.Schedule) *history {
	last, past = cmp.Or(last, &plant.Schedule{}), cmp.Or(past, &plant.Schedule{})
	h := &history{
		now: past.Now, last: last, added: last.Added, oldPegs: last.Pegs,
		pegsOf: map[demandKey][]plant.Peg{}, started: map[operationKey]work{}, done: map[string]plant.Time{},
		firm: map[string]bool{}, kept: map[demandKey][]plant.Peg{},
	}
	if len(past.Pegs)+len(past.Added) > 0 {
		h.added, h.oldPegs = past.Added, past.Pegs
	}
	for _, o := range last.Orders {
		h.done[o.Order] = o.Done
	}
	lastPart := map[operationKey]int{}
	for i := range past.Operations {
		row := &past.Operations[i]
		key := operationKey{row.Order, row.Operation}
		w, known := h.started[key]
		if !known || row.SetupEnd < w.runStart {
			w.runStart = row.SetupEnd
		}
		if row.Part >= lastPart[key] {
			w.end, w.machine, lastPart[key] = row.End, row.Machine, row.Part
			if row.Stopped {
				w.end = plant.Never
			}
		}
		h.started[key], h.firm[row.Order] = w, true
		h.started[operationKey{order: row.Order}] = work{}
	}
	h.indexPegs()
	h.indexMachines()
	return h
}

func (h *history) indexMachines() {
	h.machineOf = map[operationKey]string{}
	for _, peg := range h.oldPegs {
		h.machineOf[operationKey{peg.Order, peg.Operation}] = ""
	}
	for i := range h.last.Operations {
		row := &h.last.Operations[i]
		if _, uses := h.machineOf[operationKey{row.Order, row.Operation}]; uses {
			h.machineOf[operationKey{row.Order, row.Operation}] = row.Machine
		}
	}
}

func (h *history) indexPegs() {
	h.former, h.withLeftover, h.pegsFrom = map[string]plant.AddedOrder{}, map[string][]string{}, map[string][]plant.Peg{}
	for _, a := range h.added {
		h.former[a.Order] = a
	}
	pegged := map[string]float64{} // of each added order's product
	for _, peg := range h.oldPegs {
		key := demandOf(&peg)
		h.pegsOf[key] = append(h.pegsOf[key], peg)
		if a, added := h.former[peg.From]; added {
			h.pegsFrom[peg.From] = append(h.pegsFrom[peg.From], peg)
			if a.Product == peg.Item {
				pegged[a.Order] += peg.Quantity
			}
		}
		if _, started := h.started[key.operationKey]; started {
			h.firm[peg.From] = true
		}
	}
	for _, a := range h.added {
		if tidy(pegged[a.Order]) < a.Quantity && !h.firm[a.Order] {
			h.withLeftover[a.Product] = append(h.withLeftover[a.Product], a.Order)
		}
	}
}

// hasStarted reports whether an order has a row in the past, or was under way at the plant's start.
func (h *history) hasStarted(o *plant.Order) bool {
	_, started := h.started[operationKey{order: o.ID}]
	return started || o.Progress != nil
}

// takenAt returns when a demand takes what is pegged to it, and whether its pegs are fixed.
// An order takes its own product once it is both done and due. Order is nil for one that is gone.
func (h *history) takenAt(key operationKey, o *plant.Order) (at plant.Time, fixed bool) {
	if key.operation != "" {
		w, started := h.started[key]
		return w.runStart, started
	}
	if o == nil {
		return 0, false
	}
	at, planned := h.done[o.ID]
	if o.Due != nil {
		at = max(at, *o.Due)
	}
	if !planned || at >= h.now {
		return plant.Never, h.hasStarted(o)
	}
	return at, true
}

// deductTaken takes from the supplies what is pegged to started work, ahead of every other demand.
// Runs that have begun come first, and then those that are only set up.
func (n *netter) deductTaken() {
	n.keepPegs(true)
	for _, j := range n.jobs {
		if !j.sized && n.hasStarted(j.Order) {
			j.units = max(n.plannedUnits(j), 0)
		}
	}
	for _, j := range n.jobs {
		n.deductUnpegged(j)
	}
	n.keepPegs(false)
	n.pegs = nil
	keys := slices.SortedFunc(maps.Keys(n.kept), func(a, b demandKey) int {
		return cmp.Or(cmp.Compare(a.order, b.order), cmp.Compare(a.operation, b.operation), cmp.Compare(a.item, b.item))
	})
	for _, key := range keys {
		j := n.byID[key.order]
		for _, peg := range n.kept[key] {
			if supplier := n.byID[peg.From]; j != nil && supplier != nil && !n.reaches(supplier, j) {
				j.waitsFor = append(j.waitsFor, supplier)
			}
		}
		n.pegs = append(n.pegs, n.kept[key]...)
	}
}

// plannedUnits returns what the schedule in force leaves a job to make.
func (h *history) plannedUnits(j *job) float64 {
	return j.Quantity - sum(h.pegsOf[demandKey{operationKey{order: j.ID}, j.Product}])
}

// keepPegs fixes the pegs of started work that has taken them, or else of that which is yet to.
func (n *netter) keepPegs(taken bool) {
	for _, peg := range n.oldPegs {
		var order *plant.Order
		if j := n.byID[peg.Order]; j != nil {
			order = j.Order
		}
		if at, fixed := n.takenAt(demandOf(&peg).operationKey, order); fixed && taken == (at <= n.now) {
			n.keep(peg, at)
		}
	}
}

// keep fixes a peg whose demand takes it at a moment. If that is still to come, it keeps only what the supply has.
func (n *netter) keep(peg plant.Peg, at plant.Time) {
	s := n.supplies[supplyKey{peg.Item, peg.From, peg.Site}]
	if s != nil && s.countedIn != nil {
		s = s.countedIn
		if at >= s.countedAt {
			peg.From, peg.Site = s.from, s.site
		}
	}
	taken := at <= n.now
	switch {
	case peg.From == plant.FromShortage && taken, s == nil && !taken && peg.From != plant.FromShortage:
		return // it is pegged afresh
	case s == nil, s.isCount() && at < s.countedAt:
	case taken || s.owner != nil:
		s.taken = tidy(s.taken + peg.Quantity)
		s.release(demandOf(&peg))
	default:
		peg.Quantity = min(peg.Quantity, s.left())
		s.taken = tidy(s.taken + peg.Quantity)
	}
	if key := demandOf(&peg); peg.Quantity > 0 {
		n.kept[key] = append(n.kept[key], peg)
	}
}

// deductUnpegged pegs the runs of a job that began without the supply that the schedule knew for them.
// Their material must have been there, so it comes from what had arrived, and the rest from stock even if that shows none.
func (n *netter) deductUnpegged(j *job) {
	if !n.hasStarted(j.Order) {
		return
	}
	for _, d := range n.demands(j, n.plannedUnits(j)) {
		at, started := n.takenAt(d.operationKey, j.Order)
		if p := j.Progress; !started && p != nil && p.Operation == d.operation && p.Machine != "" {
			at, started = n.now, true
		}
		isShortage := func(peg plant.Peg) bool { return peg.From == plant.FromShortage }
		if !started || at > n.now || len(n.kept[d.demandKey]) > 0 && !slices.ContainsFunc(n.pegsOf[d.demandKey], isShortage) {
			continue
		}
		d.missing, d.begun = tidy(d.missing-sum(n.kept[d.demandKey])), true
		first := len(n.pegs)
		stock := n.countOf(d.item, "")
		if len(d.sites) > 0 {
			stock = cmp.Or(n.countOf(d.item, d.sites[0]), stock)
		}
		if stock == nil || at >= stock.countedAt {
			n.takeFromShelves(&d, false, func(s *supply) bool { return s.isCount() || s.owner == nil && s.at <= n.now || s.isUnderWay(n) })
		}
		if d.missing > 0 {
			n.peg(&d, cmp.Or(stock, &supply{supplyKey: supplyKey{from: plant.FromStock}}), d.missing)
			if stock != nil && at < stock.countedAt {
				stock.taken = tidy(stock.taken - n.pegs[len(n.pegs)-1].Quantity)
			}
		}
		n.kept[d.demandKey] = append(n.kept[d.demandKey], n.pegs[first:]...)
	}
}

func sum(pegs []plant.Peg) (total float64) {
	for _, peg := range pegs {
		total += peg.Quantity
	}
	return tidy(total)
}
