package plant

import "slices"

// Item is a material, and its stock at one site. It is made if a product has its id, and else bought.
// An id may be listed once for each site.
type Item struct {
	ID        string  `key:"id,required"`
	Stock     float64 `key:"stock"`
	Site      string  `key:"site" refers:"site" doc:"Where the stock is. Absent: at hand everywhere."`
	CountedAt Time    `key:"counted_at,moment" doc:"The stock includes what work took and gave before this moment."`
	LeadTime  *Time   `key:"lead_time,duration" doc:"How long a purchase takes. Absent: none can be made."`
	Meta      Meta    `key:"meta,meta"`
}

// Receipt is a purchase that is on its way.
type Receipt struct {
	ID       string  `key:"id,required"`
	Item     string  `key:"item,required"`
	Quantity float64 `key:"quantity,required"`
	Arrives  Time    `key:"arrives,moment,required"`
	Site     string  `key:"site" refers:"site" doc:"Where it arrives. Absent: it is at hand everywhere."`
	Meta     Meta    `key:"meta,meta"`
}

// Use is a material that must be at an operation's site before its run starts.
type Use struct {
	Item     string  `key:"item,required" refers:"item"`
	PerUnit  float64 `key:"per_unit,positive" default:"1" doc:"How many of the item one unit takes."`
	Transfer float64 `key:"transfer" doc:"It may come from an order in batches of this many of the item. Absent: all at once."`
}

// Byproduct is an item that an operation puts into stock when it ends.
type Byproduct struct {
	Item    string  `key:"item,required"`
	PerUnit float64 `key:"per_unit,positive" default:"1" doc:"How many of the item come with one unit."`
}

// Lot rounds up the quantity of an order that takt adds. Zero sets no limit.
type Lot struct {
	Min      float64 `key:"min" doc:"The least quantity."`
	Multiple float64 `key:"multiple" doc:"The quantity is a multiple of this."`
	Max      float64 `key:"max" doc:"The greatest quantity. More is split into several orders. Absent: no limit."`
}

// AddedOrder is an order that takt adds for what is missing of a made item. It has no due date or price of its own.
type AddedOrder struct {
	Order    string  `json:"order"` // the order that it serves first, a slash, and the product
	Product  string  `json:"product"`
	Quantity float64 `json:"quantity"`
}

// With returns the plant with a schedule's added orders after its own, as orders to stock.
// It returns p itself if the schedule is nil or adds no order that p lacks.
func (p *Plant) With(s *Schedule) *Plant {
	if s == nil || len(s.Added) == 0 {
		return p
	}
	listed := make(map[string]bool, len(p.Orders))
	for i := range p.Orders {
		listed[p.Orders[i].ID] = true
	}
	with := *p
	with.Orders = slices.Clip(p.Orders)
	for _, a := range s.Added {
		if !listed[a.Order] {
			with.Orders = append(with.Orders, Order{ID: a.Order, Product: a.Product, Quantity: a.Quantity, ToStock: true})
		}
	}
	if len(with.Orders) == len(p.Orders) {
		return p
	}
	return &with
}

// Supplies that a [Peg] names by a word, and not by an id.
const (
	FromStock    = "stock"
	FromShortage = "shortage" // a purchase that is yet to be made; see [Shortage]
)

// Peg gives a quantity of one supply to one demand.
type Peg struct {
	Order     string  `json:"order"`
	Operation string  `json:"operation,omitempty"` // empty: it serves the order itself, which then makes that much less
	Item      string  `json:"item"`
	Quantity  float64 `json:"quantity"`
	From      string  `json:"from"`           // [FromStock], [FromShortage], a receipt or an order
	Site      string  `json:"site,omitempty"` // where the stock or receipt is; empty: everywhere
}

// Shortage is what is missing of a bought item. It comes after the item's lead time.
type Shortage struct {
	Item     string   `key:"item,required"`
	Quantity float64  `key:"quantity,always"`
	Needed   Time     `key:"needed,moment,always" doc:"When the first run that takes it starts."`
	Orders   []string `key:"orders,always"`
	Since    Time     `key:"since,moment" doc:"When it was first listed."`
	Arrives  Time     `key:"arrives,moment" doc:"When it comes if it is bought at once."`
}
