package engine

import (
	"slices"

	"takt/twin/plant"
)

// placement is where an operation runs in the schedule or the timer that a plan is made from.
type placement struct {
	machine, mold int32 // None for none
	span          plant.Span
}

// keepTurns makes a plan whose sequence is in order of start repeat the queues that it was made from. It ties the members of
// each batch into a ring. And since a setup may start before the work that feeds its run, it moves that work ahead, and with it
// all that is before that work on its machine and its mold: the timer would otherwise pull it out of its turn.
func (p *Problem) keepTurns(plan *Plan, placed func(op int32) placement) {
	if p.Has&(SetupAhead|Materials|Overlap|Batches) == 0 {
		return
	}
	ahead := make([][2]int32, len(p.Ops)) // on its machine and on its mold
	onMachine, onMold := slices.Repeat([]int32{None}, len(p.Machines)), slices.Repeat([]int32{None}, len(p.Molds))
	for _, op := range plan.Seq {
		at := placed(op)
		ahead[op] = [2]int32{None, None}
		if at.mold != None {
			ahead[op][1], onMold[at.mold] = onMold[at.mold], op
		}
		if at.machine == None || p.Machines[at.machine].Unlimited {
			continue
		}
		last := onMachine[at.machine]
		ahead[op][0], onMachine[at.machine] = last, op
		if last != None && p.Machines[at.machine].Capacity > 0 && placed(last).span == at.span && at.span.From < at.span.To {
			first := last + plan.Choices[last].Mate
			plan.Choices[last].Mate, plan.Choices[op].Mate = op-last, first-op
		}
	}
	seq, circular := p.inTurns(plan, ahead)
	if circular && p.Has&Blocking != 0 { // a supplier's queue holds work that took a gap, and that waits for the order on the line
		for _, op := range plan.Seq {
			plan.Choices[op].unsupplied = placed(op).machine != None
		}
		seq, _ = p.inTurns(plan, ahead)
	}
	plan.Seq = seq
}

// inTurns returns a plan's sequence with each operation behind all that it waits for, and behind those that are ahead of it.
// It also reports whether some of them wait for each other in a circle.
func (p *Problem) inTurns(plan *Plan, ahead [][2]int32) (seq []int32, circular bool) {
	const listed = None
	seq = make([]int32, 0, len(plan.Seq))
	depths := make([]int32, len(p.Ops)) // at which each is being visited; 0 before that
	var visit func(op, depth int32)
	visit = func(op, depth int32) {
		if op == None {
			return
		}
		if depths[op] != 0 {
			circular = circular || depths[op] != listed && depths[op] < depth-1 // else it is of the same batch
			return
		}
		batch := []int32{op}
		for mate := op + plan.Choices[op].Mate; mate != op; mate += plan.Choices[mate].Mate {
			batch = append(batch, mate)
		}
		for _, member := range batch {
			depths[member] = depth
		}
		for _, member := range batch {
			visit(ahead[member][0], depth+1)
			visit(ahead[member][1], depth+1)
			for before := range p.Before(member) {
				visit(before, depth+1)
			}
			if def := &p.Ops[member]; p.awaitsSuppliers(def, &plan.Choices[member]) {
				for _, before := range p.Orders[def.Order].After {
					visit(p.Orders[before].End-1, depth+1)
				}
			}
		}
		for _, member := range batch {
			depths[member] = listed
		}
		seq = append(seq, batch...)
	}
	for _, op := range plan.Seq {
		visit(op, 1)
	}
	return seq, circular
}

// repeatRules sets the choices that make a plan, whose sequence is in order of start, repeat the waits and services of a schedule.
func (p *Problem) repeatRules(plan *Plan, s *plant.Schedule, rows []*plant.Row) {
	coming := map[string][]plant.Span{} // by mold: its services that have not begun
	for _, service := range s.Services {
		if service.From >= p.Now && !slices.Contains(p.fixed.Services, service) {
			coming[service.Mold] = append(coming[service.Mold], service.Span)
		}
	}
	for _, op := range plan.Seq {
		c, row := &plan.Choices[op], rows[op]
		if row == nil || c.Mode == Any {
			continue
		}
		c.Apart, c.Service = true, WhenDue
		if len(row.Pauses) > 0 {
			waiting := *row
			waiting.Pauses = waitsBeside(s.Services, row)
			c.Keep = &waiting
		}
		if services := coming[row.Mold]; len(services) > 0 {
			begins := p.Clock(row).RunBegins()
			if slices.ContainsFunc(services, func(s plant.Span) bool { return s.To <= begins }) {
				c.Service = Before
			}
			coming[row.Mold] = slices.DeleteFunc(services, func(s plant.Span) bool { return s.To <= row.End })
		}
	}
	p.keepTurns(plan, func(op int32) placement {
		if row := rows[op]; row != nil && plan.Choices[op].Mode != Any {
			return placement{p.machines.of(row.Machine), p.molds.of(row.Mold), plant.Span{From: row.Start, To: row.End}}
		}
		return placement{machine: None, mold: None}
	})
}

// waitsBeside returns a row's pauses without the services of its mold, which come about again wherever they are due.
func waitsBeside(services []plant.MoldService, row *plant.Row) []plant.Span {
	var own, waits []plant.Span
	for _, s := range services {
		if s.Mold == row.Mold && s.From < row.End && s.To > row.Start {
			own = append(own, s.Span)
		}
	}
	if own == nil {
		return row.Pauses
	}
	for _, pause := range row.Pauses {
		waits = append(waits, plant.GapsWithin(plant.MergeSpans(own), pause)...)
	}
	return waits
}

// Capture writes what is placed into a plan: in order of start, with every choice as it was made and no inserting.
// Timing that plan gives these times or earlier ones, unless it fills warehouses or pools in another order.
// What is not placed comes last, at its earliest fit.
func (t *Timer) Capture(plan *Plan) {
	plan.Seq = append(plan.Seq[:0], t.trail...)
	slices.SortStableFunc(plan.Seq, t.byTime)
	plan.Choices = slices.Grow(plan.Choices[:0], len(t.slots))[:len(t.slots)]
	for op := range int32(len(t.slots)) {
		if t.Placed(op) {
			plan.Choices[op] = t.choiceOf(op)
		} else {
			plan.Choices[op], plan.Seq = EarliestFit, append(plan.Seq, op)
		}
	}
	t.p.keepTurns(plan, func(op int32) placement {
		if s := &t.slots[op]; t.Placed(op) {
			return placement{s.Machine, s.Mold, s.span()}
		}
		return placement{machine: None, mold: None}
	})
}

// choiceOf returns the choice that repeats a placed operation.
func (t *Timer) choiceOf(op int32) Choice {
	s, def, c := &t.slots[op], &t.p.Ops[op], Open
	c.Mode, c.Worker, c.Mold, c.Hold = s.Mode, s.Worker, s.Mold, s.hold
	if op == t.p.Orders[def.Order].End-1 {
		c.Via = t.shipments[def.Order].Via
	}
	if s.trip != nil {
		c.Way = t.wayOf(op)
	}
	if def.rules != nil {
		c.Apart, c.Early = true, s.detail.early
		if s.detail.serviced != None {
			c.Service = Before
		}
	}
	return c
}

func (t *Timer) byTime(a, b int32) int { return compareSpans(t.slots[a].span(), t.slots[b].span()) }
