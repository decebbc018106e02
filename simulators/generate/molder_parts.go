package generate

import (
	"slices"

	"takt/twin/plant"
)

const (
	pallet       = 500    // parts
	ovenCapacity = 24_000 // parts of the usual size
)

// partRange is the products and molds that some halls share.
type partRange struct {
	name    string
	sites   []string
	sizes   []string // of its presses
	presses int

	catalogue []article
	bought    []string
	demand    map[string]float64 // of each bought item, by the orders so far
	booked    plant.Time         // the working time in which its presses can make those orders
}

func (r *partRange) group(station string) string { return r.name + "-" + station }

// article is a product that can be ordered.
type article struct {
	id        string
	perUnit   plant.Work         // of press time
	buys      map[string]float64 // bought items in one unit, through all levels
	price     float64
	component bool // an assembly uses it
}

// addParts adds a range's changeovers and products, with about two molds for each press.
func (m *molderPlant) addParts(r *partRange) {
	for from, light := range colours {
		r.bought = append(r.bought, r.group("resin-"+light))
		for _, dark := range colours[from+1:] { // purging a dark colour takes longer, and wastes more resin
			for _, size := range r.sizes {
				m.Changeovers = append(m.Changeovers,
					plant.Changeover{Group: r.group(size), From: light, To: dark, Time: m.work(10, 20, plant.Minute), Cost: 10},
					plant.Changeover{Group: r.group(size), From: dark, To: light, Time: m.work(35, 60, plant.Minute), Cost: 45})
			}
		}
	}
	r.bought = append(r.bought, r.group("insert"))
	for k := range max(r.presses/4, 1) {
		m.addPrinted(r, id(r.group("lid"), k))
		m.addPrinted(r, id(r.group("tub"), k))
		m.addAnnealed(r, id(r.group("gear"), k))
		m.addPart(r, id(r.group("cap"), k))
		m.addPart(r, id(r.group("clip"), k))
		m.addAssembly(r, id(r.group("box"), k), m.addComponent(r, id(r.group("shell"), k)))
	}
	m.addAssembly(r, r.group("handle"), m.addHalves(r, r.group("grip"))...)
}

// addPart adds a product that is dried and molded, with its molds. The caller may add operations to the result.
func (m *molderPlant) addPart(r *partRange, name string) *plant.Product {
	colour, cavities := colours[m.IntN(len(colours))], 1<<m.between(1, 3)
	resin := plant.Use{Item: r.group("resin-" + colour), PerUnit: m.number(2, 12) / 100}
	shot := plant.Option{Setup: m.work(4, 8, 15*plant.Minute), SetupCost: 10 * m.number(8, 20), Cycle: m.work(18, 45, plant.Second)}
	mold := plant.Operation{ID: "mold", Mold: name, Family: colour, MaxWait: new(m.time(2, 4, plant.Hour))}
	for i, size := range r.sizes {
		shot.Group, shot.CostPerUnit = r.group(size), []float64{0.06, 0.04}[i]
		mold.Options = append(mold.Options, shot)
	}
	dry := plant.Operation{ID: "dry", Uses: []plant.Use{resin}, Options: []plant.Option{{Group: r.group("dryer"), Time: m.work(2, 4, plant.Hour)}}}
	m.addMold(r, name, name+"-a", cavities)
	if m.IntN(4) == 0 {
		m.addMold(r, name, name+"-b", 2*cavities)
	}
	r.catalogue = append(r.catalogue, article{
		id: name, perUnit: shot.Cycle / plant.Work(cavities), buys: map[string]float64{resin.Item: resin.PerUnit}, price: m.number(30, 90) / 100,
	})
	m.Products = append(m.Products, plant.Product{ID: name, Operations: []plant.Operation{dry, mold}})
	return &m.Products[len(m.Products)-1]
}

