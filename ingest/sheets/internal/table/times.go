package table

import (
	"regexp"
	"strings"
	"time"
)

var (
	commaInTime = regexp.MustCompile(`^(\d+),(\d{1,2} ?[a-zA-Z]+)$`) // as in 1,5 h
	slashedDate = regexp.MustCompile(`^(\d{1,2})[-/](\d{1,2})[-/](\d{4})(.*)$`)
)

// Duration returns a length of time as a plant file spells it, or "" for an empty cell.
func (r Row) Duration(column string) string {
	cell := r.value(column)
	if cell.unit != 0 {
		return cell.Text + string(cell.unit)
	}
	if v, ok := r.number(column, cell); ok {
		return r.table.withUnit(v, r.table.columns[column])
	}
	return commaInTime.ReplaceAllString(narrow(cell.Text), "$1.$2")
}

// withUnit returns a bare number with the unit of time that its header gives, if any.
func (t *Table) withUnit(v float64, f *found) string {
	switch {
	case f.unit == "" && (f.scaled || f.remarked):
		t.warnColumn(f, "takt finds no unit of time in this header, and takes the numbers in the plant's time unit; "+
			"to say another, end the header in (s), (min), (h) or (days)")
	case f.scaled:
		t.warnColumn(f, "takt understands only the unit of time in the remark of this header, and does not scale the numbers")
	}
	return decimal(v) + f.unit
}

// Serial returns the date that a bare number stands for, in a column that holds nothing but dates.
func (r Row) Serial(column string) (time.Time, bool) {
	days, bare := r.Bare(column)
	if !bare || days < year1927 || days >= lastSerial {
		return time.Time{}, false
	}
	return fromSerial(days).Round(time.Second), true
}

// Moment returns a moment as a plant file spells it, or "" for an empty cell.
func (r Row) Moment(column string) string {
	cell, f := r.value(column), r.table.columns[column]
	if cell.Text == "" {
		return ""
	}
	if cell.unit != 0 {
		return r.Duration(column)
	}
	if v, bare := r.number(column, cell); bare {
		return r.bareMoment(column, v)
	}
	if f.dayFirst != f.monthFirst {
		if iso, ok := isoDate(cell.Text, f.dayFirst); ok {
			order := "month/day"
			if f.dayFirst {
				order = "day/month"
			}
			r.table.warnColumn(f, "dates are read as "+order+"/year, which some of them must be")
			return iso
		}
	}
	return narrow(cell.Text)
}

// bareMoment tells a number of time units from a date that has lost its format.
func (r Row) bareMoment(column string, v float64) string {
	f := r.table.columns[column]
	if f.unit != "" || v < year2010 || v > year2060 {
		return r.table.withUnit(v, f)
	}
	date := fromSerial(v).Round(time.Second)
	if strings.Contains(Fold(r.table.title(f.index)), "date") {
		return date.Format(DateLayout)
	}
	r.Failf(column, "%s is ambiguous: it may be the date %s or a number of time units; write the date, or add a unit, as in %[1]smin",
		decimal(v), date.Format(time.DateOnly))
	return "0"
}

// surveyDate notes a date that is a real day in only one of the two ways to read it.
func (f *found) surveyDate(text string) {
	_, dayFirst := isoDate(text, true)
	_, monthFirst := isoDate(text, false)
	f.dayFirst = f.dayFirst || dayFirst && !monthFirst
	f.monthFirst = f.monthFirst || monthFirst && !dayFirst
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
