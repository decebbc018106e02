package frepple

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"takt/ingest/sheets/internal/table"
	"takt/twin/plant"
)

// mostLevels is the depth of a bill of materials, or of groups in groups, that is followed.
const mostLevels = 64

// catalog turns the items that orders need, through all levels, into the plant's products and items.
type catalog struct {
	*supply
	stock   map[stockKey]float64
	ids     map[stockKey]string // of the items so far
	sourced map[stockKey]bool   // those whose way of supply is in the plant
	taken   map[string]bool     // the ids of products and items
	indexes map[string]int      // of the plant's products, by id
	recipes map[string]*recipe  // by operation

	path     []string             // the operations and shipments that lead from an order to the one in hand
	blocking map[table.Row]string // the product that stands for each dependency
	siblings map[string][]string  // those of them that were added for the order in hand, by the blocking operation
}

func newCatalog(s *supply) *catalog {
	c := &catalog{
		supply: s, stock: map[stockKey]float64{}, ids: map[stockKey]string{}, sourced: map[stockKey]bool{}, taken: map[string]bool{},
		indexes: map[string]int{}, recipes: map[string]*recipe{}, blocking: map[table.Row]string{}, siblings: map[string][]string{},
	}
	for _, row := range s.rows["buffer"] {
		key := stockKey{row.Text("item"), s.where(row, "")}
		c.stock[key] += max(0, row.Amount("onhand", 0))
		if table.Fold(row.Text("type")) == "infinite" {
			c.stock[key] = math.Inf(1)
		}
	}
	return c
}

// unique returns a name that is not taken yet, and takes it.
func unique(taken map[string]bool, name string) string {
	id := shorten(name)
	for n := 2; taken[id]; n++ {
		id = fmt.Sprintf("%s (%d)", shorten(name), n)
	}
	taken[id] = true
	return id
}

// id returns the id of an item at a location. frePPLe keeps the stock of each location apart, so at any further one it is another item.
func (c *catalog) id(key stockKey) string {
	if c.ids[key] == "" {
		name := key.item
		if c.taken[shorten(name)] && key.location != "" {
			name += " at " + key.location
		}
		c.ids[key] = unique(c.taken, name)
	}
	return c.ids[key]
}

func (c *catalog) endless(key stockKey) bool { return math.IsInf(c.stock[key], 1) }

// source returns the id of an item, and adds its stock and the way in which it is made, shipped or bought.
// The row is the one that asks for it, and units is about how many it asks for.
func (c *catalog) source(key stockKey, units float64, row table.Row) string {
	id := c.id(key)
	if c.sourced[key] || len(c.Faults) > 0 {
		return id
	}
	item := plant.Item{ID: id, Stock: c.stock[key]}
	switch w, ok := c.best(key); {
	case !ok:
		item.LeadTime = new(plant.Time(0))
		if item.Stock < units {
			c.lose(row, "item", key.item, "a shortage; nothing makes or supplies %q at %q, so it is taken to be AT HAND", key.item, key.location)
		}
	case w.sheet == "operation":
		c.addProduct(id, c.made(w.Row, key, units))
	case w.sheet == "item supplier":
		item.LeadTime = new((c.duration(w.Row, "lead time") + c.duration(w.Row, "hard safety lead time")).Round())
	default:
		c.addProduct(id, c.shipped(w.Row, key, units))
	}
	if row, ok := c.named("item", key.item); ok && table.Fold(row.Text("type")) == "maketoorder" {
		c.lose(row, "type", "", "batches that are kept apart; what is in stock or left over of an item serves any order")
	}
	if !c.sourced[key] && (item.Stock > 0 || item.LeadTime != nil) {
		c.plant.Items = append(c.plant.Items, item)
	}
	c.sourced[key] = true
	return id
}

func (c *catalog) addProduct(id string, p plant.Product) {
	p.ID, c.indexes[id] = id, len(c.plant.Products)
	c.plant.Products = append(c.plant.Products, p)
}

// enter goes one level down the bill of materials, unless that leads in a circle. If it does go, leave must follow.
func (c *catalog) enter(row table.Row, name string) bool {
	if slices.Contains(c.path, name) || len(c.path) == mostLevels {
		row.Failf("", "%q needs what it makes, or lies more than %d levels deep; correct the bill of materials", name, mostLevels)
	}
	if len(c.Faults) > 0 {
		return false
	}
	c.path = append(c.path, name)
	return true
}

func (c *catalog) leave() { c.path = c.path[:len(c.path)-1] }

// shipped returns the product by which an item distribution brings an item. It travels in the working hours of its destination.
func (c *catalog) shipped(way table.Row, key stockKey, units float64) (p plant.Product) {
	if !c.enter(way, key.item+" to "+key.location) {
		return p
	}
	defer c.leave()
	ship := c.wait("ship", key.location, c.duration(way, "lead time"), c.hours(c.calendarOf(key.location)))
	c.consume(&ship, stockKey{key.item, way.Text("origin")}, plant.Use{PerUnit: 1}, units, way)
	return plant.Product{Operations: []plant.Operation{ship}, Lot: lotOf(way, 1)}
}

// wait returns a step that only takes time.
func (c *catalog) wait(name, location string, length plant.Work, hours plant.Hours) plant.Operation {
	return plant.Operation{ID: name, Options: []plant.Option{{Machine: c.station(name, location, hours).ids[0], Time: length}}}
}

// consume makes a step use an item, unless there is no end to its stock.
func (c *catalog) consume(step *plant.Operation, key stockKey, u plant.Use, units float64, row table.Row) {
	if c.endless(key) {
		return
	}
	u.Item = c.source(key, units*u.PerUnit, row)
	if i := slices.IndexFunc(step.Uses, func(other plant.Use) bool { return other.Item == u.Item }); i >= 0 {
		step.Uses[i].PerUnit += u.PerUnit
	} else {
		step.Uses = append(step.Uses, u)
	}
}

