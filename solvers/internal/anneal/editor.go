package anneal

import "takt/internal/core/engine"

// editor changes a plan, and can take back all changes since the last commit.
type editor struct {
	ops    []engine.Op
	orders []engine.Order
	plan   *engine.Plan
	pos    []int32 // by operation: its position in plan.Seq

	low, high int     // the positions that have changed
	touched   []int32 // the operations that were moved or chosen for
	shifts    []shift
	choices   []savedChoice
}

type shift struct{ from, to int }

type savedChoice struct {
	op  int32
	was engine.Choice
}

func newEditor(p *engine.Problem) editor {
	return editor{ops: p.Ops, orders: p.Orders, plan: p.NewPlan(), pos: make([]int32, len(p.Ops))}
}

// index takes note of a plan that was written from outside.
func (e *editor) index() {
	for i, op := range e.plan.Seq {
		e.pos[op] = int32(i)
	}
	e.commit()
}

func (e *editor) commit() {
	e.low, e.high = len(e.pos), 0
	e.touched, e.shifts, e.choices = e.touched[:0], e.shifts[:0], e.choices[:0]
}

func (e *editor) changed() bool { return len(e.touched) > 0 }

func (e *editor) revert() {
	for i := len(e.shifts) - 1; i >= 0; i-- {
		e.rotate(e.shifts[i].to, e.shifts[i].from)
	}
	for i := len(e.choices) - 1; i >= 0; i-- {
		e.plan.Choices[e.choices[i].op] = e.choices[i].was
	}
	e.commit()
}

func (e *editor) touch(op int32) {
	at := int(e.pos[op])
	e.touched = append(e.touched, op)
	e.low = min(e.low, at)
	e.high = max(e.high, at)
}

// choose returns an operation's choice for changing.
func (e *editor) choose(op int32) *engine.Choice {
	e.touch(op)
	e.choices = append(e.choices, savedChoice{op, e.plan.Choices[op]})
	return &e.plan.Choices[op]
}

// moveTo puts an operation at a position. Others of its order that would be on the wrong side come along.
func (e *editor) moveTo(op int32, to int) {
	to = min(max(to, 0), len(e.pos)-1)
	o := &e.orders[e.ops[op].Order]
	earlier := to < int(e.pos[op])
	e.shift(op, to)
	for ; earlier && op > o.First && e.pos[op-1] > e.pos[op]; op-- {
		e.shift(op-1, int(e.pos[op]))
	}
	for ; !earlier && op < o.End-1 && e.pos[op+1] < e.pos[op]; op++ {
		e.shift(op+1, int(e.pos[op]))
	}
}

// swap exchanges the positions of two operations of different orders.
func (e *editor) swap(a, b int32) {
	at, other := int(e.pos[a]), int(e.pos[b])
	e.moveTo(a, other)
	e.moveTo(b, at)
}

func (e *editor) shift(op int32, to int) {
	from := int(e.pos[op])
	if from == to {
		return
	}
	e.touch(op)
	e.rotate(from, to)
	e.shifts = append(e.shifts, shift{from, to})
	e.low = min(e.low, to)
	e.high = max(e.high, to)
}

func (e *editor) rotate(from, to int) {
	seq, op := e.plan.Seq, e.plan.Seq[from]
	for ; from < to; from++ {
		seq[from] = seq[from+1]
		e.pos[seq[from]] = int32(from)
	}
	for ; from > to; from-- {
		seq[from] = seq[from-1]
		e.pos[seq[from]] = int32(from)
	}
	seq[to], e.pos[op] = op, int32(to)
}
