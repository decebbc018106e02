package solvers

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"takt/solvers/internal/dma"
	"takt/solvers/internal/molds"
	"takt/solvers/internal/search"
	"takt/solvers/internal/services"
	"takt/solvers/internal/windows"
	"takt/solvers/internal/workers"
)

// Method describes a solver.
type Method struct {
	Name    string // for [Options.Solver]
	Summary string // one line
	// Plans and Repairs say whether it makes first plans, and whether it reorders a running one.
	Plans, Repairs bool
	Params         []Param
}

// Param is a number that [Options.Params] can change. A switch is 0 or 1.
type Param struct {
	Name              string
	Default, Min, Max float64
	Help              string
}

// paperMethods are those of the papers on molds, windows, services and workers. They all plan on the engine.
var paperMethods = slices.Concat(molds.Methods, windows.Methods, services.Methods, workers.Methods)

var methods = slices.Concat([]*search.Method{auto}, paperMethods, dma.Methods)

// List returns all solvers, auto first.
func List() []Method {
	var list []Method
	for _, m := range methods {
		info := Method{Name: m.Name, Summary: m.Summary, Plans: m.Plans, Repairs: m.Repairs}
		for _, p := range m.Params {
			info.Params = append(info.Params, Param(p))
		}
		list = append(list, info)
	}
	return list
}

// find returns a method for first plans, or for repairs.
func find(name string, repair bool) (*search.Method, error) {
	var known []string
	for _, m := range methods {
		if repair && !m.Repairs || !repair && !m.Plans {
			continue
		}
		if m.Name == cmp.Or(name, auto.Name) {
			return m, nil
		}
		known = append(known, m.Name)
	}
	purpose := "first plans"
	if repair {
		purpose = "repairs"
	}
	return nil, fmt.Errorf("no solver %q for %s; use one of %s", name, purpose, strings.Join(known, ", "))
}