func (c *catalog) recipeOf(op table.Row) *recipe {
	name := op.Text("name")
	if c.recipes[name] == nil {
		c.recipes[name] = c.recipe(op)
	}
	return c.recipes[name]
}

// made returns the product by which an operation gives an item, counted in units of that item.
// If the key has no item, the units are the operation's own, as for a delivery, and all that it makes goes into stock.
func (c *catalog) made(op table.Row, key stockKey, units float64) (p plant.Product) {
	if !c.enter(op, op.Text("name")) {
		return p
	}
	defer c.leave()
	r := c.recipeOf(op)
	if len(c.Faults) > 0 {
		return p
	}
	yield, lot := c.yieldOf(r, key.item)
	// What is fixed for a run is spread over the lot, which is exact where all lots are alike.
	run := max(units, lot.Min, lot.Multiple)
	run = min(run, cmp.Or(lot.Max, run))
	p = plant.Product{Operations: scaled(r.steps, yield), Lot: lot}
	for _, f := range r.flows {
		step, at := &p.Operations[min(f.step, len(p.Operations)-1)], stockKey{f.item, cmp.Or(f.location, key.location)}
		perUnit := f.perUnit/yield + f.fixed/run
		if f.fixed != 0 && f.item != key.item && (lot.Max == 0 || lot.Max > max(lot.Min, lot.Multiple)) {
			c.lose(f.Row, "fixed quantity", f.Text("operation")+f.item, "a quantity for each run, of any size; it counts once for each %v units", run)
		}
		switch batch := f.Amount("transfer batch quantity", 0); {
		case perUnit < 0 && r.passesOn(f):
			if f.step > 0 {
				step.Transfer = batch / -perUnit
			}
		case perUnit < 0:
			c.consume(step, at, plant.Use{PerUnit: -perUnit, Transfer: batch}, run, f.Row)
		case perUnit > 0 && f.item != key.item && !r.uses(f.item):
			step.AlsoMakes = append(step.AlsoMakes, plant.Byproduct{Item: c.id(at), PerUnit: perUnit})
		}
	}
	for _, d := range r.blockers {
		if perUnit := d.Amount("quantity", 1) / yield; perUnit > 0 {
			step := &p.Operations[min(d.step, len(p.Operations)-1)]
			step.Uses = append(step.Uses, plant.Use{Item: c.blocker(d.Row, key.location, run*perUnit), PerUnit: perUnit})
		}
	}
	return p
}

// yieldOf returns how many of an item one unit of a recipe gives, and the limits of a lot in units of that item.
func (c *catalog) yieldOf(r *recipe, item string) (float64, plant.Lot) {
	perUnit, fixed := r.yield(item)
	least := lotOf(r.sizes, 1)
	size := max(1, least.Min, least.Multiple)
	if perUnit == 0 { // every run gives the same, so the smallest will do
		return fixed / size, plant.Lot{Multiple: fixed, Max: fixed}
	}
	if fixed > 0 {
		c.lose(r.sizes, "name", item, "a yield for each run beside one for each unit; of %q only the latter counts", item)
	}
	return perUnit, lotOf(r.sizes, perUnit)
}

// lotOf returns the limits of a lot of an operation or a shipment, times a yield. A minimum of 1 is frePPLe's default, and no limit.
func lotOf(row table.Row, yield float64) plant.Lot {
	size := func(column string) float64 { return max(0, row.Amount(column, 0)) * yield }
	lot := plant.Lot{Min: size("size minimum"), Multiple: size("size multiple"), Max: size("size maximum")}
	if lot.Max > 0 {
		lot.Min, lot.Multiple = min(lot.Min, lot.Max), min(lot.Multiple, lot.Max)
	}
	if lot.Min <= yield && lot.Max != lot.Min {
		lot.Min = 0
	}
	return lot
}

// scaled returns a copy of steps for units of which one unit of the operation gives several.
func scaled(steps []plant.Operation, yield float64) []plant.Operation {
	steps = slices.Clone(steps)
	for i := range steps {
		steps[i].Options = slices.Clone(steps[i].Options)
		for k := range steps[i].Options {
			o := &steps[i].Options[k]
			o.TimePerUnit, o.CostPerUnit = o.TimePerUnit/plant.Work(yield), o.CostPerUnit/yield
		}
	}
	return steps
}

// blocker returns the product that stands for a dependency: the blocking operation, whose units the blocked one uses.
// An operation that blocks several others of one order runs once for all of them, since each run also makes the others' products.
func (c *catalog) blocker(dependency table.Row, location string, units float64) string {
	if id, ok := c.blocking[dependency]; ok {
		return id
	}
	op, ok := c.find("operation", dependency, "blocked by")
	if !ok {
		dependency.Require("blocked by")
		return ""
	}
	name := op.Text("name")
	id, p := unique(c.taken, name), c.made(op, stockKey{location: location}, units)
	if len(c.Faults) > 0 {
		return id
	}
	for _, other := range c.siblings[name] {
		alsoMakes(&p, other)
		alsoMakes(&c.plant.Products[c.indexes[other]], id)
	}
	c.addProduct(id, p)
	c.blocking[dependency], c.siblings[name] = id, append(c.siblings[name], id)
	return id
}

func alsoMakes(p *plant.Product, item string) {
	last := &p.Operations[len(p.Operations)-1]
	last.AlsoMakes = append(last.AlsoMakes, plant.Byproduct{Item: item, PerUnit: 1})
}
