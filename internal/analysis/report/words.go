package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"takt/twin/plant"
)

// objectives are the figures of a schedule, in the order in which reports list them.
var objectives = []plant.Objective{plant.Makespan, plant.Cost, plant.Quality, plant.Tardiness, plant.Profit}

// Figure returns the value of an objective for people to read, such as "495 min" or "12,480.5".
func Figure(b plant.Timebase, o plant.Objective, value float64) string {
	if o == plant.Makespan {
		return number(value) + " " + unitName(b)
	}
	return number(value)
}

// number rounds to two decimals, and groups the thousands of five digits or more.
func number(v float64) string {
	v = math.Round(v*100) / 100
	digits, fraction, _ := strings.Cut(strconv.FormatFloat(math.Abs(v), 'f', -1, 64), ".")
	if len(digits) > 4 {
		for i := len(digits) - 3; i > 0; i -= 3 {
			digits = digits[:i] + "," + digits[i:]
		}
	}
	if fraction != "" {
		digits += "." + fraction
	}
	if v < 0 {
		return "-" + digits
	}
	return digits
}

func unitName(b plant.Timebase) string {
	switch b.Unit {
	case plant.Second:
		return "s"
	case plant.Hour:
		return "h"
	default:
		return "min"
	}
}

// Count returns "1 order" or "3 orders".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return number(float64(n)) + " " + noun
}

// listed is how many items a sentence names before it counts the rest.
const listed = 4

func list(items []string) string {
	if len(items) > listed+1 {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:listed], ", "), len(items)-listed)
	}
	return strings.Join(items, ", ")
}

// Printable replaces what would steer a terminal, or is not allowed in XML, in a line that holds users' text.
func Printable(line string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xFFFE || r == 0xFFFF {
			return unicode.ReplacementChar
		}
		return r
	}, line)
}

// lines joins lines of text for a terminal.
func lines(all []string) string {
	var text strings.Builder
	for _, line := range all {
		text.WriteString(Printable(line) + "\n")
	}
	return text.String()
}
