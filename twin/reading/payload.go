package reading

import (
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"takt/twin/plant"
)

// payload hands out the keys of a reading, each once, and keeps the first fault.
type payload struct {
	keys    []member // those not yet read
	base    plant.Timebase
	index   *plant.Index // or nil
	arrival plant.Time
	err     error
}

func (p *payload) fail(format string, args ...any) {
	if p.err == nil {
		p.err = fmt.Errorf(format, args...)
	}
}

func (m member) is(key string) bool { return len(m.name) == len(key) && strings.EqualFold(m.name, key) }

// peek returns the JSON of a key in any letter case, or nothing. Of several, the last counts.
func (p *payload) peek(key string) (raw string) {
	for _, m := range p.keys {
		if m.is(key) {
			raw = m.json
		}
	}
	return raw
}

// take is peek, and marks the key as read.
func (p *payload) take(key string) string {
	raw := p.peek(key)
	if raw != "" {
		p.keys = slices.DeleteFunc(p.keys, func(m member) bool { return m.is(key) })
	}
	return raw
}

// nothingElse refuses a key that is left unread.
func (p *payload) nothingElse(where string) {
	if len(p.keys) > 0 {
		p.fail("%.40q has no meaning %s", p.keys[0].name, where)
	}
}

// scalar returns the text of a JSON string or number.
func scalar(raw string) (string, bool) {
	switch {
	case raw == "":
		return "", false
	case raw[0] == '"':
		return unquote(raw), true
	}
	return raw, raw[0] == '-' || '0' <= raw[0] && raw[0] <= '9'
}

// numeric returns a finite number, which may be quoted.
func numeric(raw string) (float64, bool) {
	text, _ := scalar(raw)
	n, err := strconv.ParseFloat(text, 64)
	return n, err == nil && !math.IsNaN(n) && !math.IsInf(n, 0)
}

// overflows reports whether valid JSON holds a number past the range of float64, on which those who read the twin would fail.
func overflows(raw string) bool {
	switch raw[0] {
	case '"', 't', 'f', 'n':
		return false
	case '{', '[':
		return json.Unmarshal([]byte(raw), new(any)) != nil
	}
	_, ok := numeric(raw)
	return !ok
}

func (p *payload) id(key string) string {
	raw := p.take(key)
	text, ok := scalar(raw)
	if raw != "" && !ok {
		p.fail("%q is %.40s; give it as text", key, raw)
	}
	return strings.Clone(text)
}

// text returns the beginning of a key that is text or a number, and leaves it among the values.
func (p *payload) text(key string) string {
	if text, ok := scalar(p.peek(key)); ok {
		return strings.Clone(strings.ToValidUTF8(text[:min(len(text), maxName)], ""))
	}
	return ""
}

// whole returns a key that counts things, and leaves it among the values.
func (p *payload) whole(key string, low float64) *float64 {
	raw := p.peek(key)
	if raw == "" {
		return nil
	}
	n, ok := numeric(raw)
	if !ok || n < low || n > math.MaxInt32 || n != math.Trunc(n) {
		p.fail("%q is %.40s; give a whole number of %g or more", key, raw, low)
	}
	return &n
}

func (p *payload) flag(key string) bool {
	raw := p.take(key)
	if raw != "" && raw != "true" && raw != "false" {
		p.fail("%q is %.40s; give true or false", key, raw)
	}
	return raw == "true"
}

// object returns nil only if the key is missing or wrong.
func (p *payload) object(key, example string) []member {
	switch raw := p.take(key); {
	case raw == "":
	case raw[0] == '{':
		keys, _ := members(raw, min(strings.Count(raw, ":"), MaxValues)) // it is part of valid JSON
		return keys
	default:
		p.fail("%q is %.40s; give an object such as %s", key, raw, example)
	}
	return nil
}

func (p *payload) number(key string, low, high float64) *float64 {
	raw := p.take(key)
	if raw == "" {
		return nil
	}
	n, ok := numeric(raw)
	if !ok || n < low || n > high {
		p.fail("%q is %.40s; give a number from %g to %g", key, raw, low, high)
	}
	return &n
}

func (p *payload) duration(key string) *plant.Time {
	raw := p.take(key)
	if raw == "" {
		return nil
	}
	text, _ := scalar(raw)
	d, err := p.base.ParseDuration(strings.ToLower(text))
	if err != nil || d < 0 || d > plant.MaxTime {
		p.fail(`%q is %.40s; give a duration of up to ten years, such as "45m" or a number of time units`, key, raw)
	}
	return &d
}

