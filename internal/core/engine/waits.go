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
