package folder

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"takt/internal/tools/bench/experiment"
)

// Gaps is the [Study] of how far results lie from the listed values, and of the evaluations a second.
func Gaps(ctx context.Context, s *Settings, report *experiment.Report) error {
	instances, err := s.instances(every)
	if err != nil {
		return err
	}
	s.note(report, "gaps to the reference values")
	report.Note("A gap is the mean's shortfall in %% of the reference (for profit, of revenue); below 0 is better than the reference.")
	summary := experiment.Table{Name: "summary", Title: "Summary", Digits: 2, Columns: []string{
		"budget", "instances", "mean gap %", "worst gap %", "runs at reference",
		"CP-SAT gap %", "wins/ties/losses", "evaluations/s", "speed-up",
	}}
	defer func() { report.Add(withoutEmptyColumns(summary)) }()
	budgets := s.budgets()
	runner := s.runner(report, len(instances)*len(budgets))
	var base tally // of the first number of threads
	for i, b := range budgets {
		t := tally{table: experiment.Table{Name: "gaps " + b.String(), Title: "Results at " + b.String(), Digits: 2, Columns: []string{
			"instance", "objective", "reference", "source", "CP-SAT", "mean", "best", "gap %",
			"runs at reference", "unscheduled", "seconds",
		}}}
		for _, in := range instances {
			outcomes, err := runner.solve(ctx, in, b, in.objective)
			if err != nil {
				report.Add(withoutEmptyColumns(t.table))
				return err
			}
			t.add(in, outcomes)
		}
		if i == 0 || b.time != budgets[i-1].time {
			base = t
		}
		var speedUp any = ""
		if len(s.Threads) > 1 && base.rate() > 0 {
			speedUp = t.rate() / base.rate()
		}
		report.Add(withoutEmptyColumns(t.table))
		summary.Add(append(t.summary(b), speedUp)...)
	}
	return nil
}

// tally sums up the instances at one budget.
type tally struct {
	table              experiment.Table
	gaps, peerGaps     []float64
	reached, runs      int
	wins, ties, losses int
	evaluations        int64
	seconds            float64
}

// rate returns the evaluations a second.
func (t *tally) rate() float64 { return float64(t.evaluations) / t.seconds }

// add enters an instance. A run that leaves out orders reaches no reference and loses to CP-SAT, whatever its figure.
func (t *tally) add(in *instance, outcomes []outcome) {
	var sum, seconds float64
	var reached, unscheduled int
	best, runs := outcomes[0].Value, float64(len(outcomes))
	for _, o := range outcomes {
		sum += o.Value
		seconds += o.Seconds
		unscheduled = max(unscheduled, o.Unscheduled)
		if in.shortfall(o.Value, best) < 0 {
			best = o.Value
		}
		if in.value != nil && o.Unscheduled == 0 && in.shortfall(o.Value, *in.value) <= 0 {
			reached++
		}
		t.evaluations += o.evaluations
	}
	t.seconds += seconds
	mean := sum / runs

	var value, peer, gap, hits, left any = "", "", "", "", ""
	if in.value != nil {
		if percent, ok := in.gap(mean); ok {
			t.gaps, gap = append(t.gaps, percent), percent
		}
		t.reached += reached
		t.runs += len(outcomes)
		value, hits = *in.value, outOf(reached, len(outcomes))
	}
	if in.peerRan {
		peer = t.meetPeer(in, mean, unscheduled)
	}
	if unscheduled > 0 {
		left = unscheduled
	}
	t.table.Add(in.name, string(in.objective), value, in.source, peer, mean, best, gap, hits, left, seconds/runs)
}

// meetPeer counts a win, a tie or a loss, and returns CP-SAT's cell.
func (t *tally) meetPeer(in *instance, mean float64, unscheduled int) any {
	switch {
	case unscheduled > 0 || in.peer != nil && in.shortfall(mean, *in.peer) > 0:
		t.losses++
	case in.peer == nil || in.shortfall(mean, *in.peer) < 0:
		t.wins++
	default:
		t.ties++
	}
	if in.peer == nil {
		return "no schedule"
	}
	if in.value != nil && in.source != peerSource {
		if percent, ok := in.gap(*in.peer); ok {
			t.peerGaps = append(t.peerGaps, percent)
		}
	}
	return *in.peer
}

func (t *tally) summary(b budget) []any {
	var mean, worst, hits, peerGap, record any = "", "", "", "", ""
	if len(t.gaps) > 0 {
		mean, worst = stat.Mean(t.gaps, nil), slices.Max(t.gaps)
	}
	if t.runs > 0 {
		hits = outOf(t.reached, t.runs)
	}
	if len(t.peerGaps) > 0 {
		peerGap = stat.Mean(t.peerGaps, nil)
	}
	if t.wins+t.ties+t.losses > 0 {
		record = fmt.Sprintf("%d/%d/%d", t.wins, t.ties, t.losses)
	}
	return []any{b.String(), len(t.table.Rows), mean, worst, hits, peerGap, record, int(t.rate())}
}

func outOf(n, all int) string { return fmt.Sprintf("%d of %d", n, all) }

// withoutEmptyColumns changes the rows in place.
func withoutEmptyColumns(t experiment.Table) experiment.Table {
	for column := len(t.Columns) - 1; column >= 0; column-- {
		if slices.ContainsFunc(t.Rows, func(row []any) bool { return row[column] != "" }) {
			continue
		}
		t.Columns = slices.Delete(t.Columns, column, column+1)
		for i, row := range t.Rows {
			t.Rows[i] = slices.Delete(row, column, column+1)
		}
	}
	return t
}
