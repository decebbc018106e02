package reschedule

import (
	"slices"

	"takt/internal/core/engine"
	"takt/twin/plant"
)

// frozen returns the past together with the part of the right shift that a search must leave alone:
// what starts within lead, what is or was due to start within the freeze, and all that those wait for.
func (r *repair) frozen(shifted, before *plant.Schedule, lead plant.Time) *plant.Schedule {
	horizon := r.problem.Now + max(lead, r.Freeze)
	keep := make([]bool, len(shifted.Operations))
	for i := range keep {
		row := &shifted.Operations[i]
		keep[i] = row.State != plant.Planned || row.Start < horizon
	}
	until := r.keepDelayed(shifted.Operations, r.dueSoon(before), keep)

	past := &plant.Schedule{Deliveries: r.past.Deliveries}
	used := map[string]plant.Time{} // by mold: until when
	for i, row := range shifted.Operations {
		if keep[i] {
			past.Operations = append(past.Operations, row)
			used[row.Mold] = max(used[row.Mold], row.End)
		}
	}
	for _, service := range shifted.Services {
		if service.From < max(horizon, used[service.Mold]) {
			past.Services = append(past.Services, service)
		}
	}
	left := map[plant.Move]bool{}
	for _, m := range r.past.Moves {
		left[m] = true
	}
	for _, m := range shifted.Moves {
		if left[m] || m.Depart < max(horizon, until[mold(m.Mold)]-1) {
			past.Moves = append(past.Moves, m)
		}
	}
	return past
}

// dueSoon returns the rows that a revision starts within the freeze.
func (r *repair) dueSoon(s *plant.Schedule) map[rowKey]bool {
	due, now := map[rowKey]bool{}, r.problem.Now
	for i := range s.Operations {
		if row := &s.Operations[i]; now <= row.Start && row.Start < now+r.Freeze {
			due[keyOf(row)] = true
		}
	}
	return due
}

// keepDelayed also keeps the rows that were due but have been shifted out of the freeze, and all that stands
// before them in a queue. Rows are in order of start. It returns, by queue, the moment before which every start is kept.
func (r *repair) keepDelayed(rows []plant.Row, due map[rowKey]bool, keep []bool) (until map[plant.Resource]plant.Time) {
	until = map[plant.Resource]plant.Time{}
	for grew := len(due) > 0; grew; { // rows that start together may need a second pass
		grew = false
		for i := len(rows) - 1; i >= 0; i-- {
			if keep[i] {
				continue
			}
			row := &rows[i]
			queues := queuesOf(r.problem, row)
			if !due[keyOf(row)] && !slices.ContainsFunc(queues, func(q plant.Resource) bool { return row.Start < until[q] }) {
				continue
			}
			keep[i], grew = true, true
			for _, q := range append(queues, suppliers(r.problem.Index.Order(row.Order), r.past.pegs[operationOf(row)])...) {
				until[q] = max(until[q], row.Start+1)
			}
		}
	}
	return until
}

// queuesOf returns the queues that a planned row stands in. A blocking line is one queue, and an unlimited machine none.
func queuesOf(p *engine.Problem, row *plant.Row) (queues []plant.Resource) {
	m := &p.Machines[p.MachineIndex(row.Machine)]
	for held := range holds(row) {
		switch {
		case held.Kind == plant.KindMachine && m.Blocking:
			queues = append(queues, machine(p.Sites[m.Site].ID))
		case held.Kind != plant.KindMachine || !m.Unlimited:
			queues = append(queues, held)
		}
	}
	return queues
}
