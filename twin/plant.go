package twin

import (
	"cmp"
	"maps"
	"slices"

	"takt/twin/plant"
)

// Plant returns the working plant, or nil: the one that was given, with all that readings changed
// and the paces that counts have shown, and without what is archived.
func (t *Twin) Plant() *plant.Plant {
	if t.working != nil || t.given == nil {
		return t.working
	}
	p := *t.given.Plant
	p.Orders, p.Paces = t.workingOrders(), t.paces()
	t.edits.applyTo(&p)
	if slices.ContainsFunc(t.inOrder, (*resource).changesPlant) {
		changeHours(&p, func(r plant.Resource, h plant.Hours) plant.Hours { return t.resources[r].hours(h) })
		t.setOrigins(&p)
		for i := range p.Molds {
			m, r := &p.Molds[i], t.resources[moldID(p.Molds[i].ID)]
			shots := t.shotCount(r)
			m.Cavities, m.Shots, m.CountedAt = cmp.Or(r.cavities, m.Cavities), int(shots.Value), shots.At
		}
	}
	t.working = &p
	return t.working
}

func (r *resource) changesPlant() bool {
	return r.origin != nil || r.windows != nil || r.downtimes != nil || r.cavities > 0 || r.shots != nil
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

// takeFirst takes the plant of a twin that has none.
func (t *Twin) takeFirst(p *plant.Plant) {
	t.noteListed(p.Orders)
	p.Orders = slices.Clone(p.Orders)
	t.setGiven(p)
	for i := range p.Orders {
		if o := &p.Orders[i]; o.Open || o.Short > 0 {
			t.putOrder(orderState{since: t.now, listed: true}, o, nil, 0, nil)
		}
		if id := p.Orders[i].ID; t.order(id) != nil {
			t.result.Upload.Added = append(t.result.Upload.Added, id)
		}
	}
}

func (t *Twin) setGiven(p *plant.Plant) {
	t.given, t.derived = plant.NewIndex(p), derived{}
	t.touch(plantKey)
	t.listResources()
}

// checkMachines refuses a plant that lacks a machine on which work runs, since its reports would be lost.
func (t *Twin) checkMachines(p *plant.Plant) error {
	next := plant.NewIndex(p)
	for _, r := range t.inOrder {
		if m, _ := next.Machine(r.ID); r.Kind != plant.KindMachine || m != nil || t.legacy {
			continue
		}
		for _, row := range t.plan().queueOf(r.ID) {
			at := t.now
			if r.raised.down {
				at = r.raised.since
			}
			switch {
			case t.state(row, at) != plant.Running || t.overtaken(row):
			case r.raised.down: // it will not go on there
				t.stopRun(row, at)
				t.note("%s is down and missing from the plant, so the rest of %s/%s is planned afresh", r.ID, row.Order, row.Operation)
			case next.Order(row.Order) != nil || !t.orders[row.Order].closable():
				return conflictf("the plant lacks machine %q, on which %s/%s runs; keep its name until that has ended, or stop the operation first",
					r.ID, row.Order, row.Operation)
			}
		}
	}
	return nil
}

// takeFile takes a plant that counts from the twin's start as its latest file, and keeps what has happened.
// The event that it raises begins with text.
func (t *Twin) takeFile(p *plant.Plant, asOf plant.Time, whole bool, kind EventKind, id, text string) error {
	// The merge writes to these lists.
	changeHours(p, func(_ plant.Resource, h plant.Hours) plant.Hours { return h })
	p.Orders, p.Calendars, p.Pools = slices.Clone(p.Orders), slices.Clone(p.Calendars), slices.Clone(p.Pools)
	p.Items, p.Receipts = slices.Clone(p.Items), slices.Clone(p.Receipts)
	m := t.beginMerge(asOf, whole)
	hours := make(map[*resource]plant.Hours, len(t.inOrder))
	for _, r := range t.inOrder {
		hours[r] = t.givenHours(r.Resource)
		t.holdOrigin(r)
	}
	t.noteListed(p.Orders)
	t.setGiven(p)
	for _, r := range t.inOrder {
		was, known := hours[r]
		if !known {
			was = t.givenHours(r.Resource)
		}
		m.carryResource(r, was)
	}
	m.carryEdits()
	events := len(t.result.Events)
	if err := m.mergeOrders(); err != nil {
		return err
	}
	for id, state := range t.orders {
		if state.order != nil {
			t.touch(orderRecord(id)) // it is saved in the plant's unit, which may have changed
		}
	}
	for key := range t.progress {
		if o, op := t.findOperation(key); o != nil && op == nil {
			t.setProgress(key, nil)
		}
	}
	t.derived, t.result.Events = derived{}, t.result.Events[:events] // one event stands for all that the file reports
	m.listSupplies()
	t.raise(kind, id, t.now, "%s", joinWords("; ", text, m.summary()))
	for _, id := range slices.Sorted(maps.Keys(t.pins)) {
		t.reviewPins(m.held[id])
	}
	return nil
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
	for id, since := range t.listedSince { // a finished order stays when it is no longer listed
		if _, known := listed[id]; !known && t.orders[id] == nil && t.given.Order(id) != nil {
			listed[id] = since
		}
	}
	t.listedSince = listed
	t.touch(listedKey)
}

// listResources lists the resources of the given plant. One that it lacks is retired, and comes back as it was.
func (t *Twin) listResources() {
	old := t.resources
	t.inOrder, t.resources = nil, make(map[plant.Resource]*resource, len(old))
	add := func(kind plant.Kind, id, site string) {
		key := plant.Resource{Kind: kind, ID: id}
		r := cmp.Or(old[key], t.retired[key])
		delete(old, key)
		delete(t.retired, key)
		if r == nil {
			r = &resource{Resource: key}
		}
		r.site = site
		t.inOrder = append(t.inOrder, r)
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
	for key, r := range old {
		if r.known() {
			t.retired[key] = r
		}
		t.touch(r.record())
	}
}
