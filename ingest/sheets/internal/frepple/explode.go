package frepple

import (
	"cmp"
	"math"
	"slices"

	"takt/ingest/sheets/internal/table"
	"takt/twin/plant"
)

// get takes units of an item from stock, and has the rest made, shipped or bought. The row is the one that asks for it.
func (p *planner) get(key stockKey, units float64, row table.Row) ready {
	r, units := p.take(key, units)
	if units <= crumb || len(p.Faults) > 0 {
		return r
	}
	switch w, ok := p.best(key); {
	case !ok:
		p.lose(row, "item", key.item, "a shortage; nothing makes or supplies %q at %q, so it is taken to be AT HAND",
			key.item, key.location)
	case w.sheet == "operation":
		r.and(p.run(w.Row, key, units, true))
	case w.sheet == "item supplier":
		lead := p.duration(w.Row, "lead time") + p.duration(w.Row, "hard safety lead time")
		r.and(ready{release: lead.Round()})
	default:
		r.and(p.ship(w.Row, key, units))
	}
	return r
}

// take takes what stock there is, the oldest first, and returns the units that are still missing.
func (p *planner) take(key stockKey, units float64) (r ready, missing float64) {
	lots := p.stock[key]
	for len(lots) > 0 && units > crumb {
		taken := min(units, lots[0].units)
		if taken > crumb {
			r.and(lots[0].ready)
		}
		units -= taken
		lots[0].units -= taken
		if lots[0].units <= crumb {
			lots = lots[1:]
		}
	}
	p.stock[key] = lots
	return r, units
}

// keep puts what an order has left over in stock, for later orders.
func (p *planner) keep(key stockKey, units float64, made ready) {
	if units <= crumb {
		return
	}
	p.stock[key] = append(p.stock[key], lot{units, made})
	if item, ok := p.named("item", key.item); ok && table.Fold(item.Text("type")) == "maketoorder" {
		p.lose(item, "type", key.item, "batches that are kept apart; what is left over of %q serves any order", key.item)
	}
}

// enter goes one level down the bill of materials, unless that leads in a circle. If it does go, leave must follow.
func (p *planner) enter(row table.Row, name string) bool {
	if slices.Contains(p.path, name) || len(p.path) == mostLevels {
		row.Failf("", "%q needs what it makes, or lies more than %d levels deep; correct the bill of materials", name, mostLevels)
	}
	if len(p.Faults) > 0 {
		return false
	}
	p.path = append(p.path, name)
	return true
}

func (p *planner) leave() { p.path = p.path[:len(p.path)-1] }

// ship adds the orders by which an item distribution brings units of an item.
func (p *planner) ship(way table.Row, key stockKey, units float64) (done ready) {
	part := key.item + " to " + key.location
	if !p.enter(way, part) {
		return done
	}
	defer p.leave()
	for units > crumb && len(p.Faults) == 0 {
		size := lotSize(way, units)
		sent := p.get(stockKey{key.item, way.Text("origin")}, size, way)
		arrived := p.add(part, size, sent, []plant.Operation{p.wait("ship", key.location, p.duration(way, "lead time"))})
		done.and(arrived)
		units -= size
		p.keep(key, -units, arrived)
	}
	return done
}

// run adds the orders by which an operation gives units of an item. With stocked, what is left over serves later orders.
// Without it, the units are those of the operation itself, as for a delivery.
func (p *planner) run(op table.Row, key stockKey, units float64, stocked bool) (done ready) {
	name := op.Text("name")
	if !p.enter(op, name) {
		return done
	}
	defer p.leave()
	if p.recipes[name] == nil {
		p.recipes[name] = p.recipe(op)
	}
	r, part := p.recipes[name], name
	perUnit, fixed := 1.0, 0.0
	if stocked {
		perUnit, fixed = p.yield(r, key.item)
		part = key.item
	}
	for units > crumb && len(p.Faults) == 0 {
		size := lotSize(r.sizes, (units-fixed)/cmp.Or(perUnit, math.Inf(1))) // a fixed yield alone asks for the smallest lot
		before := p.inputs(r, key.location, size)
		made := p.add(part, size, before, r.steps)
		done.and(made)
		units -= size*perUnit + fixed
		if stocked {
			p.keep(key, -units, made)
		}
	}
	return done
}

// inputs gets the material for one run of a recipe, and runs the operations that block it.
// The location is that of the flows which have none.
func (p *planner) inputs(r *recipe, location string, size float64) (before ready) {
	for _, f := range r.flows {
		if units := -(f.perUnit*size + f.fixed); units > 0 && !r.passesOn(f) {
			before.and(p.get(stockKey{f.item, cmp.Or(f.location, location)}, units, f.Row))
		}
	}
	for _, link := range r.blockers {
		before.and(p.unblock(link, location, size))
	}
	return before
}

// unblock runs the blocker of a dependency for one more lot. An operation that blocks
// several others of a sales order runs once for all of them, for as many units as any asks.
func (p *planner) unblock(link table.Row, location string, size float64) ready {
	op, ok := p.find("operation", link, "blocked by")
	if !ok {
		return ready{}
	}
	p.asked[link] += size * link.Amount("quantity", 1)
	name := op.Text("name")
	made := p.unblocks[name]
	if more := p.asked[link] - made.units; more > crumb {
		first := len(p.plant.Orders)
		runs := p.run(op, stockKey{location: location}, more, false)
		for _, o := range p.plant.Orders[first:] {
			if slices.Contains(runs.after, o.ID) {
				made.units += o.Quantity
			}
		}
		made.and(runs)
		p.unblocks[name] = made
	}
	return made.ready
}
