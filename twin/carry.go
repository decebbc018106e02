package twin

import (
	"cmp"
	"maps"
	"slices"

	"takt/twin/plant"
)

// This file carries what readings changed of a plant over to its next file. As with orders, the file changes only what
// differs from the last one. A value that merely repeats the twin's own is no change: a download does that. Such a value is
// put back to the last file's, so that the next export is held against that.

// carryResource keeps what readings said of a resource. Was holds its hours by the last file.
func (m *merge) carryResource(r *resource, was plant.Hours) {
	if r.known() || r.shots != nil {
		m.touch(r.record())
	}
	is, own := m.givenHours(r.Resource), r.hours(was)
	switch {
	case r.windows == nil || sameSpans(was.Windows, is.Windows):
	case sameSpans(own.Windows, is.Windows):
		is.Windows = was.Windows
	default:
		r.windows = nil
	}
	if r.downtimes != nil {
		var next []plant.Span
		if is.Downtimes, next = carrySpans(was.Downtimes, is.Downtimes, own.Downtimes); next != nil {
			r.downtimes = withEdit(r.downtimes, edit{m.now, next}, false)
		}
	}
	switch r.Kind {
	case plant.KindMachine:
		machine, _ := m.given.Machine(r.ID)
		if old, _ := m.last.Machine(r.ID); old != nil && old.Counter != machine.Counter {
			r.counter = counter{}
		}
		machine.Hours = is
	case plant.KindWorker:
		w, _ := m.given.Worker(r.ID)
		w.Hours = is
	default:
		m.given.Mold(r.ID).Downtimes = is.Downtimes
		m.carryMold(r, m.given.Mold(r.ID), cmp.Or(m.last.Mold(r.ID), m.given.Mold(r.ID)))
	}
}

// carrySpans returns the list to hold the next file against, and the twin's own list with what this file adds and removes.
// The second is nil if the file changes nothing.
func carrySpans(last, filed, own []plant.Span) (base, next []plant.Span) {
	added, removed := less(filed, last), less(last, filed)
	if len(added)+len(removed) == 0 {
		return filed, nil
	}
	added, removed = less(added, own), less(removed, less(last, own))
	if len(added)+len(removed) == 0 {
		return last, nil
	}
	return less(slices.Concat(last, added), removed), less(slices.Concat(own, added), removed)
}

func (m *merge) carryMold(r *resource, filed, last *plant.Mold) {
	if s := r.sighting; s != nil && m.checkSites(s.Site, s.From, s.To) != nil {
		r.sighting = nil
	}
	if filed.Cavities == r.cavities && r.cavities > 0 {
		filed.Cavities = last.Cavities
	} else if filed.Cavities != last.Cavities {
		r.cavities = 0
	}
	before := count{float64(last.Shots), last.CountedAt}
	base, next := m.recount(before, count{float64(filed.Shots), filed.CountedAt}, *cmp.Or(r.shots, &before), "the shots of "+r.ID)
	if filed.Shots, filed.CountedAt = int(base.Value), base.At; next != nil {
		r.shots = next
		m.touch(r.record())
	}
}

// recount returns the count to hold the next file against, and the one that this file gives, or nil if it gives no new one.
func (m *merge) recount(last, filed, own count, what string) (base count, next *count) {
	if filed == last || filed == own {
		return last, nil
	}
	next = &count{filed.Value, m.asOf}
	if filed.At > 0 && filed.At != own.At {
		next.At = min(filed.At, m.now)
	}
	if next.At < own.At {
		m.skip("%s: the count of %s is newer than the file's", what, m.clock(own.At))
		return filed, nil
	}
	return filed, next
}

