package plant

import (
	"fmt"
	"math"
	"slices"
	"strconv"
)

// slack is how far two times may disagree, since each was rounded to the millisecond on its own.
const slack Time = 2

// Check judges a schedule, and each member of its front, against a valid plant. It returns [Faults] for the rules that they break.
//
// What began before the schedule's Now, or was reported, is fact and is taken as it is.
// Only what lies ahead is held to the plant, and to those facts.
func Check(p *Plant, s *Schedule) error { return NewIndex(p).Check(s) }

// Check is like the function [Check], and saves indexing the plant again.
func (x *Index) Check(s *Schedule) error {
	var faults Faults
	x.check(s, nil, &faults)
	for i, member := range s.Front {
		x.check(member, new(top("front", i)), &faults)
	}
	if len(faults) == 0 && len(x.Plant.Objectives) > 1 {
		checkFront(s.Front, x.Plant.Objectives, &faults)
	}
	return faults.in("")
}

// checker judges one schedule. It shares no timing code with the solvers, so that each can catch the other's mistakes.
type checker struct {
	*resolved
	within  *place // nil, or the member of the front
	faults  *Faults
	numbers []int                // see rowNumbers; nil until a fault needs them
	sizes   map[string]poolSizes // see sizeOf
	timed   []bool               // by row: it lies ahead, and its own timing is right
	users   []*entry             // those of them that use materials
}

func (x *Index) check(s *Schedule, within *place, faults *Faults) {
	c := &checker{resolved: x.resolve(s), within: within, faults: faults, sizes: map[string]poolSizes{}, timed: make([]bool, len(s.Operations))}
	before := len(*faults)
	c.queue()
	c.hours()
	c.lists()
	c.bookRows()
	c.moves()
	for i := range c.chains {
		c.order(&c.chains[i])
	}
	c.travel()
	c.overlaps()
	c.capacities()
	c.pools()
	c.services()
	c.materials()
	if len(*faults) == before { // figures of a broken schedule mean nothing
		c.figures()
	}
}

func (c *checker) fail(list string, index int, format string, args ...any) {
	if !c.faults.full() {
		at := c.within.item(list, index)
		c.faults.addf(at.field(""), format, args...)
	}
}

// failRow notes a fault of a row. The message goes on from the row's name.
func (c *checker) failRow(e *entry, format string, args ...any) {
	if c.faults.full() {
		return
	}
	if e.chain != nil && e.chain.unscheduled { // the file has it under the order's entry
		c.fail("unscheduled", -1, "%s %s", e.name(), fmt.Sprintf(format, args...))
		return
	}
	c.fail("operations", c.rowNumbers()[e.index], "%s %s", e.name(), fmt.Sprintf(format, args...))
}

// rowNumbers returns where each row stands among the operations of the schedule file.
func (c *checker) rowNumbers() []int {
	if c.numbers == nil {
		c.numbers = make([]int, len(c.entries))
		for i := 1; i < len(c.entries); i++ {
			c.numbers[i] = c.numbers[i-1]
			if c.entries[i-1].chain == nil || !c.entries[i-1].chain.unscheduled {
				c.numbers[i]++
			}
		}
	}
	return c.numbers
}

func (r *Row) name() string {
	name := r.Order + "/" + r.Operation
	if r.Part > 1 {
		name += " part " + strconv.Itoa(r.Part)
	}
	return strconv.Quote(name)
}

// at returns a time as the schedule file has it.
func (c *checker) at(t Time) string { return string(appendUnits(nil, t, c.Plant.unit())) }

// lists checks what each entry of the schedule says by itself.
func (c *checker) lists() {
	for i := range c.entries {
		e := &c.entries[i]
		switch {
		case e.End < e.Start:
			c.failRow(e, "ends at %s, before its start at %s; correct its times", c.at(e.End), c.at(e.Start))
		case e.settled:
		case e.chain == nil:
			c.failRow(e, "belongs to no order of the plant; remove it")
		case e.chain.unscheduled:
			c.failRow(e, "is planned, but its order is listed as unscheduled; remove one of the two")
		case e.position < 0:
			c.failRow(e, "is no operation of its order; remove it")
		}
	}
	listed := make(map[string]bool, len(c.s.Unscheduled))
	for i, u := range c.s.Unscheduled {
		if c.Order(u.Order) == nil {
			c.fail("unscheduled", i, "the plant has no order %q; remove it", u.Order)
		} else if listed[u.Order] {
			c.fail("unscheduled", i, "%q is repeated; keep one", u.Order)
		}
		listed[u.Order] = true
	}
	for i, d := range c.s.Downtimes {
		if d.To < d.From {
			c.fail("downtimes", i, "the downtime of %q ends before it starts; correct its times", d.ID)
		}
	}
	c.deliveryList()
}

// figures checks the figures and the outcomes that the schedule states.
func (c *checker) figures() {
	figures, outcomes := c.measure()
	for _, name := range objectiveNames {
		stated, actual := *c.s.KPIs.field(name), *figures.field(name)
		if !nearly(stated, actual) {
			c.fail("kpis."+name, -1, "the schedule states a %s of %v, but it is %v; correct it", name, stated, actual)
		}
	}
	for i, stated := range c.s.Orders {
		if i < len(outcomes) && stated == outcomes[i] {
			continue
		}
		k, ok := c.orders[stated.Order]
		if !ok {
			c.fail("orders", i, "the plant has no order %q; remove it", stated.Order)
			continue
		}
		done, complete := c.done(&c.chains[k])
		if late := c.chains[k].lateness(done); complete && (differ(stated.Done, done) || differ(stated.Late, late)) {
			c.fail("orders", i, "%q is stated to be done at %s and %s late, but it is done at %s and %s late; correct it",
				stated.Order, c.at(stated.Done), c.at(stated.Late), c.at(done), c.at(late))
		}
	}
}

// nearly reports whether a stated figure is the actual one, but for a rounding to two decimals or to four digits.
func nearly(stated, actual float64) bool {
	return math.Abs(stated-actual) <= max(0.02, 1e-4*math.Abs(actual))
}

func differ(a, b Time) bool { return a > b+slack || b > a+slack }

// checkFront reports the members that another member dominates, with figures compared to six decimals.
func checkFront(front []*Schedule, objectives []Objective, faults *Faults) {
	points := make([][]float64, len(front))
	for i, member := range front {
		for _, o := range objectives {
			v := math.Round(member.KPIs.Of(o) * 1e6)
			if o == Profit {
				v = -v
			}
			points[i] = append(points[i], v)
		}
	}
	for i, worse := range points {
		if better := slices.IndexFunc(points, func(p []float64) bool { return dominates(p, worse) }); better >= 0 {
			faults.addf(fmt.Sprintf("front[%d]", i),
				"this member is dominated by front[%d]; remove it, or judge it by the objectives that it was made for", better)
		}
	}
}

// dominates reports whether a is lower than b somewhere, and higher nowhere.
func dominates(a, b []float64) bool {
	lower := false
	for k := range a {
		if a[k] > b[k] {
			return false
		}
		lower = lower || a[k] < b[k]
	}
	return lower
}
