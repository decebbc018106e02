package twin

import (
	"cmp"
	"slices"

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

func (t *Twin) editHours(r *resource, n *news) {
	if n.Windows == nil && n.Downtimes == nil {
		return
	}
	was := r.hours(t.givenHours(r.Resource))
	r.windows, r.downtimes = withEdit(r.windows, n, n.Windows), withEdit(r.downtimes, n, n.Downtimes)
	is := r.hours(t.givenHours(r.Resource))
	if sameHours(was, is) {
		return
	}
	t.working = nil
	ahead := clip(is.Windows, t.now, plant.Never)
	switch {
	case sameSpans(was.Windows, is.Windows):
		t.raise(EventWindow, r.ID, n.at, "the planned downtimes of %s changed", r.ID)
	case len(ahead) == 0:
		t.raise(EventWindow, r.ID, n.at, "%s offers no more time", r.ID)
	case len(ahead) == 1:
		t.raise(EventWindow, r.ID, n.at, "%s now offers %s to %s", r.ID, t.clock(ahead[0].From), t.clock(ahead[0].To))
	default:
		t.raise(EventWindow, r.ID, n.at, "%s now offers %d windows, the first from %s", r.ID, len(ahead), t.clock(ahead[0].From))
	}
}

// withEdit returns a new list, since clones share the old one.
func withEdit(edits []edit, n *news, spans []plant.Span) []edit {
	if spans == nil {
		return edits
	}
	i, at := len(edits), n.at
	for n.stamped && i > 0 && edits[i-1].at > at {
		i--
	}
	if i > 0 {
		at = max(at, edits[i-1].at)
	}
	edits = slices.Insert(slices.Clone(edits), i, edit{at, clip(spans, at, plant.Never)})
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

// workingTime returns how much of the time between two moments a row's machine is on shift and not down.
func (t *Twin) workingTime(row *plant.Row, from, to plant.Time) plant.Time {
	open := []plant.Span{{From: from, To: to}}
	off := slices.Clone(row.Pauses)
	for _, id := range resourcesOf(row) {
		r := t.resources[id]
		if r == nil {
			continue
		}
		h := r.hours(t.givenHours(id))
		off = append(append(off, h.Downtimes...), r.told.spans...)
		if id.Kind != plant.KindMachine {
			continue
		}
		if calendar := cmp.Or(h.Calendar, t.given.Site(r.site).Calendar); calendar != "" {
			open = plant.SpansWithin(t.given.Shifts(calendar), plant.Span{From: from, To: to})
		}
	}
	off = plant.MergeSpans(off)
	var total plant.Time
	for _, s := range open {
		total += s.To - s.From
		for _, gap := range plant.SpansWithin(off, s) {
			total -= gap.To - gap.From
		}
	}
	return total
}

// resourcesOf returns the machine of a row first. A worker or mold that it lacks has an empty id.
func resourcesOf(row *plant.Row) [3]plant.Resource {
	return [3]plant.Resource{
		{Kind: plant.KindMachine, ID: row.Machine}, {Kind: plant.KindWorker, ID: row.Worker}, {Kind: plant.KindMold, ID: row.Mold},
	}
}
