package twin

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"takt/twin/plant"
	"takt/twin/reading"
)

// stock is a count of an item at one site, or everywhere.
type stock struct {
	Site  string
	Count count
}

// receipt is a receipt as a reading left it.
type receipt struct {
	Receipt            plant.Receipt
	At                 plant.Time
	Arrived, Cancelled bool
}

func (e *edits) items(given []plant.Item) []plant.Item {
	if len(e.Stock) == 0 {
		return given
	}
	items, listed := slices.Clone(given), make(map[[2]string]int, len(given))
	leadTimes := map[string]*plant.Time{}
	for i, item := range items {
		listed[[2]string{item.ID, item.Site}], leadTimes[item.ID] = i, item.LeadTime
	}
	for _, id := range slices.Sorted(maps.Keys(e.Stock)) {
		for _, s := range e.Stock[id] {
			i, ok := listed[[2]string{id, s.Site}]
			if !ok {
				i, items = len(items), append(items, plant.Item{ID: id, Site: s.Site, LeadTime: leadTimes[id]})
			}
			items[i].Stock, items[i].CountedAt = s.Count.Value, s.Count.At
		}
	}
	return items
}

func (e *edits) receipts(given []plant.Receipt) []plant.Receipt {
	if len(e.Receipts) == 0 {
		return given
	}
	receipts := slices.DeleteFunc(slices.Clone(given), func(r plant.Receipt) bool {
		_, edited := e.Receipts[r.ID]
		return edited
	})
	for _, id := range slices.Sorted(maps.Keys(e.Receipts)) {
		if r := e.Receipts[id]; !r.Cancelled {
			receipts = append(receipts, r.Receipt)
		}
	}
	return receipts
}

// stockOf returns the last count of an item at a site, and whether a reading or the history made it.
func (t *Twin) stockOf(item, site string) (c count, edited bool) {
	if i := slices.IndexFunc(t.edits.Stock[item], func(s stock) bool { return s.Site == site }); i >= 0 {
		return t.edits.Stock[item][i].Count, true
	}
	return givenStock(t.given, item, site), false
}

func givenStock(x *plant.Index, item, site string) count {
	for _, given := range x.Items(item) {
		if given.Site == site {
			return count{given.Stock, given.CountedAt}
		}
	}
	return count{}
}

func (t *Twin) setStock(item, site string, c count) {
	others := without(t.edits.Stock[item], func(s stock) bool { return s.Site == site })
	put(&t.edits.Stock, item, append(slices.Clip(others), stock{site, c}))
	t.touch(editsKey)
}

// knowsItem reports whether the plant lists an item, makes it, awaits it or uses it.
func (t *Twin) knowsItem(id string) bool {
	if len(t.given.Items(id)) > 0 || t.given.Product(id) != nil || t.edits.Stock[id] != nil {
		return true
	}
	p := t.Plant()
	names := func(op plant.Operation) bool {
		return slices.ContainsFunc(op.Uses, func(u plant.Use) bool { return u.Item == id }) ||
			slices.ContainsFunc(op.AlsoMakes, func(b plant.Byproduct) bool { return b.Item == id })
	}
	return slices.ContainsFunc(p.Receipts, func(r plant.Receipt) bool { return r.Item == id }) ||
		slices.ContainsFunc(p.Products, func(product plant.Product) bool { return slices.ContainsFunc(product.Operations, names) }) ||
		slices.ContainsFunc(p.Orders, func(o plant.Order) bool { return slices.ContainsFunc(o.Operations, names) })
}

func (t *Twin) applyStock(n *dated) error {
	site, listed := n.Site, t.given.Items(n.ID)
	if !t.knowsItem(n.ID) {
		return fmt.Errorf("no item %q in the plant; check the id, or add it to the plant", n.ID)
	}
	if err := t.checkSites(site); err != nil {
		return err
	}
	at := func(site string) bool {
		return slices.ContainsFunc(listed, func(item *plant.Item) bool { return item.Site == site })
	}
	switch {
	case site != "" && at("") && !at(site):
		return fmt.Errorf(`the plant keeps %s at no site; leave "site" out, and count all of it`, n.ID)
	case site != "" || len(listed) == 0 || at(""):
	case at(n.Source):
		site = n.Source
	case len(listed) == 1:
		site = listed[0].Site
	default:
		return fmt.Errorf(`%s is kept at several sites; add "site"`, n.ID)
	}
	if site != "" {
		if err := n.from(site, "this stock of "+n.ID); err != nil {
			return err
		}
	}
	was, edited := t.stockOf(n.ID, site)
	is := count{*n.Stock, min(n.at, t.now)}
	if n.replayed && edited {
		return errRepeat
	}
	if is.At >= was.At && is != was {
		t.setStock(n.ID, site, is)
		t.raise(EventOrder, n.ID, n.at, "%s", joinWords(" at ", fmt.Sprintf("%g of %s are in stock", is.Value, n.ID), site))
	}
	return nil
}

