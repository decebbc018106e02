package whatif

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"takt/internal/core/engine"
	"takt/internal/core/materials"
	"takt/reschedule"
	"takt/twin"
	"takt/twin/plant"
)

// A descent puts an addition to use. A general search seldom comes upon one idle mold among hundreds of operations,
// and so would tell too little of its worth. The descent keeps only changes that gain, so it gives no work to what is of no use.
type descent struct {
	*engine.Problem
	timer       *engine.Timer
	rng         *rand.Rand
	plan, trial *engine.Plan
	score       engine.Score

	takers []int32 // the operations that could use what is added
	give   func(op int32, c *engine.Choice)
}

const (
	triesPerIteration = 10  // so that an iteration takes about as long as one of a search
	wideTries         = 100 // with which a descent begins
	mostHaste         = 0.4 // the share of its way by which a wide change brings an order forward
)

// descend returns queues that are no worse than those of the situation's schedule. Added is what is new in its plant, if anything.
// They are a proposal: only a repair knows exactly what has happened.
func descend(ctx context.Context, at twin.Situation, added plant.Resource, o reschedule.Options) *plant.Schedule {
	if o.Search.Time > 0 {
		var stop context.CancelFunc
		ctx, stop = context.WithTimeout(ctx, o.Search.Time)
		defer stop()
	}
	past := pastOf(at.Schedule, at.Now+o.Freeze, at.Now)
	resources := engine.NewNettedResources(materials.Net(at.Plant, at.Schedule, past), at.Downtimes)
	d := &descent{rng: rand.New(rand.NewPCG(o.Search.Seed, 0)), Problem: engine.Compile(resources, engine.Setting{
		Now: at.Now, Past: past, MovesFrom: at.Now + o.Freeze, Baseline: at.Schedule, KeepSites: o.KeepSites, Objectives: o.Search.Objectives,
	}).Screened()}
	if len(d.Ops) == 0 {
		return at.Schedule
	}
	d.plan, _ = d.PlanOf(at.Schedule)
	d.timer, d.trial = engine.NewTimer(d.Problem), d.plan.Clone()
	d.score = d.timer.Complete(d.plan)
	d.findTakers(added)
	d.fillGaps()
	counted := o.Search.Iterations > 0 || o.Search.Time == 0
	for tries := 0; ctx.Err() == nil && (!counted || tries < o.Search.Iterations*triesPerIteration); tries++ {
		d.step(tries)
	}
	d.timer.Run(d.plan)
	return d.timer.Schedule()
}

// pastOf returns what a schedule begins before a moment.
func pastOf(s *plant.Schedule, until, now plant.Time) *plant.Schedule {
	past := &plant.Schedule{Now: now}
	past.Operations = slices.DeleteFunc(slices.Clone(s.Operations), func(r plant.Row) bool { return r.Start >= until && r.State == plant.Planned })
	past.Moves = slices.DeleteFunc(slices.Clone(s.Moves), func(m plant.Move) bool { return m.Depart >= until })
	past.Services = slices.DeleteFunc(slices.Clone(s.Services), func(m plant.MoldService) bool { return m.From >= until })
	past.Deliveries = slices.DeleteFunc(slices.Clone(s.Deliveries), func(d plant.Delivery) bool { return d.Leave >= now })
	return past
}

