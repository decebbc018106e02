package frepple

import (
	"cmp"
	"slices"
	"strings"

	"takt/ingest/sheets/internal/table"
	"takt/twin/plant"
)

// hold picks the one machine, worker and mold that an operation holds out of its needs, and returns its pools too.
// Those that can keep it waiting come first.
func (f *factory) hold(op string, needs []need, location string) (held [roles]need, pools []plant.Need) {
	var limited, free []need
	for _, n := range needs {
		if n.limited() {
			limited = append(limited, n)
		} else {
			free = append(free, n)
		}
	}
	for _, n := range append(limited, free...) {
		if len(n.among) == 0 {
			n.Failf("resource", "no resource can do %q: none has the skill and a maximum above 0; add one", op)
			continue
		}
		role := n.among[0].role
		n.among = slices.DeleteFunc(slices.Clone(n.among), func(r *resource) bool {
			unfit := r.role != role || r.boundElsewhere(location, n)
			if unfit {
				f.lose(n.Row, "resource", op+r.name, "a resource in two roles or places; %q does not use %q", op, r.name)
			}
			return unfit
		})
		switch {
		case len(n.among) == 0:
		case role == asPool:
			f.use(n.among[0], n, location)
			pools = append(pools, plant.Need{Pool: n.among[0].ids[0], Amount: n.Amount("quantity", 1)})
		case held[role].among == nil:
			held[role] = n
			for _, r := range n.among {
				f.use(r, n, location)
			}
		case !n.limited():
			f.warnOfLimits(n.among[0], n)
		default:
			f.lose(n.Row, "resource", op, "more than one machine, worker and tool at once; %q does NOT WAIT for %q", op, n.Text("resource"))
		}
	}
	return held, pools
}

// boundElsewhere reports whether a worker or a tool is in the plant already, at another location or as another type of mold.
func (r *resource) boundElsewhere(location string, n need) bool {
	if r.role == asMachine || r.role == asPool || r.ids == nil {
		return false
	}
	return r.site != location || r.role == asMold && r.moldType != shorten(n.Text("resource"))
}

// step returns an operation that does work itself. Those around it, such as its routing, may hold resources too.
func (f *factory) step(row table.Row, location string, around []table.Row) plant.Operation {
	name := row.Text("name")
	if op, ok := f.steps[name]; ok {
		return op
	}
	needs, calendar := slices.Clone(f.needs[name]), f.calendar(row, "available")
	for _, outer := range around {
		routing := outer.Text("name")
		calendar = cmp.Or(calendar, f.calendar(outer, "available"))
		for _, n := range f.needs[routing] {
			needs = append(needs, n)
			f.lose(n.Row, "resource", routing, "a resource for a whole routing; each step of %q holds it by itself", routing)
		}
	}
	held, pools := f.hold(name, needs, location)
	op := plant.Operation{ID: shorten(name), Needs: pools}
	machines, staff := held[asMachine].among, held[asWorker].among
	if machines == nil {
		station := "no machine"
		if staff != nil || calendar != "" {
			station = name + " (no machine)"
		}
		machines = []*resource{f.station(station, location, f.hours(calendar, f.calendarOf(location)))}
	} else {
		op.Family = held[asMachine].Text("setup")
		if calendar != "" {
			f.lose(row, "available", name, "the calendar of an operation on a machine; %q follows that of its machine", name)
		}
	}
	if tools := held[asMold].among; tools != nil {
		op.Mold = tools[0].moldType
	}
	for _, m := range machines {
		m.families[op.Family] = true
		f.assignStaff(m, staff, row)
		op.Options = append(op.Options, f.option(row, m))
	}
	f.steps[name] = op
	return op
}

// efficiency returns the pace of a resource, where 1 is normal.
func (f *factory) efficiency(r *resource) float64 {
	if r.isStation() {
		return 1
	}
	percent := r.Amount("efficiency", 100)
	if strings.HasSuffix(r.Cell("efficiency").Text, "%") {
		percent *= 100
	}
	if percent < 0.1 || percent > 100_000 {
		r.Failf("efficiency", "an efficiency of %v%% is out of range; use 100 for the normal pace", percent)
		return 1
	}
	return percent / 100
}

// option returns how an operation runs on a machine, at that machine's pace and hourly cost.
func (f *factory) option(row table.Row, m *resource) plant.Option {
	speed := plant.Work(f.efficiency(m))
	o := plant.Option{Time: f.duration(row, "duration") / speed, CostPerUnit: row.Amount("cost", 0)}
	o.Machine, o.Group = m.machineOrGroup()
	if perUnit := f.duration(row, "duration per unit"); table.Fold(row.Text("type")) == "timeper" {
		o.TimePerUnit = perUnit / speed
	} else if perUnit > 0 {
		row.Warnf("duration per unit", "the duration per unit does not count, since the type is not time_per")
	}
	if !m.isStation() {
		rate := m.Amount("cost", 0) / float64(plant.Hour)
		o.Cost = rate * float64(o.Time)
		o.CostPerUnit += rate * float64(o.TimePerUnit)
	}
	return o
}

// assignStaff notes who can run a machine. In takt that is the same for all its operations.
func (f *factory) assignStaff(m *resource, staff []*resource, row table.Row) {
	here := slices.DeleteFunc(slices.Clone(staff), func(w *resource) bool { return w.site != m.site })
	if len(here) < len(staff) {
		f.lose(row, "location", m.name, "workers at another location than their machine; %q runs without them", m.name)
	}
	both := slices.DeleteFunc(slices.Clone(here), func(w *resource) bool { return !slices.Contains(m.staff, w) })
	switch {
	case len(here) == 0:
		m.unmanned = true
	case m.staff == nil:
		m.staff = here
	case len(both) == len(here) && len(both) == len(m.staff):
	case len(both) > 0:
		m.staff = both
		f.lose(row, "", m.name, "skills by operation; only workers who can do all the work of %q run it", m.name)
	default:
		m.staff = append(m.staff, here...)
		f.lose(row, "", m.name, "skills by operation; any worker who can do some of the work of %q runs ALL of it", m.name)
	}
	if m.unmanned && m.staff != nil {
		f.lose(row, "", m.name, "a machine that needs a worker for some operations only; %q needs one for all", m.name)
	}
}
