package whatif

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"takt/internal/analysis/explain"
	"takt/internal/base/doc"
	"takt/twin/plant"
)

// Kind is a sort of capacity that can be added.
type Kind string

// The kinds.
const (
	Overtime Kind = "overtime"
	Member   Kind = "member"
	Machine  Kind = "machine"
	Mold     Kind = "mold"
)

var kinds = []Kind{Overtime, Member, Machine, Mold}

// Addition is capacity that a plant could have on top of its own.
type Addition struct {
	Kind Kind   `json:"kind" enum:"overtime,member,machine,mold"`
	Of   string `json:"of,omitempty" doc:"What to have one more of: a pool or a worker, a machine or a group, a mold or a type of mold"`

	Calendars []string `json:"calendars,omitempty" doc:"That the overtime opens. Absent: all"`
	From      string   `json:"from,omitempty" doc:"Of overtime: a date or a weekday, with a time or else from when the week's first shift begins"`
	To        string   `json:"to,omitempty" doc:"A date and time, a time of day, or a length. Absent: eight hours later"`
}

// Extension is a plant with an addition.
type Extension struct {
	// Addition is spelled out: it names a single thing to copy, or calendars and two dates.
	Addition
	Name  string
	Plant *plant.Plant

	names []string       // by which it can be given a cost, the closest first
	opens plant.Time     // of overtime
	added plant.Resource // the new machine, worker or mold
}

// Extend returns the plant of a plan with an addition from a moment on. Of a group, a type or a pool it copies the member that works most.
func Extend(plan *explain.Plan, p *plant.Plant, now plant.Time, a Addition) (*Extension, error) {
	e := &Extension{Addition: a, Plant: new(*p)}
	c := copier{e, plan, plant.Span{From: now, To: plan.Extent().To}}
	var err error
	switch timed := a.From != "" || a.To != "" || len(a.Calendars) > 0; {
	case !slices.Contains(kinds, a.Kind):
		err = fmt.Errorf("cannot add %s; add overtime, a member, a machine or a mold", doc.Quote(string(a.Kind)))
	case a.Kind == Overtime && a.Of != "":
		err = fmt.Errorf(`overtime has no "of"; list %s under "calendars"`, doc.Quote(a.Of))
	case a.Kind == Overtime:
		err = e.addOvertime(plan.Index, now)
	case timed:
		err = fmt.Errorf("another %s is there for the whole plan; only overtime has calendars and dates", a.Kind)
	case a.Kind == Member:
		err = c.addMember()
	case a.Kind == Machine:
		err = c.addMachine()
	default:
		err = c.addMold()
	}
	if err != nil {
		return nil, err
	}
	if err := e.Plant.Validate(); err != nil {
		return nil, fmt.Errorf("the plant cannot take %s:\n%w", e.Name, err)
	}
	return e, nil
}

// copier gives an extension's plant one more of something. It copies each list that it changes, since plants share theirs.
type copier struct {
	*Extension
	plan  *explain.Plan
	ahead plant.Span
}

// original returns the resource that is meant: the one of that id, or the busiest of the family of that name.
func (c copier) original(kind plant.Kind, families map[string][]string, what string) (string, error) {
	var ids []string
	for _, members := range families {
		ids = append(ids, members...)
	}
	if slices.Contains(ids, c.Of) {
		return c.Of, nil
	}
	if members := families[c.Of]; c.Of != "" && len(members) > 0 {
		busy := func(id string) float64 { return c.plan.Utilisation(plant.Resource{Kind: kind, ID: id}, c.ahead) }
		return slices.MaxFunc(members, func(a, b string) int { return cmp.Compare(busy(a), busy(b)) }), nil
	}
	return "", unknown(what, c.Of, slices.AppendSeq(ids, maps.Keys(families)))
}

