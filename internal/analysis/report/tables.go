package report

import (
	"cmp"
	"io"
	"slices"
	"time"

	"takt/internal/analysis/explain"
	"takt/internal/base/spreadsheet"
	"takt/internal/core/worktime"
	"takt/twin/plant"
)

// writeCSV writes a line for each operation, then one for each unscheduled order.
func writeCSV(w io.Writer, p *plant.Plant, s *plant.Schedule) error {
	plan := explain.New(p.With(s), s)
	extras := usedExtras(s)
	t := spreadsheet.Sheet{Header: slices.Concat(operationHeader, []string{"reason"}, extras.header())}
	for i := range s.Operations {
		row := &s.Operations[i]
		t.Rows = append(t.Rows, slices.Concat(operationCells(plan, row), []any{nil}, extras.cells(row)))
	}
	for _, u := range s.Unscheduled {
		row := make([]any, len(operationHeader))
		row[0], row[len(row)-1] = u.Order, "unscheduled"
		t.Rows = append(t.Rows, slices.Concat(row, []any{u.Reason}, make([]any, len(extras))))
	}
	_, err := w.Write(t.CSV(time.RFC3339Nano))
	return err
}

// WriteHistory writes a line of CSV for each revision. It needs their heads alone.
func WriteHistory(w io.Writer, revisions []*plant.Schedule) error {
	t := spreadsheet.Sheet{Header: []string{"revision", "at", "solver", "reason", "moved"}}
	for _, o := range objectives {
		t.Header = append(t.Header, string(o))
	}
	for _, s := range revisions {
		row := []any{float64(s.Revision), date(s, s.Now), s.Solver, s.Reason, float64(s.Moved)}
		for _, o := range objectives {
			row = append(row, s.KPIs.Of(o))
		}
		t.Rows = append(t.Rows, row)
	}
	_, err := w.Write(t.CSV(time.RFC3339Nano))
	return err
}

// writeWorkbook writes a sheet for each site, then those of the whole network that have rows.
func writeWorkbook(w io.Writer, p *plant.Plant, s *plant.Schedule) error {
	plan := explain.New(p.With(s), s)
	names := spreadsheet.Names{}
	var network []spreadsheet.Sheet
	sheets := []spreadsheet.Sheet{orderSheet(plan.Index, s)}
	for _, l := range slices.Concat(logistics(s), details(plan)) {
		sheets = append(sheets, l.sheet(s))
	}
	for _, t := range append(sheets, figureSheet(s)) {
		if len(t.Rows) > 0 {
			t.Name = names.Take(t.Name)
			network = append(network, t)
		}
	}
	sites := siteSheets(plan)
	for i := range sites {
		sites[i].Name = names.Take(sites[i].Name)
	}
	return spreadsheet.WriteWorkbook(w, slices.Concat(sites, network))
}

// operationHeader begins with the order and ends with the state.
var operationHeader = []string{
	"order", "operation", "part", "quantity", "site", "machine", "worker", "mold",
	"start", "setup_end", "end", "start_at", "end_at", "state",
}

func operationCells(plan *explain.Plan, r *plant.Row) []any {
	s := plan.Schedule
	var part, siteID any
	if r.Part > 0 {
		part = float64(r.Part)
	}
	if _, site := plan.Index.Machine(r.Machine); site != nil {
		siteID = site.ID
	}
	return []any{
		r.Order, r.Operation, part, plan.Quantity(r), siteID, r.Machine, r.Worker, r.Mold,
		s.Units(r.Start), s.Units(r.SetupEnd), s.Units(r.End), date(s, r.Start), date(s, r.End), string(cmp.Or(r.State, plant.Planned)),
	}
}

// extraColumn is a column of operations that only some plants have. Its value is 0 on a row that has none.
type extraColumn struct {
	name  string
	value func(*plant.Row) float64
}

type extraColumns []extraColumn

