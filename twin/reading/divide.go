package reading

import (
	"cmp"
	"slices"
	"strings"

	"takt/twin/plant"
)

// SitePlans returns each site's part of a schedule, in the plant's order.
func SitePlans(x *plant.Index, s *plant.Schedule) []*SitePlan {
	if with := x.Plant.With(s); with != x.Plant {
		x = plant.NewIndex(with)
	}
	d := divider{
		x:      x,
		whole:  s,
		plans:  map[string]*SitePlan{},
		rows:   map[string][]*plant.Row{},
		orders: map[string][]*SitePlan{},
		served: map[string]float64{},
		posts:  map[plant.Resource][]*SitePlan{},
	}
	for _, peg := range s.Pegs {
		if peg.Operation == "" {
			d.served[peg.Order] += peg.Quantity
		}
	}
	plans := make([]*SitePlan, len(x.Plant.Sites))
	for i := range plans {
		plans[i] = d.addSite(&x.Plant.Sites[i])
	}
	for i := range s.Operations {
		d.addRow(&s.Operations[i])
	}
	unordered := d.sortRows()
	d.addRecipes()
	d.addLists()
	d.addServices()
	for _, o := range x.Plant.Orders {
		d.addHandovers(&o, unordered[o.ID])
	}
	for _, p := range plans {
		d.addShifts(p)
		p.Schedule.Changes = d.changes(p)
	}
	return plans
}

// divider deals a schedule out to the sites.
type divider struct {
	x      *plant.Index
	whole  *plant.Schedule
	plans  map[string]*SitePlan           // by site
	rows   map[string][]*plant.Row        // by order
	orders map[string][]*SitePlan         // the sites that work on each order
	posts  map[plant.Resource][]*SitePlan // the sites that use each resource
	served map[string]float64             // by order: what it takes from stock, and so does not make
}

func (d *divider) addSite(site *plant.Site) *SitePlan {
	s := d.whole
	p := &SitePlan{
		Site:  site.ID,
		Floor: Floor{Blocking: site.Blocking, ReportsProgress: site.ReportsProgress},
		Schedule: &plant.Schedule{
			Timebase: s.Timebase, Revision: s.Revision, Solver: s.Solver, Reason: s.Reason,
			Now: s.Now, Moved: s.Moved, BasedOn: s.BasedOn, KPIs: s.KPIs, By: s.By,
		},
	}
	if len(d.x.Plant.Sites) > 1 {
		p.Schedule.Reason, p.Schedule.By = ownCauses(site, s.Reason), ""
	}
	d.plans[site.ID] = p
	for _, m := range site.Machines {
		post := Post{
			Kind:       Machine,
			ID:         m.ID,
			Calendar:   cmp.Or(m.Calendar, site.Calendar),
			Downtimes:  d.pairs(m.Downtimes),
			Attended:   m.Operator == plant.OperatorFull,
			Unlimited:  m.Unlimited,
			SetupAhead: m.SetupAhead,
			Counter:    m.Counter,
			Needs:      d.needs(p, m.Needs),
		}
		if m.Batch != nil {
			post.Capacity = m.Batch.Capacity
		}
		d.addPost(p, post)
	}
	for _, w := range site.Workers {
		d.addPost(p, Post{Kind: Worker, ID: w.ID, Calendar: cmp.Or(w.Calendar, site.Calendar), Downtimes: d.pairs(w.Downtimes)})
	}
	return p
}

// ownCauses returns the parts of a revision's reason that are about a site's machines and workers. The rest may be another firm's affair.
func ownCauses(site *plant.Site, reason string) string {
	return strings.Join(slices.DeleteFunc(strings.Split(reason, "; "), func(cause string) bool {
		about := func(id string) bool {
			return strings.HasPrefix(cause, id+" is ") || strings.HasPrefix(cause, id+" was ")
		}
		return !slices.ContainsFunc(site.Machines, func(m plant.Machine) bool { return about(m.ID) }) &&
			!slices.ContainsFunc(site.Workers, func(w plant.Worker) bool { return about(w.ID) })
	}), "; ")
}

