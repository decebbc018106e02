// Package genetictest starts runs for the tests of the papers' methods.
package genetictest

import (
	"strings"
	"testing"

	"takt/internal/core/engine"
	"takt/solvers/internal/search"
	"takt/twin/plant"
)

// Plant reads a plant from YAML.
func Plant(t *testing.T, text string) *plant.Plant {
	t.Helper()
	p, err := plant.Read(strings.NewReader(text), "plant.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// Run returns a run on one thread, with a method's default parameters.
func Run(t *testing.T, p *plant.Plant, m *search.Method) *search.Run {
	t.Helper()
	problem := engine.Compile(engine.NewResources(p, nil), engine.Setting{Front: len(p.Objectives) > 1})
	r := search.NewRun(t.Context(), problem, search.Budget{Iterations: 12}, 1, 1, nil)
	var err error
	if r.Params, err = m.Parse(nil); err != nil {
		t.Fatal(err)
	}
	return r
}
