package twin

import (
	"cmp"
	"slices"

	"takt/twin/plant"
	"takt/twin/reading"
)

// note is one reading of an operation.
type note struct {
	at      plant.Time
	state   reading.State // empty for a mere count
	machine string
	named   bool     // the reading named the machine; otherwise it was the planned one
	done    *float64 // good units so far
}

// maxNotes bounds the starts and stops of one operation.
const maxNotes = 256

// rank orders the notes of one moment: a part stops before the next starts.
var rank = map[reading.State]int{reading.Stopped: 0, reading.Started: 1, "": 2, reading.Finished: 3}

// withNote returns the notes with one more. Of mere counts it keeps the latest, or the first that
// reached the quantity: a counter that repeats itself after the end does not move the end.
func withNote(notes []note, n note, stamped bool, quantity float64) []note {
	i := len(notes)
	for stamped && i > 0 && cmp.Or(cmp.Compare(notes[i-1].at, n.at), rank[notes[i-1].state]-rank[n.state]) > 0 {
		i--
	}
	notes = slices.Insert(slices.Clone(notes), i, n)
	isCount := func(n note) bool { return n.state == "" }
	drop := slices.IndexFunc(notes, isCount)
	if gap := slices.IndexFunc(notes[drop+1:], isCount); gap >= 0 {
		if later := drop + 1 + gap; quantity > 0 && min(*notes[drop].done, *notes[later].done) >= quantity {
			drop = later
		}
		notes = slices.Delete(notes, drop, drop+1)
	}
	return notes
}

// fold returns the parts of an operation that follow from its notes.
func (t *Twin) fold(key operation, notes []note) []Report {
	var parts []Report
	first := Report{Order: key.order, Operation: key.id, Part: 1}
	if o := t.order(key.order); o != nil && o.Progress != nil && o.Progress.Operation == key.id {
		first.Done = o.Progress.Done
	}
	for _, n := range inTurn(notes) {
		if len(parts) == 0 {
			parts = append(parts, first)
		}
		p := &parts[len(parts)-1]
		if p.End != nil && !p.Stopped {
			break
		}
		if p.Stopped {
			if n.state != reading.Started && n.state != reading.Finished && (n.done == nil || *n.done <= p.Done) {
				continue
			}
			parts = append(parts, Report{Order: key.order, Operation: key.id, Part: p.Part + 1, Done: p.Done})
			p = &parts[len(parts)-1]
		}
		p.take(n, t.quantity(key.order))
	}
	return parts
}

// inTurn puts a start ahead of a stop of the same moment, where nothing was running and nothing was made.
func inTurn(notes []note) []note {
	notes = slices.Clone(notes)
	running, done := false, 0.0
	for i := range notes {
		n := &notes[i]
		if idle := !running && (n.done == nil || *n.done <= done); idle && n.state == reading.Stopped &&
			i+1 < len(notes) && notes[i+1].state == reading.Started && notes[i+1].at == n.at {
			notes[i], notes[i+1] = notes[i+1], notes[i]
		}
		running, done = n.state != reading.Stopped, *cmp.Or(n.done, &done)
	}
	return notes
}

// take adds a note to a part that is not over. A quantity of 0 is unknown.
func (p *Report) take(n note, quantity float64) {
	if p.Machine == "" || n.named {
		p.Machine = n.machine
	}
	if n.done != nil {
		p.Done, p.CountedAt = *n.done, &n.at
		if quantity > 0 {
			p.Done = min(p.Done, quantity)
		}
	}
	switch n.state {
	case reading.Started:
		p.Start = cmp.Or(p.Start, &n.at)
	case reading.Stopped:
		p.End, p.Stopped = &n.at, quantity == 0 || p.Done < quantity
	case reading.Finished:
		p.End = &n.at
	}
}

func sameReport(a, b Report) bool {
	same := func(a, b *plant.Time) bool { return a == b || a != nil && b != nil && *a == *b }
	return a.Machine == b.Machine && a.Stopped == b.Stopped && a.Done == b.Done &&
		same(a.Start, b.Start) && same(a.End, b.End) && same(a.CountedAt, b.CountedAt)
}
