package generate

import (
	"errors"
	"time"

	"takt/twin/plant"
)

// A mixed plant grows as a company does, so an operation has a handful of options at any size.
// Sites form regions with a warehouse and customers of their own. A site's machines form cells, and
// the cells with one number in one region make one range of products and share its molds.
const (
	sitesPerRegion     = 4
	machinesPerCell    = 10
	productsPerRange   = 6
	customersPerRegion = 2
)

// stations is the order in which a cell gets its machines.
var stations = []string{"press", "trim", "pack", "press", "press", "trim", "press", "pack", "press", "trim"}

var colours = []string{"natural", "grey", "black"}

// mixed draws a network of molding plants with workers, shifts, changeovers, shared molds, transport,
// warehouses and due dates. Every order has three operations.
func mixed(rng *random, o Options) (*plant.Plant, error) {
	if o.Machines < 3 {
		return nil, errors.New("a mixed site needs a press, a trimmer and a packing station; ask for 3 machines or more")
	}
	if err := fits(3*o.Orders, o.Sites*o.Machines, 0); err != nil {
		return nil, err
	}
	days := []time.Weekday{time.Monday, time.Tuesday, time.Wednesday, time.Thursday, time.Friday, time.Saturday}
	p := &plant.Plant{
		Timebase: plant.Timebase{Unit: plant.Minute}, Objectives: []plant.Objective{plant.Profit}, Period: 8 * plant.Hour,
		Calendars: []plant.Calendar{{ID: "two-shifts", Shifts: []plant.Shift{{Days: days, From: 6 * plant.Hour, To: 22 * plant.Hour}}}},
	}
	n := network{Plant: p, random: rng, cells: (o.Machines + machinesPerCell - 1) / machinesPerCell}
	for first := 0; first < o.Sites; first += sitesPerRegion {
		n.addRegion(min(sitesPerRegion, o.Sites-first), o.Machines)
	}
	for j := range o.Orders {
		n.addOrder(j)
	}
	return p, nil
}

// network is a mixed plant under construction.
type network struct {
	*plant.Plant
	*random
	cells  int // a site
	ranges []productRange
	// draws holds the index of a range once for each site that makes it.
	draws []int
}

type productRange struct {
	region, firstProduct int
	pace                 plant.Time // between releases that keep its presses busy
	next                 plant.Time // release
}

func customer(region, i int) string { return id("customer", customersPerRegion*region+i) }

func (n *network) addRegion(sites, machines int) {
	region, first := len(n.Warehouses), len(n.Sites)
	hub := plant.Warehouse{ID: id("hub", region), HandlingCost: 0.1, StorageCost: 0.2}
	n.Warehouses = append(n.Warehouses, hub)
	for c := range customersPerRegion {
		n.Customers = append(n.Customers, plant.Customer{ID: customer(region, c)})
		n.Transport = append(n.Transport, plant.Route{From: hub.ID, To: customer(region, c), Time: n.time(15, 40, plant.Minute)})
	}
	for s := first; s < first+sites; s++ {
		site := plant.Site{ID: id("site", s)}
		if s%2 == 1 {
			site.Calendar = n.Calendars[0].ID
		}
		for _, other := range n.Sites[first:] {
			road := n.time(30, 90, plant.Minute)
			n.Transport = append(n.Transport, plant.Route{From: other.ID, To: site.ID, Time: road, Cost: n.number(20, 40)})
			move := plant.MoldRoute{From: other.ID, To: site.ID, Time: road + 30*plant.Minute, Cost: n.number(50, 90)}
			n.MoldTransport = append(n.MoldTransport, move)
		}
		n.Transport = append(n.Transport,
			plant.Route{From: site.ID, To: hub.ID, Time: n.time(15, 45, plant.Minute), CostPerUnit: 0.5},
			plant.Route{From: site.ID, To: customer(region, 0), Time: n.time(40, 90, plant.Minute), Cost: n.number(30, 60)})
		n.Sites = append(n.Sites, site)
	}
	for cell := range n.cells {
		n.addRange(region, n.Sites[first:], (machines+cell)/n.cells)
	}
}