func unknown(what, id string, known []string) error {
	slices.Sort(known)
	known = slices.DeleteFunc(slices.Compact(known), func(k string) bool { return k == "" })
	if len(known) == 0 {
		return fmt.Errorf("no %s %s, since the plant has none", what, doc.Quote(id))
	}
	if near := doc.Nearest(id, known); near != "" {
		return fmt.Errorf("no %s %s; did you mean %q?", what, doc.Quote(id), near)
	}
	return fmt.Errorf("no %s %s; use one such as %s", what, doc.Quote(id), strings.Join(known[:min(len(known), 5)], ", "))
}

// newID returns an id for the copy of something.
func (c copier) newID(of string) string {
	x := c.plan.Index
	for id := strings.ToValidUTF8(of[:min(len(of), 150)], "") + " (new)"; ; id += "+" {
		m, _ := x.Machine(id)
		if w, _ := x.Worker(id); m == nil && w == nil && x.Mold(id) == nil && x.Site(id) == nil {
			return id
		}
	}
}

// site returns the plant's own copy of a site.
func (c copier) site(id string) *plant.Site {
	c.Plant.Sites = slices.Clone(c.Plant.Sites)
	return &c.Plant.Sites[slices.IndexFunc(c.Plant.Sites, func(s plant.Site) bool { return s.ID == id })]
}

// addMember enlarges a pool that has a size. Otherwise it adds a worker with the hours, the skills and the pools of another.
func (c copier) addMember() error {
	p, x := c.Plant, c.plan.Index
	p.Pools, c.names = slices.Clone(p.Pools), []string{c.Of}
	i := slices.IndexFunc(p.Pools, func(pool plant.Pool) bool { return pool.ID == c.Of })
	if i >= 0 && len(p.Pools[i].Members) == 0 {
		pool := &p.Pools[i]
		pool.Size, pool.Sizes, c.Name = pool.Size+1, slices.Clone(pool.Sizes), "one more in "+pool.ID
		for k := range pool.Sizes {
			pool.Sizes[k].Size++
		}
		return nil
	}
	if i >= 0 {
		c.Of = c.mostNeeded(&p.Pools[i])
	}
	like, at := x.Worker(c.Of)
	if like == nil {
		return unknown("pool or worker", c.Of, memberNames(p))
	}
	worker := plant.Worker{ID: c.newID(like.ID), Skills: like.Skills, Hours: like.Hours}
	c.added = plant.Resource{Kind: plant.KindWorker, ID: worker.ID}
	site := c.site(at.ID)
	site.Workers, c.Name, c.names = append(slices.Clip(site.Workers), worker), "another worker like "+like.ID, []string{like.ID}
	for k, pool := range p.Pools {
		if slices.Contains(pool.Members, like.ID) {
			p.Pools[k].Members = append(slices.Clip(pool.Members), worker.ID)
			c.Name, c.names = fmt.Sprintf("one more in %s, with the hours of %s", pool.ID, like.ID), append(c.names, pool.ID)
		}
	}
	return nil
}

func memberNames(p *plant.Plant) (names []string) {
	for _, pool := range p.Pools {
		names = append(names, pool.ID)
	}
	for _, site := range p.Sites {
		for _, w := range site.Workers {
			names = append(names, w.ID)
		}
	}
	return names
}

// mostNeeded returns the member of a pool in whose hours the pool is fullest.
func (c copier) mostNeeded(pool *plant.Pool) string {
	strain := map[string]float64{}
	for _, id := range pool.Members {
		for _, open := range c.plan.Open(plant.Resource{Kind: plant.KindWorker, ID: id}, c.ahead) {
			for s := range c.plan.Stretches(pool.ID, open) {
				strain[id] += float64(s.To-s.From) * s.Used / max(s.Size, 1)
			}
		}
	}
	return slices.MaxFunc(pool.Members, func(a, b string) int { return cmp.Compare(strain[a], strain[b]) })
}

