package twin

import (
	"cmp"
	"fmt"
	"slices"

	"takt/twin/plant"
	"takt/twin/reading"
)

// A machine keeps this many of its latest reports, and one can be undone for this long.
const (
	keptTaps = 12
	undoFor  = 24 * plant.Hour
)

// applyTap takes a person's report. It is no word of the machine's device, so it says nothing of whether that is in touch.
func (t *Twin) applyTap(n *dated) error {
	id, tp := n.ID, tap{ID: n.TapID, At: min(n.at, t.now), By: t.by, State: n.State, Reason: n.Reason, Seq: t.position}
	if n.Kind == reading.Operation {
		id, tp.Order, tp.Operation = n.Machine, n.ID, n.Operation
		tp.Good, tp.Bad = *cmp.Or(n.AddDone, new(0.0)), *cmp.Or(n.AddScrap, new(0.0))
	}
	r := t.resources[machineID(id)]
	if r == nil {
		return fmt.Errorf("no machine %.200q in the plant; check the id", id)
	}
	if err := n.from(r.site, r.ID); err != nil {
		return err
	}
	if slices.ContainsFunc(t.taps[id], func(old tap) bool { return old.ID == tp.ID && old.key() == tp.key() }) {
		return errRepeat
	}
	if n.UndoTap != "" {
		return t.undo(r, n.UndoTap)
	}
	if n.Kind == reading.Operation {
		if err := t.checkTap(r, n, &tp); err != nil {
			return err
		}
		tp.Ordered, tp.Pegs = t.order(tp.Order).Quantity, t.pegsAround(tp.Order)
	}
	t.keepTap(r, &tp, func() {
		if n.Kind == reading.Operation {
			t.tapOperation(r, n, &tp)
		} else {
			t.applyState(r, n)
		}
	})
	return nil
}

// checkTap refuses a tap for an operation that cannot be true, or that is not this machine's to make.
func (t *Twin) checkTap(r *resource, n *dated, tp *tap) error {
	key := tp.key()
	p := cmp.Or(t.progress[key], &progress{})
	row := t.expectedRow(key, n, p.parts)
	// One answer for all of these, so that it tells nothing of another site's work.
	if row == nil || t.order(key.order) == nil || t.resources[machineID(row.Machine)] == nil || t.resources[machineID(row.Machine)].site != r.site {
		return conflictf("%.200s is not in the plan of %s, or no longer; tell the planner", key, r.site)
	}
	if _, err := t.machineOf(key, n, p.parts); err != nil {
		return err
	}
	switch {
	case row.Machine != r.ID && len(p.parts) > 0 && !p.last().Stopped:
		return conflictf("%s was reported on %s; tell the planner", key, row.Machine)
	case len(p.bookings) >= maxBookings && n.State != reading.Finished:
		return fmt.Errorf("%s has started and stopped %d times; report it as finished", key, maxBookings)
	case tp.Good > 0 && t.hasCounter(r.ID):
		return conflictf("%s counts its units itself; report only the bad ones", r.ID)
	case n.State == reading.Finished && n.AddDone != nil && t.reportedUnits(key)+tp.Good == 0:
		return conflictf("%s has no good units to finish with; count them first, or stop it", key)
	}
	return nil
}

// keepTap calls apply, and remembers what that changed.
func (t *Twin) keepTap(r *resource, tp *tap, apply func()) {
	tp.Rows, tp.Was = t.rowsAround(r.ID, tp), machineBefore{Halt: r.halt, Reason: r.reason, Starts: r.counter.Starts}
	marks, paces, keys := slices.Clone(r.marks), slices.Clone(r.paces), slices.Clone(t.runsOn(r.ID))
	if tp.Order != "" {
		keys = append(keys, tp.key())
	}
	for _, row := range tp.Rows {
		keys = append(keys, operation{row.Order, row.Operation})
	}
	slices.SortFunc(keys, operation.compare)
	keys = slices.Compact(keys)
	before := convert(keys, func(key operation) *progress { return t.progress[key] })

	apply()

	for i, key := range keys {
		if after := t.progress[key]; after != before[i] {
			tp.Runs = append(tp.Runs, tappedRun{
				Order: key.order, Operation: key.id, Before: cmp.Or(before[i], &progress{}).saved(), After: after.saved().Notes,
				Paces: without(paces, func(p pace) bool { return !t.isPaceOf(p, key) }),
			})
		}
	}
	tp.Marks = saveMarks(nil, without(r.marks, func(m mark) bool { return slices.Contains(marks, m) }))
	t.touch(r.record())
	t.setTaps(r.ID, latestTaps(append(slices.Clip(t.taps[r.ID]), *tp)))
}

