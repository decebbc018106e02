package engine

// circular is what pull returns for an operation that waits for one which is being pulled itself.
const circular = -2

// pull places an operation after all that it waits for. It returns the order that found no place, circular, or None.
func (t *Timer) pull(plan *Plan, op int32) (failed int32) {
	p, def, c := t.p, &t.p.Ops[op], &plan.Choices[op]
	order := def.Order
	if t.Placed(op) || t.dropped[order] {
		return None
	}
	if p.detailed {
		return t.pullInDetail(plan, op)
	}
	failed = None
	if o := &p.Orders[order]; op == o.First && len(o.After) > 0 || op > o.First && !t.Placed(op-1) {
		failed = t.pullBefore(plan, op)
	}
	if def.nearLine && failed == None {
		failed = t.clearLines(plan, op)
	}
	if failed == None {
		if t.Place(op, c) {
			t.steps[op] = int32(t.step)
			return None
		}
		failed = order
	}
	t.failed = append(t.failed, op)
	return failed
}

// pullBefore pulls what an operation waits for.
func (t *Timer) pullBefore(plan *Plan, op int32) (failed int32) {
	p, def := t.p, &t.p.Ops[op]
	o := &p.Orders[def.Order]
	if op > o.First {
		if failed := t.pull(plan, op-1); failed != None {
			return failed
		}
	} else if p.awaitsSuppliers(def, &plan.Choices[op]) {
		for _, before := range o.After {
			if failed := t.pullFor(plan, def.Order, p.Orders[before].End-1); failed != None {
				return failed
			}
		}
	}
	for i := range def.Links {
		if l := &def.Links[i]; l.From != None && l.Kind != Route {
			if failed := t.pullFor(plan, def.Order, l.From); failed != None {
				return failed
			}
		}
	}
	return None
}

// mayEnterLine reports whether a choice may put an operation on a line.
func (p *Problem) mayEnterLine(def *Op, c *Choice) bool {
	return def.nearLine && (c.Mode < 0 || p.Machines[def.Modes[c.Mode].Machine].Blocking)
}

// awaitsSuppliers reports whether an operation is placed after all the orders that supply its own. On a line it could not make way for them.
func (p *Problem) awaitsSuppliers(def *Op, c *Choice) bool {
	return p.mayEnterLine(def, c) && !c.unsupplied
}

// pullFor pulls an operation of another order that an order waits for.
func (t *Timer) pullFor(plan *Plan, order, op int32) (failed int32) {
	if t.dropped[t.p.Ops[op].Order] {
		t.stuck, t.late.op = None, None
		return order
	}
	return t.pull(plan, op)
}

// offer pulls an operation that another would like to see placed, and can do without.
func (t *Timer) offer(plan *Plan, op int32) (failed int32) {
	if failed := t.pull(plan, op); failed != circular {
		return failed
	}
	return None
}

// pullInDetail is pull in a problem with rules. An operation brings its batch and its chain along.
func (t *Timer) pullInDetail(plan *Plan, op int32) (failed int32) {
	if t.pulling[op] {
		return circular
	}
	first := len(t.group)
	t.group, t.pulling[op] = append(t.group, op), true
	failed = t.pullGroup(plan, op, first)
	for _, member := range t.group[first:] {
		t.pulling[member] = false
	}
	for i := first; i < len(t.group) && failed == None; i++ {
		if next := t.group[i] + 1; t.p.Tied(next) && t.Placed(next-1) && t.together(next-1, &plan.Choices[next-1]) {
			failed = t.offer(plan, next)
		}
	}
	if failed != None {
		t.failed = append(t.failed, t.group[first:]...)
	}
	t.group = t.group[:first]
	return failed
}

// pullGroup places an operation and its mates, which it adds to the group that begins at first.
func (t *Timer) pullGroup(plan *Plan, op int32, first int) (failed int32) {
	p := t.p
	if failed = t.pullBefore(plan, op); failed == None {
		failed = t.pullMates(plan, op)
	}
	if failed == None && p.Ops[op].nearLine {
		failed = t.clearLines(plan, op)
	}
	for i := first; i < len(t.group) && failed == None; i++ {
		failed = t.clearSetups(plan, t.group[i])
	}
	if failed != None {
		return failed
	}
	if mates := t.group[first+1:]; len(mates) > 0 && !t.PlaceBatch(op, mates, plan.Choices) {
		return p.Ops[t.stuck].Order
	}
	for _, member := range t.group[first:] {
		t.steps[member] = int32(t.step)
	}
	for _, member := range t.group[first:] {
		c := plan.Choices[member]
		c.Insert = c.Insert || t.together(member, &c) && p.Anchor(member) != member
		if t.chosen = c; !t.Placed(member) && !t.Place(member, &t.chosen) {
			return p.Ops[member].Order
		}
	}
	return None
}

// pullMates goes round the ring of an operation's batch. It adds each member to the group, with all that
// the member waits for placed, and stops at the first that cannot be had.
func (t *Timer) pullMates(plan *Plan, op int32) (failed int32) {
	for mate := op + plan.Choices[op].Mate; t.p.Has&Batches != 0; mate += plan.Choices[mate].Mate {
		if uint32(mate) >= uint32(len(t.slots)) || t.pulling[mate] || t.Placed(mate) || t.dropped[t.p.Ops[mate].Order] {
			break
		}
		t.pulling[mate] = true
		if failed := t.pullBefore(plan, mate); failed != None {
			t.pulling[mate], t.failed = false, append(t.failed, mate)
			if failed == circular {
				break
			}
			return failed
		}
		t.group = append(t.group, mate)
	}
	return None
}

// clearSetups places the operations that are set up on a machine or with a mold which another may take.
func (t *Timer) clearSetups(plan *Plan, op int32) (failed int32) {
	def, c := &t.p.Ops[op], &plan.Choices[op]
	for _, holder := range t.p.setUp {
		held := &t.p.Ops[holder]
		mode := def.ModeOn(held.Modes[0].Machine)
		machine := mode != Any && (c.Mode < 0 || c.Mode == mode) && t.p.MachinesAt[held.Modes[0].Machine].holder == holder
		mold := def.MoldType != None && def.MoldType == held.MoldType && (c.Mold == Any || t.p.MoldsAt[c.Mold].holder == holder)
		if machine || mold {
			if failed := t.offer(plan, holder); failed != None {
				return failed
			}
		}
	}
	return None
}

// holds reports whether an operation that is set up keeps another from its machine or its mold.
func (t *Timer) holds(holder, op int32) bool {
	return holder != None && holder != op && !t.Placed(holder) && !t.dropped[t.p.Ops[holder].Order]
}

// clearLines moves on the orders that hold the machines of a line which an operation may take.
// Each is further down its line, so this ends.
func (t *Timer) clearLines(plan *Plan, op int32) (failed int32) {
	p, def := t.p, &t.p.Ops[op]
	o, modes, mode := &p.Orders[def.Order], def.Modes, plan.Choices[op].Mode
	from := o.From
	if op > o.First {
		from = t.slots[op-1].Machine
	}
	if from != None && !p.Machines[from].Blocking || from == None && !p.mayEnterLine(def, &plan.Choices[op]) {
		return None
	}
	if mode >= 0 && p.Hop(o.OneSite, from, modes[mode].Machine) != nil {
		modes = modes[mode : mode+1]
	}
	for i := range modes {
		if holder := t.Holder(modes[i].Machine); holder != None && holder != op && p.Hop(o.OneSite, from, modes[i].Machine) != nil {
			if failed := t.offer(plan, holder); failed != None {
				return failed
			}
		}
	}
	return None
}
