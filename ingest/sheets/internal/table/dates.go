package table

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

var (
	slashedDate = regexp.MustCompile(`^(\d{1,2})[-/](\d{1,2})[-/](\d{4})(.*)$`)
	orderedDate = regexp.MustCompile(`^(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})(.*)$`)
	wholeDate   = regexp.MustCompile(`^(\pL+,? )?[\d\pL]{1,9}[-/. ] ?[\d\pL]{1,9}[-/., ] ?\d{2,4}\b`)
	packedDate  = regexp.MustCompile(`^((?:19|20)\d\d)(\d\d)(\d\d)(?:[ T]?(\d\d):?(\d\d)(?::?(\d\d))?)?$`) // as in 20270322
	partOfDate  = regexp.MustCompile(`^(\d{1,2}[.,]20\d\d|20\d\d[.,]\d\d|([0-2]?\d|3[01])\.0[1-9]|0\d+)$`) // as in 13.2027 or 22.03
	midnight    = regexp.MustCompile(`(?i) (0?0:00(:00(\.0+)?)?( ?am)?|12:00(:00)? ?am)$`)
	halfDay     = regexp.MustCompile(`(?i)\b(\d{1,2})((?::\d\d){1,2}) ?([ap])m$`)
	dateTitle   = regexp.MustCompile(`date|datum|termin`)

	// noDate matches what an ERP or a database writes for an empty date: zeros, bare separators, or the first or last day that it knows.
	noDate = regexp.MustCompile(`^(0{6,}|0+[-/.]0+[-/.]0+|[-/. ]+|(?i:null)|` +
		`(0001|1753|1900)[-/.]?01[-/.]?0[01]|0?[01][-/.]0?[01][-/.](0001|1753|1900)|1899-12-3[01]|30\.12\.1899|` +
		`9999[-/.]?12[-/.]?31|(31[-/.]12|12/31)[-/.]9999)([ T][\d:.]+Z?)?$`)
)

// dateStyle is how a column writes its moments.
type dateStyle struct {
	order                string // dmy, mdy or ymd, if a profile says
	dayFirst, monthFirst bool   // some date is, beyond doubt, written that way
	dates, times         bool   // some cell is a date; one with a time of day other than midnight
}

// survey notes what a cell shows of its column's style.
func (s *dateStyle) survey(cell Cell) {
	if cell.Type != Calendar && !wholeDate.MatchString(cell.Text) && !packedDate.MatchString(cell.Text) {
		return
	}
	_, dayFirst := isoDate(cell.Text, true)
	_, monthFirst := isoDate(cell.Text, false)
	s.dayFirst = s.dayFirst || dayFirst && !monthFirst
	s.monthFirst = s.monthFirst || monthFirst && !dayFirst
	s.dates = true
	s.times = s.times || strings.Contains(cell.Text, ":") && !midnight.MatchString(cell.Text) && !noDate.MatchString(cell.Text)
}

// Clock24 rewrites a time with AM or PM at the end of a text for the 24-hour clock. It also takes 00:00 AM and 23:59 PM, which programs write.
func Clock24(text string) string {
	m := halfDay.FindStringSubmatch(text)
	if m == nil {
		return text
	}
	hour, _ := strconv.Atoi(m[1])
	switch late := strings.EqualFold(m[3], "p"); {
	case late && hour == 0, !late && hour > 12:
		return text
	case late && hour < 12:
		hour += 12
	case !late && hour == 12:
		hour = 0
	}
	return fmt.Sprintf("%s%02d%s", strings.TrimSuffix(text, m[0]), hour, m[2])
}

// Serial returns the date that a bare number stands for, in a column that holds nothing but dates.
func (r Row) Serial(column string) (time.Time, bool) {
	days, bare := r.Bare(column)
	if !bare || days < year1927 || days >= lastSerial {
		return time.Time{}, false
	}
	return fromSerial(days).Round(time.Second), true
}