// addRange gives each site a cell, and adds the products and molds that those cells share.
func (n *network) addRange(region int, sites []plant.Site, machines int) {
	name := id("r", len(n.ranges))
	presses := 0
	for s := range sites {
		presses += n.addCell(&sites[s], name, machines)
		n.draws = append(n.draws, len(n.ranges))
	}
	// An order holds a press for about two hours, and it needs a mold, a trimmer and a worker too.
	n.ranges = append(n.ranges, productRange{region: region, firstProduct: len(n.Products), pace: 4 * plant.Hour / plant.Time(presses)})
	for from, light := range colours {
		for _, dark := range colours[from+1:] { // purging a dark colour takes longer
			n.Changeovers = append(n.Changeovers,
				plant.Changeover{Group: name + "-press", From: light, To: dark, Time: n.work(5, 10, plant.Minute)},
				plant.Changeover{Group: name + "-press", From: dark, To: light, Time: n.work(25, 45, plant.Minute)})
		}
	}
	option := func(station string, setup, perUnit plant.Work, cost float64) []plant.Option {
		return []plant.Option{{Group: name + "-" + station, Setup: setup, TimePerUnit: perUnit, CostPerUnit: cost}}
	}
	for k := range productsPerRange {
		part := id(name+"-part", k)
		n.Products = append(n.Products, plant.Product{ID: part, Operations: []plant.Operation{
			{
				ID: "form", Mold: part, Family: colours[k%len(colours)],
				Options: option("press", n.work(12, 25, plant.Minute), n.work(3, 5, plant.Minute), n.number(9, 12)),
			},
			{ID: "trim", Options: option("trim", n.work(3, 6, plant.Minute), n.work(60, 100, plant.Second), 3)},
			{ID: "pack", Options: option("pack", 0, n.work(30, 60, plant.Second), 1)},
		}})
		for c := range 1 + presses/productsPerRange {
			n.Molds = append(n.Molds, plant.Mold{ID: id(part+"-mold", c), Type: part, At: sites[(k+c)%len(sites)].ID})
		}
	}
}

// addCell returns the number of presses that it added.
func (n *network) addCell(site *plant.Site, name string, machines int) (presses int) {
	for _, station := range stations[:machines] {
		m := plant.Machine{ID: id(site.ID+"-"+station, len(site.Machines)), Group: name + "-" + station}
		switch station {
		case "press":
			m.Operator = plant.OperatorSetup
			presses++
		case "trim":
			m.Operator = plant.OperatorFull
		}
		site.Machines = append(site.Machines, m)
	}
	for range 1 + machines/3 {
		skills := map[string]float64{name + "-press": n.efficiency(), name + "-trim": n.efficiency()}
		site.Workers = append(site.Workers, plant.Worker{ID: id(site.ID+"-worker", len(site.Workers)), Skills: skills})
	}
	return presses
}

// efficiency draws from 0.8 to 1.25, in steps of 0.05.
func (n *network) efficiency() float64 { return n.number(16, 25) / 20 }

func (n *network) addOrder(j int) {
	r := &n.ranges[n.draws[j%len(n.draws)]]
	o := newOrder(id("SO-", 1000+j))
	o.Product = n.Products[r.firstProduct+n.IntN(productsPerRange)].ID
	o.Customer = customer(r.region, n.IntN(customersPerRegion))
	o.Quantity, o.Price, o.LateCost = n.number(10, 40), 40, n.number(1, 6)/10
	o.Release = min(max(r.next-2*plant.Hour, 0), plant.MaxTime/2) / plant.Minute * plant.Minute
	o.Due = new(o.Release + n.time(6, 16, plant.Hour))
	r.next += r.pace
	n.Orders = append(n.Orders, o)
}
