package reading

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"takt/twin/plant"
)

// payload hands out the keys of a reading, each once, and keeps the first fault.
type payload struct {
	keys []member // those not yet read
	base plant.Timebase
	err  error
}

func (p *payload) fail(format string, args ...any) {
	if p.err == nil {
		p.err = fmt.Errorf(format, args...)
	}
}

// take returns the JSON of a key in any letter case, or nothing. Of several, the last counts.
func (p *payload) take(key string) (raw string) {
	named := func(m member) bool { return len(m.name) == len(key) && strings.EqualFold(m.name, key) }
	for _, m := range p.keys {
		if named(m) {
			raw = m.json
		}
	}
	if raw != "" {
		p.keys = slices.DeleteFunc(p.keys, named)
	}
	return raw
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

// object returns nil only if the key is missing or wrong.
func (p *payload) object(key, example string) []member {
	switch raw := p.take(key); {
	case raw == "":
	case raw[0] == '{':
		return members([]member{}, raw)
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
	lastUnixMilli   = 2.5e14 // the year 9892
)

const momentForms = "RFC 3339 such as 2027-03-22T09:30:00Z, or Unix seconds or milliseconds"

// date reads a moment in one of the momentForms, or a date on the plant's local clock.
func (p *payload) date(raw string) (plant.Time, bool) {
	text, _ := scalar(raw)
	text = strings.ToUpper(text)
	if strings.Contains(text, ":") {
		if date, err := time.Parse(time.RFC3339Nano, text); err == nil {
			return p.base.Moment(date), true
		}
	} else if n, ok := numeric(raw); ok {
		if n < firstUnixMilli {
			n *= 1000
		}
		return p.base.Moment(time.UnixMilli(int64(math.Round(n)))), 0 <= n && n <= lastUnixMilli
	}
	t, err := p.base.ParseMoment(text)
	return t, err == nil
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

// withDates returns a key of an order or of a pin, with its Unix times as the dates that a plant file takes.
func (p *payload) withDates(m member) any {
	var pins []map[string]json.RawMessage
	switch n, isNumber := numeric(m.json); {
	case isNumber && n >= firstUnixSecond && (m.name == "release" || m.name == "due" || m.name == "start"):
		return p.base.Date(p.planned(m.name, m.json)).UTC().Format(time.RFC3339Nano)
	case m.name == "pins" && json.Unmarshal([]byte(m.json), &pins) == nil:
		for _, pin := range pins {
			if start, ok := pin["start"]; ok {
				pin["start"], _ = json.Marshal(p.withDates(member{"start", string(start)}))
			}
		}
		return pins
	}
	return json.RawMessage(m.json)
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
