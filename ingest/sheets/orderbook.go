package sheets

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"takt/ingest/sheets/internal/table"
	"takt/twin/plant"
)

// bookKinds are the sheets of an order book.
var bookKinds = []*kind{orders, receipts, items}

// Orders reads an order book for a plant, from workbooks, CSV, JSON or YAML. It checks each value by itself, and skips the orders
// for products that the plant lacks. Whether an order is sound as a whole shows once it is merged. The error is [plant.Faults].
func (u Upload) Orders(p *plant.Plant) (*plant.OrderBook, Summary, error) {
	b := u.open(orders)
	for _, step := range []func(*plant.Plant){b.classifyBook, b.readBook, b.checkBook, b.skipStrangers} {
		if len(b.Faults) == 0 {
			step(p)
		}
	}
	if len(b.Faults) > 0 {
		return nil, b.summary(), b.Faults
	}
	return b.book(p), b.summary(), nil
}

// classifyBook reads each sheet as the profile says, or else as its name or its header shows.
func (b *builder) classifyBook(*plant.Plant) {
	b.applyProfile(bookKinds, false)
	for _, s := range b.unread() {
		switch k := bookKindOf(s, len(b.sheets) == 1); {
		case k == orders && operations.lacks(operations.open(s, b.Report)) == 0:
			b.Fail(s.Fault(0, 0, "", "this table has steps, machines and times, so it is a plant and no order book; upload it as the plant"))
		case k != nil:
			b.take(s, k, k.open(s, b.Report))
		}
	}
	b.checkHeaders("an order book has only orders, receipts and stock")
}

// bookKindOf returns what a sheet of an order book holds, or nil. One that is alone holds orders if it holds nothing else.
func bookKindOf(s *table.Sheet, alone bool) *kind {
	has := func(k *kind, columns ...string) bool {
		t := k.open(s, &table.Report{})
		return !slices.ContainsFunc(columns, func(c string) bool { return !t.Has(c) })
	}
	switch named := kindOf(s); {
	case slices.Contains(bookKinds, named):
		return named
	case named != nil && !alone:
		return nil
	case has(receipts, "item", "arrives") && !has(orders, "due"):
		return receipts
	case has(items, "item", "stock") && !has(orders, "order", "product"):
		return items
	case alone || has(orders, "order", "product"):
		return orders
	}
	return nil
}

// readBook gathers the orders, receipts and items of all files.
func (b *builder) readBook(p *plant.Plant) {
	for _, k := range bookKinds {
		b.root.child(k.key(), true, table.Row{})
		b.list(k, nil, b.top)
	}
	for _, f := range b.texts {
		switch root := parseFile(f, b.Report); {
		case root == nil:
		case root.list || root.get("id") != nil:
			b.adopt(orders, root)
		case root.isObject():
			b.readBookFile(root, p)
		default:
			b.Fail(root.fault("the file holds no order; write one such as {id: RUSH-1, product: cap, quantity: 100}, or name a table .csv"))
		}
	}
}

func (b *builder) adopt(k *kind, list *node) {
	for _, n := range list.items() {
		b.root.get(k.key()).add(n)
	}
}

// readBookFile reads an object with lists of orders, receipts and items, which may be a whole plant file.
func (b *builder) readBookFile(root *node, p *plant.Plant) {
	var unread []string
	own := settingsOf(p)
	for _, n := range root.inner {
		i := slices.IndexFunc(bookKinds, func(k *kind) bool { return k.key() == n.key })
		switch {
		case i >= 0:
			b.adopt(bookKinds[i], n)
		case n.key == "start":
			b.root.inner = append(slices.DeleteFunc(b.root.inner, func(old *node) bool { return old.key == n.key }), n)
		case n.key == "timezone" || n.key == "time_unit":
			if theirs := own.get(n.key).text(); !strings.EqualFold(n.text(), theirs) && (theirs != "" || n.text() != "UTC") {
				b.Fail(n.fault(fmt.Sprintf("the plant has %q, and an order book counts time as its plant does; remove this", theirs)))
			}
		case n.key != "$schema":
			unread = append(unread, n.key)
		}
	}
	if len(unread) > 0 {
		b.Warn(root.fault("an order book has only orders, receipts and items, so these are not read: " + strings.Join(unread, ", ")))
	}
}

// settingsOf returns those keys of a plant's file that say how its orders are read.
func settingsOf(p *plant.Plant) *node {
	text, _ := (&plant.Plant{Timebase: p.Timebase, DueTime: p.DueTime, Priorities: p.Priorities}).MarshalJSON() // it has no meta to fail on
	root, _ := parseJSON(text, "")
	root.inner = slices.DeleteFunc(root.inner, func(n *node) bool { return n.list })
	return root
}

