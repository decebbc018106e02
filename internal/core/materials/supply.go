package materials

import (
	"cmp"
	"math"
	"slices"

	"takt/twin/plant"
)

// supplyKey names a supply as a peg does.
type supplyKey struct{ item, from, site string }

// supply is a count of stock, a receipt, or what an order makes of one item.
type supply struct {
	supplyKey
	owner  *job    // the order that makes it, or nil
	amount float64 // with an owner, for each unit that it makes
	taken  float64

	at        plant.Time // when it is expected; it decides which supply goes first
	arrived   plant.Time // when it reaches the stock; Never where only a plan can tell
	place     string     // the site whose stock it reaches; empty: everywhere, or not yet known
	countedAt plant.Time // of a count
	countedIn *supply    // the later count that includes it, or nil

	// reserved holds what the schedule in force pegged from an added order to demands that have not been served yet.
	reserved map[demandKey]float64
	held     float64 // the sum of reserved
}

func (s *supply) isCount() bool { return s.owner == nil && s.from == plant.FromStock }

func (s *supply) isUnderWay(n *netter) bool { return s.owner != nil && n.hasStarted(s.owner.Order) }

func (s *supply) quantity() float64 {
	if s.owner != nil {
		return tidy(s.amount * s.owner.units)
	}
	return s.amount
}

// left returns what no demand has taken or reserved.
func (s *supply) left() float64 { return max(tidy(s.quantity()-s.taken-s.held), 0) }

// release frees what is reserved for a demand, and returns it.
func (s *supply) release(key demandKey) float64 {
	amount := s.reserved[key]
	delete(s.reserved, key)
	s.held = tidy(s.held - amount)
	return amount
}

// tidy rounds off the error of sums of fractions, so that 0.1 + 0.2 of an item is covered by 0.3.
func tidy(quantity float64) float64 {
	if math.Abs(quantity) > 1e9 {
		return quantity
	}
	return math.Round(quantity*1e6) / 1e6
}

// shelf holds the supplies of one item that come from the same sites, in the order in which they are taken.
type shelf struct {
	sites    []string // none: they are at hand everywhere
	made     bool     // orders make them, each at one of the sites
	leftover bool     // added orders make them
	supplies []*supply
	first    int // those before it are used up
}

// listSupplies shelves the stock, the receipts, and what the plant's own orders put into stock.
func (n *netter) listSupplies() {
	p := n.Plant
	for _, item := range p.Items {
		key := supplyKey{item.ID, plant.FromStock, item.Site}
		n.shelve(&supply{supplyKey: key, amount: item.Stock, at: -plant.Never, place: item.Site, countedAt: item.CountedAt}, siteList(item.Site))
	}
	for _, r := range p.Receipts {
		key := supplyKey{r.Item, r.ID, r.Site}
		n.shelve(&supply{supplyKey: key, amount: r.Quantity, at: r.Arrives, arrived: r.Arrives, place: r.Site}, siteList(r.Site))
	}
	for _, j := range n.jobs {
		n.listOutputs(j)
	}
	for _, shelves := range n.shelves {
		for _, sh := range shelves {
			slices.SortStableFunc(sh.supplies, func(a, b *supply) int { return cmp.Compare(a.at, b.at) })
		}
	}
}

func siteList(site string) []string {
	if site == "" {
		return nil
	}
	return []string{site}
}

// listOutputs shelves what a job puts into stock. An item that several of its operations give is there after the last of them.
func (n *netter) listOutputs(j *job) {
	var outputs []*supply
	sites := map[string][]string{}
	give := func(item string, perUnit float64, op *plant.Operation) {
		i := slices.IndexFunc(outputs, func(s *supply) bool { return s.item == item })
		if i < 0 {
			i, outputs = len(outputs), append(outputs, &supply{supplyKey: supplyKey{item: item, from: j.ID}, owner: j, at: expected(j.Order)})
		}
		s := outputs[i]
		s.amount, s.arrived, sites[item] = s.amount+perUnit, plant.Never, n.sites.of(op)
		if w, started := n.started[operationKey{j.ID, op.ID}]; started {
			s.arrived = w.end
			if _, site := n.Machine(w.machine); site != nil {
				s.place = site.ID
			}
		}
	}
	for k := firstOpen(j); k < len(j.route); k++ {
		op := &j.route[k]
		for _, b := range op.AlsoMakes {
			give(b.Item, b.PerUnit, op)
		}
		if k == len(j.route)-1 && j.ToStock && j.Product != "" {
			give(j.Product, 1, op)
		}
	}
	for _, s := range outputs {
		n.shelve(s, sites[s.item])
	}
}

