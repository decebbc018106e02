package planttest

import (
	"strings"

	"takt/internal/base/must"
	"takt/twin/plant"
)

// Read returns the plant that a text in YAML describes, and panics if the text has a fault.
func Read(text string) *plant.Plant {
	return must.Get(plant.Read(strings.NewReader(text), "plant.yaml"))
}
