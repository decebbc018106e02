package twin

import (
	"slices"

	"takt/internal/core/worktime"
	"takt/twin/plant"
)

// edit replaces a resource's windows or planned downtimes from one moment on.
type edit struct {
	at    plant.Time
	spans []plant.Span
}

// maxEdits is how many edits are kept apart, so that a late one finds its place among them.
const maxEdits = 16

// always stands for windows that are nil.
var always = []plant.Span{{From: 0, To: plant.MaxTime}}

func (t *Twin) editHours(r *resource, n *dated) {
	if n.Windows == nil && n.Downtimes == nil && n.Add == nil && n.Remove == nil && n.Offer == nil && n.Withdraw == nil {
		return
	}
	was := r.hours(t.givenHours(r.Resource))
	offered := was.Windows
	if offered == nil {
		offered = always
	}
	if windows := changeSpans(n.Windows, offered, n.Offer, n.Withdraw); n.Windows != nil || !sameSpans(windows, offered) {
		r.windows = withEdit(r.windows, edit{n.at, windows}, n.stamped)
	}
	r.downtimes = withEdit(r.downtimes, edit{n.at, n.spans(n.Downtimes, was.Downtimes)}, n.stamped)
	is := r.hours(t.givenHours(r.Resource))
	if sameHours(was, is) {
		t.note("the windows and planned downtimes of %s stay as they are", r.ID)
		return
	}
	t.working, t.stopsDue = nil, 0
	ahead := clip(is.Windows, t.now, plant.Never)
	switch {
	case sameSpans(was.Windows, is.Windows):
		t.raise(EventWindow, r.ID, n.at, "the planned downtimes of %s changed", r.ID)
	case n.Windows == nil && n.Offer == nil:
		t.raise(EventWindow, r.ID, n.at, "%s no longer offers %s to %s", r.ID, t.clock(n.Withdraw.From), t.clock(n.Withdraw.To))
	case n.Windows == nil && n.Withdraw == nil:
		t.raise(EventWindow, r.ID, n.at, "%s also offers %s to %s", r.ID, t.clock(n.Offer.From), t.clock(n.Offer.To))
	case len(ahead) == 0:
		t.raise(EventWindow, r.ID, n.at, "%s offers no more time", r.ID)
	case len(ahead) == 1:
		t.raise(EventWindow, r.ID, n.at, "%s now offers %s to %s", r.ID, t.clock(ahead[0].From), t.clock(ahead[0].To))
	default:
		t.raise(EventWindow, r.ID, n.at, "%s now offers %d windows, the first from %s", r.ID, len(ahead), t.clock(ahead[0].From))
	}
}

// spans is [changeSpans] for a reading's planned downtimes or overtime.
func (n *dated) spans(list, present []plant.Span) []plant.Span {
	return changeSpans(list, present, n.Add, n.Remove)
}

// changeSpans returns the list that a reading gives, or else the present one, less the span that it removes, and then with the one that it adds.
// It is nil if the reading says none of that.
func changeSpans(list, present []plant.Span, add, remove *plant.Span) []plant.Span {
	if add == nil && remove == nil {
		return list
	}
	if list == nil {
		list = present
	}
	if remove != nil {
		list = less(list, []plant.Span{*remove})
	}
	if add != nil {
		list = append(slices.Clip(list), *add)
	}
	return plant.MergeSpans(list)
}

// less returns the parts of spans that others leave free. It never returns nil.
func less(spans, others []plant.Span) []plant.Span {
	others, left := plant.MergeSpans(others), []plant.Span{}
	for _, s := range plant.MergeSpans(spans) {
		left = append(left, plant.GapsWithin(others, s)...)
	}
	return left
}

// withEdit returns a new list, since clones share the old one.
func withEdit(edits []edit, e edit, stamped bool) []edit {
	if e.spans == nil {
		return edits
	}
	i, at := len(edits), e.at
	for stamped && i > 0 && edits[i-1].at > at {
		i--
	}
	if i > 0 {
		at = max(at, edits[i-1].at)
	}
	edits = slices.Insert(slices.Clone(edits), i, edit{at, clip(e.spans, at, plant.Never)})
	if len(edits) > maxEdits {
		edits[1] = edit{edits[0].at, edited(nil, edits[:2])}
		edits = edits[1:]
	}
	return edits
}

// edited returns spans with each edit in force from its moment on.
func edited(spans []plant.Span, edits []edit) []plant.Span {
	for _, e := range edits {
		spans = plant.MergeSpans(append(clip(spans, 0, e.at), e.spans...))
	}
	return spans
}

// clip returns the parts of spans between two moments. Unlike [plant.SpansWithin] it takes them in any order, and never returns nil.
func clip(spans []plant.Span, from, to plant.Time) []plant.Span {
	parts := []plant.Span{}
	for _, s := range spans {
		s = (plant.Span{From: max(s.From, from), To: min(s.To, to)})
		if s.From < s.To {
			parts = append(parts, s)
		}
	}
	return parts
}

// hours returns the given hours as readings have changed them.
func (r *resource) hours(h plant.Hours) plant.Hours {
	if len(r.windows) > 0 && h.Windows == nil {
		h.Windows = always
	}
	h.Windows, h.Downtimes = edited(h.Windows, r.windows), edited(h.Downtimes, r.downtimes)
	return h
}

func (t *Twin) givenHours(r plant.Resource) plant.Hours {
	switch r.Kind {
	case plant.KindMachine:
		m, _ := t.given.Machine(r.ID)
		return m.Hours
	case plant.KindWorker:
		w, _ := t.given.Worker(r.ID)
		return w.Hours
	}
	return plant.Hours{Downtimes: t.given.Mold(r.ID).Downtimes}
}

func sameSpans(a, b []plant.Span) bool {
	return (a == nil) == (b == nil) && slices.Equal(plant.MergeSpans(a), plant.MergeSpans(b))
}

func sameHours(a, b plant.Hours) bool {
	return sameSpans(a.Windows, b.Windows) && slices.Equal(plant.MergeSpans(a.Downtimes), plant.MergeSpans(b.Downtimes))
}

// clockOf returns the working time of a row, by the hours and breakdowns that are known now.
func (t *Twin) clockOf(row *plant.Row) *worktime.RowClock {
	if t.hours == nil {
		calendars := &plant.Plant{Timebase: t.timebase(), Calendars: t.edits.calendars(t.given.Plant.Calendars)}
		t.hours = worktime.NewTable(plant.NewIndex(calendars), nil)
	}
	held := map[plant.Kind]*worktime.Hours{}
	for id := range row.Resources() {
		if r := t.resources[id]; r != nil {
			h, calendar := r.hours(t.givenHours(id)), ""
			h.Downtimes = slices.Concat(h.Downtimes, t.outage(r, t.now).spans)
			if site := t.given.Site(r.site); site != nil {
				calendar = site.Calendar
			}
			held[id.Kind] = new(t.hours.Of(id, h, calendar))
		}
	}
	m, _ := t.given.Machine(row.Machine)
	full := m != nil && m.Operator == plant.OperatorFull
	return worktime.NewRowClock(row, full, held[plant.KindMachine], held[plant.KindWorker], held[plant.KindMold])
}

func machineID(id string) plant.Resource { return plant.Resource{Kind: plant.KindMachine, ID: id} }
func moldID(id string) plant.Resource    { return plant.Resource{Kind: plant.KindMold, ID: id} }
