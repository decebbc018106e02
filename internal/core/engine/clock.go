package engine

import "takt/twin/plant"

// Clock tells the working time of one operation, from the shifts and downtimes of all that it holds.
type Clock struct {
	alone, attended pauses // without and with its worker
	full            bool   // the run is attended as well as the setup
	row             *plant.Row
}

func (c *Clock) set(f *Floor, machine, worker, mold int32) {
	c.alone.n, c.attended.n = 0, 0
	if machine != None {
		c.add(f.Machines[machine].off)
		c.add(f.Machines[machine].down)
	}
	if mold != None {
		c.add(f.Molds[mold].down)
	}
	if worker != None {
		c.attended.add(f.Workers[worker].off)
		c.attended.add(f.Workers[worker].down)
	}
}

// clockFor sets the timer's clock for a slot. In a problem with no pauses it has none from the outset.
func (t *Timer) clockFor(s *Slot, worker int32) *Clock {
	if t.p.Has&(Calendars|Downtimes) != 0 {
		t.clock.set(t.p.Floor, s.Machine, worker, s.Mold)
	}
	t.clock.full = t.p.Machines[s.Machine].Operator == plant.OperatorFull
	return &t.clock
}

// Clock returns the clock of a row, which also stops for the row's own pauses.
func (f *Floor) Clock(row *plant.Row) *Clock {
	c := &Clock{row: row}
	machine := f.machines.of(row.Machine)
	c.full = machine != None && f.Machines[machine].Operator == plant.OperatorFull
	c.set(f, machine, f.workers.of(row.Worker), f.molds.of(row.Mold))
	c.add(newGaps(row.Pauses))
	return c
}

func (c *Clock) add(g *gaps) {
	c.alone.add(g)
	c.attended.add(g)
}

func (c *Clock) running() *pauses {
	if c.full {
		return &c.attended
	}
	return &c.alone
}

// Finish returns when a setup and then a run end if work may go on from a moment. Both can be Never.
func (c *Clock) Finish(from, setup, run Time) (setupEnd, end Time) {
	setupEnd = c.attended.finish(from, setup)
	return setupEnd, c.running().finish(setupEnd, run)
}

// Worked returns the working time in the row's setup and in its run.
func (c *Clock) Worked() (setup, run Time) {
	c.attended.stretches(c.row.Start, c.row.SetupEnd, func(from, to Time) { setup += to - from })
	c.running().stretches(c.row.SetupEnd, c.row.End, func(from, to Time) { run += to - from })
	return setup, run
}

// Attended returns the spans for which the row takes its worker.
func (c *Clock) Attended() (spans []plant.Span) {
	c.attend(c.row.Start, c.leaves(c.row.SetupEnd, c.row.End), func(from, to Time) {
		spans = append(spans, plant.Span{From: from, To: to})
	})
	return spans
}

// attend calls yield for each span for which work takes its worker. Work of no length takes one of no length.
func (c *Clock) attend(start, leaves Time, yield func(from, to Time)) {
	if start == leaves || c.attended.n == 0 {
		yield(start, leaves)
		return
	}
	c.attended.stretches(start, leaves, yield)
}

// leaves returns when the worker is no longer needed.
func (c *Clock) leaves(setupEnd, end Time) Time {
	if c.full {
		return end
	}
	return setupEnd
}
