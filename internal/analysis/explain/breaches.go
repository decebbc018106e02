package explain

import (
	"fmt"
	"slices"
	"strings"

	"takt/twin/plant"
)

const namedBreaches = 3

// NewBreaches returns the words to add to a reason for the waits that a revision exceeds and the one before, which may be nil, did not.
func NewBreaches(last, next *plant.Schedule) string {
	var names []string
	for _, b := range next.Breaches {
		same := func(old plant.Breach) bool { return old.Order == b.Order && old.Operation == b.Operation }
		if last == nil || !slices.ContainsFunc(last.Breaches, same) {
			names = append(names, fmt.Sprintf("%s/%s by %s", b.Order, b.Operation, InWords(b.Over)))
		}
	}
	switch {
	case len(names) == 0:
		return ""
	case len(names) > namedBreaches:
		names = append(names[:namedBreaches], fmt.Sprintf("and %d more", len(names)-namedBreaches))
	}
	return "; max_wait is exceeded for " + strings.Join(names, ", ")
}
