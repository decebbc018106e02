// Package lookback says how a period went: the key figures of ISO 22400 for each machine, stops by reason, adherence to the plan,
// and orders on time.
package lookback

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"takt/internal/base/doc"
	"takt/internal/core/ledger"
	"takt/twin"
	"takt/twin/plant"
)

// Question asks about a period, and about all machines or some.
type Question struct {
	Period  string      `query:"period" doc:"today, yesterday, week, last-week, month, last-month, or days up to today, such as 30d"`
	From    string      `query:"from" doc:"A date, or a date and time. Absent: seven days before the end" example:"2027-03-22"`
	To      string      `query:"to" doc:"A date, which is included, or a date and time. Absent: now"`
	By      ledger.Step `query:"by" enum:"hour,shift,day,week,month" doc:"The length of each of the steps. Absent: one that suits the period"`
	Site    string      `query:"site"`
	Group   string      `query:"group"`
	Machine string      `query:"machine"`
}

// LookBack is the answer to a [Question]. Lengths of time are in the plant's unit.
type LookBack struct {
	From     time.Time      `json:"from"`
	To       time.Time      `json:"to"`
	By       ledger.Step    `json:"by"`
	Total    Record         `json:"total"`
	Machines []MachineLine  `json:"machines"`
	Steps    []StepLine     `json:"steps" doc:"Those in which a machine had time, or something happened"`
	Stops    []StopsOfAKind `json:"stops" doc:"The reason that cost most time comes first"`
	Notes    []string       `json:"notes" doc:"What to bear in mind when reading the figures"`

	base  plant.Timebase
	cells []ledger.Cell
}

// Record is how some machines did in some time.
type Record struct {
	ledger.Ratios
	Busy     float64 `json:"planned_busy" doc:"On shift and in a window, less planned downtimes. The next five add up to it"`
	Run      float64 `json:"run"`
	Setup    float64 `json:"setup"`
	Stopped  float64 `json:"stopped"`
	Waiting  float64 `json:"waiting" doc:"Begun work stood with no stop reported: for a worker, a pool, a material, or as its counter shows"`
	Idle     float64 `json:"idle" doc:"With no work"`
	Assumed  float64 `json:"assumed" doc:"The part of the run time that no reading speaks of, which is taken from the plan"`
	Standard float64 `json:"standard" doc:"The time that all units made take by the plant"`
	Good     float64 `json:"good"`
	Scrap    float64 `json:"scrap"`
	Stops    int     `json:"stops"`

	Planned   float64 `json:"planned" doc:"Run time in the plan as it stood at the start of each day"`
	Kept      float64 `json:"kept" doc:"The part of that whose units were made on the day, on the planned machine"`
	Orders    int     `json:"orders" doc:"That were done, and had a due date"`
	Late      int     `json:"late"`
	Tardiness float64 `json:"tardiness" doc:"By how much the late orders were late, in all"`
}

// MachineLine is one machine over the whole period.
type MachineLine struct {
	Machine string `json:"machine"`
	Site    string `json:"site"`
	Record
}

// StepLine is all the machines that were asked about in one shift, day or the like.
type StepLine struct {
	From time.Time `json:"from"`
	To   time.Time `json:"to"`
	Record
}

// StopsOfAKind are the stops with one reason.
type StopsOfAKind struct {
	Reason   string   `json:"reason"`
	Count    int      `json:"count"`
	Time     float64  `json:"time" doc:"The planned busy time that they took"`
	Machines []string `json:"machines" doc:"The one that lost most comes first"`
}

func recordOf(s *ledger.Sums, base plant.Timebase) Record {
	units := func(t plant.Time) float64 { return round(base.Units(t), 1e3) }
	r := Record{
		Ratios: s.Ratios(), Busy: units(s.Busy), Run: units(s.Run), Setup: units(s.Setup), Stopped: units(s.Stopped()), Waiting: units(s.Waiting),
		Idle: units(s.Idle()), Assumed: units(s.Assumed), Standard: units(s.Standard), Good: round(s.Good, 1e3), Scrap: round(s.Scrap, 1e3),
		Planned: units(s.Planned), Kept: units(s.Kept), Orders: s.Orders, Late: s.Late, Tardiness: units(s.Tardiness),
	}
	for _, ratio := range []*float64{r.Availability, r.Performance, r.Quality, r.OEE, r.Adherence, r.OnTime} {
		if ratio != nil {
			*ratio = round(*ratio, 1e4)
		}
	}
	for _, stop := range s.Stops {
		r.Stops += stop.Count
	}
	return r
}

