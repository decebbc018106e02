package workers

import (
	"takt/internal/core/engine"
	"takt/solvers/internal/genetic"
	"takt/solvers/internal/search"
	"takt/twin/plant"
)

// load is the work that a plan gives a machine.
type load struct {
	time float64
	ops  int
}

func (l load) mean() float64 { return l.time / float64(l.ops) }

// decodeKeys scores a fly whose keys have moved.
func (s *shop) decodeKeys(t *search.Thread, f *fly) {
	s.readKeys(t, f)
	s.decode(t, f)
}

// decode scores a fly by one of the two decoders of §3.3. In both, an operation takes the earliest gap that
// its machine and worker have in common. The engine frees the worker of a CNC machine after the setup (Eq. 2,
// not Eq. 8), and lets nothing in between two operations where that would bring a skipped setup back.
func (s *shop) decode(t *search.Thread, f *fly) {
	plan := s.Plan(t, &f.Genes)
	for op, worker := range f.workers {
		plan.Choices[op].Worker = worker
	}
	if s.active {
		s.record(t, f, s.activeWindows(t, f, plan))
	} else {
		s.record(t, f, s.Time(t, plan))
	}
}

// record is [genetic.Search.Record] for all three layers.
func (s *shop) record(t *search.Thread, f *fly, score engine.Score) {
	s.Record(t, &f.Member, score)
	for op := range f.workers {
		if slot := t.Timer.Slot(int32(op)); slot.Machine != engine.None && slot.Worker != engine.None {
			f.workers[op] = slot.Worker
		}
	}
}

// activeWindows is Alg. 2: an operation goes to the end of its window if that leaves room for the machine's mean
// operation ahead of it (Eq. 10, with the setup counted). The listing has no test of fit, so the timer makes that.
func (s *shop) activeWindows(t *search.Thread, f *fly, plan *engine.Plan) engine.Score {
	timer, loads := t.Timer, s.loads(t, f)
	return s.Steer(t, plan, func(step int, op int32) {
		timer.Advance(plan, step+1)
		slot, c := timer.Slot(op), &plan.Choices[op]
		asChosen := func() bool { return slot.Machine != engine.None && slot.Mode == c.Mode }
		if !asChosen() || s.Problem.Ops[op].Pin != engine.None {
			return
		}
		opens, latest := s.window(timer, op)
		if latest <= slot.Start || float64(latest-opens) < loads[slot.Machine].mean() {
			return
		}
		timer.Rewind(step)
		c.NotBefore = latest
		timer.Advance(plan, step+1)
		if !asChosen() || slot.Start != latest { // it does not fit there, so it goes back
			timer.Rewind(step)
			c.NotBefore = 0
		}
	})
}

// window returns when the window of a placed operation opens, and the start at its end. That start is the operation's own
// where Alg. 2 leaves it in place, and where the window has no end.
//
// On a manual machine the window is the time that machine and worker have in common, and an operation that can start when it
// opens stays. On a CNC machine it opens with the machine, the worker bounds the setup alone, and an operation with no setup stays.
func (s *shop) window(timer *engine.Timer, op int32) (opens, latest engine.Time) {
	slot, worker := timer.Slot(op), timer.WorkerGap(op)
	opens, length := s.gapStart(timer, op), slot.End-slot.Start
	attended, stays := slot.SetupEnd-slot.Start, slot.SetupEnd == slot.Start
	if s.Problem.Machines[slot.Machine].Operator != plant.OperatorSetup {
		opens = max(opens, worker.From)
		attended, stays = length, slot.Start == opens
	}
	if stays || min(slot.Limit, worker.To) == plant.Never {
		return opens, slot.Start
	}
	return opens, min(slot.Limit-length, worker.To-attended)
}

// loads returns the work that a fly gives each machine, in the thread's own memory.
func (s *shop) loads(t *search.Thread, f *fly) []load {
	loads := s.scratch[t.ID].load
	clear(loads)
	for op, mode := range f.Modes {
		def := &s.Problem.Ops[op]
		l := &loads[def.Modes[mode].Machine]
		l.time += genetic.Duration(def, &def.Modes[mode])
		l.ops++
	}
	return loads
}

// gapStart returns when the machine of a placed operation was free before it.
func (s *shop) gapStart(timer *engine.Timer, op int32) engine.Time {
	machine := timer.Slot(op).Machine
	queue := timer.Queue(machine)
	for i := len(queue) - 1; i > 0; i-- {
		if queue[i] == op {
			return timer.Slot(queue[i-1]).End
		}
	}
	return s.Problem.MachinesAt[machine].Free
}
