package engine

import (
	"math"
	"sort"

	"takt/twin/plant"
)

// Try returns the slot that an operation would get in one mode, without placing it.
// It does not look at the order's delivery.
func (t *Timer) Try(op int32, c *Choice, s *Slot) bool {
	t.newTrial()
	return t.inMode(op, c.Mode, c, c.Hold, s)
}

// inAnyMode writes the best slot of the modes that the choice has not named into s.
func (t *Timer) inAnyMode(op int32, c *Choice, hold int32, s *Slot) bool {
	def, w := &t.p.Ops[op], &t.Aim
	o := &t.p.Orders[def.Order]
	if from, _ := t.origin(op, o); c.Mode >= 0 && t.p.Hop(o.OneSite, from, def.Modes[c.Mode].Machine) != nil {
		// No delay helps in its queue, so it takes the earliest fit anywhere.
		anywhere := *c
		anywhere.Mode, anywhere.Insert, anywhere.NotBefore = Any, true, 0
		c = &anywhere
	}
	timeWeight, costWeight, qualityWeight := 1.0, slight, 0.0
	if c.Mode == Best {
		timeWeight = (w.Makespan + slight) * t.p.Units(1)
		if o.Due != plant.Never {
			timeWeight += w.OnTardiness() * o.LateCost
		}
		costWeight, qualityWeight = w.OnCost()+slight*slight, w.Quality
	}
	var try Slot
	least := math.Inf(1)
	// In a wide group it begins at another machine each time, and looks only a little beyond the first that is idle.
	mode, left := int32(0), len(def.Modes)
	if left > wideGroup {
		mode = int32(len(t.trail) % left)
	}
	for ; left > 0; mode, left = mode+1, left-1 {
		if int(mode) == len(def.Modes) {
			mode = 0
		}
		if mode == c.Mode || !t.inMode(op, mode, c, hold, &try) {
			continue
		}
		if left > wideGroup && (try.Start == t.request.ready || len(t.queues[try.Machine]) == 0) {
			left = wideGroup
		}
		value := timeWeight*float64(try.End-t.p.Now) + costWeight*try.Cost + qualityWeight*def.Option(&def.Modes[mode]).Quality
		if value < least {
			*s, least = try, value
		}
	}
	return !math.IsInf(least, 1)
}

// request is an operation on its way into a slot on one machine.
type request struct {
	op          int32
	def         *Op
	mode        *Mode
	m           *Machine
	choice      *Choice
	ready       Time // when the order can be at the machine
	earliestEnd Time // that keeps the choice's Hold, or 0
	run         plant.Work
	cost        float64
	index       int32 // of mode

	// For an operation that has rules; the rest is in the timer's walk.
	latestRun Time    // that keeps its greatest lag
	shots     float64 // on the counter of the mold on trial
	setupCost float64
	company   *company // of the batch that it opens, or nil
}

// inMode writes an operation's earliest slot in one mode into s: with the chosen mold if that can be had, else with the best.
func (t *Timer) inMode(op, mode int32, c *Choice, hold int32, s *Slot) bool {
	p, def := t.p, &t.p.Ops[op]
	o := &p.Orders[def.Order]
	r := &t.request // filled field by field: a literal would be built and then copied
	r.op, r.def, r.mode, r.choice, r.index, r.earliestEnd = op, def, &def.Modes[mode], c, mode, 0
	r.m = &p.Machines[r.mode.Machine]
	from, ready := t.origin(op, o)
	r.run, r.cost = r.mode.RunWork(def), r.mode.RunCost(def)
	leg := &noLeg
	if from != None && (p.Has&Transport != 0 || p.Machines[from].Site != r.m.Site) {
		if leg = p.Hop(o.OneSite, from, r.mode.Machine); leg == nil {
			return false
		}
		ready, r.cost = ready+leg.Time, r.cost+leg.Cost+o.toMake*leg.CostPerUnit
	}
	r.ready = max(ready, p.Now, c.NotBefore, def.Pin)
	if hold > 0 && op == o.End-1 && o.Exits != nil {
		r.earliestEnd = Time(hold)*p.Plant.Period - p.toWarehouse(o, r.mode.Machine, c.Via)
	}
	if def.rules != nil && !t.followLinks(r, o, ready, leg) {
		return false
	}
	if def.MoldType == None {
		s.trip = nil
		return t.onMachine(r, None, r.ready, s)
	}
	return t.withAnyMold(r, s)
}

var noLeg Leg

// origin returns the machine that an order comes from, and when it can leave.
func (t *Timer) origin(op int32, o *Order) (int32, Time) {
	if op > o.First {
		return t.slots[op-1].Machine, t.slots[op-1].End
	}
	return o.From, t.precedence(o, o.Ready)
}

