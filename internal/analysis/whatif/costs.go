package whatif

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"takt/internal/analysis/load"
	"takt/internal/base/doc"
	"takt/twin/plant"
)

// Costs are what additions cost: overtime for each hour, and the others for the whole plan.
// A key is a kind, or a kind and a name such as machine:presses, which wins.
type Costs map[string]float64

const maxCost = 1e12

// ParseCosts reads texts such as overtime=300.
func ParseCosts(texts []string) (Costs, error) {
	costs := Costs{}
	for _, text := range texts {
		i := strings.LastIndex(text, "=")
		amount, ok := doc.ParseNumber(strings.TrimSpace(text[i+1:]))
		if i < 0 || !ok {
			return nil, fmt.Errorf("%s is not a cost; write a kind and a plain number, as in overtime=300 or machine:presses=12500.50",
				doc.Quote(text))
		}
		key := strings.TrimSpace(text[:i])
		if _, twice := costs[key]; twice {
			return nil, fmt.Errorf("%s is given twice; give it one cost", doc.Quote(key))
		}
		costs[key] = amount
	}
	return costs, nil
}

// check refuses a cost that could count for nothing in a plant.
func (c Costs) check(p *plant.Plant) error {
	names := map[Kind][]string{Member: memberNames(p)}
	for _, site := range p.Sites {
		for i := range site.Machines {
			names[Machine] = append(names[Machine], site.Machines[i].ID, site.Machines[i].Group)
		}
	}
	for _, m := range p.Molds {
		names[Mold] = append(names[Mold], m.ID, m.Type)
	}
	for _, key := range slices.Sorted(maps.Keys(c)) {
		switch kind, name, named := strings.Cut(key, ":"); {
		case !slices.Contains(kinds, Kind(kind)):
			return fmt.Errorf("%s is not something that has a cost; use overtime, member, machine or mold", doc.Quote(kind))
		case !(c[key] >= 0 && c[key] <= maxCost):
			return fmt.Errorf("the cost of %s must be from 0 to %.0f", doc.Quote(key), maxCost)
		case named && Kind(kind) == Overtime:
			return fmt.Errorf("overtime has one cost for each hour, whichever calendars it opens; write overtime in place of %s", doc.Quote(key))
		case named && (name == "" || !slices.Contains(names[Kind(kind)], name)):
			return fmt.Errorf("the cost %s: %w", doc.Quote(key), unknown(kind, name, names[Kind(kind)]))
		}
	}
	return nil
}

// of returns the cost of an addition, or nil if none is given.
func (c Costs) of(e *Extension) *float64 {
	for _, name := range e.names {
		if cost, ok := c[string(e.Kind)+":"+name]; ok {
			return &cost
		}
	}
	cost, ok := c[string(e.Kind)]
	if !ok {
		return nil
	}
	if e.Kind == Overtime {
		cost *= load.Hours(e.opens)
	}
	return &cost
}

// Unit is what a gain is counted in.
type Unit string

// The units. The first three are money.
const (
	InLateCosts Unit = "late_costs"
	InProfit    Unit = "profit"
	InCost      Unit = "cost"
	InLateHours Unit = "late_hours" // summed over the orders, in a plant that gives no late costs
	InPlanHours Unit = "plan_hours" // until the last order is done
	InGrades    Unit = "grades"
)

// unitOf returns the unit of an objective in a plant, and how many of it one of the objective is.
func unitOf(p *plant.Plant, o plant.Objective) (Unit, float64) {
	switch hours := 1 / p.Units(plant.Hour); {
	case o == plant.Profit:
		return InProfit, 1
	case o == plant.Cost:
		return InCost, 1
	case o == plant.Quality:
		return InGrades, 1
	case o == plant.Makespan:
		return InPlanHours, hours
	case !load.HasLateCosts(p):
		return InLateHours, hours
	}
	return InLateCosts, 1
}

func (u Unit) isMoney() bool { return u == InLateCosts || u == InProfit || u == InCost }
