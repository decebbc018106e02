package frepple

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"takt/ingest/sheets/internal/table"
	"takt/twin/plant"
)

const (
	horizon = 730 // days for which calendars are followed; after them the usual week goes on
	day     = 24 * plant.Hour
)

// bucket gives a calendar a value on some weekdays and hours between two dates.
type bucket struct {
	dates, hours    plant.Span
	weekdays        [7]bool
	value, priority float64
}

// calendar is a value that changes over time.
type calendar struct {
	row      table.Row
	fallback float64
	buckets  []bucket // the first that applies wins
}

func (b *book) calendars() map[string]*calendar {
	calendars := map[string]*calendar{}
	for name, rows := range b.by("calendar bucket", "calendar") {
		calendars[name] = &calendar{row: rows[0]}
	}
	for _, row := range b.rows["calendar"] {
		calendars[row.Text("name")] = &calendar{row: row, fallback: row.Amount("default value", 0)}
	}
	for _, row := range b.rows["calendar bucket"] {
		c := calendars[row.Text("calendar")]
		c.buckets = append(c.buckets, b.bucket(row))
	}
	for _, c := range calendars {
		slices.SortStableFunc(c.buckets, func(x, y bucket) int {
			return cmp.Or(cmp.Compare(x.priority, y.priority), cmp.Compare(y.dates.From, x.dates.From))
		})
	}
	return calendars
}

func (b *book) bucket(row table.Row) bucket {
	const century = 100
	k := bucket{
		dates: plant.Span{
			From: b.Moment(b.date(row, "start date", b.Start.AddDate(-century, 0, 0))),
			To:   b.Moment(b.until(row, "end date", b.Start.AddDate(century, 0, 0))),
		},
		hours:    plant.Span{From: b.timeOfDay(row, "start time", 0), To: cmp.Or(b.timeOfDay(row, "end time", day), day)},
		value:    row.Amount("value", 0),
		priority: row.Amount("priority", 0),
	}
	for d := range k.weekdays {
		k.weekdays[d] = row.Flag(strings.ToLower(time.Weekday(d).String()), true)
	}
	if k.hours.To < k.hours.From {
		row.Warnf("end time",
			"this bucket ends before it starts, and so never applies; give the hours after midnight a bucket of their own")
	}
	return k
}

// timeOfDay reads 16:59:59, the last second of a shift, as 17:00.
func (b *book) timeOfDay(row table.Row, column string, fallback plant.Time) plant.Time {
	if !row.Filled(column) {
		return fallback
	}
	t, err := b.ParseDuration(table.Clock24(row.Text(column)))
	valid := err == nil && t <= day
	if part, bare := row.Bare(column); bare { // of a day
		t = plant.Time(math.Round(part*float64(day/plant.Second))) * plant.Second
		valid = part >= 0 && part <= 1
	}
	if !valid {
		row.Failf(column, "%.40q is not a time of day; write it as in 08:00:00", row.Text(column))
		return fallback
	}
	if t%plant.Minute >= 59*plant.Second {
		t += plant.Minute - t%plant.Minute
	}
	return t
}

// closed appends the parts of one day, counted from its midnight, in which the calendar's value is not above 0.
func (c *calendar) closed(spans []plant.Span, midnight plant.Time, weekday time.Weekday) []plant.Span {
	var decided []plant.Span
	decide := func(s plant.Span, value float64) {
		if value <= 0 {
			spans = append(spans, plant.GapsWithin(decided, s)...)
		}
		decided = plant.MergeSpans(append(decided, s))
	}
	for _, k := range c.buckets {
		s := plant.Span{From: max(k.hours.From, k.dates.From-midnight), To: min(k.hours.To, k.dates.To-midnight)}
		if k.weekdays[weekday] && s.From < s.To {
			decide(s, k.value)
		}
	}
	decide(plant.Span{To: day}, c.fallback)
	return spans
}

