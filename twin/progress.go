package twin

import (
	"cmp"
	"fmt"
	"slices"

	"takt/twin/plant"
	"takt/twin/reading"
)

// operation names one operation of one order.
type operation struct{ order, id string }

func (o operation) String() string { return o.order + "/" + o.id }

func (o operation) compare(p operation) int {
	return cmp.Or(cmp.Compare(o.order, p.order), cmp.Compare(o.id, p.id))
}

// progress is what was reported of one operation. It is replaced, never changed, so clones share it.
type progress struct {
	bookings []booking // in order of time
	seq      uint64    // the log position of the last change
	tally    tally
	output   []outputCount // setProgress keeps it

	// What follows from the bookings.
	parts []Report
	final float64 // the units with which it finished short, or 0
}

// last returns the last part, or an empty report if there is none.
func (p *progress) last() Report {
	if p == nil || len(p.parts) == 0 {
		return Report{}
	}
	return p.parts[len(p.parts)-1]
}

// openPart returns the number of the part that the next report is about.
func (p *progress) openPart() int {
	if last := p.last(); last.Stopped {
		return last.Part + 1
	}
	return max(p.last().Part, 1)
}

// lastAt returns the time of the latest booking, or -1.
func (p *progress) lastAt() plant.Time {
	if p == nil || len(p.bookings) == 0 {
		return -1
	}
	return p.bookings[len(p.bookings)-1].at
}

func (t *Twin) applyOperation(n *dated) error {
	key := operation{n.ID, n.Operation}
	if known := t.orders[key.order]; known != nil && known.archived {
		t.note("order %s is in the history, and takes no more reports", key.order)
		return errRepeat
	}
	if !n.replayed {
		t.assumeParts(key, min(n.at, t.now))
	}
	old := cmp.Or(t.progress[key], &progress{})
	machine, err := t.machineOf(key, n, old.parts)
	switch {
	case err != nil:
		return err
	case n.replayed && len(old.bookings) > 0:
		return errRepeat
	case len(old.bookings) >= maxBookings && n.State != reading.Finished:
		return fmt.Errorf("%s has started and stopped %d times; report it as finished", key, maxBookings)
	case n.planner && n.State == reading.Stopped && n.Done == nil:
		return t.endPart(key, min(n.at, t.now))
	}
	b := booking{at: min(n.at, t.now), state: n.State, machine: machine, named: n.Machine != "", mold: t.moldFor(key, n.Mold)}
	tally := old.tally
	t.readCount(key, n, &b, &tally)
	if b.state == "" && b.done == nil {
		if len(old.parts) > 0 && tally.Scrap != old.tally.Scrap {
			next := *old
			next.tally = tally
			t.setProgress(key, &next)
		}
		t.note("%s has no new state or count of good units, so the plan stays as it is", key)
		return nil
	}
	if !t.endsPart(key, &b) {
		t.note("%s has a later part that has not started, so it cannot be finished yet; report that as started, or count its units", key)
		return nil
	}
	t.noteContradictions(key, b)
	defer t.addLateCount(key, b, n.Scrap)
	if !t.book(key, b, n.stamped, tally) {
		t.note("it changes nothing that is known of %s", key)
	} else if was, is := old.last(), t.progress[key]; was.End != nil && !was.Stopped && b.at > *was.End &&
		sameMoment(was.End, is.last().End) && old.final == is.final {
		t.note("%s was reported as finished before, and that end stays", key)
	}
	return nil
}

// endsPart makes a stop of an end that the plan has for only some of the units.
// It is false for an end that can only repeat the one before more units were wanted.
func (t *Twin) endsPart(key operation, b *booking) bool {
	p := cmp.Or(t.progress[key], &progress{})
	last := p.last()
	if b.state != reading.Finished || last.End != nil && (!last.Stopped || b.at < *last.End) {
		return true
	}
	row := t.plan().row(key, p.openPart())
	if last.Stopped && b.done == nil && p.bookings[len(p.bookings)-1].more && (row == nil || b.at < (row.SetupEnd+row.End)/2) {
		return false
	}
	if row != nil && row.Stopped {
		b.state, b.more, b.done = reading.Stopped, true, cmp.Or(b.done, new(t.goalOf(row)))
	}
	return true
}

// moldFor returns the mold that a report names, if it can be the operation's.
func (t *Twin) moldFor(key operation, id string) string {
	if id == "" {
		return ""
	}
	if _, op := t.findOperation(key); op == nil || t.given.Mold(id) == nil || t.given.Mold(id).Type != op.Mold {
		t.note("%s cannot run with a mold %q, so it keeps the planned one", key, id)
		return ""
	}
	return id
}

