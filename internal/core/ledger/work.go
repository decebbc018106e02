package ledger

import (
	"math"
	"slices"
	"sort"

	"takt/internal/core/worktime"
	"takt/twin/plant"
)

// point is the value of a count at a moment.
type point struct {
	at    plant.Time
	value float64
}

// piece is an amount that was made evenly within a span.
type piece struct {
	plant.Span
	amount float64
}

func (p piece) within(span plant.Span) float64 {
	shared := overlap(p.Span, span)
	return p.amount * float64(max(shared.To-shared.From, 0)) / float64(p.To-p.From)
}

func sum(pieces []piece, within plant.Span) (total float64) {
	for _, p := range pieces {
		total += p.within(within)
	}
	return total
}

// bookRun books what a run did up to a moment and is not yet posted. It returns what is then posted of it.
// A rack or a wait has no time of its own, and makes no units.
func (m *account) bookRun(r *Run, upTo plant.Time) Posted {
	posted := m.Books.Posted[Key(&r.Row)]
	posted.Terms = r.Terms
	open := plant.Span{From: m.At(max(posted.Until, m.Books.Since)), To: upTo}
	if upTo <= max(open.From, r.Start) || m.Unlimited {
		return posted
	}
	row, share, standard := m.placeOf(r)
	setup, run := m.hours.Clock(&row).Stretches()
	if r.Gross {
		run = less(run, r.stalls(run))
	}
	units, scrap := r.curves(&row, posted, m.At(posted.Until))
	overtime := m.overtime(units, run, standard)
	run = plant.MergeSpans(append(run, overtime...))
	if open.From < row.End {
		m.bookTime(r, &row, setup, run, open, share)
	}

	made := spread(units, evenly(run))
	bad := spread(scrap, made)
	good := made
	if r.Gross {
		good = slices.Concat(made, negated(bad))
	}
	m.bookUnits(good, open, standard*share, func(s *Sums) *float64 { return &s.Good })
	m.bookUnits(bad, open, standard*share, func(s *Sums) *float64 { return &s.Scrap })
	if m.made == nil {
		m.made = map[operation][]piece{}
	}
	m.made[operation{r.Order, r.Operation}] = append(m.made[operation{r.Order, r.Operation}], clipped(good, open)...)

	if last := r.Counts[len(r.Counts)-1]; r.Timed && m.Batch == nil && open.From < row.End && row.End <= upTo {
		m.at(row.End-1).Evidence.addRun(worktime.Length(run), r.Terms.Expected*plant.Work(last.Good+last.Scrap))
	}
	booked := plant.Span{From: -plant.Never, To: upTo}
	return Posted{Terms: r.Terms, Until: m.Unix(upTo), Units: posted.Units + sum(made, booked), Scrap: posted.Scrap + sum(bad, booked)}
}

// placeOf returns the row of a run, its share of the machine's time, and the standard time of one of its units.
// The loads of a batch share its time, and take as long as the longest. Any other row has ended once the next has started.
func (m *account) placeOf(r *Run) (row plant.Row, share, standard float64) {
	row, standard = r.Row, float64(r.Terms.Standard)
	first := sort.Search(len(m.runs), func(i int) bool { return m.runs[i].Start >= r.Start })
	next := sort.Search(len(m.runs), func(i int) bool { return m.runs[i].Start > r.Start })
	if next < len(m.runs) {
		row.End = min(row.End, m.runs[next].Start)
		row.SetupEnd = min(row.SetupEnd, row.End)
	}
	if m.Batch == nil || r.Terms.Units <= 0 {
		return row, 1, standard
	}
	for _, mate := range m.runs[first:next] {
		standard = max(standard, float64(mate.Terms.Standard)*mate.Terms.Units/r.Terms.Units)
	}
	return row, 1 / float64(next-first), standard
}

// curves returns how a run's units and its scrap rose from what is posted, which was up to a moment.
// A count that a later one corrects downwards is taken to have been too high.
func (r *Run) curves(row *plant.Row, posted Posted, until plant.Time) (units, scrap []point) {
	from := max(row.SetupEnd, until)
	units, scrap = []point{{from, posted.Units}}, []point{{from, posted.Scrap}}
	for i, c := range r.Counts {
		if c.At <= until && i+1 < len(r.Counts) {
			continue
		}
		if r.Gross {
			c.Good += c.Scrap
		}
		at := max(min(c.At, row.End), from)
		if units = append(units, point{at, c.Good}); c.Scrap != scrap[len(scrap)-1].value {
			scrap = append(scrap, point{at, c.Scrap}) // so it spreads over the time since scrap was last reported
		}
	}
	for _, curve := range [][]point{units, scrap} {
		for i := len(curve) - 2; i > 0; i-- {
			curve[i].value = min(max(curve[i].value, curve[0].value), curve[i+1].value)
		}
	}
	// What is corrected after the run was posted counts at the first moment that is not.
	if until >= row.End {
		for _, curve := range [][]point{units, scrap} {
			for i := range curve[1:] {
				curve[i+1].at = until + 1
			}
		}
	}
	return units, scrap
}

