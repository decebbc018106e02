package engine

import (
	"reflect"
	"slices"

	"takt/internal/core/worktime"
	"takt/twin/plant"
)

// Timer places operations one by one, each as early as its choice allows, and takes them back in reverse.
// It belongs to one thread. Drive it either by plans ([Timer.Run]) or by hand ([Timer.Place]), with a [Timer.Reset] between.
type Timer struct {
	// Aim is what the mode Best goes by. It begins as the problem's weights.
	Aim Weights
	// Sight, unless 0, keeps the search for a gap from taking quadratic time in a long queue. An operation then looks at
	// so many places from when it is ready, and at so many before the end. It looks between them only if it fits nowhere else.
	Sight int
	// Luck, unless nil, makes work take other times than planned.
	Luck Luck

	p *Problem

	slots      []Slot     // by operation
	shipments  []Shipment // by order
	queues     [][]int32  // by machine, in order of time
	rosters    []roster   // by worker
	moldLast   []int32    // by mold: its last operation, or None
	pools      []capacity
	warehouses []warehouse
	details    []*detail // by operation

	trail  []int32  // the operations in order of placing
	totals []Totals // totals[i] holds for trail[:i]
	stuck  int32    // the last operation that found no place
	late   lateness // why, if that was a greatest lag

	cursor

	// Memory that calls reuse, so that timing allocates nothing.
	request   request
	actual    Actual
	clock     worktime.Clock
	sorted    []int32
	tails     []Time
	walk      walk
	ended     course    // of an operation that keeps none: only its end
	spares    []*detail // of the slots on trial
	tried     int       // how many of them are in use
	shortlist shortlist
	company   company
	mustJoin  bool // the operation on trial joins a batch if it can, whenever that ends
}

// Slot is where and when an operation runs.
type Slot struct {
	Machine              int32 // None until it is placed
	Mode, Worker, Mold   int32
	Start, SetupEnd, End Time
	// Limit is the start of the next operation on its machine when it was placed, or Never.
	Limit Time
	// Cost includes its setup, the transport of its order and its materials, and the trips and rent of its mold.
	Cost float64

	setup              plant.Work // before efficiency
	setupTime, runTime Time       // working time, without pauses
	trip               *Trip      // that brings its mold, or nil
	depart             Time       // of the trip
	detail             *detail    // of an operation that has rules

	// What it takes to capture the slot, and to undo it.
	position        int32 // in its machine's queue when it was placed
	hold            int32 // the choice's Hold, or a later period if the warehouses were full
	stored          bool  // it ends an order that is booked into a warehouse
	bookings        int32 // on its worker's roster
	moldBefore      int32 // its mold's last operation before it
	workerLastStart Time  // its worker's latest start before it
}

func (s *Slot) span() plant.Span { return plant.Span{From: s.Start, To: s.End} }

// NewTimer returns a timer with nothing placed.
func NewTimer(p *Problem) *Timer {
	ops, orders := len(p.Ops), len(p.Orders)
	t := &Timer{
		Aim:        p.Weights,
		p:          p,
		slots:      apart[Slot](ops),
		shipments:  apart[Shipment](orders),
		queues:     apart[[]int32](len(p.Machines)),
		rosters:    apart[roster](len(p.Workers)),
		moldLast:   apart[int32](len(p.Molds)),
		pools:      apart[capacity](len(p.Pools)),
		warehouses: apart[warehouse](len(p.warehouses)),
		late:       lateness{op: None},
		company:    company{machine: None},
		shortlist:  shortlist{first: map[[2]int32]int{}},
		trail:      apart[int32](ops)[:0],
		totals:     apart[Totals](ops + 1),
		cursor: cursor{
			marks: apart[int32](ops + 1), steps: apart[int32](ops), triedAt: apart[int32](ops), dropped: apart[bool](orders),
		},
	}
	room := apart[int32](queueRoom * len(p.Machines))
	for m := range t.queues {
		t.queues[m] = room[m*queueRoom : m*queueRoom : (m+1)*queueRoom]
	}
	for op := range t.slots {
		t.slots[op].Machine = None
	}
	for mold := range t.moldLast {
		t.moldLast[mold] = None
	}
	for i := range t.pools {
		t.pools[i].levels = apart[level](0)
	}
	for i := range t.warehouses {
		t.warehouses[i].handled.levels, t.warehouses[i].stored.levels = apart[level](0), apart[level](0)
	}
	if p.detailed || p.reopened {
		t.details, t.endsFrom, t.tries, t.pulling = apart[*detail](ops), apart[Time](ops), apart[int](ops), apart[bool](ops)
		t.walk.pools = t.pools
	}
	t.Reset()
	return t
}

// queueRoom is the capacity with which a machine's queue begins: one cache line.
const queueRoom = 16

// apart returns a slice so large that it is given cache lines of its own. A small one would share
// a line with the problem or with another thread's timer, and each write would stall the other core.
func apart[T any](n int) []T {
	return make([]T, n, max(n, 1024/int(reflect.TypeFor[T]().Size())+1))
}

// Slot returns an operation's slot. It is the timer's own, and changes with the timer.
func (t *Timer) Slot(op int32) *Slot { return &t.slots[op] }

// Placed reports whether an operation has a slot.
func (t *Timer) Placed(op int32) bool { return t.slots[op].Machine != None }

// Shipment returns how an order ends, once its last operation is placed.
func (t *Timer) Shipment(order int32) *Shipment { return &t.shipments[order] }

// Queue returns the operations on a machine in order of time. The slice is the timer's own.
func (t *Timer) Queue(machine int32) []int32 { return t.queues[machine] }

// Trail returns the operations in order of placing. The slice is the timer's own.
func (t *Timer) Trail() []int32 { return t.trail }