// receiptOf returns a receipt as it stands, and whether there is one.
func (t *Twin) receiptOf(id string) (receipt, bool) {
	if r, ok := t.edits.Receipts[id]; ok {
		return r, true
	}
	if r := t.given.Receipt(id); r != nil {
		return receipt{Receipt: *r}, true
	}
	return receipt{Receipt: plant.Receipt{ID: id}}, false
}

// changeReceipt returns a receipt with some keys changed. One that is new must have them all.
func (t *Twin) changeReceipt(r plant.Receipt, known bool, change plant.Entry) (plant.Receipt, error) {
	values := map[string]any{"id": r.ID}
	if known {
		values["item"], values["quantity"], values["arrives"] = r.Item, r.Quantity, t.timebase().Date(r.Arrives)
	}
	if r.Site != "" {
		values["site"] = r.Site
	}
	if r.Meta != nil {
		values["meta"] = r.Meta
	}
	changed, err := t.timebase().ParseReceipt(withKeys(values, change))
	if err == nil {
		err = t.given.CheckReceipt(&changed)
	}
	return changed, err
}

// withKeys returns a JSON object of values, with some keys changed.
func withKeys(values map[string]any, change plant.Entry) []byte {
	for key, value := range change {
		if values[key] = value; !isGiven(value) {
			delete(values, key)
		}
	}
	data, _ := json.Marshal(values) // the parser refuses what cannot be written
	return data
}

func (t *Twin) applyReceipt(n *dated) (err error) {
	was, known := t.receiptOf(n.ID)
	_, edited := t.edits.Receipts[n.ID]
	switch {
	case !known && n.Change["item"] == nil:
		return fmt.Errorf("no receipt %q in the plant; check the id, or send all of it as in the plant file", n.ID)
	case n.replayed && edited:
		return errRepeat
	case n.stamped && n.at < was.At:
		return nil
	case was.Arrived && n.State != reading.Arrived:
		return conflictf(`receipt %q has arrived; correct it with "state":"arrived", or count the stock`, n.ID)
	}
	is := receipt{At: n.at, Arrived: n.State == reading.Arrived, Cancelled: n.State == reading.Cancelled}
	change := n.Change
	if is.Arrived && change["arrives"] == nil && !was.Arrived {
		change["arrives"], _ = json.Marshal(t.timebase().Date(min(n.at, t.now)))
	}
	if is.Receipt, err = t.changeReceipt(was.Receipt, known, change); err != nil {
		return err
	}
	for _, site := range []string{was.Receipt.Site, is.Receipt.Site} {
		if site != "" && n.from(site, "receipt "+n.ID) != nil {
			return n.from(site, "receipt "+n.ID)
		}
	}
	put(&t.edits.Receipts, n.ID, is)
	switch r := is.Receipt; {
	case known && sameReceipt(was.Receipt, r) && was.Cancelled == is.Cancelled && was.Arrived == is.Arrived:
	case is.Cancelled:
		t.raise(EventOrder, n.ID, n.at, "receipt %s is cancelled", n.ID)
	case is.Arrived:
		t.raise(EventOrder, n.ID, n.at, "receipt %s has arrived with %g of %s", n.ID, r.Quantity, r.Item)
	default:
		t.raise(EventOrder, n.ID, n.at, "receipt %s brings %g of %s at %s", n.ID, r.Quantity, r.Item, t.clock(r.Arrives))
	}
	return nil
}

func sameReceipt(a, b plant.Receipt) bool {
	return a.Item == b.Item && a.Quantity == b.Quantity && a.Arrives == b.Arrives && a.Site == b.Site
}
