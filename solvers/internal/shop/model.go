package shop

import (
	"math/bits"
	"slices"

	"takt/internal/core/engine"
	"takt/twin/plant"
)

// Times in this package are milliseconds after the problem's Now.
const (
	far  = int64(1) << 50 // after every plan; also the length of a hop that is not allowed
	none = engine.None
)

// model is a problem in the form that the searches read. Threads share it.
type model struct {
	*engine.Problem
	options     []options // by operation
	stations    []station
	workersFree []int64 // by worker: when he or she is free
	hops        []int64 // by pair of machines; nil if there are too many

	horizon int64   // nothing may end later
	pastEnd int64   // the makespan of the past
	move    float64 // the cost of one moved operation, as makespan; 0 where moves are free
	mean    float64 // of the operations' shortest lengths
	unit    int64   // divides the run times, releases and free times
	total   int64   // no plan of a plain shop ends later

	plain    bool // run times are all that there is to price
	routed   bool // some hop takes time or is not allowed
	confined bool // some order has a choice of sites that it cannot leave
	windows  bool // some machine has windows
	exact    bool // no rule is overlooked
}

// options are an operation's choice of machines.
type options struct {
	modes []mode // as Op.Modes; operations share the slice
	mask  uint64 // the machines of modes, in a plant of at most 64
}

type mode struct {
	machine    int32
	time       int64 // run, rounded
	setup, run plant.Work
}

// station is a machine.
type station struct {
	*engine.Machine
	free    int64
	windows []window // nil means always
	// skills holds the efficiency of each worker from firstWorker on, or 0.
	skills      []float64
	firstWorker int32
	// changeovers is by pair of families, with a negative value where the option's setup applies. It may be nil.
	changeovers [][]plant.Work
}

type window struct{ from, to int64 }

// Limits on the entries of tables that only save time.
const (
	maxHops        = 1 << 18
	maxChangeovers = 1 << 18
)

// newModel returns nil if it is interrupted.
func newModel(p *engine.Problem, interrupted func() bool) *model {
	m := &model{Problem: p, horizon: int64(plant.MaxTime - p.Now), windows: hasWindows(p), exact: Suits(p)}
	m.pastEnd = max(int64(p.Plant.FromUnits(p.Base.Makespan)-p.Now), 0)
	if p.Movable > 0 && p.Weights.Makespan > 0 {
		m.move = p.Weights.Move / p.Weights.Makespan / p.Plant.Units(1)
	}
	m.addResources()
	if !m.addOptions(interrupted) {
		return nil
	}
	m.addHops()
	m.addChangeovers()
	m.mean += m.meanChangeover()
	const rich = engine.Setups | engine.Families | engine.Workers | engine.Windows | engine.Deliveries
	m.plain = !m.routed && m.move == 0 && p.Has&rich == 0
	return m
}

// since turns a moment of the plant into one of the model.
func (m *model) since(t engine.Time) int64 { return min(int64(t-m.Now), far) }

// freeFrom returns when a resource that the past holds until a moment is up again,
// and whether it stays up from then on.
func freeFrom(h *engine.Hours, free engine.Time) (engine.Time, bool) {
	for _, down := range h.Downtimes() {
		if down.From > free {
			return free, false
		}
		free = max(free, down.To)
	}
	return free, true
}

// workerFree returns when a worker is up and done with the past, and whether he or she is free from then on and not before.
func workerFree(p *engine.Problem, worker int) (engine.Time, bool) {
	free := p.Now
	for _, taken := range p.WorkersAt[worker] {
		if taken.From > free {
			return free, false
		}
		free = max(free, taken.To)
	}
	return freeFrom(&p.Workers[worker].Hours, free)
}

func (m *model) addResources() {
	for i := range m.Workers {
		free, _ := workerFree(m.Problem, i)
		m.workersFree = append(m.workersFree, m.since(free))
	}
	m.stations = make([]station, len(m.Machines))
	for i := range m.stations {
		s := &m.stations[i]
		s.Machine = &m.Machines[i]
		free, _ := freeFrom(&s.Hours, m.MachinesAt[i].Free)
		s.free = m.since(free)
		if s.Windows != nil {
			s.windows = make([]window, len(s.Windows))
			for k, w := range s.Windows {
				s.windows[k] = window{m.since(w.From), m.since(w.To)}
			}
		}
		if len(s.Crew) > 0 {
			byWorker := func(a, b engine.Skill) int { return int(a.Worker - b.Worker) }
			s.firstWorker = slices.MinFunc(s.Crew, byWorker).Worker
			s.skills = make([]float64, slices.MaxFunc(s.Crew, byWorker).Worker-s.firstWorker+1)
			for _, skill := range s.Crew {
				s.skills[skill.Worker-s.firstWorker] = skill.Efficiency
			}
		}
		if s.free < far {
			m.unit, m.total = engine.GCD(m.unit, s.free), max(m.total, s.free)
		}
	}
	for i := range m.Orders {
		ready := max(m.since(m.Orders[i].Ready), 0)
		m.unit, m.total = engine.GCD(m.unit, ready), max(m.total, ready)
	}
}

