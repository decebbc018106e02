package plant

import (
	"maps"
	"math"
	"slices"

	"takt/internal/base/doc"
)

// Validate returns [Faults] for a plant that is not sound.
// An order that only cannot be placed, for want of a window, a route or a material, is no fault.
func (p *Plant) Validate() error { return p.faults().in("") }

// CheckOrder returns [Faults] for an order that is not sound in the plant, with places counted from the order.
// It checks neither that its id is new, nor that the plant has the orders that it comes after.
func (x *Index) CheckOrder(o *Order) error { return checkPart(x, o) }

// CheckReceipt is like [Index.CheckOrder], for a receipt.
func (x *Index) CheckReceipt(r *Receipt) error { return checkPart(x, r) }

// CheckItem is like [Index.CheckOrder], for an item.
func (x *Index) CheckItem(item *Item) error { return checkPart(x, item) }

func checkPart[T any](x *Index, part *T) error {
	v := newValidator(x)
	validate(v, part)
	return v.in("")
}

func (p *Plant) faults() Faults {
	v := newValidator(NewIndex(p))
	if v.size(); len(v.Faults) == 0 {
		validate(v, p)
	}
	return v.Faults
}

func (v *validator) size() {
	machines, operations := 0, 0
	for i := range v.Plant.Sites {
		machines += len(v.Plant.Sites[i].Machines)
	}
	for i := range v.Plant.Orders {
		operations += len(v.Operations(&v.Plant.Orders[i]))
	}
	if machines > MaxMachines {
		v.fail(nil, "sites", tooMany, MaxMachines, "machines")
	}
	if operations > MaxOperations {
		v.fail(nil, "orders", tooMany, MaxOperations, "operations")
	}
}

// rules checks what must hold between the keys of one struct, once each key has been checked by itself.
func (v *validator) rules(at *place, object any) {
	switch o := object.(type) {
	case *Plant:
		v.head()
		v.routes()
		v.repeats()
		v.precedence()
	case *Calendar:
		v.calendar(at, o)
	case *Site:
		for k := range o.Machines {
			v.machine(new(at.item("machines", k)), &o.Machines[k], o)
		}
	case *Position:
		if !(math.Abs(o.Lat) <= 90 && math.Abs(o.Lon) <= 180) {
			v.fail(at, "", "this is not on the earth; keep lat within ±90 and lon within ±180")
		}
	case *Worker:
		v.skills(at, o.Skills)
	case *Mold:
		if o.Owner == "" && (o.Rent > 0 || o.Returns) {
			v.fail(at, "owner", "a mold with a rent, or one that returns, needs an owner; name the site that it belongs to")
		}
	case *Pool:
		v.pool(at, o)
	case *PoolSize:
		v.inOrder(at, o.Span)
	case *Changeover:
		v.machineOrGroup(at, o.Machine, o.Group)
	case *Receipt:
		if o.ID == FromStock || o.ID == FromShortage || v.Order(o.ID) != nil && at == nil {
			v.fail(at, "id", "%s also names an order or another supply, so a peg could mean either; rename it", doc.Quote(o.ID))
		}
	case *Product:
		if len(o.Operations) == 0 {
			v.fail(at, "operations", "the product has no operations; list at least one")
		}
	case *Lot:
		if o.Max > 0 && exceeds(o.roundUp(max(o.Min, o.Multiple)), o.Max) {
			v.fail(at, "max", "the smallest lot is %v, which is more than the max; correct min, multiple or max", o.roundUp(max(o.Min, o.Multiple)))
		}
	case *Operation:
		v.operation(at, o)
	case *Order:
		v.order(at, o)
	}
}

func (v *validator) head() {
	p := v.Plant
	if !slices.Contains(units, p.unit()) {
		v.fail(nil, "time_unit", "the unit is %v; use second, minute or hour", p.Unit)
	}
	for i, o := range p.Objectives {
		if !v.full() && slices.Contains(p.Objectives[:i], o) {
			v.fail(nil, "objective", "%s is repeated; keep one", o)
		}
	}
	if p.Period == 0 && len(p.Warehouses) > 0 {
		v.fail(nil, "period", "warehouses need a period; add its length, such as period: 8h")
	}
	if len(p.Calendars) > 0 && p.Start.IsZero() {
		v.fail(nil, "start", "calendars need the plant's start; add it")
	}
	if len(v.machines) == 0 {
		v.fail(nil, "sites", "the plant has no machines; add sites, each with an id and its machines")
	}
	for _, name := range slices.Sorted(maps.Keys(p.Priorities)) {
		v.amount(nil, doc.Key("priorities", name), p.Priorities[name])
	}
}

func (v *validator) calendar(at *place, c *Calendar) {
	const mostWeeks = 104
	if len(c.Shifts)+len(c.Extra) == 0 {
		v.fail(at, "shifts", "the calendar has no shifts; add one, with its days, from and to")
	}
	if c.Rotation != nil && c.Rotation.Weeks > mostWeeks {
		v.fail(at, "rotation.weeks", "a rotation has %d weeks at most; shorten it", mostWeeks)
	}
	for k, s := range c.Shifts {
		at := at.item("shifts", k)
		if len(s.Days) == 0 {
			v.fail(&at, "days", "the shift needs days of the week; list them as in [mon, tue]")
		}
		if s.From == day {
			v.fail(&at, "from", "the shift lies outside the day; start it from 00:00 to 23:59, and end it by 24:00")
		}
		if c.Rotation == nil && s.Week > 0 {
			v.fail(&at, "week", "the calendar has no rotation; add one, as in rotation: {weeks: 3, from: 2027-03-22}")
		} else if c.Rotation != nil && c.Rotation.Weeks > 0 && s.Week > c.Rotation.Weeks {
			v.fail(&at, "week", "the rotation ends with week %d; use a week up to that, or make it longer", c.Rotation.Weeks)
		}
	}
}

