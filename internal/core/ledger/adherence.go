package ledger

import (
	"math"
	"slices"

	"takt/internal/core/worktime"
	"takt/twin/plant"
)

// WithDays returns the books with the targets of each day that has begun by now, taken from the schedule in force.
// Units returns what a row of it is to make.
func (b Books) WithDays(p *plant.Plant, s *plant.Schedule, now plant.Time, units func(*plant.Row) float64) Books {
	c, hours := CalendarOf(p), hoursOf(p, s.Downtimes)
	first, runs := c.At(b.NextDay), make([][]plant.Span, len(s.Operations))
	end, last := c.Span(ByDay, now).To, first
	for i := range s.Operations {
		if row := &s.Operations[i]; row.End > first && row.Start < end {
			_, runs[i] = hours.Clock(row).Stretches()
			last = max(last, row.End)
		}
	}
	b.NextDay, b.Days = c.Unix(end), slices.Clip(b.Days)
	for from := first; from < min(end, last); from = c.Span(ByDay, from).To {
		span := plant.Span{From: from, To: c.Span(ByDay, from).To}
		d, listed := Day{From: c.Unix(span.From), To: c.Unix(span.To)}, map[[3]string]int{}
		for i, run := range runs {
			row, today := &s.Operations[i], plant.SpansWithin(run, span)
			if len(today) == 0 || units(row) <= 0 {
				continue
			}
			key := [3]string{row.Machine, row.Order, row.Operation}
			if _, known := listed[key]; !known {
				listed[key], d.Targets = len(d.Targets), append(d.Targets, Target{Machine: row.Machine, Order: row.Order, Operation: row.Operation})
			}
			t := &d.Targets[listed[key]]
			t.Units += units(row) * float64(worktime.Length(today)) / float64(worktime.Length(run))
			for _, s := range today {
				t.Run = append(t.Run, plant.Span{From: s.From - from, To: s.To - from})
			}
		}
		if len(d.Targets) > 0 {
			b.Days = append(b.Days, d)
		}
	}
	return b
}

// bookTargets holds the good units that were booked against the targets. It returns the days with what is left of those.
func (a *accounts) bookTargets() (days []Day) {
	for _, d := range a.Books.Days {
		span, left := plant.Span{From: a.At(d.From), To: a.At(d.To)}, Day{From: d.From, To: d.To}
		for _, t := range d.Targets {
			if m := a.byID[t.Machine]; m != nil && !m.Unlimited {
				if t = m.bookTarget(t, span); m.upTo < span.To {
					left.Targets = append(left.Targets, t)
				}
			}
		}
		if len(left.Targets) > 0 {
			days = append(days, left)
		}
	}
	return days
}

// bookTarget books how much of a target was due and how much was kept. Units count once they are both made and due, so work that
// is ahead of the plan earns nothing, and work that is behind still counts if it is made on the day.
func (m *account) bookTarget(t Target, day plant.Span) Target {
	made := m.made[operation{t.Order, t.Operation}]
	due := func(by plant.Time) plant.Time {
		return worktime.Length(plant.SpansWithin(t.Run, plant.Span{To: by - day.From}))
	}
	open := overlap(day, plant.Span{From: m.closed, To: m.upTo})
	for from := open.From; from < open.To; {
		to := open.To
		if from < m.period.From {
			to = min(to, m.period.From)
		} else if from < m.period.To {
			to = min(to, m.spanAt(from).To)
		}
		share := (t.Made + sum(made, plant.Span{From: day.From, To: to})) / t.Units
		kept := min(due(to), plant.Time(math.Round(max(share, 0)*float64(worktime.Length(t.Run)))))
		if planned := due(to) - due(from); planned != 0 || kept != t.Kept {
			m.at(from).Add(&Sums{Planned: planned, Kept: kept - t.Kept})
		}
		from, t.Kept = to, kept
	}
	t.Made += sum(made, day)
	return t
}
