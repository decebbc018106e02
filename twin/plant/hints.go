package plant

import (
	"fmt"
	"slices"
	"strings"
)

// otherWords are what people call a key before they know its name.
var otherWords = map[string]string{
	"name": "id", "qty": "quantity", "amount": "quantity", "deadline": "due", "duration": "time", "jobs": "orders",
	"steps": "operations", "tasks": "operations", "routing": "operations", "item": "product", "priority": "late_cost",
	"resource": "machine", "resources": "machines", "operators": "workers", "mould": "mold", "moulds": "molds",
}

// hint returns a cure for a key that stands a level too high, or is another word for a known one. For any other it returns "".
func hint(key string, known []string) string {
	key = strings.ToLower(key)
	switch {
	case slices.Contains(known, otherWords[key]):
		return fmt.Sprintf("did you mean %q?", otherWords[key])
	case slices.Contains(known, "sites") && (key == "machines" || key == "workers"):
		return fmt.Sprintf("it belongs to a site, as in sites: [{id: shop, %s: […]}]", key)
	case slices.Contains(known, "options") && slices.Contains(optionKeys, key):
		return "it belongs to an option, as in options: [{machine: saw, time: 20}]"
	}
	return ""
}
