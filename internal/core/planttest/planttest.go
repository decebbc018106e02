// Package planttest draws small plants with any mix of the model's features, for property tests. It also reads those that tests write out.
package planttest

import (
	"fmt"
	"math/rand/v2"
	"time"

	"takt/twin/plant"
)

// Features is a set of the things that a drawn plant may have.
type Features uint32

// The features.
const (
	Setups Features = 1 << iota
	Families
	Workers
	Windows
	Calendars
	Downtimes
	Molds
	Lines
	Unlimited
	Transport
	Customers
	Warehouses
	After
	Releases
	Services
	Fractions // times that are not whole minutes
	Instants  // operations that take no time
	Pins
	Progress
	Pools
	Rotations // and overtime
	Transfers
	Waits // min_wait, max_wait and start_within
	SetupAhead
	SetupCosts
	Batches
	Shots // cavities, cycles, fits, services and paces
	Rent  // and returns
	Materials

	// Rules are the features that the papers' plants do not have.
	Rules = Pools | Rotations | Transfers | Waits | SetupAhead | SetupCosts | Batches | Shots | Rent | Materials
	// Basic is every feature but the Rules.
	Basic = Pools - 1
	// All is what a test draws unless it has a reason not to.
	All = Basic | Rules
	// Planned leaves out the Rules, work in progress and pins, so that the planned times of single rows decide.
	Planned = Basic &^ (Pins | Progress)
)

// Draw returns a valid plant with a random mix of the allowed features. One seed gives one plant.
// Some of its orders may fit nowhere.
func Draw(seed uint64, allowed Features) *plant.Plant {
	r := rand.New(rand.NewPCG(seed, 0x7a6b))
	mix := Features(r.Uint32())
	switch r.IntN(4) {
	case 0:
		mix &= Features(r.Uint32())
	case 1:
		mix |= Features(r.Uint32())
	}
	return With(seed, mix&allowed)
}

// With returns a valid plant that draws on all of the given features.
func With(seed uint64, features Features) *plant.Plant {
	d := drawer{Rand: rand.New(rand.NewPCG(seed, 0x74616b74)), features: features}
	zone, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		zone = time.UTC
	}
	d.Name = fmt.Sprint("drawn-", seed)
	start := time.Date(2027, 3, 26, 6, 0, 0, 0, zone) // summer time begins two days on
	d.Timebase = plant.Timebase{Start: start, Zone: zone, Unit: plant.Minute}
	objective := pick(d.Rand, plant.Makespan, plant.Makespan, plant.Cost, plant.Quality, plant.Tardiness, plant.Profit)
	d.Objectives = []plant.Objective{objective}
	d.stages = 2 + d.IntN(3)
	d.drawSites()
	d.drawRoutes()
	d.drawOrders()
	d.drawRules()
	return &d.Plant
}

type drawer struct {
	*rand.Rand
	plant.Plant
	features Features
	stages   int // groups of machines, which is also the length of a line
}

func pick[T any](r *rand.Rand, items ...T) T { return items[r.IntN(len(items))] }

// some reports, for a feature that the plant has, true one time in n.
func (d *drawer) some(f Features, n int) bool { return d.features&f != 0 && d.IntN(n) == 0 }

func (d *drawer) minutes(low, high int) plant.Time {
	t := plant.Time(low+d.IntN(high-low+1)) * plant.Minute
	if d.some(Fractions, 2) {
		t += plant.Time(d.IntN(60_000))
	}
	return t
}

func (d *drawer) work(low, high int) plant.Work { return plant.Work(d.minutes(low, high)) }

func (d *drawer) amount(below int) float64 { return float64(d.IntN(below)) }

// spans returns n spans in order, with at most so many minutes between and in them.
func (d *drawer) spans(n, gap, length int) []plant.Span {
	spans, t := []plant.Span{}, plant.Time(0)
	for range n {
		from := t + d.minutes(0, gap)
		t = from + d.minutes(length/4, length)
		spans = append(spans, plant.Span{From: from, To: t})
	}
	return spans
}

func (d *drawer) hours() (h plant.Hours) {
	if d.some(Windows, 3) {
		h.Windows = d.spans(3+d.IntN(12), 60, 300)
	}
	if d.some(Downtimes, 3) {
		h.Downtimes = d.spans(1+d.IntN(2), 150, 60)
	}
	if d.some(Calendars, 5) {
		h.Calendar = pick(d.Rand, "days", "late")
	}
	return h
}

func group(stage int) string { return fmt.Sprint("g", stage) }

var families = []string{"black", "white", "red"}

