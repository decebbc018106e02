package engine

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"takt/twin/plant"
)

// routing holds the modes of an order's operations that are left, or why there are none.
type routing struct {
	modes  [][]Mode
	each   []Feature // by operation
	has    Feature
	reason string
}

// routingKey is all that the modes of an order depend on, if it has no pins and no site has declined it. Such orders share their modes.
type routingKey struct {
	product, shape    string // one of the two; see [compiler.shapeOf]
	service, customer string
	oneSite           bool
	next              int
	from              int32
}

// findRouting keeps an order at its sites if that is asked for and still possible.
func (c *compiler) findRouting(d *draft) routing {
	from := c.newOrder(d).From
	if c.KeepSites && d.baseline != nil {
		if r := c.buildRouting(d, from, true); r.reason == "" {
			return r
		}
	}
	key := routingKey{product: d.def.Product, service: d.def.Service, oneSite: d.def.OneSite, next: d.next, from: from}
	if len(d.def.Operations) > 0 {
		key.product, key.shape = "", c.shapeOf(d.route)
	}
	narrowed := len(d.def.Pins) > 0 || len(c.Index.Declines(d.def.ID)) > 0
	if key.product+key.shape == "" || narrowed || slices.ContainsFunc(d.past, func(p progress) bool { return p.setUp != None }) {
		return c.buildRouting(d, from, false)
	}
	if c.Index.Delivered(d.def) {
		key.customer = d.def.Customer
	}
	r, known := c.routings[key]
	if !known {
		r = c.buildRouting(d, from, false)
		c.routings[key] = r
	}
	return r
}

// wideGroup is the number of machines from which a group is too large to list, or to try, for each operation.
const wideGroup = 256

// shapeOf describes all that decides the modes of an order's own operations, if one of them names a wide group. Else it is empty.
func (c *compiler) shapeOf(route []plant.Operation) string {
	wide := func(op plant.Operation) bool {
		return slices.ContainsFunc(op.Options, func(o plant.Option) bool { return o.Machine == "" && len(c.groups[o.Group]) >= wideGroup })
	}
	if len(c.Machines) < wideGroup || !slices.ContainsFunc(route, wide) {
		return ""
	}
	var shape []byte
	for i := range route {
		op := &route[i]
		shape = fmt.Appendf(shape, "%q %q %t %t:", op.ID, op.Mold, op.Family != "", needsPools(op))
		for _, o := range op.Options {
			shape = fmt.Appendf(shape, "%q %q %t %t,", o.Machine, o.Group, o.Setup > 0, o.SetupCost != 0)
		}
	}
	return string(shape)
}

// withDecliners adds to the reason why an order has no way the sites that have declined some of it, which may have cut that way.
func (c *compiler) withDecliners(d *draft, reason string) string {
	var sites []string
	for _, decline := range c.Index.Declines(d.def.ID) {
		if !slices.Contains(sites, decline.Site) {
			sites = append(sites, decline.Site)
		}
	}
	if sites == nil {
		return reason
	}
	return reason + ", as it is declined by " + strings.Join(sites, " and ")
}

// buildRouting returns the modes that lie on some way from the machine that an order is on to its customer.
func (c *compiler) buildRouting(d *draft, from int32, keepSites bool) routing {
	left, exits := d.route[d.next:], c.exitsOf(d.def)
	r := routing{modes: make([][]Mode, len(left)), each: make([]Feature, len(left))}
	noWay := func(format string, args ...any) routing {
		return routing{reason: c.withDecliners(d, fmt.Sprintf(format, args...))}
	}
	for k := len(left) - 1; k >= 0; k-- { // backwards, so that every mode kept leads to the end
		modes, reason := c.usable(d, d.next+k, keepSites)
		if reason != "" {
			return routing{reason: reason}
		}
		if k+1 < len(left) {
			modes = c.linked(d.def.OneSite, modes, r.modes[k+1])
			if len(modes) == 0 {
				return noWay("no allowed route leads from a machine for %s to one for %s", left[k].ID, left[k+1].ID)
			}
		} else if exits != nil {
			modes = slices.DeleteFunc(modes, func(m Mode) bool { return len(exits[c.Machines[m.Machine].Site]) == 0 })
			if len(modes) == 0 {
				return noWay("no route leads from a site for %s to customer %s", left[k].ID, d.def.Customer)
			}
		}
		r.modes[k] = modes
	}
	r.modes[0] = slices.DeleteFunc(r.modes[0], func(m Mode) bool { return c.Hop(d.def.OneSite, from, m.Machine) == nil })
	if len(r.modes[0]) == 0 {
		return noWay("no allowed route leads from %s to a machine for %s", c.Machines[from].ID, left[0].ID)
	}
	for k := range left {
		if k > 0 {
			r.modes[k] = c.linked(d.def.OneSite, r.modes[k], r.modes[k-1])
		}
		r.each[k] = c.features(&left[k], r.modes[k])
		r.has |= r.each[k]
	}
	r.has |= c.deliveryFeatures(exits, r.modes[len(left)-1])
	return r
}

