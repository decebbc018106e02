package twin

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"takt/twin/plant"
)

// This file merges the orders of a file into the order book. A file changes only what differs from the last file.
// The given plant lists each order as the last file had it, and an orderState holds it where the twin has it otherwise.

// merge is a file that is being merged. The twin has it as its given plant already.
type merge struct {
	*Twin
	last     *plant.Index            // the file before
	before   *plant.Plant            // the working plant before
	held     map[string]*plant.Order // the working orders before
	finished map[string]bool         // those of them that were done
	asOf     plant.Time
	whole    bool // it is a whole plant, which may be a download of the twin's
}

// beginMerge notes what a merge needs to know of the twin before it takes the file.
func (t *Twin) beginMerge(asOf plant.Time, whole bool) *merge {
	m := &merge{Twin: t, last: t.given, before: t.Plant(), held: map[string]*plant.Order{}, finished: map[string]bool{}, asOf: asOf, whole: whole}
	for _, o := range m.before.Orders {
		m.held[o.ID], m.finished[o.ID] = t.order(o.ID), t.finished(o.ID)
	}
	return m
}

// mergeOrders merges the orders that the given plant lists, and closes those that it no longer does.
func (m *merge) mergeOrders() error {
	var faults []error
	for i := range m.given.Plant.Orders {
		if err := m.mergeOrder(&m.given.Plant.Orders[i]); err != nil {
			faults = append(faults, fmt.Errorf("order %q: %w", m.given.Plant.Orders[i].ID, err))
		}
	}
	for _, id := range slices.Sorted(maps.Keys(m.held)) {
		if m.given.Order(id) == nil {
			faults = append(faults, m.unlisted(m.held[id]))
		}
	}
	return cmp.Or(errors.Join(faults...), m.checkBook())
}

func (m *merge) skip(format string, args ...any) {
	m.result.Upload.Skipped = append(m.result.Upload.Skipped, fmt.Sprintf(format, args...))
}

// mergeOrder takes one order of the file. It may change filed, to what the next file is to be held against.
func (m *merge) mergeOrder(filed *plant.Order) error {
	id, result := filed.ID, m.result.Upload
	last, held, state := m.last.Order(id), m.held[id], m.orders[id]
	filed.Quantity, filed.Short = filed.Quantity+filed.Short, 0
	same := last != nil && reflect.DeepEqual(last, filed)
	switch {
	case held == nil && state != nil && !state.listed && state.cancelled:
		m.skip("order %s stays cancelled; send it as a reading if it is to be made", id)
		return nil
	case held == nil && state != nil && !state.cancelled:
		if !same && m.isAnother(filed, nil, state.gist) {
			m.note("order %s is finished and archived, so its line is skipped; give a new order a new id", id)
		}
		return nil
	case held == nil:
		if m.setListed(filed, nil, filed) {
			result.Added = append(result.Added, id)
		}
		return nil
	case same && state == nil:
		return nil
	}
	m.keep(held, state) // so that what has been made is judged by the order as it was
	if m.finished[id] && m.isAnother(filed, last, m.gistOf(held)) {
		m.note("order %s is finished, so its line is skipped; give a new order a new id", id)
		return nil
	}
	next, err := m.mergeKeys(filed, last, held)
	if err != nil {
		return err
	}
	reports := m.progressOf(id)
	if !m.setListed(next, held, filed) {
		result.Removed = append(result.Removed, id)
		return nil
	}
	details := m.describe(held, m.order(id))
	if !slices.EqualFunc(reports, m.progressOf(id), sameReport) && (next.Open || next.Progress != nil) {
		details = joinWords(", ", details, "progress")
	}
	if details != "" {
		result.Changed, result.Details[id] = append(result.Changed, id), details
	}
	return nil
}

// isAnother reports whether a line of the file is a new order under the id of one that is finished.
func (m *merge) isAnother(filed, last *plant.Order, finished gist) bool {
	switch {
	case m.legacy:
		return false
	case last != nil:
		return filed.Product != last.Product
	}
	if filed.Open {
		finished.Quantity = filed.Quantity
	}
	return m.gistOf(filed) != finished
}

