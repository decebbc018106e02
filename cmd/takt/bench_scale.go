package main

import (
	"fmt"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"takt/internal/tools/bench/serving"
	"takt/simulators/generate"
)

func newBenchScale() *cobra.Command {
	var o serving.ReactionOptions
	cmd := &cobra.Command{
		Use:   "scale",
		Short: "Measure intake, reaction time and memory on a large network of sites",
		Long: `Serves a drawn mixed plant of each size. Each site has 100 machines and 500 operations.
The sizes run from the smallest up, since the peak of memory is the process's.`,
		Example: "  takt bench scale\n  takt bench scale --sites 5,20 --breakdowns 10",
		Args:    cobra.NoArgs,
	}
	addReactionFlags(cmd, &o, 20, 250*time.Millisecond)
	sizes := cmd.Flags().IntSlice("sites", []int{10, 100}, "sizes to try")
	readings := cmd.Flags().Int("readings", 100_000, "readings of telemetry to send")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if len(*sizes) == 0 || min(slices.Min(*sizes), *readings) < 1 {
			return usageError("--sites and --readings must be 1 or more")
		}
		var all []serving.Scale
		for _, sites := range slices.Sorted(slices.Values(*sizes)) {
			fmt.Fprintf(cmd.ErrOrStderr(), "serving %d sites\n", sites)
			p, err := generate.Plant("mixed", generate.Options{Seed: o.Seed, Sites: sites, Machines: 100, Orders: (500*sites + 2) / 3})
			if err != nil {
				return err
			}
			scale, err := serving.MeasureScale(cmd.Context(), p, *readings, o)
			if err != nil {
				return err
			}
			all = append(all, scale)
		}
		if wantsJSON(cmd) {
			return printJSON(cmd, all)
		}
		table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', tabwriter.AlignRight)
		fmt.Fprintln(table, "sites\tmachines\toperations\tfirst plan\treadings a second\treaction, median\tp99\tpeak memory\t")
		for _, s := range all {
			fmt.Fprintf(table, "%d\t%d\t%d\t%.1f s\t%.0f\t%.0f ms\t%.0f ms\t%.0f MB\t\n",
				s.Sites, s.Machines, s.Operations, s.FirstPlan, s.Intake, s.RightShift.Median, s.RightShift.P99, s.PeakMB)
		}
		return table.Flush()
	}
	return cmd
}
