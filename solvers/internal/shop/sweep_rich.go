package shop

import (
	"math"

	"takt/internal/core/engine"
)

// longestRun is the most operations that move as one.
const longestRun = 12

// trial is a change at the cut: the operations that are lifted out of their queues, as they are and as they might be.
type trial struct {
	now, then [2*longestRun + 2]placing // each in the order in which they would cross the cut
	n         int                       // how many are lifted
}

// stepRich moves the cut past a ready operation, and tries another worker, another machine and a swap on the way.
// It reports false if the operation no longer fits. One roll serves the whole step: each decision reads other bits of it.
func (s *sweeper) stepRich(v *node) bool {
	t, r := &s.trial, s.roll()
	t.n = 0
	s.lift(v)
	limit := s.allowance(r)
	whole := r>>52&3 != 0 // move the operations that share v's setup along with it
	crew := len(v.machine.station.Crew)
	changed := false
	if crew > 1 {
		changed = s.tryWorker(v, limit)
	}
	if !changed && len(v.modes) > 1 && (crew <= 1 || r>>44&1 == 0) {
		changed = s.tryMachine(v, r, whole, limit)
	}
	if !changed {
		changed = s.trySwap(v, r, whole, limit)
	}
	list := t.now[:1]
	if changed {
		list = t.then[:t.n]
	} else {
		s.drop(1)
	}
	return s.commit(list)
}

// commit places the lifted operations for good, and releases those that waited for them.
func (s *sweeper) commit(list []placing) bool {
	for i := range list {
		s.retire(list[i].node)
	}
	for i := range list {
		p := &list[i]
		v := p.node
		machine, worker := v.machine, v.worker
		if !s.put(p) {
			return false
		}
		s.record(p)
		s.release(v.job.first)
		s.release(machine.first)
		if worker != nil {
			s.release(worker.first)
		}
	}
	return true
}

// lift takes an operation that leads out of its queues, and into the trial.
func (s *sweeper) lift(v *node) {
	v.job.first, v.machine.first = v.next, v.onMachine
	if v.worker != nil {
		v.worker.first = v.onWorker
	}
	t := &s.trial
	t.now[t.n].node, t.now[t.n].choice = v, v.choice
	t.n++
}

// drop puts lifted operations back until n are left.
func (s *sweeper) drop(n int) {
	for t := &s.trial; t.n > n; t.n-- {
		v := t.now[t.n-1].node
		v.job.first, v.machine.first = v, v
		if v.worker != nil {
			v.worker.first = v
		}
	}
}

// liftRun lifts the operations that follow a lifted one on its machine and share its setup, as far as they lead.
// Unless machine is none, they must be able to run there. None is of an order that has one among the first n lifted.
func (s *sweeper) liftRun(v *node, machine int32, n int) {
	for range longestRun - 1 {
		x := v.onMachine
		if x != v.next && (x.family != v.family || v.family == none) || !x.leads() || s.trial.holds(x.job, n) {
			return
		}
		if machine != none && s.modeOn(&x.options, machine) == none {
			return
		}
		s.lift(x)
		v = x
	}
}

// holds reports whether an order has an operation among the first n that are lifted.
func (t *trial) holds(j *job, n int) bool {
	for i := range n {
		if t.now[i].job == j {
			return true
		}
	}
	return false
}

// accepts reports whether the trial's change costs less than a limit.
func (s *sweeper) accepts(limit float64) bool {
	t := &s.trial
	n := t.n
	if s.Has&engine.Workers != 0 {
		for i := range n {
			v := t.then[i].node
			s.liftAffected(v.machine, v.job)
			if l := &s.machines[v.modes[t.then[i].mode].machine]; l != v.machine {
				s.liftAffected(l, v.job)
			}
		}
	}
	s.priced++
	if then := s.price(t.then[:t.n], s.wall); !math.IsInf(then, 1) && then < s.price(t.now[:t.n], far)+limit {
		return true
	}
	s.drop(n)
	return false
}

// liftAffected adds a machine's next operation to the trial if the change may save it its setup or cost it one.
// Its tail does not show what that does to its worker.
func (s *sweeper) liftAffected(l *resource, moved *job) {
	t := &s.trial
	if x := l.first; (x == l.follower || x.job == moved) && x.leads() && t.n < len(t.now) {
		t.propose(t.n, x, x.choice)
		s.lift(x)
	}
}

