package plant

import (
	"cmp"
	"slices"
)

// departures are when the moves of one mold leave, in order.
type departures struct {
	all     []Time
	planned []Time // those that are not yet fact
}

// queue puts the rows in turn, unless that is done. It finds the batches, and the row before each row on its machine and its mold.
func (r *resolved) queue() {
	if r.turns != nil {
		return
	}
	r.turns = r.inTurn()
	onMachine, onMold := make([]*entry, len(r.machines)), make([]*entry, len(r.Plant.Molds))
	turns := make([]turn, len(r.turns))
	for _, e := range r.turns {
		if e.turn = &turns[e.index]; e.on.site != nil {
			last := onMachine[e.on.number]
			e.machineBefore, onMachine[e.on.number] = last, e
			if e.inBatches() && last != nil && sharesRun(last, e) {
				e.machineBefore, e.batch = last.machineBefore, append(last.batch, e)
			} else if e.inBatches() {
				e.batch = []*entry{e}
			}
		}
		if i, ok := r.molds[e.Mold]; ok {
			e.moldBefore, onMold[i] = onMold[i], e
		}
	}
	for _, e := range slices.Backward(r.turns) { // the last row of a batch knows them all
		if n := len(e.batch); n > 0 && e.batch[n-1] == e {
			for _, member := range e.batch {
				member.batch = e.batch
			}
		}
	}
	r.listDepartures()
}

// sharesRun reports whether two rows that follow each other on a batch machine are of one batch.
func sharesRun(a, b *entry) bool {
	together := a.settled == b.settled && !differ(a.Start, b.Start) && !differ(a.End, b.End)
	return together && (a.End > a.Start || a.family() == b.family() && a.Worker == b.Worker)
}

// inTurn returns the facts and then the rows that lie ahead, each by start, end and place in the list.
func (r *resolved) inTurn() []*entry {
	turns := make([]*entry, 0, len(r.entries))
	for _, settled := range [...]bool{true, false} {
		first := len(turns)
		for i := range r.entries {
			if r.entries[i].settled == settled {
				turns = append(turns, &r.entries[i])
			}
		}
		slices.SortFunc(turns[first:], func(a, b *entry) int {
			if a.Start != b.Start {
				return cmp.Compare(a.Start, b.Start)
			}
			return cmp.Or(cmp.Compare(a.End, b.End), a.index-b.index)
		})
	}
	return turns
}

func (r *resolved) listDepartures() {
	r.departures = map[string]departures{}
	for _, m := range r.s.Moves {
		d := r.departures[m.Mold]
		if d.all = append(d.all, m.Depart); !r.departed(m) {
			d.planned = append(d.planned, m.Depart)
		}
		r.departures[m.Mold] = d
	}
	for _, d := range r.departures {
		slices.Sort(d.all)
		slices.Sort(d.planned)
	}
}

// live reports whether some of the schedule is over or under way. It needs the rows in turn.
func (r *resolved) live() bool { return r.s.Now > 0 || r.hasFacts() }

func (r *resolved) hasFacts() bool { return len(r.turns) > 0 && r.turns[0].settled }

// departed reports whether a move is fact. One that readings showed is so from its first moment, once the plant runs.
func (r *resolved) departed(m Move) bool {
	if m.Observed {
		return m.Depart <= r.s.Now && r.live()
	}
	return m.Depart >= 0 && m.Depart < r.s.Now
}

// setup is the work and the cost of getting a machine ready.
type setup struct {
	time Work
	cost float64
}

func (s setup) plus(t setup) setup { return setup{s.time + t.time, s.cost + t.cost} }

func (s setup) atLeast(t setup) setup { return setup{max(s.time, t.time), max(s.cost, t.cost)} }

// setups returns the setup that a row or its batch owes, and another that it may take instead:
// a setup that could have been saved is wasteful, but not wrong.
func (r *resolved) setups(e *entry) (owed, other setup) {
	r.queue()
	for _, member := range e.together() {
		if member.option != nil {
			own, instead := r.ownSetups(member)
			owed, other = owed.atLeast(own), other.atLeast(instead)
		}
	}
	return owed, other
}

