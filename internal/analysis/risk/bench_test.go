package risk_test

import (
	"testing"

	"takt/internal/analysis/risk"
	"takt/simulators/generate"
	"takt/twin/plant"
)

// BenchmarkThousandRuns times a whole report, with both figures and the machines, for about 4,000 operations of each kind of plant.
// Every machine breaks down and varies.
func BenchmarkThousandRuns(b *testing.B) {
	for _, c := range []struct {
		kind string
		size generate.Options
	}{
		{"lines", generate.Options{Orders: 400, Sites: 4, Machines: 10}},
		{"mixed", generate.Options{Orders: 1334, Sites: 8, Machines: 10}},
		{"molder", generate.Options{Orders: 1600, Sites: 4, Machines: 20}},
	} {
		b.Run(c.kind, func(b *testing.B) {
			p, err := generate.Plant(c.kind, c.size)
			if err != nil {
				b.Fatal(err)
			}
			at := solved(b, giveHabits(p, risk.Habits{MTBF: 40 * plant.Hour, MTTR: 90 * plant.Minute, Spread: 0.1}), 0)
			at.Now = 5 * plant.Hour
			for b.Loop() {
				if _, err := risk.Assess(b.Context(), at, risk.Options{Runs: 1000}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(len(at.Schedule.Operations)), "operations")
		})
	}
}