func (d *drawer) drawSites() {
	if d.features&Calendars != 0 {
		week := []time.Weekday{time.Monday, time.Tuesday, time.Wednesday, time.Thursday, time.Friday}
		d.Calendars = []plant.Calendar{
			{ID: "days", Holidays: []string{"2027-03-29"}, Shifts: []plant.Shift{
				{Days: week, From: 6 * plant.Hour, To: 8 * plant.Hour},
				{Days: week, From: 8*plant.Hour + 30*plant.Minute, To: 16 * plant.Hour},
			}},
			{ID: "late", Shifts: []plant.Shift{{Days: append(week, time.Saturday), From: 7 * plant.Hour, To: 4 * plant.Hour}}},
		}
	}
	for i := range 1 + d.IntN(3) {
		d.Sites = append(d.Sites, d.site(fmt.Sprint("s", i)))
	}
	d.drawMolds()
	d.drawChangeovers()
}

func (d *drawer) drawMolds() {
	for i := 0; d.features&Molds != 0 && i < 2+d.IntN(3); i++ {
		m := plant.Mold{ID: fmt.Sprint("mold", i), Type: fmt.Sprint("type", i%2), At: pick(d.Rand, d.Sites...).ID}
		if d.some(Downtimes, 3) {
			m.Downtimes = d.spans(1, 150, 60)
		}
		for _, site := range d.Sites {
			if first := &site.Machines[0]; site.ID == m.At && first.Mold == "" && !first.Unlimited && d.IntN(2) == 0 {
				first.Mold = m.ID
			}
		}
		d.Molds = append(d.Molds, m)
	}
}

func (d *drawer) drawChangeovers() {
	for _, from := range families {
		for _, to := range families {
			if d.some(Families, 2) {
				d.Changeovers = append(d.Changeovers, plant.Changeover{Group: group(0), From: from, To: to, Time: d.work(0, 20)})
			}
			if d.some(Families, 5) {
				d.Changeovers = append(d.Changeovers, plant.Changeover{Machine: "s0-m0", From: from, To: to, Time: d.work(0, 20)})
			}
		}
	}
}

func (d *drawer) site(id string) plant.Site {
	s := plant.Site{ID: id, Blocking: d.some(Lines, 2)}
	if d.features&Services != 0 && (id == "s0" || d.IntN(2) == 0) {
		s.Services = []string{"special"}
	}
	if d.some(Calendars, 2) {
		s.Calendar = pick(d.Rand, "days", "late")
	}
	count := d.stages
	if !s.Blocking {
		count += d.IntN(3)
	}
	for k := range count {
		m := plant.Machine{ID: fmt.Sprint(id, "-m", k), Group: group(k % d.stages), Unlimited: d.some(Unlimited, 4), Hours: d.hours()}
		if d.features&Workers != 0 {
			m.Operator = pick(d.Rand, plant.OperatorNone, plant.OperatorSetup, plant.OperatorFull)
		}
		if d.some(Families, 2) {
			m.Family = pick(d.Rand, families...)
		}
		s.Machines = append(s.Machines, m)
	}
	for k := 0; d.features&Workers != 0 && k < 1+d.IntN(3); k++ {
		w := plant.Worker{ID: fmt.Sprint(id, "-w", k), Skills: map[string]float64{}, Hours: d.hours()}
		for stage := range d.stages {
			if k == 0 || stage == 0 || d.IntN(2) == 0 {
				w.Skills[group(stage)] = pick(d.Rand, 0.8, 1, 1, 1.25, 1.13)
			}
		}
		s.Workers = append(s.Workers, w)
	}
	return s
}

func (d *drawer) route(from, to string) {
	r := plant.Route{From: from, To: to, Time: d.minutes(0, 30), Cost: d.amount(20), CostPerUnit: d.amount(2)}
	d.Transport = append(d.Transport, r)
}

