package engine

import "slices"

// cursor is how far a timer has come through a plan.
type cursor struct {
	step  int     // Seq[:step] is placed
	marks []int32 // by step: the length of the trail before it
	steps []int32 // by operation: the step at which it was placed

	dropped []bool // by order: it found no place
	drops   []drop
}

// drop records an order that found no place.
type drop struct {
	order int32
	op    int32 // that was stuck, or None if an order that it comes after was dropped
	from  int   // the step at which the order began
	reach int   // the last step at which it or an earlier drop failed
}

// Reset takes everything back.
func (t *Timer) Reset() {
	if len(t.drops) > 0 || t.p.Has&Warehouses != 0 {
		t.Rewind(0)
		t.Undo(0)
		return
	}
	for _, op := range t.trail { // with no loads to take back, the order does not matter
		s := &t.slots[op]
		t.queues[s.Machine], s.Machine = t.queues[s.Machine][:0], None
		if s.Mold != None {
			t.moldLast[s.Mold] = None
		}
	}
	for w := range t.rosters {
		t.rosters[w].reset(t.p.WorkersAt[w])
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
	for _, d := range t.drops {
		if !slices.ContainsFunc(t.p.Orders[d.order].After, unplaced) {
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
// advance through any plan that agrees with the last on Seq[:from], and on the choices of all that those steps placed.
func (t *Timer) Rewind(from int) {
	// A drop rests on all steps up to its failure, and later drops rest on it.
	for len(t.drops) > 0 && t.drops[len(t.drops)-1].reach >= from {
		d := t.drops[len(t.drops)-1]
		t.drops, t.dropped[d.order] = t.drops[:len(t.drops)-1], false
		from = min(from, d.from)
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
		if failed := t.pull(plan, plan.Seq[t.step]); failed != None {
			t.drop(failed)
		} else {
			t.step++
		}
	}
}

// drop leaves an order out, and goes back to the step at which it began, so that the others can have its room.
func (t *Timer) drop(order int32) {
	d := drop{order: order, op: t.stuck, from: t.step, reach: t.step}
	if first := t.p.Orders[order].First; t.Placed(first) {
		d.from = int(t.steps[first])
	}
	if len(t.drops) > 0 {
		d.reach = max(d.reach, t.drops[len(t.drops)-1].reach)
	}
	t.dropped[order] = true
	t.drops = append(t.drops, d)
	t.Undo(int(t.marks[d.from]))
	t.step = d.from
}

// Step returns the step of the plan at which a placed operation got its slot.
// That is its position in Seq, unless an earlier step pulled it in.
func (t *Timer) Step(op int32) int { return int(t.steps[op]) }

// Dropped reports whether an order found no place in the last plan.
func (t *Timer) Dropped(order int32) bool { return t.dropped[order] }

// pull places an operation after all that it waits for. It returns the order that found no place, or None.
func (t *Timer) pull(plan *Plan, op int32) (failed int32) {
	p := t.p
	order := p.Ops[op].Order
	if t.Placed(op) || t.dropped[order] {
		return None
	}
	o := &p.Orders[order]
	if op == o.First {
		for _, before := range o.After {
			if t.dropped[before] {
				t.stuck = None
				return order
			}
			if failed := t.pull(plan, p.Orders[before].End-1); failed != None {
				return failed
			}
		}
	} else if !t.Placed(op - 1) {
		if failed := t.pull(plan, op-1); failed != None {
			return failed
		}
	}
	c := &plan.Choices[op]
	if p.Has&Blocking != 0 && t.mayEnterLine(op, o, c) {
		if failed := t.clearLines(plan, op, o); failed != None {
			return failed
		}
	}
	if !t.Place(op, c) {
		return order
	}
	t.steps[op] = int32(t.step)
	return None
}

// mayEnterLine reports whether an operation's order is in a line, or may begin in one.
func (t *Timer) mayEnterLine(op int32, o *Order, c *Choice) bool {
	from := o.From
	if op > o.First {
		from = t.slots[op-1].Machine
	}
	if from != None {
		return t.p.Machines[from].Blocking
	}
	return c.Mode < 0 || t.p.Machines[t.p.Ops[op].Modes[c.Mode].Machine].Blocking
}

// clearLines moves on the orders that hold the machines which an operation may take.
// Each is further down its line, so this ends.
func (t *Timer) clearLines(plan *Plan, op int32, o *Order) (failed int32) {
	modes := t.p.Ops[op].Modes
	from, _ := t.origin(op, o)
	if mode := plan.Choices[op].Mode; mode >= 0 && t.p.Hop(o.OneSite, from, modes[mode].Machine) != nil {
		modes = modes[mode : mode+1]
	}
	for i := range modes {
		if holder := t.Holder(modes[i].Machine); holder != None && holder != op && t.p.Hop(o.OneSite, from, modes[i].Machine) != nil {
			if failed := t.pull(plan, holder); failed != None {
				return failed
			}
		}
	}
	return None
}
