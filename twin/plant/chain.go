package plant

import (
	"cmp"
	"slices"
)

// link is a row of a schedule with what it names looked up.
type link struct {
	*Row
	index   int    // in the schedule's Operations
	chain   *chain // nil if the plant has no such order
	step    int    // among the order's operations; -1 if it has no such operation
	on      member // with no site if the plant has no such machine
	option  *Option
	settled bool // it is fact, not plan
}

// chain is what a schedule holds of one order of the plant.
type chain struct {
	*Order
	steps       []Operation
	resume      int     // the step of its progress, or -1
	links       []*link // by step, then by part
	delivery    *Delivery
	unscheduled bool
}

// chains ties a schedule to the plant. It returns a chain for each order, and a link for each row.
func (x *Index) chains(s *Schedule) ([]chain, []link) {
	chains := make([]chain, len(x.Plant.Orders))
	for i := range chains {
		c := &chains[i]
		c.Order, c.resume = &x.Plant.Orders[i], -1
		c.steps = x.Operations(c.Order)
		if c.Progress != nil {
			c.resume = findStep(c.steps, c.Progress.Operation, 0)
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

	links := make([]link, len(s.Operations))
	var room []*link // cut into the chains' lists, which saves an allocation for each
	for k := range links {
		l, r := &links[k], &s.Operations[k]
		*l = link{Row: r, index: k, step: -1, on: x.machines[r.Machine], settled: r.settled(s.Now)}
		i, ok := x.orders[r.Order]
		if !ok {
			continue
		}
		c := &chains[i]
		if c.links == nil {
			const most, batch = 64, 1024
			n := min(len(c.steps), most)
			if len(room) < n {
				room = make([]*link, batch)
			}
			c.links, room = room[:0:n], room[n:]
		}
		c.add(l)
	}
	for i := range chains {
		slices.SortStableFunc(chains[i].links, func(a, b *link) int {
			return cmp.Or(cmp.Compare(a.step, b.step), cmp.Compare(a.Part, b.Part))
		})
	}
	return chains, links
}

// settled reports whether a row is fact at a moment.
func (r *Row) settled(now Time) bool { return r.Reported || r.Start >= 0 && r.Start < now }

func (c *chain) add(l *link) {
	likely := 0
	if n := len(c.links); n > 0 {
		likely = c.links[n-1].step + 1
	}
	l.chain, l.step = c, findStep(c.steps, l.Operation, likely)
	if l.step >= 0 {
		if l.on.site != nil {
			l.option = c.steps[l.step].Option(l.on.machine())
		}
		runningAtStart := l.step == c.resume && l.Part <= 1 && l.Machine == c.Progress.Machine
		l.settled = l.settled || runningAtStart
	}
	c.links = append(c.links, l)
}

// findStep returns the index of an operation, or -1. It looks outward from the likely one.
func findStep(steps []Operation, id string, likely int) int {
	for up, down := likely, likely-1; up < len(steps) || down >= 0; up, down = up+1, down-1 {
		if up < len(steps) && steps[up].ID == id {
			return up
		}
		if down >= 0 && steps[down].ID == id {
			return down
		}
	}
	return -1
}

// left returns the units of a step that neither the order's progress nor a stopped part has made.
func (c *chain) left(step int) float64 {
	units := c.Quantity
	if step == c.resume {
		units -= c.Progress.Done
	}
	first, _ := slices.BinarySearchFunc(c.links, step, func(l *link, step int) int { return cmp.Compare(l.step, step) })
	for _, l := range c.links[first:] {
		if l.step != step {
			break
		}
		if l.Stopped {
			units -= l.Quantity
		}
	}
	return max(units, 0)
}

// units returns how many units a row makes.
func (l *link) units() float64 {
	switch c := l.chain; {
	case l.Quantity != 0 || l.Stopped:
		return l.Quantity
	case l.step == c.resume || l.Part > 1:
		return c.left(l.step)
	default:
		return c.Quantity
	}
}

// closes reports whether a row leaves nothing of its operation to do.
func (l *link) closes() bool { return !l.Stopped || l.chain.left(l.step) == 0 }

// last returns the row that ends an order's last operation, or nil if the schedule lacks it.
func (c *chain) last() *link {
	if n := len(c.links); n > 0 && c.links[n-1].step == len(c.steps)-1 && c.links[n-1].closes() {
		return c.links[n-1]
	}
	return nil
}
