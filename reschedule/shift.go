package reschedule

import (
	"cmp"
	"maps"
	"slices"

	"takt/internal/core/engine"
	"takt/twin/plant"
)

// shift times the queues of a schedule on the plant as it is now. Nothing starts earlier than in that schedule,
// unless something that it waited for came free early. A worker whose next operation is held up may go on to a later one.
func (r *repair) shift(queues *plant.Schedule) draft {
	p := r.problem
	plan, rows := p.PlanOf(queues)
	placePins(p, plan, rows)
	legs, early := p.ComingLegs(queues), maps.Clone(r.past.early)
	for _, op := range plan.Seq {
		c, row := &plan.Choices[op], rows[op]
		c.DepartFrom, c.Overtake = p.Now+r.Freeze, true
		if row == nil || c.Mode == engine.Any {
			continue
		}
		keepsTime := !early.spread(p, op, row, r.past.pegs[operationOf(row)])
		if keepsTime && p.Ops[op].Pin == engine.None {
			c.NotBefore = row.Start
		}
		if depart, travels := legs.Repeat(op, row, c); travels && (keepsTime || depart < c.DepartFrom) {
			c.DepartFrom = depart
		}
	}
	d := draft{score: r.giveWay(plan, rows, r.timer.Complete(plan)), Schedule: r.timer.Schedule()}
	if queues != r.old {
		rows = p.Rows(r.old)
	}
	for op, row := range rows {
		if s := r.timer.Slot(int32(op)); row != nil && r.timer.Placed(int32(op)) && (s.Start != row.Start || s.End != row.End) {
			d.shifted++
		}
	}
	return d
}

// placePins moves each operation that is not yet where its pin wants it, with the rest of its order,
// to the place in the sequence that the pin's moment has.
func placePins(p *engine.Problem, plan *engine.Plan, rows []*plant.Row) {
	if p.Has&engine.Pins == 0 {
		return
	}
	onMachine := map[string][]*plant.Row{}
	for _, row := range rows {
		if row != nil {
			onMachine[row.Machine] = append(onMachine[row.Machine], row)
		}
	}
	due := make([]plant.Time, len(p.Ops)) // doubled, so that a pin can go just ahead of a row
	displaced := false
	for op, row := range rows {
		def := &p.Ops[op]
		due[op] = plant.Never
		if row != nil {
			due[op] = 2 * row.Start
		}
		if def.Pin != engine.None && (plan.Choices[op].Mode == engine.Any || row.Start < def.Pin) {
			due[op] = 2*firstInTheWay(onMachine[p.Machines[def.Modes[0].Machine].ID], row, def.Pin) - 1
			displaced = true
		}
		if op > int(p.Orders[def.Order].First) && rows[op-1] != nil {
			due[op] = max(due[op], due[op-1])
		}
	}
	if displaced { // otherwise the sequence stays, for it has suppliers ahead of their time so that the queues are kept
		slices.SortStableFunc(plan.Seq, func(a, b int32) int { return cmp.Compare(due[a], due[b]) })
	}
}

// firstInTheWay returns a pin's moment, or the earlier start of another row of its machine that runs past it.
func firstInTheWay(rows []*plant.Row, own *plant.Row, pin plant.Time) plant.Time {
	first := pin
	for _, row := range rows {
		if row != own && row.End > pin {
			first = min(first, row.Start)
		}
	}
	return first
}

func sortedMoves(moves []plant.Move) []plant.Move {
	return slices.SortedStableFunc(slices.Values(moves), compareMoves)
}

func compareMoves(a, b plant.Move) int {
	return cmp.Or(cmp.Compare(a.Depart, b.Depart), cmp.Compare(a.Arrive, b.Arrive))
}
