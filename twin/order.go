package twin

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"takt/twin/plant"
)

// orderState is what has happened to an order. It is replaced, never changed, so clones share it.
type orderState struct {
	at         plant.Time     // of the latest reading
	since      plant.Time     // when the twin first had the order
	number     uint64         // its place among the orders that the plant does not list
	order      *plant.Order   // where it differs from the plant's; nil once it is cancelled or archived
	listed     bool           // files brought it, and so may close it and bring it back; otherwise a reading did
	resent     bool           // a reading has replaced it since a file last listed it, so the next file cannot close it
	said       plant.Progress // the progress that the last whole order gave, or as Done its open quantity
	passed     float64        // the units that had passed the operations before its Progress, if it has grown since; else 0
	cancelled  bool
	archived   bool
	gist       gist   // of an order that was archived as done
	archivedAt uint64 // the log position
}

// gist is enough of an order to tell it from a new one with its id.
type gist struct {
	Product  string
	Quantity float64
	Due      int64 // Unix seconds; 0 for none
}

func (t *Twin) gistOf(o *plant.Order) gist {
	g := gist{Product: o.Product, Quantity: o.Quantity}
	if o.Due != nil {
		g.Due = t.timebase().Date(*o.Due).Unix()
	}
	return g
}

// closable reports whether a file that lacks an order closes it. The state may be nil.
func (s *orderState) closable() bool { return s == nil || s.listed && !s.resent }

// order returns an order of the working plant or one that the plan has added, or nil.
// Its After may name orders that are gone, its pins are only its own, and its quantity is all that was ordered.
func (t *Twin) order(id string) *plant.Order {
	if state := t.orders[id]; state != nil {
		return state.order
	}
	if o := t.given.Order(id); o != nil {
		return o
	}
	return t.addedOrder(id)
}

// addedOrder returns an order that the revision in force has added for a missing item, or nil.
func (t *Twin) addedOrder(id string) *plant.Order {
	if t.schedule == nil || len(t.schedule.Added) == 0 || t.schedule.BasedOn < t.afresh {
		return nil
	}
	if t.added == nil {
		t.added = make(map[string]*plant.Order, len(t.schedule.Added))
		for _, a := range t.addedUncut(t.schedule) {
			t.added[a.Order] = &plant.Order{ID: a.Order, Product: a.Product, Quantity: a.Quantity, ToStock: true}
		}
	}
	return t.added[id]
}

// knows reports whether an order is in the book, or was.
func (t *Twin) knows(order string) bool { return t.orders[order] != nil || t.given.Order(order) != nil }

// KnownSince returns when the twin first had an order of the working plant. Replacing the order does not change that.
func (t *Twin) KnownSince(order string) plant.Time {
	if state := t.orders[order]; state != nil {
		return state.since
	}
	return t.listedSince[order]
}

// setOrder records the state of an order, or with nil forgets it.
func (t *Twin) setOrder(id string, state *orderState) {
	if t.operations > 0 {
		t.operations -= t.size(t.order(id))
	}
	t.orders[id] = state
	if state == nil {
		delete(t.orders, id)
	}
	if t.operations > 0 {
		t.operations += t.size(t.order(id))
	}
	t.working = nil
	t.touch(orderRecord(id))
}

func (t *Twin) size(o *plant.Order) int { return len(t.given.Operations(o)) }

func (t *Twin) countOperations() int {
	if t.operations == 0 {
		for i := range t.Plant().Orders {
			t.operations += t.size(&t.working.Orders[i])
		}
	}
	return t.operations
}

// arrive returns the next number of an orderState.
func (t *Twin) arrive() uint64 {
	t.arrivals++
	return t.arrivals - 1
}

// stateOf returns a copy of the state of an order of the working plant.
func (t *Twin) stateOf(id string) orderState {
	if state := t.orders[id]; state != nil {
		return *state
	}
	return orderState{since: t.KnownSince(id), number: t.arrive(), listed: true}
}

// promise records the dates that a planner has confirmed.
func (t *Twin) promise(dates map[string]plant.Time) {
	for _, id := range slices.Sorted(maps.Keys(dates)) {
		if o := t.order(id); o != nil && t.knows(id) {
			state := t.stateOf(id)
			state.order = new(*o)
			state.order.Promised = new(min(max(dates[id], 0), plant.MaxTime))
			t.setOrder(id, &state)
		}
	}
}

func (t *Twin) checkLinks(o *plant.Order) error {
	if waitsFor(o, o.ID, t.order, map[string]bool{}) {
		return fmt.Errorf("after: order %q would wait for itself; remove a link of the cycle", o.ID)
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

// unlistedOrders returns the orders that the given plant does not list, in order of arrival.
func (t *Twin) unlistedOrders() []*plant.Order {
	var states []*orderState
	for id, state := range t.orders {
		if state.order != nil && t.given.Order(id) == nil {
			states = append(states, state)
		}
	}
	slices.SortFunc(states, func(a, b *orderState) int {
		return cmp.Or(cmp.Compare(a.number, b.number), cmp.Compare(a.order.ID, b.order.ID))
	})
	return convert(states, func(state *orderState) *plant.Order { return state.order })
}

// workingOrders returns the orders still to be planned or remembered. None waits for one that is gone, and none asks for units that it is short of.
func (t *Twin) workingOrders() []plant.Order {
	given, unlisted := t.given.Plant.Orders, t.unlistedOrders()
	orders := make([]plant.Order, 0, len(given)+len(unlisted))
	for i := range given {
		if o := t.order(given[i].ID); o != nil {
			orders = append(orders, *o)
		}
	}
	for _, o := range unlisted {
		orders = append(orders, *o)
	}
	short := map[string]bool{}
	for key, p := range t.progress {
		if p.final > 0 {
			short[key.order] = true
		}
	}
	for i := range orders {
		o := &orders[i]
		o.After = without(o.After, func(id string) bool { return t.order(id) == nil })
		if pins := t.pins[o.ID]; pins != nil {
			*o = *withPins(o, pins...)
		}
		if short[o.ID] || t.orders[o.ID] != nil && t.orders[o.ID].passed > 0 {
			o.Short = t.shortOf(o)
			o.Quantity -= o.Short
			t.fitProgress(o)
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