// addMold adds an unworn copy of a mold, at the site where that is.
func (c copier) addMold() (err error) {
	types := map[string][]string{}
	for _, m := range c.Plant.Molds {
		types[m.Type] = append(types[m.Type], m.ID)
	}
	if c.Of, err = c.original(plant.KindMold, types, "mold"); err != nil {
		return err
	}
	mold := *c.plan.Index.Mold(c.Of)
	mold.ID, mold.Downtimes, mold.Shots, mold.CountedAt = c.newID(c.Of), nil, 0, 0
	for _, move := range c.plan.Schedule.Moves {
		if move.Mold == c.Of && move.Depart < c.ahead.From {
			mold.At = move.To
		}
	}
	c.Plant.Molds, c.added = append(slices.Clip(c.Plant.Molds), mold), plant.Resource{Kind: plant.KindMold, ID: mold.ID}
	c.Name, c.names = "another copy of the mold "+c.Of, []string{c.Of, mold.Type}
	return nil
}

// addMachine adds a machine that can do all that another can, in the same hours, and is not set up for anything.
func (c copier) addMachine() (err error) {
	groups := map[string][]string{}
	for _, site := range c.Plant.Sites {
		for i := range site.Machines {
			groups[site.Machines[i].Group] = append(groups[site.Machines[i].Group], site.Machines[i].ID)
		}
	}
	if c.Of, err = c.original(plant.KindMachine, groups, "machine or group"); err != nil {
		return err
	}
	like, at := c.plan.Index.Machine(c.Of)
	switch {
	case at.Blocking:
		return fmt.Errorf("%s stands in the blocking line %s, which has no room for another machine; add a line to the plant instead", like.ID, at.ID)
	case like.Unlimited:
		return fmt.Errorf("%s is unlimited, so another would add nothing; name a machine that does one thing at a time", like.ID)
	}
	machine := *like
	machine.ID, machine.Mold, machine.Family, machine.Downtimes, machine.Counter = c.newID(like.ID), "", "", nil, ""
	site := c.site(at.ID)
	site.Machines, site.Workers = append(slices.Clip(site.Machines), machine), slices.Clone(site.Workers)
	for i, w := range site.Workers {
		if skill, own := w.Skills[like.ID]; own {
			site.Workers[i].Skills = maps.Clone(w.Skills)
			site.Workers[i].Skills[machine.ID] = skill
		}
	}
	c.added = plant.Resource{Kind: plant.KindMachine, ID: machine.ID}
	mentionToo(c.Plant, like.ID, machine.ID)
	c.Name, c.names = "another machine like "+like.ID, []string{like.ID, like.Group}
	return nil
}

// mentionToo repeats for a new machine each option, fit, changeover, route and pace that names an old one.
func mentionToo(p *plant.Plant, old, added string) {
	operations := func(all []plant.Operation) []plant.Operation {
		all = slices.Clone(all)
		for i := range all {
			all[i].Options = repeated(all[i].Options, old, added, func(o *plant.Option) *string { return &o.Machine })
		}
		return all
	}
	p.Products, p.Orders, p.Molds = slices.Clone(p.Products), slices.Clone(p.Orders), slices.Clone(p.Molds)
	for i := range p.Products {
		p.Products[i].Operations = operations(p.Products[i].Operations)
	}
	for i := range p.Orders {
		p.Orders[i].Operations = operations(p.Orders[i].Operations)
	}
	for i := range p.Molds {
		p.Molds[i].Fits = repeated(p.Molds[i].Fits, old, added, func(id *string) *string { return id })
	}
	p.Changeovers = repeated(p.Changeovers, old, added, func(c *plant.Changeover) *string { return &c.Machine })
	p.Paces = repeated(p.Paces, old, added, func(pace *plant.Pace) *string { return &pace.Machine })
	p.Transport = repeated(p.Transport, old, added, func(r *plant.Route) *string { return &r.From })
	p.Transport = repeated(p.Transport, old, added, func(r *plant.Route) *string { return &r.To })
}

// repeated returns a list with a copy of each entry that names the old machine, in which that is the added one.
func repeated[T any](list []T, old, added string, name func(*T) *string) []T {
	longer := slices.Clip(list)
	for i := range list {
		if *name(&list[i]) == old {
			longer = append(longer, list[i])
			*name(&longer[len(longer)-1]) = added
		}
	}
	return longer
}
