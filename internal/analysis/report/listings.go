package report

import (
	"cmp"
	"slices"
	"strings"

	"takt/internal/analysis/explain"
	"takt/internal/base/spreadsheet"
	"takt/twin/plant"
)

// listing is one of a schedule's lists as a table. A cell is text, a number, a moment, a length, or nil.
type listing struct {
	name    string
	header  []string
	rows    [][]any
	moments []string // the columns that hold moments
}

// length is a cell that holds a length of time. A plain [plant.Time] is a moment.
type length plant.Time

func (l *listing) add(cells ...any) { l.rows = append(l.rows, cells) }

// sheet gives times in the plant's unit, and repeats each moment as a date in a column at the end.
func (l *listing) sheet(s *plant.Schedule) spreadsheet.Sheet {
	t := spreadsheet.Sheet{Name: l.name, Header: slices.Clone(l.header)}
	for _, column := range l.moments {
		t.Header = append(t.Header, column+"_at")
	}
	for _, cells := range l.rows {
		row := slices.Clone(cells)
		for i, cell := range cells {
			var dateCell any
			switch value := cell.(type) {
			case plant.Time:
				row[i], dateCell = s.Units(value), date(s, value)
			case length:
				row[i] = s.Units(plant.Time(value))
			}
			if slices.Contains(l.moments, l.header[i]) {
				row = append(row, dateCell)
			}
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// inWords returns a cell as a page shows it.
func inWords(s *plant.Schedule, cell any) string {
	switch value := cell.(type) {
	case plant.Time:
		return s.Clock(value)
	case length:
		return explain.Rounded(plant.Time(value)).String()
	case float64:
		return number(value)
	case string:
		return value
	}
	return ""
}

// logistics returns the lists of mold moves, deliveries and breakdowns.
func logistics(s *plant.Schedule) []*listing {
	moves := &listing{name: "Mold moves", header: []string{"mold", "from", "to", "depart", "arrive"}, moments: []string{"depart", "arrive"}}
	for _, m := range s.Moves {
		moves.add(m.Mold, m.From, m.To, m.Depart, m.Arrive)
	}
	deliveries := &listing{name: "Deliveries", header: []string{"order", "via", "leave", "arrive"}, moments: []string{"leave", "arrive"}}
	for _, d := range s.Deliveries {
		deliveries.add(d.Order, d.Via, d.Leave, d.Arrive)
	}
	downtimes := &listing{name: "Downtimes", header: []string{"kind", "id", "from", "to"}, moments: []string{"from", "to"}}
	for _, d := range s.Downtimes {
		downtimes.add(string(d.Kind), d.ID, d.From, d.To)
	}
	return []*listing{moves, deliveries, downtimes}
}

// details returns the lists that have rows, of those that say what a planner must see to beside the queues. The most urgent come first.
func details(plan *explain.Plan) []*listing {
	s := plan.Schedule
	breaches := &listing{name: "Waits too long", header: []string{"order", "operation", "over"}}
	for _, b := range s.Breaches {
		breaches.add(b.Order, b.Operation, length(b.Over))
	}
	shortages := &listing{name: "Shortages", header: []string{"item", "quantity", "needed", "orders"}, moments: []string{"needed"}}
	for _, short := range s.Shortages {
		shortages.add(short.Item, short.Quantity, short.Needed, strings.Join(short.Orders, ", "))
	}
	services := &listing{name: "Mold services", header: []string{"mold", "from", "to", "interrupts"}, moments: []string{"from", "to"}}
	for _, service := range s.Services {
		var order any
		if row := interrupted(plan, service); row != nil {
			order = row.Order
		}
		services.add(service.Mold, service.From, service.To, order)
	}
	pegs := &listing{name: "Pegs", header: []string{"order", "operation", "item", "quantity", "from"}}
	for _, peg := range s.Pegs {
		pegs.add(peg.Order, peg.Operation, peg.Item, peg.Quantity, peg.From)
	}
	all := []*listing{breaches, shortages, addedOrders(plan), services, batchListing(plan), pegs}
	return slices.DeleteFunc(all, func(l *listing) bool { return len(l.rows) == 0 })
}

// interrupted returns the row that pauses for a service, or nil if the mold is idle.
func interrupted(plan *explain.Plan, service plant.MoldService) *plant.Row {
	for _, row := range plan.Queue(plant.Resource{Kind: plant.KindMold, ID: service.Mold}) {
		if row.Start < service.To && service.From < row.End {
			return row
		}
	}
	return nil
}

func addedOrders(plan *explain.Plan) *listing {
	l := &listing{name: "Added orders", header: []string{"order", "product", "quantity", "done", "serves"}, moments: []string{"done"}}
	serves := served(plan.Schedule)
	for _, a := range plan.Schedule.Added {
		var done any
		if outcome, planned := plan.Outcome(a.Order); planned {
			done = outcome.Done
		}
		l.add(a.Order, a.Product, a.Quantity, done, strings.Join(serves[a.Order], ", "))
	}
	return l
}

// served returns the orders that take from each supply.
func served(s *plant.Schedule) map[string][]string {
	orders := map[string][]string{}
	for _, peg := range s.Pegs {
		if taking := orders[peg.From]; len(taking) == 0 || taking[len(taking)-1] != peg.Order {
			orders[peg.From] = append(taking, peg.Order)
		}
	}
	return orders
}

// batches returns the work of a batch machine, with the rows that share a run together.
func batches(queue []*plant.Row) (all [][]*plant.Row) {
	for i, row := range queue {
		if i == 0 || row.Start != queue[i-1].Start || row.End != queue[i-1].End {
			all = append(all, nil)
		}
		all[len(all)-1] = append(all[len(all)-1], row)
	}
	return all
}

func batchListing(plan *explain.Plan) *listing {
	l := &listing{
		name: "Batches", header: []string{"machine", "start", "end", "family", "load", "capacity", "orders"}, moments: []string{"start", "end"},
	}
	for _, site := range plan.Index.Plant.Sites {
		for i := range site.Machines {
			m := &site.Machines[i]
			if m.Batch == nil {
				continue
			}
			for _, batch := range batches(plan.Queue(plant.Resource{Kind: plant.KindMachine, ID: m.ID})) {
				var orders []string
				load := 0.0
				for _, row := range batch {
					orders = append(orders, row.Order)
					if op := plan.Index.Operation(row.Order, row.Operation); op != nil {
						load += cmp.Or(op.Option(m), &plant.Option{}).LoadOf(plan.Quantity(row))
					}
				}
				l.add(m.ID, batch[0].Start, batch[0].End, batch[0].Family, load, m.Batch.Capacity, strings.Join(orders, ", "))
			}
		}
	}
	return l
}
