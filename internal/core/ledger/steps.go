package ledger

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"takt/internal/base/doc"
	"takt/twin/plant"
)

// Step is the length of time by which sums are kept apart.
type Step string

// The steps. A shift lasts until the next one starts, and a week begins on Monday.
const (
	ByHour  Step = "hour"
	ByShift Step = "shift"
	ByDay   Step = "day"
	ByWeek  Step = "week"
	ByMonth Step = "month"
)

const day = 24 * plant.Hour

// Calendar divides a plant's time into steps, on its own clock.
type Calendar struct {
	plant.Timebase
	dayStart plant.Time              // after midnight
	shifts   map[string][]plant.Time // by calendar: the times of day at which shifts start
}

// CalendarOf returns the calendar of a plant. Its days begin at midnight, or else when the last night shift has ended, so that a
// shift belongs to the day on which it starts.
func CalendarOf(p *plant.Plant) Calendar {
	c := Calendar{Timebase: p.Timebase, shifts: map[string][]plant.Time{}}
	for _, calendar := range p.Calendars {
		for _, s := range calendar.Shifts {
			if s.To <= s.From && s.To <= day/2 {
				c.dayStart = max(c.dayStart, s.To)
			}
		}
	}
	for _, calendar := range p.Calendars {
		c.shifts[calendar.ID] = c.startsOf(calendar.Shifts)
	}
	return c
}

// startsOf returns the times of day at which shifts start, or none if the work goes on around the clock with no change of shift.
// What begins after a break is still the same shift.
func (c Calendar) startsOf(shifts []plant.Shift) (starts []plant.Time) {
	const longestBreak, longestShift = 2 * plant.Hour, 11 * plant.Hour
	between := func(from, to plant.Time) plant.Time { return (to - from + day) % day }
	inTurn := func(a, b plant.Shift) int {
		return cmp.Compare(between(c.dayStart, a.From), between(c.dayStart, b.From))
	}
	for _, s := range slices.SortedFunc(slices.Values(shifts), inTurn) {
		afterBreak := slices.ContainsFunc(shifts, func(before plant.Shift) bool {
			return between(before.To, s.From) > 0 && between(before.To, s.From) <= longestBreak
		})
		n := len(starts)
		resumes := n > 0 && (starts[n-1] == s.From || afterBreak && between(starts[n-1], s.From)+between(s.From, s.To) <= longestShift)
		if !resumes && between(s.From, s.To) > 0 {
			starts = append(starts, s.From)
		}
	}
	return starts
}

// crewShifts returns the times of day at which the shifts of a site's workers start.
func (c Calendar) crewShifts(site *plant.Site) (starts []plant.Time) {
	for _, w := range site.Workers {
		starts = append(starts, c.shifts[cmp.Or(w.Calendar, site.Calendar)]...)
	}
	slices.Sort(starts)
	return slices.Compact(starts)
}

// Unix returns a moment as cells have it.
func (c Calendar) Unix(t plant.Time) int64 { return c.Start.UnixMilli() + int64(t) }

// At returns the plant time of a moment as cells have it.
func (c Calendar) At(unix int64) plant.Time { return plant.Time(unix - c.Start.UnixMilli()) }

// on returns the moment at which the clock shows a time of day, some days after a date.
func (c Calendar) on(date time.Time, days int, clock plant.Time) plant.Time {
	y, m, d := date.Date()
	return c.Moment(time.Date(y, m, d+days, 0, 0, int(clock/plant.Second), 0, date.Location()))
}

// Span returns the hour, day, week or month that holds a moment. For a shift it returns the day.
func (c Calendar) Span(step Step, t plant.Time) plant.Span {
	date := c.Date(t)
	if step == ByHour {
		from := t - plant.Time(date.Minute())*plant.Minute - plant.Time(date.Second())*plant.Second - plant.Time(date.Nanosecond()/1e6)
		return plant.Span{From: from, To: from + plant.Hour}
	}
	y, m, d := date.Date()
	if t < c.on(date, 0, c.dayStart) {
		d--
	}
	date = time.Date(y, m, d, 12, 0, 0, 0, date.Location())
	before, length := 0, 1
	switch step {
	case ByWeek:
		before, length = (int(date.Weekday())+6)%7, 7
	case ByMonth:
		before, length = date.Day()-1, date.AddDate(0, 1, 1-date.Day()).AddDate(0, 0, -1).Day()
	default:
	}
	return plant.Span{From: c.on(date, -before, c.dayStart), To: c.on(date, length-before, c.dayStart)}
}

// spanIn is [Calendar.Span] for a machine whose shifts start at some times of day.
func (c Calendar) spanIn(shifts []plant.Time, step Step, t plant.Time) plant.Span {
	span := c.Span(step, t)
	if step != ByShift {
		return span
	}
	date := c.Date(span.From)
	for days := range 2 {
		for _, start := range shifts {
			if cut := c.on(date, days, start); cut <= t {
				span.From = max(span.From, cut)
			} else {
				span.To = min(span.To, cut)
			}
		}
	}
	return span
}

// Named returns a period that is named by its place to now: today, yesterday, week, last-week, month, last-month, or a number of days
// up to today, such as 7d.
func (c Calendar) Named(name string, now plant.Time) (plant.Span, error) {
	name = strings.Join(strings.Fields(strings.ToLower(name)), "-")
	step := map[string]Step{"today": ByDay, "yesterday": ByDay, "week": ByWeek, "last-week": ByWeek, "month": ByMonth, "last-month": ByMonth}[name]
	span := c.Span(cmp.Or(step, ByDay), now)
	days, isNumber := doc.ParseNumber(strings.TrimSuffix(name, "d"))
	switch {
	case name == "yesterday" || step != "" && strings.HasPrefix(name, "last"):
		span = c.Span(step, span.From-1)
	case step != "":
	case isNumber && strings.HasSuffix(name, "d") && days >= 1 && days <= float64(keptMonths/day) && days == float64(int(days)):
		span.From = c.on(c.Date(span.From), 1-int(days), c.dayStart)
	default:
		return span, fmt.Errorf("%s is not a period; use today, yesterday, week, last-week, month, last-month, or days such as 30d", doc.Quote(name))
	}
	return span, nil
}

// ParsePeriod reads the two ends of a period. A date with no time stands for that whole day of the plant.
// With no end the period lasts until now, and with no start it takes the seven days up to its end.
func (l *Ledger) ParsePeriod(from, to string) (period plant.Span, err error) {
	period.To = l.Span(ByDay, l.Now).To
	if to != "" {
		if period.To, err = l.parseEnd(to, 1); err != nil {
			return period, fmt.Errorf("to: %w", err)
		}
	}
	period.From = l.on(l.Date(l.Span(ByDay, period.To-1).From), -6, l.dayStart)
	if from != "" {
		if period.From, err = l.parseEnd(from, 0); err != nil {
			return period, fmt.Errorf("from: %w", err)
		}
	}
	switch {
	case period.From > l.Now:
		err = fmt.Errorf("the period lies ahead: it is %s in the plant", l.Date(l.Now).Format("2006-01-02 15:04"))
	case period.From >= period.To:
		err = errors.New("the period ends before it begins; swap from and to")
	}
	return period, err
}

// parseEnd reads a moment. For a date with no time it returns the start of the day so many days later.
func (c Calendar) parseEnd(text string, days int) (plant.Time, error) {
	t, err := c.ParseMoment(text)
	if _, notLength := c.ParseDuration(text); err == nil && notLength != nil && !strings.Contains(text, ":") {
		t = c.on(c.Date(t), days, c.dayStart)
	}
	return t, err
}
