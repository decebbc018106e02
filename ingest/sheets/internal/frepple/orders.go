package frepple

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"takt/ingest/sheets/internal/table"
	"takt/twin/plant"
)

const (
	mostLevels = 64   // of a bill of materials
	crumb      = 1e-9 // a quantity that is only the error of a sum
)

// ready says what must happen before some material is there.
type ready struct {
	after   []string
	release plant.Time
}

func (r *ready) and(other ready) {
	r.after = append(r.after, other.after...)
	r.release = max(r.release, other.release)
}

// lot is stock: on hand, or left over from an order.
type lot struct {
	units float64
	ready
}

// planner explodes sales orders into the orders that make them.
type planner struct {
	*supply
	stock   map[stockKey][]lot
	recipes map[string]*recipe
	taken   map[string]int // how often each id was asked for
	size    int            // operations so far

	demand   table.Row             // the sales order in hand
	path     []string              // the operations and shipments that lead from it to the one in hand
	asked    map[table.Row]float64 // the units that each dependency has asked of its blocker for it
	unblocks map[string]lot        // what each blocker has made for it
}

// Read returns the plant of a frePPLe workbook, or nil after faults. One that names no current date begins at start.
func Read(sheets []*table.Sheet, file string, start time.Time, report *table.Report) *plant.Plant {
	b := openBook(sheets, file, start, report)
	p := &planner{supply: newSupply(newFloor(b)), stock: map[stockKey][]lot{}, recipes: map[string]*recipe{}, taken: map[string]int{}}
	p.readStock()
	demands := p.demands()
	for _, row := range demands {
		p.sell(row)
	}
	p.finish()
	if len(report.Faults) == 0 {
		p.refuseIfEmpty(len(demands))
	}
	if len(report.Faults) == 0 {
		faults, _ := errors.AsType[plant.Faults](p.plant.Validate())
		for _, f := range faults {
			report.Fail(plant.Fault{File: file, Message: "in the plant that this workbook gives, " + f.String()})
		}
	}
	if len(report.Faults) > 0 {
		return nil
	}
	return p.plant
}

func (p *planner) readStock() {
	for _, row := range p.rows["buffer"] {
		units := max(0, row.Amount("onhand", 0))
		if table.Fold(row.Text("type")) == "infinite" {
			units = math.Inf(1)
		}
		key := stockKey{row.Text("item"), p.where(row, "")}
		p.stock[key] = append(p.stock[key], lot{units: units})
	}
}

// demands returns the open sales orders in the order in which they are given stock.
func (p *planner) demands() []table.Row {
	open := slices.DeleteFunc(slices.Clone(p.rows["demand"]), func(row table.Row) bool {
		id := shorten(row.Text("name"))
		p.taken[id]++
		if p.taken[id] > 1 {
			row.Failf("name", "the name %.60q is repeated; give each sales order its own", row.Text("name"))
		}
		switch status := table.Fold(row.Text("status")); {
		case slices.Contains([]string{"closed", "canceled", "cancelled", "inquiry"}, status):
			return true
		case !slices.Contains([]string{"", "open", "quote"}, status):
			row.Failf("status", "no status %.40q; use open, quote, inquiry, closed or canceled", row.Text("status"))
		case !row.Filled("quantity") || row.Amount("quantity", 1) < 0:
			row.Failf("quantity", "the quantity is missing or negative; fill it in")
		case !row.Filled("item", "operation"):
			row.Failf("item", "the item is missing; fill it in")
		}
		return row.Amount("quantity", 0) <= 0
	})
	slices.SortStableFunc(open, func(a, b table.Row) int {
		return cmp.Or(byPriority(a, b), p.date(a, "due", p.Start).Compare(p.date(b, "due", p.Start)))
	})
	if len(open) > 0 && priority(open[0]) != priority(open[len(open)-1]) {
		p.lose(open[0], "priority", "", "priorities decide only who gets the stock; every late minute of every order costs the same")
	}
	return open
}

