package twin

import (
	"cmp"
	"slices"

	"takt/twin/plant"
)

// plan is the revision in force without what has been archived or undone since, with indexes built on first use.
type plan struct {
	*plant.Schedule // nil before the first
	rows            map[string][]*plant.Row
	moves           map[string][]plant.Move
	held            map[plant.Resource][]*plant.Row
	deliveries      map[string][]plant.Delivery
	served          map[string]float64
	outcomes        map[string]plant.Outcome
}

func (t *Twin) plan() *plan {
	if t.trimmed == nil {
		t.trimmed = &plan{Schedule: t.trim(t.withoutUndone(t.schedule))}
	}
	return t.trimmed
}

// rowsOf returns an order's rows in order of start.
func (p *plan) rowsOf(order string) []*plant.Row {
	if p.rows == nil && p.Schedule != nil {
		p.rows = make(map[string][]*plant.Row, len(p.Orders))
		for i := range p.Operations {
			row := &p.Operations[i]
			p.rows[row.Order] = append(p.rows[row.Order], row)
		}
	}
	return p.rows[order]
}

// holding returns the rows that hold a resource, in order of start.
func (p *plan) holding(id plant.Resource) []*plant.Row {
	if p.held == nil && p.Schedule != nil {
		p.held = map[plant.Resource][]*plant.Row{}
		for i := range p.Operations {
			for r := range p.Operations[i].Resources() {
				p.held[r] = append(p.held[r], &p.Operations[i])
			}
		}
	}
	return p.held[id]
}

func (p *plan) queueOf(machine string) []*plant.Row { return p.holding(machineID(machine)) }
func (p *plan) usesOf(mold string) []*plant.Row     { return p.holding(moldID(mold)) }

// servedOf returns the units of an order that come from stock or other supplies, and so are not made.
func (p *plan) servedOf(order string) float64 {
	if p.served == nil && p.Schedule != nil {
		p.served = map[string]float64{}
		for _, peg := range p.Pegs {
			if peg.Operation == "" {
				p.served[peg.Order] += peg.Quantity
			}
		}
	}
	return p.served[order]
}

// outcomeOf returns when an order is done, and whether the plan has all of it.
func (p *plan) outcomeOf(order string) (plant.Outcome, bool) {
	if p.outcomes == nil && p.Schedule != nil {
		p.outcomes = make(map[string]plant.Outcome, len(p.Orders))
		for _, o := range p.Orders {
			p.outcomes[o.Order] = o
		}
	}
	o, ok := p.outcomes[order]
	return o, ok
}

func (p *plan) deliveriesOf(order string) []plant.Delivery {
	if p.deliveries == nil {
		p.deliveries = map[string][]plant.Delivery{}
		for _, d := range p.Deliveries {
			p.deliveries[d.Order] = append(p.deliveries[d.Order], d)
		}
	}
	return p.deliveries[order]
}

// end returns when all is done.
func (p *plan) end() plant.Time {
	if p.Schedule == nil {
		return 0
	}
	return p.FromUnits(p.KPIs.Makespan)
}

// lastRow returns the last part of an operation, or nil.
func (p *plan) lastRow(key operation) (last *plant.Row) {
	for _, row := range p.rowsOf(key.order) {
		if row.Operation == key.id && (last == nil || row.Part > last.Part) {
			last = row
		}
	}
	return last
}

// row returns one part of an operation, or nil.
func (p *plan) row(key operation, part int) *plant.Row {
	for _, row := range p.rowsOf(key.order) {
		if row.Operation == key.id && max(row.Part, 1) == max(part, 1) {
			return row
		}
	}
	return nil
}

// movesOf returns a mold's moves in order of time.
func (p *plan) movesOf(mold string) []plant.Move {
	if p.moves == nil && p.Schedule != nil {
		p.moves = map[string][]plant.Move{}
		byDeparture := func(a, b plant.Move) int { return cmp.Compare(a.Depart, b.Depart) }
		for _, m := range slices.SortedStableFunc(slices.Values(p.Moves), byDeparture) {
			p.moves[m.Mold] = append(p.moves[m.Mold], m)
		}
	}
	return p.moves[mold]
}
