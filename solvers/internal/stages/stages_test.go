package stages

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"takt/internal/core/engine"
	"takt/twin/plant"
)

func drawShop(r *rand.Rand) *engine.Problem {
	def := &plant.Plant{Timebase: plant.Timebase{Unit: plant.Minute}, Sites: []plant.Site{{ID: "works"}}, Orders: make([]plant.Order, 2+r.IntN(8))}
	for stage := range 2 + r.IntN(3) {
		group := fmt.Sprint("stage-", stage)
		for m := range 1 + r.IntN(3) {
			def.Sites[0].Machines = append(def.Sites[0].Machines, plant.Machine{ID: fmt.Sprint(group, "-", m), Group: group})
		}
		for i := range def.Orders {
			o, option := &def.Orders[i], plant.Option{Group: group, Time: plant.Work(1 + r.IntN(90_000))}
			o.ID, o.Quantity = fmt.Sprint(i), 1
			o.Operations = append(o.Operations, plant.Operation{ID: group, Options: []plant.Option{option}})
		}
	}
	return engine.Compile(engine.NewResources(def, nil), engine.Setting{})
}

func TestTheEngineFindsTheSameMakespanInBothDirections(t *testing.T) {
	for seed := range uint64(100) {
		p := drawShop(rand.New(rand.NewPCG(seed, 0)))
		if !Helps(p) {
			t.Fatalf("seed %d: the shop is not taken", seed)
		}
		s, timer := newShop(p, seed%2 == 1), engine.NewTimer(p)
		plan := p.NewPlan()
		plan.Seq = plan.Seq[:0]
		want, _ := s.time(s.firstRelease(), plan)
		if s.backwards {
			slices.Reverse(plan.Seq)
		}
		if timer.Run(plan); timer.Totals().Makespan != want {
			t.Errorf("seed %d: the engine ends at %v, want %v", seed, timer.Totals().Makespan, want)
		}
	}
}