// carryEdits keeps the edits that the file does not speak against.
func (m *merge) carryEdits() {
	p, e := m.given.Plant, &m.edits
	m.touch(editsKey)
	if e.Objectives != nil && slices.Equal(p.Objectives, e.Objectives) {
		p.Objectives = m.last.Plant.Objectives
	} else if !slices.Equal(p.Objectives, m.last.Plant.Objectives) {
		e.Objectives = nil
	}
	overtime := e.Overtime
	e.Overtime = nil
	for _, last := range m.last.Plant.Calendars {
		i := slices.IndexFunc(p.Calendars, func(c plant.Calendar) bool { return c.ID == last.ID })
		if own, edited := overtime[last.ID]; edited && i >= 0 {
			var next []plant.Span
			if p.Calendars[i].Extra, next = carrySpans(last.Extra, p.Calendars[i].Extra, own); next != nil {
				own = next
			}
			put(&e.Overtime, last.ID, own)
		}
	}
	for id, own := range e.Sizes {
		if pool := m.given.Pool(id); pool == nil || pool.Size != m.last.Pool(id).Size {
			delete(e.Sizes, id)
		} else {
			pool.Sizes = without(pool.Sizes, func(s plant.PoolSize) bool { return slices.Contains(own, s) })
		}
	}
	m.carryStock()
	m.carryReceipts()
}

func (m *merge) carryStock() {
	for i := range m.given.Plant.Items {
		item := &m.given.Plant.Items[i]
		last := givenStock(m.last, item.ID, item.Site)
		own, edited := m.stockOf(item.ID, item.Site)
		if !edited {
			own = last
		}
		base, next := m.recount(last, count{item.Stock, item.CountedAt}, own, "the stock of "+item.ID)
		if item.Stock, item.CountedAt = base.Value, base.At; next != nil {
			m.setStock(item.ID, item.Site, *next)
		}
	}
	for id, counts := range m.edits.Stock {
		lists := func(x *plant.Index, site string) bool {
			return slices.ContainsFunc(x.Items(id), func(item *plant.Item) bool { return item.Site == site })
		}
		// A file may move the stock of an item to other sites. That it lacks an entry which only a download had means nothing.
		moved := slices.ContainsFunc(m.given.Items(id), func(item *plant.Item) bool { return !lists(m.last, item.Site) })
		m.edits.Stock[id] = without(counts, func(s stock) bool {
			dropped := lists(m.last, s.Site) && !lists(m.given, s.Site) && (moved || givenStock(m.last, id, s.Site).Value > 0)
			return dropped || m.checkSites(s.Site) != nil
		})
		if len(m.edits.Stock[id]) == 0 {
			delete(m.edits.Stock, id)
		}
	}
}

func (m *merge) carryReceipts() {
	for i := range m.given.Plant.Receipts {
		filed := &m.given.Plant.Receipts[i]
		last := m.last.Receipt(filed.ID)
		switch own, edited := m.edits.Receipts[filed.ID]; {
		case !edited, last != nil && sameReceipt(*last, *filed):
		case sameReceipt(own.Receipt, *filed) && last != nil:
			*filed = *last
		case sameReceipt(own.Receipt, *filed):
		case own.Arrived:
			m.skip("receipt %s has arrived, and stays as it came", filed.ID)
		default:
			delete(m.edits.Receipts, filed.ID)
		}
	}
	for _, last := range m.last.Plant.Receipts {
		own, edited := m.edits.Receipts[last.ID]
		switch {
		case m.given.Receipt(last.ID) != nil, own.Arrived:
		case !edited && last.Arrives <= m.now: // an export drops what has come, and its units are not in stock until that is counted
			put(&m.edits.Receipts, last.ID, receipt{Receipt: last, Arrived: true})
		default:
			delete(m.edits.Receipts, last.ID)
		}
	}
	for _, id := range slices.Sorted(maps.Keys(m.edits.Receipts)) {
		if r := m.edits.Receipts[id]; m.given.CheckReceipt(&r.Receipt) != nil {
			delete(m.edits.Receipts, id)
			m.note("receipt %s no longer fits the plant, and is dropped", id)
		}
	}
}
