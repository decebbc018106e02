package twin

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"takt/twin/plant"
)

// takeExport takes orders, stock and receipts for the plant that the twin has.
func (t *Twin) takeExport(book *plant.OrderBook, u Upload) error {
	if t.given == nil {
		return errors.New("takt has no plant yet; give it one first")
	}
	p := *t.given.Plant
	var ofOrders, ofItems, ofReceipts error
	p.Orders, ofOrders = t.listOrders(book.Orders, u.Replace && (len(book.Orders) > 0 || len(book.Items)+len(book.Receipts) == 0))
	p.Items, ofItems = t.listItems(book.Items)
	p.Receipts, ofReceipts = t.listReceipts(book.Receipts, u.Replace && len(book.Receipts) > 0)
	if err := errors.Join(ofOrders, ofItems, ofReceipts); err != nil {
		return err
	}
	return t.takeFile(&p, t.asOf(u, book.Start), false, EventOrder, "orders", "an export has come")
}

// listOrders returns the orders of the last file with those of an export in their place.
func (t *Twin) listOrders(lines []plant.Entry, replace bool) ([]plant.Order, error) {
	var faults []error
	exported := make([]plant.Order, 0, len(lines))
	index := make(map[string]int, len(lines))
	for _, line := range lines {
		o, err := t.readLine(line)
		if _, twice := index[line.ID()]; twice {
			err = errors.New("it is listed twice; keep one line")
		}
		if err != nil {
			faults = append(faults, fmt.Errorf("order %q: %w", line.ID(), err))
			continue
		}
		index[o.ID], exported = len(exported), append(exported, *o)
	}
	var orders []plant.Order
	for _, o := range t.given.Plant.Orders {
		if i, listed := index[o.ID]; listed {
			orders = append(orders, exported[i])
		} else if !replace && t.order(o.ID) != nil {
			orders = append(orders, o)
		}
	}
	for _, o := range exported {
		if t.given.Order(o.ID) == nil {
			orders = append(orders, o)
		}
		for _, id := range o.After {
			if _, listed := index[id]; !listed && !t.knows(id) && !slices.Contains(cmp.Or(t.given.Order(o.ID), &plant.Order{}).After, id) {
				faults = append(faults, fmt.Errorf("order %q: after: no order %q; list that one too", o.ID, id))
			}
		}
	}
	return orders, errors.Join(faults...)
}

// readLine returns an order as the last file had it, or else as the twin has it, with the keys of an export's line.
func (t *Twin) readLine(line plant.Entry) (*plant.Order, error) {
	keys := plant.Entry{}
	if known := cmp.Or(t.given.Order(line.ID()), t.order(line.ID())); known != nil {
		keys = t.keysOf(known)
	}
	keys = overlay(keys, line)
	if _, given := line["progress"]; !given && isGiven(line["open"]) {
		delete(keys, "progress") // that was as of an earlier moment
	}
	o, err := t.orderOf(keys)
	if err != nil {
		return nil, err
	}
	if p := o.Progress; p != nil && line["progress"] == nil && p.Done > o.Quantity {
		o.Progress = nil
	}
	if err := t.checkGiven(o); err != nil {
		return nil, err
	}
	t.nameMold(o)
	return o, nil
}

// nameMold gives running progress the mold that an export leaves out, as the reader of a plant file does.
// That is the last file's, or else the planned one, or else the first of its type.
func (t *Twin) nameMold(o *plant.Order) {
	p := o.Progress
	if p == nil || p.Machine == "" || p.Mold != "" {
		return
	}
	kind, molds := operationOf(t.given.Operations(o), p.Operation).Mold, t.given.Plant.Molds
	if last := t.given.Order(o.ID); last != nil && last.Progress != nil && *last.Progress == (plant.Progress{
		Operation: p.Operation, Machine: p.Machine, Mold: last.Progress.Mold, Done: p.Done,
	}) {
		p.Mold = last.Progress.Mold
	} else if row := t.plan().lastRow(operation{o.ID, p.Operation}); row != nil {
		p.Mold = row.Mold
	} else if i := slices.IndexFunc(molds, func(m plant.Mold) bool { return m.Type == kind }); i >= 0 {
		p.Mold = molds[i].ID
	}
}

// listItems returns the items of the last file with those of an export in their place.
func (t *Twin) listItems(lines []plant.Entry) ([]plant.Item, error) {
	var faults []error
	items, index := slices.Clone(t.given.Plant.Items), map[[2]string]int{}
	for i, item := range items {
		index[[2]string{item.ID, item.Site}] = i
	}
	for _, line := range lines {
		item, err := t.timebase().ParseItem(withKeys(map[string]any{}, line))
		if listed := t.given.Items(item.ID); item.Site == "" && len(listed) == 1 {
			item.Site = listed[0].Site
		}
		if err = cmp.Or(err, t.given.CheckItem(&item)); err != nil {
			faults = append(faults, fmt.Errorf("item %q: %w", line.ID(), err))
			continue
		}
		i, known := index[[2]string{item.ID, item.Site}]
		if !known {
			i, items = len(items), append(items, item)
			index[[2]string{item.ID, item.Site}] = i
		}
		if line["stock"] != nil {
			items[i].Stock, items[i].CountedAt = item.Stock, item.CountedAt
		}
		if line["lead_time"] != nil {
			items[i].LeadTime = item.LeadTime
		}
		if line["meta"] != nil {
			items[i].Meta = item.Meta
		}
	}
	return items, errors.Join(faults...)
}

// listReceipts returns the receipts of the last file with those of an export in their place.
func (t *Twin) listReceipts(lines []plant.Entry, replace bool) ([]plant.Receipt, error) {
	var faults []error
	var exported []plant.Receipt
	listed := map[string]bool{}
	for _, line := range lines {
		was, known := t.receiptOf(line.ID())
		r, err := t.changeReceipt(*cmp.Or(t.given.Receipt(line.ID()), &was.Receipt), known, line)
		if listed[line.ID()] {
			err = errors.New("it is listed twice; keep one line")
		}
		if err != nil {
			faults = append(faults, fmt.Errorf("receipt %q: %w", line.ID(), err))
		}
		listed[line.ID()], exported = true, append(exported, r)
	}
	kept := without(t.given.Plant.Receipts, func(r plant.Receipt) bool { return replace || listed[r.ID] })
	return slices.Concat(kept, exported), errors.Join(faults...)
}
