package twin

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"takt/twin/plant"
	"takt/twin/reading"
)

// rate is how fast a run makes its units.
type rate struct {
	standard plant.Work // for one unit, by the plant
	pace     float64    // the factor on that
	perShot  float64    // units that one cycle of the machine makes
}

func (r rate) timeFor(units float64) plant.Time {
	return (r.standard * plant.Work(r.pace*max(units, 0))).Round()
}

// rateOf returns the rate of a row on its machine, with its worker and its mold as they are now.
func (t *Twin) rateOf(row *plant.Row) (rate, bool) {
	o, op := t.findOperation(operation{row.Order, row.Operation})
	m, _ := t.given.Machine(row.Machine)
	units := t.goalOf(row) - t.madeBefore(operation{row.Order, row.Operation}, row.Part)
	if op == nil || op.Option(m) == nil || units <= 0 {
		return rate{}, false
	}
	option, r := op.Option(m), rate{pace: t.paceOf(o, row), perShot: t.cavitiesOf(row.Mold)}
	r.standard = option.Time/plant.Work(units) + option.TimePerUnit + option.Cycle/plant.Work(r.perShot)
	if w, _ := t.given.Worker(row.Worker); w != nil && m.Operator == plant.OperatorFull && w.Efficiency(m) > 0 {
		r.standard /= plant.Work(w.Efficiency(m))
	}
	return r, true
}

// rowFor returns the row of a part as it was reported. If the plan does not have it so yet, the row has no times.
func (t *Twin) rowFor(p Report) *plant.Row {
	key := operation{p.Order, p.Operation}
	planned := t.plan().row(key, p.Part)
	if planned != nil && planned.Machine == p.Machine && (p.Mold == "" || p.Mold == planned.Mold) {
		return planned
	}
	row := &plant.Row{Order: p.Order, Operation: p.Operation, Part: p.Part, Machine: p.Machine, Mold: p.Mold}
	if known := cmp.Or(planned, t.plan().lastRow(key)); known != nil {
		row.Mold = cmp.Or(p.Mold, known.Mold)
	}
	return row
}

// nextRow returns the first row of a machine's queue that has not ended, or nil.
func (t *Twin) nextRow(machine string) *plant.Row {
	for _, row := range t.plan().queueOf(machine) {
		report := t.reportOf(row)
		if row.State != plant.Done && (report == nil || report.End == nil && report.Machine == machine) && !t.overtaken(row) {
			return row
		}
	}
	return nil
}

// unitsAt returns the good units of a started row's operation at a moment: by its last count, and by the plan from then on.
func (t *Twin) unitsAt(row *plant.Row, at plant.Time) float64 {
	key := operation{row.Order, row.Operation}
	done, from, target := t.madeBefore(key, row.Part), row.SetupEnd, t.goalOf(row)
	report := t.reportOf(row)
	if report != nil && report.End != nil {
		return t.reportedUnits(key)
	}
	if report != nil && report.CountedAt != nil {
		done, from = report.Done, max(from, *report.CountedAt)
	}
	if t.hasCounter(row.Machine) || at <= from || row.End == 0 {
		return done
	}
	if at >= row.End && !t.believed(row.Machine) {
		return target
	}
	r, ok := t.rateOf(row)
	if !ok || r.standard <= 0 {
		return done
	}
	more := float64(t.clockOf(row).Running().Between(from, at)) / float64(r.standard) / r.pace
	if target == math.Trunc(target) {
		more = math.Floor(more/r.perShot+1e-9) * r.perShot
	}
	return min(done+more, target)
}

// endPart stops the running part of an operation with the units that it has made, so that the rest is planned afresh.
func (t *Twin) endPart(key operation, at plant.Time) error {
	p := cmp.Or(t.progress[key], &progress{})
	row := t.plan().lastRow(key)
	if last := p.last(); last.Machine != "" && last.End == nil {
		row = t.rowFor(last)
	} else if row == nil || t.state(row, t.now) != plant.Running {
		return fmt.Errorf("%s is not running, so it has no part to end; pin it to move it", key)
	}
	t.stopRun(row, at)
	return nil
}

// moveRuns ends the runs of a machine or mold that is expected to be down for long, where another can take over.
func (t *Twin) moveRuns(r *resource) {
	limit := t.settings.MoveAfter
	if limit == 0 || !r.raised.open || r.raised.changes-r.raised.since < limit || r.Kind == plant.KindWorker {
		return
	}
	for _, row := range t.plan().holding(r.Resource) {
		if t.state(row, r.raised.since) == plant.Running && !t.overtaken(row) && t.hasStandIn(row, r) {
			t.stopRun(row, r.raised.since)
		}
	}
}

// stopRun stops a row that was running at a moment.
func (t *Twin) stopRun(row *plant.Row, at plant.Time) {
	key := operation{row.Order, row.Operation}
	t.assumeParts(key, at)
	p := cmp.Or(t.progress[key], &progress{})
	t.book(key, booking{at: max(at, p.lastAt()), state: reading.Stopped, machine: row.Machine, done: new(t.unitsAt(row, at))}, false, p.tally)
}

// hasStandIn reports whether a machine or mold that is up could do a row's work in place of one that is down.
func (t *Twin) hasStandIn(row *plant.Row, down *resource) bool {
	o, op := t.findOperation(operation{row.Order, row.Operation})
	if op == nil || down.Kind == plant.KindMachine && pinOf(withPins(o, t.pins[o.ID]...), op.ID).Machine != "" {
		return false
	}
	return slices.ContainsFunc(t.inOrder, func(r *resource) bool {
		if r.Kind != down.Kind || r.raised.down {
			return false
		}
		if r.Kind == plant.KindMold {
			return t.given.Mold(r.ID).Type == op.Mold
		}
		m, _ := t.given.Machine(r.ID)
		job := plant.Decline{Order: o.ID, Site: r.site, Operation: op.ID}
		return op.Option(m) != nil && !slices.ContainsFunc(t.Plant().Declines, func(d plant.Decline) bool { return covers(d, job) })
	})
}
