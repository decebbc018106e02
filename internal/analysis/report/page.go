package report

import (
	"cmp"
	_ "embed"
	"html/template"
	"io"
	"math"
	"slices"

	"takt/internal/analysis/explain"
	"takt/internal/core/worktime"
	"takt/twin/plant"
)

//go:embed page.html
var pageSource string

var pageTemplate = template.Must(template.New("page").Parse(pageSource))

// explained is how many of the latest orders get their reason in a page.
const explained = 500

type page struct {
	Title, Headline, Reason string
	Figures                 []pageFigure
	Chart                   template.HTML
	Orders                  []pageOrder
	Machines                []pageMachine
	Lists                   []pageList
}

// pageList is a listing in words. A long one is folded away.
type pageList struct {
	Name   string
	Header []string
	Rows   [][]string
	Open   bool
}

// unfolded is the most rows that a list shows before it is opened.
const unfolded = 8

type pageFigure struct{ Name, Value string }

type pageOrder struct{ ID, State, Due, Done, Why string }

type pageMachine struct {
	ID, Site string
	Busy     string
	Rows     []pageRow
}

type pageRow struct{ Start, End, Order, Operation, Quantity, Worker, Mold, Waits string }

// writeHTML writes one file that needs no other and runs no script.
func writeHTML(w io.Writer, p *plant.Plant, s *plant.Schedule) error {
	plan := explain.New(p.With(s), s)
	content := page{
		Title: title(p), Headline: headline(s), Reason: s.Reason,
		Chart:  template.HTML(drawGantt(plan, false)), // drawGantt escapes all users' text
		Orders: pageOrders(plan), Machines: pageMachines(plan),
	}
	for _, o := range objectives {
		if o == plant.Makespan || meaningful(o, s.KPIs) {
			content.Figures = append(content.Figures, pageFigure{string(o), Figure(s.Timebase, o, s.KPIs.Of(o))})
		}
	}
	for _, l := range details(plan) {
		list := pageList{Name: l.name, Header: l.header, Open: len(l.rows) <= unfolded}
		for _, cells := range l.rows {
			words := make([]string, len(cells))
			for i, cell := range cells {
				words[i] = inWords(s, cell)
			}
			list.Rows = append(list.Rows, words)
		}
		content.Lists = append(content.Lists, list)
	}
	return pageTemplate.Execute(w, content)
}

// pageOrders lists the unscheduled orders, then the others with the latest first.
func pageOrders(plan *explain.Plan) []pageOrder {
	s := plan.Schedule
	var orders []pageOrder
	add := func(id, state, done string) {
		row := pageOrder{ID: id, State: state, Done: done}
		if o := plan.Index.Order(id); o != nil && o.Due != nil {
			row.Due = s.Clock(*o.Due)
		}
		if len(orders) < explained || done == "" {
			row.Why = plan.Summary(id)
		}
		orders = append(orders, row)
	}
	for _, u := range s.Unscheduled {
		add(u.Order, "unscheduled", "")
	}
	added := AddedIDs(s)
	outcomes := slices.Clone(s.Orders)
	slices.SortStableFunc(outcomes, func(a, b plant.Outcome) int { return cmp.Compare(b.Late, a.Late) })
	for _, o := range outcomes {
		state := ""
		if o.Late > 0 {
			state = "late"
		} else if added[o.Order] {
			state = "added"
		}
		add(o.Order, state, s.Clock(o.Done))
	}
	return orders
}

func pageMachines(plan *explain.Plan) []pageMachine {
	s, extent := plan.Schedule, plan.Extent()
	var machines []pageMachine
	for _, site := range plan.Index.Plant.Sites {
		for _, m := range site.Machines {
			r := plant.Resource{Kind: plant.KindMachine, ID: m.ID}
			machine := pageMachine{ID: m.ID, Site: site.ID, Busy: number(math.Round(100 * plan.Utilisation(r, extent)))}
			for _, row := range plan.Queue(r) {
				machine.Rows = append(machine.Rows, pageRow{
					Start:     s.Clock(row.Start),
					End:       s.Clock(row.End),
					Order:     row.Order,
					Operation: row.Operation,
					Quantity:  number(plan.Quantity(row)),
					Worker:    row.Worker,
					Mold:      row.Mold,
					Waits:     waitsInWords(row),
				})
			}
			if len(machine.Rows) > 0 {
				machines = append(machines, machine)
			}
		}
	}
	return machines
}

func waitsInWords(row *plant.Row) string {
	if len(row.Pauses) == 0 {
		return ""
	}
	return explain.Rounded(worktime.Length(row.Pauses)).String()
}
