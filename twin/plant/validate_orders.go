package plant

import (
	"slices"

	"takt/internal/base/doc"
)

func (v *validator) order(at *place, o *Order) {
	switch own := len(o.Operations) > 0; {
	case o.Product == "" && !own:
		v.fail(at, "", "the order has no operations; name a product or list its operations")
	case o.Product != "" && own:
		v.fail(at, "product", "the order names a product and lists operations too; keep one of the two")
	}
	if o.Quantity == 0 && !o.Open && o.Short == 0 {
		v.fail(at, "quantity", "the quantity is 0; make it more, or remove the order")
	}
	if len(v.Plant.Priorities) > 0 {
		refer(v, at, "priority", "priority", o.Priority, v.Plant.Priorities, "add it to priorities")
	}
	if o.ToStock && (o.ID == FromStock || o.ID == FromShortage) || v.receipts[o.ID] != nil {
		v.fail(at, "id", "%s also names a receipt or another supply, so a peg could mean either; rename one", doc.Quote(o.ID))
	}
	v.periods(at, o)
	v.feasible(at, o)
	if operations := v.Operations(o); len(operations) > 0 {
		v.pins(at, o, operations)
		if o.Progress != nil {
			v.progress(new(at.item("progress", -1)), o, operations)
		}
	}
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

func (v *validator) operation(at *place, op *Operation) {
	v.options(at, op)
	switch {
	case op.MaxWait == nil:
	case op.Transfer > 0:
		v.fail(at, "max_wait", "max_wait does not go with transfer, since each batch would wait for another time; keep one of the two")
	case *op.MaxWait < op.MinWait:
		v.fail(at, "max_wait", "the max_wait of %v is less than the min_wait of %v; correct one of the two", *op.MaxWait, op.MinWait)
	}
	if len(op.Uses) < 2 {
		return
	}
	used := map[string]bool{}
	for k, use := range op.Uses {
		if used[use.Item] {
			v.fail(new(at.item("uses", k)), "item", "%s is repeated; list it once, with the sum as its per_unit", doc.Quote(use.Item))
		}
		used[use.Item] = true
	}
}

func (v *validator) options(at *place, op *Operation) {
	if len(op.Options) == 0 {
		v.fail(at, "options", "no machine can do %s, since it has no options; add one with a machine or a group", doc.Quote(op.ID))
		return
	}
	known := true
	clear(v.optionSeen)
	for k, o := range op.Options {
		at := at.item("options", k)
		if !v.machineOrGroup(&at, o.Machine, o.Group) {
			known = false
		} else if len(op.Options) > 1 {
			unique(v, &at, "option", v.optionSeen, [2]string{o.Machine, o.Group}, o)
		}
		inBatches := func(m member) bool { return m.machine().Batch != nil && op.Option(m.machine()) == &op.Options[k] }
		if o.Cycle > 0 && slices.ContainsFunc(v.named(o.Machine, o.Group), inBatches) {
			v.fail(&at, "cycle", "a batch machine makes all its units at once, and so has no cycle; give the time of one run as time")
		}
	}
	if known && !v.canDo(op, "") {
		v.fail(at, "options", "no machine can do %s: each needs an operator, and no worker of its site has the skill; add one",
			doc.Quote(op.ID))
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
			able = slices.ContainsFunc(v.named(o.Machine, o.Group), func(m member) bool { return m.site.offers(service) && m.staffed() })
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

// orderLimits is what a list of operations asks of each order that uses it for one service.
type orderLimits struct {
	unserved string  // an operation that no site with the service can do
	most     float64 // the largest quantity whose every run fits in MaxTime
}

// limitsOf returns the limits of an order's operations. Those of a product are worked out once for all its orders.
func (v *validator) limitsOf(o *Order) orderLimits {
	key, ofProduct := [2]string{o.Product, o.Service}, len(o.Operations) == 0
	if d, ok := v.limits[key]; ok && ofProduct {
		return d
	}
	d := orderLimits{most: maxAmount}
	routing := v.Operations(o)
	for i := range routing {
		op := &routing[i]
		if o.Service != "" && d.unserved == "" && !v.canDo(op, o.Service) && v.canDo(op, "") {
			d.unserved = op.ID
		}
		for _, option := range op.Options {
			if perUnit := option.TimePerUnit + option.Cycle/Work(v.cavities); perUnit > 0 && option.Time <= Work(MaxTime) {
				d.most = min(d.most, float64((Work(MaxTime)-option.Time)/perUnit))
			}
		}
	}
	if ofProduct {
		v.limits[key] = d
	}
	return d
}

// feasible checks an order's service and quantity against its operations.
func (v *validator) feasible(at *place, o *Order) {
	d := v.limitsOf(o)
	if d.unserved != "" {
		v.fail(at, "service", "no machine can do %s at a site that offers %s; add that to a site's services, or remove it here",
			doc.Quote(d.unserved), doc.Quote(o.Service))
	}
	if o.Quantity > d.most && o.Quantity <= maxAmount {
		v.fail(at, "quantity", "a run of %v units takes more than ten years, which is the limit; check the quantity and time_per_unit",
			o.Quantity)
	}
}

// placement returns the operation that a pin or a progress names, after checking it and its machine.
func (v *validator) placement(at *place, o *Order, routing []Operation, id, machine string, likely int) *Operation {
	i := findOperation(routing, id, min(likely, len(routing)))
	if i < 0 {
		if !v.full() {
			refer(v, at, "operation", "operation", id, byKey(routing, func(op *Operation) string { return op.ID }), "add it to the order")
		}
		return nil
	}
	switch m, site := v.Machine(machine); {
	case m == nil:
	case routing[i].Option(m) == nil:
		v.fail(at, "machine", "%s cannot run on %s; name a machine out of its options", doc.Quote(id), doc.Quote(machine))
	case !site.offers(o.Service):
		v.fail(at, "machine", "the site of %s does not offer %s; name a machine of one that does", doc.Quote(machine), doc.Quote(o.Service))
	}
	return &routing[i]
}

func (v *validator) pins(at *place, o *Order, routing []Operation) {
	pinned := map[string]bool{}
	for k, pin := range o.Pins {
		at := at.item("pins", k)
		if v.placement(&at, o, routing, pin.Operation, pin.Machine, k) != nil && pinned[pin.Operation] {
			v.fail(&at, "operation", "the pin of %s is repeated; keep one", doc.Quote(pin.Operation))
		}
		pinned[pin.Operation] = true
	}
}

func (v *validator) progress(at *place, o *Order, routing []Operation) {
	p := o.Progress
	if p.Done > o.Quantity && (!o.Open || !o.unfinished) {
		v.fail(at, "done", "%v units are done of an order for %v; correct one of the two", p.Done, o.Quantity)
	}
	op := v.placement(at, o, routing, p.Operation, p.Machine, 0)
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
	if !machine.Unlimited && machine.Batch == nil {
		hold(Resource{KindMachine, p.Machine})
	}
	switch mold := v.Mold(p.Mold); {
	case op.Mold != "" && p.Mold == "":
		v.fail(at, "mold", "%s needs a mold of type %s; name the one in use", doc.Quote(op.ID), doc.Quote(op.Mold))
	case mold == nil:
	case mold.Type != op.Mold:
		v.fail(at, "mold", "%s does not use a mold of type %s; name the one in use, if any", doc.Quote(op.ID), doc.Quote(mold.Type))
	case mold.At != site.ID:
		v.fail(at, "mold", "%s is at %s and so cannot be running at %s; correct one of the two",
			doc.Quote(mold.ID), doc.Quote(mold.At), doc.Quote(site.ID))
	default:
		hold(Resource{KindMold, p.Mold})
	}
}
