package reading

import (
	"cmp"
	"slices"

	"takt/twin/plant"
)

// addRecipes gives each site the recipes of its work that is not done.
func (d *divider) addRecipes() {
	if !d.hasRecipes() {
		return
	}
	supplies := d.supplies()
	for i := range d.whole.Operations {
		r := &d.whole.Operations[i]
		m, site := d.x.Machine(r.Machine)
		op := d.x.Operation(r.Order, r.Operation)
		if m == nil || op == nil || r.State == plant.Done {
			continue
		}
		p := d.plans[site.ID]
		recipe := d.recipe(r, op, m)
		recipe.Needs = d.needs(p, op.NeedsOn(m)[len(m.Needs):])
		for _, s := range supplies[[2]string{r.Order, r.Operation}] {
			if route := d.x.Route(s.FromSite, site.ID); route != nil && s.FromSite != site.ID {
				s.Time = d.whole.Units(route.Time)
			}
			recipe.Supplies = append(recipe.Supplies, s)
		}
		if len(recipe.Needs)+len(recipe.Supplies) > 0 || recipe.MaxWait != nil || recipe.Cycle+recipe.Load+recipe.Transfer+recipe.MinWait > 0 {
			p.Floor.Recipes = append(p.Floor.Recipes, recipe)
		}
	}
}

// hasRecipes reports whether any row can have a recipe. That is far quicker than looking at each.
func (d *divider) hasRecipes() bool {
	p := d.x.Plant
	special := func(op plant.Operation) bool {
		return op.Transfer > 0 || op.MinWait > 0 || op.MaxWait != nil ||
			slices.ContainsFunc(op.Options, func(o plant.Option) bool { return o.Cycle > 0 })
	}
	return len(p.Pools)+len(d.whole.Pegs) > 0 ||
		slices.ContainsFunc(p.Products, func(product plant.Product) bool { return slices.ContainsFunc(product.Operations, special) }) ||
		slices.ContainsFunc(p.Orders, func(o plant.Order) bool { return slices.ContainsFunc(o.Operations, special) }) ||
		slices.ContainsFunc(p.Sites, func(site plant.Site) bool {
			return slices.ContainsFunc(site.Machines, func(m plant.Machine) bool { return m.Batch != nil })
		})
}

func (d *divider) recipe(r *plant.Row, op *plant.Operation, m *plant.Machine) Recipe {
	recipe := Recipe{Order: r.Order, Operation: r.Operation, Part: r.Part, Transfer: op.Transfer, MinWait: d.whole.Units(op.MinWait)}
	if op.MaxWait != nil {
		recipe.MaxWait = new(d.whole.Units(*op.MaxWait))
	}
	if option := op.Option(m); option != nil {
		recipe.Cycle = float64(option.Cycle) * d.whole.Units(1)
		if m.Batch != nil {
			recipe.Load = option.LoadOf(cmp.Or(r.Quantity, d.x.Order(r.Order).Quantity))
		}
	}
	if w, _ := d.x.Worker(r.Worker); w != nil && m.Operator == plant.OperatorFull {
		recipe.Cycle /= cmp.Or(w.Efficiency(m), 1)
	}
	return recipe
}

// needs returns needs as a site's plan gives them, and lists their pools there.
func (d *divider) needs(p *SitePlan, needs []plant.Need) (listed []Need) {
	for _, n := range needs {
		need := Need{Pool: n.Pool}
		if n.During != plant.DuringRun {
			need.Setup = n.Amount
		}
		if n.During != plant.DuringSetup {
			need.Run = n.Amount
		}
		listed = append(listed, need)
		d.addPool(p, d.x.Pool(n.Pool))
	}
	return listed
}

