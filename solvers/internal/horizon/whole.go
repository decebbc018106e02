package horizon

import (
	"math"
	"slices"

	"takt/internal/core/engine"
	"takt/solvers/internal/memetic"
	"takt/solvers/internal/search"
)

// course is the way of a child's annealing. Its heats and its width are as in a rolling search.
type course struct {
	hot, cold, width float64
	steps            int // of its cooling; the prices are set afresh for each
}

var (
	tardinessCourse = course{hot: 0.25, cold: 0.05, width: 0.7, steps: 4}
	makespanCourse  = course{hot: 0.15, cold: 0.02, width: 0.2, steps: 12}
)

// wholeWorkPrice is the [window.workPrice] of a whole plan.
const wholeWorkPrice = 0.3

// childVisits is the number of moves for each operation in a step.
const childVisits = 4.0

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
	course := &tardinessCourse
	if o.Weights.OnTardiness() == 0 {
		course = &makespanCourse
	}
	o.Width, o.workPrice = o.MeanRun*course.width, wholeWorkPrice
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
	for i := 0; i < course.steps && !o.run.Interrupted(); i++ {
		o.Set(o.seq)
		o.open(len(o.seq))
		look()
		o.anneal(childVisits, search.Between(course.hot, course.cold, float64(i)/float64(course.steps-1)), look)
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