// precedence returns when the orders that one comes after are done, or a later moment.
func (t *Timer) precedence(o *Order, ready Time) Time {
	links := t.p.Ops[o.First].Links
	for i := range links {
		if l := &links[i]; l.Kind == Precedence {
			ready = max(ready, t.shipments[t.p.Ops[l.From].Order].Done+l.Least)
		}
	}
	return ready
}

// Holder returns the operation that must start before a machine in a line is free again, or None.
// That operation may be placed already.
func (t *Timer) Holder(machine int32) int32 {
	p, queue := t.p, t.queues[machine]
	if m := &p.Machines[machine]; !m.Blocking || m.Unlimited {
		return None
	}
	if len(queue) == 0 {
		// An order that was seen on a machine out of its turn in the line does not hold it.
		next := p.MachinesAt[machine].Follower
		if next != None && !t.dropped[p.Ops[next].Order] && p.Ops[next].Modes[0].Machine == machine+1 {
			return next
		}
		return None
	}
	if last := queue[len(queue)-1]; last < p.Orders[p.Ops[last].Order].End-1 {
		return last + 1
	}
	return None
}

// onMachine finds the slot of an operation with a mold, or None, that is ready at a moment:
// the first place in the machine's queue that the choice allows and the operation fits.
func (t *Timer) onMachine(r *request, mold int32, ready Time, s *Slot) bool {
	machine := r.mode.Machine
	switch {
	case t.p.setUp != nil && t.holds(t.p.MachinesAt[machine].holder, r.op):
		return false
	case r.m.Capacity > 0:
		return t.onBatchMachine(r, mold, ready, s)
	case r.m.Blocking:
		if holder := t.Holder(machine); holder != None {
			if !t.Placed(holder) {
				return false
			}
			ready = max(ready, t.slots[holder].Start)
		}
	case r.choice.Insert && !r.m.Unlimited:
		return t.inGapOrLast(r, mold, ready, s)
	}
	return t.atPosition(r, mold, ready, len(t.queues[machine]), plant.Never, s)
}

// inGapOrLast tries the gaps in the machine's queue, the earliest first, if the choice allows that, and then its end.
// See [Timer.Sight].
func (t *Timer) inGapOrLast(r *request, mold int32, ready Time, s *Slot) bool {
	queue, shortest := t.queues[r.mode.Machine], r.run
	if !r.choice.Insert || len(queue) == 0 || t.slots[queue[len(queue)-1]].Start <= ready {
		return t.atPosition(r, mold, ready, len(queue), plant.Never, s)
	}
	if r.m.Operator == plant.OperatorFull {
		shortest /= plant.Work(r.m.Crew[0].Efficiency)
	}
	least := max(Rounded(shortest), 1) // no shorter gap is worth a try
	inGap := func(from, to int) bool {
		for i := from; i < to; i++ {
			limit := t.slots[queue[i]].Start
			if i > 0 && t.slots[queue[i-1]].End+least > limit || !t.keepsSetup(r.def, queue, i) {
				continue
			}
			if t.atPosition(r, mold, ready, i, limit, s) {
				return true
			}
		}
		return false
	}
	end := ready + least
	if r.def.rules != nil {
		end = max(ready, t.walk.runFrom, r.earliestEnd-least) + least
	}
	first := sort.Search(len(queue), func(i int) bool { return t.slots[queue[i]].Start >= end })
	if t.Sight == 0 || len(queue)-first <= 2*t.Sight {
		return inGap(first, len(queue)) || t.atPosition(r, mold, ready, len(queue), plant.Never, s)
	}
	near, far := first+t.Sight, len(queue)-t.Sight
	return inGap(first, near) || inGap(far, len(queue)) || t.atPosition(r, mold, ready, len(queue), plant.Never, s) || inGap(near, far)
}

// keepsSetup reports whether the work at a place in a queue would have the same setup after another operation.
func (t *Timer) keepsSetup(before *Op, queue []int32, at int) bool {
	for _, next := range queue[at:t.batchEnd(queue, at)] {
		def, s := &t.p.Ops[next], &t.slots[next]
		work, cost := t.p.SetupAndCost(def, &def.Modes[s.Mode], before.Family, false)
		if work != s.setup || s.detail != nil && (cost != s.detail.setupCost || def.rules.setUp != nil) {
			return false
		}
	}
	return true
}