func (t *Twin) isPaceOf(p pace, key operation) bool {
	o := t.order(key.order)
	return o != nil && p.Product == productOf(o) && p.Operation == key.id
}

// rowsAround returns the rows that a tap can displace: those of its order, of the orders that are ahead of it on the machine,
// and of those that are in the way of its order's earlier operations.
func (t *Twin) rowsAround(machine string, tp *tap) (rows []plant.Row) {
	orders, upTo := []string{tp.Order}, tp.At
	for _, row := range t.plan().rowsOf(tp.Order) {
		if row.Operation == tp.Operation && row.Machine == machine {
			upTo = max(upTo, row.Start)
		}
	}
	m, _ := t.given.Machine(machine)
	for _, row := range t.plan().queueOf(machine) {
		if !m.Unlimited && row.Start <= upTo && t.state(row, tp.At) != plant.Done && !slices.Contains(orders, row.Order) {
			orders = append(orders, row.Order)
		}
	}
	for _, order := range t.inTheWay(tp) {
		if !slices.Contains(orders, order) {
			orders = append(orders, order)
		}
	}
	for _, order := range orders {
		for _, row := range t.plan().rowsOf(order) {
			rows = append(rows, *row)
			rows[len(rows)-1].State = t.state(row, tp.At)
		}
	}
	return rows
}

// inTheWay returns the orders whose past a repair may take back for a tap that skips earlier operations. The repair concludes
// that those have just been done, so what was assumed to hold their resources has not run, nor has anything that followed it.
func (t *Twin) inTheWay(tp *tap) (orders []string) {
	if tp.Order == "" {
		return nil
	}
	held, from := map[plant.Resource]bool{}, tp.At
	hold := func(row *plant.Row) {
		for r := range row.Resources() {
			held[r] = true
		}
	}
	route := t.given.Operations(t.order(tp.Order))
	for k := 0; k < len(route) && route[k].ID != tp.Operation; k++ {
		for _, row := range t.plan().rowsOf(tp.Order) {
			if row.Operation == route[k].ID && t.state(row, tp.At) == plant.Planned {
				from -= row.SetupTime + row.RunTime
				hold(row)
			}
		}
	}
	if len(held) == 0 {
		return nil
	}
	taken := func(order string) bool { return slices.Contains(orders, order) }
	for i := range t.plan().Operations {
		row := &t.plan().Operations[i]
		if row.End < from || row.Start > tp.At || row.Reported {
			continue
		}
		follows := taken(row.Order) || slices.ContainsFunc(slices.Collect(row.Resources()), func(r plant.Resource) bool { return held[r] }) ||
			slices.ContainsFunc(t.plan().Pegs, func(peg plant.Peg) bool { return peg.Order == row.Order && taken(peg.From) })
		if o := t.order(row.Order); follows || o != nil && slices.ContainsFunc(o.After, taken) {
			if hold(row); !taken(row.Order) {
				orders = append(orders, row.Order)
			}
		}
	}
	return orders
}

// latestTaps returns the taps of the latest reports.
func latestTaps(taps []tap) []tap {
	for i, reports := len(taps)-1, 1; i > 0; i-- {
		if taps[i].ID != taps[i-1].ID {
			if reports++; reports > keptTaps {
				return taps[i:]
			}
		}
	}
	return taps
}

func (t *Twin) setTaps(machine string, taps []tap) {
	put(&t.taps, machine, taps)
	t.touch(tapsRecord(machine))
}
