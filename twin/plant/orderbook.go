package plant

import (
	"encoding/json"
	"time"
)

// OrderBook is an export of orders alone, for the products that a plant has. Receipts and counts of stock may come along.
// It is plain JSON, so it can be stored and sent as it is.
type OrderBook struct {
	Start    time.Time `json:"start,omitzero"` // the moment of the export, if the file gives one
	Orders   []Entry   `json:"orders,omitempty"`
	Receipts []Entry   `json:"receipts,omitempty"`
	Items    []Entry   `json:"items,omitempty"`
}

// Entry is an order, a receipt or an item as a plant file spells it, with only the keys that its export speaks of.
// A key is null where the export has its column and the cell is empty. Times count by the plant that the export is for.
type Entry map[string]json.RawMessage

// ID returns the id of the order, receipt or item.
func (e Entry) ID() (id string) {
	if json.Unmarshal(e["id"], &id) != nil {
		return string(e["id"]) // a number
	}
	return id
}
