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
	source              string // of its readings
	attended, unlimited bool

	shifts []plant.Span // nil means always
	off    []plant.Span // planned downtimes; for a mold that others carry, its breakdowns too

	broken  bool
	mended  plant.Time // when it is up again, or last came up
	foreign plant.Time // the beginning of the last breakdown that others reported
	fails   plant.Time // the next drawn failure; 0 until it is drawn
	dice    *rand.Rand

	job   *job   // that holds it: a machine or mold from start to end, and a worker while attending
	queue []*job // of a machine: planned and not started, in order of start

	carriage // of a mold
}

// resource returns a resource, which it makes on first mention. An empty id gives nil.
func (f *Floor) resource(kind reading.Kind, id string) *resource {
	key := subject{kind, id}
	if f.resources[key] == nil && id != "" {
		f.resources[key] = &resource{subject: key, source: Fleet, dice: f.dice(string(kind), id)}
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

// open reports whether the plan lets a resource work at a moment, and when that may next change.
func (r *resource) open(at plant.Time) (bool, plant.Time) {
	off, until := within(r.off, at)
	if r.shifts == nil {
		return !off, until
	}
	on, change := within(r.shifts, at)
	return on && !off, min(until, change)
}

// able reports whether a resource can work now. Nil, for a job that needs none, always can.
func (f *Floor) able(r *resource) bool {
	if r == nil {
		return true
	}
	open, until := r.open(f.now)
	f.stopAt(until)
	return open && !r.broken
}
