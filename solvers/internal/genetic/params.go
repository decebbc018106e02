package genetic

import "takt/solvers/internal/search"

// Population describes the parameter for the size of a population.
func Population(size float64) search.Param {
	return search.Param{Name: "population", Default: size, Min: 2, Max: 5000, Help: "plans in a generation"}
}

// Rate describes a parameter that is a chance or a share.
func Rate(name string, value float64, help string) search.Param {
	return search.Param{Name: name, Default: value, Max: 1, Help: help}
}

// Switch describes a parameter that turns a part of a method off.
func Switch(name, help string) search.Param { return Rate(name, 1, help) }

// Count returns a parameter that counts something.
func (s *Search) Count(name string) int { return int(s.Params[name]) }

// On returns a parameter that is a switch.
func (s *Search) On(name string) bool { return s.Params[name] != 0 }
