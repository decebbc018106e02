package engine

import "takt/twin/plant"

// A greatest lag ties an operation to the one before it, and a run of tied operations is a chain. If the later one
// cannot begin in time, the timer goes back, and gives the earlier one a moment before which it must not end.

// lateness is an operation that ended too early for the one after it.
type lateness struct {
	op  int32 // None if there is none
	end Time  // the earliest that would have done
}

// The number of delays after which the timer stops placing a chain's operations at their own steps, and after which it gives up.
const (
	triesApart = 12
	mostTries  = 100
)

// Tied reports whether a greatest lag ties an operation to the one before it.
func (p *Problem) Tied(op int32) bool {
	if int(op) >= len(p.Ops) || len(p.Ops[op].Links) == 0 {
		return false
	}
	l := &p.Ops[op].Links[0]
	return l.Kind == Route && l.From != None && l.Most < plant.Never
}

// ChainEnd returns the operation after the last of those that greatest lags tie to one.
func (p *Problem) ChainEnd(op int32) int32 {
	for op++; p.Tied(op); {
		op++
	}
	return op
}

// Anchor returns the operation of a chain at whose step of a plan the whole chain is placed. Any other is its own anchor.
func (p *Problem) Anchor(op int32) int32 {
	if rules := p.Ops[op].rules; rules != nil && rules.anchor != None {
		return rules.anchor
	}
	return op
}

// anchorChains picks the anchor of each chain: the operation whose place in its queue matters most.
func (c *compiler) anchorChains() {
	weight := func(op *Op) float64 {
		mode := &op.Modes[0]
		switch work := float64(mode.RunWork(op) + op.Option(mode).Setup); {
		case op.MoldType != None: // it can take no gap
			return float64(plant.Never)
		case c.Machines[mode.Machine].Unlimited:
			return 0
		default:
			return work
		}
	}
	for first := int32(0); int(first) < len(c.Ops) && c.Has&MaxWaits != 0; {
		end, anchor := c.ChainEnd(first), first
		for op := first + 1; op < end; op++ {
			if weight(&c.Ops[op]) >= weight(&c.Ops[anchor]) {
				anchor = op
			}
		}
		for op := first; op < end && end-first > 1; op++ {
			c.Ops[op].detail().anchor = anchor
		}
		first = end
	}
}

// tooLate reports whether a slot breaks a greatest lag that a later end of the operation before could keep.
func (t *Timer) tooLate(op int32, s *Slot) bool {
	if t.p.Ops[op].rules == nil || s.detail.breach == 0 || !t.p.Tied(op) {
		return false
	}
	t.late = lateness{op - 1, t.slots[op-1].End + s.detail.breach}
	return true
}

// together reports whether an operation is placed with the rest of its chain, at the anchor's step.
func (t *Timer) together(op int32, c *Choice) bool {
	rules := t.p.Ops[op].rules
	return rules != nil && rules.anchor != None && (!c.Apart || t.tries[rules.anchor] >= triesApart)
}

// delay goes back to place an operation later that ended too early. It reports false once its chain has had all its tries.
func (t *Timer) delay() bool {
	op := t.late.op
	anchor := t.p.Anchor(op)
	if t.tries[anchor] == mostTries {
		return false
	}
	t.tries[anchor]++
	first := op
	for t.tries[anchor] == triesApart && t.p.Tied(first) { // from now on the chain is placed together
		first--
	}
	t.goBack(retreat{order: None, op: op, endFrom: t.endsFrom[op], from: int(t.steps[first])})
	t.endsFrom[op] = t.late.end
	return true
}

// PlaceChain places an operation and those that greatest lags tie to it, all or nothing. Choices are by operation.
func (t *Timer) PlaceChain(op int32, choices []Choice) bool {
	return t.placeAll(op, t.p.ChainEnd(op), func(op int32) *Choice { return &choices[op] })
}

// placeAll places a run of an order's operations, all or nothing.
func (t *Timer) placeAll(first, end int32, choice func(op int32) *Choice) bool {
	mark, tries := len(t.trail), 0
	for op := first; op < end; op++ {
		if t.Place(op, choice(op)) {
			continue
		}
		if tries++; t.late.op < first || tries > mostTries {
			t.Undo(mark)
			break
		}
		t.endsFrom[t.late.op] = t.late.end
		t.Undo(mark + int(t.late.op-first))
		op = t.late.op - 1
	}
	if tries > 0 && t.endsFrom != nil {
		clear(t.endsFrom[first:end])
	}
	return len(t.trail) > mark
}

// Tighten moves each operation that a greatest lag ties to the next as far down a plan's sequence as the queues allow, so that
// a broken lag takes the timer back over few steps. The plan must name every machine. Only those operations move that need
// nothing but their machine, so its times stay as they are.
func (p *Problem) Tighten(plan *Plan) {
	if p.Has&MaxWaits == 0 {
		return
	}
	waiting, held := make([][]int32, len(p.Machines)), make([]bool, len(p.Ops)) // by machine, in order of its queue
	machineOf := func(op int32) int32 { return p.Ops[op].Modes[max(plan.Choices[op].Mode, 0)].Machine }
	seq := make([]int32, 0, len(plan.Seq))
	var emit func(op int32)
	emit = func(op int32) { // after all that waits before it, on its machine and in its links
		machine := machineOf(op)
		for len(waiting[machine]) > 0 && waiting[machine][0] != op {
			emit(waiting[machine][0])
		}
		if held[op] {
			waiting[machine], held[op] = waiting[machine][1:], false
		}
		for before := range p.Before(op) {
			if held[before] {
				emit(before)
			}
		}
		seq = append(seq, op)
	}
	for _, op := range plan.Seq {
		def, c, m := &p.Ops[op], &plan.Choices[op], &p.Machines[machineOf(op)]
		alone := def.MoldType == None && m.Operator == plant.OperatorNone && !m.Blocking && m.Capacity == 0 && !m.Needs.Any()
		if held[op] = p.Tied(op+1) && alone && c.Mode >= 0 && !def.needs(&def.Modes[c.Mode]).Any() && def.Rest() == nil; held[op] {
			waiting[machineOf(op)] = append(waiting[machineOf(op)], op)
		} else {
			emit(op)
		}
	}
	for _, op := range plan.Seq {
		if held[op] {
			emit(op)
		}
	}
	plan.Seq = seq
}
