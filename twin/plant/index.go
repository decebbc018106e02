package plant

import "sync"

// Index finds the things of a valid plant by id. It is safe for concurrent use. Unknown ids give nil or false.
type Index struct {
	Plant *Plant

	sites      map[string]*Site
	machines   map[string]member
	workers    map[string]member
	molds      map[string]int
	orders     map[string]int
	products   map[string]*Product
	warehouses map[string]*Warehouse
	pools      map[string]*Pool
	items      map[string][]*Item
	receipts   map[string]*Receipt
	paces      map[Pace]*Pace       // by all but the Factor
	declines   map[string][]Decline // by order
	routes     map[[2]string]*Route
	routed     map[string]bool // the places that some route names
	moldRoutes map[[3]string]*MoldRoute
	shifts     map[string]func() []Span
	kinds      func() kinds // only the validator needs them
}

// member finds a machine or a worker.
type member struct {
	site   *Site
	inSite int
	number int // among all of its kind
}

func (m member) machine() *Machine { return &m.site.Machines[m.inSite] }
func (m member) worker() *Worker   { return &m.site.Workers[m.inSite] }

// NewIndex indexes a plant, which must not change afterwards.
func NewIndex(p *Plant) *Index {
	machines, workers := 0, 0
	for i := range p.Sites {
		machines = machines + len(p.Sites[i].Machines)
		workers = workers + len(p.Sites[i].Workers)
	}
	x := &Index{
		Plant:      p,
		sites:      byKey(p.Sites, func(s *Site) string { return s.ID }),
		machines:   make(map[string]member, machines),
		workers:    make(map[string]member, workers),
		molds:      make(map[string]int, len(p.Molds)),
		orders:     make(map[string]int, len(p.Orders)),
		products:   byKey(p.Products, func(p *Product) string { return p.ID }),
		warehouses: byKey(p.Warehouses, func(w *Warehouse) string { return w.ID }),
		pools:      byKey(p.Pools, func(p *Pool) string { return p.ID }),
		items:      map[string][]*Item{},
		receipts:   byKey(p.Receipts, func(r *Receipt) string { return r.ID }),
		paces:      byKey(p.Paces, (*Pace).key),
		routes:     byKey(p.Transport, func(r *Route) [2]string { return [2]string{r.From, r.To} }),
		routed:     map[string]bool{},
		declines:   map[string][]Decline{},
		moldRoutes: byKey(p.MoldTransport, func(r *MoldRoute) [3]string { return [3]string{r.Type, r.From, r.To} }),
		shifts:     make(map[string]func() []Span, len(p.Calendars)),
		kinds:      sync.OnceValue(p.kinds),
	}
	for i := range p.Sites {
		site := &p.Sites[i]
		for k := range site.Machines {
			x.machines[site.Machines[k].ID] = member{site: site, inSite: k, number: len(x.machines)}
		}
		for k := range site.Workers {
			x.workers[site.Workers[k].ID] = member{site: site, inSite: k, number: len(x.workers)}
		}
	}
	for i := range p.Molds {
		x.molds[p.Molds[i].ID] = i
	}
	for i := range p.Orders {
		x.orders[p.Orders[i].ID] = i
	}
	for i := range p.Items {
		x.items[p.Items[i].ID] = append(x.items[p.Items[i].ID], &p.Items[i])
	}
	for _, d := range p.Declines {
		x.declines[d.Order] = append(x.declines[d.Order], d)
	}
	for i := range p.Transport {
		x.routed[p.Transport[i].From], x.routed[p.Transport[i].To] = true, true
	}
	for i := range p.Calendars {
		c := &p.Calendars[i]
		x.shifts[c.ID] = sync.OnceValue(func() []Span { return expansions.of(c, p.Timebase) })
	}
	return x
}

func byKey[T any, K comparable](items []T, key func(*T) K) map[K]*T {
	m := make(map[K]*T, len(items))
	for i := range items {
		m[key(&items[i])] = &items[i]
	}
	return m
}

// Site returns a site by id.
func (x *Index) Site(id string) *Site { return x.sites[id] }

// Machine returns a machine and its site.
func (x *Index) Machine(id string) (*Machine, *Site) {
	if m, ok := x.machines[id]; ok {
		return m.machine(), m.site
	}
	return nil, nil
}

// Worker returns a worker and his or her site.
func (x *Index) Worker(id string) (*Worker, *Site) {
	if w, ok := x.workers[id]; ok {
		return w.worker(), w.site
	}
	return nil, nil
}

// Mold returns a mold by id.
func (x *Index) Mold(id string) *Mold {
	if i, ok := x.molds[id]; ok {
		return &x.Plant.Molds[i]
	}
	return nil
}