// addMold adds a mold at the site that owns it. One with many cavities fits only the large presses.
func (m *molderPlant) addMold(r *partRange, moldType, name string, cavities int) {
	owner, every := r.sites[m.IntN(len(r.sites))], 5000*m.between(2, 6)
	mold := plant.Mold{
		ID: name, Type: moldType, At: owner, Cavities: cavities, Owner: owner, Rent: m.number(1, 5) / 10, Returns: m.IntN(3) == 0,
		Shots: 100 * m.IntN(every/100), Service: &plant.ServiceInterval{Every: every, Time: m.time(2, 6, plant.Hour)},
	}
	if cavities >= 8 {
		mold.Fits = []string{r.group("large")}
	}
	m.Molds = append(m.Molds, mold)
}

func (m *molderPlant) addPrinted(r *partRange, name string) {
	p := m.addPart(r, name)
	p.Operations = append(p.Operations, plant.Operation{
		ID: "print", Transfer: pallet, MinWait: 30 * plant.Minute,
		Options: []plant.Option{{Group: r.group("printer"), Setup: m.work(15, 30, plant.Minute), TimePerUnit: m.work(1, 3, plant.Second)}},
	})
}

func (m *molderPlant) addAnnealed(r *partRange, name string) {
	p, program := m.addPart(r, name), m.IntN(2)
	p.Operations = append(p.Operations, plant.Operation{
		ID: "anneal", Family: []string{"warm", "hot"}[program],
		Options: []plant.Option{{
			Group: r.group("oven"), Setup: plant.Work(30 * plant.Minute), Time: m.work(6, 8, plant.Hour), LoadPerUnit: m.number(2, 4) / 2,
		}},
	})
}

// addComponent adds a part that is made in lots and kept in stock.
func (m *molderPlant) addComponent(r *partRange, name string) article {
	m.addPart(r, name).Lot = plant.Lot{Min: 2 * pallet, Multiple: pallet}
	m.Items = append(m.Items, plant.Item{ID: name, Stock: 100 * m.number(0, 15), Site: r.sites[m.IntN(len(r.sites))]})
	part := &r.catalogue[len(r.catalogue)-1]
	part.component = true
	return *part
}

// addHalves adds a left and a right part that one family mold makes at once. Only their assembly is sold.
func (m *molderPlant) addHalves(r *partRange, name string) []article {
	left, right := m.addComponent(r, name+"-left"), article{id: name + "-right"}
	r.catalogue = r.catalogue[:len(r.catalogue)-1]
	made := m.Products[len(m.Products)-1]
	mirror := plant.Product{ID: right.id, Lot: made.Lot, Operations: slices.Clone(made.Operations)}
	made.Operations[1].AlsoMakes = []plant.Byproduct{{Item: right.id, PerUnit: 1}}
	mirror.Operations[1].AlsoMakes = []plant.Byproduct{{Item: left.id, PerUnit: 1}}
	stock := m.Items[len(m.Items)-1]
	stock.ID = right.id
	m.Products, m.Items = append(m.Products, mirror), append(m.Items, stock)
	return []article{left, right}
}

// addAssembly adds a product that is put together from bought inserts and one of each part, which may come by the pallet.
func (m *molderPlant) addAssembly(r *partRange, name string, parts ...article) {
	inserts := plant.Use{Item: r.group("insert"), PerUnit: m.number(1, 4)}
	whole := article{id: name, buys: map[string]float64{inserts.Item: inserts.PerUnit}, price: m.number(150, 300) / 100}
	assemble := plant.Operation{
		ID: "assemble", Uses: []plant.Use{inserts},
		Options: []plant.Option{{Group: r.group("bench"), Setup: plant.Work(15 * plant.Minute), TimePerUnit: m.work(3, 6, plant.Second)}},
	}
	for _, part := range parts {
		assemble.Uses = append(assemble.Uses, plant.Use{Item: part.id, PerUnit: 1, Transfer: pallet})
		whole.perUnit += part.perUnit
		for item, perUnit := range part.buys {
			whole.buys[item] += perUnit
		}
	}
	r.catalogue = append(r.catalogue, whole)
	m.Products = append(m.Products, plant.Product{ID: name, Operations: []plant.Operation{assemble}})
}
