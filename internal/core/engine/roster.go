package engine

import (
	"takt/internal/core/worktime"
	"takt/twin/plant"
)

// roster is the time for which a worker is taken. An operation that pauses has a booking for each stretch of work.
type roster struct {
	bookings  []booking // in order; they do not overlap
	lastStart Time      // the latest start of an operation placed on it
}

type booking struct {
	plant.Span
	op int32 // None for the past
}

// reset leaves only the past.
func (r *roster) reset(past []plant.Span) {
	r.bookings, r.lastStart = r.bookings[:0], 0
	for _, s := range past {
		r.bookings = append(r.bookings, booking{s, None})
	}
}

// firstFree returns the earliest start from which the worker is free for a length of time, where nothing pauses.
// It looks no further once that lies after latest.
func (r *roster) firstFree(start, length, latest Time) Time {
	for _, b := range r.bookings[r.after(start):] {
		if b.From >= start+length || start > latest {
			break
		}
		start = max(start, b.To)
	}
	return start
}

// after returns the index of the first booking that ends after t.
func (r *roster) after(t Time) int {
	low, high := 0, len(r.bookings)
	for probe := 0; probe < 3 && high > 0; probe++ { // mostly it is at the end
		if r.bookings[high-1].To <= t {
			return high
		}
		high--
	}
	for low < high {
		if middle := (low + high) / 2; r.bookings[middle].To > t {
			high = middle
		} else {
			low = middle + 1
		}
	}
	return low
}

// WorkerGap returns the time around a placed operation in which its worker has no other work. With no worker that is all time.
func (t *Timer) WorkerGap(op int32) plant.Span {
	s, gap := &t.slots[op], plant.Span{From: t.p.Now, To: plant.Never}
	if s.Worker == None {
		return gap
	}
	r := &t.rosters[s.Worker]
	next := r.after(s.Start)
	if next > 0 {
		gap.From = r.bookings[next-1].To
	}
	for _, b := range r.bookings[next:] {
		if b.op != op {
			gap.To = b.From
			break
		}
	}
	return gap
}

var noPauses worktime.Pauses

// free returns start if no booking lies in the working time from start to leaves.
// Otherwise it returns the end of the first that does.
func (r *roster) free(start, leaves Time, attended *worktime.Pauses) Time {
	for i := r.after(start); i < len(r.bookings) && r.bookings[i].From < leaves; i++ {
		b := &r.bookings[i]
		meet := max(b.From, start) // work that takes no time still needs the worker at that moment
		if from, _ := attended.Open(meet); from == meet || from < min(b.To, leaves) {
			return b.To
		}
	}
	return start
}

// book takes the slot's worker for the stretches that he or she attends.
func (t *Timer) book(op int32, s *Slot) {
	r, clock := &t.rosters[s.Worker], t.clockFor(s, s.Worker)
	s.workerLastStart, s.bookings = r.lastStart, 0
	r.lastStart = max(r.lastStart, s.Start)
	if s.detail != nil {
		if !s.detail.batch.joined {
			s.detail.attend(clock.Full, func(from, to Time) { r.add(op, s, from, to) })
		}
	} else if leaves := clock.Leaves(s.SetupEnd, s.End); !clock.Attended.Any() {
		r.add(op, s, s.Start, leaves)
	} else {
		clock.Attend(s.Start, leaves, func(from, to Time) { r.add(op, s, from, to) })
	}
}

func (r *roster) add(op int32, s *Slot, from, to Time) {
	at := len(r.bookings)
	r.bookings = append(r.bookings, booking{})
	for ; at > 0 && r.bookings[at-1].To > from; at-- {
		r.bookings[at] = r.bookings[at-1]
	}
	b := &r.bookings[at]
	b.From, b.To, b.op = from, to, op
	s.bookings++
}

// release undoes [Timer.book].
func (r *roster) release(op int32, s *Slot) {
	r.lastStart = s.workerLastStart
	for i, left := len(r.bookings)-1, s.bookings; left > 0; i-- {
		if r.bookings[i].op == op {
			r.bookings = append(r.bookings[:i], r.bookings[i+1:]...)
			left--
		}
	}
}
