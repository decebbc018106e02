package reading

import (
	"encoding/json"
	"slices"
	"strings"

	"takt/twin/plant"
)

// plantEdit reads the kinds that change one thing of the plant and keep no telemetry.
func (p *payload) plantEdit(r *Reading) {
	var says bool
	var example string
	switch r.Kind {
	case Pool:
		r.Size, r.Until = p.number("size", 0, maxUnits), p.moment("until")
		says, example = r.Size != nil, `{"size":2}, with "until" if that ends`
	case Item:
		r.Stock, r.Site = p.number("stock", 0, maxUnits), p.id("site")
		says, example = r.Stock != nil, `{"stock":1200}, with "site" if it is kept at one`
	case Calendar:
		r.Extra, r.Add, r.Remove = p.spans("extra"), p.span("add_extra"), p.span("remove_extra")
		says, example = r.Extra != nil || r.Add != nil || r.Remove != nil, `{"add_extra":[from,to]}, "remove_extra", or the list "extra"`
	default:
		r.Objectives = p.objectives()
		says, example = r.Objectives != nil && r.ID == "objective", `{"objective":"tardiness"} on plant/objective`
	}
	if !says {
		p.fail("it says nothing that takt knows about the %s; send %s", r.Kind, example)
	}
	p.nothingElse("for the " + string(r.Kind) + "; send " + example)
}

var objectives = []plant.Objective{plant.Makespan, plant.Cost, plant.Quality, plant.Tardiness, plant.Profit}

func (p *payload) objectives() (list []plant.Objective) {
	raw := p.take("objective")
	if raw == "" {
		return nil
	}
	var names []string
	if json.Unmarshal([]byte(raw), &names) != nil {
		name, _ := scalar(raw)
		names = []string{name}
	}
	for _, name := range names {
		o := plant.Objective(strings.ToLower(name))
		if !slices.Contains(objectives, o) {
			p.fail("no objective %.40q; use makespan, cost, quality, tardiness or profit", name)
		} else if !slices.Contains(list, o) {
			list = append(list, o)
		}
	}
	return list
}
