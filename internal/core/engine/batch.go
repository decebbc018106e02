package engine

import (
	"slices"
	"sort"

	"takt/twin/plant"
)

// share is an operation's part in a batch. The members of a batch are neighbours in their machine's queue.
type share struct {
	joined bool // another operation opened the batch, and holds the worker and what the machine needs
	// room is the load that still fits, and paid the cost of the setup so far, with this member and those before it.
	room, paid float64
}

// company is the operations that are about to join a new batch, and what they ask of it.
type company struct {
	machine int32 // None while there is no such batch
	mates   []int32
	setup   plant.Work // the longest of theirs, at the place in the queue that is on trial
	run     plant.Work
	endFrom Time
}

// opened returns the share of an operation that opens a batch with the walk's course.
func (t *Timer) opened(r *request, s *Slot) share {
	if r.m.Capacity == 0 || !t.sociable(r, s.Mold) || t.walk.end == t.walk.start {
		return share{room: -1}
	}
	return share{room: r.m.Capacity - r.def.Option(r.mode).LoadOf(r.def.Units), paid: r.setupCost}
}

// sociable reports whether an operation can share a run. It cannot if its mold would stop the others.
func (t *Timer) sociable(r *request, mold int32) bool {
	if mold == None {
		return true
	}
	m := &t.p.Molds[mold]
	return m.Down == nil && (m.Service == nil || r.shots+shotsFor(r.def.Units, m.Cavities) <= float64(m.Service.Every))
}

// onBatchMachine finds the slot that ends first: in a batch that is placed, or in a new one.
func (t *Timer) onBatchMachine(r *request, mold int32, ready Time, s *Slot) bool {
	var joined Slot
	joins := r.company == nil && !r.choice.Alone && t.sociable(r, mold) && t.inBatch(r, mold, ready, &joined)
	if (!joins || !t.mustJoin) && t.inGapOrLast(r, mold, ready, s) && (!joins || s.End < joined.End) {
		return true
	}
	joined.trip = nil
	*s = joined
	return joins
}

// inBatch finds the first batch that an operation can join. Unless its choice may insert, that must be the last.
func (t *Timer) inBatch(r *request, mold int32, ready Time, s *Slot) bool {
	queue := t.queues[r.mode.Machine]
	for first := sort.Search(len(queue), func(i int) bool { return t.slots[queue[i]].Start >= ready }); first < len(queue); {
		end := t.batchEnd(queue, first)
		if (end == len(queue) || r.choice.Insert) && t.join(r, mold, first, end, s) {
			return true
		}
		first = end
	}
	return false
}

// batchEnd returns the place in a queue after the batch that begins at a place.
func (t *Timer) batchEnd(queue []int32, first int) int {
	end := first + 1
	for end < len(queue) && t.slots[queue[end]].detail != nil && t.slots[queue[end]].detail.batch.joined {
		end++
	}
	return end
}

// join writes into s the slot of an operation in a placed batch, if it fits that batch as it is.
func (t *Timer) join(r *request, mold int32, first, end int, s *Slot) bool {
	p, queue := t.p, t.queues[r.mode.Machine]
	last, load := &t.slots[queue[end-1]], r.def.Option(r.mode).LoadOf(r.def.Units)
	if p.Ops[queue[first]].Family != r.def.Family || load > last.detail.batch.room+slack || last.End < r.earliestEnd {
		return false
	}
	family := p.MachinesAt[r.mode.Machine].Family
	if first > 0 {
		family = p.Ops[queue[first-1]].Family
	}
	work, cost := p.SetupAndCost(r.def, r.mode, family, false)
	setup, run := r.m.Durations(work, p.RunWork(r.def, r.mode, mold), r.m.efficiency(last.Worker))
	if rest := r.def.rules.rest; rest != nil {
		work, setup, run = plant.Work(rest.Setup), rest.Setup, rest.Run
	}
	own := r.def.needs(r.mode)
	if setup > last.setupTime || run > last.runTime || r.m.NeedsWorker(work) && last.Worker == None ||
		!admitted(t.pools, own.Setup, last.detail.setup) || !admitted(t.pools, own.Run, last.detail.run) {
		return false
	}
	d, was := t.spareDetail(), last.detail.batch
	d.set(&last.detail.course)
	d.holds.reset()
	d.holds.add(own)
	d.shots = r.shots + shotsFor(r.def.Units, p.cavities(mold))
	d.setupCost, d.serviced, d.breach = cost, None, max(d.begins-r.latestRun, 0)
	d.batch = share{joined: true, room: was.room - load, paid: max(was.paid, cost)}
	*s = *last
	s.Mode, s.Mold, s.Cost, s.stored = r.index, mold, r.cost+d.batch.paid-was.paid, false
	s.setup, s.position, s.detail = work, int32(end), d
	return true
}

