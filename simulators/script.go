package simulators

import (
	"maps"
	"slices"

	"takt/twin/reading"
)

// orderSource sends the scenario's orders, stock counts and receipts.
const orderSource = "erp"

// playScript plays the events that are due and can be played, and reports whether there were any.
// One whose subject others simulate is never played.
func (f *Floor) playScript() bool {
	before := len(f.script)
	f.script = slices.DeleteFunc(f.script, func(e Event) bool { return f.reached(f.began+length(e.After)) && f.play(&e) })
	return len(f.script) < before
}

// Unplayed returns the scenario's events that are due, but whose subject no plan has named.
func (f *Floor) Unplayed() []Event {
	return slices.DeleteFunc(slices.Clone(f.script), func(e Event) bool {
		return f.began+length(e.After) > f.now || e.fromOffice() || f.resources[e.subject()] != nil ||
			f.pools[e.Pool] != nil || f.receipts[e.Receipt] != nil
	})
}

// fromOffice reports whether an event only sends a reading that an ERP system would, which needs no plan.
func (e *Event) fromOffice() bool { return e.Send != nil && e.Order+e.Item+e.Receipt != "" }

// play plays an event if it can, and reports whether it is done with.
func (f *Floor) play(e *Event) bool {
	switch about := e.subject(); {
	case e.fromOffice():
		if f.plays(Fleet) {
			f.send(reading.Address{Source: orderSource, Kind: about.kind, ID: about.id}, maps.Clone(e.Send))
			f.say("%s sends word of %s %s", orderSource, about.kind, about.id)
		}
	case f.receipts[e.Receipt] != nil:
		f.delayReceipt(e.Receipt, length(e.Delay))
	case f.pools[e.Pool] == nil:
		return f.playOnResource(e)
	case e.Size != nil:
		f.resize(e.Pool, *e.Size, length(e.For))
	default:
		f.send(reading.Address{Source: f.pools[e.Pool].source, Kind: about.kind, ID: about.id}, maps.Clone(e.Send))
	}
	return true
}

func (f *Floor) playOnResource(e *Event) bool {
	r := f.resources[e.subject()]
	switch {
	case r == nil || r.source == "" || !f.plays(r.source) || r.kind == reading.Mold && !r.known:
		return false
	case e.Send != nil:
		f.send(r.address(), maps.Clone(e.Send))
		f.say("%s sends a reading", r.id)
	case e.Down > 0:
		estimate := e.Down
		if e.Says != nil {
			estimate = *e.Says
		}
		f.fail(r, length(e.Down), length(estimate))
	case e.Stop:
		return f.stop(r)
	case e.Slow != nil:
		f.slowDown(r, *e.Slow)
	case e.Cavities > 0:
		f.blockCavities(r, e.Cavities)
	case e.Found != "":
		if r.job != nil {
			return false
		}
		f.standAt(r, e.Found)
		f.say("%s turns up at %s", r.id, e.Found)
	case r.trip != nil: // a delay, as is the default
		r.trip.Arrive += length(e.Delay)
		r.trip.eta = r.trip.Arrive
		f.reportTrip(r)
		f.say("%s is held up for %s", r.id, length(e.Delay))
	default:
		r.holdUp += length(e.Delay)
	}
	return true
}
