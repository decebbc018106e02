package solvers_test

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"takt/internal/core/chance"
	"takt/simulators/generate"
	"takt/solvers"
	"takt/twin/plant"
)

// BenchmarkRobust plans three drawn plants of each kind with and without Robust, and plays both plans under luck that neither has seen.
func BenchmarkRobust(b *testing.B) {
	for _, c := range []struct {
		kind   string
		orders int
	}{{"mixed", 40}, {"mixed", 200}, {"molder", 60}} {
		b.Run(fmt.Sprint(c.kind, "-", c.orders), func(b *testing.B) {
			var sums [2]float64
			for b.Loop() {
				for seed := uint64(101); seed <= 103; seed++ {
					p, err := generate.Plant(c.kind, generate.Options{Orders: c.orders, Seed: seed})
					if err != nil {
						b.Fatal(err)
					}
					giveHabits(p, rand.New(rand.NewPCG(seed, 0)))
					for i := range sums {
						o := solvers.Options{Objectives: []plant.Objective{plant.Tardiness}, Time: 10 * time.Second, Robust: i == 1}
						s, err := solvers.Solve(b.Context(), p, o)
						if err != nil {
							b.Fatal(err)
						}
						mean, _ := chance.Mean(b.Context(), p, s, 500, seed)
						sums[i] += mean.Tardiness
					}
				}
			}
			b.ReportMetric(sums[0]/float64(3*b.N), "plain")
			b.ReportMetric(100*(1-sums[1]/sums[0]), "%less")
		})
	}
}

func giveHabits(p *plant.Plant, r *rand.Rand) {
	for i := range p.Sites {
		for k := range p.Sites[i].Machines {
			if m := &p.Sites[i].Machines[k]; !m.Unlimited {
				m.MTBF, m.MTTR, m.Spread = (25*plant.Hour)<<r.IntN(4), plant.Time(2+r.IntN(5))*plant.Hour, 0.05+0.15*r.Float64()
			}
		}
	}
}
