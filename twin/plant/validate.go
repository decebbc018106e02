package plant

import (
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"takt/internal/base/doc"
)

// Validate returns [Faults] for a plant that is not sound.
// An order that only cannot be placed, for want of a window or a route, is no fault.
func (p *Plant) Validate() error { return p.faults().in("") }

// CheckOrder returns [Faults] for an order that is not sound in the plant, with places counted from the order.
// It checks neither that its id is new, nor that the plant has the orders that it comes after.
func (x *Index) CheckOrder(o *Order) error {
	v := newValidator(x)
	v.identity(nil, "order", o.ID, o.Meta, map[string]string{})
	v.order(nil, o)
	return v.in("")
}

func (p *Plant) faults() Faults {
	v := newValidator(NewIndex(p))
	v.size()
	if len(v.Faults) > 0 {
		return v.Faults
	}
	v.head()
	v.calendars()
	v.floor()
	v.tools()
	v.moldTransport()
	v.destinations()
	v.transport()
	v.changeovers()
	v.work()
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

func (v *validator) head() {
	p := v.Plant
	if !slices.Contains(units, p.unit()) {
		v.fail(nil, "time_unit", "the unit is %v; use second, minute or hour", p.Unit)
	}
	for i, o := range p.Objectives {
		if !slices.Contains(objectiveNames, string(o)) {
			v.fail(nil, "objective", "no objective %s; use one of %s", doc.Quote(string(o)), strings.Join(objectiveNames, ", "))
		} else if slices.Contains(p.Objectives[:i], o) {
			v.fail(nil, "objective", "%s is repeated; keep one", o)
		}
	}
	v.length(nil, "period", Work(p.Period))
	if p.Period == 0 && len(p.Warehouses) > 0 {
		v.fail(nil, "period", "warehouses need a period; add its length, such as period: 8h")
	}
	if len(p.Calendars) > 0 && p.Start.IsZero() {
		v.fail(nil, "start", "calendars need the plant's start; add it")
	}
	if len(v.machines) == 0 {
		v.fail(nil, "sites", "the plant has no machines; add sites, each with an id and its machines")
	}
}

func (v *validator) calendars() {
	ids := map[string]string{}
	for i, c := range v.Plant.Calendars {
		at := top("calendars", i)
		v.identity(&at, "calendar", c.ID, c.Meta, ids)
		if len(c.Shifts) == 0 {
			v.fail(&at, "shifts", "the calendar has no shifts; add one, with its days, from and to")
		}
		for k, s := range c.Shifts {
			at := at.item("shifts", k)
			if len(s.Days) == 0 || slices.Min(s.Days) < time.Sunday || slices.Max(s.Days) > time.Saturday {
				v.fail(&at, "days", "the shift needs days of the week; list them as in [mon, tue]")
			}
			if s.From < 0 || s.From >= day || s.To < 0 || s.To > day {
				v.fail(&at, "from", "the shift lies outside the day; start it from 00:00 to 23:59, and end it by 24:00")
			}
		}
		for k, text := range c.Holidays {
			if _, err := time.Parse(time.DateOnly, text); err != nil {
				at := at.item("holidays", k)
				v.fail(&at, "", "%s is not a day; write it as in 2027-03-29", doc.Quote(text))
			}
		}
	}
}

// floor checks the sites, with their machines and workers.
func (v *validator) floor() {
	workers, mounted := map[string]string{}, map[string]string{}
	for i := range v.Plant.Sites {
		s, at := &v.Plant.Sites[i], top("sites", i)
		v.identity(&at, "site", s.ID, s.Meta, v.places)
		v.hours(&at, Hours{Calendar: s.Calendar})
		for _, service := range s.Services {
			v.required(&at, "services", service)
		}
		if p := s.Position; p != nil {
			at := at.item("position", -1)
			v.amount(&at, "radius", p.Radius)
			if !(math.Abs(p.Lat) <= 90 && math.Abs(p.Lon) <= 180) {
				v.fail(&at, "", "this is not on the earth; keep lat within ±90 and lon within ±180")
			}
		}
		for k := range s.Machines {
			at := at.item("machines", k)
			v.machine(&at, &s.Machines[k], s, mounted)
		}
		for k := range s.Workers {
			at := at.item("workers", k)
			v.identity(&at, "worker", s.Workers[k].ID, s.Workers[k].Meta, workers)
			v.hours(&at, s.Workers[k].Hours)
			v.skills(&at, s.Workers[k].Skills)
		}
	}
}

func (v *validator) machine(at *place, m *Machine, site *Site, mounted map[string]string) {
	v.identity(at, "machine", m.ID, m.Meta, v.places)
	v.name(at, "group", m.Group)
	v.name(at, "family", m.Family)
	v.hours(at, m.Hours)
	if m.Operator > OperatorFull {
		v.fail(at, "operator", "no such kind of operator; use none, setup or full")
	}
	if !refer(v, at, "mold", "mold", m.Mold, v.molds, "add it to molds") {
		return
	}
	if mold := v.Mold(m.Mold); mold.At != site.ID && v.sites[mold.At] != nil {
		v.fail(at, "mold", "%s is at %s and so cannot be on a machine of %s; correct one of the two",
			doc.Quote(m.Mold), doc.Quote(mold.At), doc.Quote(site.ID))
	} else if other, ok := mounted[m.Mold]; ok {
		v.fail(at, "mold", "%s is on %s already; a mold is on one machine at a time", doc.Quote(m.Mold), doc.Quote(other))
	}
	mounted[m.Mold] = m.ID
}

func (v *validator) hours(at *place, h Hours) {
	refer(v, at, "calendar", "calendar", h.Calendar, v.shifts, "add it to calendars")
	v.spans(at, "windows", h.Windows)
	v.spans(at, "downtimes", h.Downtimes)
}

func (v *validator) skills(at *place, skills map[string]float64) {
	for _, skill := range slices.Sorted(maps.Keys(skills)) {
		key := doc.Key("skills", skill)
		if v.required(at, "skills", skill) && v.machines[skill].site == nil {
			refer(v, at, key, "machine or group", skill, v.groups, "add it to a site")
		}
		if e := skills[skill]; !(e >= minEfficiency && e <= maxEfficiency) {
			v.fail(at, key, "an efficiency of %v is out of range; use %v to %v, where 1 is the normal pace, or remove the skill",
				e, minEfficiency, maxEfficiency)
		}
	}
}

// tools checks the molds.
func (v *validator) tools() {
	ids := map[string]string{}
	for i, m := range v.Plant.Molds {
		at := top("molds", i)
		v.identity(&at, "mold", m.ID, m.Meta, ids)
		v.required(&at, "type", m.Type)
		if m.At == "" {
			v.fail(&at, "at", "the mold is nowhere; name the site that it is at")
		}
		refer(v, &at, "at", "site", m.At, v.sites, "add it to sites")
		v.spans(&at, "downtimes", m.Downtimes)
	}
}

func (v *validator) moldTransport() {
	seen := map[[3]string]MoldRoute{}
	for i, r := range v.Plant.MoldTransport {
		at := top("mold_transport", i)
		v.required(&at, "from", r.From)
		v.required(&at, "to", r.To)
		refer(v, &at, "from", "site", r.From, v.sites, "add it to sites")
		refer(v, &at, "to", "site", r.To, v.sites, "add it to sites")
		refer(v, &at, "type", "mold of type", r.Type, v.moldTypes, "add one to molds")
		v.length(&at, "time", Work(r.Time))
		v.amount(&at, "cost", r.Cost)
		unique(v, &at, "route", seen, [3]string{r.Type, r.From, r.To}, r)
	}
}

// destinations checks the warehouses and the customers.
func (v *validator) destinations() {
	for i, w := range v.Plant.Warehouses {
		at := top("warehouses", i)
		v.identity(&at, "warehouse", w.ID, w.Meta, v.places)
		v.amount(&at, "handling_cost", w.HandlingCost)
		v.amount(&at, "storage_cost", w.StorageCost)
		if w.HandlingCapacity != nil {
			v.amount(&at, "handling_capacity", *w.HandlingCapacity)
		}
		if w.StorageCapacity != nil {
			v.amount(&at, "storage_capacity", *w.StorageCapacity)
		}
	}
	for i, c := range v.Plant.Customers {
		at := top("customers", i)
		v.identity(&at, "customer", c.ID, c.Meta, v.places)
	}
}

func (v *validator) transport() {
	seen := make(map[[2]string]Route, len(v.Plant.Transport))
	for i, r := range v.Plant.Transport {
		const kind = "site, machine, warehouse or customer"
		at := top("transport", i)
		from := v.required(&at, "from", r.From) && refer(v, &at, "from", kind, r.From, v.places, "add it")
		to := v.required(&at, "to", r.To) && refer(v, &at, "to", kind, r.To, v.places, "add it")
		if a, b := v.places[r.From], v.places[r.To]; from && to && a != b && (a == "machine" || b == "machine") {
			v.fail(&at, "", "no order can take a route from a %s to a %s; name the machine's site instead", a, b)
		}
		v.length(&at, "time", Work(r.Time))
		v.amount(&at, "cost", r.Cost)
		v.amount(&at, "cost_per_unit", r.CostPerUnit)
		unique(v, &at, "route", seen, [2]string{r.From, r.To}, r)
	}
}

func (v *validator) changeovers() {
	seen := make(map[Changeover]Work, len(v.Plant.Changeovers))
	for i, c := range v.Plant.Changeovers {
		at := top("changeovers", i)
		v.machineOrGroup(&at, c.Machine, c.Group)
		v.required(&at, "from", c.From)
		v.required(&at, "to", c.To)
		v.length(&at, "time", c.Time)
		unique(v, &at, "changeover", seen, c.key(), c.Time)
	}
}

// key returns a changeover without its time and cost, by which it is looked up.
func (c Changeover) key() Changeover {
	c.Time, c.Cost = 0, 0
	return c
}