// supplies returns, by order and operation, the pegs that come from a receipt or from work in the schedule.
// A run takes what comes in batches last.
func (d *divider) supplies() map[[2]string][]Supply {
	supplies := map[[2]string][]Supply{}
	taken, given := map[[3]string]float64{}, map[[2]string]float64{} // of an item so far: by an operation, and by a supplier
	for _, peg := range d.whole.Pegs {
		if maker, byproduct := d.maker(peg); maker == nil || byproduct {
			taken[[3]string{peg.Order, peg.Operation, peg.Item}] += peg.Quantity
		}
	}
	for _, peg := range d.whole.Pegs {
		s := Supply{Item: peg.Item, Quantity: peg.Quantity}
		taker, giver := [3]string{peg.Order, peg.Operation, peg.Item}, [2]string{peg.From, peg.Item}
		op := d.x.Operation(peg.Order, peg.Operation)
		if receipt := d.x.Receipt(peg.From); receipt != nil {
			s.Receipt, s.Arrives, s.FromSite = receipt.ID, d.whole.Units(receipt.Arrives), receipt.Site
		} else if maker, byproduct := d.maker(peg); maker != nil && op != nil {
			s.FromSite, s.FromOrder, s.FromOperation = d.planOf(maker.Machine).Site, maker.Order, maker.Operation
			i := slices.IndexFunc(op.Uses, func(u plant.Use) bool { return u.Item == peg.Item })
			if i >= 0 && op.Uses[i].Transfer > 0 && !byproduct {
				s.Transfer, s.PerUnit, s.After, s.Others = op.Uses[i].Transfer, op.Uses[i].PerUnit, taken[taker], given[giver]
				taken[taker] += peg.Quantity
			}
		}
		given[giver] += peg.Quantity
		if key := [2]string{peg.Order, peg.Operation}; s.Receipt+s.FromOrder != "" {
			supplies[key] = append(supplies[key], s)
		}
	}
	return supplies
}

// maker returns the last row that makes the item of a peg from an order, and whether it makes it on the side.
func (d *divider) maker(peg plant.Peg) (row *plant.Row, byproduct bool) {
	o, rows := d.x.Order(peg.From), d.rows[peg.From]
	if o == nil || rows == nil {
		return nil, false
	}
	operations := d.x.Operations(o)
	making := len(operations) - 1
	if byproduct = o.Product != peg.Item; byproduct {
		for making >= 0 && !slices.ContainsFunc(operations[making].AlsoMakes, func(b plant.Byproduct) bool { return b.Item == peg.Item }) {
			making--
		}
	}
	for _, r := range rows {
		if making >= 0 && r.Operation == operations[making].ID {
			row = r
		}
	}
	return row, byproduct
}

// addPool lists a pool in a site's plan once. The site then gets the absences of its members too.
func (d *divider) addPool(p *SitePlan, pool *plant.Pool) {
	if slices.ContainsFunc(p.Floor.Pools, func(listed SharedPool) bool { return listed.ID == pool.ID }) {
		return
	}
	shared := SharedPool{ID: pool.ID, Size: pool.Size, Calendar: pool.Calendar}
	for _, size := range pool.Sizes {
		shared.Sizes = append(shared.Sizes, PoolSize{From: d.whole.Units(size.From), To: d.whole.Units(min(size.To, plant.MaxTime)), Size: size.Size})
	}
	for _, id := range pool.Members {
		w, site := d.x.Worker(id)
		member := Post{Kind: Worker, ID: id, Calendar: cmp.Or(w.Calendar, site.Calendar), Downtimes: d.pairs(w.Downtimes)}
		if w.Windows != nil {
			member.Windows = append([][2]float64{}, d.pairs(w.Windows)...)
		}
		shared.Members = append(shared.Members, member)
		if key := (plant.Resource{Kind: plant.KindWorker, ID: id}); site.ID != p.Site && !slices.Contains(d.posts[key], p) {
			d.posts[key] = append(d.posts[key], p)
		}
	}
	p.Floor.Pools = append(p.Floor.Pools, shared)
}

func (d *divider) wear(m *plant.Mold) MoldWear {
	w := MoldWear{Cavities: m.Cavities, Shots: m.Shots, CountedAt: d.whole.Units(m.CountedAt)}
	if m.Service != nil {
		w.ServiceEvery, w.ServiceTime = m.Service.Every, d.whole.Units(m.Service.Time)
	}
	return w
}

// addServices gives each service to the site where the mold last began work before it, or else begins work first.
func (d *divider) addServices() {
	if len(d.whole.Services) == 0 {
		return
	}
	uses := map[string][]*plant.Row{}
	for i := range d.whole.Operations {
		if r := &d.whole.Operations[i]; r.Mold != "" && d.planOf(r.Machine) != nil {
			uses[r.Mold] = append(uses[r.Mold], r)
		}
	}
	for _, service := range d.whole.Services {
		if rows := uses[service.Mold]; rows != nil {
			begun, _ := slices.BinarySearchFunc(rows, service.To, func(r *plant.Row, at plant.Time) int { return cmp.Compare(r.Start, at) })
			s := d.planOf(rows[max(begun-1, 0)].Machine).Schedule
			s.Services = append(s.Services, service)
		}
	}
}
