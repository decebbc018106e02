package plant

import (
	"cmp"
	"slices"
)

// entry is a row of a schedule with what it names looked up.
type entry struct {
	*Row
	index    int    // in the schedule's Operations
	chain    *chain // nil if the plant has no such order
	position int    // among the order's operations; -1 if it has no such operation
	on       member // with no site if the plant has no such machine
	option   *Option
	settled  bool // it is fact, not plan
	*turn         // nil until [resolved.queue] has run
}

// turn is a row's place among the others.
type turn struct {
	machineBefore, moldBefore *entry   // the row before it, or before its batch, on each
	batch                     []*entry // the rows that share its run, with itself; nil unless its machine works in batches
	work                      *work    // see [resolved.workOf]
}

// operation returns nil for a row that is no operation of the plant.
func (e *entry) operation() *Operation {
	if e.position < 0 {
		return nil
	}
	return &e.chain.routing[e.position]
}

// together returns the rows of an entry's batch, or else the entry alone.
func (e *entry) together() []*entry {
	if e.batch == nil {
		return []*entry{e}
	}
	return e.batch
}

// leads reports whether a row stands for its batch in what the batch takes only once. A row that is in no batch does.
func (e *entry) leads() bool { return e.batch == nil || e.batch[0] == e }

func (e *entry) inBatches() bool { return e.on.site != nil && e.on.machine().Batch != nil }

func (e *entry) setupAhead() bool { return e.on.site != nil && e.on.machine().SetupAhead }

// chain is what a schedule holds of one order of the plant.
type chain struct {
	*Order
	routing     []Operation
	resume      int      // the position of its progress, or -1
	entries     []*entry // by position, then by part
	toMake      float64  // its quantity, less what other supplies serve
	served      []*Peg   // those supplies
	delivery    *Delivery
	unscheduled bool
}

// resolved is a schedule with all that it names looked up in the plant. Measuring and checking both start from it.
// What only some plants need is worked out when it is first asked for.
type resolved struct {
	*Index  // with the schedule's added orders
	s       *Schedule
	chains  []chain // one for each order
	entries []entry // one for each row

	itemised *[]Charge // if not nil, measuring lists each cost here

	turns      []*entry                   // see [resolved.queue]
	departures map[string]departures      // by mold; set with turns
	changes    map[Changeover]*Changeover // by [Changeover.key]

	machineUse, workerUse, moldUse []usage // by number; see [resolved.hours]
	room                           []Span  // holds the lists of spans of the row in hand; see [resolved.machineOpen]
}

func (x *Index) resolve(s *Schedule) *resolved {
	if slices.ContainsFunc(s.Added, func(a AddedOrder) bool { return x.Order(a.Order) == nil }) {
		x = NewIndex(x.Plant.With(s))
	}
	r := &resolved{Index: x, s: s, chains: x.chains(s)}
	r.enter()
	return r
}

func (r *resolved) chain(order string) *chain {
	if i, ok := r.orders[order]; ok {
		return &r.chains[i]
	}
	return nil
}

// chains returns a chain for each order, with no rows yet.
func (x *Index) chains(s *Schedule) []chain {
	chains := make([]chain, len(x.Plant.Orders))
	for i := range chains {
		c := &chains[i]
		c.Order, c.resume = &x.Plant.Orders[i], -1
		c.routing, c.toMake = x.Operations(c.Order), c.Quantity
		if c.Progress != nil {
			c.resume = findOperation(c.routing, c.Progress.Operation, 0)
		}
	}
	for _, u := range s.Unscheduled {
		if i, ok := x.orders[u.Order]; ok {
			chains[i].unscheduled = true
		}
	}
	for k := range s.Deliveries {
		if i, ok := x.orders[s.Deliveries[k].Order]; ok {
			chains[i].delivery = &s.Deliveries[k]
		}
	}
	for k := range s.Pegs {
		peg := &s.Pegs[k]
		if i, ok := x.orders[peg.Order]; ok && peg.Operation == "" {
			c := &chains[i]
			if c.served, c.toMake = append(c.served, peg), c.toMake-peg.Quantity; !exceeds(c.toMake, 0) {
				c.toMake = 0
			}
		}
	}
	return chains
}

