package engine

import (
	"slices"

	"takt/twin/plant"
)

// Plan is a solver's decisions. Every plan can be timed: an operation that comes up too soon
// first pulls in what it waits for, and a choice that cannot be had gives way to the earliest that can.
type Plan struct {
	// Seq holds each operation once, in the order in which they are placed.
	Seq []int32
	// Choices are by operation.
	Choices []Choice
}

// Values of a [Choice] that leave the decision to the timer.
const (
	Any  = -1 // whatever ends first; for Via, whatever scores best
	Best = -2 // for Mode: whatever weighs least in time, cost and quality
)

// Choice says how to place one operation. Start from [Open], not from the zero value.
type Choice struct {
	Mode   int32 // an index of Op.Modes, Any or Best
	Worker int32 // an index of Resources.Workers, or Any
	Mold   int32 // an index of Resources.Molds, or Any
	// Via, Hold and Stay count on an order's last operation. Via is a warehouse, Straight or Any.
	// Hold delays the operation so that the goods reach no warehouse before that period.
	// Stay keeps them there until that period.
	Via, Hold, Stay int32
	// Insert lets it take a gap between work that is already placed on its machine and worker.
	// Otherwise it joins the end of their queues. Lines and molds have no gaps.
	Insert bool
	// Overtake lets it take a gap in its worker's time alone. In a problem with rules beyond the papers', every operation may.
	Overtake bool
	Way      Way
	Service  Servicing
	// Early sets its machine up as soon as that can be, and lets it wait. Otherwise the setup is done just in time for the run.
	Early bool
	// Apart places it at its own step although a greatest lag ties it to others. That is exact, but the timer must then
	// go back whenever the lag is broken. Otherwise the chain is placed at the step of its [Problem.Anchor], the others in gaps.
	Apart bool
	// Alone opens a new batch. Otherwise it joins one that is placed, if it fits and that ends no later.
	Alone bool
	// unsupplied lets an order enter a line before the orders that supply its later operations are placed.
	unsupplied bool
	// Mate leads to the next operation of its batch, op + Mate, and so on round a ring. The first of them
	// that comes up opens the batch, which waits for the others and is as long as they need.
	Mate int32
	// Keep is a row whose waits it repeats, as long as it can start when that row does and end no later.
	Keep *plant.Row
	// NotBefore is its earliest start, and DepartFrom the earliest departure of its mold.
	NotBefore, DepartFrom Time
}

// Open is the choice that leaves everything to the timer.
var Open = Choice{Mode: Any, Worker: Any, Mold: Any, Via: Any}

// EarliestFit is the open choice that may also take a gap in work that is already placed.
var EarliestFit = Choice{Mode: Any, Worker: Any, Mold: Any, Via: Any, Insert: true}

// Way picks a mold's trip.
type Way uint8

// The ways.
const (
	InTime Way = iota // the cheapest trip if the operation need not wait for it, else the fastest
	Fastest
	Cheapest
)

// NewPlan returns the plan that takes the operations as they are listed, with open choices.
func (p *Problem) NewPlan() *Plan {
	plan := &Plan{Seq: make([]int32, len(p.Ops)), Choices: make([]Choice, len(p.Ops))}
	for op := range plan.Seq {
		plan.Seq[op], plan.Choices[op] = int32(op), Open
	}
	return plan
}

// Clone returns a copy that shares nothing.
func (p *Plan) Clone() *Plan { return &Plan{slices.Clone(p.Seq), slices.Clone(p.Choices)} }

// Set makes p a copy of from, reusing p's memory.
func (p *Plan) Set(from *Plan) {
	p.Seq = append(p.Seq[:0], from.Seq...)
	p.Choices = append(p.Choices[:0], from.Choices...)
}

// ModeOn returns the index of an operation's mode on a machine, or Any.
func (op *Op) ModeOn(machine int32) int32 {
	if i := op.firstMode(machine); int(i) < len(op.Modes) && op.Modes[i].Machine == machine {
		return i
	}
	return Any
}

// ModesAt returns the run of an operation's modes that are at a site.
func (op *Op) ModesAt(s *Site) (first, end int32) { return op.firstMode(s.First), op.firstMode(s.End) }

// firstMode returns the index of the first mode whose machine does not come before a given one.
func (op *Op) firstMode(machine int32) int32 {
	low, high := int32(0), int32(len(op.Modes))
	for low < high {
		if middle := (low + high) / 2; op.Modes[middle].Machine < machine {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

// Rows returns the row that a schedule has for each operation, or nil.
func (p *Problem) Rows(s *plant.Schedule) []*plant.Row {
	rows, _ := p.match(s)
	return rows
}

// match also returns the operations that have a row, in the order of the schedule's list.
func (p *Problem) match(s *plant.Schedule) (rows []*plant.Row, listed []int32) {
	rows, listed = make([]*plant.Row, len(p.Ops)), make([]int32, 0, len(p.Ops))
	hints := make([]int32, len(p.Orders)) // an order's rows mostly come in order
	for i := range s.Operations {
		row := &s.Operations[i]
		order := p.orders.of(row.Order)
		if order == None {
			continue
		}
		o := &p.Orders[order]
		for k := range o.End - o.First {
			op := o.First + (hints[order]+k)%(o.End-o.First)
			if p.Ops[op].Def.ID == row.Operation && max(p.Ops[op].part, 1) == max(row.Part, 1) && rows[op] == nil {
				rows[op] = row
				hints[order] = op - o.First + 1
				listed = append(listed, op)
				break
			}
		}
	}
	return rows, listed
}

// PlanOf returns the plan with the queues and choices of a schedule, and its [Problem.Rows].
// Operations that the schedule lacks come last, each at its earliest fit.
func (p *Problem) PlanOf(s *plant.Schedule) (*Plan, []*plant.Row) {
	plan := p.NewPlan()
	rows, listed := p.match(s)
	plan.Seq = listed
	for op, row := range rows {
		c := &plan.Choices[op]
		if row != nil {
			c.Mode = p.Ops[op].ModeOn(p.machines.of(row.Machine))
			c.Worker, c.Mold = p.workers.of(row.Worker), p.molds.of(row.Mold)
		}
		c.Insert = c.Mode == Any
	}
	if inOrder := func(a, b int32) int { return byTime(rows[a], rows[b]) }; !slices.IsSortedFunc(plan.Seq, inOrder) {
		slices.SortStableFunc(plan.Seq, inOrder)
	}
	for op, row := range rows {
		if row == nil {
			plan.Seq = append(plan.Seq, int32(op))
		}
	}
	if p.detailed {
		p.repeatRules(plan, s, rows)
	}
	for i := range s.Deliveries {
		d := &s.Deliveries[i]
		order := p.orders.of(d.Order)
		if order == None {
			continue
		}
		o := &p.Orders[order]
		last := o.End - 1
		c := &plan.Choices[last]
		p.repeat(d, o, c)
		if c.Via >= 0 && c.Mode != Any && o.Exits != nil { // goods that were held back to spare storage stay so
			arrival := rows[last].End + p.toWarehouse(o, p.Ops[last].Modes[c.Mode].Machine, c.Via)
			c.Hold = min(p.Period(arrival), p.DuePeriod(o))
		}
	}
	return plan, rows
}