// propose sets one entry of the trial's change.
func (t *trial) propose(i int, v *node, c choice) { t.then[i].node, t.then[i].choice = v, c }

// tryWorker gives an operation to another worker, or else trades it for that worker's next one.
func (s *sweeper) tryWorker(v *node, limit float64) bool {
	t, crew := &s.trial, v.machine.station.Crew
	var worker int32
	for range 3 { // one whose next operation leads can also trade
		worker = crew[s.below(len(crew)-1)].Worker
		if worker == v.choice.worker {
			worker = crew[len(crew)-1].Worker
		}
		if s.crew[worker].first.leads() {
			break
		}
	}
	if v.worker == nil { // it costs nothing now, and varies who is called when a setup comes up
		t.now[0].choice.worker = worker
		return false
	}
	t.propose(0, v, choice{v.mode, worker})
	if s.accepts(limit) {
		return true
	}
	x := s.crew[worker].first
	if !x.leads() || x.machine.station.efficiency(v.choice.worker) == 0 {
		return false
	}
	s.lift(x)
	t.propose(1, x, choice{x.mode, v.choice.worker})
	if s.accepts(limit) {
		return true
	}
	s.drop(1)
	return false
}

// tryMachine moves an operation to another machine, or else trades it for the one that waits there.
func (s *sweeper) tryMachine(v *node, r uint64, whole bool, limit float64) bool {
	t := &s.trial
	i := v.otherMode(uint16(r))
	if k := s.below(len(v.modes)); k != int(v.mode) { // a second draw wins if it is faster or saves a setup
		if l := &s.machines[v.modes[k].machine]; l.follower == v || l.first == v.next || v.modes[k].time < v.modes[i].time {
			i = k
		}
	}
	there := &s.machines[v.modes[i].machine]
	x := there.first
	if whole {
		s.liftRun(v, there.id, 0)
	}
	own := t.n
	s.send(0, own, there, s.workerFor(there, v.choice.worker, uint16(r>>16)))
	if s.accepts(limit) {
		return true
	}
	if x.leads() && s.modeOn(&x.options, v.machine.id) != none {
		s.lift(x)
		if whole {
			s.liftRun(x, v.machine.id, 0)
		}
		mine, theirs := v.choice.worker, x.choice.worker
		if r>>32&1 == 0 && there.station.efficiency(mine) > 0 && v.machine.station.efficiency(theirs) > 0 {
			mine, theirs = theirs, mine // the workers go with the operations, and do not stay at their machines
		}
		s.send(0, own, there, theirs)
		s.send(own, t.n, v.machine, mine)
		if s.accepts(limit) {
			return true
		}
	}
	s.drop(1)
	return false
}

// send proposes a machine and a worker for a range of the lifted operations.
func (s *sweeper) send(from, to int, machine *resource, worker int32) {
	for i := from; i < to; i++ {
		v := s.trial.now[i].node
		s.trial.propose(i, v, choice{s.modeOn(&v.options, machine.id), worker})
	}
}

// workerFor returns one of a machine's crew, or none. Half of the time it is the usual one, if he or she has the skill.
func (s *sweeper) workerFor(machine *resource, usual int32, random uint16) int32 {
	crew := machine.station.Crew
	switch {
	case len(crew) == 0:
		return none
	case random&1 == 0 && machine.station.efficiency(usual) > 0:
		return usual
	}
	return crew[min(pick(random, len(crew)), s.below(len(crew)))].Worker
}

// trySwap lets the next operation of the machine or the worker go first.
func (s *sweeper) trySwap(v *node, r uint64, whole bool, limit float64) bool {
	t := &s.trial
	if whole {
		s.liftRun(v, none, 0)
	}
	own, x := t.n, v.machine.first
	if v.worker != nil && (r>>33&1 == 0 || !x.leads()) && v.worker.first.leads() {
		x = v.worker.first
	}
	if !x.leads() || t.holds(x.job, own) {
		return false
	}
	s.lift(x)
	if whole {
		s.liftRun(x, none, own)
	}
	for i := range t.n {
		from := &t.now[(i+own)%t.n]
		t.propose(i, from.node, from.choice)
	}
	if t.n == 2 && x.machine == v.machine && r>>34&1 == 0 { // the workers keep their turns
		t.then[0].choice.worker, t.then[1].choice.worker = t.then[1].choice.worker, t.then[0].choice.worker
	}
	return s.accepts(limit)
}