// exceeds reports whether one quantity is greater than another by more than the error of rounding.
func exceeds(a, b float64) bool { return a > b+1e-5+1e-9*b }

// enter makes an entry for each row, and puts it into its chain.
func (r *resolved) enter() {
	s, chains := r.s, r.chains
	r.entries = make([]entry, len(s.Operations))
	var room []*entry // cut into the chains' lists, which saves an allocation for each
	for k := range r.entries {
		e, row := &r.entries[k], &s.Operations[k]
		*e = entry{Row: row, index: k, position: -1, on: r.machines[row.Machine], settled: row.settled(s.Now)}
		c := r.chain(row.Order)
		if c == nil {
			continue
		}
		if c.entries == nil {
			const most, block = 64, 1024
			n := min(len(c.routing), most)
			if len(room) < n {
				room = make([]*entry, block)
			}
			c.entries, room = room[:0:n], room[n:]
		}
		c.entries = append(c.entries, e)
	}
	for i := range chains {
		chains[i].place()
	}
}

// settled reports whether a row is fact at a moment.
func (r *Row) settled(now Time) bool { return r.Reported || r.Start >= 0 && r.Start < now }

// place finds the operation and the option of each of an order's rows, and sorts the rows.
// Doing so order by order reads the plant in sequence, which is much quicker than in the order of the rows.
func (c *chain) place() {
	previous, sorted := -1, true
	for _, e := range c.entries {
		e.chain, e.position = c, findOperation(c.routing, e.Operation, previous+1)
		previous, sorted = e.position, sorted && e.position > previous
		if e.position >= 0 {
			if e.on.site != nil {
				e.option = e.operation().Option(e.on.machine())
			}
			runningAtStart := e.position == c.resume && e.Part <= 1 && e.Machine == c.Progress.Machine
			e.settled = e.settled || runningAtStart
		}
	}
	if !sorted {
		slices.SortStableFunc(c.entries, func(a, b *entry) int { return cmp.Or(cmp.Compare(a.position, b.position), cmp.Compare(a.Part, b.Part)) })
	}
}

// findOperation returns the index of an operation, or -1. It looks outward from the likely one.
func findOperation(routing []Operation, id string, likely int) int {
	for up, down := likely, likely-1; up < len(routing) || down >= 0; up, down = up+1, down-1 {
		if up < len(routing) && routing[up].ID == id {
			return up
		}
		if down >= 0 && routing[down].ID == id {
			return down
		}
	}
	return -1
}

// parts returns the rows of one operation.
func (c *chain) parts(position int) []*entry {
	first, _ := slices.BinarySearchFunc(c.entries, position, func(e *entry, position int) int { return cmp.Compare(e.position, position) })
	end := first
	for end < len(c.entries) && c.entries[end].position == position {
		end++
	}
	return c.entries[first:end]
}

// started reports whether some of an order's work is fact.
func (c *chain) started() bool { return c.Progress != nil || slices.ContainsFunc(c.entries, isFact) }

func isFact(e *entry) bool { return e.settled }

// left returns the units of an operation that neither the order's progress nor a stopped part has made.
func (c *chain) left(position int) float64 {
	units := c.toMake
	if position == c.resume {
		units -= c.Progress.Done
	}
	for _, e := range c.parts(position) {
		if e.Stopped {
			units -= e.Quantity
		}
	}
	return max(units, 0)
}

// units returns how many units a row makes.
func (e *entry) units() float64 {
	switch c := e.chain; {
	case e.Quantity != 0 || e.Stopped || e.position < 0:
		return e.Quantity
	case e.position == c.resume || e.Part > 1:
		return c.left(e.position)
	default:
		return c.toMake
	}
}

// closes reports whether a row leaves nothing of its operation to do.
func (e *entry) closes() bool { return !e.Stopped || e.chain.left(e.position) == 0 }

// last returns the row that ends an order's last operation, or nil if the schedule lacks it.
func (c *chain) last() *entry {
	if n := len(c.entries); n > 0 && len(c.routing) > 0 && c.entries[n-1].position == len(c.routing)-1 && c.entries[n-1].closes() {
		return c.entries[n-1]
	}
	return nil
}

// needsNoWork reports whether an order has nothing to make, and so has no rows.
func (c *chain) needsNoWork() bool { return c.toMake == 0 && c.last() == nil }
