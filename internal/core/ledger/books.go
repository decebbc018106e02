package ledger

import (
	"maps"
	"slices"
	"strconv"

	"takt/twin/plant"
)

// Books is what a twin stores of its ledger. Its maps and lists are replaced, never changed, so copies may share them.
// Its moments are Unix milliseconds. The zero value is not yet open.
type Books struct {
	Since   int64             `cbor:"1,keyasint,omitzero"` // nothing is known of the time before
	Closed  map[string]int64  `cbor:"2,keyasint,omitzero"` // by machine: its hours and stops are in Pages up to then
	Posted  map[string]Posted `cbor:"3,keyasint,omitzero"` // by [Key]
	Days    []Day             `cbor:"4,keyasint,omitzero"` // those that are not closed
	NextDay int64             `cbor:"5,keyasint,omitzero"` // when the first day begins whose plan is not taken yet
	Aged    int64             `cbor:"6,keyasint,omitzero"` // when old cells were last made coarser

	// Pages holds the closed cells, by the day since 1970 on which they begin. Each page is stored by itself.
	Pages map[int64][]Cell `cbor:"-"`
}

// Key names a row in [Books.Posted].
func Key(row *plant.Row) string {
	return row.Order + "\x00" + row.Operation + "\x00" + strconv.Itoa(max(row.Part, 1)) + "\x00" + row.Machine
}

// Posted is how much of a row is in the pages already, and the terms on which it ran.
type Posted struct {
	Terms Terms   `cbor:"1,keyasint,omitzero"`
	Until int64   `cbor:"2,keyasint,omitzero"` // 0 if nothing is
	Units float64 `cbor:"3,keyasint,omitzero"`
	Scrap float64 `cbor:"4,keyasint,omitzero"`
}

// Terms is what the plant says of a row. They are kept, so that a new file or a cancelled order does not rewrite the past.
type Terms struct {
	Standard plant.Work `cbor:"1,keyasint,omitzero"` // for one unit, with all cavities and a worker of normal pace (PRI)
	Expected plant.Work `cbor:"2,keyasint,omitzero"` // with those that it had
	Before   float64    `cbor:"3,keyasint,omitzero"` // good units of its operation before it
	Units    float64    `cbor:"4,keyasint,omitzero"` // that it is to make
	Bill     Bill       `cbor:"5,keyasint,omitzero"` // see [Ledger.billed]
}

// Day is what the plan asked of one day when that began.
type Day struct {
	From    int64    `cbor:"1,keyasint"`
	To      int64    `cbor:"2,keyasint"`
	Targets []Target `cbor:"3,keyasint"`
}

// Target is what a machine was to make of one operation in a day.
type Target struct {
	Machine   string       `cbor:"1,keyasint"`
	Order     string       `cbor:"2,keyasint"`
	Operation string       `cbor:"3,keyasint"`
	Units     float64      `cbor:"4,keyasint"`
	Run       []plant.Span `cbor:"5,keyasint"` // from the start of the day

	// What is in the pages already.
	Made float64    `cbor:"6,keyasint,omitzero"`
	Kept plant.Time `cbor:"7,keyasint,omitzero"`
}

// How long cells are kept by shift, by day and by month, and how many reasons of stops one cell names.
const (
	keptShifts  = 13 * 7 * day
	keptDays    = 731 * day
	keptMonths  = 3653 * day
	keptReasons = 40
)

const otherReasons = "other reasons"

func pageOf(unix int64) int64 { return unix / int64(day) }

// Post adds postings to the pages. It returns the new books, and the pages that differ.
func (l *Ledger) Post(postings []Posting) (Books, []int64) {
	a := l.newAccounts(ByShift, always)
	for i := range postings {
		a.post(&postings[i])
	}
	b := l.Books
	changed := b.file(a.table.cells(), nil)
	return b, changed
}

