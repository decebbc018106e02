package dispatch

import (
	"container/heap"
	"math"
	"slices"
	"sort"

	"takt/internal/core/engine"
	"takt/solvers/internal/search"
	"takt/twin/plant"
)

// byOperation goes through time. Whenever a machine is free, it takes the waiting operation of the highest priority.
// Moments that are float64 are in working time.
type byOperation struct {
	*tables
	operationRule
	thread *search.Thread

	base, latest []float64  // by operation: its priority with no slack and no loss, and the start that leaves it no slack
	waits        []int      // by anchor: the links that lead to its unit from operations that have no place yet
	waiting      [][]waiter // by list, in order of urgent
	passed       []int      // by operation: the last turn in which it chose to wait for another machine
	alike        []float64  // by kind: the waiting operations, while a machine chooses

	machines []machine
	choices  []engine.Choice // by operation
	mates    []int32
	calls    calls
	turn     int
	perSlack float64 // what a millisecond of slack takes off a priority
	sight    int     // the operations of a list that a machine looks at
	rivals   int     // the other machines that an operation looks at
}

// waiter is an anchor for which all that its unit waits for has a place.
type waiter struct {
	op, kind     int32
	base, latest float64
	arrives      float64
}

func (w *waiter) urgent() float64 { return max(w.latest, w.arrives) }

type machine struct {
	free, called     engine.Time // called is when it next chooses, or Never
	last             int32       // operation, or None
	family, moldType int32
}

// The looks at waiting operations, and the tries of other machines, that one plan may take.
const lookBudget, rivalBudget = 10_000_000, 300_000

func newByOperation(t *tables, thread *search.Thread) *byOperation {
	ops := len(t.Ops)
	return &byOperation{
		tables: t, thread: thread, base: make([]float64, ops), latest: make([]float64, ops), waits: make([]int, ops), passed: make([]int, ops),
		waiting: make([][]waiter, t.lists), alike: make([]float64, t.kinds), machines: make([]machine, len(t.Machines)),
		choices: slices.Repeat([]engine.Choice{engine.EarliestFit}, ops),
	}
}

// run dispatches all operations by a rule, offers the plan, and returns its score. Once time is up it looks at few alternatives.
func (d *byOperation) run(r *search.Run, rule operationRule) engine.Score {
	d.operationRule, d.perSlack = rule, 1/(rule.slack*d.MeanRun)
	d.sight, d.rivals = max(lookBudget/len(d.Ops), 16), max(rivalBudget/d.tries, 4)
	d.setPriorities()
	d.begin()
	for turns := 1; len(d.calls) > 0; turns++ {
		if turns%256 == 0 && r.Interrupted() {
			d.sight, d.rivals = hurriedSight, 0
		}
		if c := heap.Pop(&d.calls).(call); d.machines[c.machine].called == c.at {
			d.machines[c.machine].called = plant.Never
			d.takeTurn(c.machine, c.at)
		}
	}
	return offer(d.thread)
}

func (d *byOperation) setPriorities() {
	rule := &d.operationRule
	for _, op := range slices.Backward(d.Sorted) {
		end := math.Inf(1)
		if due, dated := d.due(d.Ops[op].Order); d.Last(op) && (dated || len(d.Out(op)) == 0) {
			end = due
		}
		for _, link := range d.Out(op) {
			next := d.Links[link].To
			end = min(end, d.latest[next]-(rule.flow-1)*d.Run[next]-rule.queueing*d.MeanRun)
		}
		run := d.Run[op] + d.MeanRun/20 // so that no logarithm is of 0
		d.latest[op] = end - d.Run[op]
		d.choices[op].NotBefore = d.Clock.Moment(engine.Time(max(d.latest[op]-rule.early*d.MeanRun, 0)))
		if d.anchor[op] != op {
			d.choices[op].NotBefore = 0
		}
		d.base[op] = rule.weight*math.Log(d.tables.weight[op]) - rule.run*math.Log(run) - rule.rest*math.Log(run+d.tail[op])
	}
}

// begin places the pinned orders, and lists the operations that wait for nothing else.
func (d *byOperation) begin() {
	timer := d.thread.Timer
	timer.Reset()
	if d.Has&engine.Pins != 0 {
		pins := newByOrder(d.Network, d.thread)
		pins.begin(orderRule{pool: 1, sites: 1})
	}
	for i := range d.waiting {
		d.waiting[i] = d.waiting[i][:0]
	}
	for m, state := range d.MachinesAt {
		d.machines[m] = machine{free: state.Free, called: plant.Never, last: engine.None, family: state.Family, moldType: engine.None}
		if state.Mold != engine.None {
			d.machines[m].moldType = d.Molds[state.Mold].Type
		}
		d.call(int32(m), state.Free)
	}
	clear(d.waits)
	for _, link := range d.Links {
		if !timer.Placed(link.From) && d.anchor[link.From] != d.anchor[link.To] {
			d.waits[d.anchor[link.To]]++
		}
	}
	for op := range int32(len(d.Ops)) {
		if d.anchor[op] == op && d.waits[op] == 0 && !timer.Placed(op) {
			w, _ := d.waiter(op)
			d.waiting[d.listOf[op]] = append(d.waiting[d.listOf[op]], w)
		}
	}
	for _, list := range d.waiting {
		sort.SliceStable(list, func(a, b int) bool { return list[a].urgent() < list[b].urgent() })
	}
}

