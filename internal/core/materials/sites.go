package materials

import (
	"slices"

	"takt/twin/plant"
)

// siteMap knows where operations can run, and between which sites goods can travel.
type siteMap struct {
	index   *plant.Index
	ofGroup map[string][]string
	known   map[*plant.Operation][]string
}

func newSiteMap(x *plant.Index) *siteMap {
	m := &siteMap{index: x, ofGroup: map[string][]string{}, known: map[*plant.Operation][]string{}}
	for _, site := range x.Plant.Sites {
		for i := range site.Machines {
			group := site.Machines[i].Group
			m.ofGroup[group] = slices.Compact(append(m.ofGroup[group], site.ID))
		}
	}
	return m
}

// of returns the sites that have a machine for an operation, in order of id.
func (m *siteMap) of(op *plant.Operation) []string {
	sites, known := m.known[op]
	if known {
		return sites
	}
	for i := range op.Options {
		if _, site := m.index.Machine(op.Options[i].Machine); site != nil {
			sites = append(sites, site.ID)
		} else {
			sites = append(sites, m.ofGroup[op.Options[i].Group]...)
		}
	}
	slices.Sort(sites)
	m.known[op] = slices.Compact(sites)
	return m.known[op]
}

// allowed returns the sites at which an order may run one of its operations, given its pins, its service and who has declined it.
func (m *siteMap) allowed(o *plant.Order, op *plant.Operation) []string {
	for _, pin := range o.Pins {
		if _, site := m.index.Machine(pin.Machine); site != nil && pin.Operation == op.ID {
			return []string{site.ID}
		}
	}
	if o.Service == "" && m.index.Declines(o.ID) == nil {
		return m.of(op)
	}
	return slices.DeleteFunc(slices.Clone(m.of(op)), func(site string) bool {
		return o.Service != "" && !slices.Contains(m.index.Site(site).Services, o.Service) || m.index.Declined(o.ID, op.ID, site)
	})
}

// connects reports whether goods can get from one of some sites to one of some others. An empty list means everywhere.
func (m *siteMap) connects(from, to []string) bool {
	return len(from) == 0 || len(to) == 0 || slices.ContainsFunc(from, func(a string) bool {
		return slices.ContainsFunc(to, func(b string) bool { return a == b || m.index.Route(a, b) != nil })
	})
}
