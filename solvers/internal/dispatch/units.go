package dispatch

import (
	"cmp"
	"slices"

	"takt/internal/core/engine"
)

// A unit is what is dispatched in one turn: an operation, those that greatest lags tie to it, and those before it
// that compete for nothing, such as drying. The operation that stands for it on a waiting list is its anchor.

// addUnits notes each operation's anchor, and each anchor's first operation.
func (t *tables) addUnits() {
	t.anchor, t.head = make([]int32, len(t.Ops)), make([]int32, len(t.Ops))
	for op := int32(len(t.Ops)) - 1; op >= 0; op-- {
		t.anchor[op] = t.Anchor(op)
		alone := !t.Tied(op) && !t.Tied(op+1) && len(t.Out(op)) == 1
		if alone && !t.Last(op) && t.Idler[op] {
			t.anchor[op] = t.anchor[op+1]
		}
		t.head[t.anchor[op]] = op
	}
}

// single reports whether an anchor is all of its unit.
func (t *tables) single(op int32) bool { return t.head[op] == op && !t.Tied(op+1) }

// try finds the slot that an anchor would get in a mode.
func (d *byOperation) try(op, mode int32, slot *engine.Slot) bool {
	timer := d.thread.Timer
	if d.single(op) {
		d.choices[op].Mode = mode
		return timer.Try(op, &d.choices[op], slot)
	}
	mark := len(timer.Trail())
	found := d.placeUnit(op, mode) && timer.Slot(op).Mode == mode
	*slot = *timer.Slot(op)
	timer.Undo(mark)
	return found
}

// placeUnit places an anchor in a mode, and the rest of its unit at the same site where that can be. It places all or nothing.
func (d *byOperation) placeUnit(anchor, mode int32) bool {
	timer, mark := d.thread.Timer, len(d.thread.Timer.Trail())
	site, end := &d.Sites[d.Machines[d.Ops[anchor].Modes[mode].Machine].Site], d.ChainEnd(anchor)
	for op := d.head[anchor]; op < end; op++ {
		d.choices[op].Mode = engine.Any
		if first, last := d.Ops[op].ModesAt(site); last-first == 1 || last > first && d.Idler[op] {
			d.choices[op].Mode = first
		}
	}
	d.choices[anchor].Mode = mode
	for op := d.head[anchor]; op < end; op = d.ChainEnd(op) {
		if !timer.PlaceChain(op, d.choices) {
			timer.Undo(mark)
			return false
		}
	}
	return true
}

// mostMates is the number of operations that are offered a share in one batch.
const mostMates = 40

// placeBatch opens a batch, and fills it with the most urgent operations that are there by its start or soon after.
func (d *byOperation) placeBatch(op int32, slot *engine.Slot) bool {
	start := float64(d.Clock.Worked(slot.Start))
	until := start + d.filling*(float64(d.Clock.Worked(slot.End))-start)
	d.mates = d.mates[:0]
	for _, a := range d.serves[slot.Machine] {
		for _, w := range d.waiting[a.list] {
			if w.op != op && w.arrives <= until && d.Ops[w.op].Family == d.Ops[op].Family && d.single(w.op) && len(d.mates) < d.sight {
				d.mates = append(d.mates, w.op)
			}
		}
	}
	slices.SortStableFunc(d.mates, func(a, b int32) int {
		return cmp.Compare(d.urgency(d.base[b], d.latest[b], start), d.urgency(d.base[a], d.latest[a], start))
	})
	d.choices[op].Mode = slot.Mode
	return d.thread.Timer.PlaceBatch(op, d.mates[:min(len(d.mates), mostMates)], d.choices)
}
