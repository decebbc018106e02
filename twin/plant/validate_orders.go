package plant

import (
	"slices"
	"strings"

	"takt/internal/base/doc"
)

// work checks the products and the orders.
func (v *validator) work() {
	ids := map[string]string{}
	for i, p := range v.Plant.Products {
		at := top("products", i)
		v.identity(&at, "product", p.ID, p.Meta, ids)
		if len(p.Operations) == 0 {
			v.fail(&at, "operations", "the product has no operations; list at least one")
		}
		v.operations(&at, p.Operations)
	}
	ids = make(map[string]string, len(v.Plant.Orders))
	for i := range v.Plant.Orders {
		o, at := &v.Plant.Orders[i], top("orders", i)
		v.identity(&at, "order", o.ID, o.Meta, ids)
		v.order(&at, o)
		for k, id := range o.After {
			if at := at.item("after", k); v.required(&at, "", id) {
				refer(v, &at, "", "order", id, v.orders, "remove it here")
			}
		}
	}
	v.cycles()
}

func (v *validator) order(at *place, o *Order) {
	v.terms(at, o)
	v.operations(at, o.Operations)
	v.feasible(at, o)
	if steps := v.Operations(o); len(steps) > 0 {
		v.pins(at, o, steps)
		if o.Progress != nil {
			at := at.item("progress", -1)
			v.progress(&at, o, steps)
		}
	}
}

func (v *validator) terms(at *place, o *Order) {
	switch own := len(o.Operations) > 0; {
	case o.Product == "" && !own:
		v.fail(at, "", "the order has no operations; name a product or list its operations")
	case o.Product != "" && own:
		v.fail(at, "product", "the order names a product and lists operations too; keep one of the two")
	default:
		refer(v, at, "product", "product", o.Product, v.products, "add it to products")
	}
	v.amount(at, "quantity", o.Quantity)
	if o.Quantity == 0 {
		v.fail(at, "quantity", "the quantity is 0; make it more, or remove the order")
	}
	v.amount(at, "late_cost", o.LateCost)
	v.amount(at, "price", o.Price)
	v.moment(at, "release", o.Release)
	if o.Due != nil {
		v.moment(at, "due", *o.Due)
	}
	v.name(at, "customer", o.Customer)
	v.periods(at, o)
}

// maxPeriods bounds the periods up to an order's dates, since a warehouse's capacity is counted in each. It is ten years of minutes.
const maxPeriods = MaxTime / Minute

func (v *validator) periods(at *place, o *Order) {
	key, last := "release", o.Release
	if o.Due != nil && *o.Due > last {
		key, last = "due", *o.Due
	}
	if o.Customer == "" || v.Plant.Period <= 0 || last > MaxTime || last/v.Plant.Period <= maxPeriods {
		return
	}
	limited := func(w Warehouse) bool { return w.HandlingCapacity != nil || w.StorageCapacity != nil }
	if slices.ContainsFunc(v.Plant.Warehouses, limited) {
		v.fail(at, key, "this is more than %d warehouse periods after the start; make the period longer", int64(maxPeriods))
	}
}

func (v *validator) operations(at *place, steps []Operation) {
	ids := map[string]string{}
	seen := map[[2]string]Option{}
	for i := range steps {
		op, at := &steps[i], at.item("operations", i)
		v.identity(&at, "operation", op.ID, op.Meta, ids)
		v.name(&at, "family", op.Family)
		refer(v, &at, "mold", "mold of type", op.Mold, v.moldTypes, "add one to molds")
		if len(op.Options) == 0 {
			v.fail(&at, "options", "no machine can do %s, since it has no options; add one with a machine or a group", doc.Quote(op.ID))
			continue
		}
		known := true
		clear(seen)
		for k, o := range op.Options {
			at := at.item("options", k)
			if !v.machineOrGroup(&at, o.Machine, o.Group) {
				known = false
			} else if len(op.Options) > 1 {
				unique(v, &at, "option", seen, [2]string{o.Machine, o.Group}, o)
			}
			v.length(&at, "setup", o.Setup)
			v.length(&at, "time", o.Time)
			v.length(&at, "time_per_unit", o.TimePerUnit)
			v.amount(&at, "cost", o.Cost)
			v.amount(&at, "cost_per_unit", o.CostPerUnit)
			v.amount(&at, "quality", o.Quality)
		}
		if known && !v.canDo(op, "") {
			v.fail(&at, "options", "no machine can do %s: each needs an operator, and no worker of its site has the skill; add one",
				doc.Quote(op.ID))
		}
	}
}