// firstOpen returns the index of a job's first operation that was not done at the plant's start.
func firstOpen(j *job) int {
	if j.Progress == nil {
		return 0
	}
	return max(slices.IndexFunc(j.route, func(op plant.Operation) bool { return op.ID == j.Progress.Operation }), 0)
}

// expected returns the moment by which an order ranks among the supplies.
func expected(o *plant.Order) plant.Time {
	if o.Due == nil || o.Progress != nil {
		return o.Release
	}
	return *o.Due
}

// shelve lists a supply. One that a later count includes can no longer be taken by its own name.
func (n *netter) shelve(s *supply, sites []string) {
	n.supplies[s.supplyKey] = s
	n.undo = append(n.undo, func() { delete(n.supplies, s.supplyKey) })
	if count := n.countOf(s.item, s.place); !s.isCount() && count != nil && count.countedAt > 0 && s.arrived < count.countedAt {
		s.countedIn = count
		return
	}
	like := shelf{sites: sites, made: s.owner != nil, leftover: s.owner != nil && s.owner.added}
	i := slices.IndexFunc(n.shelves[s.item], func(sh *shelf) bool {
		return sh.made == like.made && sh.leftover == like.leftover && slices.Equal(sh.sites, sites)
	})
	if i < 0 {
		i, n.shelves[s.item] = len(n.shelves[s.item]), append(n.shelves[s.item], &like)
	}
	sh := n.shelves[s.item][i]
	set(n, &sh.supplies, append(sh.supplies, s))
}

// countOf returns the count that covers an item at a site: the site's own, else the one for all sites. It may be nil.
// With no site given, an item's only count will do.
func (n *netter) countOf(item, site string) *supply {
	count := cmp.Or(n.supplies[supplyKey{item, plant.FromStock, site}], n.supplies[supplyKey{item, plant.FromStock, ""}])
	if listed := n.Items(item); count == nil && site == "" && len(listed) == 1 {
		return n.supplies[supplyKey{item, plant.FromStock, listed[0].Site}]
	}
	return count
}

// leadTime returns the shortest time in which an item can be bought, or nil.
func (n *netter) leadTime(item string) (shortest *plant.Time) {
	for _, listed := range n.Items(item) {
		if listed.LeadTime != nil && (shortest == nil || *listed.LeadTime < *shortest) {
			shortest = listed.LeadTime
		}
	}
	return shortest
}

// takeFromShelves pegs the supplies that pass a test to a demand, best first, until nothing is missing.
// They are the leftovers of added orders, or else the plant's own supplies.
func (n *netter) takeFromShelves(d *demand, leftovers bool, usable func(*supply) bool) {
	shelves := slices.DeleteFunc(slices.Clone(n.shelves[d.item]), func(sh *shelf) bool { return sh.leftover != leftovers })
	next := make([]int, len(shelves))
	for d.missing > 0 {
		best := -1
		for i, sh := range shelves {
			for sh.first < len(sh.supplies) && sh.supplies[sh.first].isUsedUp() {
				set(n, &sh.first, sh.first+1)
			}
			next[i] = max(next[i], sh.first)
			if next[i] < len(sh.supplies) && n.sites.connects(sh.sites, d.sites) && n.sites.connects(sh.sites, d.planned) &&
				(best < 0 || d.compare(sh, next[i], shelves[best], next[best]) < 0) {
				best = i
			}
		}
		if best < 0 {
			return
		}
		sh := shelves[best]
		s := sh.supplies[next[best]]
		next[best]++
		if usable(s) && n.take(d, s, d.missing) && !sh.made {
			d.narrow(n, sh.sites)
		}
	}
}

// isUsedUp reports whether no later demand can find anything free in a supply.
func (s *supply) isUsedUp() bool {
	return s.owner != nil && s.owner.failure != "" || (s.owner == nil || s.owner.sized) && s.left() == 0
}

// compare orders the next supplies of two shelves: the earlier, and then the nearer.
func (d *demand) compare(a *shelf, i int, b *shelf, k int) int {
	distance := func(sh *shelf) int {
		if slices.ContainsFunc(sh.sites, func(site string) bool { return slices.Contains(d.sites, site) }) {
			return 0
		}
		return 1 + min(len(sh.sites), 1)
	}
	return cmp.Or(cmp.Compare(a.supplies[i].at, b.supplies[k].at), distance(a)-distance(b))
}

// Producer returns the operation that makes what a peg takes from an order, or nil if it takes from none.
func Producer(x *plant.Index, peg plant.Peg) *plant.Operation {
	order := x.Order(peg.From)
	route := x.Operations(order)
	for k := len(route) - 1; k >= 0; k-- {
		isItem := func(b plant.Byproduct) bool { return b.Item == peg.Item }
		if order.Product == peg.Item && order.ToStock || slices.ContainsFunc(route[k].AlsoMakes, isItem) {
			return &route[k]
		}
	}
	return nil
}
