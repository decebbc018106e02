package ledger

import (
	"cmp"
	"maps"
	"slices"

	"takt/internal/core/worktime"
	"takt/twin/plant"
)

// Ledger is the books of a twin at one moment, with the facts that are not in their pages yet. It never changes, and is safe for
// concurrent use. The sums of recent time are worked out afresh from those facts, so a late or undone reading needs no correction.
type Ledger struct {
	Calendar
	Books    Books
	Plant    *plant.Plant
	Schedule *plant.Schedule // as of Now; nil before the first
	Now      plant.Time
	Outages  []Outage // in order of time for each resource
	Runs     []Run    // in order of start
	Postings []Posting
}

// Outage is a breakdown, up to its end or to now.
type Outage struct {
	plant.Downtime
	Open    bool
	Reasons []Reason // in order of time; the first also holds before its moment
}

// Reason is why a resource stood from a moment on.
type Reason struct {
	At   plant.Time
	Text string
}

// Run is a row that has started, with its times as they are known.
type Run struct {
	plant.Row
	Terms Terms
	// Counts are the row's own units so far, in order of time. The last holds all that are known, or planned.
	Counts  []Count
	Assumed plant.Time // no reading speaks of it from this moment on
	Timed   bool       // readings gave its start and its end
	Gross   bool       // a counter took each unit for good when it was made, and scrap was taken off later
}

// Count is how many units were made by a moment.
type Count struct {
	At          plant.Time
	Good, Scrap float64
}

var always = plant.Span{From: -plant.Never, To: plant.Never}

// Cells returns the sums of a period by step and machine, in order of time. Where old cells are coarser than the step they stay so,
// and where one of them lies across an end of the period, the period that it returns is wider.
func (l *Ledger) Cells(period plant.Span, step Step) (plant.Span, []Cell) {
	var closed []*Cell
	for asked := (plant.Span{}); asked != period; {
		asked, closed = period, l.closedIn(period)
		for _, c := range closed {
			if period.From = min(period.From, l.At(c.From)); l.At(c.To) > period.To && period.To < l.Now {
				period.To = l.At(c.To)
			}
		}
	}
	a := l.newAccounts(step, period)
	for _, c := range closed {
		m := cmp.Or(a.byID[c.Machine], a.other)
		span := m.spanAt(l.At(c.From))
		if to := min(l.At(c.To), period.To); to > span.To || step == ByShift {
			span = plant.Span{From: l.At(c.From), To: to}
		}
		a.table.at(cellKey{c.Site, c.Machine, l.Unix(span.From), l.Unix(span.To)}).Add(&c.Sums)
	}
	for _, m := range a.machines {
		m.bookHours()
	}
	for i := range l.Runs {
		if m := a.byID[l.Runs[i].Machine]; m != nil {
			m.bookRun(&l.Runs[i], l.Now)
		}
	}
	for i := range l.Postings {
		a.post(&l.Postings[i])
	}
	a.bookTargets()
	return period, a.table.cells()
}

// closedIn returns the closed cells that overlap a period, in order.
func (l *Ledger) closedIn(period plant.Span) (cells []*Cell) {
	from, to := l.Unix(period.From), l.Unix(period.To)
	for _, page := range slices.Sorted(maps.Keys(l.Books.Pages)) {
		if page < pageOf(from)-32 || page > pageOf(to) {
			continue
		}
		for i := range l.Books.Pages[page] {
			if c := &l.Books.Pages[page][i]; c.From < to && c.To > from {
				cells = append(cells, c)
			}
		}
	}
	return cells
}

// accounts turns the facts of a ledger into the cells of a period.
type accounts struct {
	*Ledger
	step     Step
	period   plant.Span
	table    table
	hours    *worktime.Table // with the breakdowns
	outages  map[plant.Resource][]Outage
	machines []*account
	byID     map[string]*account
	other    *account // for what belongs to no machine of the plant
}

// hoursOf returns the hours of a plant's resources, without the cost of indexing its orders.
func hoursOf(p *plant.Plant, breakdowns []plant.Downtime) *worktime.Table {
	return worktime.NewTable(plant.NewIndex(&plant.Plant{Timebase: p.Timebase, Calendars: p.Calendars, Sites: p.Sites, Molds: p.Molds}), breakdowns)
}

func (l *Ledger) newAccounts(step Step, period plant.Span) *accounts {
	a := &accounts{Ledger: l, step: step, period: period, table: table{}, outages: map[plant.Resource][]Outage{}, byID: map[string]*account{}}
	breakdowns := make([]plant.Downtime, len(l.Outages))
	for i, o := range l.Outages {
		breakdowns[i], a.outages[o.Resource] = o.Downtime, append(a.outages[o.Resource], o)
	}
	a.hours, a.other = hoursOf(l.Plant, breakdowns), &account{accounts: a, Machine: &plant.Machine{}}
	for _, site := range l.Plant.Sites {
		crew := l.crewShifts(&site)
		for i := range site.Machines {
			m := &account{accounts: a, Machine: &site.Machines[i], site: site.ID, closed: l.Now, upTo: l.Now}
			m.calendar = cmp.Or(m.Machine.Calendar, site.Calendar)
			if m.starts = l.shifts[m.calendar]; m.starts == nil {
				m.starts = crew
			}
			if closed, known := l.Books.Closed[m.ID]; known {
				m.closed = l.At(closed)
			}
			a.machines, a.byID[m.ID] = append(a.machines, m), m
		}
	}
	for i := range l.Runs {
		if m := a.byID[l.Runs[i].Machine]; m != nil {
			m.runs = append(m.runs, &l.Runs[i])
		}
	}
	return a
}

func (a *accounts) post(p *Posting) {
	if m := cmp.Or(a.byID[p.Machine], a.other); a.period.From <= p.At && p.At < a.period.To && p.At <= a.Now {
		span := m.spanAt(p.At)
		a.table.at(cellKey{p.Site, p.Machine, a.Unix(span.From), a.Unix(span.To)}).Add(&p.Sums)
	}
}

// Rewritten returns the machines whose past hours a new plant would change, or that it lacks.
func (l *Ledger) Rewritten(p *plant.Plant) map[string]bool {
	next := &Ledger{Calendar: CalendarOf(p), Books: l.Books, Plant: p, Now: l.Now}
	was, is, rewritten := l.newAccounts(ByDay, always), next.newAccounts(ByDay, always), map[string]bool{}
	for _, m := range was.machines {
		open := plant.Span{From: m.closed, To: l.Now}
		if n := is.byID[m.ID]; n == nil || n.site != m.site || !slices.Equal(m.busy(open), n.busy(open)) ||
			!slices.Equal(m.onShift(open), n.onShift(open)) {
			rewritten[m.ID] = true
		}
	}
	return rewritten
}

// Listing returns the books for the machines of a plant. Those that are new begin at a moment.
func (b Books) Listing(p *plant.Plant, from int64) Books {
	closed := map[string]int64{}
	for _, site := range p.Sites {
		for _, m := range site.Machines {
			closed[m.ID] = cmp.Or(b.Closed[m.ID], from)
		}
	}
	b.Closed = closed
	return b
}
