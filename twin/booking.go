package twin

import (
	"cmp"
	"slices"

	"takt/twin/plant"
	"takt/twin/reading"
)

// booking is one report of an operation: from a reading, a counter or a file.
type booking struct {
	at      plant.Time
	state   reading.State // empty for a mere count
	machine string
	named   bool     // the report named the machine; otherwise it was the planned one
	mold    string   // empty: the planned one
	done    *float64 // good units so far

	// more marks a stop after all the units that were wanted then. A report that it is finished changes nothing.
	more bool
	// apart marks a report that came after other work had taken the machine. If it reopens the operation, that is a new part.
	apart bool
}

// maxBookings bounds the starts and stops of one operation.
const maxBookings = 256

// rank orders the bookings of one moment: a part stops before the next starts.
var rank = map[reading.State]int{reading.Stopped: 0, reading.Started: 1, "": 2, reading.Finished: 3}

// withBooking returns the bookings with one more. Of counts in a row it keeps the latest, or the first that reached the
// target, so that a counter which repeats itself after the end does not move the end. It also keeps one that reopened the operation.
func withBooking(bookings []booking, b booking, stamped bool, target float64) []booking {
	i := len(bookings)
	for stamped && i > 0 && cmp.Or(cmp.Compare(bookings[i-1].at, b.at), rank[bookings[i-1].state]-rank[b.state]) > 0 {
		i--
	}
	bookings = slices.Insert(slices.Clone(bookings), i, b)
	for i := len(bookings) - 1; i > 0; i-- {
		switch first, second := bookings[i-1], bookings[i]; {
		case first.state != "" || second.state != "" || first.machine != second.machine:
		case target > 0 && min(*first.done, *second.done) >= target:
			bookings = slices.Delete(bookings, i, i+1)
		case i < 2 || bookings[i-2].state != reading.Finished:
			second.mold = cmp.Or(second.mold, first.mold)
			bookings = slices.Replace(bookings, i-1, i+1, second)
		}
	}
	return bookings
}

// folding turns the bookings of an operation into its parts.
type folding struct {
	parts  []Report
	target float64 // the units to make; 0 if that is unknown
	final  float64 // the units with which it finished, if they are fewer than the target; else 0

	before  float64 // the units made before the last part
	counted float64 // the units by the last booking that was no finish
	more    bool    // the last part was stopped by a booking with more
}

// fold returns the parts of an operation that follow from its bookings, and the units with which it finished short, or 0.
func (t *Twin) fold(key operation, bookings []booking, target float64) (parts []Report, final float64) {
	if len(bookings) == 0 {
		return nil, 0
	}
	f := folding{parts: []Report{{Order: key.order, Operation: key.id, Part: 1}}, target: target}
	if o := t.order(key.order); o != nil && o.Progress != nil && o.Progress.Operation == key.id {
		f.before = o.Progress.Done
		f.parts[0].Done, f.counted = f.before, f.before
	}
	for _, b := range inTurn(bookings) {
		switch p := f.last(); {
		case p.End == nil:
			f.running(b)
		case p.Stopped:
			f.stopped(b)
		default:
			f.finished(b)
		}
	}
	return f.parts, f.final
}

// inTurn mends the order of bookings of one moment. A start goes ahead of a stop where nothing was running
// and nothing was made, and a count goes ahead of a start on another machine.
func inTurn(bookings []booking) []booking {
	bookings = slices.Clone(bookings)
	running, done := false, 0.0
	for i := range bookings {
		b := &bookings[i]
		if i+1 < len(bookings) && bookings[i+1].at == b.at {
			next := &bookings[i+1]
			idle := !running && (b.done == nil || *b.done <= done)
			if idle && b.state == reading.Stopped && next.state == reading.Started ||
				b.state == reading.Started && next.state == "" && !next.named && next.machine != b.machine {
				*b, *next = *next, *b
			}
		}
		running, done = b.state != reading.Stopped, *cmp.Or(b.done, &done)
	}
	return bookings
}

func (f *folding) last() *Report { return &f.parts[len(f.parts)-1] }

func (f *folding) nextPart() {
	p := f.last()
	p.Stopped, f.before = true, p.Done
	f.parts = append(f.parts, Report{Order: p.Order, Operation: p.Operation, Part: p.Part + 1, Done: p.Done})
}