// hours returns the time in which all the named calendars are open, as a calendar of the plant and downtimes.
func (f *factory) hours(names ...string) plant.Hours {
	names = slices.DeleteFunc(names, func(name string) bool { return name == "" })
	slices.Sort(names)
	names = slices.Compact(names)
	id := strings.Join(names, " and ")
	h, ok := f.shifts[id]
	if !ok && id != "" {
		h = f.addCalendar(id, f.calendars[names[0]].row, f.openHours(names))
		f.shifts[id] = h
	}
	return h
}

// midnight returns when a day of the horizon begins.
func (f *factory) midnight(n int) time.Time { return f.Start.Truncate(24*time.Hour).AddDate(0, 0, n) }

// openHours returns, for each day of the horizon, the hours in which all the named calendars are open.
func (f *factory) openHours(names []string) [][]plant.Span {
	open := make([][]plant.Span, horizon)
	for n := range open {
		date := f.midnight(n)
		var closed []plant.Span
		for _, name := range names {
			closed = f.calendars[name].closed(closed, f.Moment(date), date.Weekday())
		}
		open[n] = plant.GapsWithin(plant.MergeSpans(closed), plant.Span{To: day})
	}
	return open
}

// addCalendar adds the usual week of some open hours to the plant. Days that fall short of it become holidays or downtimes,
// and hours beyond it overtime.
func (f *factory) addCalendar(id string, row table.Row, open [][]plant.Span) plant.Hours {
	if !slices.ContainsFunc(open, func(spans []plant.Span) bool { return !slices.Equal(spans, []plant.Span{{To: day}}) }) {
		return plant.Hours{}
	}
	c, week := plant.Calendar{ID: shorten(id)}, usualWeek(open)
	for n, usual := range week {
		addShifts(&c, f.midnight(n).Weekday(), usual)
	}
	if len(c.Shifts) == 0 {
		row.Failf("", "%q has no working time in the two years from %s; extend its buckets, or set the parameter currentdate",
			id, f.Start.Format(time.DateOnly))
	}
	h := plant.Hours{Calendar: c.ID}
	for n, spans := range open {
		date, usual := f.midnight(n), week[n%7]
		if len(spans) == 0 && len(usual) > 0 {
			c.Holidays = append(c.Holidays, date.Format(time.DateOnly))
			continue
		}
		for _, s := range usual {
			for _, gap := range plant.GapsWithin(spans, s) {
				h.Downtimes = append(h.Downtimes, plant.Span{From: f.Moment(date) + gap.From, To: f.Moment(date) + gap.To})
			}
		}
		for _, s := range spans {
			for _, beyond := range plant.GapsWithin(usual, s) {
				c.Extra = append(c.Extra, plant.Span{From: f.Moment(date) + beyond.From, To: f.Moment(date) + beyond.To})
			}
		}
	}
	f.plant.Calendars = append(f.plant.Calendars, c)
	return h
}

// usualWeek returns the most common hours of each of the first seven days and those a whole number of weeks later.
// A day that is closed counts only where all are, since holidays can say that.
func usualWeek(open [][]plant.Span) (week [7][]plant.Span) {
	for d := range week {
		count, most := map[string]int{}, 0
		for n := d; n < len(open); n += 7 {
			key := fmt.Sprint(open[n])
			count[key]++
			if len(open[n]) > 0 && count[key] > most {
				week[d], most = open[n], count[key]
			}
		}
	}
	return week
}

func addShifts(c *plant.Calendar, weekday time.Weekday, spans []plant.Span) {
	for _, s := range spans {
		i := slices.IndexFunc(c.Shifts, func(shift plant.Shift) bool { return shift.From == s.From && shift.To == s.To })
		if i < 0 {
			i = len(c.Shifts)
			c.Shifts = append(c.Shifts, plant.Shift{From: s.From, To: s.To})
		}
		c.Shifts[i].Days = append(c.Shifts[i].Days, weekday)
		slices.Sort(c.Shifts[i].Days)
	}
}
