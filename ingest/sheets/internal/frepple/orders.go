package frepple

import (
	"errors"
	"maps"
	"slices"
	"strconv"
	"time"

	"takt/ingest/sheets/internal/table"
	"takt/twin/plant"
)

// orderBook adds the sales, manufacturing and purchase orders to the plant.
type orderBook struct {
	*catalog
	names      map[string]bool     // of orders and receipts
	deliveries map[stockKey]string // the products that deliver: by operation or by item, and location
}

// Read returns the plant of a frePPLe workbook, or nil after faults. One that names no current date begins at start.
func Read(sheets []*table.Sheet, file string, start time.Time, report *table.Report) *plant.Plant {
	b := &orderBook{
		catalog: newCatalog(newSupply(newFactory(openBook(sheets, file, start, report)))),
		names:   map[string]bool{}, deliveries: map[stockKey]string{},
	}
	demands := b.demands()
	for _, row := range demands {
		b.sell(row)
	}
	b.weigh(demands)
	for _, row := range b.firm("manufacturing order") {
		b.manufacture(row)
	}
	for _, row := range b.firm("purchase order") {
		b.receive(row, stockKey{row.Text("item"), b.where(row, "")}, row.Amount("quantity", 0), "receipt date")
	}
	b.finish()
	if len(report.Faults) == 0 {
		b.refuseIfEmpty()
	}
	if len(report.Faults) == 0 {
		faults, _ := errors.AsType[plant.Faults](b.plant.Validate())
		for _, f := range faults {
			report.Fail(plant.Fault{File: file, Message: "in the plant that this workbook gives, " + f.String()})
		}
	}
	if len(report.Faults) > 0 {
		return nil
	}
	return b.plant
}

// latest returns the rows of a sheet less those whose name comes again further down, which frePPLe takes for an update.
func (b *orderBook) latest(sheet, column string) []table.Row {
	rows := b.by(sheet, column)
	return slices.DeleteFunc(slices.Clone(b.rows[sheet]), func(row table.Row) bool {
		same := rows[row.Text(column)]
		last := same[len(same)-1]
		replaced := row.Filled(column) && last != row
		if replaced {
			b.Skip(row.Fault(column, "row "+strconv.Itoa(last.Number)+" has this name too, and replaces this one, as it does in frePPLe"))
		}
		return replaced
	})
}