func (r *resolved) ownSetups(e *entry) (owed, other setup) {
	op, machine, own := e.operation(), e.on.machine(), setup{e.option.Setup, e.option.SetupCost}
	if machine.Unlimited {
		return own, own
	}
	before, family := e.machineBefore, machine.Family
	if before != nil {
		family = before.family()
	}
	change, listed := r.changeover(machine, family, op.Family)
	switch {
	case op.Mold != "" && (e.inBatches() || !r.mounted(e)):
		owed = own.plus(change)
	case op.Mold != "":
		owed = change
	case before != nil && before.chain == e.chain && before.position != e.position && before == e.previous() && !e.inBatches():
	case listed:
		owed = change
	case op.Family == "" || op.Family != family:
		owed = own
	}
	switch {
	case op.Mold != "" && (e.Part > 1 || r.leftInUse(e)): // a stop or that trip may have taken the mold off
		return owed, own.plus(change)
	case owed.time == 0:
		return owed, own
	}
	return owed, owed
}

// previous returns the row of its order before it, or nil.
func (e *entry) previous() *entry {
	parts := e.chain.parts(e.position)
	if i := slices.Index(parts, e); i > 0 {
		return parts[i-1]
	}
	return e.chain.before(e.position)
}

// before returns the last row of the operations before one, or nil.
func (c *chain) before(position int) *entry {
	i, _ := slices.BinarySearchFunc(c.entries, position, func(e *entry, position int) int { return cmp.Compare(e.position, position) })
	if i == 0 || c.entries[i-1].position < 0 {
		return nil
	}
	return c.entries[i-1]
}

// family returns what a row leaves its machine set up for.
func (e *entry) family() string {
	if e.settled || e.position < 0 {
		return e.Family
	}
	return e.operation().Family
}

func (r *resolved) changeover(m *Machine, from, to string) (setup, bool) {
	if from == "" || to == "" {
		return setup{}, false
	}
	if r.changes == nil {
		r.changes = byKey(r.Plant.Changeovers, func(c *Changeover) Changeover { return c.key() })
	}
	c := cmp.Or(r.changes[Changeover{Machine: m.ID, From: from, To: to}], r.changes[Changeover{Group: m.Group, From: from, To: to}])
	if c == nil {
		return setup{}, false
	}
	return setup{c.Time, c.Cost}, true
}

// mounted reports whether a row's mold is still on its machine: it was the last there, and has been nowhere else since.
func (r *resolved) mounted(e *entry) bool {
	before, last, since := e.machineBefore, e.on.machine().Mold, Time(0)
	if before != nil {
		last, since = before.Mold, before.End
	}
	if last != e.Mold || e.moldBefore != before {
		return false
	}
	leaves := r.departures[e.Mold].all
	if before != nil && !before.settled { // the moves that are fact came before it, even those of the same moment
		leaves = r.departures[e.Mold].planned
	}
	i, _ := slices.BinarySearch(leaves, since-slack)
	return i == len(leaves) || leaves[i] >= e.Start
}

// leftInUse reports whether readings have a row's mold leave during the last work on the row's machine.
func (r *resolved) leftInUse(e *entry) bool {
	before := e.machineBefore
	return before != nil && before.settled &&
		slices.ContainsFunc(r.departures[e.Mold].all, func(t Time) bool { return before.Start <= t && t <= before.End })
}

// setupCost returns what the setup of a row costs. That of a batch is paid by its first row.
func (r *resolved) setupCost(e *entry) float64 {
	owed, other := r.setups(e)
	hasSetup := e.SetupEnd > e.Start
	switch ch := e.chain; {
	case !e.leads(), e.position == ch.resume && e.Part <= 1 && ch.Progress.Machine != "":
		return 0
	case !hasSetup && owed.time.Round() > slack: // a fact that did without
		return 0
	case hasSetup && other.time > owed.time && (owed.time == 0 || !differ(e.SetupTime, (other.time/r.speed(e)).Round())):
		return other.cost
	}
	return owed.cost
}

// speed returns the efficiency of a row's worker, or 1 if it has none with the skill.
func (r *resolved) speed(e *entry) Work {
	if w, _ := r.Worker(e.Worker); w != nil && e.on.machine().Operator != OperatorNone {
		return Work(cmp.Or(w.Efficiency(e.on.machine()), 1))
	}
	return 1
}
