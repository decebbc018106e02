package generate

import "takt/twin/plant"

// The molds paper's one instance has so many periods, and so many customers, each with a warehouse.
const moldPeriods, moldCustomers = 3, 4

// molds draws plants that inject and assemble, with molds that all start at the first site. Liu, Ma and
// Huang (2024) print one instance and no recipe, so the ranges are those of their Table 2.
func molds(rng *random, o Options) (*plant.Plant, error) {
	if err := fits(2*o.Orders, o.Sites*(o.Machines+1), 0); err != nil {
		return nil, err
	}
	p := &plant.Plant{Timebase: plant.Timebase{Unit: plant.Hour}, Objectives: []plant.Objective{plant.Profit}, Period: 40 * plant.Hour}
	for range o.Sites {
		addMoldingSite(rng, p, o.Machines)
	}
	for range moldCustomers {
		addWarehouse(rng, p, float64(max(150, 5*o.Orders)))
	}
	for k := range min(max(5, o.Orders/10), 200) {
		p.Products = append(p.Products, sku(rng, id("sku", k), p.Sites))
		p.Molds = append(p.Molds, plant.Mold{ID: id("mold", k), Type: id("sku", k), At: p.Sites[0].ID})
	}
	slack := min(max(4, o.Orders/3), 36) // hours; a longer queue needs a later due date
	for j := range o.Orders {
		job := newOrder(id("J", j))
		job.Product = id("sku", rng.IntN(len(p.Products)))
		job.Customer = id("c", rng.IntN(moldCustomers))
		job.Quantity = rng.number(4, 2+slack)
		job.Price, job.LateCost = 122, 10
		job.Release = rng.time(0, moldPeriods-1, p.Period)
		job.Due = new(job.Release + rng.time(3, slack, plant.Hour))
		p.Orders = append(p.Orders, job)
	}
	return p, nil
}

// addMoldingSite adds a site with presses and one assembly machine, and a mold route to each site before it.
func addMoldingSite(rng *random, p *plant.Plant, presses int) {
	site := plant.Site{ID: id("p", len(p.Sites))}
	for k := range presses {
		site.Machines = append(site.Machines, plant.Machine{ID: id(site.ID+"-press", k), Group: site.ID + "-press"})
	}
	site.Machines = append(site.Machines, plant.Machine{ID: site.ID + "-assembly"})
	for _, other := range p.Sites {
		move := plant.MoldRoute{From: other.ID, To: site.ID, Time: rng.time(3, 5, plant.Hour), Cost: rng.number(50, 70)}
		p.MoldTransport = append(p.MoldTransport, move)
	}
	p.Sites = append(p.Sites, site)
}

// addWarehouse adds a warehouse that every site reaches, and its one customer.
func addWarehouse(rng *random, p *plant.Plant, capacity float64) {
	i := len(p.Warehouses)
	store := plant.Warehouse{ID: id("w", i), HandlingCost: 2, StorageCost: 5}
	store.HandlingCapacity, store.StorageCapacity = new(capacity), new(capacity)
	p.Warehouses = append(p.Warehouses, store)
	p.Customers = append(p.Customers, plant.Customer{ID: id("c", i)})
	for _, site := range p.Sites {
		p.Transport = append(p.Transport, plant.Route{From: site.ID, To: store.ID, CostPerUnit: rng.number(1, 7)})
	}
	p.Transport = append(p.Transport, plant.Route{From: store.ID, To: id("c", i), CostPerUnit: 2})
}

func sku(rng *random, name string, sites []plant.Site) plant.Product {
	const tenth = plant.Hour / 10
	inject := plant.Operation{ID: "inject", Mold: name}
	assemble := plant.Operation{ID: "assemble"}
	for s, site := range sites {
		cost := rng.number(85, 92)
		if s == 0 { // the site that owns the molds is the dearest, which is why sharing pays
			cost = rng.number(96, 99)
		}
		press := plant.Option{Group: site.ID + "-press", TimePerUnit: rng.work(2, 4, tenth), CostPerUnit: cost}
		inject.Options = append(inject.Options, press)
		assemble.Options = append(assemble.Options, plant.Option{Machine: site.ID + "-assembly", TimePerUnit: plant.Work(tenth)})
	}
	return plant.Product{ID: name, Operations: []plant.Operation{inject, assemble}}
}
