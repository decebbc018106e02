package twin

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"takt/twin/plant"
	"takt/twin/reading"
)

// edits are what readings have changed of the plant, beside its resources and orders. Their lists are replaced, never changed.
type edits struct {
	Objectives []plant.Objective
	Overtime   map[string][]plant.Span     // by calendar: all of it
	Sizes      map[string][]plant.PoolSize // by pool: those after the plant's own
	Stock      map[string][]stock          // by item
	Receipts   map[string]receipt
	Declines   []declineEdit `cbor:",omitempty"` // oldest first
}

func (e edits) clone() edits {
	return edits{e.Objectives, maps.Clone(e.Overtime), maps.Clone(e.Sizes), maps.Clone(e.Stock), maps.Clone(e.Receipts), e.Declines}
}

// put sets a key of a map that may be nil.
func put[V any](m *map[string]V, key string, value V) {
	if *m == nil {
		*m = map[string]V{}
	}
	(*m)[key] = value
}

// applyTo writes the edits into a copy of the given plant.
func (e *edits) applyTo(p *plant.Plant) {
	if e.Objectives != nil {
		p.Objectives = e.Objectives
	}
	p.Calendars, p.Declines = e.calendars(p.Calendars), e.declines(p)
	if len(e.Sizes) > 0 {
		p.Pools = slices.Clone(p.Pools)
		for i, pool := range p.Pools {
			p.Pools[i].Sizes = slices.Concat(pool.Sizes, e.Sizes[pool.ID])
		}
	}
	p.Items, p.Receipts = e.items(p.Items), e.receipts(p.Receipts)
}

func (e *edits) calendars(given []plant.Calendar) []plant.Calendar {
	calendars := slices.Clone(given)
	for i, c := range calendars {
		if extra, ok := e.Overtime[c.ID]; ok {
			calendars[i].Extra = extra
		}
	}
	return calendars
}

// applyEdit takes a reading of a pool, an item, a receipt, a calendar or the plant.
func (t *Twin) applyEdit(n *dated) (err error) {
	ofSites := n.Kind != reading.Calendar && n.Kind != reading.Plant
	if !n.planner && (!ofSites || !n.anySite && t.given.Site(n.Source) == nil) {
		allowed := strings.Join(t.settings.OrderSources, ", ")
		if ofSites {
			allowed += ", or a site"
		}
		return fmt.Errorf("source %q may not change the %s; use one of order_sources: %s", n.Source, n.Kind, allowed)
	}
	events := len(t.result.Events)
	switch n.Kind {
	case reading.Pool:
		err = t.applySize(n)
	case reading.Item:
		err = t.applyStock(n)
	case reading.Receipt:
		err = t.applyReceipt(n)
	case reading.Calendar:
		err = t.applyOvertime(n)
	default:
		err = t.applyObjectives(n)
	}
	if err != nil {
		return err
	}
	if len(t.result.Events) == events {
		t.note("it changes nothing that is known of %s %s, or a newer reading is known", n.Kind, n.ID)
	}
	t.working = nil
	t.touch(editsKey)
	return nil
}

func (t *Twin) applyObjectives(n *dated) error {
	if n.replayed && t.edits.Objectives != nil {
		return errRepeat
	}
	if !slices.Equal(t.Plant().Objectives, n.Objectives) {
		t.edits.Objectives = n.Objectives
		names := convert(n.Objectives, func(o plant.Objective) string { return string(o) })
		t.raise(EventPlant, n.ID, n.at, "the objective is now %s", strings.Join(names, " and "))
	}
	return nil
}

func (t *Twin) applyOvertime(n *dated) error {
	calendars := t.edits.calendars(t.given.Plant.Calendars)
	i := slices.IndexFunc(calendars, func(c plant.Calendar) bool { return c.ID == n.ID })
	if i < 0 {
		return fmt.Errorf("no calendar %q in the plant; check the id", n.ID)
	}
	if _, edited := t.edits.Overtime[n.ID]; edited && n.replayed {
		return errRepeat
	}
	was := plant.MergeSpans(calendars[i].Extra)
	is := plant.MergeSpans(append(clip(was, -plant.Never, t.now), clip(n.spans(n.Extra, was), t.now, plant.Never)...))
	if !slices.Equal(was, is) {
		put(&t.edits.Overtime, n.ID, is)
		t.hours, t.stopsDue = nil, 0
		t.raise(EventWindow, n.ID, n.at, "the overtime of %s changed", n.ID)
	}
	return nil
}

func (t *Twin) applySize(n *dated) error {
	pool, sizes := t.given.Pool(n.ID), t.edits.Sizes[n.ID]
	size := plant.PoolSize{Span: plant.Span{From: min(n.at, t.now), To: *cmp.Or(n.Until, new(plant.MaxTime))}, Size: *n.Size}
	switch {
	case pool == nil:
		return fmt.Errorf("no pool %q in the plant; check the id, or add it to the plant", n.ID)
	case n.replayed && sizes != nil:
		return errRepeat
	case size.To <= size.From:
		return errors.New(`"until" has passed; give a later one, or none`)
	}
	i := len(sizes)
	for n.stamped && i > 0 && sizes[i-1].From > size.From {
		i--
	}
	if i > 0 && sizes[i-1].Size == size.Size && sizes[i-1].To == size.To {
		return nil
	}
	sizes = slices.Insert(slices.Clone(sizes), i, size)
	until := plant.MaxTime // a size with no end replaces all before it
	for k := range slices.Backward(sizes) {
		open := sizes[k].To == plant.MaxTime
		if sizes[k].To = min(sizes[k].To, until); open {
			until = sizes[k].From
		}
	}
	if usual := cmp.Or(float64(len(pool.Members)), pool.Size); size.Size == usual && n.Until == nil {
		sizes[i].To = sizes[i].From // the plant's shifts and absences count again
	}
	put(&t.edits.Sizes, n.ID, latest(slices.DeleteFunc(sizes, func(s plant.PoolSize) bool { return s.To <= s.From }), maxSizes))
	if n.Until == nil {
		t.raise(EventWindow, n.ID, n.at, "pool %s has a size of %g", n.ID, size.Size)
	} else {
		t.raise(EventWindow, n.ID, n.at, "pool %s has a size of %g until %s", n.ID, size.Size, t.clock(size.To))
	}
	return nil
}

// maxSizes is how many readings of its size a pool keeps.
const maxSizes = 256
