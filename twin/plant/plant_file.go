package plant

import (
	"errors"
	"slices"
	"time"

	"takt/internal/base/doc"
	"takt/internal/base/shape"
	"takt/twin/plant/internal/when"
)

// plantFile is a plant as its file has it.
type plantFile struct {
	Plant
	Schema string `key:"$schema,text" doc:"Where an editor finds this schema."`
}

var (
	plantShape = shape.Of[Plant]()
	orderShape = shape.Of[Order]()
)

// plantReader reads a plant file, or a part of one.
type plantReader struct {
	reader
	head       Plant          // its DueTime and Priorities, which the orders depend on
	spareStart time.Time      // for a file that needs a start and names none
	counts     map[string]int // of the things that the plant has a limit for
	bareDue    Fault          // the first due date that has no time while the plant has no due_time
}

// newPlantReader returns a reader of JSON text that belongs to a plant with the given timebase, due time and priorities.
func newPlantReader(text []byte, head *Plant) (*plantReader, error) {
	d, err := doc.NewDecoder(text)
	if err != nil {
		return nil, err
	}
	d.Hint = hint
	r := &plantReader{head: Plant{DueTime: head.DueTime, Priorities: head.Priorities}, counts: map[string]int{}}
	r.reader = reader{Decoder: d, Timebase: head.Timebase, dialect: r}
	return r, nil
}

// plant reads a whole plant file. One that needs a start and names none begins at spareStart, or else at the present minute.
func (r *plantReader) plant(spareStart time.Time) *Plant {
	if r.spareStart = spareStart; spareStart.IsZero() {
		r.spareStart = time.Now().Truncate(time.Minute)
	}
	r.readHead(&r.head, "due_time", "priorities")
	var file plantFile
	readInto(&r.reader, &file)
	p := &file.Plant
	if len(p.Calendars) > 0 {
		r.needStart()
	}
	p.Timebase = r.Timebase
	p.mountProgress()
	p.settleOpen(p.Orders)
	return p
}

// needStart gives the spare start to a plant that names none.
func (r *plantReader) needStart() {
	if r.Start.IsZero() && !r.spareStart.IsZero() {
		r.Start = r.spareStart.Round(time.Millisecond).In(r.location())
	}
}

func (r *plantReader) time(text string, form shape.Form) (Work, error) {
	if form == shape.Duration {
		return r.parseWork(text)
	}
	t, err := r.ParseMoment(text)
	if errors.Is(err, errNoStart) {
		r.needStart()
		t, err = r.ParseMoment(text)
	}
	switch {
	case err != nil || form != shape.Due || !when.IsDay(text):
	case r.head.DueTime != nil:
		t, err = r.ParseMoment(text + " " + timeOfDay(*r.head.DueTime))
	case r.bareDue.Message == "":
		r.bareDue = fromDoc([]doc.Fault{r.Here(noDueTime, doc.Quote(text))})[0]
	}
	return Work(t), err
}

func (r *plantReader) finish(object any, has given) {
	for i := range has.Keys {
		// The validator misses a name or a list itself, but cannot tell a number that is missing from 0.
		if k := &has.Keys[i]; k.Required && has.bits&(1<<i) == 0 && k.Form != shape.Name && !k.List {
			r.FailKeyf(k.Name, "the %s has no %s; add that key", spoken(has.Object), k.Name)
		}
	}
	switch o := object.(type) {
	case *plantFile:
		if !has.key("orders") {
			r.Failf("the plant has no orders; add some, or write orders: [] if they will come as readings")
		}
	case *Machine:
		r.tally("machines", MaxMachines)
	case *Worker:
		r.tally("workers", MaxOperations)
	case *Operation:
		r.tally("operations", 2*MaxOperations) // those of products count here, and not against MaxOperations
	case *Order:
		r.order(o, has)
	}
}

// tally counts one more thing of a kind, and stops the reading once there are too many.
func (r *plantReader) tally(kind string, limit int) {
	if r.counts[kind]++; r.counts[kind] > limit {
		r.Stopf(tooMany, limit, kind)
	}
}

// order works out the fields of an order that its file gives in other terms. [asFiled] and [writer.orderSays] undo that.
func (r *plantReader) order(o *Order, has given) {
	if cost, ok := r.head.Priorities[o.Priority]; ok && !has.key("late_cost") {
		o.LateCost = cost
	}
	if o.Open = has.key("open"); o.Open && has.key("quantity") {
		r.Failf("the order gives both a quantity and what is open of it; keep one of the two")
	}
	o.Quantity -= o.unplanned()
}

// settleOpen corrects the quantity of each order, just read, that is open and has not reached its last operation.
// That takes its product, which a file may list after it.
func (p *Plant) settleOpen(orders []Order) {
	for i := range orders {
		o := &orders[i]
		if !o.Open || o.Progress == nil {
			continue
		}
		ops := o.Operations
		if k := slices.IndexFunc(p.Products, func(product Product) bool { return product.ID == o.Product }); k >= 0 {
			ops = p.Products[k].Operations
		}
		if len(ops) > 0 && ops[len(ops)-1].ID != o.Progress.Operation {
			o.Quantity, o.unfinished = asFiled(o).Quantity, true
		}
	}
}

// unplanned returns by how much the number in an order's file is greater than its Quantity.
func (o *Order) unplanned() float64 {
	switch {
	case !o.Open:
		return o.Short
	case o.Progress != nil && !o.unfinished:
		return -o.Progress.Done
	}
	return 0
}

// asFiled returns an order with the number that its file has for a quantity.
func asFiled(o *Order) *Order {
	if o.unplanned() == 0 {
		return o
	}
	filed := *o
	filed.Quantity = tidy(o.Quantity + o.unplanned())
	return &filed
}

// orderSays reports whether a key of an order is written, given whether it would be by itself.
func (w *writer) orderSays(o *Order, k *shape.Key, says bool) bool {
	switch {
	case k.Name == "quantity":
		return says && !o.Open
	case k.Name == "open":
		return o.Open
	case k.Name == "late_cost" && o.Priority != "":
		cost, known := w.priorities[o.Priority]
		return !known || cost != o.LateCost
	}
	return says
}

// MarshalJSON writes the plant file. Times are numbers, but for moments before the start, which are dates.
func (p *Plant) MarshalJSON() ([]byte, error) {
	return write(&writer{base: p.Timebase, pastAsDate: true, priorities: p.Priorities}, p)
}

// MarshalOrder writes one order as in a plant file. It spells out the late_cost that a priority gave.
func (b Timebase) MarshalOrder(o *Order) ([]byte, error) {
	return write(&writer{base: b, pastAsDate: true}, o)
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
		machine, site := x.Machine(o.Progress.Machine)
		if op := x.Operation(o.ID, o.Progress.Operation); op != nil && machine != nil {
			if molds := at[[2]string{site.ID, op.Mold}]; len(molds) == 1 {
				o.Progress.Mold = molds[0]
			} else if slices.Contains(molds, machine.Mold) {
				o.Progress.Mold = machine.Mold
			}
		}
	}
}
