package negotiate

import (
	"slices"

	"takt/internal/core/engine"
	"takt/twin/plant"
)

// known are the rules that the model holds, and shifts, which it overlooks. With one calendar for all, that loses nothing.
const known = engine.Buffered | engine.Setups | engine.Workers | engine.Calendars

// Limits that keep a pass short: on the ways of all operations, and on those that take one resource.
const mostWays, mostRivals = 100_000, 3000

// Model is a shop in which machines that no operation can tell apart are one resource, and so is each crew. Threads share it.
type Model struct {
	*engine.Problem
	sizes []int32   // by resource: how many operations it can do at once
	takes [][]int32 // by machine: the resources that work on it takes
	ways  [][]way   // by operation
	mean  float64   // of the operations' shortest ways
	least engine.Time
}

// way is one way to do an operation.
type way struct {
	length    engine.Time
	resources []int32 // its machines, and their crew if they have one
}

// NewModel returns nil unless a problem is a first plan for the makespan of one site, with none but known rules.
// The members of a crew must all work at one pace, and stay for the whole of an operation.
func NewModel(p *engine.Problem) *Model {
	if len(p.Orders) < 2 || len(p.Ops) > mostWays || p.Has&^known != 0 || len(p.Sites) > 1 {
		return nil
	}
	if !p.Weights.OnlyMakespan() || p.Front || p.Past != nil || p.Baseline != nil {
		return nil
	}
	modes := 0
	for i := range p.Ops {
		modes += len(p.Ops[i].Modes)
	}
	if modes > 20*mostWays {
		return nil
	}
	m := &Model{Problem: p, ways: make([][]way, len(p.Ops))}
	crews, ok := m.addCrews()
	if !ok {
		return nil
	}
	if m.takes = m.addMachines(crews); !m.addWays() {
		return nil
	}
	return m
}

// addCrews returns each machine's crew as a resource, or None. It reports false if crews overlap, or differ within.
func (m *Model) addCrews() (crews []int32, ok bool) {
	first := slices.Repeat([]int32{engine.None}, len(m.Workers)) // by worker: the first machine that he or she works
	crews = slices.Repeat([]int32{engine.None}, len(m.Machines))
	for i := range m.Machines {
		crew := m.Machines[i].Crew
		if len(crew) == 0 {
			continue
		}
		other := first[crew[0].Worker]
		odd := func(s engine.Skill) bool { return s.Efficiency != crew[0].Efficiency || first[s.Worker] != other }
		if m.Machines[i].Operator != plant.OperatorFull || slices.ContainsFunc(crew, odd) {
			return nil, false
		}
		if other != engine.None {
			if crews[i] = crews[other]; len(crew) != len(m.Machines[other].Crew) {
				return nil, false
			}
			continue
		}
		crews[i], m.sizes = int32(len(m.sizes)), append(m.sizes, int32(len(crew)))
		for _, s := range crew {
			first[s.Worker] = int32(i)
		}
	}
	return crews, true
}

// length returns the setup and run of an operation in a mode.
func (m *Model) length(op *engine.Op, mode *engine.Mode) engine.Time {
	machine, efficiency := &m.Machines[mode.Machine], 1.0
	if len(machine.Crew) > 0 {
		efficiency = machine.Crew[0].Efficiency
	}
	setup, run := machine.Durations(op.Option(mode).Setup, mode.RunWork(op), efficiency)
	return setup + run
}

// addMachines returns the resources that work on each machine takes. It parts the machines by crew, and then by one operation after the other.
func (m *Model) addMachines(crews []int32) [][]int32 {
	type mark struct {
		class  int32
		length engine.Time
	}
	classes, next, parted := slices.Clone(crews), int32(len(m.sizes)), map[mark]int32{}
	for i := range m.Ops {
		clear(parted)
		op := &m.Ops[i]
		for k, mode := range op.Modes {
			key := mark{classes[mode.Machine], m.length(op, &op.Modes[k])}
			if _, seen := parted[key]; !seen {
				parted[key], next = next, next+1
			}
			classes[mode.Machine] = parted[key]
		}
	}
	resources, byClass := make([][]int32, len(classes)), map[int32][]int32{}
	for i, class := range classes {
		if byClass[class] == nil {
			byClass[class], m.sizes = []int32{int32(len(m.sizes))}, append(m.sizes, 0)
			if crews[i] != engine.None {
				byClass[class] = append(byClass[class], crews[i])
			}
		}
		resources[i] = byClass[class]
		m.sizes[resources[i][0]]++
	}
	return resources
}

// addWays reports whether they are within the limits. It also finds the least makespan that the load of one resource or one order allows.
func (m *Model) addWays() bool {
	count, rivals := 0, make([]int, len(m.sizes))
	loads, listedFor := make([]engine.Time, len(m.sizes)), slices.Repeat([]int32{engine.None}, len(m.sizes))
	for _, o := range m.Orders {
		end := max(o.Ready, 0)
		for op := o.First; op < o.End; op++ {
			def, shortest := &m.Ops[op], plant.Never
			for k, mode := range def.Modes {
				if taken := m.takes[mode.Machine]; listedFor[taken[0]] != op {
					w := way{m.length(def, &def.Modes[k]), taken}
					rivals[taken[len(taken)-1]]++
					m.ways[op], listedFor[taken[0]], shortest = append(m.ways[op], w), op, min(shortest, w.length)
				}
			}
			if len(m.ways[op]) == 1 {
				for _, r := range m.ways[op][0].resources {
					loads[r] += shortest
				}
			}
			end, m.mean, count = end+shortest, m.mean+float64(shortest)/float64(len(m.Ops)), count+len(m.ways[op])
		}
		m.least = max(m.least, end)
	}
	for r, load := range loads {
		m.least = max(m.least, load/engine.Time(m.sizes[r]))
	}
	m.mean = max(m.mean, 1)
	return count <= mostWays && slices.Max(rivals) <= mostRivals
}
