package sheets

import (
	"fmt"
	"slices"

	"takt/twin/plant"
)

// withoutEffect names what a valid plant lists to no effect. Most likely its author left out a link, and would get a plan that ignores it.
func withoutEffect(p *plant.Plant) (messages []string) {
	add := func(format string, args ...any) { messages = append(messages, fmt.Sprintf(format, args...)) }
	u := demandsOf(p)
	for _, c := range p.Calendars {
		if !u.calendars[c.ID] {
			add("no site, machine, worker or pool names the calendar %.60q, so its shifts do not count; give it to one, or remove it", c.ID)
		}
	}
	if !u.operators && slices.ContainsFunc(p.Sites, func(s plant.Site) bool { return len(s.Workers) > 0 }) {
		add("no machine needs a worker, so the workers are not planned; set a machine's operator to setup or full, or put them in a pool")
	}
	if len(p.Orders) > 0 && len(p.Molds) > 0 && !u.molds {
		add("no operation names a type of mold, so the molds are not planned; give an operation its mold")
	}
	if len(p.Orders) > 0 && len(p.Changeovers) > 0 && !u.families {
		add("no operation has a family, so no changeover applies; give the operations their families")
	}
	for _, customer := range unknownCustomers(p) {
		add("no customer %.60q is listed, so its orders are not delivered; add it with a route, or correct the name", customer)
	}
	return messages
}

// demands says what the things of a plant ask for.
type demands struct {
	calendars                  map[string]bool
	operators, molds, families bool
}

func demandsOf(p *plant.Plant) demands {
	u := demands{calendars: map[string]bool{}}
	for _, site := range p.Sites {
		u.calendars[site.Calendar] = true
		for _, m := range site.Machines {
			u.calendars[m.Calendar] = true
			u.operators = u.operators || m.Operator != plant.OperatorNone
		}
		for _, w := range site.Workers {
			u.calendars[w.Calendar] = true
		}
	}
	for _, pool := range p.Pools {
		u.calendars[pool.Calendar] = true
		u.operators = u.operators || len(pool.Members) > 0
	}
	note := func(operations []plant.Operation) {
		for _, op := range operations {
			u.molds = u.molds || op.Mold != ""
			u.families = u.families || op.Family != ""
		}
	}
	for _, product := range p.Products {
		note(product.Operations)
	}
	for _, o := range p.Orders {
		note(o.Operations)
	}
	return u
}

// unknownCustomers returns the customers that only orders name, in a plant that has routes to others.
func unknownCustomers(p *plant.Plant) (unknown []string) {
	known := map[string]bool{"": true}
	for _, c := range p.Customers {
		known[c.ID] = true
	}
	if !slices.ContainsFunc(p.Transport, func(r plant.Route) bool { return known[r.From] || known[r.To] }) {
		return nil
	}
	for _, r := range p.Transport { // an order may go to a site or a warehouse too
		known[r.From], known[r.To] = true, true
	}
	for _, o := range p.Orders {
		if !known[o.Customer] {
			known[o.Customer] = true
			unknown = append(unknown, o.Customer)
		}
	}
	return unknown
}
