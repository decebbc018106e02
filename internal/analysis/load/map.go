package load

import (
	"cmp"
	"fmt"
	"slices"
	"sort"
	"time"

	"takt/internal/analysis/explain"
	"takt/internal/base/doc"
	"takt/twin/plant"
)

// Grain is the length of a map's periods.
type Grain string

// The grains. Days begin at midnight on the plant's clock, and weeks on Monday.
const (
	Day  Grain = "day"
	Week Grain = "week"
)

// maxCells bounds the memory for a map.
const maxCells = 2_000_000

// HeatMap is the load and the capacity of each subject in each period, from a moment until the plan ends.
type HeatMap struct {
	By      Grain     `json:"by" enum:"day,week"`
	Periods []Bucket  `json:"periods"`
	Rows    []HeatRow `json:"rows"`
}

// Bucket is a day or a week. The first one is only what is left of it.
type Bucket struct {
	Name string  `json:"name" doc:"Such as Mon 22 Mar; of a week, its Monday"`
	Date string  `json:"date,omitempty" doc:"That day, such as 2027-03-22, if the plant has a start"`
	From float64 `json:"from" doc:"In the plant's unit"`
	To   float64 `json:"to"`

	span plant.Span
}

// HeatRow is one subject of a [HeatMap].
type HeatRow struct {
	Subject
	Total HeatCell   `json:"total" doc:"Until the plan ends"`
	Cells []HeatCell `json:"cells" doc:"One for each period"`
}

// HeatCell holds hours. Those of a group's machines and of a pool's members add up.
type HeatCell struct {
	Load     float64 `json:"load" doc:"Hours of planned setups and runs"`
	Capacity float64 `json:"capacity" doc:"Hours on shift, in a window and not down"`
	Late     float64 `json:"late,omitempty" doc:"The hours of the load that are for orders which end late"`
}

// Share returns the part of the capacity that is taken, or 0 if there is none.
func (c HeatCell) Share() float64 {
	if c.Capacity == 0 {
		return 0
	}
	return c.Load / c.Capacity
}

func (c *HeatCell) add(more HeatCell, span plant.Span) {
	length := max(Hours(span.To-span.From), 0)
	c.Load, c.Capacity, c.Late = c.Load+more.Load*length, c.Capacity+more.Capacity*length, c.Late+more.Late*length
}

func (c *HeatCell) tidy() { *c = HeatCell{tidy(c.Load), tidy(c.Capacity), tidy(c.Late)} }

// NewHeatMap returns the map of one site, or with "" of the whole plant.
func NewHeatMap(plan *explain.Plan, now plant.Time, by Grain, site string) (*HeatMap, error) {
	if site != "" && plan.Index.Site(site) == nil {
		return nil, fmt.Errorf("no site %s in the plant; use one such as %q", doc.Quote(site), plan.Index.Plant.Sites[0].ID)
	}
	g, all := newGauge(plan, now, by), subjects(plan, site)
	if len(all)*len(g.periods) > maxCells {
		return nil, fmt.Errorf("a map of %d rows and %d %ss is too large; ask for it by week, or for one site", len(all), len(g.periods), by)
	}
	m := &HeatMap{By: by, Periods: g.periods, Rows: make([]HeatRow, len(all))}
	for i, subject := range all {
		m.Rows[i] = g.measure(subject)
	}
	return m, nil
}

// periods divides the time from the start of a span up to the end of the day or week in which it ends.
func periods(b plant.Timebase, within plant.Span, by Grain) (all []Bucket) {
	if b.Start.IsZero() {
		b.Zone = nil // time 0 is then the midnight of a Monday
	}
	first, days := b.Date(within.From), 1
	year, month, day := first.Date()
	if by == Week {
		day, days = day-(int(first.Weekday())+6)%7, 7
	}
	for from := within.From; from < within.To || all == nil; day += days {
		to := b.Moment(time.Date(year, month, day+days, 0, 0, 0, 0, first.Location()))
		date := time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
		p := Bucket{date.Format("Mon 2 Jan"), date.Format(time.DateOnly), b.Units(from), b.Units(to), plant.Span{From: from, To: to}}
		if b.Start.IsZero() {
			p.Name, p.Date = fmt.Sprintf("%s %d", by, to/(plant.Time(days)*24*plant.Hour)), ""
		}
		all, from = append(all, p), to
	}
	return all
}

// gauge measures subjects over some periods.
type gauge struct {
	plan    *explain.Plan
	periods []Bucket
	whole   plant.Span // of the periods
	end     plant.Time // of the plan
	demands map[string][]explain.Demand
	open    map[plant.Resource][]plant.Span
	presses map[string][]*plant.Machine // by type of mold
}

