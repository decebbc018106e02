package explain

import (
	"slices"

	"takt/twin/plant"
)

// Finished reports whether an order is made and delivered by now.
func (p *Plan) Finished(order string, now plant.Time) bool {
	outcome, planned := p.Outcome(order)
	rows := p.Rows(order)
	// The last operation can be reported finished a little before its planned end.
	delivered := outcome.Done <= now || len(rows) > 0 && outcome.Done <= rows[len(rows)-1].End
	return planned && delivered && !slices.ContainsFunc(rows, func(row *plant.Row) bool { return row.State != plant.Done })
}
