package sheets

import (
	"slices"
	"testing"

	"takt/internal/base/shape"
	"takt/twin/plant"
)

// TestEveryKeyHasAPlace fails for a new key that needs rows of its own. One that fits in a cell has its column at once.
func TestEveryKeyHasAPlace(t *testing.T) {
	elsewhere := map[string]*kind{"calendars": shifts, "options": operations, "sizes": poolSizes}
	var visit func(o *shape.Object)
	visit = func(o *shape.Object) {
		for _, k := range o.Keys {
			_, fits := formOf(k)
			inner := k.Form == shape.Nested && !k.List
			sheet := slices.ContainsFunc(kinds, func(sheet *kind) bool { return slices.Contains(sheet.names, k.Name) || sheet.key() == k.Name })
			if !fits && !inner && !sheet && elsewhere[k.Name] == nil {
				t.Errorf("no sheet holds the key %s of a %s", k.Name, o.Name)
			}
			if k.Inner != nil {
				visit(k.Inner)
			}
		}
	}
	visit(shape.Of[plant.Plant]())
}

func TestNoSheetHasAColumnTwice(t *testing.T) {
	for _, k := range kinds {
		if names := slices.Sorted(slices.Values(namesOf(k.columns))); len(slices.Compact(slices.Clone(names))) < len(names) {
			t.Errorf("%s has the columns %v", k.name(), names)
		}
	}
}
