package shop

import (
	"math"
	"sort"

	"takt/internal/core/engine"
	"takt/twin/plant"
)

// placing is an operation on its way across the cut.
type placing struct {
	*node
	choice

	// What put finds, and what it overwrites.
	machine, worker       *resource
	start, setup, length  int64
	efficiency            float64
	kept                  bool // it keeps its place in the baseline
	wasJob                jobEdge
	wasMachine, wasWorker edge
}

// setupOn returns the setup of an operation in one of its modes if it goes next on that machine.
func (s *sweeper) setupOn(v *node, mode int32, l *resource) plant.Work {
	switch {
	case l.follower == v:
		return 0
	case v.family != none && l.family != none:
		return s.changeover(v.op, mode, l.family)
	}
	return v.modes[mode].setup
}

// put times an operation at the cut by the engine's rules, and moves the edges of its order and resources past it.
// It changes nothing if it reports that the operation cannot go there.
func (s *sweeper) put(p *placing) bool {
	v, j := p.node, p.job
	mode := &v.modes[p.mode]
	l := &s.machines[mode.machine]
	start, soft := j.free, j.soft
	if s.routed {
		hop := s.hop(j.def.OneSite, j.machine, l.id)
		if hop == far {
			return false
		}
		start, soft = start+hop, soft+hop
	}
	start = max(start, l.free)
	if l.follower != v { // an arc that its order has too counts only there
		soft = s.join(soft, l.soft)
	}

	setup, run := s.setupOn(v, p.mode, l), mode.time
	p.machine, p.worker, p.efficiency = l, nil, 1
	if l.station.NeedsWorker(setup) {
		if p.choice.worker == none {
			return false
		}
		p.worker, p.efficiency = &s.crew[p.choice.worker], l.station.efficiency(p.choice.worker)
		setup /= plant.Work(p.efficiency)
		if l.station.Operator == plant.OperatorFull {
			run = rounded(mode.run / plant.Work(p.efficiency))
		}
		start = max(start, p.worker.free)
		if p.worker.follower != v {
			soft = s.join(soft, p.worker.soft)
		}
	}
	p.setup = rounded(setup)
	p.length = p.setup + run

	window := l.window
	if windows := l.station.windows; windows != nil {
		for int(window) < len(windows) && max(start, windows[window].from)+p.length > windows[window].to {
			window++
		}
		if int(window) == len(windows) {
			return false
		}
		start = max(start, windows[window].from)
	}
	if start+p.length > s.horizon {
		return false
	}
	p.start, soft = start, max(soft, start)

	p.wasJob, p.wasMachine = j.jobEdge, l.edge
	j.jobEdge = jobEdge{start + p.length, soft + p.length, l.id}
	l.free, l.soft = j.free, j.soft
	l.follower, l.family, l.window = v.next, v.family, window
	p.kept = s.move > 0 && v.fits(l)
	if p.kept {
		l.rank = v.rank
	}
	if w := p.worker; w != nil {
		attended := l.attended(p.setup, p.length)
		p.wasWorker = w.edge
		w.free, w.soft, w.follower = start+attended, soft+attended, v.next
	}
	return true
}

func rounded(w plant.Work) int64 { return int64(engine.Rounded(w)) }

// attended returns for how long an operation on this machine takes its worker.
func (l *resource) attended(setup, length int64) int64 {
	if l.station.Operator == plant.OperatorFull {
		return length
	}
	return setup
}

// takeBack undoes put.
func (p *placing) takeBack() {
	p.job.jobEdge, p.machine.edge = p.wasJob, p.wasMachine
	if p.worker != nil {
		p.worker.edge = p.wasWorker
	}
}

// record makes final what put found.
func (s *sweeper) record(p *placing) {
	v := p.node
	v.choice, v.machine, v.worker = p.choice, p.machine, p.worker
	v.start = p.start
	v.setup = p.setup
	v.length = p.length
	v.efficiency = p.efficiency
	v.soft, v.fresh = v.job.soft, v.setup
	if v.setup == 0 || v.family != none {
		v.fresh = rounded(v.modes[v.mode].setup / plant.Work(v.efficiency))
	}
	s.retire(v)
	s.trail = append(s.trail, v)
}

