package worktime

import (
	"cmp"
	"slices"
	"sync"

	"takt/twin/plant"
)

// Hours is when a machine, worker or mold can work. The zero value always can.
type Hours struct {
	// Windows are merged. Nil means always, and empty means never.
	Windows []plant.Span
	// Off is the time between its shifts. Down holds its planned downtimes and its breakdowns.
	Off, Down *Gaps
}

// Downtimes returns the planned downtimes and the breakdowns, merged.
func (h *Hours) Downtimes() []plant.Span { return h.Down.Spans() }

// Window returns start if one window holds start to end. Otherwise it returns the next start worth a try, or Never.
func (h *Hours) Window(start, end Time) Time {
	if h.Windows == nil {
		return start
	}
	return max(start, firstEndingAfter(h.Windows, end-1).From)
}

// Table finds the hours of a plant's resources, given the breakdowns so far. It is safe for concurrent use.
type Table struct {
	x         *plant.Index
	broken    map[plant.Resource][]plant.Span
	calendars map[string]func() *Gaps
}

// NewTable returns the table of a valid plant. It works out a calendar when that is first asked for.
func NewTable(x *plant.Index, breakdowns []plant.Downtime) *Table {
	t := &Table{x: x, broken: map[plant.Resource][]plant.Span{}, calendars: map[string]func() *Gaps{}}
	for _, d := range breakdowns {
		t.broken[d.Resource] = append(t.broken[d.Resource], d.Span)
	}
	for _, c := range x.Plant.Calendars {
		t.calendars[c.ID] = sync.OnceValue(func() *Gaps { return offShift(x.Shifts(c.ID)) })
	}
	return t
}

// Off returns the time between a calendar's shifts, or nil if the plant has no such calendar.
func (t *Table) Off(calendar string) *Gaps {
	if off := t.calendars[calendar]; off != nil {
		return off()
	}
	return nil
}

// Hours returns the hours of a resource. One that the plant lacks can always work.
func (t *Table) Hours(r plant.Resource) Hours {
	switch r.Kind {
	case plant.KindMachine:
		if m, site := t.x.Machine(r.ID); m != nil {
			return t.Of(r, m.Hours, site.Calendar)
		}
	case plant.KindWorker:
		if w, site := t.x.Worker(r.ID); w != nil {
			return t.Of(r, w.Hours, site.Calendar)
		}
	case plant.KindMold:
		if m := t.x.Mold(r.ID); m != nil {
			return t.Of(r, plant.Hours{Downtimes: m.Downtimes}, "")
		}
	}
	return Hours{}
}

// Of returns the hours of a resource for a caller who has its definition, and its site's calendar, at hand.
func (t *Table) Of(r plant.Resource, h plant.Hours, siteCalendar string) Hours {
	return Hours{
		Windows: plant.MergeSpans(h.Windows),
		Off:     t.Off(cmp.Or(h.Calendar, siteCalendar)),
		Down:    newGaps(slices.Concat(h.Downtimes, t.broken[r])),
	}
}

// Clock returns the clock of a row.
func (t *Table) Clock(row *plant.Row) *RowClock {
	m, _ := t.x.Machine(row.Machine)
	machine := t.Hours(plant.Resource{Kind: plant.KindMachine, ID: row.Machine})
	worker := t.Hours(plant.Resource{Kind: plant.KindWorker, ID: row.Worker})
	mold := t.Hours(plant.Resource{Kind: plant.KindMold, ID: row.Mold})
	return NewRowClock(row, m != nil && m.Operator == plant.OperatorFull, &machine, &worker, &mold)
}