// demands returns the open sales orders.
func (b *orderBook) demands() []table.Row {
	return slices.DeleteFunc(b.latest("demand", "name"), func(row table.Row) bool {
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
}

// sell adds a sales order.
func (b *orderBook) sell(row table.Row) {
	for _, sheet := range []string{"item", "location"} {
		if len(b.rows[sheet]) > 0 { // a misspelt one would pass for something that nothing makes
			b.find(sheet, row, sheet)
		}
	}
	clear(b.siblings)
	o := plant.Order{ID: unique(b.names, row.Text("name")), Quantity: row.Amount("quantity", 0), LateCost: 1}
	o.Product = b.delivery(row, o.Quantity)
	if row.Filled("due") {
		o.Due = new(b.moment(row, "due"))
	}
	if row.Filled("maximum lateness") {
		b.lose(row, "maximum lateness", "", "the maximum lateness; an order is planned however late it is")
	}
	if _, isSite := b.named("location", row.Text("customer")); !isSite { // the routes between sites would deliver it
		o.Customer = shorten(row.Text("customer"))
	}
	b.plant.Orders = append(b.plant.Orders, o)
}

func (b *orderBook) moment(row table.Row, column string) plant.Time {
	t := b.Moment(b.date(row, column, b.Start))
	if max(t, -t) > plant.MaxTime {
		row.Failf(column, "this is more than ten years from the current date, which is the limit; check the year and the parameter currentdate")
	}
	return t
}

// delivery returns the product that a sales order asks for: its delivery operation, or else its item.
// An item that is bought, or made in lots, is delivered by a step of no time that uses it.
func (b *orderBook) delivery(row table.Row, units float64) string {
	key := stockKey{row.Text("item"), b.where(row, "")}
	op, delivered := b.find("operation", row, "operation")
	if item, ok := b.named("item", key.item); ok && !delivered {
		op, delivered = b.find("operation", item, "operation")
	}
	name := "deliver " + key.item
	if delivered {
		name = op.Text("name")
	} else if !b.endless(key) {
		id := b.source(key, units, row)
		if i, made := b.indexes[id]; made && (b.plant.Products[i].Lot == plant.Lot{} || b.plant.Products[i].Lot == plant.Lot{Multiple: 1}) {
			return id
		}
	}
	by := stockKey{name, key.location}
	if b.deliveries[by] == "" {
		var p plant.Product
		if delivered {
			p = b.made(op, stockKey{location: key.location}, units)
		} else {
			p.Operations = []plant.Operation{b.wait("deliver", key.location, 0, plant.Hours{})}
			b.consume(&p.Operations[0], key, plant.Use{PerUnit: 1}, units, row)
		}
		b.deliveries[by] = unique(b.taken, name)
		b.addProduct(b.deliveries[by], p)
	}
	return b.deliveries[by]
}

// weigh turns the priorities of the sales orders, which are the plant's orders so far, into late costs: 1 for the last, 2 for the next.
func (b *orderBook) weigh(demands []table.Row) {
	levels := map[float64]bool{}
	for _, row := range demands {
		levels[priority(row)] = true
	}
	if len(levels) < 2 {
		return
	}
	b.lose(demands[0], "priority", "", "a strict order of priorities; a late minute costs 1 at the lowest priority, and 1 more at each higher one")
	ranked := slices.Sorted(maps.Keys(levels))
	b.plant.Priorities = map[string]float64{}
	for i, row := range demands {
		o := &b.plant.Orders[i]
		rank, _ := slices.BinarySearch(ranked, priority(row))
		o.Priority, o.LateCost = strconv.FormatFloat(priority(row), 'f', -1, 64), float64(len(ranked)-rank)
		b.plant.Priorities[o.Priority] = o.LateCost
	}
}

// firm returns the manufacturing or purchase orders that count. Proposed ones are frePPLe's own plan, which takt makes anew.
func (b *orderBook) firm(sheet string) []table.Row {
	return slices.DeleteFunc(b.latest(sheet, "reference"), func(row table.Row) bool {
		switch table.Fold(row.Text("status")) {
		case "approved", "confirmed", "completed":
			return !row.Require("quantity") || row.Amount("quantity", 0) <= 0
		case "":
			b.Skip(row.Fault("status", "this order has no status, so it is only proposed; write approved or confirmed if it should count"))
		case "proposed", "closed":
		default:
			row.Failf("status", "no status %.40q; use proposed, approved, confirmed, completed or closed", row.Text("status"))
		}
		return true
	})
}

func isCompleted(row table.Row) bool { return table.Fold(row.Text("status")) == "completed" }

func (b *orderBook) reference(row table.Row, prefix string) string {
	if row.Filled("reference") {
		return unique(b.names, row.Text("reference"))
	}
	return unique(b.names, prefix+" in row "+strconv.Itoa(row.Number))
}

// receive adds a receipt, which has arrived if its order is completed, and else comes at the date in a column.
func (b *orderBook) receive(row table.Row, key stockKey, units float64, column string) {
	r := plant.Receipt{ID: b.reference(row, "receipt"), Item: b.id(key), Quantity: units}
	if !isCompleted(row) && row.Require(column) {
		r.Arrives = max(0, b.moment(row, column))
	}
	b.plant.Receipts = append(b.plant.Receipts, r)
}

// manufacture adds what is left of a manufacturing order as an order to stock. One that is completed is a receipt.
func (b *orderBook) manufacture(row table.Row) {
	op, ok := b.find("operation", row, "operation")
	if !ok || row.Filled("owner") { // a step of a routing, whose order has a row of its own
		return
	}
	r, key := b.recipeOf(op), stockKey{b.product(op, 0), b.where(op, "")}
	perUnit, fixed := r.yield(key.item)
	units := row.Amount("quantity", 0)
	if isCompleted(row) {
		if key.item != "" {
			b.receive(row, key, units*perUnit+fixed, "")
		}
		return
	}
	if units -= row.Amount("quantity completed", 0); units <= 0 {
		return
	}
	clear(b.siblings)
	o := plant.Order{ID: b.reference(row, "order"), Quantity: units*perUnit + fixed, LateCost: 1}
	if w, ok := b.best(key); ok && w.Row == op && key.item != "" && !b.endless(key) {
		o.Product, o.ToStock = b.source(key, o.Quantity, row), true
	} else if p := b.made(op, key, o.Quantity); len(b.Faults) == 0 { // another way to make the item than its best
		if key.item != "" {
			alsoMakes(&p, b.id(key))
		}
		o.Operations = p.Operations
	}
	if table.Fold(row.Text("status")) == "confirmed" {
		o.Release = max(0, b.moment(row, "start date"))
		b.lose(row, "status", "", "the fixed dates of a confirmed order; it starts no earlier than its start date, and may start later")
	}
	b.plant.Orders = append(b.plant.Orders, o)
}

// refuseIfEmpty refuses a workbook whose plan would mean nothing.
func (b *orderBook) refuseIfEmpty() {
	timed := false
	for _, op := range b.steps {
		timed = timed || op.Options[0].Time+op.Options[0].TimePerUnit > 0
	}
	refuse := func(message string) { b.Fail(plant.Fault{File: b.file, Message: message}) }
	switch limited := slices.ContainsFunc(b.used, func(r *resource) bool { return r.copies > 0 }); {
	case len(b.plant.Orders) == 0:
		refuse("there is no open sales order, and takt plans no forecast or safety stock; add sales orders")
	case len(b.buckets) > 0 && (!limited || !timed):
		b.buckets[0].Failf("type", "capacity per time bucket is the only limit here, and takt does not model it; "+
			"use resources of type default, and give the operations durations")
	case !timed:
		refuse("no sales order needs an operation that takes time, so there is nothing to schedule; " +
			"takt plans production, not purchases or stock")
	}
}
