package horizon

import (
	"math"
	"slices"

	"takt/internal/core/engine"
	"takt/solvers/internal/memetic"
	"takt/solvers/internal/search"
)

// The course of a child's annealing.
const (
	childHot    = 0.25
	childCold   = 0.05
	childWidth  = 0.7
	childSteps  = 4   // of its cooling; the prices are set afresh for each
	childVisits = 4.0 // moves for each operation in a step
)

// grow is a [memetic.Grower].
func (o *roller) grow(m *memetic.Member) (iterations int) {
	o.moved = 0
	if o.thread.Timer.Run(m.Plan).Unscheduled == o.Hopeless() {
		o.thread.Timer.Capture(m.Plan)
		o.improveWhole(m.Plan)
	}
	m.Evaluate(o.thread, o.Now)
	return o.iteration() + 1
}

// improveWhole anneals a plan that fits in one window, and replaces it with the best on the way.
func (o *roller) improveWhole(plan *engine.Plan) {
	o.take(plan)
	o.Width = o.MeanRun * childWidth
	least := math.Inf(1)
	look := func() {
		if value := o.value(); value < least {
			least = value
			for i, v := range o.order {
				n := &o.nodes[v]
				plan.Seq[i], plan.Choices[n.op].Mode = n.op, n.mode
			}
		}
	}
	for i := 0; i < childSteps && !o.run.Interrupted(); i++ {
		o.Set(o.seq)
		o.open(len(o.seq))
		look()
		o.anneal(childVisits, search.Between(childHot, childCold, float64(i)/(childSteps-1)), look)
		o.close()
	}
}

// value returns the value of a window that holds the whole plan, but for a constant.
func (w *window) value() (value float64) {
	for _, d := range w.dues {
		value += w.lateCost(d.order, w.ends[d.node])
	}
	if w.Weights.Makespan > 0 {
		value += w.Weights.Makespan * w.Units(w.Clock.Moment(slices.Max(w.ends[:w.timed])))
	}
	return value + w.fixed
}
