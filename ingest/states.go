package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// ignore is the state of a code that says nothing about whether its subject can work.
const ignore = "ignore"

// stateTable turns a device's codes into states.
type stateTable struct {
	words    map[string]string // in lower case
	ranges   []codeRange       // narrowest first; a single number is a range too
	fallback string            // of the key *
}

type codeRange struct {
	low, high float64
	state     string
}

// parseStates reads a table whose keys are codes, ranges such as 100-199, lists of those, or *.
func parseStates(table map[string]string) (stateTable, error) {
	t := stateTable{words: map[string]string{}}
	var faults []error
	for _, key := range slices.Sorted(maps.Keys(table)) {
		state := strings.ToLower(table[key])
		for code := range strings.SplitSeq(key, ",") {
			if err := t.add(strings.ToLower(strings.TrimSpace(code)), state); err != nil {
				faults = append(faults, fmt.Errorf("states: %w", err))
			}
		}
	}
	slices.SortStableFunc(t.ranges, func(a, b codeRange) int { return cmp.Compare(a.high-a.low, b.high-b.low) })
	return t, errors.Join(faults...)
}

func (t *stateTable) add(code, state string) error {
	low, high, numeric := parseRange(code)
	switch {
	case code == "*":
		t.fallback = state
	case !numeric:
		if cmp.Or(t.words[code], state) != state {
			return fmt.Errorf("%s has two states; keep one", code)
		}
		t.words[code] = state
	case low > high:
		return fmt.Errorf("the range %s is empty; put the lower code first", code)
	default:
		for _, r := range t.ranges {
			nested := (low <= r.low && r.high <= high || r.low <= low && high <= r.high) && (low != r.low || high != r.high)
			if low <= r.high && r.low <= high && !nested && r.state != state {
				return fmt.Errorf("the code %v has two states; keep one", max(low, r.low))
			}
		}
		t.ranges = append(t.ranges, codeRange{low, high, state})
	}
	return nil
}

func parseRange(code string) (low, high float64, ok bool) {
	if n, ok := number(code); ok {
		return n, n, true
	}
	for i := 1; i < len(code); i++ { // a leading - is a sign
		if code[i] == '-' {
			low, first := number(code[:i])
			high, second := number(code[i+1:])
			return low, high, first && second
		}
	}
	return 0, 0, false
}

func number(text string) (float64, bool) {
	n, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return n, err == nil && !math.IsNaN(n) && !math.IsInf(n, 0)
}

// lookup returns the state that the table lists for a code, leaving * aside.
func (t stateTable) lookup(code string) string {
	n, numeric := number(code)
	if !numeric {
		return t.words[strings.ToLower(strings.TrimSpace(code))]
	}
	for _, r := range t.ranges {
		if r.low <= n && n <= r.high {
			return r.state
		}
	}
	return ""
}
