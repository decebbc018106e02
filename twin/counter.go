package twin

import (
	"cmp"
	"math"
	"slices"

	"takt/twin/plant"
	"takt/twin/reading"
)

// count is a number, and when it held.
type count struct {
	Value float64
	At    plant.Time
}

// counter is what is known of the value by which a machine counts its cycles.
type counter struct {
	Last  *count     // nil before the first reading
	Moved plant.Time // when it last changed
	// Earlier is the value before it last fell or leapt, until it has risen since. One wrong value then does no harm.
	Earlier *count
	Doubted bool          // Last was not believed
	Gaps    [3]plant.Time // between its latest readings

	Starts int // runs that reports have started since it last started one
	// Announced says that a report started the last run that it ended, and that the machine has not stood since.
	Announced bool

	// The last run that it ended.
	Ended         plant.Time
	Mold, Product string
}

// usualGap returns how long the next reading may take: a quarter more than the middle one of the latest gaps, in whole minutes.
func (c *counter) usualGap() plant.Time {
	gaps := c.Gaps
	slices.Sort(gaps[:])
	return (cmp.Or(gaps[1], gaps[2])*5/4 + plant.Minute - 1) / plant.Minute * plant.Minute
}

const (
	// maxSpeedUp is how many times as fast as its standard a machine is believed to run.
	maxSpeedUp = 4
	// shortestCycle stands in for the standard of a machine that has no work.
	shortestCycle = plant.Second
)

// wraps are the values at which counters begin again at 0: those of registers, and of displays.
var wraps = []float64{1e4, 1 << 15, 1 << 16, 1e5, 1e6, 1e7, 1 << 24, 1e8, 1e9, 1 << 31, 1 << 32}

// rise returns the cycles between two values of a counter, and whether a machine could have made them.
// A fall is a reset, or a wrap if that comes nearer to the cycles that were expected.
func rise(from, to, expected, most float64) (cycles float64, possible bool) {
	if to >= from {
		return to - from, to-from <= most
	}
	i, _ := slices.BinarySearch(wraps, from+1)
	if to < 0 && i < len(wraps) { // a signed register
		for wraps[i] < -to && i+1 < len(wraps) {
			i++
		}
		cycles = to - from + 2*wraps[i]
		return cycles, cycles <= most
	}
	cycles = max(to, 0)
	if i < len(wraps) {
		if wrapped := wraps[i] - from + to; wrapped <= most && math.Abs(wrapped-expected) < math.Abs(cycles-expected) {
			cycles = wrapped
		}
	}
	return cycles, cycles <= most
}

// applyCounter turns the rise of a machine's counter into progress.
func (t *Twin) applyCounter(r *resource, n *dated) {
	m, _ := t.given.Machine(r.ID)
	if m.Counter == "" || n.Value(m.Counter) == nil {
		return
	}
	c := &r.counter
	value, isNumber := n.Value(m.Counter).Number()
	is := &count{value, min(n.at, t.now)}
	switch {
	case !isNumber:
		t.note("%s, the counter of %s, is not a number", m.Counter, r.ID)
		return
	case c.Last == nil:
		c.Last, c.Moved = is, is.At
		if value != 0 {
			t.note("this is the first reading of the counter of %s, so takt counts from %g", r.ID, value)
		}
		return
	case is.At < c.Last.At:
		t.note("a later reading of the counter of %s has these cycles already", r.ID)
		return
	}
	was := c.Last
	if gap := is.At - was.At; gap > 0 {
		usual := c.usualGap()
		if c.Gaps = [3]plant.Time{c.Gaps[1], c.Gaps[2], gap}; c.usualGap() < usual {
			t.silenceDue = 0
		}
	}
	cycles, from, possible := t.cyclesSince(r, is)
	switch {
	case !possible:
		t.note("the counter of %s went from %g to %g, which is more than the machine can have made; takt counts on from there",
			r.ID, was.Value, value)
		if !c.Doubted {
			c.Earlier, c.Doubted = was, true
		}
	case value < was.Value && from == was.At:
		t.note("the counter of %s fell from %g to %g; takt takes that for a reset or a wrap, with %g cycles since", r.ID, was.Value, value, cycles)
		c.Earlier, c.Doubted = was, false
	case value != was.Value:
		c.Earlier, c.Doubted = nil, false
	}
	if c.Last = is; value != was.Value {
		c.Moved = is.At
	}
	if possible {
		t.credit(r, cycles, plant.Span{From: from, To: is.At})
	}
}

// cyclesSince returns the cycles that a new value of a counter means, and since when they were made.
func (t *Twin) cyclesSince(r *resource, is *count) (cycles float64, from plant.Time, possible bool) {
	c, cycle := &r.counter, float64(shortestCycle)
	if row := t.countedRow(r.ID); row != nil {
		if rate, ok := t.rateOf(row); ok {
			cycle = max(float64(rate.standard)*rate.perShot, 1)
		}
	}
	since := func(was *count) (float64, plant.Time, bool) {
		// A device may refresh its counter less often than it reports, and readings may arrive in a bunch.
		elapsed := max(is.At-was.At, min(is.At-c.Moved, plant.Hour)) + max(t.settings.Tolerance, plant.Minute)
		cycles, possible := rise(was.Value, is.Value, float64(is.At-was.At)/cycle, 1+maxSpeedUp*float64(elapsed)/cycle)
		return cycles, was.At, possible
	}
	cycles, from, possible = since(c.Last)
	if c.Earlier != nil && is.Value >= c.Earlier.Value && (c.Doubted || !possible) {
		if cycles, from, possible := since(c.Earlier); possible {
			return cycles, from, true
		}
	}
	return cycles, from, possible
}

