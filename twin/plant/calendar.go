package plant

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strings"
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

// pattern returns a text that two calendars share only if they have the same shifts and holidays.
func (c *Calendar) pattern() string {
	var b []byte
	for _, s := range c.Shifts {
		b = binary.AppendVarint(b, int64(s.From))
		b = binary.AppendVarint(b, int64(s.To))
		for _, d := range s.Days {
			b = append(b, byte(d))
		}
		b = append(b, ';')
	}
	return string(b) + strings.Join(c.Holidays, "")
}

// expand returns the merged working time of a calendar, from the day before the start to MaxTime.
func (c *Calendar) expand(b Timebase) []Span {
	const days = int(MaxTime/day) + 3
	week, shifts := c.week()
	holidays := c.holidays()
	clock := when.NewClock(b.location(), b.Start.AddDate(0, 0, -3), b.Start.AddDate(0, 0, days+2))
	zero := b.Start.UnixMilli()
	year, month, date := b.Date(0).Date()
	first := time.Date(year, month, date-1, 0, 0, 0, 0, time.UTC)

	spans := make([]Span, 0, shifts*(days/7+1))
	for n := range days {
		midnight := first.UnixMilli() + int64(n)*int64(day)
		for len(holidays) > 0 && holidays[0] < midnight {
			holidays = holidays[1:]
		}
		if len(holidays) > 0 && holidays[0] == midnight {
			continue
		}
		for _, s := range week[(int(first.Weekday())+n)%7] {
			from := clock.Instant(midnight + int64(s.From))
			to := clock.Instant(midnight + int64(s.To))
			if from < to { // summer time can swallow a short shift
				spans = append(spans, Span{Time(from - zero), Time(to - zero)})
			}
		}
	}
	return mergeInPlace(spans)
}

// week returns the shifts that start on each weekday, in order and counted from its midnight, and their number.
func (c *Calendar) week() (week [7][]Span, count int) {
	for _, s := range c.Shifts {
		if s.To <= s.From {
			s.To += day
		}
		for _, d := range s.Days {
			week[d] = append(week[d], Span{s.From, s.To})
		}
	}
	for d := range week {
		slices.SortFunc(week[d], func(a, b Span) int { return cmp.Compare(a.From, b.From) })
		count += len(week[d])
	}
	return week, count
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