func (d *divider) addPost(p *SitePlan, post Post) {
	key := plant.Resource{Kind: plant.Kind(post.Kind), ID: post.ID}
	if !slices.Contains(d.posts[key], p) {
		p.Floor.Posts = append(p.Floor.Posts, post)
		d.posts[key] = append(d.posts[key], p)
	}
}

func (d *divider) pairs(spans []plant.Span) (pairs [][2]float64) {
	for _, s := range spans {
		pairs = append(pairs, [2]float64{d.whole.Units(s.From), d.whole.Units(s.To)})
	}
	return pairs
}

func (d *divider) planOf(machine string) *SitePlan {
	if _, site := d.x.Machine(machine); site != nil {
		return d.plans[site.ID]
	}
	return nil
}

func (d *divider) addRow(r *plant.Row) {
	p := d.planOf(r.Machine)
	if p == nil {
		return
	}
	p.Schedule.Operations = append(p.Schedule.Operations, *r)
	d.rows[r.Order] = append(d.rows[r.Order], r)
	if mold := d.x.Mold(r.Mold); mold != nil {
		d.addPost(p, Post{Kind: Mold, ID: mold.ID, Downtimes: d.pairs(mold.Downtimes), Wear: d.wear(mold)})
	}
	if slices.Contains(d.orders[r.Order], p) {
		return
	}
	d.orders[r.Order] = append(d.orders[r.Order], p)
	if o := d.x.Order(r.Order); o != nil && o.Quantity-d.served[o.ID] != 1 {
		if p.Floor.Quantities == nil {
			p.Floor.Quantities = map[string]float64{}
		}
		p.Floor.Quantities[o.ID] = o.Quantity - d.served[o.ID]
	}
}

// forSitesOf calls add once for each site that works on any of the orders.
func (d *divider) forSitesOf(add func(*plant.Schedule), orders ...string) {
	var done []*SitePlan
	for _, order := range orders {
		for _, p := range d.orders[order] {
			if !slices.Contains(done, p) {
				done = append(done, p)
				add(p.Schedule)
			}
		}
	}
}

func (d *divider) addLists() {
	for _, o := range d.whole.Orders {
		d.forSitesOf(func(s *plant.Schedule) { s.Orders = append(s.Orders, o) }, o.Order)
	}
	for _, u := range d.whole.Unscheduled {
		d.forSitesOf(func(s *plant.Schedule) { s.Unscheduled = append(s.Unscheduled, u) }, u.Order)
	}
	for _, a := range d.whole.Added {
		d.forSitesOf(func(s *plant.Schedule) { s.Added = append(s.Added, a) }, a.Order)
	}
	for _, peg := range d.whole.Pegs {
		d.forSitesOf(func(s *plant.Schedule) { s.Pegs = append(s.Pegs, peg) }, peg.Order, peg.From)
	}
	for _, short := range d.whole.Shortages {
		d.forSitesOf(func(s *plant.Schedule) {
			own := short
			own.Orders = slices.DeleteFunc(slices.Clone(short.Orders), func(order string) bool {
				return !slices.ContainsFunc(d.orders[order], func(p *SitePlan) bool { return p.Schedule == s })
			})
			s.Shortages = append(s.Shortages, own)
		}, short.Orders...)
	}
	for _, b := range d.whole.Breaches {
		d.forSitesOf(func(s *plant.Schedule) { s.Breaches = append(s.Breaches, b) }, b.Order)
	}
	for _, delivery := range d.whole.Deliveries {
		if rows := d.rows[delivery.Order]; rows != nil {
			s := d.planOf(rows[len(rows)-1].Machine).Schedule
			s.Deliveries = append(s.Deliveries, delivery)
		}
	}
	for _, m := range d.whole.Moves {
		for _, site := range slices.Compact([]string{m.From, m.To}) {
			if p := d.plans[site]; p != nil {
				p.Schedule.Moves = append(p.Schedule.Moves, m)
			}
		}
	}
	for _, downtime := range d.whole.Downtimes {
		for _, p := range d.posts[downtime.Resource] {
			p.Schedule.Downtimes = append(p.Schedule.Downtimes, downtime)
		}
	}
}