// Moment returns a moment as a plant file spells it, or "" for an empty cell or an ERP's empty date.
// Midnight is left out where it stands for no time of day: in a date cell, and in a column that has no other time.
func (r Row) Moment(column string) string {
	cell, f := r.value(column), r.table.columns[column]
	text := Clock24(narrow(cell.Text))
	if text == "" || noDate.MatchString(text) || f.dates && (text == "0" || text == "00:00:00") {
		return ""
	}
	if cell.unit != 0 {
		return r.Duration(column)
	}
	if cell.Type == Calendar || !f.times {
		text = midnight.ReplaceAllString(text, "")
	}
	if iso, ok := f.inOrder(text); ok && cell.Type != Calendar {
		if iso == "" {
			r.Failf(column, "%.40q is not a day of the calendar in the order %s; correct it, or the profile's date_order", cell.Text, f.order)
			return "0"
		}
		return iso
	}
	if m := packedDate.FindStringSubmatch(text); m != nil && f.unit == "" {
		return strings.TrimRight(m[1]+"-"+m[2]+"-"+m[3]+" "+m[4]+":"+m[5]+":"+m[6], " :")
	}
	if v, bare := r.number(column, cell); bare {
		return r.bareMoment(column, text, v)
	}
	if iso, ok := isoDate(text, f.dayFirst); ok && f.dayFirst != f.monthFirst {
		order := "month/day"
		if f.dayFirst {
			order = "day/month"
		}
		r.table.warnColumn(f, "dates are read as "+order+"/year, which some of them must be")
		return iso
	}
	return text
}

// bareMoment tells a number of time units from a date that has lost its format, and from a part of a date.
func (r Row) bareMoment(column, text string, v float64) string {
	const sixDigits = 100_000 // may be a date, as in 270322
	f := r.table.columns[column]
	titled, serial := dateTitle.MatchString(Fold(f.title)), v >= year2010 && v <= year2060
	switch date := fromSerial(v).Round(time.Second); {
	case f.unit != "":
	case serial && (titled || f.dates || f.order != ""):
		return midnight.ReplaceAllString(date.Format(DateLayout), "")
	case serial:
		r.Failf(column, "%s is ambiguous: it may be the date %s or a number of time units; write the date, or add a unit, as in %[1]smin",
			decimal(v), date.Format(time.DateOnly))
		return "0"
	case f.dates || f.order != "" || partOfDate.MatchString(text) || titled && (v >= sixDigits || text != decimal(float64(int(v)))):
		r.Failf(column, "%.40q is not a date; write a whole one, as in 2027-03-22, or a time from the start with its unit, as in 90min", text)
		return "0"
	case titled:
		r.table.warnColumn(f, "the numbers in this column are read as times from the start, not as dates; "+
			"to say so, end the header in (min), (h) or (days)")
	}
	return r.table.withUnit(v, f)
}

// inOrder rewrites a date with its year first, by the order that a profile gives. A year of two digits is one of this century.
// A date that begins with a year of four digits needs no order. One that is no day in that order gives "".
func (s *dateStyle) inOrder(text string) (string, bool) {
	if s.order == "" {
		return "", false
	}
	if n := len(text); (n == 6 || n == 8) && strings.Trim(text, "0123456789") == "" {
		first := 2
		if s.order[0] == 'y' {
			first = n - 4
		}
		text = text[:first] + "-" + text[first:first+2] + "-" + text[first+2:]
	}
	m := orderedDate.FindStringSubmatch(text)
	if m == nil || len(m[1]) == 4 && s.order[0] != 'y' {
		return "", false
	}
	part := func(letter byte) string { return m[1+strings.IndexByte(s.order, letter)] }
	year := part('y')
	if len(year) == 2 {
		year = "20" + year
	}
	date, err := time.Parse("2006-1-2", year+"-"+part('m')+"-"+part('d'))
	if err != nil && packedDate.MatchString(strings.ReplaceAll(text, "-", "")) {
		return "", false
	} else if err != nil {
		return "", true
	}
	return date.Format(time.DateOnly) + m[4], true
}

// isoDate rewrites a date such as 03/04/2027 with its year first, if it is a real day when read that way.
func isoDate(text string, dayFirst bool) (string, bool) {
	m := slashedDate.FindStringSubmatch(text)
	if m == nil {
		return "", false
	}
	month, day, year, rest := m[1], m[2], m[3], m[4]
	if dayFirst {
		day, month = month, day
	}
	date, err := time.Parse("2006-1-2", year+"-"+month+"-"+day)
	return date.Format(time.DateOnly) + rest, err == nil
}
