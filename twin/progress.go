package twin

import (
	"cmp"
	"fmt"
	"slices"

	"takt/twin/plant"
	"takt/twin/reading"
)

// operation names one operation of one order.
type operation struct{ order, id string }

func (o operation) String() string { return o.order + "/" + o.id }

// progress is what readings said of one operation. It is replaced, never changed, so clones share it.
type progress struct {
	notes []note   // in order of time
	parts []Report // what follows from the notes
	seq   uint64   // the log position of the last change
}

func (t *Twin) hearOperation(n *news) error {
	key := operation{n.ID, n.Operation}
	old := cmp.Or(t.progress[key], &progress{})
	if known := t.orders[key.order]; known != nil && known.archived {
		return errRepeat
	}
	machine, err := t.machineOf(key, n, old.parts)
	switch {
	case err != nil:
		return err
	case n.replayed && len(old.notes) > 0:
		return errRepeat
	case len(old.notes) >= maxNotes && n.State != reading.Finished:
		return fmt.Errorf("%s has started and stopped %d times; report it as finished", key, maxNotes)
	case n.State == "" && n.Done == nil:
		return nil
	}
	added := note{at: min(n.at, t.now), state: n.State, machine: machine, named: n.Machine != "", done: n.Done}
	notes := withNote(old.notes, added, n.stamped, t.quantity(key.order))
	parts := t.fold(key, notes)
	same := slices.EqualFunc(parts, old.parts, sameReport)
	// A note that changes nothing is kept only if a late one could yet give it meaning, and there is room.
	if same && len(notes) > len(old.notes) && (!n.stamped || len(notes) > maxNotes/2) {
		return nil
	}
	t.progress[key] = &progress{notes, parts, t.position}
	t.touch(key.record())
	if !same {
		t.tellDrift(key, old.parts)
	}
	return nil
}

// machineOf returns the machine that a reading of an operation is about, and checks that it may be.
func (t *Twin) machineOf(key operation, n *news, parts []Report) (string, error) {
	o, op := t.findOperation(key)
	id := n.Machine
	planned := t.expectedRow(key, n, parts)
	switch {
	case o == nil && planned == nil && t.orders[key.order] != nil:
		return "", fmt.Errorf("order %q is cancelled; send it again if it is to be made", key.order)
	case o == nil && planned == nil:
		return "", fmt.Errorf("no order %q in the plant; check the id", key.order)
	case o != nil && op == nil:
		return "", fmt.Errorf("order %q has no operation %q; check the id", key.order, key.id)
	case id == "" && planned == nil:
		return "", fmt.Errorf(`%s is not in the schedule; name its "machine"`, key)
	case id == "":
		id = planned.Machine
	}
	m, site := t.given.Machine(id)
	if m == nil {
		return "", fmt.Errorf("no machine %.200q in the plant; check the id", id)
	}
	if (planned == nil || id != planned.Machine) && (op == nil || op.Option(m) == nil) {
		return "", fmt.Errorf("%s has no option on %s; name the machine that it runs on, or add the option to the order", key, id)
	}
	return id, n.from(site.ID, key.String())
}

// expectedRow returns a row with the machine that a reading is about if it names none, or nil.
// That is the one of the last reported part, or of the part that is planned to follow it once it has stopped.
func (t *Twin) expectedRow(key operation, n *news, parts []Report) *plant.Row {
	if len(parts) == 0 {
		return t.plan().row(key, 1)
	}
	last := parts[len(parts)-1]
	if last.Stopped && n.State != reading.Stopped && n.at >= *last.End {
		if next := t.plan().row(key, len(parts)+1); next != nil {
			return next
		}
	}
	return &plant.Row{Machine: last.Machine}
}

func (t *Twin) findOperation(key operation) (*plant.Order, *plant.Operation) {
	o := t.order(key.order)
	if o == nil {
		return nil, nil
	}
	ops := t.given.Operations(o)
	if i := slices.IndexFunc(ops, func(op plant.Operation) bool { return op.ID == key.id }); i >= 0 {
		return o, &ops[i]
	}
	return o, nil
}

// quantity returns an order's quantity, or 0 if the order is gone.
func (t *Twin) quantity(order string) float64 {
	if o := t.order(order); o != nil {
		return o.Quantity
	}
	return 0
}

// refold brings an operation's reports in line with an order or a plant that has changed.
func (t *Twin) refold(key operation) {
	p := t.progress[key]
	if p == nil {
		return
	}
	t.touch(key.record())
	if o, op := t.findOperation(key); o != nil && op == nil {
		delete(t.progress, key)
		return
	}
	t.progress[key] = &progress{p.notes, t.fold(key, p.notes), p.seq}
}

// reported returns the operations whose reports changed after a log position, in order of id.
func (t *Twin) reported(since uint64) []operation {
	var keys []operation
	for key, p := range t.progress {
		if p.seq > since || since == 0 {
			keys = append(keys, key)
		}
	}
	slices.SortFunc(keys, func(a, b operation) int { return cmp.Or(cmp.Compare(a.order, b.order), cmp.Compare(a.id, b.id)) })
	return keys
}