// awaitCompany makes the request of an operation that opens a batch allow for those that will join it.
func (t *Timer) awaitCompany(r *request) {
	r.company, r.earliestEnd = &t.company, max(r.earliestEnd, t.company.endFrom)
	for _, mate := range t.company.mates {
		def := &t.p.Ops[mate]
		t.walk.needs.add(def.needs(&def.Modes[def.ModeOn(r.mode.Machine)]))
	}
}

// setUpFor finds the longest setup of the company after a family.
func (c *company) setUpFor(p *Problem, family int32) {
	c.setup = 0
	for _, mate := range c.mates {
		def := &p.Ops[mate]
		c.setup = max(c.setup, p.Setup(def, &def.Modes[def.ModeOn(c.machine)], family, false))
	}
}

// PlaceBatch places an operation, and as many of some others as can share its batch. The batch waits for them,
// and is as long as they need. All that they wait for must be placed. It reports whether the first has a slot.
// Choices are by operation.
func (t *Timer) PlaceBatch(op int32, mates []int32, choices []Choice) bool {
	mark, c := len(t.trail), choices[op]
	c.Alone = true
	var alone Slot
	t.newTrial()
	found := c.Mode >= 0 && t.inMode(op, c.Mode, &c, c.Hold, &alone) || t.inAnyMode(op, &c, c.Hold, &alone)
	if !found || t.p.Machines[alone.Machine].Capacity == 0 {
		return t.Place(op, &choices[op])
	}
	c.Mode = alone.Mode
	t.company.mates = append(t.company.mates[:0], mates...)
	for {
		c.NotBefore = max(choices[op].NotBefore, t.gather(op, &alone, choices))
		if len(t.company.mates) == 0 {
			return t.Place(op, &choices[op])
		}
		t.company.machine = alone.Machine
		placed := t.Place(op, &c)
		t.company.machine = None
		if !placed && t.late.op != None {
			return false
		}
		out := len(t.company.mates) - 1
		if placed && t.slots[op].Machine == alone.Machine {
			out = slices.IndexFunc(t.company.mates, func(mate int32) bool { return !t.placeWith(op, mate, choices[mate]) })
		}
		if out < 0 {
			return true
		}
		if t.Undo(mark); t.late.op != None {
			return false
		}
		t.company.mates = slices.Delete(t.company.mates, out, out+1)
	}
}

// gather keeps the mates that fit into one batch with an operation, and returns when the last of them is ready.
func (t *Timer) gather(op int32, alone *Slot, choices []Choice) (ready Time) {
	p, c, def := t.p, &t.company, &t.p.Ops[op]
	room := p.Machines[alone.Machine].Capacity - def.Option(&def.Modes[alone.Mode]).LoadOf(def.Units)
	c.run, c.endFrom = 0, 0
	c.mates = slices.DeleteFunc(c.mates, func(mate int32) bool {
		other, choice := &p.Ops[mate], choices[mate]
		mode := other.ModeOn(alone.Machine)
		if mode == Any || other.Family != def.Family || other.Option(&other.Modes[mode]).LoadOf(other.Units) > room+slack {
			return true
		}
		var try Slot
		choice.Mode, choice.Insert, choice.Alone = mode, true, true
		if !t.Try(mate, &choice, &try) {
			return true
		}
		room -= other.Option(&other.Modes[mode]).LoadOf(other.Units)
		ready, c.endFrom = max(ready, t.request.ready), max(c.endFrom, t.request.earliestEnd)
		if try.Mold != None {
			ready = max(ready, try.Start)
		}
		c.run = max(c.run, p.RunWork(other, &other.Modes[mode], try.Mold))
		return false
	})
	return ready
}

// placeWith places an operation in the batch of another, and reports whether it came to be there.
func (t *Timer) placeWith(opener, op int32, c Choice) bool {
	batch, s := &t.slots[opener], &t.slots[op]
	c.Mode, c.Insert, c.Alone, c.NotBefore = t.p.Ops[op].ModeOn(batch.Machine), true, false, max(c.NotBefore, batch.Start)
	t.mustJoin = true
	placed := t.Place(op, &c)
	t.mustJoin = false
	return placed && s.Machine == batch.Machine && s.Start == batch.Start && s.detail.batch.joined
}
