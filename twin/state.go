package twin

import (
	"slices"

	"takt/twin/plant"
)

func (t *Twin) hasCounter(machine string) bool {
	m, _ := t.given.Machine(machine)
	return m != nil && m.Counter != ""
}

// isSerial reports whether a machine does one operation at a time.
func (t *Twin) isSerial(machine string) bool {
	m, _ := t.given.Machine(machine)
	return m != nil && !m.Unlimited && m.Batch == nil
}

// believed reports whether work on a machine is known only by readings, and is not taken to follow the plan.
func (t *Twin) believed(machine string) bool {
	m, site := t.given.Machine(machine)
	return m != nil && (site.ReportsProgress || m.Counter != "")
}

// reportOf returns what was reported of a row, or nil.
func (t *Twin) reportOf(row *plant.Row) *Report {
	if p := t.progress[operation{row.Order, row.Operation}]; p != nil && max(row.Part, 1) <= len(p.parts) {
		return &p.parts[max(row.Part, 1)-1]
	}
	return nil
}

// state returns how far a row has come at now: as reported, or else as planned if its machine is taken at its plan.
// A counter says nothing of a setup, so on a machine with one the next setup is taken to start as planned.
func (t *Twin) state(row *plant.Row, now plant.Time) plant.State {
	report := t.reportOf(row)
	switch assumed := !t.believed(row.Machine); {
	case report != nil && report.End != nil, row.State == plant.Done, assumed && row.End <= now:
		return plant.Done
	case report != nil, row.State != plant.Planned, row.Reported:
		return plant.Running
	case row.Start < now && (assumed || row.Start < row.SetupEnd && t.hasCounter(row.Machine) && t.nextRow(row.Machine) == row):
		return plant.Running
	}
	return plant.Planned
}

// over reports whether a row is done, or must be.
func (t *Twin) over(row *plant.Row) bool {
	return t.state(row, t.now) == plant.Done || t.overtaken(row)
}

// overtaken reports whether a row must be done, since a later operation of its order has started.
// A row that is still counting, that hands over in batches, or that makes up for missing units runs on until a later operation ends.
func (t *Twin) overtaken(row *plant.Row) bool {
	o := t.order(row.Order)
	if o == nil {
		return true
	}
	report := t.reportOf(row)
	overlaps := report != nil && report.CountedAt != nil && report.Done < t.target(operation{o.ID, row.Operation})
	ops := t.given.Operations(o)
	own := slices.IndexFunc(ops, func(op plant.Operation) bool { return op.ID == row.Operation })
	for _, op := range ops[own+1:] {
		overlaps = overlaps || op.Transfer > 0 || row.Part > 1
		if p := t.progress[operation{o.ID, op.ID}]; p != nil && (!overlaps || p.last().End != nil && !p.last().Stopped) {
			return true
		}
	}
	return false
}
