package plant

import "math"

// Measure returns the figures of a schedule and the outcome of each order that it completes.
// An order of which the schedule holds only the first rows, or not yet the delivery, adds their cost and quality alone.
func (x *Index) Measure(s *Schedule) (Figures, []Outcome) {
	chains, _ := x.chains(s)
	return x.measure(chains, s.Moves)
}

func (x *Index) measure(chains []chain, moves []Move) (Figures, []Outcome) {
	var f Figures // with the revenue as its Profit, until the end
	var makespan Time
	outcomes := make([]Outcome, 0, len(chains))
	for i := range chains {
		c := &chains[i]
		if c.unscheduled {
			continue
		}
		x.addWork(&f, c)
		done, complete := x.done(c)
		if !complete {
			continue
		}
		if x.Delivered(c.Order) {
			f.Cost += x.trip(c).cost(c.Quantity)
		}
		outcome := Outcome{Order: c.ID, Done: done, Late: c.lateness(done)}
		outcomes = append(outcomes, outcome)
		makespan = max(makespan, done)
		f.Tardiness += c.LateCost * x.Plant.Units(outcome.Late)
		f.Profit += c.Price * c.Quantity
	}
	for _, m := range moves {
		if mold := x.Mold(m.Mold); mold != nil {
			if r := x.MoldRoute(mold.Type, m.From, m.To); r != nil {
				f.Cost += r.Cost
			}
		}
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
func (x *Index) addWork(f *Figures, c *chain) {
	for k, l := range c.links {
		if l.option != nil {
			f.Cost += l.option.Cost + l.units()*l.option.CostPerUnit
			if !l.Stopped {
				f.Quality += l.option.Quality
			}
		}
		if k > 0 && c.links[k-1].step >= 0 {
			hop, _ := x.hop(c.Order, c.links[k-1].on, l.on)
			f.Cost += hop.Cost + c.Quantity*hop.CostPerUnit
		}
	}
}

// done returns when an order is done, if the schedule completes it.
func (x *Index) done(c *chain) (Time, bool) {
	switch last := c.last(); {
	case last == nil || c.unscheduled:
		return 0, false
	case !x.Delivered(c.Order):
		return last.End, true
	case c.delivery == nil:
		return 0, false
	}
	return c.delivery.Arrive, true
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
