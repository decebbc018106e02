package engine

import (
	"cmp"
	"slices"

	"takt/twin/plant"
)

// opOf returns so many units of a row's operation, with its mode on the row's machine. Both are nil if the plant has no such option.
func (f *Resources) opOf(row *plant.Row, units float64) (*Op, *Mode) {
	def, machine := f.Index.Operation(row.Order, row.Operation), f.machines.of(row.Machine)
	if def == nil || machine == None {
		return nil, nil
	}
	for i := range def.Options {
		if &def.Options[i] == def.Option(f.Machines[machine].def) {
			return new(f.newOp(f.Index.Order(row.Order), def, units)), &Mode{machine, int32(i)}
		}
	}
	return nil, nil
}

// durations returns the option's own setup, and the run time, of an operation with a row's worker and mold.
func (f *Resources) durations(row *plant.Row, op *Op, mode *Mode) (setup, run Time) {
	m := &f.Machines[mode.Machine]
	return m.Durations(op.Option(mode).Setup, f.RunWork(op, mode, f.molds.of(row.Mold)), m.efficiency(f.workers.of(row.Worker)))
}

// RunTime returns the run time that the plant asks of a row for so many units, with its mold's present cavities and its pace.
// It fails if the plant no longer has the row's option, and on a batch machine, where the whole batch decides.
func (f *Resources) RunTime(row *plant.Row, units float64) (Time, bool) {
	op, mode := f.opOf(row, units)
	if op == nil || f.Machines[mode.Machine].Capacity > 0 {
		return 0, false
	}
	_, run := f.durations(row, op, mode)
	return run, true
}

// DescribeRun writes into a row the cavities and the pace that [Resources.RunTime] goes by.
func (f *Resources) DescribeRun(row *plant.Row) {
	if op, mode := f.opOf(row, 0); op != nil {
		f.describeRun(row, op, mode, f.molds.of(row.Mold))
	}
}

// Equip puts a row on the machine where it was seen to start, with the worker, mold and times that are most likely.
// With no machine named it takes the first that can run it. It reports whether the plant knows the operation.
func (f *Resources) Equip(row *plant.Row, machine string) bool {
	def := f.Index.Operation(row.Order, row.Operation)
	if def == nil {
		return false
	}
	i := f.machines.of(machine)
	if i == None {
		i = int32(slices.IndexFunc(f.Machines, func(m Machine) bool { return def.Option(m.def) != nil }))
		if i == None {
			return false
		}
	}
	m := &f.Machines[i]
	row.Machine, row.Family = m.ID, def.Family
	if !m.employs(f.workers.of(row.Worker)) {
		row.Worker = ""
		if len(m.Crew) > 0 {
			row.Worker = f.Workers[m.Crew[0].Worker].ID
		}
	}
	if moldType := f.moldTypes.of(def.Mold); moldType != None && row.Mold == "" {
		copies := f.MoldTypes[moldType]
		row.Mold = f.Molds[copies[max(slices.IndexFunc(copies, func(mold int32) bool { return f.Fits(mold, i) }), 0)]].ID
	}
	if op, mode := f.opOf(row, cmp.Or(row.Quantity, f.Index.Order(row.Order).Quantity)); op != nil {
		row.SetupTime, row.RunTime = f.durations(row, op, mode)
		f.describeRun(row, op, mode, f.molds.of(row.Mold))
	}
	return true
}

// followsNext reports whether a row only follows the next operation of its order: it runs on an unlimited machine,
// and a greatest lag ties the two. It has no place in a queue, so nothing that happens to it counts as a move.
func (f *Resources) followsNext(row *plant.Row) bool {
	if m := f.machines.of(row.Machine); m == None || !f.Machines[m].Unlimited {
		return false
	}
	route := f.Index.Operations(f.Index.Order(row.Order))
	k := slices.IndexFunc(route, func(op plant.Operation) bool { return op.ID == row.Operation })
	return k >= 0 && k+1 < len(route) && route[k+1].MaxWait != nil
}

// Moved is [plant.Moved] without the operations that only follow the next.
func (f *Resources) Moved(before, after *plant.Schedule) []plant.Transfer {
	queued := *before
	queued.Operations = slices.DeleteFunc(slices.Clone(before.Operations), func(row plant.Row) bool { return f.followsNext(&row) })
	return plant.Moved(&queued, after)
}
