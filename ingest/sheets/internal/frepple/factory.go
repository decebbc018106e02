package frepple

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"strings"

	"takt/ingest/sheets/internal/table"
	"takt/twin/plant"
)

// factory puts together the sites, machines, workers and molds that the orders turn out to need.
type factory struct {
	*book
	plant     *plant.Plant
	calendars map[string]*calendar
	shifts    map[string]plant.Hours     // by the calendars that they come from
	resources map[string]*resource       // nil for one of size 0
	needs     map[string][]need          // by operation
	used      []*resource                // in the order in which they joined the plant
	buckets   []*resource                // those among them whose capacity is per time bucket
	steps     map[string]plant.Operation // by name
	sites     map[string]int             // by location
	stations  map[string]*resource       // by name
}

func newFactory(b *book) *factory {
	f := &factory{
		book:      b,
		plant:     &plant.Plant{Timebase: b.Timebase, Objectives: []plant.Objective{plant.Tardiness}},
		calendars: b.calendars(),
		shifts:    map[string]plant.Hours{},
		resources: map[string]*resource{},
		needs:     map[string][]need{},
		steps:     map[string]plant.Operation{},
		sites:     map[string]int{},
		stations:  map[string]*resource{},
	}
	f.readNeeds()
	return f
}

// shorten keeps a name within the length of an id, with room for a number after it.
func shorten(name string) string {
	const longest, kept = 180, 160 // bytes
	if len(name) <= longest {
		return name
	}
	return fmt.Sprintf("%s…%08x", strings.ToValidUTF8(name[:kept], ""), crc32.ChecksumIEEE([]byte(name)))
}

// calendar returns the name of the calendar in a cell, or "" if there is none.
func (f *factory) calendar(row table.Row, column string) string {
	name := row.Text(column)
	if name != "" && f.calendars[name] == nil {
		row.Failf(column, "no calendar %.60q; add it to the sheet calendar", name)
		return ""
	}
	return name
}

func (f *factory) calendarOf(location string) string {
	if row, ok := f.named("location", location); ok {
		return f.calendar(row, "available")
	}
	return ""
}

// site returns the site of a location, which is good until the next call.
func (f *factory) site(location string) *plant.Site {
	if _, ok := f.sites[location]; !ok {
		id := shorten(cmp.Or(location, "main"))
		if _, taken := f.named("resource", id); taken {
			id += " (site)"
		}
		f.sites[location] = len(f.plant.Sites)
		f.plant.Sites = append(f.plant.Sites, plant.Site{ID: id})
	}
	return &f.plant.Sites[f.sites[location]]
}

// station returns an unlimited machine, for work that holds none of frePPLe's.
func (f *factory) station(name, location string, hours plant.Hours) *resource {
	if location != "" {
		name += " at " + location
	}
	if f.stations[name] == nil {
		f.stations[name] = &resource{name: name, site: location, ids: []string{shorten(name)}, families: map[string]bool{}}
		f.used = append(f.used, f.stations[name])
		site := f.site(location)
		site.Machines = append(site.Machines, plant.Machine{ID: shorten(name), Unlimited: true, Hours: hours})
	}
	return f.stations[name]
}

// use puts a resource into the plant, at the location of the first operation that needs it.
func (f *factory) use(r *resource, n need, location string) {
	f.warnOfLimits(r, n)
	if r.ids != nil {
		if f.calendarOf(location) != f.calendarOf(r.site) {
			f.lose(n.Row, "resource", r.name, "a resource for locations with different hours; %q keeps those of %q", r.name, r.site)
		}
		return
	}
	r.site, r.moldType = location, shorten(n.Text("resource"))
	r.ids = []string{shorten(r.name)}
	if r.copies > 1 {
		r.ids = make([]string, r.copies)
		for k := range r.ids {
			r.ids[k] = fmt.Sprintf("%s [%d]", shorten(r.name), k+1)
		}
	}
	f.used = append(f.used, r)
	hours, site := f.hoursOf(r), f.site(location)
	for _, id := range r.ids {
		switch r.role {
		case asMachine:
			_, group := r.machineOrGroup()
			m := plant.Machine{ID: id, Group: group, Unlimited: r.copies == 0, Family: r.Text("setup"), Hours: hours}
			site.Machines = append(site.Machines, m)
		case asWorker:
			site.Workers = append(site.Workers, plant.Worker{ID: id, Skills: map[string]float64{}, Hours: hours})
		case asMold:
			f.plant.Molds = append(f.plant.Molds, plant.Mold{ID: id, Type: r.moldType, At: site.ID})
		case asPool:
			pool := plant.Pool{ID: id, Size: r.size, Calendar: hours.Calendar}
			for _, span := range hours.Downtimes {
				pool.Sizes = append(pool.Sizes, plant.PoolSize{Span: span})
			}
			f.plant.Pools = append(f.plant.Pools, pool)
		}
	}
}

// hoursOf returns when a resource is there, has a size above 0, and its locations are open.
func (f *factory) hoursOf(r *resource) plant.Hours {
	own, size := f.calendar(r.Row, "available"), ""
	if r.copies > 0 {
		size = f.calendar(r.Row, "maximum calendar")
	}
	if r.role != asMold {
		return f.hours(own, size, f.calendarOf(r.Text("location")), f.calendarOf(r.site))
	}
	if own != "" || size != "" {
		f.lose(r.Row, "available", r.name, "the calendar of a tool; %q is always there", r.name)
	}
	return plant.Hours{}
}

// finish adds what is known only once all orders are there: skills, changeovers and routes.
func (f *factory) finish() {
	x := plant.NewIndex(f.plant)
	for _, r := range f.used {
		f.addSkills(x, r)
		if r.role == asMachine && r.copies > 0 && r.Filled("setup matrix") {
			f.changeovers(r)
		}
	}
	// frePPLe's routings cross locations at no cost, and item distributions are steps of their own.
	const mostSites = 600
	if len(f.plant.Sites) > mostSites {
		message := fmt.Sprintf("the orders need more than %d locations, which is the limit; plan fewer", mostSites)
		f.Fail(plant.Fault{File: f.file, Message: message})
		return
	}
	for i, a := range f.plant.Sites {
		for _, b := range f.plant.Sites[:i] {
			f.plant.Transport = append(f.plant.Transport, plant.Route{From: b.ID, To: a.ID})
		}
	}
}

// addSkills makes a machine need its staff, if it has any, and gives them the skill.
func (f *factory) addSkills(x *plant.Index, m *resource) {
	for _, w := range m.staff {
		for _, id := range w.ids {
			worker, _ := x.Worker(id)
			worker.Skills[cmp.Or(m.machineOrGroup())] = f.efficiency(w)
		}
		for _, id := range m.ids {
			machine, _ := x.Machine(id)
			machine.Operator = plant.OperatorFull
		}
		if max(f.efficiency(m), f.efficiency(w)) != 1 { // else the product of the two is the lesser
			f.lose(w.Row, "efficiency", m.name, "the slower of machine and worker setting the pace; on %q their efficiencies multiply",
				m.name)
		}
	}
}