func newGauge(plan *explain.Plan, now plant.Time, by Grain) *gauge {
	g := &gauge{
		plan: plan, end: max(plan.Extent().To, now), presses: presses(plan.Index),
		demands: map[string][]explain.Demand{}, open: map[plant.Resource][]plant.Span{},
	}
	g.periods = periods(plan.Index.Plant.Timebase, plant.Span{From: now, To: g.end}, by)
	g.whole = plant.Span{From: now, To: g.periods[len(g.periods)-1].span.To}
	for _, d := range plan.Demands() {
		g.demands[d.Pool] = append(g.demands[d.Pool], d)
	}
	return g
}

func (g *gauge) measure(subject Subject) HeatRow {
	row := HeatRow{Subject: subject, Cells: make([]HeatCell, len(g.periods))}
	add := func(rate HeatCell, spans ...plant.Span) {
		for _, s := range spans {
			row.Total.add(rate, plant.Span{From: max(s.From, g.whole.From), To: min(s.To, g.end)})
			i := sort.Search(len(g.periods), func(i int) bool { return g.periods[i].span.To > s.From })
			for ; i < len(g.periods) && g.periods[i].span.From < s.To; i++ {
				row.Cells[i].add(rate, plant.Span{From: max(s.From, g.periods[i].span.From), To: min(s.To, g.periods[i].span.To)})
			}
		}
	}
	for _, r := range subject.resources() {
		if r.Kind == explain.KindPool {
			g.measurePool(r.ID, add)
			continue
		}
		var all, late []plant.Span // merged, since the operations of a batch work at once
		for _, work := range g.plan.Queue(r) {
			spans := g.plan.Work(work, r.Kind)
			if all = append(all, spans...); g.late(work) {
				late = append(late, spans...)
			}
		}
		add(HeatCell{Load: 1}, plant.MergeSpans(all)...)
		add(HeatCell{Late: 1}, plant.MergeSpans(late)...)
		add(HeatCell{Capacity: 1}, g.capacity(r)...)
	}
	row.Total.tidy()
	for i := range row.Cells {
		row.Cells[i].tidy()
	}
	return row
}

func (g *gauge) measurePool(id string, add func(HeatCell, ...plant.Span)) {
	for s := range g.plan.Stretches(id, g.whole) {
		add(HeatCell{Load: s.Used, Capacity: s.Size}, s.Span)
	}
	for _, d := range g.demands[id] {
		if g.late(d.Row) {
			add(HeatCell{Late: d.Amount}, d.Span)
		}
	}
}

func (g *gauge) late(row *plant.Row) bool {
	outcome, _ := g.plan.Outcome(row.Order)
	return outcome.Late > 0
}

// capacity returns when a resource can work. A mold has no shifts of its own, and can work when a machine that takes it can.
func (g *gauge) capacity(r plant.Resource) []plant.Span {
	own, known := g.open[r]
	if !known {
		own = g.plan.Open(r, g.whole)
		g.open[r] = own
	}
	if r.Kind != plant.KindMold {
		return own
	}
	mold := g.plan.Index.Mold(r.ID)
	var offered, usable []plant.Span
	for _, m := range g.presses[mold.Type] {
		if explain.Fits(mold, m) {
			offered = append(offered, g.capacity(plant.Resource{Kind: plant.KindMachine, ID: m.ID})...)
		}
	}
	for _, s := range plant.MergeSpans(offered) {
		usable = append(usable, plant.SpansWithin(own, s)...)
	}
	return usable
}

// presses returns, by type of mold, the machines that some operation with that type can run on.
func presses(x *plant.Index) map[string][]*plant.Machine {
	type use struct{ mold, machine, group string }
	named := map[use][]*plant.Machine{}
	for _, site := range x.Plant.Sites {
		for i := range site.Machines {
			m := &site.Machines[i]
			named[use{machine: m.ID}], named[use{group: m.Group}] = []*plant.Machine{m}, append(named[use{group: m.Group}], m)
		}
	}
	machines, seen := map[string][]*plant.Machine{}, map[use]bool{}
	note := func(operations []plant.Operation) {
		for i := range operations {
			for _, o := range operations[i].Options {
				if u := (use{operations[i].Mold, o.Machine, o.Group}); u.mold != "" && !seen[u] {
					seen[u], machines[u.mold] = true, append(machines[u.mold], named[use{"", o.Machine, o.Group}]...)
				}
			}
		}
	}
	for i := range x.Plant.Products {
		note(x.Plant.Products[i].Operations)
	}
	for i := range x.Plant.Orders {
		note(x.Plant.Orders[i].Operations)
	}
	return machines
}

// busiestFirst returns the rows that have any load, the fullest first within each kind. Groups and lone machines are one kind.
func (m *HeatMap) busiestFirst() []HeatRow {
	rank := map[plant.Kind]int{plant.KindWorker: 1, explain.KindPool: 2, plant.KindMold: 3}
	rows := slices.DeleteFunc(slices.Clone(m.Rows), func(r HeatRow) bool { return r.Total.Load == 0 })
	slices.SortStableFunc(rows, func(a, b HeatRow) int {
		return cmp.Or(cmp.Compare(rank[a.Kind], rank[b.Kind]), cmp.Compare(b.Total.Share(), a.Total.Share()))
	})
	return rows
}
