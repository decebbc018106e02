package twin

import (
	"strings"
	"testing"

	"takt/twin/plant"
)

// A log of format 1 holds entries that were taken when it was written, and the revisions that followed from them.
func TestAnOldEntryIsNotHeldToNewRefusals(t *testing.T) {
	read := func(start string) *plant.Plant {
		p, err := plant.Read(strings.NewReader("{start: "+start+", sites: [{id: s, machines: [{id: m}]}], orders: []}"), "plant.yaml")
		if err != nil {
			t.Fatal(err)
		}
		return p
	}
	for _, legacy := range []bool{false, true} {
		tw := New()
		tw.Apply(1, Entry{Plant: read("2027-03-22")})
		if result := tw.Apply(2, Entry{Plant: read("2027-03-01"), legacy: legacy}); (result.Refusals == nil) != legacy {
			t.Errorf("with legacy %t an earlier plant gives the refusals %v", legacy, result.Refusals)
		}
	}
}
