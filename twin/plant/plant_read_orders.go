package plant

import "slices"

// The keys of products and orders.
var (
	productKeys = []string{"id", "operations", "meta"}
	orderKeys   = []string{
		"id", "product", "operations", "quantity", "release", "due", "late_cost", "price",
		"customer", "service", "one_site", "after", "progress", "pins", "meta",
	}
	operationKeys = []string{"id", "options", "mold", "family", "meta"}
	optionKeys    = []string{"machine", "group", "time", "setup", "time_per_unit", "cost", "cost_per_unit", "quality"}
	progressKeys  = []string{"operation", "machine", "mold", "done"}
	pinKeys       = []string{"operation", "machine", "start"}
)

func (r *plantReader) product(p *Product) {
	for key := range r.Object(productKeys) {
		switch key {
		case "id":
			p.ID = r.Text()
		case "operations":
			p.Operations = readList(&r.reader, maxList, func(op *Operation) { r.operation(op, "operations in products") })
		case "meta":
			p.Meta = r.Raw()
		}
	}
}

// looseOrders reads a whole document of orders; see [Timebase.ReadOrders].
func (r *plantReader) looseOrders() (orders []Order) {
	if !r.Has("orders") {
		return readList(&r.reader, MaxOperations, r.order)
	}
	for range r.Object([]string{"orders"}) {
		orders = readList(&r.reader, MaxOperations, r.order)
	}
	return orders
}

func (r *plantReader) order(o *Order) {
	o.Quantity, o.LateCost = 1, 1
	for key := range r.Object(orderKeys) {
		switch key {
		case "id":
			o.ID = r.Text()
		case "product":
			o.Product = r.Text()
		case "operations":
			o.Operations = readList(&r.reader, maxList, func(op *Operation) { r.operation(op, "operations") })
		case "quantity":
			o.Quantity = r.Number()
		case "release":
			o.Release = r.moment()
		case "due":
			o.Due = new(r.moment())
		case "late_cost":
			o.LateCost = r.Number()
		case "price":
			o.Price = r.Number()
		case "customer":
			o.Customer = r.Text()
		case "service":
			o.Service = r.Text()
		case "one_site":
			o.OneSite = r.Bool()
		case "after":
			o.After = r.texts()
		case "progress":
			o.Progress = r.progress()
		case "pins":
			o.Pins = readList(&r.reader, MaxOperations, r.pin)
		case "meta":
			o.Meta = r.Raw()
		}
	}
}

func (r *plantReader) operation(op *Operation, kind string) {
	r.tally(kind, MaxOperations)
	for key := range r.Object(operationKeys) {
		switch key {
		case "id":
			op.ID = r.Text()
		case "mold":
			op.Mold = r.Text()
		case "family":
			op.Family = r.Text()
		case "options":
			r.options = r.options[:0]
			for range r.List(2 * MaxMachines) {
				r.options = append(r.options, r.option())
			}
			op.Options = append([]Option(nil), r.options...)
		case "meta":
			op.Meta = r.Raw()
		}
	}
}

func (r *plantReader) option() (o Option) {
	for key := range r.Object(optionKeys) {
		switch key {
		case "machine":
			o.Machine = r.Text()
		case "group":
			o.Group = r.Text()
		case "setup":
			o.Setup = r.work()
		case "time":
			o.Time = r.work()
		case "time_per_unit":
			o.TimePerUnit = r.work()
		case "cost":
			o.Cost = r.Number()
		case "cost_per_unit":
			o.CostPerUnit = r.Number()
		case "quality":
			o.Quality = r.Number()
		}
	}
	return o
}

func (r *plantReader) progress() *Progress {
	p := &Progress{}
	for key := range r.Object(progressKeys) {
		switch key {
		case "operation":
			p.Operation = r.Text()
		case "machine":
			p.Machine = r.Text()
		case "mold":
			p.Mold = r.Text()
		case "done":
			p.Done = r.Number()
		}
	}
	return p
}

func (r *plantReader) pin(p *Pin) {
	for key := range r.Object(pinKeys) {
		switch key {
		case "operation":
			p.Operation = r.Text()
		case "machine":
			p.Machine = r.Text()
		case "start":
			p.Start = new(r.moment())
		}
	}
}

// mountProgress names the mold of running work where the file leaves it out and only one can be meant:
// the one on the machine, or else the site's only mold of that type.
func (p *Plant) mountProgress() {
	unnamed := func(o Order) bool { return o.Progress != nil && o.Progress.Machine != "" && o.Progress.Mold == "" }
	if len(p.Molds) == 0 || !slices.ContainsFunc(p.Orders, unnamed) {
		return
	}
	x := NewIndex(p)
	at := map[[2]string][]string{} // molds by site and type
	for _, m := range p.Molds {
		key := [2]string{m.At, m.Type}
		at[key] = append(at[key], m.ID)
	}
	for _, o := range p.Orders {
		if !unnamed(o) {
			continue
		}
		steps := x.Operations(&o)
		machine, site := x.Machine(o.Progress.Machine)
		if step := findStep(steps, o.Progress.Operation, 0); step >= 0 && machine != nil {
			if molds := at[[2]string{site.ID, steps[step].Mold}]; len(molds) == 1 {
				o.Progress.Mold = molds[0]
			} else if slices.Contains(molds, machine.Mold) {
				o.Progress.Mold = machine.Mold
			}
		}
	}
}
