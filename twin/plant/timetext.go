package plant

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"takt/internal/base/doc"
	"takt/twin/plant/internal/when"
)

var (
	units     = []Time{Second, Minute, Hour}
	unitNames = plantShape.Key("time_unit").Words

	errNoStart = errors.New("a date needs the plant's start; add start to the plant, or give a number of time units")
)

func (b Timebase) unitName() string {
	for i, unit := range units {
		if unit == b.unit() {
			return unitNames[i]
		}
	}
	return b.unit().String()
}

// ParseMoment reads a moment as a plant file has it: a date, or a length of time from the start.
// Only a date may lie before the start.
func (b Timebase) ParseMoment(text string) (Time, error) {
	if _, plain := doc.ParseNumber(text); plain {
		return b.ParseDuration(text)
	}
	date, err := when.Date(text, b.location())
	switch {
	case errors.Is(err, when.ErrNoDate):
		// 14:30 would pass for a length, but is more likely a time of day that lacks its date.
		if _, isLength := when.Duration(text); isLength && !strings.Contains(text, ":") {
			return b.ParseDuration(text)
		}
		return 0, fmt.Errorf("%s is not a moment; write a number of %ss from the start, or a date such as 2027-03-22 14:30",
			doc.Quote(text), b.unitName())
	case err != nil:
		return 0, err
	case b.Start.IsZero():
		return 0, errNoStart
	case b.Moment(date) > MaxTime || b.Moment(date) < -MaxTime:
		return 0, fmt.Errorf("%s is more than ten years from the plant's start, which is the limit; check the year", doc.Quote(text))
	}
	return b.Moment(date), nil
}

// ParseDuration reads a number of time units or text such as 1h30m.
func (b Timebase) ParseDuration(text string) (Time, error) {
	w, err := b.parseWork(text)
	return w.Round(), err
}

func (b Timebase) parseWork(text string) (Work, error) {
	n, ok := doc.ParseNumber(text)
	ms := n * float64(b.unit())
	if !ok {
		ms, ok = when.Duration(text)
	}
	switch {
	case !ok:
		return 0, fmt.Errorf("%s is not a duration; write a number of %ss, such as 1.5, or text such as 1h30m",
			doc.Quote(text), b.unitName())
	case ms < 0:
		return 0, fmt.Errorf("the time %s is negative; use 0 or more", doc.Quote(text))
	case ms > float64(MaxTime):
		return 0, fmt.Errorf("%s is more than ten years, which is the limit; check that it is in %ss", doc.Quote(text), b.unitName())
	}
	return snap(ms), nil
}

// snap drops the error that a product of floats leaves on a whole number of milliseconds.
func snap(ms float64) Work {
	if whole := math.Round(ms); math.Abs(ms-whole) <= 1e-14*whole {
		return Work(math.Abs(whole))
	}
	return Work(ms)
}

// Clock returns a moment for people to read, such as "Mon 22 Mar 09:30", or "minute 210" in a plant with no start.
func (b Timebase) Clock(t Time) string {
	switch {
	case t >= Never:
		return "never"
	case b.Start.IsZero():
		return b.unitName() + " " + strconv.FormatFloat(math.Round(b.Units(t)*100)/100, 'f', -1, 64)
	case b.unit() == Second:
		return b.Date(t).Format("Mon 2 Jan 15:04:05")
	}
	return b.Date(t).Format("Mon 2 Jan 15:04")
}

// String returns a length of time for people to read, such as 1h30m. It is exact to the millisecond.
func (t Time) String() string {
	var b []byte
	if t < 0 {
		b, t = append(b, '-'), -t
	}
	if t >= Hour {
		b = append(strconv.AppendInt(b, int64(t/Hour), 10), 'h')
	}
	if m := t % Hour / Minute; m > 0 {
		b = append(strconv.AppendInt(b, int64(m), 10), 'm')
	}
	if rest := t % Minute; rest > 0 || t == 0 {
		b = append(strconv.AppendFloat(b, float64(rest)/1000, 'f', -1, 64), 's')
	}
	return string(b)
}

// appendUnits appends t as a number of time units, with enough decimals to give the millisecond back.
func appendUnits(dst []byte, t, unit Time) []byte {
	if t < 0 {
		dst, t = append(dst, '-'), -t
	}
	units, rest := t/Minute, t%Minute // dividing by a constant is much quicker, and the minute is the usual unit
	if unit != Minute {
		units, rest = t/unit, t%unit
	}
	dst = strconv.AppendInt(dst, int64(units), 10)
	if rest == 0 {
		return dst
	}
	scale := Time(1e6)
	if unit > Minute {
		scale = 1e8
	}
	point := len(dst)
	dst = strconv.AppendInt(dst, int64(scale+(rest*scale+unit/2)/unit), 10)
	dst[point] = '.' // in place of the 1 that kept the leading zeros
	for dst[len(dst)-1] == '0' {
		dst = dst[:len(dst)-1]
	}
	return dst
}
