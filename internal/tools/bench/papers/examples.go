package papers

import (
	"fmt"
	"time"

	"takt/twin/plant"
)

// The two instances that the papers print in full.

func hours(h float64) plant.Time { return plant.Work(h * float64(plant.Hour)).Round() }

// numbered names the item with index i; names count from 1.
func numbered(prefix string, i int) string { return fmt.Sprint(prefix, i+1) }

func newExample(name string, objectives ...plant.Objective) *plant.Plant {
	monday := time.Date(2027, time.March, 22, 6, 0, 0, 0, time.UTC)
	return &plant.Plant{Name: name, Timebase: plant.Timebase{Start: monday, Unit: plant.Hour}, Objectives: objectives}
}

// moldsExample is Table 2 of Liu, Ma and Huang (2024), CC BY 4.0. The paper speaks of four molds but orders
// five products, and gives no number of presses. So there are five molds, all at p1, and four presses a site.
func moldsExample() *plant.Plant {
	var (
		injection = [3]float64{0.3, 0.4, 0.2}                                                       // hours a unit, by site
		unitCost  = [3][5]float64{{96, 98, 97, 96, 99}, {86, 88, 87, 86, 89}, {85, 85, 86, 85, 87}} // by site and product
		freight   = [3][4]float64{{1, 4, 6, 3}, {4, 1, 7, 3}, {5, 4, 1, 3}}                         // by site and warehouse
		dueAfter  = [3]float64{3, 4, 1}                                                             // hours, by period
		demand    = []struct{ period, customer, product, units int }{
			{0, 0, 0, 5}, {0, 1, 1, 4}, {0, 2, 2, 5}, {1, 0, 4, 6}, {1, 1, 0, 4}, {1, 2, 1, 5}, {1, 3, 3, 5}, {2, 3, 2, 6},
		}
	)
	p := newExample("Table 2", plant.Profit)
	p.Period = hours(40)
	p.MoldTransport = []plant.MoldRoute{
		{From: "p1", To: "p2", Time: hours(4), Cost: 60},
		{From: "p1", To: "p3", Time: hours(5), Cost: 70},
		{From: "p2", To: "p3", Time: hours(3), Cost: 65},
	}
	for s := range injection {
		site := plant.Site{ID: numbered("p", s)}
		for k := range 4 {
			site.Machines = append(site.Machines, plant.Machine{ID: numbered(site.ID+"-press", k), Group: site.ID + "-press"})
		}
		site.Machines = append(site.Machines, plant.Machine{ID: site.ID + "-assembly"})
		for w, cost := range freight[s] {
			p.Transport = append(p.Transport, plant.Route{From: site.ID, To: numbered("w", w), CostPerUnit: cost})
		}
		p.Sites = append(p.Sites, site)
	}
	for w := range freight[0] {
		store := plant.Warehouse{
			ID: numbered("w", w), HandlingCost: 2, StorageCost: 5, HandlingCapacity: new(150.0), StorageCapacity: new(150.0),
		}
		p.Warehouses = append(p.Warehouses, store)
		p.Customers = append(p.Customers, plant.Customer{ID: numbered("c", w)})
		p.Transport = append(p.Transport, plant.Route{From: store.ID, To: numbered("c", w), CostPerUnit: 2})
	}
	for k := range unitCost[0] {
		sku := numbered("sku", k)
		inject := plant.Operation{ID: "inject", Mold: sku}
		assemble := plant.Operation{ID: "assemble"}
		for s, site := range p.Sites {
			inject.Options = append(inject.Options, plant.Option{
				Group: site.ID + "-press", TimePerUnit: plant.Work(hours(injection[s])), CostPerUnit: unitCost[s][k],
			})
			assemble.Options = append(assemble.Options, plant.Option{Machine: site.ID + "-assembly", TimePerUnit: plant.Work(hours(0.1))})
		}
		p.Products = append(p.Products, plant.Product{ID: sku, Operations: []plant.Operation{inject, assemble}})
		p.Molds = append(p.Molds, plant.Mold{ID: numbered("mold", k), Type: sku, At: "p1"})
	}
	for j, d := range demand {
		release := plant.Time(d.period) * p.Period
		p.Orders = append(p.Orders, plant.Order{
			ID: numbered("J", j), Product: numbered("sku", d.product), Customer: numbered("c", d.customer), Quantity: float64(d.units),
			Release: release, Due: new(release + hours(dueAfter[d.period])), Price: 122, LateCost: 10,
		})
	}
	return p
}