func (d *drawer) drawRoutes() {
	if d.features&(Customers|Warehouses) != 0 {
		d.Customers = []plant.Customer{{ID: "c0"}, {ID: "c1"}}
	}
	for i := 0; d.features&Warehouses != 0 && i < 1+d.IntN(2); i++ {
		w := plant.Warehouse{ID: fmt.Sprint("hub", i), HandlingCost: 0.5, StorageCost: d.amount(3)}
		if d.IntN(2) == 0 {
			w.HandlingCapacity, w.StorageCapacity = new(float64(8+d.IntN(20))), new(d.amount(12))
		}
		d.Warehouses = append(d.Warehouses, w)
		d.Period = 2 * plant.Hour
		d.route(w.ID, "c0")
		d.route(w.ID, "c1")
	}
	for i, a := range d.Sites {
		for _, b := range d.Sites[:i] {
			if d.features&Transport != 0 && d.IntN(5) > 0 {
				d.route(a.ID, b.ID)
				if d.IntN(3) == 0 {
					d.route(b.ID, a.ID)
				}
			}
			for _, moldType := range []string{"", "type0"} {
				if d.some(Molds, 2) {
					r := plant.MoldRoute{From: a.ID, To: b.ID, Type: moldType, Time: d.minutes(5, 90), Cost: d.amount(60)}
					d.MoldTransport = append(d.MoldTransport, r)
				}
			}
		}
		if d.some(Transport, 2) {
			d.route(a.Machines[0].ID, a.Machines[1].ID)
		}
		for _, w := range d.Warehouses {
			d.route(a.ID, w.ID)
		}
		for _, c := range d.Customers {
			if d.features&Customers != 0 && d.IntN(4) > 0 {
				d.route(a.ID, c.ID)
			}
		}
	}
}

func (d *drawer) operations() (ops []plant.Operation) {
	for k := range d.stages {
		op, stage := plant.Operation{ID: fmt.Sprint("op", k)}, k
		if d.features&Lines == 0 && d.IntN(2) == 0 {
			stage = d.IntN(d.stages)
		}
		option := func() plant.Option {
			o := plant.Option{
				Time: d.work(1, 25), TimePerUnit: d.work(0, 3), Cost: d.amount(30), CostPerUnit: d.amount(3), Quality: 1 + d.amount(5),
			}
			if d.some(Instants, 5) {
				o.Time, o.TimePerUnit = 0, 0
			}
			if d.features&Setups != 0 && d.IntN(3) > 0 {
				o.Setup = d.work(1, 12)
			}
			return o
		}
		shared, own := option(), option()
		shared.Group, own.Machine = group(stage), pick(d.Rand, pick(d.Rand, d.Sites...).Machines...).ID
		op.Options = []plant.Option{shared}
		if d.IntN(2) == 0 {
			op.Options = append(op.Options, own)
		}
		if d.some(Molds, 1+k) {
			op.Mold = fmt.Sprint("type", d.IntN(2))
		}
		if d.features&Families != 0 && d.IntN(4) > 0 {
			op.Family = pick(d.Rand, families...)
		}
		ops = append(ops, op)
	}
	return ops
}

func (d *drawer) drawOrders() {
	d.Products = []plant.Product{{ID: "p0", Operations: d.operations()}, {ID: "p1", Operations: d.operations()}}
	running := map[string]bool{}
	for i := range 2 + d.IntN(8) {
		o := plant.Order{ID: fmt.Sprint("o", i), Quantity: 1 + d.amount(6), LateCost: d.amount(4), Price: 40, OneSite: d.some(Services, 3)}
		product := pick(d.Rand, d.Products...)
		o.Product = product.ID
		if d.IntN(2) == 0 {
			o.Product, o.Operations = "", d.operations()
			product.Operations = o.Operations
		}
		if d.some(Releases, 2) {
			o.Release = d.minutes(0, 120)
		}
		if d.IntN(4) > 0 {
			o.Due = new(d.minutes(30, 400))
		}
		if len(d.Customers) > 0 && d.IntN(4) > 0 {
			o.Customer = pick(d.Rand, d.Customers...).ID
		}
		if d.some(Services, 3) {
			o.Service = "special"
		}
		if i > 0 && d.some(After, 3) {
			o.After = []string{fmt.Sprint("o", d.IntN(i))}
		}
		d.drawPinOrProgress(&o, product.Operations, running)
		d.Orders = append(d.Orders, o)
	}
}

// drawPinOrProgress gives an order a pin or work in progress, on a machine of the first site.
func (d *drawer) drawPinOrProgress(o *plant.Order, ops []plant.Operation, running map[string]bool) {
	op, site := pick(d.Rand, ops...), &d.Sites[0]
	for i := range site.Machines {
		switch m := &site.Machines[i]; {
		case m.Group != op.Options[0].Group:
		case d.some(Pins, 4):
			o.Pins = []plant.Pin{{Operation: op.ID, Machine: m.ID}}
			if d.IntN(3) > 0 {
				o.Pins[0].Start = new(d.minutes(0, 300))
			}
			return
		case d.some(Progress, 3) && o.After == nil && o.Release == 0:
			o.Progress = &plant.Progress{Operation: op.ID, Done: float64(d.IntN(int(o.Quantity)))}
			if op.Mold == "" && !running[m.ID] && d.IntN(3) > 0 {
				o.Progress.Machine, running[m.ID] = m.ID, true
			}
			return
		}
	}
}
