package engine

import (
	"cmp"
	"slices"

	"takt/twin/plant"
)

// step returns a row's operation in the plant, or nil.
func (f *Floor) step(row *plant.Row) *plant.Operation {
	if o := f.Index.Order(row.Order); o != nil {
		steps := f.Index.Operations(o)
		if k := slices.IndexFunc(steps, func(op plant.Operation) bool { return op.ID == row.Operation }); k >= 0 {
			return &steps[k]
		}
	}
	return nil
}

// alone returns an operation of so many units with its one mode on a machine, or nil twice if it has no option there.
func (f *Floor) alone(def *plant.Operation, machine int32, units float64) (*Op, *Mode) {
	option := def.Option(f.Machines[machine].def)
	if option == nil {
		return nil, nil
	}
	return &Op{Def: def, Options: []plant.Option{*option}, Units: units}, &Mode{Machine: machine}
}

// durations returns the option's own setup, and the run time, of so many units on a row's machine with its worker.
func (f *Floor) durations(row *plant.Row, units float64) (setup, run Time, ok bool) {
	def, machine := f.step(row), f.machines.of(row.Machine)
	if def == nil || machine == None {
		return 0, 0, false
	}
	m := &f.Machines[machine]
	op, mode := f.alone(def, machine, units)
	if op == nil {
		return 0, 0, false
	}
	efficiency := 1.0
	for _, skill := range m.Crew {
		if f.Workers[skill.Worker].ID == row.Worker {
			efficiency = skill.Efficiency
		}
	}
	setup, run = m.Durations(op.Option(mode).Setup, mode.RunWork(op), efficiency)
	return setup, run, true
}

// RunTime returns the run time that the plant asks of a row for so many units, if it still has the row's option.
func (f *Floor) RunTime(row *plant.Row, units float64) (Time, bool) {
	_, run, ok := f.durations(row, units)
	return run, ok
}

// Equip puts a row on the machine where it was seen to start, with the worker, mold and times that are most likely.
// With no machine named it takes the first that can run it. It reports whether the plant knows the operation.
func (f *Floor) Equip(row *plant.Row, machine string) bool {
	def := f.step(row)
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
		row.Mold = f.Molds[f.MoldTypes[moldType][0]].ID
	}
	if setup, run, ok := f.durations(row, cmp.Or(row.Quantity, f.Index.Order(row.Order).Quantity)); ok {
		row.SetupTime, row.RunTime = setup, run
	}
	return true
}