// checkBook has the plant file's reader judge each value, and checks that no id is missing or repeated.
func (b *builder) checkBook(p *plant.Plant) {
	for _, n := range settingsOf(p).inner {
		if b.root.get(n.key) == nil {
			n.origin = nil
			b.root.add(n)
		}
	}
	b.dropPriorities()
	faults, _ := errors.AsType[plant.Faults](b.timebase.UnmarshalJSON(b.root.append(nil)))
	b.report(faults)
	for _, k := range bookKinds {
		first := map[[2]string]*node{}
		for _, n := range b.root.get(k.key()).inner {
			key := [2]string{n.get("id").text()}
			if k == items {
				key[1] = n.get("site").text()
			}
			switch {
			case key[0] == "":
				b.Fail(n.fault("the id is missing; add it"))
			case first[key] != nil:
				b.Fail(n.get("id").fault(fmt.Sprintf(`%.60q is repeated from %s; give each its own id, which a profile can put together `+
					`from two columns, as in {value: "{Order}/{Line}"}`, key[0], first[key].fault("").Place)))
			default:
				first[key] = n
			}
		}
	}
}

// skipStrangers takes out the orders that the plant cannot make, and refuses a book in which nothing is left.
func (b *builder) skipStrangers(p *plant.Plant) {
	x, list := plant.NewIndex(p), b.root.get("orders")
	given := len(list.inner)
	var kept []*node // the bare ids of skipped orders that are open, so that a replace does not close them
	list.inner = slices.DeleteFunc(list.inner, func(n *node) bool {
		id, product := n.get("id").text(), n.get("product")
		switch known := x.Order(id) != nil; {
		case product != nil && x.Product(product.text()) == nil:
			b.Skip(product.fault(fmt.Sprintf("order %.60q is skipped: the plant has no product %.60q; add it to the plant", id, product.text())))
			if known {
				kept = append(kept, &node{inner: []*node{n.get("id")}})
			}
			return true
		case !known && product == nil && n.get("operations") == nil:
			b.Skip(n.fault(fmt.Sprintf("order %.60q is skipped: it is not open, and a new order needs its product", id)))
			return true
		case n.row.Line == nil || n.row.Filled("quantity", "open"):
		case n.row.Has("quantity") || n.row.Has("open"):
			n.row.Failf("quantity", "the quantity is missing; fill it in")
		case !known:
			b.Warn(plant.Fault{File: n.fault("").File, Message: "no column holds the quantity, so each new order is for one unit"})
		}
		if n.get("due").isDay() && p.DueTime == nil {
			b.Warn(plant.Fault{File: n.fault("").File,
				Message: "a due date with no time means 00:00, the start of that day; give the plant a due_time, such as 24:00"})
		}
		return false
	})
	switch others := len(b.root.get("receipts").inner) + len(b.root.get("items").inner); {
	case given > 0 && len(list.inner) == 0:
		b.Fail(plant.Fault{File: b.name,
			Message: "every order is skipped; check which column holds the product. The first: " + b.Skipped[0].String()})
	case given == 0 && others == 0:
		b.Fail(plant.Fault{File: b.name, Message: "there is no order, receipt or stock; if there should be, export the file again"})
	}
	list.inner = append(list.inner, kept...)
}

// book returns what was gathered, with moments as dates where they count from a start.
func (b *builder) book(p *plant.Plant) *plant.OrderBook {
	book := &plant.OrderBook{}
	if start := b.root.get("start"); start != nil && start.origin != nil {
		book.Start = b.timebase.Start
	}
	lists := map[*kind]*[]plant.Entry{orders: &book.Orders, receipts: &book.Receipts, items: &book.Items}
	for _, k := range bookKinds {
		for _, n := range b.root.get(k.key()).inner {
			if !p.Start.IsZero() {
				b.datesFor(n, k)
				for _, pin := range n.get("pins").items() {
					b.datesFor(pin, pins)
				}
			}
			*lists[k] = append(*lists[k], entryOf(n, k))
		}
	}
	return book
}

// datesFor turns the moments of an object that are lengths of time from the start into dates.
func (b *builder) datesFor(n *node, k *kind) {
	for _, c := range k.columns {
		if v := n.get(c.key); v != nil && c.isMoment() {
			if t, err := b.timebase.ParseDuration(v.text()); err == nil {
				v.json = strconv.Quote(b.timebase.Date(t).Format(time.RFC3339Nano))
			}
		}
	}
}

func isEmptyDate(row table.Row, c column) bool {
	return row.Line != nil && c.isMoment() && row.Filled(c.name) && row.Moment(c.name) == ""
}

// entryOf returns the keys of an object, and null for each that its row leaves empty.
// An empty cell says nothing of what a thing is, how much of it there is, or how far it has come.
func entryOf(n *node, k *kind) plant.Entry {
	entry := plant.Entry{}
	for _, c := range k.columns {
		kept := strings.Contains(c.key, ".") || slices.Contains([]string{"", "product", "quantity", "open", "stock", "site"}, c.key)
		if n.row.Line != nil && n.row.Has(c.name) && !n.row.Filled(c.name) && !kept || isEmptyDate(n.row, c) {
			entry[c.key] = json.RawMessage("null")
		}
	}
	for _, inner := range n.inner {
		entry[inner.key] = inner.append(nil)
	}
	return entry
}
