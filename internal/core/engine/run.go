package engine

import "slices"

// cursor is how far a timer has come through a plan.
type cursor struct {
	step  int     // Seq[:step] is placed
	marks []int32 // by step: the length of the trail before it
	steps []int32 // by operation: the step at which it was placed

	dropped  []bool // by order: it found no place
	drops    int    // how many did
	retreats []retreat
	// triedAt holds, for each operation, 1 + the first step at which a retreat took it back or found it stuck, or else 0.
	// Its choice had a say from that step on. Undone lists those operations in order.
	triedAt []int32
	undone  []int32
	failed  []int32 // the operations that were pulled in vain at this step

	// These are nil in a problem without rules.
	endsFrom []Time // by operation: its earliest end, for the greatest lag of the next
	tries    []int  // by the anchor of a chain: how often it was delayed
	pulling  []bool // by operation: what it waits for is being placed
	group    []int32
	chosen   Choice
}

// retreat records that the timer went back: to leave out an order that found no place, or to delay an operation.
// One with neither an order nor an operation only records what a step pulled in vain.
type retreat struct {
	order   int32 // that was left out, or None
	op      int32 // that was stuck or was delayed; None if an order that it waits for was left out
	endFrom Time  // that the operation had before
	lag     bool  // it was stuck on a greatest lag
	from    int   // the step that the timer went back to
	undone  int   // the length of that list before it
	reach   int   // the last step at which it or an earlier retreat began
}

// Reset takes everything back.
func (t *Timer) Reset() {
	for len(t.retreats) > 0 {
		t.forget()
	}
	for _, op := range t.trail { // the order does not matter, since the timelines are copied
		s := &t.slots[op]
		t.queues[s.Machine], s.Machine, s.stored = t.queues[s.Machine][:0], None, false
		if s.Mold != None {
			t.moldLast[s.Mold] = None
		}
	}
	for w := range t.rosters {
		t.rosters[w].reset(t.p.WorkersAt[w])
	}
	for i := range t.pools {
		t.pools[i].set(&t.p.poolsAt[i])
	}
	for i := range t.warehouses {
		t.warehouses[i].Warehouse = t.p.warehouses[i].Warehouse
		t.warehouses[i].handled.set(&t.p.warehouses[i].handled)
		t.warehouses[i].stored.set(&t.p.warehouses[i].stored)
	}
	t.trail, t.step = t.trail[:0], 0
}

// Run times a plan from nothing. An order that finds no place is left out and counts as unscheduled.
func (t *Timer) Run(plan *Plan) Score {
	t.Reset()
	t.Advance(plan, len(plan.Seq))
	return t.Score()
}

// Complete is Run with a second chance: each order that finds no place goes to the end of the plan,
// on whatever machines let it fit. It changes the plan.
func (t *Timer) Complete(plan *Plan) Score {
	score := t.Run(plan)
	placed := len(t.trail)
	unplaced := func(order int32) bool { return !t.Placed(t.p.Orders[order].End - 1) }
	for _, d := range t.retreats {
		if d.order != None && !slices.ContainsFunc(t.p.Orders[d.order].After, unplaced) {
			t.PlaceOrder(d.order, EarliestFit)
		}
	}
	rescued := t.trail[placed:]
	if len(rescued) == 0 {
		return score
	}
	plan.Seq = slices.DeleteFunc(plan.Seq, func(op int32) bool { return t.dropped[t.p.Ops[op].Order] && t.Placed(op) })
	for _, op := range rescued {
		plan.Seq = append(plan.Seq, op)
		plan.Choices[op] = EarliestFit
		plan.Choices[op].Mode = t.slots[op].Mode
	}
	return t.Run(plan)
}

// Rewind takes back the steps of a plan from one on, and any earlier ones that depended on them. The timer can then
// advance through any plan that agrees with the last on Seq[:from], and on each choice whose [Timer.FirstTried] is among them.
func (t *Timer) Rewind(from int) {
	// A retreat rests on all steps up to its cause, and later ones rest on it.
	for len(t.retreats) > 0 && t.retreats[len(t.retreats)-1].reach >= from {
		from = min(from, t.forget())
	}
	if from < t.step {
		t.Undo(int(t.marks[from]))
		t.step = from
	}
}

// Advance places the steps of a plan from where the timer stands up to, but not including, step to.
func (t *Timer) Advance(plan *Plan, to int) {
	for t.step < to {
		t.marks[t.step] = int32(len(t.trail))
		op := plan.Seq[t.step]
		if t.p.detailed && t.p.Anchor(op) > op && t.together(op, &plan.Choices[op]) {
			t.step++ // its anchor pulls it in
		} else if failed := t.pull(plan, op); failed == None {
			if len(t.failed) > 0 { // it went round in a circle, and did without those operations
				t.record(retreat{order: None, op: None, from: t.step})
			}
			t.step++
		} else if t.late.op == None || !t.delay() {
			t.drop(failed)
		}
	}
}

// drop leaves an order out, and goes back to the step at which it began, so that the others can have its room.
func (t *Timer) drop(order int32) {
	r := retreat{order: order, op: t.stuck, lag: t.late.op != None, from: t.step}
	if first := t.p.Orders[order].First; t.Placed(first) {
		r.from = int(t.steps[first])
	}
	t.dropped[order] = true
	t.drops++
	t.goBack(r)
}

// goBack records a retreat, and takes back the steps from its first on.
func (t *Timer) goBack(r retreat) {
	t.record(r)
	for _, op := range t.trail[t.marks[r.from]:] {
		t.noteTried(op, int(t.steps[op]))
	}
	t.Undo(int(t.marks[r.from]))
	t.step = r.from
}

func (t *Timer) record(r retreat) {
	r.reach, r.undone = t.step, len(t.undone)
	if len(t.retreats) > 0 {
		r.reach = max(r.reach, t.retreats[len(t.retreats)-1].reach)
	}
	t.retreats = append(t.retreats, r)
	for _, op := range t.failed {
		t.noteTried(op, t.step)
	}
	t.failed = t.failed[:0]
}

// noteTried records that an operation's choice had a say at a step, although it is not placed there.
func (t *Timer) noteTried(op int32, step int) {
	if t.triedAt[op] == 0 {
		t.triedAt[op], t.undone = int32(step)+1, append(t.undone, op)
	}
}

// forget undoes what the last retreat decided, and returns the step that it went back to.
func (t *Timer) forget() (from int) {
	r := t.retreats[len(t.retreats)-1]
	t.retreats = t.retreats[:len(t.retreats)-1]
	for _, op := range t.undone[r.undone:] {
		t.triedAt[op] = 0
	}
	t.undone = t.undone[:r.undone]
	if r.order != None {
		t.dropped[r.order] = false
		t.drops--
	} else if r.op != None {
		t.endsFrom[r.op] = r.endFrom
		t.tries[t.p.Anchor(r.op)]--
	}
	return r.from
}

// Step returns the step of the plan at which a placed operation got its slot.
// That is its position in Seq, unless an earlier step pulled it in or its anchor did later.
func (t *Timer) Step(op int32) int { return int(t.steps[op]) }

// FirstTried returns the first step at which an operation's choice had a say, or the number of steps if it had none.
// That is before its [Timer.Step] if the timer tried it there and went back.
func (t *Timer) FirstTried(op int32) int {
	step := len(t.steps)
	if t.Placed(op) {
		step = int(t.steps[op])
	}
	if t.triedAt[op] > 0 {
		step = min(step, int(t.triedAt[op])-1)
	}
	return step
}

// Dropped reports whether an order found no place in the last plan.
func (t *Timer) Dropped(order int32) bool { return t.dropped[order] }
