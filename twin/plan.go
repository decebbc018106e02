package twin

import (
	"cmp"
	"slices"

	"takt/twin/plant"
)

// plan is the revision in force without what has been archived since, with indexes built on first use.
type plan struct {
	*plant.Schedule // nil before the first
	rows            map[string][]*plant.Row
	moves           map[string][]plant.Move
}

func (t *Twin) plan() *plan {
	if t.trimmed == nil {
		t.trimmed = &plan{Schedule: t.trim(t.schedule)}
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
