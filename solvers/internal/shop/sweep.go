package shop

import "math"

// sweeper anneals a plan by sweeping through it from start to end.
//
// A sweep moves a cut through the plan. Operations before the cut are placed and have exact heads. Those
// behind it still have the tails of the last backward pass. Every path crosses the cut once, along an order,
// a machine or a worker, so a change to the operations at the cut is priced in constant time, and one sweep
// tries a change on every operation for about the cost of timing the plan a few times.
//
// Prices are weights (see [softness.weight]). At the start of a sweep those of all paths add up to 1,
// so what a change adds to them is about what it adds to the soft makespan, in widths.
type sweeper struct {
	*model
	softness
	wyrand

	nodes    []node
	jobs     []job
	machines []resource
	crew     []resource
	end      node // follows the last operation of every resource

	ready []*node // behind the cut, and first in their order and on their resources
	trail []*node // before the cut, in order of placing

	// The temperature and the course's charges for a millisecond of work, as weights.
	heat, congestion, flat float64
	bottlenecks            float64 // about how many resources and orders share the longest paths
	wall                   int64   // no change may make a longer path

	makespan int64   // of the plan after the last sweep
	cost     float64 // as a solution's
	sweeps   int     // so far
	priced   int64   // changes since the last count

	trial  trial
	ranked []*node // the memory of markKept
}

func newSweeper(m *model, seed uint64) *sweeper {
	s := &sweeper{
		model: m, wyrand: wyrand(seed), nodes: make([]node, len(m.Ops)), jobs: make([]job, len(m.Orders)),
		machines: make([]resource, len(m.Machines)), crew: make([]resource, len(m.Workers)),
		ready: make([]*node, 0, len(m.Orders)), trail: make([]*node, 0, len(m.Ops)),
	}
	s.end = node{job: &job{}, tail: -far, repair: repair{nextRank: math.MaxInt64}}
	for i := range s.machines {
		s.machines[i] = resource{first: &s.end, id: int32(i), station: &m.stations[i]}
	}
	for i := range s.crew {
		s.crew[i].id = int32(i)
	}
	for i := range s.jobs {
		s.jobs[i].def = &m.Orders[i]
	}
	for i := range s.nodes {
		op := &m.Ops[i]
		s.nodes[i] = node{job: &s.jobs[op.Order], op: int32(i), options: m.options[i], family: op.Family, place: none}
		s.nodes[i].home, s.nodes[i].rank = op.Home, int64(op.Rank)
		if i+1 < int(m.Orders[op.Order].End) {
			s.nodes[i].next = &s.nodes[i+1]
		}
	}
	s.bottlenecks = float64(min(len(m.Machines), len(m.Orders)))
	s.prepare(&plainCourse, 0)
	return s
}

// rewind puts the cut before all operations, and leaves the queues behind it as they are.
func (s *sweeper) rewind() {
	for i := range s.machines {
		free, state := s.stations[i].free, &s.MachinesAt[i]
		s.machines[i].edge = edge{free: free, soft: free, family: state.Family, rank: math.MinInt64}
		if state.Follower != none {
			s.machines[i].follower = &s.nodes[state.Follower]
		}
	}
	for i, free := range s.workersFree {
		s.crew[i].edge = edge{free: free, soft: free}
	}
	for i := range s.jobs {
		j := &s.jobs[i]
		ready := s.since(j.def.Ready)
		j.first, j.jobEdge = &s.nodes[j.def.First], jobEdge{ready, ready, j.def.From}
	}
	s.trail, s.ready = s.trail[:0], s.ready[:0]
}

// take makes a solution the current plan, and reports whether all of it fits.
func (s *sweeper) take(from *solution) bool {
	s.rewind()
	for i := range s.nodes {
		s.nodes[i].place = none
	}
	for _, op := range from.seq {
		p := placing{node: &s.nodes[op], choice: from.choices[op]}
		if !s.put(&p) {
			return false
		}
		s.record(&p)
	}
	s.measure()
	return true
}

// save copies the current plan.
func (s *sweeper) save(to *solution) {
	for i, v := range s.trail {
		to.seq[i], to.choices[v.op], to.starts[v.op] = v.op, v.choice, v.start
	}
	to.cost = s.cost
}

// measure finds the cost of the plan once all is placed.
func (s *sweeper) measure() {
	s.makespan = s.pastEnd
	for i := range s.jobs {
		j := &s.jobs[i]
		s.makespan = max(s.makespan, j.free+s.exit(j.def, j.machine))
	}
	s.cost = float64(s.makespan)
	if s.move > 0 {
		s.cost += s.move * float64(s.Movable-s.markKept())
	}
}

// usualBottlenecks is the number of bottlenecks up to which a course holds as it is. With more, each operation
// has less of a say in the makespan, so the temperature must be lower for that to count.
const usualBottlenecks = 24

