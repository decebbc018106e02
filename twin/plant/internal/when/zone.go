// Package when reads dates and durations as people write them, and turns a local clock into instants.
package when

import (
	"fmt"
	"math"
	"sync"
	"time"
)

var zones sync.Map // by name; only zones that exist, so it stays small

// Zone returns a time zone by its IANA name. One name always gives the same pointer.
func Zone(name string) (*time.Location, error) {
	if zone, ok := zones.Load(name); ok {
		return zone.(*time.Location), nil
	}
	zone, err := time.LoadLocation(name)
	if err != nil || name == "Local" || name == "" {
		return nil, fmt.Errorf("no time zone %.60q; use a name such as Europe/Berlin, America/Chicago or UTC", name)
	}
	first, _ := zones.LoadOrStore(name, zone)
	return first.(*time.Location), nil
}

// Clock turns readings of a local clock into instants, both in Unix milliseconds.
// A reading that summer time skips or repeats takes the offset from before the change.
type Clock struct {
	periods []period
	last    int // the period of the latest reading, since readings come nearly in order
}

type period struct{ until, offset int64 } // until is a reading of the local clock

// NewClock returns the clock of a zone for the time between two instants.
func NewClock(zone *time.Location, from, to time.Time) *Clock {
	c := &Clock{}
	for t := from.In(zone); ; {
		_, offset := t.Zone()
		_, end := t.ZoneBounds()
		if end.IsZero() || end.After(to) {
			c.periods = append(c.periods, period{math.MaxInt64, int64(offset) * 1000})
			return c
		}
		if !end.After(t) { // ZoneBounds ends a leap year a day early
			end = t.Add(24 * time.Hour)
		}
		_, next := end.Zone()
		c.periods = append(c.periods, period{end.UnixMilli() + int64(max(offset, next))*1000, int64(offset) * 1000})
		t = end
	}
}

// Instant returns when the clock shows local.
func (c *Clock) Instant(local int64) int64 {
	for c.last > 0 && local < c.periods[c.last-1].until {
		c.last--
	}
	for local >= c.periods[c.last].until {
		c.last++
	}
	return local - c.periods[c.last].offset
}