// Order returns an order by id.
func (x *Index) Order(id string) *Order {
	if i, ok := x.orders[id]; ok {
		return &x.Plant.Orders[i]
	}
	return nil
}

// Product returns a product by id.
func (x *Index) Product(id string) *Product { return x.products[id] }

// Pool returns a pool by id.
func (x *Index) Pool(id string) *Pool { return x.pools[id] }

// Items returns the entries of an item, one for each site that lists it. Callers must not change the list.
func (x *Index) Items(id string) []*Item { return x.items[id] }

// Receipt returns a receipt by id.
func (x *Index) Receipt(id string) *Receipt { return x.receipts[id] }

// Pace returns the factor on the run time of an order's operation on a machine and mold: 1 unless the plant's Paces list it.
func (x *Index) Pace(o *Order, operation, machine, mold string) float64 {
	if len(x.paces) == 0 {
		return 1
	}
	product := o.Product
	if len(o.Operations) > 0 {
		product = o.ID
	}
	if pace := x.paces[Pace{Product: product, Operation: operation, Machine: machine, Mold: mold}]; pace != nil {
		return pace.Factor
	}
	return 1
}

func (p *Pace) key() Pace {
	return Pace{Product: p.Product, Operation: p.Operation, Machine: p.Machine, Mold: p.Mold}
}

// Operation returns an operation of an order, both by id.
func (x *Index) Operation(order, id string) *Operation {
	operations := x.Operations(x.Order(order))
	if i := findOperation(operations, id, 0); i >= 0 {
		return &operations[i]
	}
	return nil
}

// Needs returns what a row needs of pools. A row whose operation or machine the plant no longer has needs nothing.
func (x *Index) Needs(r *Row) []Need {
	if len(x.pools) == 0 {
		return nil
	}
	m, _ := x.Machine(r.Machine)
	if op := x.Operation(r.Order, r.Operation); op != nil && m != nil {
		return op.NeedsOn(m)
	}
	return nil
}

// Operations returns an order's own operations, or its product's.
func (x *Index) Operations(o *Order) []Operation {
	if o == nil {
		return nil
	}
	if len(o.Operations) == 0 {
		if product := x.products[o.Product]; product != nil {
			return product.Operations
		}
	}
	return o.Operations
}

// Option returns the option by which an operation runs on a machine: the machine's own, else its group's.
func (op *Operation) Option(m *Machine) *Option {
	if m == nil {
		return nil
	}
	var ofGroup *Option
	for i := range op.Options {
		o := &op.Options[i]
		if o.Machine == m.ID {
			return o
		}
		if o.Machine == "" && o.Group == m.Group {
			ofGroup = o
		}
	}
	return ofGroup
}

// Efficiency returns how fast a worker is on a machine of his or her own site, or 0 without the skill.
func (w *Worker) Efficiency(m *Machine) float64 {
	if own, ok := w.Skills[m.ID]; ok {
		return own
	}
	return w.Skills[m.Group]
}

// Route returns the listed route from one place to another, or else the reverse one.
func (x *Index) Route(from, to string) *Route {
	if r := x.routes[[2]string{from, to}]; r != nil {
		return r
	}
	return x.routes[[2]string{to, from}]
}

// Hop returns the transport of an order between two machines, and whether it is allowed.
// That is the machines' own route, or else their sites'. With neither, it is free within a site and not allowed between sites.
func (x *Index) Hop(o *Order, from, to string) (Route, bool) {
	return x.hop(o, x.machines[from], x.machines[to])
}

func (x *Index) hop(o *Order, from, to member) (Route, bool) {
	a, b := from.site, to.site
	if a == nil || b == nil || a != b && (o.OneSite || a.Blocking || b.Blocking) {
		return Route{}, false
	}
	if from != to && len(x.routes) > 0 {
		if r := x.Route(from.machine().ID, to.machine().ID); r != nil {
			return *r, true
		}
		if r := x.Route(a.ID, b.ID); r != nil {
			return *r, true
		}
	}
	return Route{}, a == b
}

// MoldRoute returns the route for a type of mold between two sites: one listed for that type, or else one for every type.
func (x *Index) MoldRoute(moldType, from, to string) *MoldRoute {
	for _, key := range [...][3]string{{moldType, from, to}, {moldType, to, from}, {"", from, to}, {"", to, from}} {
		if r := x.moldRoutes[key]; r != nil {
			return r
		}
	}
	return nil
}

// Delivered reports whether an order has a customer that some route names.
func (x *Index) Delivered(o *Order) bool { return o.Customer != "" && x.routed[o.Customer] }

// Shifts returns the merged working time of a calendar from before the plant's start to MaxTime. Callers must not change it.
func (x *Index) Shifts(calendar string) []Span {
	if shifts := x.shifts[calendar]; shifts != nil {
		return shifts()
	}
	return nil
}
