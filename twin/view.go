package twin

import (
	"cmp"
	"encoding/json"
	"slices"
	"time"

	"takt/twin/plant"
	"takt/twin/reading"
)

// View is the twin at one moment.
type View struct {
	Now      time.Time      `json:"now"`
	Position uint64         `json:"position"`
	Revision int            `json:"revision"`
	Readings Counts         `json:"readings"`
	Machines []ResourceView `json:"machines"`
	Workers  []ResourceView `json:"workers"`
	Molds    []ResourceView `json:"molds"`
	Refusals []Refusal      `json:"refusals"` // the latest, oldest first
	Events   []Event        `json:"events"`   // the latest, oldest first
	Notes    []Note         `json:"notes"`    // the latest, oldest first
	Orders   []OrderView    `json:"orders"`   // those of which units were reported
}

// OrderView is how far an order has come by its reports.
type OrderView struct {
	ID      string  `json:"id"`
	Ordered float64 `json:"ordered"`
	Made    float64 `json:"made"`            // by its last operation
	Short   float64 `json:"short,omitempty"` // ordered, and neither made nor planned
}

// ResourceView is a machine, a worker or a mold.
type ResourceView struct {
	ID        string                     `json:"id"`
	Site      string                     `json:"site,omitempty"` // a mold on the way has none
	State     reading.State              `json:"state"`          // up, down or offline; down wins, and leaves offline to Flags
	Values    map[string]json.RawMessage `json:"values"`
	Since     time.Time                  `json:"since,omitzero"` // when it went down
	Until     time.Time                  `json:"until,omitzero"` // when it is expected up
	LastHeard time.Time                  `json:"last_heard,omitzero"`
	Flags     []string                   `json:"flags,omitempty"`   // clock, counter, offline, overdue, silent
	Reason    string                     `json:"reason,omitempty"`  // why it is down or stopped
	Stopped   bool                       `json:"stopped,omitempty"` // a machine says that it is not producing
	Order     string                     `json:"order,omitempty"`   // the work that it is on
	Operation string                     `json:"operation,omitempty"`

	// For molds only.
	Machine  string    `json:"machine,omitempty"` // the one that holds it
	From     string    `json:"from,omitempty"`
	To       string    `json:"to,omitempty"`
	ETA      time.Time `json:"eta,omitzero"`
	Lat      *float64  `json:"lat,omitempty"`
	Lon      *float64  `json:"lon,omitempty"`
	Cavities int       `json:"cavities,omitempty"` // that work
	Shots    *int      `json:"shots,omitempty"`    // since its last service: as last counted, and by the plan from then on
}

// View returns the twin at now, or at [Twin.Now] if that is later.
func (t *Twin) View(now plant.Time) View {
	now = max(now, t.now)
	listed := map[plant.Kind]int{}
	for _, r := range t.inOrder {
		listed[r.Kind]++
	}
	room := func(kind plant.Kind) []ResourceView { return make([]ResourceView, 0, listed[kind]) }
	v := View{
		Now: t.timebase().Date(now), Position: t.position, Revision: t.Revision(), Readings: t.counts,
		Machines: room(plant.KindMachine), Workers: room(plant.KindWorker), Molds: room(plant.KindMold),
		Refusals: append([]Refusal{}, t.refusals...), Events: append([]Event{}, t.events...),
	}
	v.Notes, v.Orders = append([]Note{}, t.notes...), t.viewOrders()
	work := t.running(now)
	for _, r := range t.inOrder {
		item, row := t.viewOf(r, now), work[r.Resource]
		if row != nil {
			item.Order, item.Operation = row.Order, row.Operation
		}
		switch r.Kind {
		case plant.KindMachine:
			v.Machines = append(v.Machines, item)
		case plant.KindWorker:
			v.Workers = append(v.Workers, item)
		default:
			t.viewPlace(&item, r, now)
			if row != nil && item.Site != "" {
				item.Machine = row.Machine
			}
			v.Molds = append(v.Molds, item)
		}
	}
	return v
}