// ability asks whether a machine, or any machine of a group, can work for a service.
type ability struct{ machine, group, service string }

// canDo reports whether some option of an operation has a machine that is staffed and offers the service.
func (v *validator) canDo(op *Operation, service string) bool {
	for _, o := range op.Options {
		key := ability{o.Machine, o.Group, service}
		able, known := v.able[key]
		if !known {
			members := v.groups[o.Group]
			if m, ok := v.machines[o.Machine]; ok {
				members = []member{m}
			}
			able = slices.ContainsFunc(members, func(m member) bool { return m.site.offers(service) && m.staffed() })
			v.able[key] = able
		}
		if able {
			return true
		}
	}
	return false
}

func (s *Site) offers(service string) bool {
	return service == "" || slices.Contains(s.Services, service)
}

func (m member) staffed() bool {
	machine := m.machine()
	return machine.Operator != OperatorFull ||
		slices.ContainsFunc(m.site.Workers, func(w Worker) bool { return w.Efficiency(machine) != 0 })
}

// demand is what a list of operations asks of each order that uses it for one service.
type demand struct {
	unserved string  // an operation that no site with the service can do
	most     float64 // the largest quantity whose every run fits in MaxTime
}

// demandOf returns the demand of an order's operations. That of a product is worked out once for all its orders.
func (v *validator) demandOf(o *Order) demand {
	key, ofProduct := [2]string{o.Product, o.Service}, len(o.Operations) == 0
	if d, ok := v.demands[key]; ok && ofProduct {
		return d
	}
	d := demand{most: maxAmount}
	steps := v.Operations(o)
	for i := range steps {
		op := &steps[i]
		if o.Service != "" && d.unserved == "" && !v.canDo(op, o.Service) && v.canDo(op, "") {
			d.unserved = op.ID
		}
		for _, option := range op.Options {
			if option.TimePerUnit > 0 && option.Time <= Work(MaxTime) {
				d.most = min(d.most, float64((Work(MaxTime)-option.Time)/option.TimePerUnit))
			}
		}
	}
	if ofProduct {
		v.demands[key] = d
	}
	return d
}

// feasible checks an order's service and quantity against its operations.
func (v *validator) feasible(at *place, o *Order) {
	d := v.demandOf(o)
	if d.unserved != "" {
		v.fail(at, "service", "no machine can do %s at a site that offers %s; add that to a site's services, or remove it here",
			doc.Quote(d.unserved), doc.Quote(o.Service))
	}
	if o.Quantity > d.most && o.Quantity <= maxAmount {
		v.fail(at, "quantity", "a run of %v units takes more than ten years, which is the limit; check the quantity and time_per_unit",
			o.Quantity)
	}
}

// step returns the operation that a pin or a progress names, after checking it and its machine.
func (v *validator) step(at *place, o *Order, steps []Operation, id, machine string, likely int) *Operation {
	if !v.required(at, "operation", id) {
		return nil
	}
	i := findStep(steps, id, min(likely, len(steps)))
	if i < 0 {
		if !v.full() {
			refer(v, at, "operation", "operation", id, byKey(steps, func(op *Operation) string { return op.ID }), "add it to the order")
		}
		return nil
	}
	if machine != "" && v.referMachine(at, "machine", machine) {
		if m, site := v.Machine(machine); steps[i].Option(m) == nil {
			v.fail(at, "machine", "%s cannot run on %s; name a machine out of its options", doc.Quote(id), doc.Quote(machine))
		} else if !site.offers(o.Service) {
			v.fail(at, "machine", "the site of %s does not offer %s; name a machine of one that does",
				doc.Quote(machine), doc.Quote(o.Service))
		}
	}
	return &steps[i]
}

