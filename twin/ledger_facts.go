package twin

import (
	"cmp"
	"math"
	"slices"

	"takt/internal/core/ledger"
	"takt/twin/plant"
)

// This file tells the ledger what the twin knows of the recent past.

// outages returns the breakdowns up to now, with their reasons.
func (t *Twin) outages(now plant.Time) (outages []ledger.Outage) {
	for _, r := range t.inOrder {
		r.stops(func(s stop) {
			if s.last < 0 || s.To > now {
				s.To, s.last = now, -1
			}
			if s.counts() {
				reasons := convert(s.reasons, func(i int) ledger.Reason { return ledger.Reason{At: r.marks[i].at, Text: r.marks[i].reason} })
				down := plant.Downtime{Resource: r.Resource, Span: s.Span}
				outages = append(outages, ledger.Outage{Downtime: down, Open: s.last < 0, Reasons: reasons})
			}
		})
	}
	return outages
}

// startedRuns returns the rows of the current schedule that have started.
func (t *Twin) startedRuns(s *plant.Schedule) (runs []ledger.Run) {
	for i := range s.Operations {
		row := &s.Operations[i]
		if report := t.reportOf(row); row.State != plant.Planned && (report == nil || report.Machine == row.Machine) {
			runs = append(runs, t.runOf(row, report, s.Now))
		}
	}
	return runs
}

// runOf returns a row that has started with its units. The report may be nil.
func (t *Twin) runOf(row *plant.Row, report *Report, now plant.Time) ledger.Run {
	r := ledger.Run{Row: *row, Terms: t.termsOf(row), Assumed: row.Start, Gross: t.hasCounter(row.Machine)}
	p := cmp.Or(t.progress[operation{row.Order, row.Operation}], &progress{})
	r.Counts = p.countsOf(max(row.Part, 1), r.Terms.Before)
	end := ledger.Count{At: row.End, Good: r.Terms.Units}
	if n := len(r.Counts); n > 0 {
		end.Scrap, r.Assumed = r.Counts[n-1].Scrap, r.Counts[n-1].At
	}
	switch ended := report != nil && report.End != nil; {
	case ended && report.Stopped:
		end.Good, r.Assumed = report.Done-r.Terms.Before, row.End
	case ended:
		r.Timed, r.Assumed = report.Start != nil, row.End
		if end.Good = max(end.Good, report.Done-r.Terms.Before); p.final > 0 {
			end.Good = p.final - r.Terms.Before
		}
	case report != nil && t.believed(row.Machine) && t.order(row.Order) == nil: // it was cancelled as it ran, and nothing says that it went on
		r.End, end.Good = max(p.lastAt(), r.Start), report.Done-r.Terms.Before
		r.SetupEnd = min(r.SetupEnd, r.End)
	case row.State == plant.Done:
	case report == nil && r.Gross: // its counter has not begun, so it is still being set up
		r.SetupEnd, r.End, end.Good = now, now, 0
	case t.believed(row.Machine):
		r.End = max(r.End, now)
		end.At, end.Good = now, min(t.unitsAt(row, now)+t.uncounted(row, report, now)-r.Terms.Before, r.Terms.Units)
	}
	end.Good = max(end.Good, 0)
	r.Counts = append(r.Counts, end)
	// Units that come before the planned end of the setup show that it was shorter.
	if i := slices.IndexFunc(r.Counts, func(c ledger.Count) bool { return c.Good > 0 }); i >= 0 && report != nil && r.Counts[i].At <= r.SetupEnd {
		r.SetupEnd = max(r.Counts[i].At-(r.Terms.Expected*plant.Work(r.Counts[i].Good)).Round(), r.Start)
	}
	return r
}

// uncounted returns the units that a counter is likely to have made since its last reading, for as long as it usually takes to send the next.
func (t *Twin) uncounted(row *plant.Row, report *Report, now plant.Time) float64 {
	rate, known := t.rateOf(row)
	if !t.hasCounter(row.Machine) || report == nil || report.CountedAt == nil || !known || rate.standard <= 0 {
		return 0
	}
	next := *report.CountedAt + t.resources[machineID(row.Machine)].counter.usualGap()
	return math.Floor(float64(t.clockOf(row).Running().Between(*report.CountedAt, min(now, next))) / float64(rate.standard) / rate.pace)
}

// ordersDone returns a posting for each finished order with a due date, on the machine of its last row.
func (t *Twin) ordersDone(s *plant.Schedule) (postings []ledger.Posting) {
	for _, outcome := range s.Orders {
		o := t.order(outcome.Order)
		if o == nil || o.Due == nil || !t.finished(o.ID) && outcome.Done > s.Now {
			continue
		}
		p, open := ledger.Posting{Order: o.ID, At: outcome.Done}, false
		var last *plant.Row
		for _, row := range t.plan().rowsOf(o.ID) {
			if open = open || t.state(row, s.Now) != plant.Done; last == nil || row.End >= last.End {
				last = row
			}
		}
		if last != nil {
			if report := t.reportOf(last); report != nil && report.End != nil && outcome.Done == last.End {
				p.At = *report.End // which may be off the plan by the tolerance
			}
			if _, site := t.given.Machine(last.Machine); site != nil {
				p.Site, p.Machine = site.ID, last.Machine
			}
		}
		if open && !t.finished(o.ID) || t.unix(p.At) < t.books.Since {
			continue
		}
		if p.Sums.Orders = 1; p.At > *o.Due {
			p.Sums.Late, p.Sums.Tardiness = 1, p.At-*o.Due
		}
		postings = append(postings, p)
	}
	return postings
}