// price returns the weight that lifted operations add to the plan if they cross the cut in this order.
// It is exact but for the setups that they change further on, and for windows. It is infinite
// if one cannot go there or makes a path longer than wall. The cut is left as it was.
func (s *sweeper) price(list []placing, wall int64) float64 {
	sum, done := 0.0, 0
	for ; done < len(list); done++ {
		p := &list[done]
		l := &s.machines[p.modes[p.mode].machine]
		sum -= s.crossing(l)
		if !s.put(p) {
			sum = math.Inf(1)
			break
		}
		sum += s.crossing(l) + (l.rate+p.job.rate)*float64(p.length)
		longest := l.soft + l.first.tail
		if w := p.worker; w != nil {
			sum += s.weight(w.soft+w.first.tailAfter(w.follower)) - s.weight(p.wasWorker.soft+w.first.tailAfter(p.wasWorker.follower))
			sum += w.rate * float64(w.free-p.start)
			longest = max(longest, w.soft+w.first.tail)
		}
		if p.kept {
			sum -= s.move / s.width
		}
		if j := p.job; j.first == p.next {
			after := s.onward(j)
			longest = max(longest, j.soft+after)
			sum += s.weight(j.soft + after)
		}
		if longest > wall {
			sum, done = math.Inf(1), done+1
			break
		}
	}
	for done--; done >= 0; done-- {
		list[done].takeBack()
	}
	return sum
}

// crossing returns the weight of the paths that cross the cut on a machine, and of the setup that comes next there.
func (s *sweeper) crossing(l *resource) float64 {
	x := l.first
	if x == &s.end {
		return 0
	}
	change := s.setupChange(x)
	rate := l.rate + x.job.rate
	if change != 0 && x.choice.worker != none {
		rate += s.crew[x.choice.worker].rate
	}
	return s.weight(l.soft+x.tailAfter(l.follower)+change) + rate*float64(change)
}

// setupChange returns by how much the setup of a machine's first operation behind the cut has grown.
func (s *sweeper) setupChange(x *node) int64 {
	switch l := x.machine; {
	case l.follower == x:
		return -x.setup
	case x.family == none || l.family == none:
		return x.fresh - x.setup
	}
	return s.changeoverChange(x)
}

func (s *sweeper) changeoverChange(x *node) int64 {
	return rounded(s.changeover(x.op, x.mode, x.machine.family)/plant.Work(x.efficiency)) - x.setup
}

// onward returns the soft length of the paths that leave an order's last placed operation along the order.
func (s *sweeper) onward(j *job) int64 {
	x := j.first
	if x == nil {
		return s.exit(j.def, j.machine)
	}
	tail := x.tail
	if x.machine.first == x {
		tail += s.setupChange(x)
	}
	if s.routed {
		tail += s.hop(j.def.OneSite, j.machine, x.machine.id)
	}
	return tail
}

// findTail is the part of findTails that a plain shop can do without.
func (s *sweeper) findTail(v *node) {
	l := v.machine
	if v.next == nil {
		v.after = s.exit(v.job.def, l.id)
	} else if s.routed {
		v.after += s.hop(v.job.def.OneSite, l.id, v.next.machine.id)
	}
	v.tail = v.length + s.join(v.after, v.onMachine.tailAfter(v.next))
	if w := v.worker; w != nil {
		v.onWorker, w.first = w.first, v
		v.tail = s.join(v.tail, l.attended(v.setup, v.length)+v.onWorker.tailAfter(v.next))
	}
	if windows := l.station.windows; windows != nil {
		v.tail = s.makespan - latestStart(windows, s.makespan-v.tail, v.length)
	}
	v.nextRank = v.onMachine.nextRank
	if v.kept {
		v.nextRank = v.rank
	}
}

// latestStart returns the last start, up to a limit, from which an operation fits a window.
// Where there is none it returns one that lies too early, so that the way to a fit still shows.
func latestStart(windows []window, limit, length int64) int64 {
	i := sort.Search(len(windows), func(i int) bool { return windows[i].from > limit })
	for i--; i >= 0; i-- {
		if start := min(limit, windows[i].to-length); start >= windows[i].from {
			return start
		}
	}
	return min(limit, windows[0].from-length)
}
