package planner

import (
	"cmp"
	"slices"
	"strings"

	"takt/twin"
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
