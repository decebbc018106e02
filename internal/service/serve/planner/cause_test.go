package planner

import (
	"strings"
	"testing"

	"takt/twin"
)

func events(texts string) (all []twin.Event) {
	for text := range strings.FieldsSeq(texts) {
		all = append(all, twin.Event{Text: text})
	}
	return all
}

func TestACauseNamesTheLatestEventsOnce(t *testing.T) {
	for texts, want := range map[string]string{"": "", "a b a": "a; b", "a b c d e": "c; d; e; and earlier events"} {
		if got := causeOf(events(texts)).String(); got != want {
			t.Errorf("%q gives %q, want %q", texts, got, want)
		}
	}
}

func TestCopiesOfACauseGrowApart(t *testing.T) {
	original := causeOf(events("a b c d"))
	first, second := original, original
	first.add(events("x"))
	second.add(events("y"))
	if got := first.String(); got != "c; d; x; and earlier events" {
		t.Errorf("got %q", got)
	}
}