// Totals returns the sums over what is placed.
func (t *Timer) Totals() *Totals { return &t.totals[len(t.trail)] }

// Place gives an operation its earliest slot, and reports whether it has one. All that [Problem.Before] yields
// must be placed. A machine that is held offers no slot, and nor does one on which it would break a greatest lag; see [Timer.PlaceChain].
func (t *Timer) Place(op int32, c *Choice) bool {
	p, s := t.p, &t.slots[op]
	def := &p.Ops[op]
	o := &p.Orders[def.Order]
	t.newTrial()
	for hold := c.Hold; c.Mode >= 0 && t.inMode(op, c.Mode, c, hold, s) || t.inAnyMode(op, c, hold, s); {
		if s.detail != nil && t.tooLate(op, s) {
			break
		}
		if op < o.End-1 || p.ship(t.warehouses, o, s.Machine, s.End, c, &t.shipments[def.Order]) {
			s.hold = hold
			t.commit(op, def, o, s)
			return true
		}
		// The warehouses are full, so the operation waits for the next period.
		hold = max(hold, p.Period(s.End)) + 1
		if hold > t.quietPeriod(o, s.End) {
			break
		}
	}
	s.Machine, t.stuck = None, op
	return false
}

// newTrial frees the memory of the slots that were tried for the last operation.
func (t *Timer) newTrial() { t.tried, t.shortlist.made, t.late.op = 0, false, None }

// quietPeriod returns a period after which waiting gains an order nothing, since it is due and the warehouses are empty.
func (t *Timer) quietPeriod(o *Order, end Time) int32 {
	quiet := t.p.DuePeriod(o)
	for i := range t.warehouses {
		quiet = int32(max(Time(quiet), t.warehouses[i].handled.lastChange(), t.warehouses[i].stored.lastChange()))
	}
	if t.p.Period(end) > quiet {
		return 0
	}
	return quiet + 1
}

// PlaceOrder places all operations of an order by one choice with an open mode. If that leads nowhere
// it tries each mode of the first operation. It places all or nothing.
func (t *Timer) PlaceOrder(order int32, c Choice) bool {
	o := &t.p.Orders[order]
	for mode := c.Mode; int(mode) < len(t.p.Ops[o.First].Modes); mode = max(mode+1, 0) {
		if t.PlaceOrderFrom(order, mode, c) {
			return true
		}
		if t.stuck == o.First && o.End-o.First > 1 { // it has tried all its modes by itself
			break
		}
	}
	return false
}

// PlaceOrderFrom places an order's first operation in a mode, and the others by a choice. It places all or nothing.
func (t *Timer) PlaceOrderFrom(order, firstMode int32, c Choice) bool {
	o := &t.p.Orders[order]
	return t.placeAll(o.First, o.End, func(op int32) *Choice {
		if t.chosen = c; op == o.First {
			t.chosen.Mode = firstMode
		}
		return &t.chosen
	})
}

// commit enters an operation's slot in the queues, the rosters, the pools, the warehouses and the totals. Undo is its reverse.
func (t *Timer) commit(op int32, def *Op, o *Order, s *Slot) {
	if queue := t.queues[s.Machine]; int(s.position) == len(queue) {
		t.queues[s.Machine] = append(queue, op)
	} else {
		t.queues[s.Machine] = slices.Insert(queue, int(s.position), op)
	}
	if s.Worker != None {
		t.book(op, s)
	}
	if s.Mold != None {
		s.moldBefore, t.moldLast[s.Mold] = t.moldLast[s.Mold], op
	}
	was, sum := &t.totals[len(t.trail)], &t.totals[len(t.trail)+1]
	t.trail = append(t.trail, op)
	sum.Cost, sum.Quality = was.Cost+s.Cost, was.Quality+def.Option(&def.Modes[s.Mode]).Quality
	sum.Makespan = was.Makespan
	sum.PinDelay = was.PinDelay
	sum.Tardiness = was.Tardiness
	sum.Revenue = was.Revenue
	sum.Trips = was.Trips
	sum.Setup = was.Setup + s.setupTime
	if s.trip != nil {
		sum.Trips++
	}
	if def.rules != nil {
		t.commitDetail(op, s, sum)
	}
	if def.Pin != None {
		sum.PinDelay += s.Start - max(def.Pin, t.p.Now)
	}
	if op == o.End-1 {
		shipment := &t.shipments[def.Order]
		s.stored = shipment.Via >= 0
		if s.stored {
			t.warehouses[shipment.Via].book(shipment, o.Units)
		}
		sum.Cost += shipment.Cost
		sum.complete(o, shipment.Done)
	}
}

// Undo takes back operations until only the first n of the trail are left.
func (t *Timer) Undo(n int) {
	for i := len(t.trail) - 1; i >= n; i-- {
		op := t.trail[i]
		s := &t.slots[op]
		queue := t.queues[s.Machine]
		if int(s.position) < len(queue)-1 {
			copy(queue[s.position:], queue[s.position+1:])
		}
		t.queues[s.Machine] = queue[:len(queue)-1]
		if s.Worker != None {
			t.rosters[s.Worker].release(op, s)
		}
		if s.Mold != None {
			t.moldLast[s.Mold] = s.moldBefore
		}
		if s.detail != nil {
			hold(t.pools, &s.detail.holds, &s.detail.course, -1)
		}
		if s.stored {
			order := t.p.Ops[op].Order
			t.warehouses[t.shipments[order].Via].book(&t.shipments[order], -t.p.Orders[order].Units)
			s.stored = false
		}
		s.Machine = None
	}
	t.trail = t.trail[:min(n, len(t.trail))]
}