// linked keeps the modes that have a hop to one of others. Whether a hop is allowed does not depend on its direction.
func (c *compiler) linked(oneSite bool, modes, others []Mode) []Mode {
	kept, place, found, k, local := modes[:0], int32(None), false, 0, 0
	for _, m := range modes {
		if from := &c.Machines[m.Machine]; from.place != place {
			// Both lists are in order of site, so each search goes on where the last one ended.
			for local < len(others)-1 && c.Machines[others[local].Machine].Site < from.Site {
				local++
			}
			place, found = from.place, len(others) > 0 && c.Machines[others[local].Machine].Site == from.Site
			for tried := 0; !found && tried < len(others); tried++ {
				if found = c.Hop(oneSite, m.Machine, others[k].Machine) != nil; !found {
					k = (k + 1) % len(others)
				}
			}
		}
		if found {
			kept = append(kept, m)
		}
	}
	return kept
}

// usable returns the modes of one operation that break no rule on their own, in order of machine, or the reason why there is none.
func (c *compiler) usable(d *draft, k int, keepSites bool) ([]Mode, string) {
	def, pin := &d.route[k], d.pin(k)
	modes := c.offered(def)
	if setUp := d.pastOf(k).setUp; setUp != None {
		machine := c.machines.of(c.fixed.Operations[setUp].Machine)
		return c.keep(slices.DeleteFunc(modes, func(mode Mode) bool { return mode.Machine != machine })), ""
	}
	home := int32(None)
	if keepSites && d.baseline[k] != nil {
		home = c.machines.of(d.baseline[k].Machine)
	}
	why, declined := "no machine offers it", []string(nil)
	modes = slices.DeleteFunc(modes, func(mode Mode) bool {
		m := &c.Machines[mode.Machine]
		if pin != nil && pin.Machine != m.ID || home != None && c.Machines[home].Site != m.Site {
			return true
		}
		obstacle := c.obstacle(d, k, mode.Machine)
		if obstacle != "" {
			why = obstacle
		} else if site := c.Sites[m.Site].ID; c.Index.Declined(d.def.ID, def.ID, site) {
			declined = append(declined, site)
			return true
		}
		return obstacle != ""
	})
	if len(modes) == 0 && declined != nil {
		why = "it is declined by " + strings.Join(slices.Compact(declined), " and ")
	}
	if len(modes) == 0 {
		return nil, fmt.Sprintf("%s can run nowhere: %s", def.ID, why)
	}
	return c.keep(modes), ""
}

// offered returns a mode for each machine that an operation's options name, in order of machine.
// The next call overwrites the list.
func (c *compiler) offered(def *plant.Operation) []Mode {
	modes := c.scratch[:0]
	for i := range def.Options {
		option := &def.Options[i]
		machines := c.groups[option.Group]
		if option.Machine != "" {
			machines = []int32{c.machines.of(option.Machine)}
		}
		for _, m := range machines {
			if m != None && (len(def.Options) == 1 || def.Option(c.Machines[m].def) == option) {
				modes = append(modes, Mode{m, int32(i)})
			}
		}
	}
	if len(def.Options) > 1 {
		slices.SortFunc(modes, func(a, b Mode) int { return cmp.Compare(a.Machine, b.Machine) })
	}
	c.scratch = modes
	return modes
}

// keep returns a lasting copy of modes. One allocation serves many operations.
func (c *compiler) keep(modes []Mode) []Mode {
	if len(modes) > cap(c.kept)-len(c.kept) {
		c.kept = make([]Mode, 0, max(len(modes), 2*cap(c.kept), 64))
	}
	c.kept = append(c.kept, modes...)
	return slices.Clip(c.kept[len(c.kept)-len(modes):])
}

// obstacle says why an operation can never run on a machine, or is empty.
func (c *compiler) obstacle(d *draft, k int, machine int32) string {
	m, mold := &c.Machines[machine], d.route[k].Mold
	site := &c.Sites[m.Site]
	switch {
	case d.def.Service != "" && !slices.Contains(site.Services, d.def.Service):
		return "its machines are at sites without the order's service"
	case m.Blocking && (len(d.route) != int(site.End-site.First) || k != int(machine-site.First)):
		return "an order on a line must visit all its machines in order"
	case m.Operator == plant.OperatorFull && len(m.Crew) == 0:
		return "no worker has the skill and the shifts for its machines"
	case mold != "" && !c.moldCanReach(c.moldTypes.of(mold), machine):
		return "no mold of its type fits its machines and can reach them"
	}
	return ""
}

func (c *compiler) moldCanReach(moldType, machine int32) bool {
	return moldType != None && slices.ContainsFunc(c.MoldTypes[moldType], func(mold int32) bool {
		trip, _ := c.Trips(moldType, c.MoldsAt[mold].Site, c.Machines[machine].Site)
		return trip != nil && c.Fits(mold, machine)
	})
}