// Close puts into the pages what each machine did up to its limit, and all of the orders that leave.
// It returns the new books, and the pages that differ.
func (l *Ledger) Close(limit func(machine string) plant.Time, leaves func(order string) bool) (Books, []int64) {
	l = l.billed()
	a, b := l.newAccounts(ByShift, always), l.Books
	b.Closed, b.Posted = map[string]int64{}, map[string]Posted{}
	for _, m := range a.machines {
		m.upTo = max(min(limit(m.ID), l.Now), m.closed)
		b.Closed[m.ID] = l.Unix(m.upTo)
		m.bookHours()
	}
	for i := range l.Runs {
		r := &l.Runs[i]
		switch m := a.byID[r.Machine]; {
		case m == nil:
		case leaves(r.Order):
			m.bookRun(r, l.Now)
		default:
			b.Posted[Key(&r.Row)] = m.bookRun(r, m.upTo)
		}
	}
	for i := range l.Postings {
		if p := &l.Postings[i]; p.Order != "" && leaves(p.Order) {
			a.post(p)
		}
	}
	for _, p := range l.workPostings(leaves) {
		a.post(&p)
	}
	b.Days = a.bookTargets()
	changed := b.file(a.table.cells(), nil)
	if now := l.Unix(l.Now); pageOf(now) != pageOf(b.Aged) {
		b.Aged, changed = now, append(changed, b.age(l.Calendar, l.Now)...)
	}
	return b, changed
}

// file adds cells to the pages, after it has emptied some. It returns the pages that differ.
func (b *Books) file(cells []Cell, emptied []int64) []int64 {
	if len(cells)+len(emptied) == 0 {
		return nil
	}
	pages, tables := make(map[int64][]Cell, len(b.Pages)+1), map[int64]table{}
	maps.Copy(pages, b.Pages)
	for _, page := range emptied {
		delete(pages, page)
	}
	for i := range cells {
		page := pageOf(cells[i].From)
		if tables[page] == nil {
			tables[page] = table{}
			for k := range pages[page] {
				tables[page].add(&pages[page][k])
			}
		}
		tables[page].add(&cells[i])
	}
	for page, t := range tables {
		pages[page] = t.cells()
		for i := range pages[page] {
			pages[page][i].limitReasons()
		}
	}
	b.Pages = pages
	return slices.AppendSeq(emptied, maps.Keys(tables))
}

func (s *Sums) limitReasons() {
	if len(s.Stops) <= keptReasons {
		return
	}
	stops := map[string]Stop{}
	for i, reason := range s.Reasons() {
		name := reason
		if i >= keptReasons-1 {
			name = otherReasons
		}
		stops[name] = stops[name].plus(s.Stops[reason])
	}
	s.Stops = stops
}

// age joins old shifts to days and old days to months, and drops the oldest months. It returns the pages that differ.
func (b *Books) age(c Calendar, now plant.Time) []int64 {
	days, months, end := c.Span(ByDay, now-keptShifts).From, c.Span(ByMonth, now-keptDays).From, c.Span(ByMonth, now-keptMonths).From
	due := func(cell *Cell) Step {
		from, length := c.At(cell.From), plant.Time(cell.To-cell.From)
		switch {
		case from < months && length < 27*day:
			return ByMonth
		case from < days && length < day-plant.Hour:
			return ByDay
		}
		return ""
	}
	var cells []Cell
	var emptied []int64
	for _, page := range slices.Sorted(maps.Keys(b.Pages)) {
		if !slices.ContainsFunc(b.Pages[page], func(cell Cell) bool { return due(&cell) != "" || c.At(cell.From) < end }) {
			continue
		}
		emptied = append(emptied, page)
		for _, cell := range b.Pages[page] {
			if step := due(&cell); step != "" {
				span := c.Span(step, c.At(cell.From))
				cell.From, cell.To = c.Unix(span.From), c.Unix(span.To)
			}
			if c.At(cell.From) >= end {
				cells = append(cells, cell)
			}
		}
	}
	b.Since = max(b.Since, c.Unix(end))
	return b.file(cells, emptied)
}

// ByShiftSince returns the moment before which cells hold whole days at least.
func (l *Ledger) ByShiftSince() plant.Time { return l.Span(ByDay, l.Now-keptShifts).From }

// Has reports whether any closed cell is a wanted one.
func (b Books) Has(wanted func(*Cell) bool) bool {
	for _, page := range b.Pages {
		for i := range page {
			if wanted(&page[i]) {
				return true
			}
		}
	}
	return false
}
