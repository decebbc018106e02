package when

import (
	"regexp"
	"strconv"
	"strings"
)

// Lengths in milliseconds.
const (
	second = 1000.0
	minute = 60 * second
	hour   = 60 * minute
)

var (
	unitLengths = map[string]float64{
		"ms": 1, "millisecond": 1,
		"s": second, "sec": second, "second": second,
		"m": minute, "min": minute, "minute": minute,
		"h": hour, "hr": hour, "hour": hour,
		"d": 24 * hour, "day": 24 * hour, "w": 7 * 24 * hour, "week": 7 * 24 * hour,
	}
	termPattern  = regexp.MustCompile(`^(\d+\.?\d*|\.\d+) ?([a-z]+)(?:, | )?`)
	colonPattern = regexp.MustCompile(`^(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?$`)
	isoPattern   = regexp.MustCompile(`^p((?:[\d.]+[wd])*)(?:t((?:[\d.]+[hms])+))?$`)
)

// Duration reads text such as 1h30m, 90 min, 2 days, 1:30 (hours and minutes) or PT1H30M as milliseconds.
func Duration(text string) (ms float64, ok bool) {
	text, negative := strings.CutPrefix(tidy(text), "-")
	if m := isoPattern.FindStringSubmatch(text); m != nil {
		text = m[1] + m[2]
	}
	if text == "" {
		return 0, false
	}
	for text != "" {
		if m := colonPattern.FindStringSubmatch(text); m != nil {
			ms += number(m[1])*hour + number(m[2])*minute + number(m[3])*second
			break
		}
		m := termPattern.FindStringSubmatch(text)
		if m == nil {
			return 0, false
		}
		length, known := unitLengths[m[2]]
		if !known {
			length, known = unitLengths[strings.TrimSuffix(m[2], "s")]
			if !known {
				return 0, false
			}
		}
		ms += number(m[1]) * length
		text = text[len(m[0]):]
	}
	if negative {
		ms = -ms
	}
	return ms, true
}

// number reads digits that a pattern has matched. None give 0, and too many give infinity.
func number(digits string) float64 {
	v, _ := strconv.ParseFloat(digits, 64)
	return v
}