// round rounds to a fraction. Adding 0 turns -0 into 0.
func round(v, parts float64) float64 { return math.Round(v*parts)/parts + 0 }

// LedgerOf returns the ledger of a shared twin, or nil if it has no plant. It holds the twin only to clone it, so that no repair waits.
func LedgerOf(read func(look func(*twin.Twin, plant.Time))) *ledger.Ledger {
	var clone *twin.Twin
	var now plant.Time
	read(func(t *twin.Twin, at plant.Time) { clone, now = t.Clone(), at })
	return clone.Ledger(now)
}

// Answer answers a question from a ledger. Its error says what is wrong with the question.
func Answer(l *ledger.Ledger, q Question) (*LookBack, error) {
	asked, err := q.span(l)
	if err != nil {
		return nil, err
	}
	wanted, err := q.filter(l)
	if err != nil {
		return nil, err
	}
	known := plant.Span{From: max(asked.From, l.At(l.Books.Since)), To: min(asked.To, l.Now)}
	step, err := q.step(known)
	if err != nil {
		return nil, err
	}
	period, cells := l.Cells(asked, step)
	b := &LookBack{From: l.Date(period.From), To: l.Date(min(period.To, l.Now)), By: step, base: l.Timebase}
	b.cells = slices.DeleteFunc(cells, func(c ledger.Cell) bool { return !wanted(&c) })
	b.sum(l)
	b.Notes = b.notes(l, asked, period)
	return b, nil
}

func (q Question) span(l *ledger.Ledger) (plant.Span, error) {
	switch {
	case q.Period == "":
		return l.ParsePeriod(q.From, q.To)
	case q.From != "" || q.To != "":
		return plant.Span{}, errors.New("give either period, or from and to")
	}
	return l.Named(q.Period, l.Now)
}

// mostSteps bounds the size of an answer.
const mostSteps = 1200

// step returns the step that was asked for, or else one that gives a few dozen at most.
func (q Question) step(known plant.Span) (ledger.Step, error) {
	const day = 24 * plant.Hour
	length, suited := known.To-known.From, ledger.ByMonth
	switch {
	case length <= day+plant.Hour:
		suited = ledger.ByHour
	case length <= 45*day:
		suited = ledger.ByDay
	case length <= 370*day:
		suited = ledger.ByWeek
	}
	each := map[ledger.Step]plant.Time{ledger.ByHour: plant.Hour, ledger.ByShift: 8 * plant.Hour, ledger.ByDay: day}[q.By]
	if each > 0 && length/each > mostSteps {
		return "", fmt.Errorf("that period is too long to show by %s; shorten it, or show it by %s", q.By, suited)
	}
	return cmp.Or(q.By, suited), nil
}

// filter returns which cells a question is about. A machine or site that has left the plant can still be asked about.
func (q Question) filter(l *ledger.Ledger) (func(*ledger.Cell) bool, error) {
	groups, known := map[string]string{}, map[[2]string]bool{}
	for _, site := range l.Plant.Sites {
		known[[2]string{"site", site.ID}] = true
		for _, m := range site.Machines {
			groups[m.ID], known[[2]string{"machine", m.ID}], known[[2]string{"group", m.Group}] = m.Group, true, true
		}
	}
	wanted := func(c *ledger.Cell) bool {
		return cmp.Or(q.Site, c.Site) == c.Site && cmp.Or(q.Machine, c.Machine) == c.Machine &&
			cmp.Or(q.Group, groups[c.Machine]) == groups[c.Machine]
	}
	for _, named := range [][2]string{{"site", q.Site}, {"group", q.Group}, {"machine", q.Machine}} {
		if named[1] != "" && !known[named] && !l.Books.Has(wanted) {
			return nil, fmt.Errorf("no %s %s in the plant or its history; check the id", named[0], doc.Quote(named[1]))
		}
	}
	return wanted, nil
}

