package worktime

import "takt/twin/plant"

// Clock tells the working time of one operation, from the shifts and downtimes of all that it holds.
type Clock struct {
	// Alone is without its worker, and Attended with. A setup is always attended.
	Alone, Attended Pauses
	// Full says that the run is attended as well.
	Full bool
}

// Reset makes the clock stop for nothing.
func (c *Clock) Reset() { c.Alone.n, c.Attended.n = 0, 0 }

// StopFor makes all work stop for a machine or a mold.
func (c *Clock) StopFor(h *Hours) {
	c.add(h.Off)
	c.add(h.Down)
}

// StopForWorker makes the attended work stop for a worker.
func (c *Clock) StopForWorker(h *Hours) {
	c.Attended.Add(h.Off)
	c.Attended.Add(h.Down)
}

func (c *Clock) add(g *Gaps) {
	if g != nil {
		c.Alone.Add(g)
		c.Attended.Add(g)
	}
}

// Running returns what stops the run.
func (c *Clock) Running() *Pauses {
	if c.Full {
		return &c.Attended
	}
	return &c.Alone
}

// Finish returns when a setup and then a run end if work may go on from a moment. Both can be Never.
func (c *Clock) Finish(from, setup, run Time) (setupEnd, end Time) {
	setupEnd = c.Attended.Finish(from, setup)
	return setupEnd, c.Running().Finish(setupEnd, run)
}

// Leaves returns when the worker is no longer needed.
func (c *Clock) Leaves(setupEnd, end Time) Time {
	if c.Full {
		return end
	}
	return setupEnd
}

// Attend calls yield for each span for which work takes its worker. Work of no length takes one of no length.
func (c *Clock) Attend(start, leaves Time, yield func(from, to Time)) {
	if start == leaves || !c.Attended.Any() {
		yield(start, leaves)
		return
	}
	c.Attended.Stretches(start, leaves, yield)
}

// RowClock is the clock of a row. It also stops for the row's own pauses, as they were when it was made.
type RowClock struct {
	Clock
	row *plant.Row
}

// NewRowClock returns the clock of a row whose machine, worker and mold have these hours. Each may be nil.
// Full says that the worker attends the run as well as the setup.
func NewRowClock(row *plant.Row, full bool, machine, worker, mold *Hours) *RowClock {
	c := &RowClock{Clock{Full: full}, row}
	for _, h := range []*Hours{machine, mold} {
		if h != nil {
			c.StopFor(h)
		}
	}
	if worker != nil {
		c.StopForWorker(worker)
	}
	c.add(newGaps(row.Pauses))
	return c
}

// Worked returns the working time in the row's setup and in its run.
func (c *RowClock) Worked() (setup, run Time) { return c.WorkedBetween(c.row.Start, c.row.End) }

// WorkedBetween returns the working time between two moments: of the setup up to the row's SetupEnd, and of the run from then on.
// The run does not stop at the row's End, so that work which overruns can be measured.
func (c *RowClock) WorkedBetween(from, to Time) (setup, run Time) {
	from = max(from, c.row.Start)
	return c.Clock.Attended.Between(from, min(to, c.row.SetupEnd)), c.Running().Between(max(from, c.row.SetupEnd), to)
}

// RunBegins returns the first moment of the row's run.
func (c *RowClock) RunBegins() Time {
	from, _ := c.Running().Open(c.row.SetupEnd)
	return min(from, c.row.End)
}

// Stretches returns the spans in which the row's setup goes on, and those of its run.
func (c *RowClock) Stretches() (setup, run []plant.Span) {
	return c.Clock.Attended.Append(nil, c.row.Start, c.row.SetupEnd), c.Running().Append(nil, c.row.SetupEnd, c.row.End)
}

// Attended returns the spans for which the row takes its worker.
func (c *RowClock) Attended() (spans []plant.Span) {
	c.Attend(c.row.Start, c.Leaves(c.row.SetupEnd, c.row.End), func(from, to Time) {
		spans = append(spans, plant.Span{From: from, To: to})
	})
	return spans
}
