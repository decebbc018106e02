package ledger

// Trade is what a site sold, paid and earned. Worth, RentPaid, TripCost and Transport of all sites add up to the schedule's cost.
type Trade struct {
	Worth      float64 `cbor:"1,keyasint,omitzero"` // of setups and runs
	RentPaid   float64 `cbor:"2,keyasint,omitzero"`
	RentEarned float64 `cbor:"3,keyasint,omitzero"`
	TripsIn    int     `cbor:"4,keyasint,omitzero"` // of molds
	TripsOut   int     `cbor:"5,keyasint,omitzero"`
	TripCost   float64 `cbor:"6,keyasint,omitzero"`
	Transport  float64 `cbor:"7,keyasint,omitzero"` // of goods to the site, and from it to customers
}

func (t *Trade) add(o Trade) {
	t.Worth, t.RentPaid, t.RentEarned = t.Worth+o.Worth, t.RentPaid+o.RentPaid, t.RentEarned+o.RentEarned
	t.TripsIn, t.TripsOut = t.TripsIn+o.TripsIn, t.TripsOut+o.TripsOut
	t.TripCost, t.Transport = t.TripCost+o.TripCost, t.Transport+o.Transport
}
