package engine

import (
	"sort"

	"takt/internal/core/worktime"
	"takt/twin/plant"
)

// stretch is a span in which work goes on.
type stretch struct {
	from, to Time
	before   Time // the work of its phase that is done when it begins
}

// course says when the setup and the run of some work go on.
type course struct {
	setup, run []stretch
	services   []plant.Span // of its mold, within the run
	// begins is the first moment of the run.
	start, setupEnd, begins, end Time
	shots                        float64 // on its mold's counter at the end
}

// set makes c a copy of another, reusing c's memory.
func (c *course) set(from *course) {
	setup, run, services := append(c.setup[:0], from.setup...), append(c.run[:0], from.run...), append(c.services[:0], from.services...)
	*c = *from
	c.setup, c.run, c.services = setup, run, services
}

// courseOf returns the course of a row.
func courseOf(row *plant.Row, clock *worktime.RowClock) *course {
	setup, run := clock.Stretches()
	return &course{
		setup: stretchesOf(setup), run: stretchesOf(run),
		start: row.Start, setupEnd: row.SetupEnd, begins: clock.RunBegins(), end: row.End,
	}
}

func stretchesOf(spans []plant.Span) []stretch {
	stretches, worked := make([]stretch, len(spans)), Time(0)
	for i, s := range spans {
		stretches[i] = stretch{s.From, s.To, worked}
		worked += s.To - s.From
	}
	return stretches
}

// runTime returns the work of the whole run.
func (c *course) runTime() Time {
	if len(c.run) == 0 {
		return 0
	}
	last := &c.run[len(c.run)-1]
	return last.before + last.to - last.from
}

// reaches returns the moment at which so much of the run's work is done.
func (c *course) reaches(work Time) Time {
	i := sort.Search(len(c.run), func(i int) bool { return c.run[i].before+c.run[i].to-c.run[i].from >= work })
	if i == len(c.run) {
		return c.end
	}
	return c.run[i].from + max(work-c.run[i].before, 0)
}

// workedBy returns how much of the run's work is done by a moment.
func (c *course) workedBy(t Time) Time {
	i := sort.Search(len(c.run), func(i int) bool { return c.run[i].to > t })
	if i == len(c.run) {
		return c.runTime()
	}
	return c.run[i].before + max(t-c.run[i].from, 0)
}

// appendWaits appends the spans from a moment on in which the work stands still although its clock runs.
func (c *course) appendWaits(waits []plant.Span, from Time, clock *worktime.Clock) []plant.Span {
	during := func(stretches []stretch, pauses *worktime.Pauses) {
		for _, s := range stretches {
			if open, _ := pauses.Open(from); open < s.from {
				waits = append(waits, plant.Span{From: open, To: s.from})
			}
			from = s.to
		}
	}
	during(c.setup, &clock.Attended)
	during(c.run, clock.Running())
	return waits
}