// running takes a booking while a part runs. A start on another machine ends that part if it has made anything.
func (f *folding) running(b booking) {
	if p := f.last(); b.state == reading.Started && b.named && p.Machine != "" && p.Machine != b.machine {
		if made := *cmp.Or(b.done, &p.Done); made <= f.before {
			p.Start, p.CountedAt, p.Mold = nil, nil, ""
		} else if f.take(booking{at: b.at, state: reading.Stopped, done: b.done}); p.Stopped {
			f.nextPart()
			b.done = nil
		} else {
			return
		}
	}
	f.take(b)
}

// stopped takes a booking after a part has stopped.
func (f *folding) stopped(b booking) {
	p := f.last()
	rises := b.done != nil && *b.done > p.Done
	switch {
	case rises, b.state == reading.Started, b.state == reading.Finished && b.done == nil:
		f.nextPart()
		f.take(b)
	case b.state == reading.Finished && !f.more && *b.done > 0: // there will be no further part
		f.count(*b.done)
		p.Stopped, f.final = false, p.Done
	case b.done != nil && *b.done < p.Done:
		f.count(*b.done)
	}
}

// finished takes a booking after the end. A start, a stop or a count that rises says that the end was a mistake.
func (f *folding) finished(b booking) {
	p := f.last()
	below := b.done != nil && *b.done < f.target
	rises := b.done != nil && *b.done > p.Done
	switch {
	case f.target > 0 && f.counted >= f.target && b.state != reading.Finished: // all units were counted
		return
	case b.state == reading.Finished || rises && !below && f.final == 0:
		if b.done != nil {
			end := p.End
			if rises && f.final > 0 {
				end = &b.at
			}
			f.take(booking{at: *end, state: reading.Finished, done: b.done})
		}
		return
	case b.state != reading.Started && !rises && (b.state != reading.Stopped || !below):
		return
	case p.Done >= f.target:
		p.Done, p.CountedAt = f.counted, nil // the count came with the mistake
	}
	f.final = 0
	if b.apart || b.named && b.machine != p.Machine {
		f.nextPart()
	} else {
		p.End = nil
	}
	f.take(b)
}

// take adds a booking to the last part.
func (f *folding) take(b booking) {
	p := f.last()
	made := p.Done > f.before && p.CountedAt != nil && *p.CountedAt < b.at
	if p.Machine == "" || b.named {
		p.Machine = b.machine
	}
	p.Mold = cmp.Or(b.mold, p.Mold)
	if b.done != nil {
		f.count(*b.done)
		p.CountedAt = &b.at
	}
	switch b.state {
	case reading.Stopped:
		p.End, p.Stopped, f.more, f.counted = &b.at, f.target == 0 || p.Done < f.target, b.more, p.Done
	case reading.Finished:
		if p.End, f.final = &b.at, 0; b.done != nil && p.Done < f.target {
			f.final = p.Done
		}
	case reading.Started:
		if !made { // work that has made units began before this
			if p.Start == nil && b.done == nil && p.Done <= f.before {
				p.CountedAt = nil // a count of nothing does not show that it had begun
			}
			p.Start = cmp.Or(p.Start, &b.at)
		}
		fallthrough
	default:
		f.counted = p.Done
	}
}

// count sets the good units so far. A correction may take some from earlier parts.
func (f *folding) count(done float64) {
	if f.target > 0 && reaches(done, f.target) {
		done = f.target
	}
	for i := range f.parts {
		f.parts[i].Done = min(f.parts[i].Done, done)
	}
	f.last().Done, f.before, f.counted = done, min(f.before, done), min(f.counted, done)
}

// reaches reports whether a count is at least a target, but for the rounding of a sum of fractions.
func reaches(count, target float64) bool { return count >= target*(1-1e-9) }

func sameReport(a, b Report) bool {
	return a.Machine == b.Machine && a.Mold == b.Mold && a.Stopped == b.Stopped && a.Done == b.Done &&
		sameMoment(a.Start, b.Start) && sameMoment(a.End, b.End) && sameMoment(a.CountedAt, b.CountedAt)
}

func sameMoment(a, b *plant.Time) bool { return a == b || a != nil && b != nil && *a == *b }