// waiter also returns the earliest moment at which the operation may be able to start.
func (d *byOperation) waiter(op int32) (waiter, engine.Time) {
	arrives, head := max(d.Now, d.choices[op].NotBefore), d.head[op]
	if d.Has&engine.SetupAhead == 0 {
		arrives = max(arrives, d.Orders[d.Ops[op].Order].Ready)
	}
	early := d.Has&engine.SetupAhead != 0 || slices.ContainsFunc(d.Ops[head].Links, func(l engine.Link) bool { return l.InBatches() })
	for _, link := range d.In(head) {
		if before := d.thread.Timer.Slot(link.From); early {
			arrives = max(arrives, before.Start)
		} else {
			arrives = max(arrives, before.End)
		}
	}
	return waiter{op: op, kind: d.kindOf[op], base: d.base[op], latest: d.latest[op], arrives: float64(d.Clock.Worked(arrives))}, arrives
}

// mostPasses is how many operations in a row may turn a machine down before it waits.
const mostPasses = 3

// takeTurn lets a free machine choose. It places an operation, or calls the machine again later, or leaves it without work.
func (d *byOperation) takeTurn(m int32, now engine.Time) {
	d.turn++
	worked := d.Clock.Worked(now)
	for range mostPasses {
		op, slot := d.choose(m, float64(worked))
		if op == engine.None {
			return
		}
		if d.Clock.Worked(slot.Start) > worked {
			d.call(m, slot.Start)
			return
		}
		d.preferOther(op, &slot)
		if d.Clock.Worked(slot.Start) <= worked {
			d.place(op, &slot, now)
			d.call(m, now)
			return
		}
		d.passed[op] = d.turn
		d.call(m, slot.Start)
	}
}

// choose returns the waiting operation of the highest priority on a machine with its slot there, or None.
// A guess at the setup and the wait comes first, and the engine is asked only about those that may be the best.
func (d *byOperation) choose(m int32, now float64) (best int32, slot engine.Slot) {
	state, rule := &d.machines[m], &d.operationRule
	perLoss := 1 / (rule.loss * d.MeanRun)
	best, highest := engine.None, math.Inf(-1)
	var try engine.Slot
	d.count(m, now, 1)
	for _, a := range d.serves[m] {
		list := d.waiting[a.list]
		for i := 0; i < len(list) && (i < d.sight || best == engine.None); i++ {
			w := &list[i]
			priority := d.urgency(w.base, w.latest, now)
			guess := priority - rule.idling*max(w.arrives-now, 0)*perLoss
			if guess <= highest || d.passed[w.op] == d.turn {
				continue
			}
			def := &d.Ops[w.op]
			mode := &def.Modes[a.mode]
			kept := def.MoldType != engine.None && def.MoldType == state.moldType ||
				def.MoldType == engine.None && state.last == w.op-1 && w.op > d.Orders[def.Order].First
			share := perLoss / (1 + rule.campaign*max(d.alike[w.kind]-1, 0))
			setup, slower := float64(d.Setup(def, mode, state.family, kept)), max(float64(mode.RunWork(def))-d.Run[w.op], 0)
			if guess-setup*share-slower*perLoss <= highest || !d.try(w.op, a.mode, &try) {
				continue
			}
			start := float64(d.Clock.Worked(try.Start))
			setup = max(setup, float64(d.Clock.Worked(try.SetupEnd))-start)
			extra := d.inTime(try.Cost-mode.RunCost(def)) + d.forTrip(&try)
			if priority -= (setup+extra)*share + (rule.idling*max(start-now, 0)+slower)*perLoss; priority > highest {
				best, highest, slot = w.op, priority, try
			}
		}
	}
	d.count(m, now, 0)
	return best, slot
}

// urgency returns the priority of an operation that would lose its machine no time.
func (d *byOperation) urgency(base, latest, now float64) float64 {
	slack := latest - now
	if slack < 0 {
		slack *= d.overdue
	}
	return base - slack*d.perSlack
}

// count notes how many operations of each kind wait for a machine, or with a step of 0 forgets it again.
func (d *byOperation) count(m int32, now, step float64) {
	if d.kinds == 1 {
		return
	}
	for _, a := range d.serves[m] {
		list := d.waiting[a.list]
		for i := range list[:min(len(list), d.sight)] {
			if w := &list[i]; w.arrives <= now {
				d.alike[w.kind] = (d.alike[w.kind] + 1) * step
			}
		}
	}
}