// sum adds the cells up: in all, by machine, by step and by reason.
func (b *LookBack) sum(l *ledger.Ledger) {
	var total ledger.Sums
	machines, steps := map[string]*ledger.Cell{}, map[[2]int64]*ledger.Sums{}
	for i := range b.cells {
		c := &b.cells[i]
		step := [2]int64{c.From, c.To}
		steps[step], machines[c.Machine] = cmp.Or(steps[step], &ledger.Sums{}), cmp.Or(machines[c.Machine], &ledger.Cell{})
		machines[c.Machine].Site = c.Site
		for _, s := range []*ledger.Sums{&total, steps[step], &machines[c.Machine].Sums} {
			s.Add(&c.Sums)
		}
	}
	b.Total, b.Machines, b.Steps, b.Stops = recordOf(&total, b.base), []MachineLine{}, []StepLine{}, []StopsOfAKind{}
	for _, step := range slices.SortedFunc(maps.Keys(steps), func(a, b [2]int64) int { return slices.Compare(a[:], b[:]) }) {
		if r := recordOf(steps[step], b.base); r != (Record{}) {
			b.Steps = append(b.Steps, StepLine{b.date(step[0]), b.date(step[1]), r})
		}
	}
	ids := inPlantOrder(l.Plant, machines)
	for _, id := range ids {
		b.Machines = append(b.Machines, MachineLine{id, machines[id].Site, recordOf(&machines[id].Sums, b.base)})
	}
	for _, reason := range total.Reasons() {
		lost := func(id string) plant.Time { return machines[id].Stops[reason].Time }
		where := slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return lost(id) == 0 })
		slices.SortStableFunc(where, func(a, b string) int { return cmp.Compare(lost(b), lost(a)) })
		stop := total.Stops[reason]
		b.Stops = append(b.Stops, StopsOfAKind{reason, stop.Count, round(b.base.Units(stop.Time), 1e3), where})
	}
}

func (b *LookBack) date(unix int64) time.Time { return time.UnixMilli(unix).In(b.From.Location()) }

// inPlantOrder returns the ids of machines as the plant lists them, and then those that have left it.
func inPlantOrder(p *plant.Plant, machines map[string]*ledger.Cell) (ids []string) {
	left := maps.Clone(machines)
	delete(left, "")
	for _, site := range p.Sites {
		for _, m := range site.Machines {
			if left[m.ID] != nil {
				ids = append(ids, m.ID)
				delete(left, m.ID)
			}
		}
	}
	return append(ids, slices.Sorted(maps.Keys(left))...)
}

func (b *LookBack) notes(l *ledger.Ledger, asked, period plant.Span) []string {
	const ageing = "takt keeps hours until work is archived, shifts for 13 weeks, days for two years and months for ten"
	notes := []string{}
	note := func(format string, args ...any) { notes = append(notes, fmt.Sprintf(format, args...)) }
	day := l.Span(ledger.ByDay, l.At(l.Books.Since))
	if since := l.At(l.Books.Since); l.Books.NextDay != 0 && asked.From < day.From {
		note("The history begins on %s.", l.Date(since).Format("Mon 2 Jan 2006 at 15:04"))
	}
	coarser := slices.ContainsFunc(b.cells, func(c ledger.Cell) bool { return l.At(c.To) > l.Span(b.By, l.At(c.From)).To }) ||
		b.By == ledger.ByShift && asked.From < l.ByShiftSince() && l.At(l.Books.Since) < l.ByShiftSince()
	switch {
	case period != asked:
		note("The period is wider than you asked for, since %s.", ageing)
	case coarser:
		note("Some steps are longer than you asked for, since %s.", ageing)
	}
	if share := 100 * b.Total.Assumed / b.Total.Run; share >= 0.5 {
		note("For %.0f%% of the run time nothing was reported, so that part is taken from the plan.", share)
	}
	if b.Total.Good > 0 && b.Total.Scrap == 0 {
		note("No scrap was reported, so every unit counts as good.")
	}
	if p := b.Total.Performance; p != nil && *p > 1.05 {
		note("Units were made faster than the plant's times allow. Check those times, or the reports.")
	}
	return notes
}
