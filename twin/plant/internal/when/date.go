package when

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// ErrNoDate says that a text does not have the shape of a date.
var ErrNoDate = errors.New("not a date")

var (
	datePattern = regexp.MustCompile(`^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?` + // a weekday, which is passed over
		`(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?([-/. ]) ?` + // the first part, and the separator
		`(\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ] ?(\d{1,4})` + // the other two parts
		`(?:(?:t|,? )(\d{1,2}:[\d:.,]+(?: ?[ap]m)?|\d{1,2} ?[ap]m)` + // a time of day
		` ?(z|utc|gmt|[-+]\d\d(?::?\d\d)?)?)?$`) // its offset
	clockPattern = regexp.MustCompile(`^(\d{1,2})(?::(\d\d)(?::(\d\d(?:[.,]\d+)?))?)? ?([ap]m)?$`)
)

// Date reads a date with or without a time of day. One with no offset is on the clock of zone.
// It refuses a date that could be read two ways, such as 03/04/2027.
func Date(text string, zone *time.Location) (time.Time, error) {
	if t, err := time.Parse(time.RFC3339, text); err == nil {
		return inZone(t, zone), nil
	}
	m := datePattern.FindStringSubmatch(tidy(text))
	if m == nil {
		return time.Time{}, ErrNoDate
	}
	first := m[1]
	separator := m[2]
	middle := m[3]
	last := m[4]
	timeText := m[5]
	offsetText := m[6]
	local, err := day(first, middle, last, separator == ".")
	if err != nil {
		return time.Time{}, fmt.Errorf("%q %w", text, err)
	}
	if timeText != "" {
		since, err := TimeOfDay(timeText)
		if err != nil {
			return time.Time{}, err
		}
		local = local.Add(since)
	}
	if offsetText == "" {
		clock := NewClock(zone, local.AddDate(0, 0, -2), local.AddDate(0, 0, 2))
		return time.UnixMilli(clock.Instant(local.UnixMilli())).In(zone), nil
	}
	offset := parseOffset(offsetText)
	if offset.Abs() >= 24*time.Hour {
		return time.Time{}, fmt.Errorf("%q has no real offset; write it as in +01:00", text)
	}
	return inZone(local.Add(-offset).In(time.FixedZone("", int(offset.Seconds()))), zone), nil
}

// IsDay reports whether a text has the shape of a date with no time of day.
func IsDay(text string) bool {
	if !strings.ContainsAny(strings.TrimSpace(text), "-/. ") {
		return false
	}
	m := datePattern.FindStringSubmatch(tidy(text))
	return m != nil && m[5] == ""
}

// parseOffset reads +01, +0130 or -01:30. The names of UTC give 0.
func parseOffset(text string) time.Duration {
	if text[0] != '+' && text[0] != '-' {
		return 0
	}
	hhmm, _ := strconv.Atoi((strings.ReplaceAll(text, ":", "") + "00")[:len("+hhmm")])
	return time.Duration(hhmm/100)*time.Hour + time.Duration(hhmm%100)*time.Minute
}

// inZone returns t to the millisecond, in zone if that shows the same time of day, so that equal dates are equal values.
func inZone(t time.Time, zone *time.Location) time.Time {
	t = t.Round(time.Millisecond)
	_, offset := t.Zone()
	if _, local := t.In(zone).Zone(); local == offset {
		return t.In(zone)
	}
	return t.In(time.FixedZone("", offset))
}

// day returns the midnight, in UTC, of a date in three parts. With dots, the day comes before the month.
func day(a, b, c string, dots bool) (time.Time, error) {
	x, xNamed := numberOrMonth(a)
	y, yNamed := numberOrMonth(b)
	z, _ := strconv.Atoi(c)
	year, month, dayOfMonth := z, y, x
	switch {
	case len(a) == 4 && !xNamed:
		year, dayOfMonth = x, z
	case len(c) != 4:
		return time.Time{}, errors.New("has no year of four digits; write it as in 2027-03-22")
	case xNamed || !yNamed && !dots && y > 12:
		month, dayOfMonth = x, y
	case !yNamed && !dots && x <= 12 && x != y && x > 0 && y > 0:
		return time.Time{}, fmt.Errorf("is ambiguous; write %04d-%02d-%02d for %d %v, or %04d-%02d-%02d for %d %v",
			z, y, x, x, time.Month(y), z, x, y, y, time.Month(x))
	}
	t := time.Date(year, time.Month(month), dayOfMonth, 0, 0, 0, 0, time.UTC)
	if t.Day() != dayOfMonth || int(t.Month()) != month || xNamed && yNamed {
		return t, errors.New("is not a day of the calendar; check the day and the month")
	}
	return t, nil
}

func numberOrMonth(text string) (n int, named bool) {
	if n, err := strconv.Atoi(text); err == nil {
		return n, false
	}
	for m := time.January; m <= time.December; m++ {
		if strings.HasPrefix(strings.ToLower(m.String()), text) {
			return int(m), true
		}
	}
	return 0, true
}

// TimeOfDay reads a time such as 06:00, 24:00 or 2:30 pm as the time since midnight. A bare number is none.
func TimeOfDay(text string) (time.Duration, error) {
	since, ok := timeOfDay(tidy(text))
	if !ok {
		return 0, fmt.Errorf("%.60q is not a time of day; write it as in 06:00 or 22:30", text)
	}
	return since, nil
}

func timeOfDay(text string) (time.Duration, bool) {
	m := clockPattern.FindStringSubmatch(text)
	if m == nil {
		return 0, false
	}
	hours, minutes, half := number(m[1]), number(m[2]), m[4]
	seconds := number(strings.Replace(m[3], ",", ".", 1))
	switch {
	case m[2] == "" && half == "", minutes >= 60, seconds >= 60:
		return 0, false
	case half != "" && (hours < 1 || hours > 12):
		return 0, false
	case half == "am" && hours == 12:
		hours = 0
	case half == "pm" && hours < 12:
		hours += 12
	}
	since := time.Duration(math.Round(hours*hour+minutes*minute+seconds*second)) * time.Millisecond
	return since, since <= 24*time.Hour
}

// tidy returns text in lower case with single spaces.
func tidy(text string) string { return strings.ToLower(strings.Join(strings.Fields(text), " ")) }