// inTime returns the milliseconds that weigh as much as a cost.
func (d *byOperation) inTime(cost float64) float64 {
	return d.money * d.Weights.OnCost() * cost / d.timePrice
}

// forTrip returns the milliseconds that count against a slot if its mold must travel.
func (d *byOperation) forTrip(s *engine.Slot) float64 {
	if s.Mold == engine.None || d.thread.Timer.MoldAt(s.Mold).Site == d.Machines[s.Machine].Site {
		return 0
	}
	return d.trip * d.MeanRun
}

// preferOther replaces an operation's slot with one on another machine, if it ends sooner there or spares enough work or cost.
func (d *byOperation) preferOther(op int32, slot *engine.Slot) {
	price := func(s *engine.Slot) float64 {
		end := d.Clock.Worked(s.End)
		return float64(end) + d.thrift*float64(end-d.Clock.Worked(s.Start)) + d.inTime(s.Cost) + d.forTrip(s)
	}
	modes, own, least := int32(len(d.Ops[op].Modes)), slot.Mode, price(slot)
	var try engine.Slot
	for k := int32(1); k < modes && int(k) <= d.rivals; k++ {
		if d.try(op, (own+k)%modes, &try) && price(&try) < least {
			*slot, least = try, price(&try)
		}
	}
}

// place gives a unit its slot, with others if that is in an oven. An anchor that finds no place is left to the engine.
func (d *byOperation) place(op int32, slot *engine.Slot, now engine.Time) {
	timer := d.thread.Timer
	mark := len(timer.Trail())
	if d.Machines[slot.Machine].Capacity > 0 && d.single(op) && !d.placeBatch(op, slot) || !timer.Placed(op) && !d.placeUnit(op, slot.Mode) {
		d.delist(op)
	}
	for _, op := range timer.Trail()[mark:] {
		if d.anchor[op] == op {
			d.delist(op)
		}
		d.occupy(op, now)
		for _, link := range d.Out(op) {
			if next := d.anchor[d.Links[link].To]; next != d.anchor[op] {
				d.release(next, now)
			}
		}
	}
}

func (d *byOperation) delist(op int32) {
	list := &d.waiting[d.listOf[op]]
	at := slices.IndexFunc(*list, func(w waiter) bool { return w.op == op })
	if at < len(*list)/2 { // most are near the front, and a list can be long
		copy((*list)[1:], (*list)[:at])
		*list = (*list)[1:]
	} else {
		*list = slices.Delete(*list, at, at+1)
	}
}

// occupy notes an operation on its machine, which chooses again once it is free.
func (d *byOperation) occupy(op int32, now engine.Time) {
	slot, def := d.thread.Timer.Slot(op), &d.Ops[op]
	m := &d.machines[slot.Machine]
	m.last, m.family, m.moldType = op, def.Family, def.MoldType
	if !d.Machines[slot.Machine].Unlimited && d.anchor[op] == op {
		m.free, m.called = max(m.free, slot.End), plant.Never
	}
	d.call(slot.Machine, now)
}

// release notes that one more operation that a unit waits for has a place, and lists the unit after the last.
func (d *byOperation) release(anchor int32, now engine.Time) {
	if d.waits[anchor]--; d.waits[anchor] > 0 || d.thread.Timer.Placed(anchor) {
		return
	}
	w, arrives := d.waiter(anchor)
	list := &d.waiting[d.listOf[anchor]]
	*list = slices.Insert(*list, sort.Search(len(*list), func(i int) bool { return (*list)[i].urgent() > w.urgent() }), w)
	for _, mode := range d.Ops[anchor].Modes {
		d.call(mode.Machine, max(arrives, now))
	}
}

// call has a machine choose at a moment or once it is free, unless it will do so sooner.
func (d *byOperation) call(machine int32, at engine.Time) {
	m := &d.machines[machine]
	if at = max(at, m.free); at < m.called {
		m.called = at
		heap.Push(&d.calls, call{at, machine})
	}
}

// calls is a heap of the moments at which machines choose, the earliest on top.
type calls []call

type call struct {
	at      engine.Time
	machine int32
}

func (c *calls) Len() int           { return len(*c) }
func (c *calls) Less(i, j int) bool { return (*c)[i].at < (*c)[j].at }
func (c *calls) Swap(i, j int)      { (*c)[i], (*c)[j] = (*c)[j], (*c)[i] }
func (c *calls) Push(x any)         { *c = append(*c, x.(call)) }
func (c *calls) Pop() any {
	last := (*c)[len(*c)-1]
	*c = (*c)[:len(*c)-1]
	return last
}