// stalls returns the run time in which a counter shows that nothing was made, though no stop was reported.
func (r *Run) stalls(run []plant.Span) (stalls []plant.Span) {
	const (
		lateBy   = 15 * plant.Minute // a first count may be, before the run is taken to have begun late
		stoodFor = 90 * plant.Minute // a counter must have, since some are refreshed only hourly
	)
	counts := r.Counts[:len(r.Counts)-1] // those of readings
	made := func(i int) float64 { return counts[i].Good + counts[i].Scrap }
	ran := func(from, to plant.Time) []plant.Span { return plant.SpansWithin(run, plant.Span{From: from, To: to}) }
	for from, to := 0, 0; from < len(counts); from = to + 1 {
		for to = from; to+1 < len(counts) && made(to+1) == made(from); {
			to++
		}
		if spans := ran(counts[from].At, counts[to].At); worktime.Length(spans) >= max(stoodFor, 2*r.Terms.Expected.Round()) {
			stalls = append(stalls, spans...)
		}
	}
	last := len(counts) - 1
	if last < 1 || made(last) <= made(0) {
		return stalls
	}
	// The units of the first count took as long as the later ones did.
	each := float64(worktime.Length(ran(counts[0].At, counts[last].At))-worktime.Length(stalls)) / (made(last) - made(0))
	before := ran(r.Start, counts[0].At)
	took := plant.Time(made(0) * max(each, float64(r.Terms.Expected)))
	if late := worktime.Length(before) - took; late > max(lateBy, took/2, r.Terms.Expected.Round()) {
		for _, s := range before {
			s.To = min(s.To, s.From+late)
			if late -= s.To - s.From; s.From < s.To {
				stalls = append(stalls, s)
			}
		}
	}
	return plant.MergeSpans(stalls)
}

// overtime returns the time off shift in which counts show that a machine ran. It is taken to have kept the standard then.
func (m *account) overtime(units []point, run []plant.Span, standard float64) (spans []plant.Span) {
	for i, to := range units[1:] {
		between := plant.Span{From: units[i].at, To: to.at}
		if rise := to.value - units[i].value; rise > 0 && len(plant.SpansWithin(run, between)) == 0 {
			between.From = max(between.From, to.at-plant.Time(rise*standard))
			spans = append(spans, less([]plant.Span{between}, m.onShift(between))...)
		}
	}
	return spans
}

// spread divides each rise of a curve over the time before it, in proportion to some weights in order of time.
func spread(curve []point, weights []piece) (pieces []piece) {
	for i, to := range curve[1:] {
		rise, between := to.value-curve[i].value, plant.Span{From: curve[i].at, To: to.at}
		for len(weights) > 0 && weights[0].To <= between.From {
			weights = weights[1:]
		}
		if math.Abs(rise) < 1e-9 {
			continue
		}
		parts := clipped(weights[:sort.Search(len(weights), func(k int) bool { return weights[k].From >= to.at })], between)
		total := sum(parts, always)
		if total <= 0 {
			from := max(to.at-1, curve[0].at)
			parts, total = []piece{{plant.Span{From: from, To: from + 1}, 1}}, 1
		}
		for _, p := range parts {
			pieces = append(pieces, piece{p.Span, rise * p.amount / total})
		}
	}
	return pieces
}

func evenly(spans []plant.Span) (pieces []piece) {
	for _, s := range spans {
		pieces = append(pieces, piece{s, float64(s.To - s.From)})
	}
	return pieces
}

func negated(pieces []piece) []piece {
	pieces = slices.Clone(pieces)
	for i := range pieces {
		pieces[i].amount *= -1
	}
	return pieces
}

func clipped(pieces []piece, span plant.Span) (inside []piece) {
	for _, p := range pieces {
		if amount := p.within(span); amount != 0 {
			inside = append(inside, piece{overlap(p.Span, span), amount})
		}
	}
	return inside
}

func (m *account) bookUnits(pieces []piece, open plant.Span, standard float64, field func(*Sums) *float64) {
	for _, p := range pieces {
		m.each([]plant.Span{p.Span}, open, func(s *Sums, length plant.Time) {
			units := p.amount * float64(length) / float64(p.To-p.From)
			*field(s) += units
			s.Standard += plant.Time(math.Round(units * standard))
		})
	}
}

// bookTime books the time for which a run held its machine, but for the machine's own stops.
func (m *account) bookTime(r *Run, row *plant.Row, setup, run []plant.Span, open plant.Span, share float64) {
	part := func(length plant.Time) plant.Time { return plant.Time(math.Round(float64(length) * share)) }
	m.each(setup, open, func(s *Sums, length plant.Time) { s.Setup += part(length) })
	m.each(run, open, func(s *Sums, length plant.Time) { s.Run += part(length) })
	m.each(run, overlap(open, plant.Span{From: r.Assumed, To: row.End}), func(s *Sums, length plant.Time) { s.Assumed += part(length) })

	held := plant.Span{From: row.Start, To: row.End}
	busy, worked := m.busy(held), plant.MergeSpans(slices.Concat(setup, run))
	unplanned := less(worked, busy) // time that it worked was time that it had
	m.each(unplanned, open, func(s *Sums, length plant.Time) { s.Busy += part(length) })
	m.each(both(unplanned, m.onShift(held)), open, func(s *Sums, length plant.Time) { s.Withheld -= part(length) })

	stood := less(busy, worked)
	for id := range row.Resources() {
		for _, o := range m.outages[id] {
			lost := plant.SpansWithin(stood, o.Span)
			if len(lost) == 0 || id.Kind != plant.KindMachine && share < 1 {
				continue
			}
			if stood = less(stood, lost); id.Kind != plant.KindMachine {
				m.bookOutage(o, lost, open)
			}
		}
	}
	m.each(stood, open, func(s *Sums, length plant.Time) { s.Waiting += part(length) })
}
