package engine

import (
	"takt/internal/core/worktime"
	"takt/twin/plant"
)

// Hours is when a machine, worker or mold can work.
type Hours = worktime.Hours

// hoursOf returns the hours of a machine, a worker and a mold. Each may be None, and then has nil.
func (f *Resources) hoursOf(machine, worker, mold int32) (ofMachine, ofWorker, ofMold *Hours) {
	if machine != None {
		ofMachine = &f.Machines[machine].Hours
	}
	if worker != None {
		ofWorker = &f.Workers[worker].Hours
	}
	if mold != None {
		ofMold = &f.Molds[mold].Hours
	}
	return ofMachine, ofWorker, ofMold
}

// clockFor sets the timer's clock for a slot. In a problem with no pauses it has none from the outset.
func (t *Timer) clockFor(s *Slot, worker int32) *worktime.Clock {
	p, m := t.p, &t.p.Machines[s.Machine]
	if p.Has&(Calendars|Downtimes) != 0 {
		t.clock.Reset()
		t.clock.StopFor(&m.Hours)
		if s.Mold != None {
			t.clock.StopFor(&p.Molds[s.Mold].Hours)
		}
		if worker != None {
			t.clock.StopForWorker(&p.Workers[worker].Hours)
		}
	}
	t.clock.Full = m.Operator == plant.OperatorFull
	return &t.clock
}

// Clock returns the clock of a row, which also stops for the row's own pauses.
func (f *Resources) Clock(row *plant.Row) *worktime.RowClock {
	m := f.machines.of(row.Machine)
	machine, worker, mold := f.hoursOf(m, f.workers.of(row.Worker), f.molds.of(row.Mold))
	return worktime.NewRowClock(row, m != None && f.Machines[m].Operator == plant.OperatorFull, machine, worker, mold)
}