func (t *Twin) viewOrders() []OrderView {
	orders := []OrderView{}
	for _, key := range t.reported(0) {
		o := t.order(key.order)
		if o == nil || len(orders) > 0 && orders[len(orders)-1].ID == o.ID {
			continue
		}
		v := OrderView{ID: o.ID, Ordered: o.Quantity, Short: t.shortOf(o)}
		if ops := t.given.Operations(o); len(ops) > 0 {
			v.Made = t.reportedUnits(operation{o.ID, ops[len(ops)-1].ID})
		}
		orders = append(orders, v)
	}
	return orders
}

// running returns the row that each resource is on.
func (t *Twin) running(now plant.Time) map[plant.Resource]*plant.Row {
	work := map[plant.Resource]*plant.Row{}
	if t.plan().Schedule == nil {
		return work
	}
	rows := t.plan().Operations
	for i := range rows {
		row := &rows[i]
		if t.state(row, now) != plant.Running {
			continue
		}
		m, _ := t.given.Machine(row.Machine)
		for id := range row.Resources() {
			if id.Kind != plant.KindWorker || now < row.SetupEnd || m != nil && m.Operator == plant.OperatorFull {
				work[id] = row
			}
		}
	}
	return work
}

func (t *Twin) viewOf(r *resource, now plant.Time) ResourceView {
	v := ResourceView{ID: r.ID, Site: r.site, State: reading.Up, Values: make(map[string]json.RawMessage, len(r.values))}
	for _, value := range r.values {
		v.Values[value.name] = value.json
	}
	base, o := t.timebase(), t.outage(r, now)
	if r.heard {
		v.LastHeard = base.Date(r.lastHeard)
	}
	if r.wrongClock {
		v.Flags = append(v.Flags, "clock")
	}
	if r.counter.Doubted {
		v.Flags = append(v.Flags, "counter")
	}
	if r.silent(now) {
		v.Flags = append(v.Flags, "silent")
	}
	if v.Stopped = r.halt.Stopped; v.Stopped || o.down {
		v.Reason = r.reason
	}
	if o.overdue {
		v.Flags = append(v.Flags, "overdue")
	}
	if r.offline {
		v.State = reading.Offline
		v.Flags = append(v.Flags, "offline")
	}
	if o.down {
		v.State, v.Since = reading.Down, base.Date(o.since)
	}
	if o.open {
		v.Until = base.Date(o.changes)
	}
	return v
}

func (t *Twin) viewPlace(v *ResourceView, r *resource, now plant.Time) {
	p := t.place(r, now)
	v.Site = p.site
	if p.site == "" {
		v.From, v.To, v.ETA = p.leg.From, p.leg.To, t.timebase().Date(p.leg.Arrive)
	}
	if to := r.overdueAt; to != "" && r.sighting != nil && p.site != to {
		if site := r.sighting.Site; site != "" {
			v.Site, v.From, v.ETA = site, "", time.Time{}
		}
		if v.To = to; !slices.Contains(v.Flags, "overdue") {
			v.Flags = append(v.Flags, "overdue")
		}
	}
	m := t.given.Mold(r.ID)
	if v.Cavities = cmp.Or(r.cavities, m.Cavities); m.Service != nil || r.shots != nil {
		v.Shots = new(int(t.shotsAt(r, now)))
	}
	if r.fix != nil {
		v.Lat, v.Lon = new(r.fix.Lat), new(r.fix.Lon)
	}
}

// Current returns the revision in force, or nil. Its rows have their states as of now, and the starts and ends that were reported since.
func (t *Twin) Current(now plant.Time) *plant.Schedule {
	if t.plan().Schedule == nil {
		return nil
	}
	s := *t.plan().Schedule
	s.Now, s.Operations = max(now, t.now), slices.Clone(s.Operations)
	for i := range s.Operations {
		row := &s.Operations[i]
		if row.State = t.state(row, s.Now); row.State != plant.Done && t.order(row.Order) != nil && t.overtaken(row) {
			row.State = plant.Done
		}
		if r := t.reportOf(row); r != nil && r.Machine == row.Machine {
			row.Start = *cmp.Or(r.Start, &row.Start)
			row.End = *cmp.Or(r.End, new(max(row.End, row.Start)))
			row.Start = min(row.Start, row.End)
			row.SetupEnd, row.Reported = min(max(row.SetupEnd, row.Start), row.End), true
		}
	}
	slices.SortStableFunc(s.Operations, func(a, b plant.Row) int { return cmp.Compare(a.Start, b.Start) })
	return &s
}
