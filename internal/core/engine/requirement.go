package engine

import (
	"slices"

	"takt/twin/plant"
)

// Requirement is an amount of a pool that work holds while it goes on.
type Requirement struct {
	Pool   int32 // an index of Resources.Pools
	Amount float64
}

// Requirements are what the setup and the run of some work need. Each lists a pool at most once.
type Requirements struct{ Setup, Run []Requirement }

// Any reports whether any pool is needed.
func (r *Requirements) Any() bool { return len(r.Setup)+len(r.Run) > 0 }

func (r *Requirements) reset() { r.Setup, r.Run = r.Setup[:0], r.Run[:0] }

// add sums more requirements into r.
func (r *Requirements) add(more *Requirements) {
	for _, need := range more.Setup {
		r.Setup = withRequirement(r.Setup, need)
	}
	for _, need := range more.Run {
		r.Run = withRequirement(r.Run, need)
	}
}

func withRequirement(list []Requirement, need Requirement) []Requirement {
	if i := slices.IndexFunc(list, func(r Requirement) bool { return r.Pool == need.Pool }); i >= 0 {
		list[i].Amount += need.Amount
		return list
	}
	return append(list, need)
}

// requirements compiles lists of needs.
func (f *Resources) requirements(lists ...[]plant.Need) (r Requirements) {
	for _, need := range slices.Concat(lists...) {
		compiled := Requirement{f.pools.of(need.Pool), exact(need.Amount)}
		if compiled.Pool == None || compiled.Amount <= 0 {
			continue
		}
		if need.During != plant.DuringRun {
			r.Setup = withRequirement(r.Setup, compiled)
		}
		if need.During != plant.DuringSetup {
			r.Run = withRequirement(r.Run, compiled)
		}
	}
	return r
}

// ownRequirements returns what an operation needs with one of its options, beside what its machine needs.
func (f *Resources) ownRequirements(def *plant.Operation, option *plant.Option) Requirements {
	if option.Needs == nil {
		return f.requirements(def.Needs)
	}
	return f.requirements(def.Needs, *option.Needs)
}

// Requirements returns all that an operation needs in one of its modes.
func (f *Resources) Requirements(op *Op, mode *Mode) (r Requirements) {
	r.add(&f.Machines[mode.Machine].Needs)
	r.add(op.needs(mode))
	return r
}

// hold books the requirements of some work in its stretches. A sign of -1 undoes that.
func hold(pools []capacity, r *Requirements, c *course, sign float64) {
	for _, phase := range [...]struct {
		needs     []Requirement
		stretches []stretch
	}{{r.Setup, c.setup}, {r.Run, c.run}} {
		for _, need := range phase.needs {
			for _, s := range phase.stretches {
				pools[need.Pool].book(s.from, s.to, sign*need.Amount)
			}
		}
	}
}

// admitted reports whether the pools have room for requirements in some stretches.
func admitted(pools []capacity, needs []Requirement, stretches []stretch) bool {
	for _, need := range needs {
		for _, s := range stretches {
			if !pools[need.Pool].admits(s.from, s.to, need.Amount) {
				return false
			}
		}
	}
	return true
}