// windowsExample is Table II of Liao, Zhang, Ren and Wang (2023), where 0/0/0 means that an enterprise
// cannot do a subtask. Its idle windows stand only in a figure that our copy lacks, so it has none.
func windowsExample() *plant.Plant {
	var (
		// By task and subtask: enterprise, hours, cost and grade.
		tasks = [][][][4]int{
			{
				{{3, 4, 11, 3}, {4, 7, 28, 3}},
				{{1, 6, 16, 1}, {3, 6, 24, 5}, {5, 6, 24, 5}, {6, 5, 20, 2}},
				{{6, 8, 29, 5}},
				{{3, 6, 16, 5}, {5, 7, 14, 3}, {6, 6, 19, 2}},
			}, {
				{{4, 8, 28, 1}, {6, 4, 18, 1}},
				{{3, 7, 22, 4}, {4, 7, 20, 4}},
				{{1, 8, 17, 4}, {3, 6, 18, 3}, {4, 6, 20, 4}, {6, 6, 10, 4}},
				{{2, 7, 15, 2}, {3, 8, 23, 3}, {4, 7, 12, 2}},
			}, {
				{{3, 6, 12, 1}, {4, 5, 24, 5}},
				{{6, 4, 19, 3}},
				{{3, 7, 16, 4}, {4, 8, 17, 4}, {5, 6, 15, 4}, {6, 5, 27, 2}},
			}, {
				{{2, 6, 24, 1}, {3, 6, 23, 1}, {4, 7, 26, 5}},
				{{1, 4, 27, 1}, {2, 7, 26, 1}, {3, 6, 20, 1}, {4, 4, 17, 4}},
				{{2, 6, 19, 4}, {4, 4, 14, 5}, {5, 4, 28, 4}},
				{{4, 6, 14, 1}, {5, 4, 22, 4}, {6, 6, 19, 1}},
			}, {
				{{1, 7, 20, 1}, {3, 4, 23, 4}, {5, 4, 27, 2}, {6, 7, 24, 3}},
				{{4, 4, 13, 2}},
			},
		}
		// Hours from each enterprise to those after it. An hour costs 3.
		distances = [][]float64{{2, 1, 3, 2, 3}, {2, 1, 1, 3}, {3, 1, 1}, {3, 3}, {2}, {}}
	)
	p := newExample("Table II", plant.Makespan, plant.Cost, plant.Quality)
	for e, row := range distances {
		p.Sites = append(p.Sites, plant.Site{ID: numbered("E", e), Machines: []plant.Machine{{ID: numbered("M", e)}}})
		for k, h := range row {
			p.Transport = append(p.Transport, plant.Route{From: numbered("E", e), To: numbered("E", e+1+k), Time: hours(h), Cost: 3 * h})
		}
	}
	for j, subtasks := range tasks {
		order := plant.Order{ID: numbered("T", j), Quantity: 1, LateCost: 1}
		for k, offers := range subtasks {
			op := plant.Operation{ID: numbered("", k)}
			for _, o := range offers {
				op.Options = append(op.Options, plant.Option{
					Machine: numbered("M", o[0]-1), Time: plant.Work(hours(float64(o[1]))), Cost: float64(o[2]), Quality: float64(o[3]),
				})
			}
			order.Operations = append(order.Operations, op)
		}
		p.Orders = append(p.Orders, order)
	}
	return p
}
