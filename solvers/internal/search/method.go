// Package search is what all methods share: their description and parameters,
// the stop rule, the threads, and the record of the best plans.
package search

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"takt/internal/core/engine"
)

// Method is a solver that users can call by name.
type Method struct {
	Name    string
	Summary string // one line for the help
	Params  []Param
	// Refuses, if set, gives the reason why it cannot take a problem, or an empty string.
	Refuses func(*engine.Problem) string
	// Plans and Repairs say whether it makes first plans, and whether it improves Run.Start.
	Plans, Repairs bool
	// Solve searches until the run is done or the method's own rule ends it. It offers at least one plan,
	// even if the run is done from the outset.
	Solve func(*Run)
}

// Param is a number that users can change. A switch is 0 or 1.
type Param struct {
	Name              string
	Default, Min, Max float64
	Help              string
}

// Accepts returns an error if the method cannot honour a problem.
func (m *Method) Accepts(p *engine.Problem) error {
	if m.Refuses == nil {
		return nil
	}
	if reason := m.Refuses(p); reason != "" {
		return fmt.Errorf("%s cannot take this plant: %s; use auto", m.Name, reason)
	}
	return nil
}

// Parse returns the value of every parameter: the given one, or else its default.
func (m *Method) Parse(given map[string]string) (map[string]float64, error) {
	values, known := map[string]float64{}, []string{}
	for _, p := range m.Params {
		values[p.Name] = p.Default
		known = append(known, p.Name)
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		i := slices.Index(known, name)
		switch {
		case len(known) == 0:
			return nil, fmt.Errorf("%s has no parameters; leave out %q", m.Name, name)
		case i < 0:
			return nil, fmt.Errorf("%s has no parameter %q; use one of %s", m.Name, name, strings.Join(known, ", "))
		}
		p := &m.Params[i]
		value, err := parseValue(given[name])
		if err != nil || !(p.Min <= value && value <= p.Max) {
			return nil, fmt.Errorf("%s: %s cannot be %q; give a number from %v to %v", m.Name, name, given[name], p.Min, p.Max)
		}
		values[name] = value
	}
	return values, nil
}

func parseValue(text string) (float64, error) {
	switch strings.ToLower(text) {
	case "on", "true", "yes":
		return 1, nil
	case "off", "false", "no":
		return 0, nil
	}
	return strconv.ParseFloat(text, 64)
}
