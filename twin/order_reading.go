package twin

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"takt/twin/plant"
	"takt/twin/reading"
)

func (t *Twin) applyOrder(n *dated) error {
	old, known := t.order(n.ID), t.orders[n.ID]
	switch {
	case n.Decline != nil:
		return t.applyDecline(n)
	case !n.planner:
		allowed := strings.Join(t.settings.OrderSources, ", ")
		return fmt.Errorf("source %q may not send orders; use one of order_sources: %s", n.Source, allowed)
	case old != nil && !t.knows(n.ID):
		return fmt.Errorf("takt adds order %q for what other orders need; change those, or the stock of %s", n.ID, old.Product)
	case n.Pin != nil:
		return t.applyPin(n)
	case old == nil && (n.Change != nil || n.MakeShort):
		return fmt.Errorf("no order %q to change; check the id", n.ID)
	case n.MakeShort:
		return t.makeShort(old)
	case known == nil:
	case n.replayed && (known.at > 0 || !known.listed || known.archived):
		return errRepeat
	case n.stamped && (n.at < known.at || n.at == known.at && known.cancelled):
		t.note("a newer reading of order %s is known, so this one does not count", n.ID)
		return nil
	}
	switch {
	case n.State == reading.Cancelled:
		return t.cancelOrder(n, old)
	case n.Change != nil:
		return t.changeOrder(n, old)
	case known != nil && known.archived && !known.cancelled:
		return fmt.Errorf("order %q is finished and archived; give a new order a new id", n.ID)
	case n.New && old != nil:
		return conflictf("there is an order %q already; give the new one another id", n.ID)
	case old != nil && !t.legacy && t.finished(n.ID):
		return conflictf(`order %q is finished; give a new order a new id, or make more of this one with {"change":{"quantity":…}}`, n.ID)
	}
	if old != nil && n.Order.Promised == nil {
		n.Order.Promised = old.Promised
	}
	return t.replaceOrder(n, n.Order, old)
}

func (t *Twin) cancelOrder(n *dated, old *plant.Order) error {
	if !t.knows(n.ID) {
		return fmt.Errorf("no order %q to cancel; check the id", n.ID)
	}
	state := t.stateOf(n.ID)
	switch {
	case old == nil:
		t.note("order %s is closed already", n.ID)
	case !t.legacy && t.finished(n.ID):
		t.note("order %s is finished, so there is nothing left to cancel", n.ID)
		return nil
	default:
		t.raise(EventOrder, n.ID, n.at, "order %s is cancelled", n.ID)
	}
	if !state.archived {
		t.keepTerms(n.ID)
		t.setOrder(n.ID, &orderState{at: max(n.at, state.at), since: state.since, number: state.number, cancelled: true})
		t.reviewPins(old)
		t.silenceDue = 0
	}
	return nil
}

// changeOrder changes the keys that a reading gives, unless the order is no longer as its sender saw it.
func (t *Twin) changeOrder(n *dated, old *plant.Order) error {
	keys := t.keysOf(old)
	delete(keys, "progress")
	if id := n.Change["id"]; id != nil && n.Change.ID() != n.ID {
		return errors.New("the id of an order cannot change; cancel it, and send a new one")
	}
	if len(n.Was) > 0 {
		seen, err := t.orderOf(overlay(keys, n.Was))
		if err != nil {
			return fmt.Errorf("was: %w", err)
		}
		if seen.Progress = old.Progress; t.describe(seen, old) != "" {
			return conflictf("order %q has changed since it was read: %s; look at it again", n.ID, t.describe(seen, old))
		}
	}
	next, err := t.orderOf(overlay(keys, n.Change))
	if err != nil {
		return err
	}
	return t.replaceOrder(n, next, old)
}

// replaceOrder puts the order that a reading gives in place of old, which may be nil.
func (t *Twin) replaceOrder(n *dated, next, old *plant.Order) error {
	if err := t.checkOrder(next, old); err != nil {
		return err
	}
	state, reports := t.stateOf(n.ID), t.progressOf(n.ID)
	if state.archived {
		t.trimmed = nil
	}
	if old == nil {
		state = orderState{at: state.at, since: t.now, number: state.number, listed: t.given.Order(n.ID) != nil}
	}
	state.at, state.resent = max(n.at, state.at), state.resent || n.Order != nil
	if n.Order != nil {
		said := *cmp.Or(next.Progress, &plant.Progress{})
		if next.Open && next.Progress == nil {
			said.Done = next.Quantity
		}
		if old != nil && said == state.said && said != (plant.Progress{}) { // it says nothing new of how far the order has come
			if next.Progress = nil; next.Open && said.Operation == "" {
				next.Quantity = old.Quantity
			} else if next.Open && t.overlaps(old, &said) {
				next.Quantity, _ = t.readOpen(old, next.Quantity, t.now, nil)
			}
			next.Open = false
		}
		state.said = said
	}
	t.putOrder(state, next, old, min(n.at, t.now), nil)
	switch is := t.order(n.ID); {
	case is == nil && old == nil:
		t.note("nothing of order %s is open, so nothing is planned", n.ID)
	case is == nil:
		t.raise(EventOrder, n.ID, n.at, "order %s is closed, since nothing of it is open", n.ID)
	case old == nil:
		t.raise(EventOrder, n.ID, n.at, "order %s is new", n.ID)
	case t.describe(old, is) != "":
		t.raise(EventOrder, n.ID, n.at, "order %s has changed: %s", n.ID, t.describe(old, is))
	case slices.EqualFunc(reports, t.progressOf(n.ID), sameReport):
		t.note("order %s stays as it is", n.ID)
	}
	t.reviewPins(old)
	for _, op := range t.given.Operations(old) {
		if o, kept := t.findOperation(operation{n.ID, op.ID}); o != nil && kept == nil {
			t.setProgress(operation{n.ID, op.ID}, nil)
		}
	}
	return nil
}

// checkOrder returns the faults that an order would bring into the working plant in place of old.
func (t *Twin) checkOrder(o, old *plant.Order) error {
	if err := t.checkGiven(o); err != nil {
		return err
	}
	for _, id := range o.After {
		if !t.knows(id) && id != o.ID && (old == nil || !slices.Contains(old.After, id)) {
			return fmt.Errorf("after: no order %q; send that one first", id)
		}
	}
	if err := t.checkLinks(o); err != nil {
		return err
	}
	if t.countOperations()-t.size(old)+t.size(o) > plant.MaxOperations {
		return fmt.Errorf("the plant would have more than %d operations; cancel orders, or send this one later", plant.MaxOperations)
	}
	return nil
}
