package network

import (
	"takt/internal/core/engine"
	"takt/internal/core/worktime"
	"takt/twin/plant"
)

// Clock converts between moments and working time, which is time with the pauses cut out.
// The nil clock never pauses.
type Clock struct {
	spans []stretch // in order; the last has no end
	// byMoment[t>>bucketBits] and byWork[w>>bucketBits] are the first stretches that a look-up need consider.
	byMoment, byWork []int32
}

// stretch is a span of working time, with the working time before it.
type stretch struct{ from, to, before engine.Time }

// bucketBits makes buckets of about five hours, so that one holds few stretches.
const bucketBits = 24

// newClock returns the clock that runs in merged spans, and all the time from a horizon on.
func newClock(spans []plant.Span, horizon engine.Time) *Clock {
	c, worked := &Clock{}, engine.Time(0)
	for _, s := range spans {
		if from, to := max(s.From, 0), min(s.To, horizon); from < to {
			c.spans = append(c.spans, stretch{from, to, worked})
			worked += to - from
		}
	}
	if worked == horizon {
		return nil
	}
	c.spans = append(c.spans, stretch{horizon, plant.Never, worked})
	for i, s := range c.spans {
		for engine.Time(len(c.byMoment))<<bucketBits <= min(s.to, horizon) {
			c.byMoment = append(c.byMoment, int32(i))
		}
		for engine.Time(len(c.byWork))<<bucketBits <= min(s.before+s.to-s.from, worked) {
			c.byWork = append(c.byWork, int32(i))
		}
	}
	return c
}

// Worked returns the working time up to a moment.
func (c *Clock) Worked(t engine.Time) engine.Time {
	if c == nil || t <= 0 {
		return t
	}
	i := int(c.byMoment[min(int(t>>bucketBits), len(c.byMoment)-1)])
	for c.spans[i].to < t && i+1 < len(c.spans) {
		i++
	}
	return c.spans[i].before + max(t-c.spans[i].from, 0)
}

// Moment returns the first moment by which there has been so much working time.
func (c *Clock) Moment(worked engine.Time) engine.Time {
	if c == nil || worked <= 0 {
		return worked
	}
	i := int(c.byWork[min(int(worked>>bucketBits), len(c.byWork)-1)])
	for i+1 < len(c.spans) && c.spans[i+1].before < worked {
		i++
	}
	return c.spans[i].from + worked - c.spans[i].before
}

// shifts returns the working time of a machine's calendar.
func shifts(m *engine.Machine) (spans []plant.Span) {
	from := engine.Time(0)
	for _, off := range m.Off.Spans() {
		if off.From > from {
			spans = append(spans, plant.Span{From: from, To: off.From})
		}
		from = max(from, off.To)
	}
	return append(spans, plant.Span{From: from, To: plant.Never})
}

// plantClock returns the clock that runs while any machine is on shift that does one thing at a time.
func plantClock(p *engine.Problem) *Clock {
	var all []plant.Span
	seen := map[*worktime.Gaps]bool{}
	for i := range p.Machines {
		if m := &p.Machines[i]; !seen[m.Off] && !m.Unlimited && m.Capacity == 0 {
			seen[m.Off], all = true, append(all, shifts(m)...)
		}
	}
	if len(all) == 0 {
		return nil
	}
	return newClock(plant.MergeSpans(all), plant.MaxTime)
}

// MachineClocks returns, for each machine, the clock that turns the plant's working time into the machine's own.
// They know the shifts and downtimes up to a moment.
func (n *Network) MachineClocks(until engine.Time) []*Clock {
	clocks, byCalendar := make([]*Clock, len(n.Machines)), map[*worktime.Gaps]*Clock{}
	for m := range clocks {
		calendar, down := n.Machines[m].Off, n.Machines[m].Downtimes()
		if clock, known := byCalendar[calendar]; known && len(down) == 0 {
			clocks[m] = clock
			continue
		}
		clocks[m] = newClock(n.upTime(shifts(&n.Machines[m]), down, until), n.Clock.Worked(until))
		if len(down) == 0 {
			byCalendar[calendar] = clocks[m]
		}
	}
	return clocks
}

// upTime returns what downtimes leave of shifts up to a moment, in the plant's working time.
func (n *Network) upTime(shifts, down []plant.Span, until engine.Time) (up []plant.Span) {
	add := func(from, to engine.Time) {
		if from < to {
			up = append(up, plant.Span{From: n.Clock.Worked(from), To: n.Clock.Worked(to)})
		}
	}
	for _, s := range shifts {
		if s.From >= until {
			break
		}
		for ; len(down) > 0 && down[0].From < s.To; down = down[1:] {
			add(s.From, down[0].From)
			if s.From = max(s.From, down[0].To); s.From >= s.To {
				break
			}
		}
		add(s.From, min(s.To, until))
	}
	return up
}
