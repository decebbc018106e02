package twin

import (
	"fmt"
	"slices"

	"takt/twin/plant"
)

// pinEdit is the latest word on one operation's pin. With no machine it frees the operation.
// The twin keeps it apart from the order, which another system owns and sends again with no word of it.
type pinEdit struct {
	plant.Pin
	at plant.Time
}

// pinOf returns the pin that an order gives an operation. It has no machine if there is none.
func pinOf(o *plant.Order, operation string) plant.Pin {
	if i := slices.IndexFunc(o.Pins, func(p plant.Pin) bool { return p.Operation == operation }); i >= 0 {
		return o.Pins[i]
	}
	return plant.Pin{Operation: operation}
}

func samePin(a, b plant.Pin) bool {
	return a.Machine == b.Machine && sameMoment(a.Start, b.Start)
}

// withPins returns a copy of an order in which edits stand in for its own pins of the same operations.
func withPins(o *plant.Order, edits ...pinEdit) *plant.Order {
	pinned := *o
	for _, n := range edits {
		pinned.Pins = without(pinned.Pins, func(p plant.Pin) bool { return p.Operation == n.Operation })
		if n.Machine != "" {
			pinned.Pins = append(slices.Clip(pinned.Pins), n.Pin)
		}
	}
	return &pinned
}

func (t *Twin) setPins(order string, pins []pinEdit) {
	t.pins[order] = pins
	if len(pins) == 0 {
		delete(t.pins, order)
	}
	t.working = nil
	t.touch(pinsRecord(order))
}

func (t *Twin) applyPin(n *dated) error {
	o := t.order(n.ID)
	if o == nil {
		return fmt.Errorf("no order %q to pin; check the id", n.ID)
	}
	next, known := pinEdit{*n.Pin, n.at}, t.pins[n.ID]
	same := func(p pinEdit) bool { return p.Operation == next.Operation }
	switch i := slices.IndexFunc(known, same); {
	case i < 0:
	case n.replayed:
		return errRepeat
	case n.stamped && n.at < known[i].at:
		t.note("a newer reading of the pin of %s/%s is known, so this one does not count", n.ID, next.Operation)
		return nil
	default:
		next.at = max(n.at, known[i].at)
	}
	if err := t.checkPin(o, next); err != nil {
		return err
	}
	t.setPins(n.ID, append(slices.Clip(without(known, same)), next))
	switch {
	case samePin(pinOf(withPins(o, known...), next.Operation), next.Pin):
		t.note("the pin of %s/%s stays as it is", n.ID, next.Operation)
	case next.Machine == "":
		t.raise(EventOrder, n.ID, n.at, "%s/%s is no longer pinned", n.ID, next.Operation)
	default:
		t.raise(EventOrder, n.ID, n.at, "%s/%s is pinned to %s", n.ID, next.Operation, next.Machine)
	}
	return nil
}

func (t *Twin) checkPin(o *plant.Order, pin pinEdit) error {
	if !slices.ContainsFunc(t.given.Operations(o), func(op plant.Operation) bool { return op.ID == pin.Operation }) {
		return fmt.Errorf("order %q has no operation %.200q; check the id", o.ID, pin.Operation)
	}
	alone := *o
	alone.Pins = nil
	return t.given.CheckOrder(withPins(&alone, pin))
}

// reviewPins keeps what readings said of an order's pins, unless the order is gone,
// now pins the same operation otherwise than it did as was, or has no room for the pin.
func (t *Twin) reviewPins(was *plant.Order) {
	if was == nil || t.pins[was.ID] == nil {
		return
	}
	is := t.order(was.ID)
	var kept []pinEdit
	for _, pin := range t.pins[was.ID] {
		switch {
		case is == nil || !samePin(pinOf(was, pin.Operation), pinOf(is, pin.Operation)):
		case t.checkPin(is, pin) == nil:
			kept = append(kept, pin)
		case pin.Machine != "":
			t.raise(EventOrder, is.ID, t.now, "%s/%s is no longer pinned, since %s cannot run it", is.ID, pin.Operation, pin.Machine)
		}
	}
	t.setPins(was.ID, kept)
}