// maxSpread is beyond any machine's, so a greater one was meant in percent.
const maxSpread = 2

func (v *validator) machine(at *place, m *Machine, site *Site) {
	if m.Batch != nil && m.Unlimited {
		v.fail(at, "batch", "a machine with a batch capacity cannot be unlimited; keep one of the two")
	} else if m.Batch != nil && site.Blocking {
		v.fail(at, "batch", "a blocking line holds one order on each machine; remove the batch, or put the machine in a site that does not block")
	}
	if m.Spread > maxSpread && m.Spread <= maxAmount {
		v.fail(at, "spread", "a spread is a share of the run time, up to %d; for %g%% write %g", maxSpread, m.Spread, m.Spread/100)
	}
	mold := v.Mold(m.Mold)
	if mold == nil || m.Mold == "" {
		return
	}
	if mold.At != site.ID && v.sites[mold.At] != nil {
		v.fail(at, "mold", "%s is at %s and so cannot be on a machine of %s; correct one of the two",
			doc.Quote(m.Mold), doc.Quote(mold.At), doc.Quote(site.ID))
	} else if other, ok := v.mountedOn[m.Mold]; ok {
		v.fail(at, "mold", "%s is on %s already; a mold is on one machine at a time", doc.Quote(m.Mold), doc.Quote(other))
	}
	v.mountedOn[m.Mold] = m.ID
}

func (v *validator) skills(at *place, skills map[string]float64) {
	for _, skill := range slices.Sorted(maps.Keys(skills)) {
		if e := skills[skill]; !(e >= minEfficiency && e <= maxEfficiency) {
			v.fail(at, doc.Key("skills", skill), "an efficiency of %v is out of range; use %v to %v, where 1 is the normal pace, or remove the skill",
				e, minEfficiency, maxEfficiency)
		}
	}
}

func (v *validator) pool(at *place, p *Pool) {
	if len(p.Members) > 0 && p.Size > 0 {
		v.fail(at, "size", "the pool has both members and a size; keep one of the two")
	} else if len(p.Members) > 0 && p.Calendar != "" {
		v.fail(at, "calendar", "the members of a pool count by their own hours; give the calendar to each of them instead")
	}
	listed := map[string]bool{}
	for k, id := range p.Members {
		at := at.item("members", k)
		if listed[id] {
			v.fail(&at, "", "%s is repeated; keep one", doc.Quote(id))
		}
		listed[id] = true
		w, site := v.Worker(id)
		if w == nil || len(w.Skills) == 0 {
			continue
		}
		if i := slices.IndexFunc(site.Machines, func(m Machine) bool { return m.Operator != OperatorNone && w.Efficiency(&m) > 0 }); i >= 0 {
			v.fail(&at, "", "%s is also a named worker of %s, and would be counted twice; "+
				"remove that skill, or give the machine needs in place of its operator", doc.Quote(id), doc.Quote(site.Machines[i].ID))
		}
	}
}

func (v *validator) routes() {
	const kind = "site, machine, warehouse or customer"
	for i, r := range v.Plant.Transport {
		at := top("transport", i)
		refer(v, &at, "from", kind, r.From, v.places, "add it")
		refer(v, &at, "to", kind, r.To, v.places, "add it")
		if a, b := v.places[r.From], v.places[r.To]; a != "" && b != "" && a != b && (a == "machine" || b == "machine") {
			v.fail(&at, "", "no order can take a route from a %s to a %s; name the machine's site instead", a, b)
		}
	}
}

// repeats checks the lists whose entries have no id of their own, and are looked up by several keys.
func (v *validator) repeats() {
	p := v.Plant
	distinct(v, "transport", "route", p.Transport, func(r Route) [2]string { return [2]string{r.From, r.To} })
	distinct(v, "mold_transport", "route", p.MoldTransport, func(r MoldRoute) [3]string { return [3]string{r.Type, r.From, r.To} })
	distinct(v, "changeovers", "changeover", p.Changeovers, Changeover.key)
	distinct(v, "paces", "pace", p.Paces, func(p Pace) Pace { return p.key() })

	listed, leadTimes := map[[2]string]bool{}, map[string]Time{}
	for i, item := range p.Items {
		at, key := top("items", i), [2]string{item.ID, item.Site}
		if listed[key] {
			v.fail(&at, "id", "the id %s is repeated; list an item once for each site", doc.Quote(item.ID))
		} else if item.LeadTime != nil {
			unique(v, &at, "item's lead_time", leadTimes, item.ID, *item.LeadTime)
		}
		listed[key] = true
	}
}

func distinct[K, T comparable](v *validator, list, what string, entries []T, key func(T) K) {
	seen := make(map[K]T, len(entries))
	for i, entry := range entries {
		at := top(list, i)
		unique(v, &at, what, seen, key(entry), entry)
	}
}

// key returns a changeover without its time and cost, by which it is looked up.
func (c Changeover) key() Changeover {
	c.Time, c.Cost = 0, 0
	return c
}
