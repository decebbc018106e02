package ingest

import (
	"slices"
	"strings"
)

// umhFilter covers the namespace of the United Manufacturing Hub, in which a location has any number of levels.
const umhFilter = "umh/v1/#"

// umhStateTags are the names that a tag of UMH Core must have to count as a machine's state, in lower case.
var umhStateTags = []string{"state", "machine_state", "machinestate"}

// umhFeed reads the states in umh/v1/… by the rule of a mapping on the older ia/… topics.
func umhFeed(m mapping) feed {
	m.filter, m.match = umhFilter, matchUMH
	return m.feed()
}

// matchUMH takes umh/v1/<location>/_analytics/state/add, and umh/v1/<location>/_<contract>/…/<a state's tag>.
// The last level of the location is the machine.
func matchUMH(levels []string) (map[string]string, bool) {
	contract := slices.IndexFunc(levels, func(level string) bool { return strings.HasPrefix(level, "_") })
	if contract < 3 {
		return nil, false
	}
	location, rest := levels[2:contract], levels[contract:]
	if !slices.Equal(rest, []string{"_analytics", "state", "add"}) && !slices.Contains(umhStateTags, strings.ToLower(rest[len(rest)-1])) {
		return nil, false
	}
	return map[string]string{"customer": location[0], "location": location[min(1, len(location)-1)], "id": location[len(location)-1]}, true
}
