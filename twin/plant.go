package twin

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"takt/twin/plant"
	"takt/twin/reading"
)

// Plant returns the working plant, or nil: the one that was given, with the orders and hours
// that readings brought, and without what is archived.
func (t *Twin) Plant() *plant.Plant {
	if t.working != nil || t.given == nil {
		return t.working
	}
	p := *t.given.Plant
	p.Orders = t.workingOrders()
	if slices.ContainsFunc(t.pool, func(r *resource) bool { return r.origin != nil || r.windows != nil || r.downtimes != nil }) {
		changeHours(&p, func(r plant.Resource, h plant.Hours) plant.Hours { return t.resources[r].hours(h) })
		t.setOrigins(&p)
	}
	t.working = &p
	return t.working
}

// changeHours gives p machines, workers and molds of its own, with changed hours.
func changeHours(p *plant.Plant, change func(plant.Resource, plant.Hours) plant.Hours) {
	p.Sites, p.Molds = slices.Clone(p.Sites), slices.Clone(p.Molds)
	for i := range p.Sites {
		site := &p.Sites[i]
		site.Machines = slices.Clone(site.Machines)
		site.Workers = slices.Clone(site.Workers)
		for k, m := range site.Machines {
			site.Machines[k].Hours = change(plant.Resource{Kind: plant.KindMachine, ID: m.ID}, m.Hours)
		}
		for k, w := range site.Workers {
			site.Workers[k].Hours = change(plant.Resource{Kind: plant.KindWorker, ID: w.ID}, w.Hours)
		}
	}
	for i, m := range p.Molds {
		p.Molds[i].Downtimes = change(plant.Resource{Kind: plant.KindMold, ID: m.ID}, plant.Hours{Downtimes: m.Downtimes}).Downtimes
	}
}

// checkPlant holds the orders that came as readings against a new plant.
func (t *Twin) checkPlant(x *plant.Index) error {
	var faults []error
	operations := 0
	for i := range x.Plant.Orders {
		operations += len(x.Operations(&x.Plant.Orders[i]))
	}
	for _, o := range t.addedOrders(x) {
		if err := x.CheckOrder(o); err != nil {
			faults = append(faults,
				fmt.Errorf("order %q came as a reading and does not fit the new plant; cancel it, or list it anew: %w", o.ID, err))
			continue
		}
		operations += len(x.Operations(o))
	}
	if operations > plant.MaxOperations {
		faults = append(faults,
			fmt.Errorf("with the orders that came as readings the plant has more than %d operations; cancel some", plant.MaxOperations))
	}
	return errors.Join(faults...)
}

// replacePlant takes a new plant, and keeps what has happened.
func (t *Twin) replacePlant(p *plant.Plant) {
	if t.given != nil {
		p = t.rebase(*p)
	}
	x := plant.NewIndex(p)
	if err := t.checkPlant(x); err != nil {
		t.refuse(-1, reading.Message{Topic: "plant"}, err)
		return
	}
	text := "the plant is loaded"
	if t.given != nil {
		text = "the plant has changed"
	}
	hours := make(map[*resource]plant.Hours, len(t.pool))
	for _, r := range t.pool {
		hours[r] = t.givenHours(r.Resource)
		t.holdOrigin(r)
	}
	var pinned []*plant.Order
	for _, id := range slices.Sorted(maps.Keys(t.pins)) {
		pinned = append(pinned, t.order(id))
	}
	t.noteListed(p.Orders)
	t.given, t.derived = x, derived{}
	t.touch(plantKey)
	t.fillPool()
	for _, r := range t.pool {
		if was, known := hours[r]; known {
			t.carryOver(r, was)
		}
	}
	for id, news := range t.orders {
		switch {
		case news.order == nil:
		case x.Order(id) != nil:
			t.setOrder(id, nil)
		default:
			t.touch(orderRecord(id)) // it is saved in the plant's unit, which may have changed
		}
	}
	for key := range t.progress {
		t.refold(key)
	}
	t.raise(EventPlant, cmp.Or(p.Name, "plant"), t.now, "%s", text)
	for _, was := range pinned {
		t.reviewPins(was)
	}
}

// noteListed records since when each order of a new plant is known.
func (t *Twin) noteListed(orders []plant.Order) {
	listed := map[string]plant.Time{}
	for _, o := range orders {
		since := t.now
		if t.given != nil && t.order(o.ID) != nil {
			since = t.KnownSince(o.ID)
		}
		if since > 0 {
			listed[o.ID] = since
		}
	}
	t.listedSince = listed
	t.touch(listedKey)
}

// carryOver keeps what readings said of a resource, unless the new plant says otherwise.
func (t *Twin) carryOver(r *resource, was plant.Hours) {
	if !r.heard {
		return
	}
	t.touch(r.record())
	is := t.givenHours(r.Resource)
	if !sameSpans(was.Windows, is.Windows) {
		r.windows = nil
	}
	if !slices.Equal(was.Downtimes, is.Downtimes) {
		r.downtimes = nil
	}
	if s := r.sighting; s != nil && t.checkSites(s.Site, s.From, s.To) != nil {
		r.sighting = nil
	}
}

// fillPool makes the pool list the resources of the given plant, and forgets all others.
func (t *Twin) fillPool() {
	old := t.resources
	t.pool, t.resources = nil, make(map[plant.Resource]*resource, len(old))
	add := func(kind plant.Kind, id, site string) {
		key := plant.Resource{Kind: kind, ID: id}
		r := old[key]
		delete(old, key)
		if r == nil {
			r = &resource{Resource: key}
		}
		r.site = site
		t.pool = append(t.pool, r)
		t.resources[key] = r
	}
	for _, site := range t.given.Plant.Sites {
		for _, m := range site.Machines {
			add(plant.KindMachine, m.ID, site.ID)
		}
		for _, w := range site.Workers {
			add(plant.KindWorker, w.ID, site.ID)
		}
	}
	for _, m := range t.given.Plant.Molds {
		add(plant.KindMold, m.ID, "")
	}
	for _, r := range old {
		t.touch(r.record())
	}
}

// rebase counts a plant's moments from the twin's start, so that each keeps its date.
func (t *Twin) rebase(p plant.Plant) *plant.Plant {
	shift := t.timebase().Moment(p.Start)
	named := !p.Start.IsZero()
	p.Start = t.timebase().Start
	if !named || shift == 0 {
		return &p
	}
	moment := func(at plant.Time) plant.Time { return min(max(at+shift, 0), plant.MaxTime) }
	spans := func(list []plant.Span) []plant.Span {
		list = slices.Clone(list)
		for i, s := range list {
			list[i] = plant.Span{From: moment(s.From), To: moment(s.To)}
		}
		return slices.DeleteFunc(list, func(s plant.Span) bool { return s.From == s.To })
	}
	changeHours(&p, func(_ plant.Resource, h plant.Hours) plant.Hours {
		h.Windows, h.Downtimes = spans(h.Windows), spans(h.Downtimes)
		return h
	})
	p.Orders = slices.Clone(p.Orders)
	for i := range p.Orders {
		o := &p.Orders[i]
		if o.Release > 0 {
			o.Release = moment(o.Release)
		}
		if o.Due != nil {
			o.Due = new(moment(*o.Due))
		}
		o.Pins = slices.Clone(o.Pins)
		for k, pin := range o.Pins {
			if pin.Start != nil {
				o.Pins[k].Start = new(moment(*pin.Start))
			}
		}
	}
	return &p
}
