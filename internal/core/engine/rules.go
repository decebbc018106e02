package engine

import (
	"math"

	"takt/twin/plant"
)

// rules is what an operation has beyond a machine, a worker and a mold, held straight after the operation before.
// An operation with none takes the timer's short way.
type rules struct {
	own    []Requirements // by option; nil if it has none
	paces  []pace
	serves []int32 // indexes of Problem.Served
	// partEnd is when its earlier parts end.
	partEnd Time
	// setUp is its row if its setup has begun, and its run waits for work that is left to plan. The row ends with the setup.
	setUp *plant.Row
	// rest is what is left of it if it is running; see [Reopen].
	rest *Rest
	// anchor is the operation at whose step it is placed, if greatest lags tie it to others. Otherwise it is None.
	anchor int32
}

// pace is a factor on the run time of one operation.
type pace struct {
	machine, mold int32
	factor        float64
}

// detail returns an operation's rules, and gives it some if it had none.
func (op *Op) detail() *rules {
	if op.rules == nil {
		op.rules = &rules{anchor: None}
	}
	return op.rules
}

var noRequirements Requirements

// needs returns what an operation needs in a mode, beside what the machine needs.
func (op *Op) needs(mode *Mode) *Requirements {
	if op.rules == nil || op.rules.own == nil {
		return &noRequirements
	}
	return &op.rules.own[mode.Option]
}

// newOp returns so many units of an order's operation, with no modes and no links yet.
func (f *Resources) newOp(o *plant.Order, def *plant.Operation, units float64) Op {
	op := Op{Def: def, Options: def.Options, Units: units, MoldType: f.moldTypes.of(def.Mold), Family: None, Pin: None, Home: None}
	op.shots = shotsFor(units, 1)
	if op.MoldType != None {
		op.shots = shotsFor(units, f.mostCavities[op.MoldType])
	}
	if len(f.Pools) > 0 && needsPools(def) {
		own := make([]Requirements, len(def.Options))
		for i := range own {
			own[i] = f.ownRequirements(def, &def.Options[i])
		}
		op.detail().own = own
	}
	if len(f.paces) > 0 {
		product := o.Product
		if len(o.Operations) > 0 {
			product = o.ID
		}
		if paces := f.paces[[2]string{product, def.ID}]; paces != nil {
			op.detail().paces = paces
		}
	}
	return op
}

func needsPools(def *plant.Operation) bool {
	needs := len(def.Needs) > 0
	for i := range def.Options {
		needs = needs || def.Options[i].Needs != nil && len(*def.Options[i].Needs) > 0
	}
	return needs
}

func shotsFor(units float64, cavities int) float64 { return math.Ceil(units/float64(cavities) - 1e-9) }

// cavities returns those of a mold, or 1 for None.
func (f *Resources) cavities(mold int32) int {
	if mold == None {
		return 1
	}
	return f.Molds[mold].Cavities
}

// paceOn returns the factor on an operation's run time with a machine and a mold.
func (op *Op) paceOn(machine, mold int32) float64 {
	if op.rules != nil {
		for _, p := range op.rules.paces {
			if p.machine == machine && p.mold == mold {
				return p.factor
			}
		}
	}
	return 1
}

// RunWork returns the run time of an operation in a mode with a mold or None, before efficiency and rounding.
// Unlike [Mode.RunWork] it knows the mold's own cavities, the pace, and the runs that a batch machine needs.
func (f *Resources) RunWork(op *Op, mode *Mode, mold int32) plant.Work {
	option, runs := op.Option(mode), 1.0
	if room := f.Machines[mode.Machine].Capacity; room > 0 {
		runs = max(math.Ceil(option.LoadOf(op.Units)/room-1e-9), 1)
	}
	work := product(runs, option.Time) + product(op.Units, option.TimePerUnit) + product(shotsFor(op.Units, f.cavities(mold)), option.Cycle)
	return product(op.paceOn(mode.Machine, mold), work)
}

// product returns n times some work. Its conversion forbids a fused multiply-add, so that every processor rounds alike.
func product(n float64, each plant.Work) plant.Work { return plant.Work(float64(plant.Work(n) * each)) }

// describeRun writes into a row what its run was timed with.
func (f *Resources) describeRun(row *plant.Row, op *Op, mode *Mode, mold int32) {
	row.Cavities, row.Pace = 0, 0
	if op.Option(mode).Cycle > 0 && mold != None {
		row.Cavities = f.cavities(mold)
	}
	if factor := op.paceOn(mode.Machine, mold); factor != 1 {
		row.Pace = factor
	}
}
