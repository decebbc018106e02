package simulators

import (
	"math/rand/v2"
	"sort"

	"takt/twin/plant"
	"takt/twin/reading"
)

// resource is a machine, a worker or a mold.
type resource struct {
	subject
	source                          string // of its readings; empty for a worker that only a pool has named
	attended, unlimited, setupAhead bool
	needs                           []reading.Need // of a machine
	capacity                        float64        // of a batch machine
	slow                            float64        // the share by which a machine's runs take longer than the standard
	hours

	broken  bool
	mended  plant.Time // when it is up again, or last came up
	foreign plant.Time // the beginning of the last breakdown that others reported
	fails   plant.Time // the next drawn failure; 0 until it is drawn
	random  *rand.Rand
	// A machine with an mtbf among its habits fails once it has worked for as long as it lasts. That is 0 until it is drawn.
	habits        Habits
	worked, lasts plant.Time

	job   *job   // that holds it: a machine or mold from start to end, and a worker while attending
	queue []*job // of a machine: planned and not started, in order of start

	signals  // of a machine
	carriage // of a mold
	wear     // of a mold
}

// hours say when the plan lets a resource or a pool work.
type hours struct {
	shifts  []plant.Span // nil means always
	off     []plant.Span // planned downtimes; for a mold or a pool's member that others simulate, its breakdowns too
	windows []plant.Span // of a pool's member; nil means always
}

// resource returns a resource, which it makes on first mention. An empty id gives nil.
func (f *Floor) resource(kind reading.Kind, id string) *resource {
	key := subject{kind, id}
	if f.resources[key] == nil && id != "" {
		f.resources[key] = &resource{subject: key, random: f.stream(string(kind), id)}
		if kind == reading.Mold {
			f.resources[key].source = Fleet
		}
		if kind == reading.Machine {
			f.resources[key].habits = f.scenario.Machines[id]
		}
	}
	return f.resources[key]
}

func (r *resource) address() reading.Address {
	return reading.Address{Source: r.source, Kind: r.kind, ID: r.id}
}

// within reports whether a moment lies in merged spans, and when that next changes.
func within(spans []plant.Span, at plant.Time) (bool, plant.Time) {
	i := sort.Search(len(spans), func(i int) bool { return spans[i].To > at })
	switch {
	case i == len(spans):
		return false, plant.Never
	case spans[i].From <= at:
		return true, spans[i].To
	}
	return false, spans[i].From
}

// open reports whether the hours allow work at a moment, and when that may next change.
func (h *hours) open(at plant.Time) (bool, plant.Time) {
	off, until := within(h.off, at)
	if h.shifts == nil {
		return !off, until
	}
	on, change := within(h.shifts, at)
	return on && !off, min(until, change)
}

// openTime returns how much of a span the hours allow work in.
func (h *hours) openTime(span plant.Span) (total plant.Time) {
	for from := span.From; from < span.To; {
		open, until := h.open(from)
		if open {
			total += min(until, span.To) - from
		}
		from = until
	}
	return total
}

// onDuty reports whether the hours allow work now, and has the floor stop when that may change.
func (f *Floor) onDuty(h *hours) bool {
	open, until := h.open(f.now)
	f.stopAt(until)
	return open
}

// able reports whether a resource can work now. Nil, for a job that needs none, always can.
func (f *Floor) able(r *resource) bool {
	return r == nil || f.onDuty(&r.hours) && !r.broken && f.reached(r.serviced.To)
}
