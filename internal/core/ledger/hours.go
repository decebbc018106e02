package ledger

import (
	"cmp"
	"slices"
	"strings"

	"takt/internal/core/worktime"
	"takt/twin/plant"
)

// account books the time and the work of one machine.
type account struct {
	*accounts
	*plant.Machine
	site, calendar string
	starts         []plant.Time // the times of day at which its shifts start, or else those of its site's workers
	runs           []*Run
	closed, upTo   plant.Time // its hours are booked from the one to the other

	planned *worktime.Hours       // without breakdowns; made on demand
	made    map[operation][]piece // the good units that were booked
	last    plant.Span            // what spanAt last returned
}

type operation struct{ order, id string }

// spanAt returns the part of the period that lies in the same step as a moment of it.
func (m *account) spanAt(t plant.Time) plant.Span {
	if t < m.last.From || t >= m.last.To {
		m.last = overlap(m.spanIn(m.starts, m.step, t), m.period)
	}
	return m.last
}

// at returns the sums in which a moment counts.
func (m *account) at(t plant.Time) *Sums {
	if t < m.period.From || t >= m.period.To {
		return &Sums{}
	}
	span := m.spanAt(t)
	return m.table.at(cellKey{m.site, m.ID, m.Unix(span.From), m.Unix(span.To)})
}

// each calls book for each part of the spans that lies within a span and within one step of the period.
func (m *account) each(spans []plant.Span, within plant.Span, book func(s *Sums, length plant.Time)) {
	for _, s := range spans {
		for s = overlap(overlap(s, within), m.period); s.From < s.To; {
			to := min(m.spanAt(s.From).To, s.To)
			book(m.at(s.From), to-s.From)
			s.From = to
		}
	}
}

// onShift returns the machine's time on shift within a span, less its planned downtimes.
func (m *account) onShift(within plant.Span) []plant.Span {
	if m.planned == nil {
		m.planned = new(m.hours.Of(plant.Resource{}, m.Hours, m.calendar))
	}
	var clock worktime.Clock
	clock.StopFor(m.planned)
	return clock.Alone.Append(nil, within.From, within.To)
}

// busy returns the machine's planned busy time within a span.
func (m *account) busy(within plant.Span) []plant.Span {
	spans := m.onShift(within)
	if m.planned.Windows == nil {
		return spans
	}
	return both(spans, m.planned.Windows)
}

// bookHours books the time that the machine had, and its stops. One that takes any number of operations at once has no such time.
func (m *account) bookHours() {
	open := plant.Span{From: m.closed, To: m.upTo}
	if open.From >= open.To || m.Unlimited {
		return
	}
	busy := m.busy(open)
	m.each(busy, open, func(s *Sums, length plant.Time) { s.Busy += length })
	m.each(less(m.onShift(open), busy), open, func(s *Sums, length plant.Time) { s.Withheld += length })
	for _, o := range m.outages[plant.Resource{Kind: plant.KindMachine, ID: m.ID}] {
		if o.To <= open.From || o.From >= open.To {
			continue
		}
		lost := m.busy(o.Span)
		m.bookOutage(o, lost, open)
		if len(lost) == 0 || lost[0].From != o.From {
			continue
		}
		if o.From >= open.From && slices.ContainsFunc(m.runs, func(r *Run) bool { return r.Start <= o.From && o.From <= r.End }) {
			m.at(o.From).Evidence.Failures++
		}
		if !o.Open && o.To <= open.To {
			m.at(o.To - 1).Evidence.add(Evidence{Repairs: 1, Repair: o.To - o.From})
		}
	}
}

// bookOutage books the part within a span of the time that an outage cost.
func (m *account) bookOutage(o Outage, lost []plant.Span, within plant.Span) {
	reasons := o.Reasons
	if len(reasons) == 0 {
		reasons = []Reason{{}}
	}
	for i, reason := range reasons {
		span := o.Span
		if i > 0 {
			span.From = reason.At
		}
		if i+1 < len(reasons) {
			span.To = reasons[i+1].At
		}
		name, spans := nameOf(o.Kind, reason.Text), plant.SpansWithin(lost, span)
		if len(spans) > 0 && within.From <= spans[0].From && spans[0].From < within.To {
			m.at(spans[0].From).Add(&Sums{Stops: map[string]Stop{name: {Count: 1}}})
		}
		m.each(spans, within, func(s *Sums, length plant.Time) { s.Add(&Sums{Stops: map[string]Stop{name: {Time: length}}}) })
	}
}

// nameOf returns the name under which stops are counted, so that "No  material" and "no material" are one.
func nameOf(kind plant.Kind, reason string) string {
	const longest = 80
	letters := []rune(strings.Join(strings.Fields(strings.ToLower(reason)), " "))
	reason = string(letters[:min(len(letters), longest)])
	switch kind {
	case plant.KindMold:
		return "mold: " + cmp.Or(reason, "down")
	case plant.KindWorker:
		return "worker absent" // why is the worker's own affair
	default:
		return cmp.Or(reason, "no reason given")
	}
}

func overlap(a, b plant.Span) plant.Span {
	return plant.Span{From: max(a.From, b.From), To: min(a.To, b.To)}
}

// both returns the time that two lists of merged spans share.
func both(a, b []plant.Span) (shared []plant.Span) {
	for _, s := range a {
		shared = append(shared, plant.SpansWithin(b, s)...)
	}
	return shared
}

// less returns the time of one list of merged spans that another leaves free.
func less(a, b []plant.Span) (left []plant.Span) {
	for _, s := range a {
		left = append(left, plant.GapsWithin(b, s)...)
	}
	return left
}