// refuseIfEmpty refuses a workbook whose plan would mean nothing.
func (p *planner) refuseIfEmpty(demands int) {
	timed := false
	for _, op := range p.steps {
		timed = timed || op.Options[0].Time+op.Options[0].TimePerUnit > 0
	}
	refuse := func(message string) { p.Fail(plant.Fault{File: p.file, Message: message}) }
	switch limited := slices.ContainsFunc(p.used, func(r *resource) bool { return r.copies > 0 }); {
	case demands == 0:
		refuse("there is no open sales order, and takt plans no forecast or safety stock; add sales orders")
	case len(p.buckets) > 0 && (!limited || !timed):
		p.buckets[0].Failf("type", "capacity per time bucket is the only limit here, and takt does not model it; "+
			"use resources of type default, and give the operations durations")
	case !timed:
		refuse("no sales order needs an operation that takes time, so there is nothing to schedule; " +
			"takt plans production, not purchases or stock")
	}
}

// sell adds the orders of one sales order. The last of them has its name.
func (p *planner) sell(row table.Row) {
	p.demand, p.asked, p.unblocks = row, map[table.Row]float64{}, map[string]lot{}
	for _, sheet := range []string{"item", "location"} {
		if len(p.rows[sheet]) > 0 { // a misspelt one would pass for something that nothing makes
			p.find(sheet, row, sheet)
		}
	}
	first, units := len(p.plant.Orders), row.Amount("quantity", 0)
	key := stockKey{row.Text("item"), p.where(row, "")}
	op, delivered := p.find("operation", row, "operation")
	if item, ok := p.named("item", key.item); ok && !delivered {
		op, delivered = p.find("operation", item, "operation")
	}
	var done ready
	if delivered {
		done = p.run(op, key, units, false)
	} else {
		done = p.get(key, units, row)
	}
	if len(p.Faults) > 0 {
		return
	}
	// What was made for it comes last in the list. Where more than that is awaited, a step of no time gathers it.
	last := len(p.plant.Orders) - 1
	if last < first || done.release > 0 || !slices.Equal(done.after, []string{p.plant.Orders[last].ID}) {
		p.add(key.item, units, done, []plant.Operation{p.wait("deliver", key.location, 0)})
	}
	p.takeOver(&p.plant.Orders[len(p.plant.Orders)-1], key)
}

// takeOver gives an order the name, due date and customer of the sales order in hand.
func (p *planner) takeOver(o *plant.Order, made stockKey) {
	row := p.demand
	name := shorten(row.Text("name"))
	for _, l := range p.stock[made] { // what it has left over knows it by its old id
		if i := slices.Index(l.after, o.ID); i >= 0 {
			l.after[i] = name
		}
	}
	o.ID = name
	if row.Filled("due") {
		o.Due = new(p.Moment(p.date(row, "due", p.Start)))
		if max(*o.Due, -*o.Due) > plant.MaxTime {
			row.Failf("due",
				"this is more than ten years from the current date, which is the limit; check the year and the parameter currentdate")
		}
	}
	if row.Filled("maximum lateness") {
		p.lose(row, "maximum lateness", "", "the maximum lateness; an order is planned however late it is")
	}
	if _, isSite := p.named("location", row.Text("customer")); !isSite { // the routes between sites would deliver it
		o.Customer = shorten(row.Text("customer"))
	}
}

// wait returns a step that only takes time.
func (p *planner) wait(name, location string, length plant.Work) plant.Operation {
	station := p.station(name, location, plant.Hours{})
	return plant.Operation{ID: name, Options: []plant.Option{{Machine: station.ids[0], Time: length}}}
}

// add adds an order for a part of the sales order in hand.
func (p *planner) add(part string, units float64, before ready, steps []plant.Operation) ready {
	id := shorten(p.demand.Text("name") + "/" + part)
	p.taken[id]++
	if p.taken[id] > 1 {
		id = fmt.Sprintf("%s (%d)", id, p.taken[id])
	}
	slices.Sort(before.after)
	p.plant.Orders = append(p.plant.Orders, plant.Order{
		ID: id, Operations: steps, Quantity: units, LateCost: 1, Release: before.release, After: slices.Compact(before.after),
	})
	p.size += len(steps)
	if p.size > plant.MaxOperations {
		const cure = "plan fewer, or raise the size maximums"
		p.demand.Failf("quantity", "the sales orders come to more than %d operations, which is the limit; %s", plant.MaxOperations, cure)
	}
	return ready{after: []string{id}}
}