// usedExtras returns the extra columns in which some row has a value. They come last, so the others keep their places.
func usedExtras(s *plant.Schedule) extraColumns {
	all := extraColumns{
		{"waits", func(r *plant.Row) float64 { return s.Units(worktime.Length(r.Pauses)) }},
		{"cavities", func(r *plant.Row) float64 { return float64(r.Cavities) }},
		{"pace", func(r *plant.Row) float64 { return r.Pace }},
	}
	return slices.DeleteFunc(all, func(c extraColumn) bool {
		return !slices.ContainsFunc(s.Operations, func(r plant.Row) bool { return c.value(&r) != 0 })
	})
}

func (columns extraColumns) header() (names []string) {
	for _, c := range columns {
		names = append(names, c.name)
	}
	return names
}

func (columns extraColumns) cells(r *plant.Row) []any {
	cells := make([]any, len(columns))
	for i, c := range columns {
		if value := c.value(r); value != 0 {
			cells[i] = value
		}
	}
	return cells
}

// siteSheets lists the operations of each site machine by machine, then any on machines that have left the plant.
func siteSheets(plan *explain.Plan) []spreadsheet.Sheet {
	var sheets []spreadsheet.Sheet
	extras := usedExtras(plan.Schedule)
	header := slices.Concat(operationHeader, extras.header())
	for _, site := range plan.Index.Plant.Sites {
		t := spreadsheet.Sheet{Name: site.ID, Header: header}
		for _, m := range site.Machines {
			for _, row := range plan.Queue(plant.Resource{Kind: plant.KindMachine, ID: m.ID}) {
				t.Rows = append(t.Rows, append(operationCells(plan, row), extras.cells(row)...))
			}
		}
		sheets = append(sheets, t)
	}
	former := spreadsheet.Sheet{Name: "Former machines", Header: header}
	for i := range plan.Schedule.Operations {
		row := &plan.Schedule.Operations[i]
		if m, _ := plan.Index.Machine(row.Machine); m == nil {
			former.Rows = append(former.Rows, append(operationCells(plan, row), extras.cells(row)...))
		}
	}
	if len(former.Rows) > 0 {
		sheets = append(sheets, former)
	}
	return sheets
}

func orderSheet(x *plant.Index, s *plant.Schedule) spreadsheet.Sheet {
	t := spreadsheet.Sheet{
		Name:   "Orders",
		Header: []string{"order", "product", "quantity", "customer", "due", "done", "late", "due_at", "done_at", "state", "reason"},
	}
	add := func(id string, done, late, doneAt any, state, reason string) {
		var product, quantity, customer, due, dueAt any
		if o := x.Order(id); o != nil {
			product, quantity, customer = o.Product, o.Quantity, o.Customer
			if o.Due != nil {
				due, dueAt = s.Units(*o.Due), date(s, *o.Due)
			}
		}
		t.Rows = append(t.Rows, []any{id, product, quantity, customer, due, done, late, dueAt, doneAt, state, reason})
	}
	for _, u := range s.Unscheduled {
		add(u.Order, nil, nil, nil, "unscheduled", u.Reason)
	}
	for _, o := range s.Orders {
		state := "on time"
		if o.Late > 0 {
			state = "late"
		} else if order := x.Order(o.Order); order != nil && order.ToStock && order.Due == nil {
			state = "supply"
		}
		add(o.Order, s.Units(o.Done), s.Units(o.Late), date(s, o.Done), state, "")
	}
	return t
}

func figureSheet(s *plant.Schedule) spreadsheet.Sheet {
	t := spreadsheet.Sheet{Name: "Figures", Header: []string{"figure", "value"}}
	for _, o := range objectives {
		t.Rows = append(t.Rows, []any{string(o), s.KPIs.Of(o)})
	}
	t.Rows = append(t.Rows, []any{"time unit", unitName(s.Timebase)}, []any{"solver", s.Solver})
	if dated(s.Timebase) {
		t.Rows = append(t.Rows, []any{"time zone", s.Date(0).Location().String()})
	}
	return t
}

// date returns the cell of a moment, which is empty in a plant that has no dates.
func date(s *plant.Schedule, t plant.Time) any {
	if !dated(s.Timebase) {
		return nil
	}
	return s.Date(t)
}
