package plant

import (
	"math"
	"slices"
)

// Measure returns the figures of a schedule and the outcome of each order that it completes, the added ones included.
// An order of which the schedule holds only the first rows, or not yet the delivery, adds their cost and quality alone.
func (x *Index) Measure(s *Schedule) (Figures, []Outcome) { return x.resolve(s).measure() }

func (r *resolved) measure() (Figures, []Outcome) {
	x, chains := r.Index, r.chains
	changesCost := slices.ContainsFunc(x.Plant.Changeovers, func(c Changeover) bool { return c.Cost > 0 })
	var f Figures // with the revenue as its Profit, until the end
	var makespan Time
	outcomes := make([]Outcome, 0, len(chains))
	for i := range chains {
		c := &chains[i]
		if c.unscheduled {
			continue
		}
		r.addWork(&f, c, changesCost)
		done, complete := r.done(c)
		if !complete {
			continue
		}
		if x.Delivered(c.Order) && !c.needsNoWork() {
			r.charge(&f, ForDelivery, c.last(), x.trip(c).cost(c.Quantity))
		} else if c.needsNoWork() && c.delivery != nil {
			r.charge(&f, ForDelivery, &entry{}, r.dispatch(c).cost(c.Quantity))
		}
		outcome := Outcome{Order: c.ID, Done: done, Late: c.lateness(done)}
		outcomes = append(outcomes, outcome)
		makespan = max(makespan, done)
		f.Tardiness += c.LateCost * x.Plant.Units(outcome.Late)
		f.Profit += c.Price * c.Quantity
	}
	for i := range r.s.Pegs {
		r.addCarriage(&f, &r.s.Pegs[i])
	}
	for i := range r.s.Moves {
		r.chargeTrip(&f, &r.s.Moves[i])
	}
	return Figures{
		Makespan:  x.Plant.Units(makespan),
		Cost:      tidy(f.Cost),
		Quality:   tidy(f.Quality),
		Tardiness: tidy(f.Tardiness),
		Profit:    tidy(f.Profit - f.Cost - f.Tardiness),
	}, outcomes
}

func (o *Order) lateness(done Time) Time {
	if o.Due == nil {
		return 0
	}
	return max(0, done-*o.Due)
}

// tidy rounds away the noise that a long sum leaves in the last digits. Adding 0 turns -0 into 0.
func tidy(v float64) float64 { return math.Round(v*1e8)/1e8 + 0 }

// addWork adds the cost and quality of an order's rows, and the transport between them.
// It puts the rows in turn only where a setup may cost something.
func (r *resolved) addWork(f *Figures, c *chain, changesCost bool) {
	for k, e := range c.entries {
		if e.option != nil {
			r.charge(f, ForWork, e, e.option.Cost+e.units()*e.option.CostPerUnit)
			if changesCost || e.option.SetupCost > 0 || e.inBatches() {
				r.charge(f, ForWork, e, r.setupCost(e))
			}
			if rent := r.rent(e); rent > 0 {
				r.charge(f, ForRent, e, rent*r.Plant.Units(r.timeWorked(e)))
			}
			if !e.Stopped {
				f.Quality += e.option.Quality
			}
		}
		if k > 0 && c.entries[k-1].position >= 0 {
			hop, _ := r.hop(c.Order, c.entries[k-1].on, e.on)
			r.charge(f, ForTransport, e, hop.Cost+c.toMake*hop.CostPerUnit)
		}
	}
}

// rent returns what a row pays for its mold in each time unit.
func (r *resolved) rent(e *entry) float64 {
	if e.Mold == "" {
		return 0
	}
	if mold := r.Mold(e.Mold); mold != nil && mold.Owner != e.on.site.ID && e.holdsMold() {
		return mold.Rent
	}
	return 0
}

func (r *resolved) timeWorked(e *entry) Time {
	if stated := e.SetupTime + e.RunTime; stated != 0 {
		return stated
	}
	return length(r.workOf(e).setup) + length(r.workOf(e).run)
}

// addCarriage adds the cost of bringing what a peg gives to the site of its operation.
func (r *resolved) addCarriage(f *Figures, peg *Peg) {
	c := r.chain(peg.Order)
	if c == nil || c.unscheduled || peg.Operation == "" {
		return
	}
	if parts := c.partsNamed(peg.Operation); len(parts) > 0 {
		way, _ := r.way(r.supplyOf(peg), parts[0])
		r.charge(f, ForTransport, parts[0], way.Cost+peg.Quantity*way.CostPerUnit)
	}
}

// done returns when an order is done, if the schedule completes it.
func (r *resolved) done(c *chain) (done Time, complete bool) {
	switch last := c.last(); {
	case c.unscheduled:
		return 0, false
	case c.needsNoWork() && c.delivery != nil:
		done = c.delivery.Arrive
	case c.needsNoWork():
		done = max(c.Release, 0)
	case last == nil, r.Delivered(c.Order) && c.delivery == nil:
		return 0, false
	case r.Delivered(c.Order):
		done = c.delivery.Arrive
	default:
		done = last.End
	}
	if done = max(done, r.suppliedAt(c)); done >= Never {
		return 0, false
	}
	return done, true
}

// trip is a delivery with its routes looked up. What the plant lacks is nil.
type trip struct {
	first, second *Route // second is the leg from the warehouse
	warehouse     *Warehouse
	reached       Time  // the end of the first leg
	came, left    int64 // the periods in which it reaches and leaves the warehouse
}

// trip returns the way of an order that has its last row and a delivery.
func (x *Index) trip(c *chain) trip {
	last, d, stop := c.last(), c.delivery, c.Customer
	t := trip{reached: last.End}
	if d.Via != "" {
		stop, t.warehouse, t.second = d.Via, x.warehouses[d.Via], x.Route(d.Via, c.Customer)
	}
	if last.on.site != nil {
		t.first = x.Route(last.on.site.ID, stop)
		if t.first != nil {
			t.reached += t.first.Time
		}
	}
	if t.warehouse != nil {
		t.left = x.period(d.Leave)
		t.came = min(x.period(t.reached), t.left)
	}
	return t
}

func (x *Index) period(t Time) int64 { return int64(max(t, 0) / max(x.Plant.Period, 1)) }

func (t trip) cost(units float64) float64 {
	total := 0.0
	for _, leg := range [...]*Route{t.first, t.second} {
		if leg != nil {
			total += leg.Cost + units*leg.CostPerUnit
		}
	}
	if w := t.warehouse; w != nil {
		total += units * (2*w.HandlingCost + float64(t.left-t.came)*w.StorageCost)
	}
	return total
}