func (v *validator) pins(at *place, o *Order, steps []Operation) {
	pinned := map[string]bool{}
	for k, pin := range o.Pins {
		at := at.item("pins", k)
		v.required(&at, "machine", pin.Machine)
		if v.step(&at, o, steps, pin.Operation, pin.Machine, k) != nil && pinned[pin.Operation] {
			v.fail(&at, "operation", "the pin of %s is repeated; keep one", doc.Quote(pin.Operation))
		}
		pinned[pin.Operation] = true
		if pin.Start != nil {
			v.moment(&at, "start", *pin.Start)
		}
	}
}

func (v *validator) progress(at *place, o *Order, steps []Operation) {
	p := o.Progress
	v.amount(at, "done", p.Done)
	if p.Done > o.Quantity {
		v.fail(at, "done", "%v units are done of an order for %v; correct one of the two", p.Done, o.Quantity)
	}
	op := v.step(at, o, steps, p.Operation, p.Machine, 0)
	hasMold := refer(v, at, "mold", "mold", p.Mold, v.molds, "add it to molds")
	machine, site := v.Machine(p.Machine)
	if op == nil || machine == nil {
		return
	}
	hold := func(r Resource) {
		if other, busy := v.running[r]; busy {
			v.fail(at, string(r.Kind), "%s is running %s already; leave out the machine of the order that waits",
				doc.Quote(r.ID), doc.Quote(other))
		}
		v.running[r] = o.ID
	}
	if !machine.Unlimited {
		hold(Resource{KindMachine, p.Machine})
	}
	switch mold := v.Mold(p.Mold); {
	case op.Mold != "" && p.Mold == "":
		v.fail(at, "mold", "%s needs a mold of type %s; name the one in use", doc.Quote(op.ID), doc.Quote(op.Mold))
	case !hasMold:
	case mold.Type != op.Mold:
		v.fail(at, "mold", "%s does not use a mold of type %s; name the one in use, if any", doc.Quote(op.ID), doc.Quote(mold.Type))
	case mold.At != site.ID:
		v.fail(at, "mold", "%s is at %s and so cannot be running at %s; correct one of the two",
			doc.Quote(mold.ID), doc.Quote(mold.At), doc.Quote(site.ID))
	default:
		hold(Resource{KindMold, p.Mold})
	}
}

// cycles reports each circle of orders that wait for one another. It searches depth first with a
// path of its own, since a chain may be as long as the list of orders.
func (v *validator) cycles() {
	const closed = -1
	orders := v.Plant.Orders
	depth := make([]int, len(orders)) // 0 before it is met, and its place on the path from 1 while it is there
	next := make([]int, len(orders))  // how many of its After are followed
	var path []int
	for root := range orders {
		if depth[root] == 0 {
			path, depth[root] = append(path, root), 1
		}
		for len(path) > 0 {
			i := path[len(path)-1]
			if next[i] == len(orders[i].After) {
				path, depth[i] = path[:len(path)-1], closed
				continue
			}
			k, ok := v.orders[orders[i].After[next[i]]]
			next[i]++
			switch {
			case !ok || depth[k] == closed:
			case depth[k] == 0:
				path = append(path, k)
				depth[k] = len(path)
			default:
				v.cycle(i, path[depth[k]-1:])
			}
		}
	}
}

func (v *validator) cycle(last int, circle []int) {
	name := func(i int) string { return doc.Quote(v.Plant.Orders[i].ID) }
	names := []string{name(last)}
	for _, i := range circle[:min(len(circle), maxNamed)] {
		names = append(names, name(i))
	}
	if len(circle) > maxNamed {
		names = append(names, "…", name(last))
	}
	at := top("orders", last)
	v.fail(&at, "after", "these orders wait for each other in a cycle: %s; remove one of the links", strings.Join(names, " after "))
}