// Numbers that stand for moments are told apart by size.
const (
	firstUnixSecond = 1e9    // 2001; ten years of any time unit are fewer
	firstUnixMilli  = 1e11   // 1973, or else the year 5138 in seconds
	lastUnixMilli   = 2.5e14 // the year 9892, or else 1977 in microseconds
	firstUnixNano   = 1e17   // 1973, or else the year 5138 in microseconds
)

const momentForms = "RFC 3339 such as 2027-03-22T09:30:00Z, or Unix time in seconds, milli-, micro- or nanoseconds"

// date reads a moment in one of the momentForms, or a date on the plant's local clock.
func (p *payload) date(raw string) (plant.Time, bool) {
	text, _ := scalar(raw)
	text = strings.ToUpper(text)
	if strings.Contains(text, ":") {
		if date, err := time.Parse(time.RFC3339Nano, text); err == nil {
			return p.base.Moment(date), true
		}
	} else if n, ok := numeric(raw); ok {
		switch {
		case n < firstUnixMilli:
			n *= 1e3
		case n >= firstUnixNano:
			n /= 1e6
		case n > lastUnixMilli:
			n /= 1e3
		}
		return p.base.Moment(time.UnixMilli(int64(math.Round(n)))), 0 <= n && n <= lastUnixMilli
	}
	t, err := p.base.ParseMoment(text)
	if err == nil && strings.Contains(text, ":") && !offsetPattern.MatchString(text) {
		t = p.nearest(t)
	}
	return t, err == nil
}

// offsetPattern matches a time that says how it lies to UTC.
var offsetPattern = regexp.MustCompile(`:.*(Z|UTC|GMT|[+-]\d\d(:?\d\d)?)\s*$`)

// nearest returns, of the moments at which the local clock reads as it does at t, the one nearest to the arrival.
// There are two in the hour that is repeated when summer time ends.
func (p *payload) nearest(t plant.Time) plant.Time {
	offset := func(at plant.Time) plant.Time {
		_, seconds := p.base.Date(at).Zone()
		return plant.Time(seconds) * plant.Second
	}
	for _, side := range []plant.Time{t - 3*plant.Hour, t + 3*plant.Hour} {
		other := t + offset(t) - offset(side)
		if offset(other) == offset(side) && max(other-p.arrival, p.arrival-other) < max(t-p.arrival, p.arrival-t) {
			return other
		}
	}
	return t
}

// stamp reads the time of measurement, which may lie anywhere: the twin judges the clock.
func (p *payload) stamp(key string) *plant.Time {
	raw := p.take(key)
	if raw == "" {
		return nil
	}
	t, ok := p.date(raw)
	if !ok {
		p.fail("%q is %.40s; give %s", key, raw, momentForms)
	}
	return &t
}

func (p *payload) moment(key string) *plant.Time {
	raw := p.take(key)
	if raw == "" {
		return nil
	}
	return new(p.planned(key, raw))
}

// planned reads a moment of the plan. A number too small for a Unix time counts time units, as in the plant file.
func (p *payload) planned(key string, raw string) plant.Time {
	t, ok := p.date(raw)
	if n, isNumber := numeric(raw); isNumber && 0 <= n && n < firstUnixSecond {
		t = p.base.FromUnits(n)
	}
	if !ok {
		p.fail("%q has %.40s; give %s", key, raw, momentForms)
	} else if t > plant.MaxTime {
		p.fail("%q has %.40s, more than ten years after the plant's start; check the date", key, raw)
	}
	return t
}

func (p *payload) span(key string) *plant.Span {
	raw := p.take(key)
	if raw == "" {
		return nil
	}
	var pair []json.RawMessage
	if json.Unmarshal([]byte(raw), &pair) != nil || len(pair) != 2 {
		p.fail("%q is %.40s; give [from, to]", key, raw)
		return nil
	}
	s := plant.Span{From: p.planned(key, string(pair[0])), To: p.planned(key, string(pair[1]))}
	if s.To <= s.From {
		p.fail("%q does not end after it begins; give [from, to]", key)
	}
	return &s
}

func (p *payload) spans(key string) []plant.Span {
	raw := p.take(key)
	if raw == "" {
		return nil
	}
	var pairs [][]json.RawMessage
	notAPair := func(pair []json.RawMessage) bool { return len(pair) != 2 }
	if json.Unmarshal([]byte(raw), &pairs) != nil || slices.ContainsFunc(pairs, notAPair) {
		p.fail("%q is %.40s; give a list such as [[from, to], [from, to]]", key, raw)
		return nil
	}
	spans := make([]plant.Span, len(pairs))
	for i, pair := range pairs {
		spans[i] = plant.Span{From: p.planned(key, string(pair[0])), To: p.planned(key, string(pair[1]))}
		if spans[i].To < spans[i].From {
			p.fail("%s[%d] ends before it begins; give [from, to]", key, i)
		}
	}
	return plant.MergeSpans(spans)
}