// sortRows puts the rows of each order in the order of its operations, and returns the orders whose rows start in another.
func (d *divider) sortRows() map[string]bool {
	unordered := map[string]bool{}
	for order, rows := range d.rows {
		operations := d.x.Operations(d.x.Order(order))
		if inOrder(rows, operations) {
			continue
		}
		position := func(r *plant.Row) int {
			return slices.IndexFunc(operations, func(op plant.Operation) bool { return op.ID == r.Operation })
		}
		byPosition := func(a, b *plant.Row) int { return cmp.Compare(position(a), position(b)) }
		if !slices.ContainsFunc(rows, func(r *plant.Row) bool { return position(r) < 0 }) {
			slices.SortStableFunc(rows, byPosition)
			unordered[order] = true
		}
	}
	return unordered
}

// inOrder reports whether rows follow the order of their operations.
func inOrder(rows []*plant.Row, operations []plant.Operation) bool {
	for _, r := range rows {
		for len(operations) > 0 && operations[0].ID != r.Operation {
			operations = operations[1:]
		}
	}
	return len(operations) > 0
}

// addHandovers lists what an order's operations take from other work: all of it, or only what the order of rows does not show.
func (d *divider) addHandovers(o *plant.Order, all bool) {
	rows := d.rows[o.ID]
	for i, r := range rows {
		p := d.planOf(r.Machine)
		add := func(from *plant.Row, transport plant.Time) {
			p.Floor.Handovers = append(p.Floor.Handovers,
				Handover{
					Order:         r.Order,
					Operation:     r.Operation,
					FromSite:      d.planOf(from.Machine).Site,
					FromOrder:     from.Order,
					FromOperation: from.Operation,
					Time:          d.whole.Units(transport),
				})
		}
		if i == 0 {
			for _, id := range o.After {
				if before := d.rows[id]; before != nil {
					add(before[len(before)-1], 0)
				}
			}
		} else if from := rows[i-1]; from.Operation != r.Operation {
			if hop, _ := d.x.Hop(o, from.Machine, r.Machine); all || hop.Time > 0 || d.planOf(from.Machine) != p {
				add(from, hop.Time)
			}
		}
	}
}

// addShifts lists whole weeks, so that the floor seldom changes with the time alone.
func (d *divider) addShifts(p *SitePlan) {
	const week = 7 * 24 * plant.Hour
	from, to := d.whole.Now/week*week, d.whole.Now
	rows, posts := p.Schedule.Operations, slices.Clip(p.Floor.Posts)
	for _, pool := range p.Floor.Pools {
		posts = append(append(posts, pool.Members...), Post{Calendar: pool.Calendar})
	}
	if len(d.x.Plant.Pools) > 0 { // the hours of a pool and its members bear on every site
		rows = d.whole.Operations
	}
	for i := range rows {
		to = max(to, rows[i].End)
	}
	to = (to/week + 2) * week
	for _, post := range posts {
		if _, known := p.Floor.Shifts[post.Calendar]; known || post.Calendar == "" {
			continue
		}
		if p.Floor.Shifts == nil {
			p.Floor.Shifts = map[string][][2]float64{}
		}
		shifts := d.x.Shifts(post.Calendar)
		find := func(at plant.Time) int {
			i, _ := slices.BinarySearchFunc(shifts, at, func(s plant.Span, at plant.Time) int { return cmp.Compare(s.To, at) })
			return i
		}
		p.Floor.Shifts[post.Calendar] = d.pairs(shifts[find(from):min(find(to)+1, len(shifts))])
	}
}

// changes returns those that concern a site.
func (d *divider) changes(p *SitePlan) *plant.Changes {
	if d.whole.Changes == nil {
		return nil
	}
	c := *d.whole.Changes
	elsewhere := func(order string) bool { return !slices.Contains(d.orders[order], p) }
	c.Late = slices.DeleteFunc(slices.Clone(c.Late), elsewhere)
	c.Saved = slices.DeleteFunc(slices.Clone(c.Saved), elsewhere)
	c.Moved = slices.DeleteFunc(slices.Clone(c.Moved), func(m plant.Transfer) bool { return d.planOf(m.From) != p && d.planOf(m.To) != p })
	return &c
}
