package report

import (
	"math"
	"time"

	"takt/twin/plant"
)

// tick is a labelled moment on a time axis.
type tick struct {
	at    plant.Time
	label string
}

// ticks returns about most round moments within a span: of the plant's clock if it has dates, else of its unit.
func ticks(b plant.Timebase, within plant.Span, most int) []tick {
	least := max(1, (within.To-within.From)/plant.Time(most))
	if !dated(b) {
		return unitTicks(b, within, least)
	}
	const day = 24 * plant.Hour
	step := (least/(7*day) + 1) * 7 * day
	for _, round := range []plant.Time{
		plant.Second, 5 * plant.Second, 15 * plant.Second, plant.Minute, 5 * plant.Minute, 15 * plant.Minute, 30 * plant.Minute,
		plant.Hour, 2 * plant.Hour, 3 * plant.Hour, 6 * plant.Hour, 12 * plant.Hour, day, 2 * day,
	} {
		if round >= least {
			step = round
			break
		}
	}
	var all []tick
	first, lastDay := b.Date(within.From), -1
	for n := 0; ; n++ {
		// Counting on the wall clock keeps ticks round across summer time.
		date := time.Date(first.Year(), first.Month(), first.Day(), 0, 0, n*int(step/plant.Second), 0, first.Location())
		at := b.Moment(date)
		if at > within.To {
			return all
		}
		if at < within.From || len(all) > 0 && at <= all[len(all)-1].at {
			continue
		}
		layout := "15:04"
		if step < plant.Minute {
			layout = "15:04:05"
		}
		if step >= day {
			layout = "Mon 2 Jan"
		} else if date.YearDay() != lastDay {
			layout = "Mon 2 Jan " + layout
		}
		all, lastDay = append(all, tick{at, date.Format(layout)}), date.YearDay()
	}
}

func unitTicks(b plant.Timebase, within plant.Span, least plant.Time) []tick {
	step := math.Pow(10, math.Floor(math.Log10(b.Units(least))))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= b.Units(least) {
			step *= factor
			break
		}
	}
	var all []tick
	for n := math.Ceil(b.Units(within.From) / step); b.FromUnits(n*step) <= within.To; n++ {
		all = append(all, tick{b.FromUnits(n * step), number(n*step) + " " + unitName(b)})
	}
	return all
}
