package horizon

import (
	"cmp"
	"slices"

	"takt/internal/core/engine"
	"takt/solvers/internal/network"
)

const none = engine.None

// model is a problem in the form that the search reads. Threads share it. All times in this package are working time.
type model struct {
	*network.Network
	clocks  []*network.Clock // by machine
	free    []engine.Time    // by machine: when the past leaves it
	release []engine.Time    // by operation: its earliest start
	setups  bool             // an operation's length depends on the one ahead of it
}

// newModel takes a moment after which no shift or downtime matters.
func newModel(n *network.Network, until engine.Time) *model {
	m := &model{Network: n, clocks: n.MachineClocks(until), setups: n.Has&(engine.Setups|engine.Families) != 0}
	for _, state := range n.MachinesAt {
		m.free = append(m.free, n.Clock.Worked(state.Free))
	}
	for i := range n.Ops {
		m.release = append(m.release, n.Clock.Worked(max(n.Now, n.Orders[n.Ops[i].Order].Ready)))
	}
	return m
}

// length returns the setup and run of an operation in a mode, after another operation or None.
func (m *model) length(op, mode, ahead int32) engine.Time {
	def := &m.Ops[op]
	on := &def.Modes[mode]
	var setup engine.Time
	if m.setups {
		if ahead == none {
			state := &m.MachinesAt[on.Machine]
			setup = engine.Rounded(m.Setup(def, on, state.Family, state.Follower == op))
		} else {
			setup = engine.Rounded(m.Setup(def, on, m.Ops[ahead].Family, ahead == op-1 && m.Ops[ahead].Order == def.Order))
		}
	}
	return setup + engine.Rounded(on.RunWork(def))
}

// finish returns when work of a length ends on a machine, if it may begin at a moment.
func (m *model) finish(machine int32, from, length engine.Time) engine.Time {
	clock := m.clocks[machine]
	if length == 0 { // nothing starts in a pause
		return clock.Moment(clock.Worked(from)+1) - 1
	}
	return clock.Moment(clock.Worked(from) + length)
}

// lateCost returns what an order adds to the value if it ends at a moment.
func (m *model) lateCost(order int32, end engine.Time) float64 {
	if end <= m.Due[order] {
		return 0
	}
	return m.LateCost[order] * float64(m.Clock.Moment(end)-m.Orders[order].Due)
}

// modeCost returns what the choice of a mode adds to the value.
func (m *model) modeCost(op, mode int32) float64 {
	def, w := &m.Ops[op], &m.Weights
	if w.OnCost()+w.Quality == 0 {
		return 0
	}
	on := &def.Modes[mode]
	return w.OnCost()*on.RunCost(def) + w.Quality*def.Option(on).Quality
}

// plan is one thread's copy of the whole plan, with its times and prices.
type plan struct {
	*model
	*network.Prices
	seq    []int32 // each operation comes after all that it waits for, and after those ahead of it on its machine
	mode   []int32 // by operation
	behind []int32 // by operation: the next on its machine, or None

	// The cut lies before seq[cut]. For each machine, last is its operation before the cut and first the one after, or None.
	cut         int
	last, first []int32
}

func newPlan(m *model) *plan {
	ops, machines := len(m.Ops), len(m.Machines)
	return &plan{
		model: m, Prices: network.NewPrices(m.Network), seq: make([]int32, ops), mode: make([]int32, ops), behind: make([]int32, ops),
		last: make([]int32, machines), first: make([]int32, machines),
	}
}

func (p *plan) machine(op int32) int32 { return p.Ops[op].Modes[p.mode[op]].Machine }

// take copies an engine's plan that names every mode and takes no gaps. It times it, and puts the cut at its start.
func (p *plan) take(from *engine.Plan) {
	copy(p.seq, from.Seq)
	for m := range p.last {
		p.last[m], p.first[m] = none, none
	}
	for _, op := range p.seq {
		p.mode[op] = from.Choices[op].Mode
		m := p.machine(op)
		if p.Ahead[op] = p.last[m]; p.last[m] == none {
			p.first[m] = op
		} else {
			p.behind[p.last[m]] = op
		}
		p.behind[op], p.last[m] = none, op
	}
	for m := range p.last {
		p.last[m] = none
	}
	p.cut = 0
	p.retime(p.seq)
	p.sort(p.seq)
}

// write copies the plan into an engine's plan.
func (p *plan) write(to *engine.Plan) {
	copy(to.Seq, p.seq)
	for _, op := range p.seq {
		to.Choices[op].Mode = p.mode[op]
	}
}

// retime works out the times of a stretch of seq.
func (p *plan) retime(ops []int32) {
	for _, op := range ops {
		m, ahead := p.machine(op), p.Ahead[op]
		start := max(p.release[op], p.free[m])
		if ahead != none {
			start = max(start, p.End[ahead])
		}
		for _, link := range p.In(op) {
			start = max(start, p.End[link.From])
		}
		p.Start[op], p.End[op] = start, p.finish(m, start, p.length(op, p.mode[op], ahead))
	}
}

// sort puts a stretch of seq in order of start. Operations of no length keep their order.
func (p *plan) sort(ops []int32) {
	slices.SortStableFunc(ops, func(a, b int32) int { return cmp.Compare(p.Start[a], p.Start[b]) })
}

// advance moves the cut forwards to a position of seq.
func (p *plan) advance(to int) {
	for _, op := range p.seq[p.cut:to] {
		m := p.machine(op)
		p.last[m], p.first[m] = op, p.behind[op]
	}
	p.cut = to
}
