package plant

import (
	"math"
	"time"
)

// Time is a moment in whole milliseconds from the plant's start, or the length between two moments.
type Time int64

// Lengths of time.
const (
	Second Time = 1000
	Minute      = 60 * Second
	Hour        = 60 * Minute
)

// Never lies after every moment of a plan, and is small enough to add to without overflow.
const Never Time = math.MaxInt64 / 8

// Work is a length of work in milliseconds that is not yet rounded.
// It is rounded once, after quantity and efficiency are applied.
type Work float64

// Round returns w in whole milliseconds.
func (w Work) Round() Time { return Time(w + 0.5) }

// Span is the time from From up to, but not including, To.
type Span struct {
	From Time `key:"from,moment,required"`
	To   Time `key:"to,moment,required"`
}

// Timebase ties a plant's times to the calendar and to the unit of its files.
type Timebase struct {
	Start time.Time      `key:"start,start" doc:"Time 0, such as 2027-03-22T06:00:00+01:00."`                            // zero if none is named
	Zone  *time.Location `key:"timezone,zone" doc:"Of calendars, and of dates with no offset."`                          // nil means UTC
	Unit  Time           `key:"time_unit,unit,always" enum:"second,minute,hour" doc:"What a bare number of time means."` // 0 means Minute
}

// Date returns the moment t on the plant's local clock.
func (b Timebase) Date(t Time) time.Time {
	return b.Start.Add(time.Duration(t) * time.Millisecond).In(b.location())
}

// Moment returns the plant time of a date.
func (b Timebase) Moment(date time.Time) Time { return Time(date.UnixMilli() - b.Start.UnixMilli()) }

// Units returns t as a number of the plant's time units.
func (b Timebase) Units(t Time) float64 { return float64(t) / float64(b.unit()) }

// FromUnits returns the time of a number of the plant's time units.
func (b Timebase) FromUnits(units float64) Time { return Time(math.Round(units * float64(b.unit()))) }

func (b Timebase) unit() Time {
	if b.Unit == 0 {
		return Minute
	}
	return b.Unit
}

func (b Timebase) location() *time.Location {
	if b.Zone == nil {
		return time.UTC
	}
	return b.Zone
}
