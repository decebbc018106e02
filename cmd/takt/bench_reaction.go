package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"takt/internal/tools/bench/serving"
	"takt/simulators/generate"
	"takt/twin/plant"
)

// addReactionFlags adds the flags that bench reaction and bench scale share.
func addReactionFlags(cmd *cobra.Command, o *serving.ReactionOptions, breakdowns int, pause time.Duration) {
	flags := cmd.Flags()
	flags.IntVar(&o.Breakdowns, "breakdowns", breakdowns, "breakdowns to time")
	flags.DurationVar(&o.Pause, "pause", pause, "between an answer and the next message")
	flags.DurationVar(&o.SolveTime, "solve-time", 2*time.Second, "of the searches that run beside the right shifts; 0 for none")
	flags.Uint64Var(&o.Seed, "seed", 1, "seed of the plant and of the machines that break")
	cmd.PreRunE = func(*cobra.Command, []string) error {
		if o.Breakdowns < 1 || o.SolveTime < 0 {
			return usageError("--breakdowns must be 1 or more, and --solve-time cannot be negative")
		}
		return nil
	}
}

func newBenchReaction() *cobra.Command {
	var o serving.ReactionOptions
	var file plantFlags
	cmd := &cobra.Command{
		Use:   "reaction [PLANT]",
		Short: "Measure the time from a breakdown to its right shift at an MQTT subscriber",
		Long: `Serves a plant and breaks one machine after another, while searches run as they do in takt serve.
It times each from the publisher to the right shift at a subscriber, and then the same bytes through
the broker alone. With no PLANT it draws 4 blocking lines of 20 machines, with 4,000 operations.`,
		Example: "  takt bench reaction\n  takt bench reaction plant.yaml --breakdowns 200",
		Args:    cobra.MaximumNArgs(1),
	}
	addReactionFlags(cmd, &o, 100, 100*time.Millisecond)
	file.add(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		var p *plant.Plant
		if len(args) == 1 {
			p, err = file.load(cmd, args[0])
		} else {
			p, err = generate.Plant("lines", generate.Options{Seed: o.Seed, Orders: 200, Machines: 20, Sites: 4})
		}
		if err != nil {
			return err
		}
		r, err := serving.MeasureReaction(cmd.Context(), p, o)
		if err != nil {
			return err
		}
		if wantsJSON(cmd) {
			return printJSON(cmd, r)
		}
		out := cmd.OutOrStdout()
		fmt.Fprintf(out, "%d breakdowns, %d operations, %d KB a schedule\n", r.Breakdowns, r.Operations, r.Bytes>>10)
		fmt.Fprintf(out, "%-26s %8s %8s\n", "", "median", "p99")
		fmt.Fprintf(out, "%-26s %5.1f ms %5.1f ms\n", "breakdown to right shift", r.RightShift.Median, r.RightShift.P99)
		fmt.Fprintf(out, "%-26s %5.1f ms %5.1f ms\n", "same bytes, broker alone", r.Broker.Median, r.Broker.P99)
		fmt.Fprintf(out, "%-26s %5.1f\n", "ratio", r.Ratio)
		return nil
	}
	return cmd
}
