package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"

	"github.com/spf13/cobra"

	"takt/internal/analysis/report"
	"takt/internal/core/chance"
	"takt/internal/tools/story"
	"takt/twin/plant"
)

// What takt bench live --calibrate takes, unless it is told otherwise.
const (
	calibrationStories    = 200
	calibrationIterations = 20
	calibrationRuns       = 200
)

// calibrate holds the chances that takt gives against the stories of some plants, or with none of drawn ones.
func calibrate(cmd *cobra.Command, trial story.Trial, plants []*plant.Plant, plot string) error {
	flags := cmd.Flags()
	switch {
	case flags.Changed("breakdowns") || flags.Changed("scenario") || flags.Changed("move-cost"):
		return usageError("--calibrate breaks machines as their mtbf and mttr say; leave out --breakdowns, --scenario and --move-cost")
	case plot != "" && (filepath.Ext(plot) != ".svg" || !isFolder(filepath.Dir(plot))):
		return usageError("--plot takes a .svg file in a folder that exists")
	}
	if !flags.Changed("stories") {
		trial.Stories = calibrationStories
	}
	if !flags.Changed("iterations") {
		trial.Iterations = calibrationIterations
	}
	names, sources, err := calibrationPlants(cmd.Context(), trial, plants)
	if err != nil {
		return err
	}
	var all story.Forecasts
	var results []story.Reliability
	for i, name := range names {
		fmt.Fprintf(cmd.ErrOrStderr(), "playing %d stories on %s\n", trial.Stories, name)
		c := story.Calibration{Plant: sources[i], Stories: trial.Stories, Seed: trial.Seed, Iterations: trial.Iterations, Runs: calibrationRuns}
		forecasts, err := c.Play(cmd.Context())
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		all.Add(forecasts)
		results = append(results, forecasts.Reliability(name, trial.Stories))
	}
	if len(names) > 1 {
		results = append(results, all.Reliability("all", len(names)*trial.Stories))
	}
	if plot != "" {
		if err := os.WriteFile(plot, []byte(story.Plot(results)), 0o644); err != nil {
			return err
		}
	}
	if wantsJSON(cmd) {
		return printJSON(cmd, map[string]any{"plants": results})
	}
	_, err = io.WriteString(cmd.OutOrStdout(), reliabilityTable(results))
	return err
}

func calibrationPlants(ctx context.Context, trial story.Trial, plants []*plant.Plant) (names []string, sources []story.Source, err error) {
	for _, p := range plants {
		if !chance.Any(p) {
			return nil, nil, fmt.Errorf("%s: no machine has an mtbf with an mttr, or a spread, so no date is at risk; add those keys", p.Name)
		}
		trial.Plant = p
		source, err := trial.Source(ctx)
		if err != nil {
			return nil, nil, fmt.Errorf("%s: %w", p.Name, err)
		}
		names, sources = append(names, p.Name), append(sources, source)
	}
	for i := 0; len(plants) == 0 && i < len(story.RiskyKinds); i++ {
		names, sources = append(names, story.RiskyKinds[i]), append(sources, story.Risky(story.RiskyKinds[i], trial.Iterations))
	}
	return names, sources, nil
}

func reliabilityTable(results []story.Reliability) string {
	rows := [][]string{{"plant", "figure", "fifth", "forecasts", "given", "on time", "gap", "standard error"}}
	for _, r := range results {
		for i, figure := range []string{"on_time", "on_time_reordered"} {
			for _, f := range [][5]story.Fifth{r.Shifted, r.Reordered}[i] {
				if f.Forecasts == 0 {
					continue
				}
				rows = append(rows, []string{
					r.Plant, figure, fmt.Sprintf("%.0f-%.0f%%", 100*f.From, 100*f.To), strconv.Itoa(f.Forecasts),
					fmt.Sprintf("%.1f%%", 100*f.Given), fmt.Sprintf("%.1f%%", 100*f.OnTime),
					fmt.Sprintf("%+.1f", 100*f.Gap()), fmt.Sprintf("%.1f", 100*f.Error),
				})
			}
		}
	}
	return report.Aligned(rows)
}
