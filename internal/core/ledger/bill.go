package ledger

import (
	"slices"

	"takt/internal/core/worktime"
	"takt/twin/plant"
)

// Bill is what one row costs by the plant.
type Bill struct {
	Worth    float64 `cbor:"1,keyasint,omitzero"`
	Rent     float64 `cbor:"2,keyasint,omitzero"`
	Owner    string  `cbor:"3,keyasint,omitzero"` // who gets the rent
	Inbound  float64 `cbor:"4,keyasint,omitzero"` // for bringing its order and its materials
	Delivery float64 `cbor:"5,keyasint,omitzero"` // of its order to the customer
}

// Bills returns the bills of the rows whose orders a plant has, by [Key]. Unlike a schedule's figures,
// they include what was done of an order that has since become unscheduled.
func Bills(p *plant.Plant, s *plant.Schedule) map[string]Bill {
	priced := *s
	priced.Unscheduled, priced.Moves = nil, nil
	bills := map[string]Bill{}
	for _, c := range plant.NewIndex(p).Charges(&priced) {
		if c.Row == nil { // a delivery from stock
			continue
		}
		bill := bills[Key(c.Row)]
		switch c.Kind {
		case plant.ForRent:
			bill.Rent, bill.Owner = c.Amount, c.To
		case plant.ForTransport:
			bill.Inbound += c.Amount
		case plant.ForDelivery:
			bill.Delivery += c.Amount
		default:
			bill.Worth += c.Amount
		}
		bills[Key(c.Row)] = bill
	}
	return bills
}

// TripPostings returns the postings of molds' moves. A trip counts when it leaves.
// The site that the mold goes to bears its cost, unless the mold goes home to its owner.
func TripPostings(p *plant.Plant, moves []plant.Move) (postings []Posting) {
	x := plant.NewIndex(&plant.Plant{Timebase: p.Timebase, Molds: p.Molds, MoldTransport: p.MoldTransport})
	for _, c := range x.Charges(&plant.Schedule{Moves: moves}) {
		if c.Site == c.To { // a tracker saw it stray, and it came back
			continue
		}
		out, in := Trade{TripsOut: 1}, Trade{TripsIn: 1, TripCost: c.Amount}
		if mold := x.Mold(c.Move.Mold); mold != nil && mold.Owner == c.To {
			out.TripCost, in.TripCost = c.Amount, 0
		}
		postings = append(postings, Posting{Site: c.To, At: c.Move.Depart, Sums: Sums{Trade: in}})
		if c.Site != "" {
			postings = append(postings, Posting{Site: c.Site, At: c.Move.Depart, Sums: Sums{Trade: out}})
		}
	}
	return postings
}

// WithTrade returns the ledger with the trade that is not in its pages yet. Pricing it takes a while, so a ledger leaves that out until asked.
func (l *Ledger) WithTrade() *Ledger {
	if l.Schedule == nil {
		return l
	}
	with := l.billed()
	with.Postings = slices.Concat(l.Postings, with.workPostings(func(string) bool { return true }), TripPostings(l.Plant, l.Schedule.Moves))
	return with
}

// billed returns a copy of the ledger whose runs have their bills. The run of a cancelled order keeps its last one,
// since the site has done that work all the same.
func (l *Ledger) billed() *Ledger {
	billed := *l
	if len(l.Runs) == 0 || l.Schedule == nil {
		return &billed
	}
	billed.Runs = slices.Clone(l.Runs)
	bills := Bills(l.Plant, l.Schedule)
	for i := range billed.Runs {
		if bill, priced := bills[Key(&l.Runs[i].Row)]; priced {
			billed.Runs[i].Terms.Bill = bill
		}
	}
	return &billed
}

// workPostings returns the postings of the bills of some orders' runs. Worth and rent count by the time that is worked.
func (l *Ledger) workPostings(of func(order string) bool) (postings []Posting) {
	if !slices.ContainsFunc(l.Runs, func(r Run) bool { return r.Terms.Bill != Bill{} && of(r.Order) }) {
		return nil
	}
	x, hours := plant.NewIndex(&plant.Plant{Sites: l.Plant.Sites}), hoursOf(l.Plant, l.Schedule.Downtimes)
	for i := range l.Runs {
		r := &l.Runs[i]
		bill := r.Terms.Bill
		_, site := x.Machine(r.Machine)
		if bill == (Bill{}) || site == nil || !of(r.Order) {
			continue
		}
		post := func(site string, at plant.Time, t Trade) {
			if t != (Trade{}) {
				postings = append(postings, Posting{Site: site, At: at, Sums: Sums{Trade: t}})
			}
		}
		post(site.ID, r.Start, Trade{Transport: bill.Inbound})
		for _, part := range l.daysWorked(&r.Row, hours) {
			post(site.ID, part.at, Trade{Worth: part.share * bill.Worth, RentPaid: part.share * bill.Rent})
			post(bill.Owner, part.at, Trade{RentEarned: part.share * bill.Rent})
		}
		if r.State == plant.Done {
			post(site.ID, max(min(r.End, l.Now)-1, r.Start), Trade{Transport: bill.Delivery})
		}
	}
	return postings
}

// dayShare is the share of a row's working time that lies in one day, from a moment on.
type dayShare struct {
	at    plant.Time
	share float64
}

// daysWorked divides a row's working time so far among its days. The shares of a row that is done add up to 1.
func (l *Ledger) daysWorked(row *plant.Row, hours *worktime.Table) (days []dayShare) {
	clock, end := hours.Clock(row), min(row.End, l.Now)
	worked := func(from, to plant.Time) float64 {
		setup, run := clock.WorkedBetween(from, to)
		return float64(setup + run)
	}
	whole := worked(row.Start, row.End)
	if row.State == plant.Done {
		whole = worked(row.Start, end)
	}
	if whole == 0 {
		return []dayShare{{row.Start, 1}}
	}
	for from := row.Start; from < end; {
		to := min(l.Span(ByDay, from).To, end)
		days, from = append(days, dayShare{from, worked(from, to) / whole}), to
	}
	return days
}
