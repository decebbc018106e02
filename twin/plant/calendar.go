package plant

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"
	"sync"
	"time"

	"takt/twin/plant/internal/when"
)

const day = 24 * Hour

// expansions keeps recent calendars expanded. A live twin indexes a new copy of its plant for each repair,
// and the calendars hardly ever change.
var expansions expansionCache

type expansionCache struct {
	sync.Mutex
	spans map[expansionKey][]Span
	size  int // of all the lists together
}

type expansionKey struct {
	start   int64
	zone    *time.Location
	pattern string
}

// of returns the working time of a calendar. A cache that is full is emptied.
func (e *expansionCache) of(c *Calendar, b Timebase) []Span {
	const mostSpans = 1 << 19 // 8 MB
	key := expansionKey{start: b.Start.UnixMilli(), zone: b.location(), pattern: c.pattern()}
	e.Lock()
	defer e.Unlock()
	spans, ok := e.spans[key]
	if !ok {
		spans = c.expand(b)
		e.size += cap(spans)
		if e.spans == nil || e.size > mostSpans {
			e.spans, e.size = map[expansionKey][]Span{}, cap(spans)
		}
		e.spans[key] = spans
	}
	return slices.Clip(spans)
}

// pattern returns a text that two calendars share only if they have the same working time.
func (c *Calendar) pattern() string {
	var b []byte
	for _, s := range c.Shifts {
		b = binary.AppendVarint(b, int64(s.From))
		b = binary.AppendVarint(b, int64(s.To))
		b = binary.AppendVarint(b, int64(s.Week))
		for _, d := range s.Days {
			b = append(b, byte(d))
		}
		b = append(b, ';')
	}
	return string(fmt.Append(b, c.Holidays, c.Rotation, c.Extra))
}

// expand returns the merged working time of a calendar, from the day before the start to MaxTime.
func (c *Calendar) expand(b Timebase) []Span {
	const days = int(MaxTime/day) + 3
	cycle, monday, shifts := c.cycle()
	holidays := c.holidays()
	clock := when.NewClock(b.location(), b.Start.AddDate(0, 0, -3), b.Start.AddDate(0, 0, days+2))
	zero := b.Start.UnixMilli()
	year, month, date := b.Date(0).Date()
	first := time.Date(year, month, date-1, 0, 0, 0, 0, time.UTC)

	spans := make([]Span, 0, shifts*(days/len(cycle)+1)+len(c.Extra))
	for n := range days {
		midnight := first.UnixMilli() + int64(n)*int64(day)
		for len(holidays) > 0 && holidays[0] < midnight {
			holidays = holidays[1:]
		}
		if len(holidays) > 0 && holidays[0] == midnight {
			continue
		}
		since := int((midnight - monday) / int64(day))
		for _, s := range cycle[(since%len(cycle)+len(cycle))%len(cycle)] {
			from := clock.Instant(midnight + int64(s.From))
			to := clock.Instant(midnight + int64(s.To))
			if from < to { // summer time can swallow a short shift
				spans = append(spans, Span{Time(from - zero), Time(to - zero)})
			}
		}
	}
	for _, s := range c.Extra {
		if s.From < s.To {
			spans = append(spans, s)
		}
	}
	return mergeInPlace(spans)
}

// cycle returns the shifts that start on each day of the calendar's weeks, in order and counted from that day's midnight.
// It also returns the midnight of a Monday on which those weeks begin, and the number of shifts.
func (c *Calendar) cycle() (days [][]Span, monday int64, count int) {
	weeks, first := 1, time.Time{}
	if c.Rotation != nil {
		weeks = c.Rotation.Weeks
		first, _ = time.Parse(time.DateOnly, c.Rotation.From)
	}
	sinceMonday := func(d time.Weekday) int { return (int(d) + 6) % 7 }
	days = make([][]Span, 7*weeks)
	for _, s := range c.Shifts {
		if s.To <= s.From {
			s.To += day
		}
		for week := range weeks {
			for _, d := range s.Days {
				if n := 7*week + sinceMonday(d); s.Week == 0 || s.Week == week+1 {
					days[n], count = append(days[n], Span{s.From, s.To}), count+1
				}
			}
		}
	}
	for _, shifts := range days {
		slices.SortFunc(shifts, func(a, b Span) int { return cmp.Compare(a.From, b.From) })
	}
	return days, first.AddDate(0, 0, -sinceMonday(first.Weekday())).UnixMilli(), count
}

// holidays returns the local midnights of the holidays, in order.
func (c *Calendar) holidays() []int64 {
	var midnights []int64
	for _, text := range c.Holidays {
		if date, err := time.Parse(time.DateOnly, text); err == nil {
			midnights = append(midnights, date.UnixMilli())
		}
	}
	slices.Sort(midnights)
	return midnights
}
