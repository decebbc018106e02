package flow

import (
	"math"
	"slices"

	"takt/internal/core/engine"
	"takt/twin/plant"
)

// maxTicks bounds every span, and every sum of a head that starts at 0. Four of them still fit a Tick.
const maxTicks = 1 << 28

// chooseUnit sets the unit, and drops the pauses that no queue can reach.
func (m *Model) chooseUnit(drafts []*draft) {
	var common, released engine.Time // the divisor of all times, and the last release
	for job := range m.Jobs {
		common = engine.GCD(common, m.release(job))
		released = max(released, m.release(job))
	}
	largest := 0.0
	for _, d := range drafts {
		horizon := d.horizon(released)
		for k := range d.pauses {
			d.pauses[k] = slices.DeleteFunc(d.pauses[k], func(down plant.Span) bool { return float64(down.From) >= horizon })
		}
		common = engine.GCD(common, d.divisor())
		largest = max(largest, horizon, d.headSum())
	}
	common = max(common, 1)
	m.Unit = common * engine.Time(max(math.Ceil(largest/maxTicks/float64(common)), 1))
}

// horizon returns a span that no queue passes: that of all jobs one after another, held up by every pause on the way.
func (d *draft) horizon(released engine.Time) float64 {
	horizon := float64(max(slices.Max(d.head), released))
	for _, time := range d.times {
		horizon += float64(max(time, 0))
	}
	for _, down := range plant.MergeSpans(slices.Concat(d.pauses...)) {
		if float64(down.From) < horizon {
			horizon += float64(down.To - down.From)
		}
	}
	return horizon
}

// headSum bounds the sum of a head that starts at 0.
func (d *draft) headSum() float64 {
	var longest engine.Time
	for _, time := range d.times {
		longest = max(longest, time)
	}
	machines := float64(len(d.head))
	return machines * (float64(slices.Max(d.head)) + 2*machines*float64(longest))
}

// divisor returns the greatest common divisor of all its times.
func (d *draft) divisor() engine.Time {
	common := engine.GCD(engine.GCD(d.pastEnd, d.head...), d.times...)
	for _, down := range slices.Concat(d.pauses...) {
		common = engine.GCD(common, down.From, down.To)
	}
	return common
}

// ticks rounds a length to ticks. A negative one stays negative.
func (m *Model) ticks(t engine.Time) Tick {
	if t < 0 {
		return -1
	}
	return Tick(min((t+m.Unit/2)/m.Unit, maxTicks))
}

func (m *Model) allTicks(times []engine.Time) []Tick {
	ticks := make([]Tick, len(times), len(times)+1)
	for i, t := range times {
		ticks[i] = m.ticks(t)
	}
	return ticks
}