// book records a report, and raises the events that follow from it. It reports whether that changed anything.
func (t *Twin) book(key operation, b booking, stamped bool, c tally) bool {
	old, target := cmp.Or(t.progress[key], &progress{}), t.target(key)
	was := old.last()
	if was.End != nil && !was.Stopped {
		other, busy := t.runOn(b.machine)
		b.apart = busy && other != key
	}
	next := &progress{bookings: withBooking(old.bookings, b, stamped, target), seq: t.position, tally: c}
	next.parts, next.final = t.fold(key, next.bookings, target)
	same := slices.EqualFunc(next.parts, old.parts, sameReport) && next.final == old.final
	// A booking that changes nothing is kept only if a late one could yet give it meaning, and there is room.
	if same && len(next.bookings) > len(old.bookings) && (!stamped || b.state == "" || len(next.bookings) > maxBookings/2) {
		next.bookings = old.bookings
	}
	t.setProgress(key, next)
	if same {
		return false
	}
	t.learnPace(key, old, t.progress[key])
	if is := next.last(); len(next.parts) != len(old.parts) || is.Machine != was.Machine || !sameMoment(is.End, was.End) {
		t.silenceDue, t.result.Progressed = 0, true
		t.settleMachine(key, is)
	}
	t.coverRest(key)
	t.raiseDrift(key, old.parts)
	if next.final != old.final {
		t.passOn(key, cmp.Or(old.final, target), cmp.Or(next.final, target))
	}
	return true
}

// setProgress records what is known of an operation, or with nil forgets it.
func (t *Twin) setProgress(key operation, p *progress) {
	if was, is := t.progress[key].runsOn(), p.runsOn(); t.runs != nil && was != is {
		t.runs[was] = slices.DeleteFunc(t.runs[was], func(other operation) bool { return other == key })
		if is != "" {
			t.runs[is] = append(t.runs[is], key)
		}
	}
	if p == nil {
		delete(t.progress, key)
	} else {
		next := *p
		next.output = t.outputOf(t.progress[key], p)
		t.progress[key] = &next
	}
	t.touch(key.record())
}

// runsOn returns the machine of a part that has not ended, or nothing.
func (p *progress) runsOn() string {
	if last := p.last(); last.End == nil {
		return last.Machine
	}
	return ""
}

// runsOn returns the operations that were reported to run on a machine and have not ended, in any order.
func (t *Twin) runsOn(machine string) []operation {
	if t.runs == nil {
		t.runs = map[string][]operation{}
		for key, p := range t.progress {
			if on := p.runsOn(); on != "" {
				t.runs[on] = append(t.runs[on], key)
			}
		}
	}
	return t.runs[machine]
}

// runOn returns the one of those that was last heard of, unless its order is gone.
func (t *Twin) runOn(machine string) (latest operation, ok bool) {
	for _, key := range t.runsOn(machine) {
		newer := !ok || cmp.Or(cmp.Compare(t.progress[key].lastAt(), t.progress[latest].lastAt()), key.compare(latest)) > 0
		if newer && t.order(key.order) != nil {
			latest, ok = key, true
		}
	}
	return latest, ok
}

// machineOf returns the machine that a reading of an operation is about, and checks that it may be.
func (t *Twin) machineOf(key operation, n *dated, parts []Report) (string, error) {
	o, op := t.findOperation(key)
	id := n.Machine
	planned := t.expectedRow(key, n, parts)
	switch {
	case o == nil && planned == nil && t.orders[key.order] != nil:
		return "", fmt.Errorf("order %q is cancelled; send it again if it is to be made", key.order)
	case o == nil && planned == nil:
		return "", fmt.Errorf("no order %q in the plant; check the id", key.order)
	case o != nil && op == nil:
		return "", fmt.Errorf("order %q has no operation %q; check the id", key.order, key.id)
	case id == "" && planned == nil:
		return "", fmt.Errorf(`%s is not in the schedule; name its "machine"`, key)
	case id == "":
		id = planned.Machine
	}
	m, site := t.given.Machine(id)
	if m == nil {
		return "", fmt.Errorf("no machine %.200q in the plant; check the id", id)
	}
	if (planned == nil || id != planned.Machine) && (op == nil || op.Option(m) == nil) {
		return "", fmt.Errorf("%s has no option on %s; name the machine that it runs on, or add the option to the order", key, id)
	}
	return id, n.from(site.ID, key.String())
}

// expectedRow returns a row with the machine that a reading is about if it names none, or nil.
// That is the one of the last reported part, or of the part that is planned to follow it once it has stopped.
func (t *Twin) expectedRow(key operation, n *dated, parts []Report) *plant.Row {
	if len(parts) == 0 {
		return t.plan().row(key, 1)
	}
	last := parts[len(parts)-1]
	if last.Stopped && n.State != reading.Stopped && n.at >= *last.End {
		if next := t.plan().row(key, len(parts)+1); next != nil {
			return next
		}
	}
	return &plant.Row{Machine: last.Machine}
}

func (t *Twin) findOperation(key operation) (*plant.Order, *plant.Operation) {
	o := t.order(key.order)
	if o == nil {
		return nil, nil
	}
	return o, operationOf(t.given.Operations(o), key.id)
}

func operationOf(ops []plant.Operation, id string) *plant.Operation {
	if i := slices.IndexFunc(ops, func(op plant.Operation) bool { return op.ID == id }); i >= 0 {
		return &ops[i]
	}
	return nil
}

// reported returns the operations whose reports changed after a log position, in order of id.
func (t *Twin) reported(since uint64) []operation {
	var keys []operation
	for key, p := range t.progress {
		if p.seq > since || since == 0 {
			keys = append(keys, key)
		}
	}
	slices.SortFunc(keys, operation.compare)
	return keys
}
