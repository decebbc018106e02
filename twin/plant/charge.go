package plant

// ChargeKind says what a [Charge] is for.
type ChargeKind uint8

// The kinds of charge.
const (
	ForWork      ChargeKind = iota // a row's run and setup
	ForRent                        // a row's use of another site's mold
	ForTransport                   // an order or its materials on the way to a row
	ForDelivery                    // an order on the way to its customer, with the warehouse
	ForTrip                        // one leg of a mold's trip
)

// Charge is one part of a schedule's cost.
type Charge struct {
	Kind   ChargeKind
	Amount float64
	Site   string // where it arises; for a trip, the site that the mold leaves
	To     string // the owner who gets a rent, or the site that a mold goes to
	Row    *Row   // the work that it is for, or that the goods come from or go to; nil for a trip, and for a delivery from stock
	Move   *Move  // of a trip
}

// Charges returns the parts of a schedule's cost. Their amounts add up to the Cost that [Index.Measure] gives.
func (x *Index) Charges(s *Schedule) (charges []Charge) {
	r := x.resolve(s)
	r.itemised = &charges
	r.measure()
	return charges
}

// charge adds to the cost what arises from a row.
func (r *resolved) charge(f *Figures, kind ChargeKind, e *entry, amount float64) {
	f.Cost += amount
	if r.itemised == nil || amount == 0 {
		return
	}
	c := Charge{Kind: kind, Amount: amount, Row: e.Row}
	if e.on.site != nil {
		c.Site = e.on.site.ID
	}
	if kind == ForRent {
		c.To = r.Mold(e.Mold).Owner
	}
	*r.itemised = append(*r.itemised, c)
}

// chargeTrip adds a mold's move to the cost. One with no route is free.
func (r *resolved) chargeTrip(f *Figures, m *Move) {
	c := Charge{Kind: ForTrip, Site: m.From, To: m.To, Move: m}
	if mold := r.Mold(m.Mold); mold != nil {
		if route := r.MoldRoute(mold.Type, m.From, m.To); route != nil {
			c.Amount = route.Cost
		}
	}
	if f.Cost += c.Amount; r.itemised != nil {
		*r.itemised = append(*r.itemised, c)
	}
}
