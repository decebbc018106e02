package twin

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"takt/twin/plant"
	"takt/twin/reading"
)

// orderNews is what has happened to an order. It is replaced, never changed, so clones share it.
type orderNews struct {
	at        plant.Time   // of the latest reading
	since     plant.Time   // when the twin first had the order
	number    uint64       // its place among the orders that the plant does not list
	order     *plant.Order // as a reading gave it; nil once it is cancelled or archived
	cancelled bool
	archived  bool
}

// order returns an order of the working plant, or nil. Its After may name orders that are gone, and its pins are only its own.
func (t *Twin) order(id string) *plant.Order {
	if news := t.orders[id]; news != nil {
		return news.order
	}
	return t.given.Order(id)
}

// KnownSince returns when the twin first had an order of the working plant. Replacing the order does not change that.
func (t *Twin) KnownSince(order string) plant.Time {
	if news := t.orders[order]; news != nil {
		return news.since
	}
	return t.listedSince[order]
}

// setOrder records news of an order, or with nil forgets it.
func (t *Twin) setOrder(id string, news *orderNews) {
	if t.operations > 0 {
		t.operations -= t.size(t.order(id))
	}
	t.orders[id] = news
	if news == nil {
		delete(t.orders, id)
	}
	if t.operations > 0 {
		t.operations += t.size(t.order(id))
	}
	t.working = nil
	t.touch(orderRecord(id))
}

func (t *Twin) size(o *plant.Order) int {
	if o == nil {
		return 0
	}
	return len(t.given.Operations(o))
}

func (t *Twin) hearOrder(n *news) error {
	if !slices.Contains(t.settings.OrderSources, n.Source) {
		allowed := strings.Join(t.settings.OrderSources, ", ")
		return fmt.Errorf("source %q may not send orders; use one of order_sources: %s", n.Source, allowed)
	}
	if n.Pin != nil {
		return t.hearPin(n)
	}
	old, known := t.order(n.ID), t.orders[n.ID]
	next := &orderNews{at: n.at, since: t.now, number: t.arrivals, order: n.Order, cancelled: n.State == reading.Cancelled}
	switch {
	case known == nil && old == nil && next.cancelled:
		return fmt.Errorf("no order %q to cancel; check the id", n.ID)
	case known == nil:
	case n.replayed:
		return errRepeat
	case n.stamped && (n.at < known.at || n.at == known.at && known.cancelled), next.cancelled && known.archived:
		return nil // a later word stands, or there is nothing left to cancel
	case known.archived && !known.cancelled:
		return fmt.Errorf("order %q is finished and archived; give a new order a new id", n.ID)
	default:
		next.number, next.at = known.number, max(n.at, known.at)
	}
	if !next.cancelled {
		if err := t.checkOrder(n.Order, old); err != nil {
			return err
		}
	}
	if old != nil {
		next.since = t.KnownSince(n.ID)
	}
	t.arrivals++
	t.setOrder(n.ID, next)
	if known != nil && known.archived {
		t.trimmed = nil
	}
	t.tellOrder(n, old)
	t.reviewPins(old)
	if !next.cancelled {
		for _, op := range t.given.Operations(cmp.Or(old, n.Order)) {
			t.refold(operation{n.ID, op.ID})
		}
	}
	t.silenceDue = 0
	return nil
}

// tellOrder raises an event if a reading changes the order that the working plant had, which may be nil.
func (t *Twin) tellOrder(n *news, old *plant.Order) {
	switch {
	case n.State == reading.Cancelled:
		if old != nil {
			t.raise(EventOrder, n.ID, n.at, "order %s is cancelled", n.ID)
		}
	case old == nil:
		t.raise(EventOrder, n.ID, n.at, "order %s is new", n.ID)
	case !t.sameOrder(old, n.Order):
		t.raise(EventOrder, n.ID, n.at, "order %s has changed", n.ID)
	}
}

func (t *Twin) sameOrder(a, b *plant.Order) bool {
	first, errA := t.timebase().MarshalOrder(a)
	second, errB := t.timebase().MarshalOrder(b)
	return errA == nil && errB == nil && bytes.Equal(first, second)
}

// checkOrder returns the faults that an order would bring into the working plant in place of old.
func (t *Twin) checkOrder(o, old *plant.Order) error {
	if err := t.given.CheckOrder(o); err != nil {
		return err
	}
	if p := o.Progress; p != nil && p.Machine != "" && t.schedule != nil && (old == nil || old.Progress == nil || *old.Progress != *p) {
		return errors.New("progress with a machine tells how the plant stood at its start; " +
			"leave the machine out, and report the operation as started")
	}
	for _, id := range o.After {
		if t.orders[id] == nil && t.given.Order(id) == nil && id != o.ID {
			return fmt.Errorf("after: no order %q; send that one first", id)
		}
	}
	if waitsFor(o, o.ID, t.order, map[string]bool{}) {
		return fmt.Errorf("after: order %q would wait for itself; remove a link of the cycle", o.ID)
	}
	if t.operations == 0 {
		for i := range t.Plant().Orders {
			t.operations += t.size(&t.working.Orders[i])
		}
	}
	if t.operations-t.size(old)+t.size(o) > plant.MaxOperations {
		return fmt.Errorf("the plant would have more than %d operations; cancel orders, or send this one later", plant.MaxOperations)
	}
	return nil
}

// waitsFor reports whether o comes after the order target, by any chain of links.
func waitsFor(o *plant.Order, target string, find func(string) *plant.Order, visited map[string]bool) bool {
	return slices.ContainsFunc(o.After, func(id string) bool {
		if id == target || visited[id] {
			return id == target
		}
		visited[id] = true
		before := find(id)
		return before != nil && waitsFor(before, target, find, visited)
	})
}

// addedOrders returns the orders that came as readings and that a plant does not list, in order of arrival.
func (t *Twin) addedOrders(x *plant.Index) []*plant.Order {
	var added []*orderNews
	for id, news := range t.orders {
		if news.order != nil && x.Order(id) == nil {
			added = append(added, news)
		}
	}
	slices.SortFunc(added, func(a, b *orderNews) int { return cmp.Compare(a.number, b.number) })
	orders := make([]*plant.Order, len(added))
	for i, news := range added {
		orders[i] = news.order
	}
	return orders
}

// workingOrders returns the orders still to be planned or remembered. None waits for one that is gone.
func (t *Twin) workingOrders() []plant.Order {
	given := t.given.Plant.Orders
	if len(t.orders) == 0 && len(t.pins) == 0 {
		return given
	}
	added := t.addedOrders(t.given)
	orders := make([]plant.Order, 0, len(given)+len(added))
	for i := range given {
		if o := t.order(given[i].ID); o != nil {
			orders = append(orders, *o)
		}
	}
	for _, o := range added {
		orders = append(orders, *o)
	}
	for i := range orders {
		orders[i].After = without(orders[i].After, func(id string) bool { return t.order(id) == nil })
		if pins := t.pins[orders[i].ID]; pins != nil {
			orders[i] = *withPins(&orders[i], pins...)
		}
	}
	return orders
}

// without returns a list less some items, and leaves the original as it is.
func without[T any](list []T, drop func(T) bool) []T {
	if !slices.ContainsFunc(list, drop) {
		return list
	}
	return slices.DeleteFunc(slices.Clone(list), drop)
}
