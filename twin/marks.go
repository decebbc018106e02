package twin

import (
	"cmp"
	"math"
	"slices"

	"takt/twin/plant"
	"takt/twin/reading"
)

// mark is one word that a resource is up or down. Downtimes follow from the marks in order of time,
// so the order of their arrival does not matter.
type mark struct {
	at      plant.Time
	repair  plant.Time // expected from at; 0 when the reading named no end
	minStop int32      // seconds
	turn    uint16     // orders readings that arrived at one moment with no time of their own
	up      bool
	until   bool // the end came as a moment
	reason  string
}

func compareMarks(a, b mark) int {
	return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.turn, b.turn), compareBools(a.up, b.up),
		cmp.Compare(a.repair, b.repair), cmp.Compare(a.minStop, b.minStop), compareBools(a.until, b.until), cmp.Compare(a.reason, b.reason))
}

func compareBools(a, b bool) int {
	switch {
	case a == b:
		return 0
	case b:
		return -1
	}
	return 1
}

// A resource keeps its latest exactMarks as they came. Of older ones it keeps those that
// bound a downtime, up to maxMarks in all.
const (
	exactMarks = 128
	thinEvery  = 64
	maxMarks   = 2048

	keptReasons = 16 // of one stop
)

// mark returns the mark of a reading that says up, running, down or stopped. Its minStop is -1 if the reading names none.
func (n *dated) mark() mark {
	m := mark{at: n.at, up: n.State == reading.Up || n.State == reading.Running}
	if m.up {
		return m
	}
	m.repair, m.minStop, m.reason = n.Repair, -1, n.Reason
	if n.Until != nil && *n.Until > m.at {
		m.repair, m.until = *n.Until-m.at, true
	}
	if n.MinStop != nil {
		m.minStop = int32(*n.MinStop / plant.Second)
	}
	return m
}

// addMark records that a resource is up or down. A mark that is not stamped comes after all others.
func (t *Twin) addMark(r *resource, m mark, stamped bool) {
	if len(r.marks) > 0 && !stamped {
		if last := r.marks[len(r.marks)-1]; last.at >= m.at {
			if m.until {
				m.repair = max(m.repair-(last.at-m.at), 0)
				m.until = m.repair > 0
			}
			m.at, m.turn = last.at, min(last.turn, math.MaxUint16-1)+1
		}
	}
	if m.minStop < 0 {
		m.minStop = int32(t.settings.MinStop / plant.Second)
	}
	i, known := slices.BinarySearchFunc(r.marks, m, compareMarks)
	if known || m.at < r.archived {
		return
	}
	stillUp := m.up && i == len(r.marks) && !r.raised.down
	r.marks = slices.Insert(r.marks, i, m)
	if len(r.marks) > exactMarks && len(r.marks)%thinEvery == 0 {
		t.thin(r)
	}
	if !stillUp {
		t.raiseOutage(r, m.at)
	}
}

// stop is a stretch of marks from a down to the next up.
type stop struct {
	plant.Span // To is the expected end while it is open, or 0 if none was named
	minStop    plant.Time

	// Indexes of marks.
	first int // the one that began it
	named int // the last that named its end
	last  int // the one that ended it; -1 while it is open

	reasons []int // those that gave it a new reason
}

// stops calls visit for each stop, in order of time.
func (r *resource) stops(visit func(stop)) {
	var s stop
	open := false
	for i, m := range r.marks {
		switch named := r.marks[s.named]; {
		case m.up && open:
			s.To, s.last, open = m.at, i, false
			visit(s)
		case m.up:
		case !open:
			s = stop{first: i, named: i, last: -1, minStop: plant.Time(m.minStop) * plant.Second}
			open = true
			s.From = m.at
			if m.repair > 0 {
				s.To = m.at + m.repair
			}
		case m.repair > 0 && (m.until || named.until || m.repair != named.repair): // any other down restates itself
			s.To, s.named = m.at+m.repair, i
		}
		if n := len(s.reasons); m.reason != "" && (n == 0 || m.reason != r.marks[s.reasons[n-1]].reason) {
			s.reasons = append(s.reasons, i)
		}
	}
	if open {
		visit(s)
	}
}

// counts reports whether a stop that is over was a breakdown.
func (s stop) counts() bool { return s.To > s.From && s.To-s.From >= s.minStop }

// thin drops the old marks that change no downtime.
func (t *Twin) thin(r *resource) {
	old := len(r.marks) - exactMarks
	needed := make([]bool, len(r.marks))
	r.stops(func(s stop) {
		if s.last < 0 || s.last >= old || s.counts() {
			needed[s.first], needed[s.named], needed[max(s.first, s.last)] = true, true, true
			for _, i := range s.reasons[:min(len(s.reasons), keptReasons)] {
				needed[i] = true
			}
		}
	})
	kept := r.marks[:0]
	for i, m := range r.marks {
		if i >= old || needed[i] {
			kept = append(kept, m)
		}
	}
	r.marks = kept
	if len(kept) >= maxMarks {
		before, machine := kept[len(kept)-maxMarks/2].at, ""
		if r.Kind == plant.KindMachine {
			machine = r.ID
		}
		t.closeBooks(machine, before, nil)
		r.forget(before)
	}
}

// forget drops the stops that were over before a moment, and reports whether there were marks to drop.
func (r *resource) forget(before plant.Time) bool {
	drop, _ := slices.BinarySearchFunc(r.marks, before, func(m mark, at plant.Time) int { return cmp.Compare(m.at, at) })
	for drop > 0 && !r.marks[drop-1].up {
		drop--
	}
	if drop == 0 {
		return false
	}
	r.archived = r.marks[drop-1].at + 1
	r.marks = slices.Clone(r.marks[drop:])
	r.raised.spans = slices.DeleteFunc(slices.Clone(r.raised.spans), func(s plant.Span) bool { return s.To < r.archived })
	return true
}