// addOptions reports false if it is interrupted.
func (m *model) addOptions(interrupted func() bool) bool {
	type key struct {
		modes *engine.Mode
		def   *plant.Operation
		units float64
	}
	type known struct {
		options
		shortest, longest int64
	}
	shared := map[key]known{}
	m.options = make([]options, len(m.Ops))
	for i := range m.Ops {
		if i%512 == 0 && interrupted() {
			return false
		}
		op := &m.Ops[i]
		k, found := shared[key{&op.Modes[0], op.Def, op.Units}]
		if !found {
			k = known{options: options{modes: make([]mode, len(op.Modes))}, shortest: far}
			for n := range op.Modes {
				from := &op.Modes[n]
				setup, run := m.Machines[from.Machine].Durations(op.Option(from).Setup, from.RunWork(op), 1)
				k.modes[n] = mode{machine: from.Machine, time: int64(run), setup: op.Option(from).Setup, run: from.RunWork(op)}
				k.mask |= 1 << from.Machine
				k.shortest = min(k.shortest, int64(setup+run))
				k.longest = max(k.longest, int64(run))
				m.unit = engine.GCD(m.unit, int64(run))
			}
			shared[key{&op.Modes[0], op.Def, op.Units}] = k
		}
		m.options[i] = k.options
		m.mean += float64(k.shortest) / float64(len(m.Ops))
		m.total = min(m.total+k.longest, far)
	}
	m.mean, m.unit = max(m.mean, 1), max(m.unit, 1)
	return true
}

func (m *model) addHops() {
	site := func(mode engine.Mode) int32 { return m.Machines[mode.Machine].Site }
	m.routed = m.Has&engine.Transport != 0
	for i := range m.Orders {
		o := &m.Orders[i]
		modes := m.Ops[o.First].Modes
		if o.End-o.First > 1 && site(modes[0]) != site(modes[len(modes)-1]) && (o.OneSite || m.Has&engine.Transport == 0) {
			m.routed, m.confined = true, true
		}
	}
	n := len(m.Machines)
	if !m.routed || n*n > maxHops {
		return
	}
	hops := make([]int64, n*n)
	for i := range hops {
		hops[i] = m.hop(false, int32(i/n), int32(i%n))
	}
	m.hops = hops
}

// hop returns the time that an order takes from one machine to another, or far.
func (m *model) hop(oneSite bool, from, to int32) int64 {
	if m.hops != nil && !oneSite && from != none {
		return m.hops[int(from)*len(m.stations)+int(to)]
	}
	if leg := m.Hop(oneSite, from, to); leg != nil {
		return int64(leg.Time)
	}
	return far
}

// exit returns the time from an order's last machine to its customer.
func (m *model) exit(o *engine.Order, machine int32) int64 {
	if o.Exits == nil {
		return 0
	}
	return int64(o.Exits[m.Machines[machine].Site][0].In.Time)
}

func (m *model) addChangeovers() {
	families := 0
	for i := range m.Ops {
		families = max(families, int(m.Ops[i].Family)+1)
	}
	for _, state := range m.MachinesAt {
		families = max(families, int(state.Family)+1)
	}
	if m.Has&engine.Families == 0 || families*families*len(m.stations) > maxChangeovers {
		return
	}
	for i := range m.stations {
		// Where the engine answers with the probe's own setup, no changeover applies.
		s := &m.stations[i]
		probe, own := engine.Mode{Machine: int32(i)}, []plant.Option{{Setup: -1}}
		for from := range int32(families) {
			row := make([]plant.Work, families)
			for to := range row {
				row[to] = m.Setup(&engine.Op{Options: own, MoldType: none, Family: int32(to)}, &probe, from, false)
			}
			s.changeovers = append(s.changeovers, row)
		}
	}
}

// meanChangeover returns the mean setup between two operations of some family, from a sample.
func (m *model) meanChangeover() float64 {
	const samples = 200
	d, sum := wyrand(1), 0.0
	for i := 0; i < samples && m.Has&engine.Families != 0; i++ {
		op, before := d.below(len(m.Ops)), m.Ops[d.below(len(m.Ops))].Family
		if m.Ops[op].Family != none && before != none {
			sum += float64(rounded(m.changeover(int32(op), 0, before)))
		}
	}
	return sum / samples
}

// changeover returns the setup of an operation of some family after another order's operation of some family.
func (m *model) changeover(op, mode, from int32) plant.Work {
	def := &m.Ops[op]
	table := m.stations[def.Modes[mode].Machine].changeovers
	if table == nil {
		return m.Setup(def, &def.Modes[mode], from, false)
	}
	if work := table[from][def.Family]; work >= 0 {
		return work
	}
	return def.Option(&def.Modes[mode]).Setup
}

// modeOn returns the index of an operation's mode on a machine, or none.
func (m *model) modeOn(s *options, machine int32) int32 {
	if len(m.stations) > 64 {
		return s.find(machine)
	}
	bit := uint64(1) << (machine & 63)
	if s.mask&bit == 0 {
		return none
	}
	return int32(bits.OnesCount64(s.mask & (bit - 1)))
}

func (s *options) find(machine int32) int32 {
	i, found := slices.BinarySearchFunc(s.modes, machine, func(m mode, machine int32) int { return int(m.machine - machine) })
	if !found {
		return none
	}
	return int32(i)
}

// efficiency returns a worker's on this machine, or 0.
func (s *station) efficiency(worker int32) float64 {
	if i := uint(worker - s.firstWorker); i < uint(len(s.skills)) {
		return s.skills[i]
	}
	return 0
}
