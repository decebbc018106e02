package engine

import (
	"cmp"
	"fmt"
	"slices"

	"takt/twin/plant"
)

// route holds the modes of an order's remaining steps, or why there are none.
type route struct {
	modes  [][]Mode
	has    Feature
	reason string
}

// routeKey is all that the modes of an order depend on, if it names a product and has no pins.
// Such orders share their modes.
type routeKey struct {
	product, service, customer string
	oneSite                    bool
	next                       int
	from                       int32
}

// findRoute keeps an order at its sites if that is asked for and still possible.
func (c *compiler) findRoute(d *draft) route {
	from := c.newOrder(d).From
	if c.KeepSites && d.baseline != nil {
		if r := c.buildRoute(d, from, true); r.reason == "" {
			return r
		}
	}
	if len(d.def.Operations) > 0 || len(d.def.Pins) > 0 {
		return c.buildRoute(d, from, false)
	}
	key := routeKey{product: d.def.Product, service: d.def.Service, oneSite: d.def.OneSite, next: d.next, from: from}
	if c.Index.Delivered(d.def) {
		key.customer = d.def.Customer
	}
	r, known := c.routes[key]
	if !known {
		r = c.buildRoute(d, from, false)
		c.routes[key] = r
	}
	return r
}

// buildRoute returns the modes that lie on some way from the machine that an order is on to its customer.
func (c *compiler) buildRoute(d *draft, from int32, keepSites bool) route {
	steps, exits := d.steps[d.next:], c.exitsOf(d.def)
	r := route{modes: make([][]Mode, len(steps))}
	for k := len(steps) - 1; k >= 0; k-- { // backwards, so that every mode kept leads to the end
		modes, reason := c.usable(d, d.next+k, keepSites)
		if reason != "" {
			return route{reason: reason}
		}
		if k+1 < len(steps) {
			modes = c.linked(d.def.OneSite, modes, r.modes[k+1])
			if len(modes) == 0 {
				return route{reason: fmt.Sprintf("no allowed route leads from a machine for %s to one for %s", steps[k].ID, steps[k+1].ID)}
			}
		} else if exits != nil {
			modes = slices.DeleteFunc(modes, func(m Mode) bool { return len(exits[c.Machines[m.Machine].Site]) == 0 })
			if len(modes) == 0 {
				return route{reason: fmt.Sprintf("no route leads from a site for %s to customer %s", steps[k].ID, d.def.Customer)}
			}
		}
		r.modes[k] = modes
	}
	r.modes[0] = slices.DeleteFunc(r.modes[0], func(m Mode) bool { return c.Hop(d.def.OneSite, from, m.Machine) == nil })
	if len(r.modes[0]) == 0 {
		return route{reason: fmt.Sprintf("no allowed route leads from %s to a machine for %s", c.Machines[from].ID, steps[0].ID)}
	}
	for k := range steps {
		if k > 0 {
			r.modes[k] = c.linked(d.def.OneSite, r.modes[k], r.modes[k-1])
		}
		r.has |= c.features(&steps[k], r.modes[k])
	}
	r.has |= c.deliveryFeatures(exits, r.modes[len(steps)-1])
	return r
}

// linked keeps the modes that have a hop to one of others. Whether a hop is allowed does not depend on its direction.
func (c *compiler) linked(oneSite bool, modes, others []Mode) []Mode {
	kept, place, found, k := modes[:0], int32(None), false, 0
	for _, m := range modes {
		if at := c.Machines[m.Machine].place; at != place {
			place, found = at, false
			// Both lists are in order of site, so the search goes on where the last one ended.
			for range others {
				found = c.Hop(oneSite, m.Machine, others[k].Machine) != nil
				if found {
					break
				}
				k++
				if k == len(others) {
					k = 0
				}
			}
		}
		if found {
			kept = append(kept, m)
		}
	}
	return kept
}

// usable returns the modes of one step that break no rule on their own, in order of machine, or the reason why there is none.
func (c *compiler) usable(d *draft, step int, keepSites bool) ([]Mode, string) {
	def, pin := &d.steps[step], d.pin(step)
	modes := c.offered(def)
	home := int32(None)
	if keepSites && d.baseline[step] != nil {
		home = c.machines.of(d.baseline[step].Machine)
	}
	why := "no machine offers it"
	modes = slices.DeleteFunc(modes, func(mode Mode) bool {
		m := &c.Machines[mode.Machine]
		if pin != nil && pin.Machine != m.ID || home != None && c.Machines[home].Site != m.Site {
			return true
		}
		obstacle := c.obstacle(d, step, mode.Machine)
		if obstacle != "" {
			why = obstacle
		}
		return obstacle != ""
	})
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

// obstacle says why a step can never run on a machine, or is empty.
func (c *compiler) obstacle(d *draft, step int, machine int32) string {
	m, mold := &c.Machines[machine], d.steps[step].Mold
	site := &c.Sites[m.Site]
	switch {
	case d.def.Service != "" && !slices.Contains(site.Services, d.def.Service):
		return "its machines are at sites without the order's service"
	case m.Blocking && (len(d.steps) != int(site.End-site.First) || step != int(machine-site.First)):
		return "an order on a line must visit all its machines in order"
	case m.Operator == plant.OperatorFull && len(m.Crew) == 0:
		return "no worker has the skill and the shifts for its machines"
	case mold != "" && !c.moldCanReach(c.moldTypes.of(mold), m.Site):
		return "no mold of its type can reach its machines"
	}
	return ""
}

func (c *compiler) moldCanReach(moldType, site int32) bool {
	return moldType != None && slices.ContainsFunc(c.MoldTypes[moldType], func(mold int32) bool {
		trip, _ := c.Trips(moldType, c.MoldsAt[mold].Site, site)
		return trip != nil
	})
}
