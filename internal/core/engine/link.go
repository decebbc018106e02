package engine

import (
	"iter"
	"slices"

	"takt/twin/plant"
)

// Link makes an operation wait for another, or for a supply whose time is fixed.
// An operation that simply follows the one before it in its order needs none.
type Link struct {
	Kind LinkKind
	// From is the operation that it waits for. It is None for work that has begun, for stock and for purchases.
	From int32
	// Least and Most bound the lag from the end of that work to the beginning of this run. Most is Never for no limit.
	Least, Most Time

	source source // where From is None
	units  float64
	flow   flow
}

// LinkKind says what a link holds up.
type LinkKind uint8

// The kinds of link.
const (
	Route      LinkKind = iota // the operation before: a wait, or batches that overlap
	Precedence                 // the setup waits until the order of From is done
	Material                   // the run waits for a material, which may have to travel
	Supply                     // the end waits for units of the order that it need not make
)

// source is what a link waits for, with its times and its place.
type source struct {
	*course
	machine, site int32 // None for none, and for a supply that is at hand everywhere
}

// InBatches reports whether the run may begin before the work that it waits for has ended.
func (l *Link) InBatches() bool { return l.flow.batch > 0 }

// Before yields the operations that must be placed before one.
func (p *Problem) Before(op int32) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		def := &p.Ops[op]
		if op > p.Orders[def.Order].First && !yield(op-1) {
			return
		}
		for i := range def.Links {
			if l := &def.Links[i]; l.Kind != Route && l.From != None && !yield(l.From) {
				return
			}
		}
	}
}

// supplyPeg is a peg with what it names looked up.
type supplyPeg struct {
	*plant.Peg
	index int // of the operation that it serves; for the order itself, one past the last

	producer   *draft // nil for stock and purchases
	producedBy int
	byproduct  bool
	skip       float64 // the producer's units that earlier pegs take
}

// readPegs gives each order its supplies, and takes off what it need not make.
func (c *compiler) readPegs() {
	for i := range c.Netting.Pegs {
		peg := supplyPeg{Peg: &c.Netting.Pegs[i]}
		if from := c.drafts[peg.From]; from != nil && peg.From != plant.FromStock && c.Index.Receipt(peg.From) == nil {
			peg.producer, peg.producedBy = from, len(from.route)-1
			for k := range from.route {
				makes := func(b plant.Byproduct) bool { return b.Item == peg.Item }
				if peg.Item != from.def.Product && slices.ContainsFunc(from.route[k].AlsoMakes, makes) {
					peg.producedBy, peg.byproduct = k, true
				}
			}
			if !peg.byproduct {
				peg.skip, from.given = from.given, from.given+peg.Quantity
			}
		}
		d := c.drafts[peg.Order]
		if d == nil {
			continue
		}
		if peg.Operation == "" {
			peg.index = len(d.route)
			if d.units -= peg.Quantity; d.units < 1e-9*d.def.Quantity {
				d.units = 0
			}
		} else {
			peg.index = d.index(peg.Operation, 0)
		}
		d.pegs = append(d.pegs, peg)
	}
}

// pending reports whether the peg's supply comes from an operation that is left to plan.
func (peg *supplyPeg) pending() bool {
	return peg.producer != nil && peg.producedBy >= peg.producer.next
}

// linksOf returns the links of a part of an operation that makes some units, after others were made by earlier parts.
func (c *compiler) linksOf(d *draft, k int, units, before float64) (links []Link) {
	def := &d.route[k]
	if k > 0 && (def.Transfer > 0 || def.MinWait > 0 || def.MaxWait != nil) {
		if l, ok := c.linkTo(d, k-1); ok {
			l.Kind, l.Least = Route, def.MinWait
			if def.MaxWait != nil && before == 0 && d.pastOf(k).part == 0 {
				l.Most = *def.MaxWait
			}
			l.flow.batch, l.flow.count, l.flow.taken, l.flow.first = def.Transfer, d.units, units, -before
			links = append(links, l)
		}
	}
	for _, peg := range d.pegs {
		if peg.index != k && (peg.index != len(d.route) || k != len(d.route)-1) {
			continue
		}
		if l, ok := c.linkOf(&peg); ok {
			if l.Kind == Material && peg.producer != nil && !peg.byproduct {
				c.inBatches(&l.flow, d, peg, units)
			}
			links = append(links, l)
		}
	}
	return links
}

// linkOf returns the link of a peg, as if all its units came at once. It fails for a supply that nothing is known of.
func (c *compiler) linkOf(peg *supplyPeg) (l Link, ok bool) {
	if peg.producer != nil {
		l, ok = c.linkTo(peg.producer, peg.producedBy)
	} else {
		l, ok = Link{From: None, Most: plant.Never, source: source{&course{end: c.arrival(peg.Peg)}, None, c.sites.of(peg.Site)}}, true
	}
	l.Kind, l.units = Material, peg.Quantity
	if peg.Operation == "" {
		l.Kind = Supply
	}
	return l, ok
}

