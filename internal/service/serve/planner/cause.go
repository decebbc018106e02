package planner

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"takt/internal/analysis/explain"
	"takt/twin"
	"takt/twin/plant"
)

// namedEvents is how many events a revision's reason names.
const namedEvents = 3

// cause is why a revision exists: the latest few events, and whether there were more.
type cause struct {
	texts []string
	more  bool
	by    string // the last user among them, if any
}

func because(text string) cause { return cause{texts: []string{text}} }

func causeOf(events []twin.Event) (c cause) {
	c.add(events)
	return c
}

func (c *cause) add(events []twin.Event) {
	for _, event := range events {
		c.by = cmp.Or(event.By, c.by)
		if !slices.Contains(c.texts, event.Text) {
			c.texts = append(slices.Clip(c.texts), event.Text)
		}
		if len(c.texts) > namedEvents {
			c.texts, c.more = c.texts[1:], true
		}
	}
}

func (c cause) String() string {
	text := strings.Join(c.texts, "; ")
	if c.more {
		text += "; and earlier events"
	}
	return text
}

// newBreaches returns the words to add to a reason for the waits that a revision exceeds and the one before, which may be nil, did not.
func newBreaches(last, next *plant.Schedule) string {
	var names []string
	for _, b := range next.Breaches {
		same := func(old plant.Breach) bool { return old.Order == b.Order && old.Operation == b.Operation }
		if last == nil || !slices.ContainsFunc(last.Breaches, same) {
			names = append(names, fmt.Sprintf("%s/%s by %s", b.Order, b.Operation, explain.Rounded(b.Over)))
		}
	}
	switch {
	case len(names) == 0:
		return ""
	case len(names) > namedEvents:
		names = append(names[:namedEvents], fmt.Sprintf("and %d more", len(names)-namedEvents))
	}
	return "; max_wait is exceeded for " + strings.Join(names, ", ")
}
