package frepple

import (
	"cmp"
	"math"
	"regexp"
	"strings"

	"takt/ingest/sheets/internal/table"
	"takt/twin/plant"
)

// chooseUnit settles whether a duration that is a bare number counts seconds or days.
func (b *book) chooseUnit() {
	b.bare = plant.Work(plant.Second)
	if row, ok := b.named("parameter", "excel_duration_in_days"); ok {
		if row.Flag("value", true) {
			b.bare = plant.Work(day)
		}
		return
	}
	const mostDays = 500
	signOfDays, largest := b.surveyDurations()
	unit, other := "SECONDS", "true"
	if signOfDays && largest <= mostDays {
		b.bare, unit, other = plant.Work(day), "DAYS", "false"
	}
	if largest > 0 {
		b.Warn(plant.Fault{File: b.file, Message: "durations that are bare numbers are read as " + unit +
			"; if that is wrong, set the parameter excel_duration_in_days to " + other})
	}
}

// surveyDurations returns the largest bare duration, and whether any cell speaks for days. Where numbers are days,
// frePPLe writes less than a day as a fraction or as hh:mm:ss. And no supplier delivers within a few hundred seconds.
func (b *book) surveyDurations() (signOfDays bool, largest float64) {
	for _, sheet := range []string{"operation", "item supplier", "item distribution", "setup rule"} {
		for _, row := range b.rows[sheet] {
			for _, column := range []string{"duration", "duration per unit", "lead time"} {
				v, bare := row.Bare(column)
				if bare && v > 0 {
					signOfDays = signOfDays || v < 1 || sheet == "item supplier"
					largest = max(largest, v)
				}
				signOfDays = signOfDays || strings.Contains(row.Cell(column).Text, ":")
			}
		}
	}
	return signOfDays, largest
}

var (
	daysAndClock = regexp.MustCompile(`^(\d+) (\d+:)`) // as in 1 02:00:00
	twoParts     = regexp.MustCompile(`^\d+:\d\d$`)
)

// duration returns a length of time, which is 0 if the cell is empty or wrong.
func (b *book) duration(row table.Row, column string) plant.Work {
	if v, bare := row.Bare(column); bare {
		w := plant.Work(v) * b.bare
		if w < 0 || w > plant.Work(plant.MaxTime) {
			row.Failf(column, "%v is out of range; use 0 to ten years, and check the parameter excel_duration_in_days", v)
			return 0
		}
		return plant.Work(math.Round(float64(w)*1000) / 1000) // a fraction of a day is never exact
	}
	text := cmp.Or(table.Clock24(row.Duration(column)), "0")
	if twoParts.MatchString(text) {
		row.Failf(column, "%q is ambiguous: it may be hours and minutes, or minutes and seconds; write it as in 01:30:00", text)
		return 0
	}
	t, err := b.ParseDuration(daysAndClock.ReplaceAllString(text, "${1}d $2"))
	if err != nil {
		row.Failf(column, "%v", err)
	}
	return plant.Work(t)
}