// arrival returns when stock or a purchase is at hand.
func (c *compiler) arrival(peg *plant.Peg) Time {
	if r := c.Index.Receipt(peg.From); r != nil {
		return r.Arrives
	}
	if peg.From == plant.FromShortage {
		for _, s := range c.Netting.Shortages {
			if s.Item == peg.Item {
				return s.Arrives
			}
		}
	}
	return 0
}

// inBatches completes the flow of a peg from an order, if its use allows batches.
// The run takes all that is there at its beginning first, and then what orders make, in the order of their pegs.
func (c *compiler) inBatches(f *flow, d *draft, peg supplyPeg, units float64) {
	var perUnit float64
	for _, use := range d.route[peg.index].Uses {
		if use.Item == peg.Item {
			f.batch, perUnit = use.Transfer, perUnit+use.PerUnit
		}
	}
	f.count, f.skip, f.taken = peg.Quantity, f.skip+peg.skip, units*perUnit
	f.first = f.taken // less this peg and the later ones from orders
	reached := false
	for _, other := range d.pegs {
		reached = reached || other.Peg == peg.Peg
		if reached && other.index == peg.index && other.Item == peg.Item && other.producer != nil && !other.byproduct {
			f.first -= other.Quantity
		}
	}
}

// linkTo returns a link to the last part of an operation: the one that is left to plan, or else its row in the past.
func (c *compiler) linkTo(d *draft, k int) (l Link, ok bool) {
	l = Link{From: None, Most: plant.Never}
	past := d.pastOf(k)
	switch {
	case k >= d.next && d.first != None:
		l.From = d.first + int32(k-d.next)
		l.flow = flow{made: c.Ops[l.From].Units, skip: -past.made, since: past.end}
	case past.last != None:
		row := &c.fixed.Operations[past.last]
		l.source = source{courseOf(row, c.Clock(row)), c.machines.of(row.Machine), None}
		if l.source.machine != None {
			l.source.site = c.Machines[l.source.machine].Site
		}
		units, before := d.unitsOf(row, k)
		l.flow = flow{made: units, skip: -before, since: row.Start}
	default:
		return l, false
	}
	return l, true
}

// link gives the operations their links, and ties machines to the orders that they ran last.
func (c *compiler) link(drafts []draft) {
	for i := range drafts {
		d := &drafts[i]
		if d.first == None {
			c.linkServed(d)
			continue
		}
		o := &c.Orders[c.Ops[d.first].Order]
		for k := d.next; k < len(d.route); k++ {
			op := &c.Ops[d.first+int32(k-d.next)]
			if op.Links = c.linksOf(d, k, op.Units, d.pastOf(k).made); op.Links != nil {
				c.noteLinks(o, op)
			}
		}
		for _, before := range c.predecessors(d) {
			c.linkAfter(o, before)
		}
		if o.From != None && c.lastRow[o.From] == d.lastRow && c.Ops[o.First].part == 0 {
			c.MachinesAt[o.From].Follower = o.First
		}
	}
}

// noteLinks notes what an operation's links ask of the problem, of its order and of the operations that they name.
func (c *compiler) noteLinks(o *Order, op *Op) {
	op.detail()
	for i := range op.Links {
		l := &op.Links[i]
		c.Has |= Materials.when(l.Kind != Route) | Overlap.when(l.InBatches()) | MinWaits.when(l.Least > 0) | MaxWaits.when(l.Most < plant.Never)
		if l.From == None {
			continue
		}
		from := &c.Ops[l.From]
		if l.InBatches() {
			from.detail() // so that its course is kept
		}
		if l.Kind != Route && !slices.Contains(o.After, from.Order) {
			o.After = append(o.After, from.Order)
		}
	}
}

// linkAfter makes an order wait until another is done.
func (c *compiler) linkAfter(o *Order, before *draft) {
	awaited, lag := []*draft{before}, Time(0)
	if before.finished() {
		done := before.done
		if awaited = c.producers(before); len(awaited) > 0 {
			done, lag = c.slowestDispatch(before)
		}
		o.Ready, o.opens = max(o.Ready, done), max(o.opens, done)
	}
	for _, d := range awaited {
		order := c.Ops[d.first].Order
		c.Ops[o.First].Links = append(c.Ops[o.First].Links, Link{Kind: Precedence, From: c.Orders[order].End - 1, Least: lag, Most: plant.Never})
		if !slices.Contains(o.After, order) {
			o.After = append(o.After, order)
		}
		c.Has |= After
	}
}