// atPosition times the operation at one place in the machine's queue, with the worker who ends it first.
func (t *Timer) atPosition(r *request, mold int32, ready Time, position int, limit Time, s *Slot) bool {
	p, machine := t.p, r.mode.Machine
	var family int32
	var kept bool // as in [Resources.Setup]
	switch state := &p.MachinesAt[machine]; {
	case r.m.Unlimited:
	case position == 0:
		ready, family = max(ready, state.Free), state.Family
		if mold == None {
			kept = state.Follower == r.op
		} else {
			kept = state.Mold == mold && t.moldLast[mold] == None && p.MoldsAt[mold].Site == r.m.Site
		}
	default:
		last := t.queues[machine][position-1]
		ready, family = max(ready, t.slots[last].End), p.Ops[last].Family
		if mold == None {
			kept = last == r.op-1 && p.Ops[last].Order == r.def.Order && r.def.part == 0
		} else {
			kept = t.moldLast[mold] == last
		}
	}
	if t.Luck != nil {
		ready = max(ready, t.Luck.Up(machine))
	}
	s.Machine = machine
	s.Mode = r.index
	s.Mold = mold
	s.Cost = r.cost
	s.Limit = limit
	s.position = int32(position)
	limit = min(limit, plant.MaxTime)
	setup, chosen := plant.Work(0), r.choice.Worker
	if r.def.rules != nil {
		setup, chosen = t.setUpInDetail(r, family, kept, s)
	} else {
		if p.Has&(Setups|Families) != 0 {
			setup = p.Setup(r.def, r.mode, family, kept)
		}
		s.setup = setup
	}
	if !r.m.NeedsWorker(setup) {
		return t.withWorker(r, unattended, ready, limit, s)
	}
	if chosen != Any {
		for _, skill := range r.m.Crew {
			if skill.Worker == chosen && t.withWorker(r, skill, ready, limit, s) {
				return true
			}
		}
		if position < len(t.queues[machine]) && r.m.employs(chosen) {
			return false // a later gap may suit the chosen worker
		}
	}
	found := false
	for _, skill := range r.m.Crew {
		if t.withWorker(r, skill, ready, limit, s) {
			found, limit = true, s.End-1 // the next must do better
			if s.Start == ready && !t.clock.Attended.Any() && r.def.rules == nil {
				break // the rest of the crew is no faster
			}
		}
	}
	return found
}

// withWorker finds the earliest start from which the operation ends by limit, within its windows and
// clear of the worker's other work. It changes s only if there is one.
func (t *Timer) withWorker(r *request, skill Skill, start, limit Time, s *Slot) bool {
	if r.def.rules != nil {
		return t.walkInto(r, skill, start, limit, s)
	}
	if skill.Worker != None && !r.choice.Insert && !r.choice.Overtake && !t.p.detailed {
		start = max(start, t.rosters[skill.Worker].lastStart)
	}
	if t.Luck != nil {
		return t.withLuck(r, skill, start, limit, s)
	}
	setup, run := r.m.Durations(s.setup, r.run, skill.Efficiency)
	if t.p.Has&(Calendars|Downtimes|Windows) == 0 { // work simply takes its length
		start = max(start, r.earliestEnd-setup-run)
		if skill.Worker != None {
			attended := setup
			if r.m.Operator == plant.OperatorFull {
				attended += run
			}
			start = t.rosters[skill.Worker].firstFree(start, attended, limit-setup-run)
		}
		if start+setup+run > limit || start >= s.Limit {
			return false
		}
		s.Start, s.SetupEnd, s.End = start, start+setup, start+setup+run
		s.Worker, s.setupTime, s.runTime = skill.Worker, setup, run
		return true
	}
	clock := t.clockFor(s, skill.Worker)
	// Each obstacle names the next start that might get past it. A start that none objects to is the slot.
	for start+setup+run <= limit && start < s.Limit {
		setupEnd, end := start+setup, start+setup+run
		if clock.Attended.Any() {
			var until Time
			start, until = clock.Attended.Open(start)
			setupEnd, end = start+setup, start+setup+run
			if end > until {
				setupEnd, end = clock.Finish(start, setup, run)
			}
			if end > limit || start >= s.Limit {
				return false
			}
		}
		next := max(start+r.earliestEnd-end, r.m.Window(start, end))
		if skill.Worker != None && next == start {
			leaves := clock.Leaves(setupEnd, end)
			next = max(t.p.Workers[skill.Worker].Window(start, leaves), t.rosters[skill.Worker].free(start, leaves, &clock.Attended))
		}
		if next == start {
			s.Start, s.SetupEnd, s.End = start, setupEnd, end
			s.Worker, s.setupTime, s.runTime = skill.Worker, setup, run
			return true
		}
		start = next
	}
	return false
}