func (d *descent) findTakers(added plant.Resource) {
	var takes func(op *engine.Op) bool
	switch added.Kind {
	case plant.KindMachine:
		machine := d.MachineIndex(added.ID)
		takes = func(op *engine.Op) bool { return op.ModeOn(machine) != engine.Any }
		d.give = func(op int32, c *engine.Choice) { c.Mode, c.Worker = d.Ops[op].ModeOn(machine), engine.Any }
	case plant.KindMold:
		mold := int32(slices.IndexFunc(d.Molds, func(m engine.Mold) bool { return m.ID == added.ID }))
		takes = func(op *engine.Op) bool {
			return op.MoldType != engine.None && slices.Contains(d.MoldTypes[op.MoldType], mold)
		}
		d.give = func(_ int32, c *engine.Choice) { c.Mold, c.Mode, c.Worker = mold, engine.Any, engine.Any }
	case plant.KindWorker:
		index := int32(slices.IndexFunc(d.Workers, func(w engine.Worker) bool { return w.ID == added.ID }))
		worker, site := d.Index.Worker(added.ID)
		takes = func(op *engine.Op) bool {
			return slices.ContainsFunc(site.Machines, func(m plant.Machine) bool { return worker.Efficiency(&m) > 0 && op.Def.Option(&m) != nil })
		}
		d.give = func(_ int32, c *engine.Choice) { c.Worker = index }
	default:
		return
	}
	for op := range d.Ops {
		if takes(&d.Ops[op]) {
			d.takers = append(d.takers, int32(op))
		}
	}
}

// fillGaps lets every operation take a gap in its queue, so that time which is won at one stage carries on to the next.
func (d *descent) fillGaps() {
	for op := range d.trial.Choices {
		d.trial.Choices[op].Insert = true
	}
	if score := d.timer.Run(d.trial); !d.score.Better(&score) {
		d.plan, d.trial, d.score = d.trial, d.plan, score
	}
}

// step tries one change, and keeps it if it gains. Wide changes find most at first, and narrow ones later.
func (d *descent) step(tries int) {
	d.trial.Set(d.plan)
	op := d.rng.Int32N(int32(len(d.Ops)))
	taker := len(d.takers) > 0 && d.rng.IntN(4) > 0
	if taker {
		op = d.takers[d.rng.IntN(len(d.takers))]
	}
	if tries < wideTries || d.rng.IntN(4) == 0 {
		d.rebalance(op)
	} else {
		d.place(op, taker)
	}
	if score := d.timer.Run(d.trial); score.Better(&d.score) {
		d.timer.Capture(d.trial)
		d.plan, d.trial, d.score = d.trial, d.plan, score
	}
}

// rebalance deals out afresh, from some point of the plan on, all that could run on one of an operation's machines, and brings those orders forward.
func (d *descent) rebalance(op int32) {
	modes, early := d.Ops[op].Modes, d.rng.Float64()
	machine := modes[d.rng.IntN(len(modes))].Machine
	rest := d.trial.Seq[int(early*early*float64(len(d.Ops))):]
	pace, alsoOthers := 1-mostHaste*d.rng.Float64(), d.rng.IntN(2) == 0
	hurried := make([]bool, len(d.Orders))
	for _, op := range rest {
		c := &d.trial.Choices[op]
		c.Insert, c.Worker = true, engine.Any
		if d.Ops[op].ModeOn(machine) != engine.Any {
			c.Mode, c.Mold, hurried[d.Ops[op].Order] = engine.Any, engine.Any, true
		} else if alsoOthers && d.Ops[op].MoldType == engine.None {
			c.Mode = engine.Any
		}
	}
	rank := make([]float64, len(d.Ops))
	for i, op := range rest {
		if rank[op] = float64(i); hurried[d.Ops[op].Order] {
			rank[op] *= pace
		}
	}
	slices.SortStableFunc(rest, func(a, b int32) int { return cmp.Compare(rank[a], rank[b]) })
}

// place gives an operation what is added, or else its earliest fit. Half of the time it also brings its order forward.
func (d *descent) place(op int32, taker bool) {
	if c := &d.trial.Choices[op]; taker {
		d.give(op, c)
	} else {
		*c = engine.EarliestFit
	}
	if seq := d.trial.Seq; d.rng.IntN(2) == 0 {
		share := d.rng.Float64()
		to := int(float64(slices.Index(seq, op)) * (1 - share*share))
		slices.SortStableFunc(seq[to:], func(a, b int32) int { return d.stays(a, op) - d.stays(b, op) })
	}
}

// stays returns 0 for an operation of the same order as another, and 1 for the rest.
func (d *descent) stays(op, moved int32) int {
	if d.Ops[op].Order == d.Ops[moved].Order {
		return 0
	}
	return 1
}
