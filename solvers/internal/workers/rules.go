package workers

import (
	"math"

	"takt/internal/core/engine"
	"takt/solvers/internal/search"
	"takt/twin/plant"
)

// rule gives a new fly its machines and workers (§3.4).
type rule func(s *shop, t *search.Thread, f *fly)

// mixed deals the five rules out as 4:2:2:1:1.
func mixed(i int) rule {
	rules := [...]rule{
		earliestEnd, earliestEnd, earliestEnd, earliestEnd, globalLoad, globalLoad, localLoad, localLoad, shortestTime, atRandom,
	}
	return rules[i%len(rules)]
}

func allRandom(int) rule { return atRandom }

// earliestEnd takes the operations in sequence, each with the machine and worker that end it first.
func earliestEnd(s *shop, t *search.Thread, f *fly) {
	plan := s.Plan(t, &f.Genes)
	for op := range plan.Choices {
		plan.Choices[op].Mode = engine.Any
	}
	s.record(t, f, s.Time(t, plan))
}

// globalLoad takes the orders at random, and gives each operation
// the machine and worker with the least work so far, its own included.
func globalLoad(s *shop, t *search.Thread, f *fly) {
	busy := map[resource]engine.Time{}
	for _, i := range t.Perm(len(s.Problem.Orders)) {
		s.leastLoad(f, &s.Problem.Orders[i], busy)
	}
}

// localLoad is globalLoad, counting only the work of the same order.
func localLoad(s *shop, _ *search.Thread, f *fly) {
	busy := map[resource]engine.Time{}
	for i := range s.Problem.Orders {
		clear(busy)
		s.leastLoad(f, &s.Problem.Orders[i], busy)
	}
}

// shortestTime gives each operation the machine and worker that do it fastest.
func shortestTime(s *shop, _ *search.Thread, f *fly) {
	for i := range s.Problem.Orders {
		s.leastLoad(f, &s.Problem.Orders[i], nil)
	}
}

func atRandom(s *shop, t *search.Thread, f *fly) {
	for op := range int32(len(f.Modes)) {
		s.redraw(t, f, op)
	}
}

// resource is a machine or a worker.
type resource struct {
	worker bool
	index  int32
}

var unattended = []engine.Skill{{Worker: engine.Any, Efficiency: 1}}

// leastLoad gives each operation of an order the machine and worker that would be done with it first, after the work
// that is in busy. It adds the operation to busy, unless that is nil.
func (s *shop) leastLoad(f *fly, order *engine.Order, busy map[resource]engine.Time) {
	for op := order.First; op < order.End; op++ {
		machineWork, workerWork := s.leastLoaded(f, op, busy)
		if busy != nil {
			busy[resource{index: f.Machine(s.Problem, op)}] += machineWork
			busy[resource{worker: true, index: f.workers[op]}] += workerWork
		}
	}
}

// leastLoaded chooses for one operation, and returns how long it takes its machine and its worker.
func (s *shop) leastLoaded(f *fly, op int32, busy map[resource]engine.Time) (machineWork, workerWork engine.Time) {
	p, def := s.Problem, &s.Problem.Ops[op]
	least := engine.Time(math.MaxInt64)
	for i := range int32(len(def.Modes)) {
		if !f.Reaches(p, op, i) {
			continue
		}
		mode := &def.Modes[i]
		machine := &p.Machines[mode.Machine]
		machineBusy := busy[resource{index: mode.Machine}]
		crew := machine.Crew
		if len(crew) == 0 {
			crew = unattended
		}
		for _, skill := range crew {
			setup, run := machine.Durations(def.Option(mode).Setup, mode.RunWork(def), skill.Efficiency)
			done := max(machineBusy, busy[resource{worker: true, index: skill.Worker}]) + setup + run
			if done < least {
				least = done
				f.Modes[op], f.workers[op] = i, skill.Worker
				machineWork, workerWork = setup+run, attended(machine, setup, run)
			}
		}
	}
	return machineWork, workerWork
}

// attended returns the part of an operation for which its worker is taken.
func attended(m *engine.Machine, setup, run engine.Time) engine.Time {
	switch {
	case len(m.Crew) == 0:
		return 0
	case m.Operator == plant.OperatorFull:
		return setup + run
	}
	return setup
}
