package twin

import (
	"cmp"
	"maps"
	"strconv"
	"strings"

	"takt/internal/core/ledger"
	"takt/twin/plant"
)

// This file keeps the books of what has happened, and closes them for whatever the twin is about to forget.

// Ledger returns the account of how time and work have gone up to now, or nil with no plant. It is for takt's own service:
// its type is internal. It walks all rows, so whoever shares the twin takes it of a [Twin.Clone].
func (t *Twin) Ledger(now plant.Time) *ledger.Ledger {
	if t.given == nil {
		return nil
	}
	now = max(now, t.now)
	l := &ledger.Ledger{Calendar: ledger.CalendarOf(t.Plant()), Books: t.booksAt(now), Plant: t.Plant(), Now: now, Outages: t.outages(now)}
	if s := t.Current(now); s != nil {
		l.Schedule, l.Runs = s, t.startedRuns(s)
		l.Postings = t.ordersDone(s)
	}
	return l
}

func (t *Twin) unix(at plant.Time) int64 { return t.timebase().Start.UnixMilli() + int64(at) }

// openBooks begins the books at a moment, unless they are open.
func (t *Twin) openBooks(at plant.Time) {
	if t.books.NextDay == 0 {
		t.setBooks(ledger.Books{Since: t.unix(at), NextDay: t.unix(at)}.Listing(t.given.Plant, t.unix(at)), nil)
	}
}

// reopenBooks begins the books of a twin that was saved with none, as far back as it still knows. Adherence begins with the next day.
func (t *Twin) reopenBooks() {
	if t.books.NextDay == 0 && t.plan().Schedule != nil {
		t.openBooks(max(t.lastSweep-t.settings.ArchiveAfter, 0))
		t.books.NextDay = t.unix(ledger.CalendarOf(t.given.Plant).Span(ledger.ByDay, t.now).To)
	}
}

func (t *Twin) setBooks(b ledger.Books, changedPages []int64) {
	t.books = b
	t.touch(booksKey)
	for _, page := range changedPages {
		t.touch(ledgerRecord(page))
	}
}

func ledgerRecord(page int64) recordKey { return recordKey{ledgerKind, strconv.FormatInt(page, 10)} }

func (t *Twin) dayBegun(now plant.Time) bool {
	return t.books.NextDay != 0 && t.unix(now) >= t.books.NextDay
}

// booksAt returns the books with the plan of each day that has begun by a moment.
func (t *Twin) booksAt(now plant.Time) ledger.Books {
	if !t.dayBegun(now) || t.plan().Schedule == nil {
		return t.books
	}
	return t.books.WithDays(t.Plant(), t.plan().Schedule, now, func(row *plant.Row) float64 { return t.termsOf(row).Units })
}

// beginDay holds on to the plan in force once a day has begun. It must come before that plan is replaced.
func (t *Twin) beginDay() {
	if t.dayBegun(t.now) {
		t.setBooks(t.booksAt(t.now), nil)
	}
}

// closeBooks sums up for good what happened before a moment on one machine, or with none on all, and all of the orders that leave.
func (t *Twin) closeBooks(machine string, before plant.Time, leaving map[string]bool) {
	if t.books.NextDay == 0 {
		return
	}
	limit := func(id string) plant.Time {
		if machine != "" && id != machine {
			return 0
		}
		return before
	}
	t.setBooks(t.Ledger(t.now).Close(limit, func(order string) bool { return leaving[order] }))
}

// post adds postings to the books for good.
func (t *Twin) post(postings ...ledger.Posting) {
	if len(postings) > 0 {
		l := ledger.Ledger{Calendar: ledger.CalendarOf(t.Plant()), Books: t.books, Plant: t.Plant(), Now: t.now}
		t.setBooks(l.Post(postings))
	}
}

// carryBooks keeps a file from rewriting the past. Was is the ledger before the file, and gone the orders that the file archived.
// The books of a machine close early if its past hours are not what they were.
func (t *Twin) carryBooks(was *ledger.Ledger, gone []Archived) {
	if t.books.NextDay == 0 {
		return
	}
	rewritten, leaving := was.Rewritten(t.Plant()), map[string]bool{}
	for _, a := range gone {
		leaving[a.Order] = true
	}
	limit := func(machine string) plant.Time {
		if rewritten[machine] {
			return was.Now
		}
		return 0
	}
	books, pages := was.Close(limit, func(order string) bool { return leaving[order] })
	t.setBooks(books.Listing(t.given.Plant, t.unix(t.now)), pages)
}

// keepTerms remembers the terms of the rows that have started of an order that is about to go, and of the orders added for it.
func (t *Twin) keepTerms(order string) {
	if t.books.NextDay == 0 {
		return
	}
	t.beginDay()
	var started []*plant.Row
	for i := range t.plan().Operations {
		row := &t.plan().Operations[i]
		if rest, named := strings.CutPrefix(row.Order, order); named && (rest == "" || rest[0] == '/') && t.state(row, t.now) != plant.Planned {
			started = append(started, row)
		}
	}
	if len(started) == 0 {
		return
	}
	b, bills := t.books, ledger.Bills(t.Plant(), t.plan().Schedule)
	b.Posted = map[string]ledger.Posted{}
	maps.Copy(b.Posted, t.books.Posted)
	for _, row := range started {
		p := b.Posted[ledger.Key(row)]
		p.Terms = t.termsOf(row)
		p.Terms.Bill = cmp.Or(bills[ledger.Key(row)], p.Terms.Bill)
		b.Posted[ledger.Key(row)] = p
	}
	t.setBooks(b, nil)
}

// termsOf returns what the plant says of a row, or said when the row was first entered in the books.
func (t *Twin) termsOf(row *plant.Row) ledger.Terms {
	var terms ledger.Terms
	if len(t.books.Posted) > 0 {
		terms = t.books.Posted[ledger.Key(row)].Terms
	}
	key := operation{row.Order, row.Operation}
	_, op := t.findOperation(key)
	if op == nil {
		return terms
	}
	terms.Before = t.madeBefore(key, row.Part)
	terms.Units = max(t.goalOf(row)-terms.Before, 0)
	m, _ := t.given.Machine(row.Machine)
	left := t.target(key) - terms.Before
	if terms.Standard > 0 || m == nil || op.Option(m) == nil || left <= 0 {
		return terms
	}
	option, cavities := op.Option(m), 1
	if mold := t.given.Mold(row.Mold); mold != nil {
		cavities = max(mold.Cavities, 1)
	}
	each := option.Time/plant.Work(left) + option.TimePerUnit
	terms.Standard, terms.Expected = each+option.Cycle/plant.Work(cavities), each+option.Cycle/plant.Work(cmp.Or(row.Cavities, cavities))
	if w, _ := t.given.Worker(row.Worker); w != nil && m.Operator == plant.OperatorFull && w.Efficiency(m) > 0 {
		terms.Expected /= plant.Work(w.Efficiency(m))
	}
	return terms
}
