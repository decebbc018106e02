package serving

import (
	"testing"
	"time"
)

func TestIntakeCountsEveryRound(t *testing.T) {
	got, err := MeasureIntake(t.Context(), IntakeOptions{Machines: 150, Readings: 301, Rounds: 2, Publishers: 3, Window: 4})
	if err != nil || got.Readings != 602 || len(got.Rounds) != 2 || got.Twin <= 0 || got.Idle <= 0 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestScaleGetsAnAnswerToEveryBreakdown(t *testing.T) {
	got, err := MeasureScale(t.Context(), plantOf(250), 500, ReactionOptions{Breakdowns: 3})
	if err != nil || got.Sites != 3 || got.Machines != 250 || got.Operations != 3 || got.Bytes == 0 || got.Intake <= 0 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestTimesRankAsPercentilesDo(t *testing.T) {
	var all []time.Duration
	for ms := time.Duration(200); ms > 0; ms-- {
		all = append(all, ms*time.Millisecond)
	}
	if got := times(all); got != (Times{Median: 100, P99: 198}) {
		t.Errorf("got %+v", got)
	}
}

// BenchmarkIntake is for profiles: go test ./internal/tools/bench/serving -bench . -cpuprofile cpu.prof
func BenchmarkIntake(b *testing.B) {
	for b.Loop() {
		r, err := MeasureIntake(b.Context(), IntakeOptions{Machines: 10_000, Readings: 50_000, Rounds: 2, Publishers: 8, Window: 32})
		if err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(r.Twin, "readings/s")
		b.ReportMetric(r.Ratio, "ratio")
		b.ReportMetric(r.PeakMB, "MB")
	}
}