// mergeKeys returns the order that the twin holds, with what the file changes in it.
// It has progress or an open quantity only where the file has something new to say of that.
func (m *merge) mergeKeys(filed, last, held *plant.Order) (*plant.Order, error) {
	now, own := m.keysOf(filed), m.keysOf(held)
	before := own
	if last != nil && !m.legacy {
		before = m.keysOf(last)
	}
	change, repeated := plant.Entry{}, plant.Entry{}
	for _, key := range differing(before, now) {
		switch {
		case last == nil && key == "promised" && now[key] == nil:
		case m.whole && last != nil && bytes.Equal(now[key], own[key]):
			repeated[key] = before[key]
		default:
			change[key] = now[key]
		}
	}
	if filed.Open {
		delete(change, "quantity")
		if change["open"] != nil || change["progress"] != nil { // each needs the other to be read
			change["open"], change["progress"] = now["open"], now["progress"]
		}
	}
	delete(own, "progress")
	next, err := m.orderOf(overlay(own, change))
	if err != nil || m.checkGiven(next) != nil {
		if err := m.checkGiven(filed); err != nil {
			return nil, err
		}
		m.note("order %s is as the file has it, since the changes that were made to it no longer fit", filed.ID)
		next = new(*filed)
		if change["progress"] == nil {
			next.Progress = nil
		}
		return next, nil
	}
	if said := *filed; !m.legacy {
		if said.Progress, said.Open, said.Promised = next.Progress, next.Open, next.Promised; filed.Open {
			said.Quantity = next.Quantity
		}
		if kept := m.describe(&said, next); kept != "" {
			m.skip("order %s keeps the changes that were made in takt and are not in the file: %s", filed.ID, kept)
		}
	}
	// A download that comes back repeats the planner's edits. They must not become the file's, or the next export would undo them.
	if len(repeated) > 0 {
		if base, err := m.orderOf(overlay(now, repeated)); err == nil && m.checkGiven(base) == nil {
			*filed = *base
		}
	}
	return next, nil
}

// setListed puts an order that the file lists into the book, and reports whether anything is left of it.
func (m *merge) setListed(next, held, filed *plant.Order) bool {
	state := orderState{since: m.KnownSince(filed.ID), listed: true}
	if old := m.orders[filed.ID]; old != nil && old.order != nil {
		state = *old
		state.resent = false
	} else if old != nil {
		state.since, m.trimmed = m.now, nil
	}
	var lastOpen *float64
	if last := m.last.Order(filed.ID); last != nil && last.Open {
		lastOpen = &last.Quantity
	}
	m.putOrder(state, next, held, m.asOf, lastOpen)
	if state := m.orders[filed.ID]; state.listed && state.at == 0 && state.passed == 0 && reflect.DeepEqual(state.order, filed) {
		m.setOrder(filed.ID, nil)
	}
	return m.order(filed.ID) != nil
}

// keep holds an order as it is, whatever the file says.
func (m *merge) keep(held *plant.Order, state *orderState) {
	if state == nil {
		m.setOrder(held.ID, &orderState{since: m.KnownSince(held.ID), number: m.arrive(), order: held, listed: true})
	}
}

// unlisted closes an order that the file does not list, unless it came as a reading or is finished.
func (m *merge) unlisted(held *plant.Order) error {
	state, misfit := m.orders[held.ID], m.given.CheckOrder(held)
	if m.finished[held.ID] && m.last.Order(held.ID) != nil {
		m.result.Upload.Finished = append(m.result.Upload.Finished, held.ID)
	}
	switch {
	case m.finished[held.ID] && misfit == nil:
		m.keep(held, state)
	case m.finished[held.ID]: // its product or its machines have left the plant with it
		outcome, _ := m.plan().outcomeOf(held.ID)
		m.foldStock(m.before, stockLimits{cutoff: min(outcome.Done, m.now)})
		m.foldShots(map[string]bool{held.ID: true})
		m.moveToHistory(m.historyOf(outcome, held))
	case !state.closable() && misfit != nil:
		return fmt.Errorf("order %q came as a reading and does not fit the new plant; cancel it, or list it anew: %w", held.ID, misfit)
	case state.closable():
		if slices.ContainsFunc(m.plan().rowsOf(held.ID), func(row *plant.Row) bool { return m.state(row, m.now) != plant.Planned }) {
			m.note("order %s has started, and is closed since the file no longer lists it", held.ID)
		}
		m.setOrder(held.ID, nil)
		m.result.Upload.Removed = append(m.result.Upload.Removed, held.ID)
	}
	return nil
}

// checkBook returns the faults that come of the file's orders and the twin's own together.
func (m *merge) checkBook() error {
	if m.countOperations() > plant.MaxOperations {
		return fmt.Errorf("with the orders that it has already the plant has more than %d operations; cancel some", plant.MaxOperations)
	}
	for _, o := range m.Plant().Orders {
		if was := m.held[o.ID]; len(o.After) > 0 && (len(m.orders) > 0 || !m.whole) && (was == nil || !slices.Equal(was.After, o.After)) {
			if err := m.checkLinks(&o); err != nil {
				return fmt.Errorf("order %q: %w", o.ID, err)
			}
		}
	}
	return nil
}

// progressOf returns all parts that were reported of an order.
func (t *Twin) progressOf(order string) (parts []Report) {
	for _, op := range t.given.Operations(t.order(order)) {
		if p := t.progress[operation{order, op.ID}]; p != nil {
			parts = append(parts, p.parts...)
		}
	}
	return parts
}