// countedRow returns the row to which a machine's cycles go: the one that runs there, or else the head of its queue.
func (t *Twin) countedRow(machine string) *plant.Row {
	if key, ok := t.runOn(machine); ok {
		if last := t.progress[key].last(); last.Done < t.target(key) {
			return t.rowFor(last)
		}
	}
	return t.nextRow(machine)
}

// credit books cycles that a machine made within a span. What is over at the end of one run goes to the next.
func (t *Twin) credit(r *resource, cycles float64, within plant.Span) {
	if cycles == 0 {
		if c := &r.counter; c.Announced {
			c.Announced = t.clockOf(&plant.Row{Machine: r.ID}).Running().Between(c.Moved, within.To) <= t.settings.Tolerance
		}
		if key, ok := t.runOn(r.ID); ok && t.progress[key].last().CountedAt != nil {
			p := t.progress[key]
			t.book(key, booking{at: max(within.To, p.lastAt()), machine: r.ID, done: new(p.last().Done)}, false, p.tally)
		}
		return
	}
	if r.halt.Stopped && r.halt.Since <= within.From {
		resumed := max(t.firstCycle(t.countedRow(r.ID), cycles, within), r.halt.Since)
		t.applyState(r, &dated{Reading: reading.Reading{State: reading.Running}, at: resumed})
	} else if r.raised.open && r.raised.since <= within.From {
		t.note("%s counts cycles, though it is down; report it as up", r.ID)
	}
	for carried := false; cycles > 0; carried = true {
		row := t.countedRow(r.ID)
		if row == nil || t.isOverrun(r, row, within.To, carried) {
			t.note("%s made cycles beyond its work, which count for no order", r.ID)
			return
		}
		key, perShot := operation{row.Order, row.Operation}, t.cavitiesOf(row.Mold)
		done, target := t.reportedUnits(key), t.goalOf(row)
		used, end := min(cycles, max(math.Ceil((target-done)/perShot-1e-9), 0)), within.To
		if used < cycles {
			end = within.From + plant.Time(float64(within.To-within.From)*used/cycles)
		}
		book := func(b booking) bool {
			p := cmp.Or(t.progress[key], &progress{})
			b.at, b.machine = max(b.at, p.lastAt()), r.ID
			return t.book(key, b, false, p.tally)
		}
		if t.reportOf(row) == nil {
			book(booking{state: reading.Started, at: t.startOf(r, row, cycles, within)})
			r.counter.Starts = 0
		}
		done += used * perShot
		if !reaches(done, target) {
			book(booking{at: end, done: &done})
			return
		}
		if !book(booking{at: end, state: reading.Stopped, done: &target, more: true}) { // with all its units, that is its end
			return
		}
		c := &r.counter
		c.Ended, c.Mold, c.Product, c.Announced = end, row.Mold, productOf(t.order(row.Order)), c.Starts > 0
		cycles, within.From = cycles-used, end
	}
}

// isOverrun reports whether cycles up to a moment still belong to the run that ended last, since the next cannot be set up yet.
// Carried says that they came in one rise with the last unit of that run.
func (t *Twin) isOverrun(r *resource, next *plant.Row, at plant.Time, carried bool) bool {
	c, setup := &r.counter, next.SetupTime
	if c.Ended == 0 || t.reportOf(next) != nil {
		return false
	}
	alike := next.Mold == c.Mold && productOf(t.order(next.Order)) == c.Product
	// Where runs are announced as a rule, the next will be too. After a single report, more of the same may follow with none.
	return c.Announced && (!alike || c.Starts > 1) || carried && at < c.Ended+setup || next.Mold != c.Mold && at < c.Ended+setup/4
}

// cycleOf returns how long one cycle of a row takes, or 0 if that is not known. The row may be nil.
func (t *Twin) cycleOf(row *plant.Row) plant.Time {
	if row != nil {
		if r, ok := t.rateOf(row); ok {
			return r.timeFor(r.perShot)
		}
	}
	return 0
}

// firstCycle returns when a machine began the cycles that it ended within a span, if they went at the pace of a row up to the span's end.
func (t *Twin) firstCycle(row *plant.Row, cycles float64, within plant.Span) plant.Time {
	cycle := t.cycleOf(row)
	return max(within.To-plant.Time(cycles*float64(cycle)), within.From-cycle)
}

// startOf returns when a row started whose first cycles came within a span. That is its planned start if it can be.
func (t *Twin) startOf(r *resource, row *plant.Row, cycles float64, within plant.Span) plant.Time {
	first := t.firstCycle(row, cycles, within)
	start := row.Start
	switch {
	case row.Start > min(first+t.cycleOf(row), within.To): // the last cycle may be only part of one
		start = first - row.SetupTime
	case row.Start == row.SetupEnd && t.clockOf(row).Running().Between(row.Start, within.From) > t.cycleOf(row):
		start = first
	}
	return max(start, r.counter.Ended, 0)
}

// settleMachine draws the conclusions for a machine from the start or end of a part on it.
func (t *Twin) settleMachine(key operation, part Report) {
	r := t.resources[machineID(part.Machine)]
	switch {
	case r == nil:
	case part.End != nil:
		t.excuseHalt(r, *part.End)
	case t.hasCounter(r.ID) && t.isSerial(r.ID):
		r.counter.Starts++
		t.touch(r.record())
		// The counter can serve one operation only, so the one that it served has stopped.
		began := t.progress[key].lastAt()
		for _, other := range slices.SortedFunc(slices.Values(t.runsOn(r.ID)), operation.compare) {
			if p := t.progress[other]; other != key && p.lastAt() <= began {
				t.book(other, booking{at: began, state: reading.Stopped, machine: r.ID}, false, p.tally)
			}
		}
	}
}
