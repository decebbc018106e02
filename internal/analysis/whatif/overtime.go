package whatif

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"takt/internal/base/doc"
	"takt/internal/core/worktime"
	"takt/twin/plant"
)

// usualShift is the length of overtime that names no end.
const usualShift = 8 * plant.Hour

// ParseOvertime reads a text such as saturday, or press,crew=2027-03-06 06:00..14:00.
func ParseOvertime(text string) Addition {
	a := Addition{Kind: Overtime}
	if i := strings.LastIndex(text, "="); i >= 0 {
		for id := range strings.SplitSeq(text[:i], ",") {
			a.Calendars = append(a.Calendars, strings.TrimSpace(id))
		}
		text = text[i+1:]
	}
	a.From, a.To, _ = strings.Cut(text, "..")
	return a
}

// addOvertime opens calendars for a span, as far as that lies after now.
func (e *Extension) addOvertime(x *plant.Index, now plant.Time) error {
	p := e.Plant
	calendars, err := chosenCalendars(p, e.Calendars)
	if err != nil {
		return err
	}
	span, err := overtimeSpan(p.Timebase, now, weekBegins(calendars), strings.TrimSpace(e.From), strings.TrimSpace(e.To))
	if err != nil {
		return err
	}
	var opened []plant.Span
	p.Calendars, e.Calendars = slices.Clone(p.Calendars), nil
	for i, c := range p.Calendars {
		closed := plant.GapsWithin(x.Shifts(c.ID), span)
		if len(closed) > 0 && slices.ContainsFunc(calendars, func(chosen plant.Calendar) bool { return chosen.ID == c.ID }) {
			p.Calendars[i].Extra = plant.MergeSpans(append(slices.Clip(c.Extra), span))
			e.Calendars, opened = append(e.Calendars, c.ID), append(opened, closed...)
		}
	}
	when := period(p.Timebase, span)
	if len(opened) == 0 {
		return fmt.Errorf("%s is working time already; give a time off shift", when)
	}
	e.opens += worktime.Length(plant.MergeSpans(opened))
	e.From, e.To = p.Date(span.From).Format(time.RFC3339Nano), p.Date(span.To).Format(time.RFC3339Nano)
	if e.Name = "overtime " + when; len(e.Calendars) < len(p.Calendars) {
		e.Name += " for " + strings.Join(e.Calendars, ", ")
	}
	return nil
}

// period returns a span such as "Sat 6 Mar 06:00 to 14:00".
func period(b plant.Timebase, s plant.Span) string {
	to := b.Clock(s.To)
	if b.Date(s.From).Format(time.DateOnly) == b.Date(s.To).Format(time.DateOnly) {
		to = to[strings.LastIndex(to, " ")+1:]
	}
	return b.Clock(s.From) + " to " + to
}

func chosenCalendars(p *plant.Plant, ids []string) (chosen []plant.Calendar, err error) {
	if len(p.Calendars) == 0 {
		return nil, errors.New("the plant has no calendars, so it works round the clock and there is no overtime to add")
	}
	if len(ids) == 0 {
		return p.Calendars, nil
	}
	var known []string
	for _, c := range p.Calendars {
		known = append(known, c.ID)
	}
	for _, id := range ids {
		i := slices.Index(known, id)
		if i < 0 {
			return nil, unknown("calendar", id, known)
		}
		chosen = append(chosen, p.Calendars[i])
	}
	return chosen, nil
}

// weekBegins returns the time of day at which the first shift of the week begins.
func weekBegins(calendars []plant.Calendar) plant.Time {
	first := plant.Never
	for _, c := range calendars {
		for _, shift := range c.Shifts {
			for _, d := range shift.Days {
				first = min(first, plant.Time((d+6)%7)*24*plant.Hour+shift.From)
			}
		}
	}
	if first == plant.Never {
		return 0
	}
	return first % (24 * plant.Hour)
}

// onDay returns the moment at which the plant's clock shows a time of day, so many days after the day of a moment.
func onDay(b plant.Timebase, t plant.Time, days int, clock plant.Time) plant.Time {
	date := b.Date(t)
	return b.Moment(time.Date(date.Year(), date.Month(), date.Day()+days, 0, 0, int(clock/plant.Second), 0, date.Location()))
}

var (
	timeOfDay = regexp.MustCompile(`^([01]?\d|2[0-4]):[0-5]\d$`)
	// dashedHours would pass for a time with its offset from UTC. A date that has an offset has its seconds too.
	dashedHours = regexp.MustCompile(`[ T](\d\d?:\d\d) ?[-–] ?(\d\d?:\d\d)$`)
)

// overtimeSpan reads the two ends of some overtime. A weekday means the next on which that is not over.
func overtimeSpan(b plant.Timebase, now, begins plant.Time, from, to string) (plant.Span, error) {
	if hours := dashedHours.FindStringSubmatch(from); hours != nil {
		return plant.Span{}, fmt.Errorf("the dash in %s could begin an offset from UTC; write %s..%s", doc.Quote(from), hours[1], hours[2])
	}
	word, clock, _ := strings.Cut(strings.ToLower(from), " ")
	for days := range 8 {
		if name := strings.ToLower(b.Date(onDay(b, now, days, 12*plant.Hour)).Weekday().String()); word == name || word == name[:3] {
			if _, isLength := b.ParseDuration(clock); clock != "" && isLength != nil { // as in Sat 6 Mar 2027
				break
			}
			date := b.Date(onDay(b, now, days, 12*plant.Hour)).Format(time.DateOnly)
			if span, err := overtimeSpan(b, now, begins, strings.TrimSpace(date+" "+clock), to); days > 0 || err == nil {
				return span, err
			}
		}
	}
	start, err := b.ParseMoment(from)
	if _, isLength := b.ParseDuration(from); from == "" || isLength == nil {
		err = fmt.Errorf("%s does not say when", doc.Quote(from))
	}
	if err != nil {
		return plant.Span{}, fmt.Errorf("%w\nWrite overtime as saturday, 2027-03-06, or 2027-03-06 06:00..14:00", err)
	}
	if !strings.Contains(from, ":") && !strings.HasSuffix(strings.ToLower(from), "am") && start == onDay(b, start, 0, 0) {
		start = onDay(b, start, 0, begins)
	}
	end, err := overtimeEnd(b, start, to)
	switch {
	case err != nil:
		return plant.Span{}, err
	case end <= start:
		return plant.Span{}, fmt.Errorf("the overtime must end after it begins, on %s", b.Clock(start))
	case end <= now:
		return plant.Span{}, fmt.Errorf("%s lies before the plan, which goes on from %s; check the date", b.Clock(end), b.Clock(now))
	}
	return plant.Span{From: max(start, now), To: end}, nil
}

func overtimeEnd(b plant.Timebase, start plant.Time, text string) (plant.Time, error) {
	length, noLength := b.ParseDuration(cmp.Or(text, usualShift.String()))
	switch _, bare := doc.ParseNumber(text); {
	case bare:
		return 0, fmt.Errorf("the end %s could be a time or a length; write it as 14:00 or as 8h", doc.Quote(text))
	case timeOfDay.MatchString(text) && onDay(b, start, 0, length) > start:
		return onDay(b, start, 0, length), nil
	case timeOfDay.MatchString(text):
		return onDay(b, start, 1, length), nil
	case noLength == nil:
		return start + length, nil
	}
	return b.ParseMoment(text)
}
