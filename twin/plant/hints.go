package plant

import (
	"fmt"
	"slices"
	"strings"

	"takt/internal/base/shape"
)

// otherWords are what people call a key before they know its name.
var otherWords = map[string]string{
	"name": "id", "qty": "quantity", "amount": "quantity", "deadline": "due", "duration": "time", "jobs": "orders",
	"steps": "operations", "tasks": "operations", "routing": "operations", "item": "product",
	"resource": "machine", "resources": "machines", "operators": "workers", "mould": "mold", "moulds": "molds",
	"cycle_time": "cycle", "bom": "uses", "components": "uses", "materials": "uses", "on_hand": "stock", "overtime": "extra",
	"mttf": "mtbf", "repair": "mttr", "repair_time": "mttr", "cv": "spread", "variation": "spread", "deviation": "spread",
}

// tableExamples show how the keys of the form Table are written.
var tableExamples = map[string]string{
	"skills":     "{saw: 1, drills: 1.2}, where 1 is the normal pace",
	"priorities": "{A: 10, B: 3}, which are their late costs",
}

// spoken returns what a message calls an object.
func spoken(o *shape.Object) string { return strings.ReplaceAll(o.Name, "_", " ") }

// hint returns a cure for a key that stands a level too high, or is another word for a known one. For any other it returns "".
func hint(key string, known []string) string {
	key = strings.ToLower(key)
	switch {
	case slices.Contains(known, otherWords[key]):
		return fmt.Sprintf("did you mean %q?", otherWords[key])
	case slices.Contains(known, "per_unit") && (key == "quantity" || key == "qty" || key == "amount"):
		return `did you mean "per_unit"?`
	case slices.Contains(known, "sites") && (key == "machines" || key == "workers"):
		return fmt.Sprintf("it belongs to a site, as in sites: [{id: shop, %s: […]}]", key)
	case slices.Contains(known, "options") && shape.Of[Option]().Key(key) != nil:
		return "it belongs to an option, as in options: [{machine: saw, time: 20}]"
	}
	return ""
}
