package table

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// DateLayout is how the text of a cell spells a date.
const DateLayout = "2006-01-02 15:04:05.999"

// A workbook stores a date as a serial number, which counts days.
const (
	dayLength  = 24 * 60 * 60 * 1000 // milliseconds
	unixEpoch  = 25569
	year1904   = 1462   // what to add in a workbook that counts from then
	year1927   = 10_000 // a number below it is a length of time, not a date
	year2010   = 40179
	year2060   = 58441
	lastSerial = 3e6 // past the year 9999
)

// format is what a cell's number format says of its value.
type format struct {
	shows  Type // Calendar, Clock, or neither
	digits int  // to fill up with leading zeros
	unit   byte // see [Cell]
	face   clockFace
}

// decoration matches the parts of a format that say nothing of the value: literal text, padding, colours and locales.
var decoration = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^hms\]][^\]]*\]|\[[hms][a-gi-ln-rt-z][^\]]*\]|general|am/pm`)

// shownUnit matches the unit of time in a format such as 0.0 "h". An m alone may be metres.
var shownUnit = regexp.MustCompile(`^[0#.,?]+ ?(s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|d|days?)\.?(;|$)`)

func customFormat(code string) format {
	const mostDigits = 40
	code = strings.ToLower(code)
	unquoted := strings.NewReplacer(`"`, "", `\`, "").Replace(code)
	if m := shownUnit.FindStringSubmatch(unquoted); m != nil {
		return format{unit: m[1][0]}
	}
	code, _, _ = strings.Cut(decoration.ReplaceAllString(code, ""), ";") // the part for numbers above 0
	switch {
	case strings.ContainsAny(code, "yd"):
		return format{shows: Calendar}
	case strings.ContainsAny(code, "hms"):
		return format{shows: Clock, face: faceOf(code)}
	case strings.Trim(code, "0") == "" && len(code) <= mostDigits:
		return format{digits: len(code)}
	}
	return format{}
}

func faceOf(code string) clockFace {
	switch {
	case !strings.Contains(code, "h"):
		return showsMinutes
	case !strings.Contains(code, "s"):
		return showsHours
	}
	return showsAll
}

// builtInFormat returns one of the formats that the file standard numbers, with those for East Asia.
func builtInFormat(id string) format {
	switch n, _ := strconv.Atoi(id); {
	case n == 18 || n == 20 || n == 32:
		return format{shows: Clock, face: showsHours}
	case n == 45 || n == 47:
		return format{shows: Clock, face: showsMinutes}
	case n == 19 || n == 21 || n == 46 || n == 33:
		return format{shows: Clock}
	case n >= 14 && n <= 22 || n >= 27 && n <= 36 || n >= 50 && n <= 58:
		return format{shows: Calendar}
	}
	return format{}
}

// cell returns a stored number as the sheet shows it.
func (f format) cell(stored string, from1904 bool) Cell {
	v, err := strconv.ParseFloat(strings.TrimSpace(stored), 64)
	switch {
	case err != nil || math.IsNaN(v) || math.IsInf(v, 0):
		return Cell{Text: stored}
	case v < 0 || v > lastSerial && f.shows != Textual: // no date and no time
	case f.shows == Clock && v < year1927 || f.shows == Calendar && v < 1:
		ms := int64(math.Round(v * dayLength))
		hours := fmt.Sprintf("%02d", ms/time.Hour.Milliseconds())
		return Cell{Text: hours + time.UnixMilli(ms).UTC().Format(":04:05.999"), Type: Clock, shown: f.face}
	case f.shows != Textual:
		if from1904 {
			v += year1904
		}
		return Cell{Text: fromSerial(v).Format(DateLayout), Type: Calendar}
	case f.digits > 1 && v == math.Trunc(v):
		return Cell{Text: fmt.Sprintf("%0*.0f", f.digits, v), Type: Numeric}
	}
	return Cell{Text: decimal(v), Type: Numeric, unit: f.unit}
}

func decimal(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

// fromSerial returns the date that a spreadsheet stores as a number of days.
func fromSerial(days float64) time.Time {
	return time.UnixMilli(int64(math.Round((days - unixEpoch) * dayLength))).UTC()
}
