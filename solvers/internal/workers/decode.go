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

// activeWindows is Alg. 2, built from the prose, since the printed one has its branches swapped and no test
// of fit. An operation that cannot start at the beginning of its gap goes to the end of it, if its worker
// is free there and that leaves room for the machine's mean operation (Eq. 10, with the setup counted).
func (s *shop) activeWindows(t *search.Thread, f *fly, plan *engine.Plan) engine.Score {
	timer, loads := t.Timer, s.loads(t, f)
	return s.Steer(t, plan, func(step int, op int32) {
		timer.Advance(plan, step+1)
		slot, c := timer.Slot(op), &plan.Choices[op]
		asChosen := func() bool { return slot.Machine != engine.None && slot.Mode == c.Mode }
		closes := slot.Limit
		if !asChosen() || closes == plant.Never || closes == slot.End || s.Problem.Ops[op].Pin != engine.None {
			return
		}
		opens := s.gapStart(timer, op)
		latest := closes - (slot.End - slot.Start)
		if slot.Start == opens || float64(latest-opens) < loads[slot.Machine].mean() {
			return
		}
		timer.Rewind(step)
		c.NotBefore = latest
		timer.Advance(plan, step+1)
		if !asChosen() || slot.Limit != closes { // it does not fit there, so it goes back
			timer.Rewind(step)
			c.NotBefore = 0
		}
	})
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
