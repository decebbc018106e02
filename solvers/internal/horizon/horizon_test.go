package horizon

import (
	"math"
	"testing"

	"takt/internal/core/engine"
	"takt/internal/core/planttest"
	"takt/solvers/internal/dispatch"
	"takt/solvers/internal/network"
	"takt/solvers/internal/search"
	"takt/twin/plant"
)

const drawn = planttest.Setups | planttest.Families | planttest.Calendars | planttest.Downtimes | planttest.After |
	planttest.Releases | planttest.Fractions | planttest.Instants | planttest.Progress

// rollerFor returns a roller that holds the first plan of a drawn plant, or nil if the search does not suit that.
func rollerFor(t *testing.T, seed uint64) (*roller, *engine.Plan) {
	def := planttest.Draw(seed, drawn)
	def.Objectives = []plant.Objective{plant.Tardiness}
	p := engine.Compile(engine.NewResources(def, nil), engine.Setting{})
	if !Suits(p) {
		return nil, nil
	}
	n, r := network.New(p), search.NewRun(t.Context(), p, search.Budget{Iterations: 1}, seed, 1, nil)
	dispatch.Construct(r, n)
	plan, _ := r.Best()
	thread := r.Threads[0]
	thread.Timer.Run(plan)
	thread.Timer.Capture(plan)
	o := newRoller(r, thread, newModel(n, 400*24*plant.Hour))
	o.take(plan)
	o.Width = n.MeanRun
	o.Set(o.seq)
	return o, plan
}

// TestAWindowKeepsTheEnginesTimes anneals any stretch of a plan, and holds the window's ends against the engine's.
func TestAWindowKeepsTheEnginesTimes(t *testing.T) {
	changed := 0
	for seed := range uint64(600) {
		o, plan := rollerFor(t, seed)
		if o == nil {
			continue
		}
		timer, ops := o.thread.Timer, len(o.seq)
		for o.cut < ops {
			o.retime(o.seq[o.cut:])
			o.Update(o.seq[o.cut:])
			o.open(1 + o.thread.IntN(ops-o.cut))
			for move := range 60 {
				if o.propose(&o.draws, move%2 == 0) && o.try(math.Inf(1)) {
					changed++
				}
			}
			if fresh := o.price(); fresh != o.cost {
				t.Fatalf("seed %d: kept cost %v, fresh cost %v", seed, o.cost, fresh)
			}
			o.close()
			o.write(plan)
			timer.Run(plan)
			for v, n := range o.nodes[:o.movable] {
				if want := o.Clock.Worked(timer.Slot(n.op).End); o.ends[v] != want {
					t.Fatalf("seed %d: operation %d ends at %d in the window, and at %d by the engine", seed, n.op, o.ends[v], want)
				}
			}
			o.advance(o.cut + 1 + o.thread.IntN(int(o.movable)))
		}
	}
	if changed < 5000 {
		t.Errorf("only %d moves were kept, which proves little", changed)
	}
}