// prepare sets the weights for a point of a course, from 0 to 1.
func (s *sweeper) prepare(c *course, at float64) {
	between := func(from, to float64) float64 { return s.mean * from * math.Pow(to/from, at) }
	s.set(between(c.wide, c.narrow), !s.windows) // a soft time would miss a window that the true one fits
	say := min(usualBottlenecks/s.bottlenecks, 1)
	s.heat = say * between(c.hot, c.cold) / s.width
	s.congestion = c.congestion / s.width
	s.flat = say * c.flat / s.width
}

// stepsPerPoll is how many operations a sweep places between two looks at the clock.
const stepsPerPoll = 4096

// sweep tries a change on every operation. It reports false, and leaves no current plan,
// if an operation runs out of windows or the search is interrupted.
func (s *sweeper) sweep(interrupted func() bool) bool {
	s.findTails()
	s.sweeps++
	if s.sweeps%congestionEvery == 0 {
		s.setCongestion()
	}
	for i := range s.jobs {
		s.release(s.jobs[i].first)
	}
	for steps := 1; len(s.ready) > 0; steps++ {
		if steps%stepsPerPoll == 0 && interrupted() {
			return false
		}
		if v := s.choose(); s.plain {
			s.stepPlain(v)
		} else if !s.stepRich(v) {
			return false
		}
	}
	s.measure()
	return true
}

// choose returns the most urgent of three ready operations, which keeps the cut roughly at one moment.
func (s *sweeper) choose() *node {
	r, n := s.roll(), len(s.ready)
	a, b, c := pick(uint16(r), n), pick(uint16(r>>16), n), pick(uint16(r>>32), n)
	x, y, z := s.ready[a].due, s.ready[b].due, s.ready[c].due
	// With no branch, which would be mispredicted half of the time:
	a ^= (a ^ b) & int((y-x)>>63)               // if y < x, take b
	a ^= (a ^ c) & int((z-x-negative(y-x))>>63) // if z < min(x, y), take c
	return s.ready[a]
}

// allowance returns the weight that a change may add, drawn by the ten highest of some random bits.
func (s *sweeper) allowance(random uint64) float64 { return s.heat * thresholds[random>>54] }

// otherMode draws one of an operation's modes but the present one.
func (v *node) otherMode(random uint16) int {
	mode := pick(random, len(v.modes)-1)
	if mode >= int(v.mode) {
		mode++
	}
	return mode
}

// leads reports whether an operation is the first behind the cut in its order and on its resources.
func (v *node) leads() bool {
	return v.job.first == v && v.machine.first == v && (v.worker == nil || v.worker.first == v)
}

// release makes an operation ready if nothing behind the cut comes before it.
func (s *sweeper) release(v *node) {
	if v != nil && v.leads() && v.place == none {
		v.place, v.due = int32(len(s.ready)), max(v.job.soft, v.machine.soft)-v.tail
		s.ready = append(s.ready, v)
	}
}

// retire takes an operation out of ready.
func (s *sweeper) retire(v *node) {
	if v.place != none {
		last := s.ready[len(s.ready)-1]
		s.ready[v.place], last.place = last, v.place
		s.ready, v.place = s.ready[:len(s.ready)-1], none
	}
}

// findTails walks the trail backwards to link the queues and find the tails, and rewinds.
// It centres the weights so that those of all paths add up to 1.
func (s *sweeper) findTails() {
	for i := range s.machines {
		s.machines[i].first = &s.end
	}
	for i := range s.crew {
		s.crew[i].first = &s.end
	}
	for i := len(s.trail) - 1; i >= 0; i-- {
		v := s.trail[i]
		v.onMachine, v.machine.first, v.after = v.machine.first, v, 0
		if v.next != nil {
			v.after = v.next.tail
		}
		if s.plain {
			v.tail = v.length + s.join(v.after, v.onMachine.tailAfter(v.next))
		} else {
			s.findTail(v)
		}
	}
	s.rewind()
	s.findCentre()
	s.wall = s.centre
	if s.windows { // a path that is a little too long can lose a whole window
		s.wall = s.makespan
	}
}

// tailAfter returns the tail of an operation as its resource sees it. An arc that its order has too counts only there.
func (v *node) tailAfter(follower *node) int64 {
	if v == follower {
		return -far
	}
	return v.tail
}

// findCentre sets the centre to the soft makespan. It goes by the longest path first, so that no weight overflows.
func (s *sweeper) findCentre() {
	s.centre = s.pastEnd
	for i := range s.jobs {
		s.centre = max(s.centre, s.jobs[i].soft+s.jobs[i].first.tail)
	}
	resources := [2][]resource{s.machines, s.crew}
	for _, list := range resources {
		for i := range list {
			s.centre = max(s.centre, list[i].soft+list[i].first.tail)
		}
	}
	if !s.windows {
		s.centre = max(s.centre, s.makespan)
	}
	sum := s.weight(s.pastEnd)
	for i := range s.jobs {
		sum += s.weight(s.jobs[i].soft + s.jobs[i].first.tail)
	}
	for _, list := range resources {
		for i := range list {
			sum += s.weight(list[i].soft + list[i].first.tail)
		}
	}
	s.centre += int64(s.width * math.Log(max(sum, 1)))
}
