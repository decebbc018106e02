package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"takt/internal/service/settings"
	"takt/internal/tools/bench/serving"
)

func newBenchIngest() *cobra.Command {
	var o serving.IntakeOptions
	cmd := &cobra.Command{
		Use:   "ingest",
		Short: "Measure readings a second into the twin, beside a subscriber that does nothing",
		Long: `Measure how many readings a second reach the twin through the broker, the gateway and the log.
In turn with that, the same broker feeds the same readings to a subscriber that does nothing.
With --broker, choose one that no takt or device uses: the run publishes a schedule of its own there.`,
		Example: `  takt bench ingest
  takt bench ingest --mosquitto --window 1`,
		Args: cobra.NoArgs,
	}
	flags := cmd.Flags()
	flags.IntVar(&o.Machines, "machines", 10_000, "machines that report")
	flags.IntVar(&o.Readings, "readings", 100_000, "readings in each round")
	flags.IntVar(&o.Rounds, "rounds", 3, "rounds")
	flags.IntVar(&o.Publishers, "publishers", 8, "MQTT clients that send them")
	flags.IntVar(&o.Window, "window", 32, "readings that each may have unacknowledged")
	flags.BoolVar(&o.Mosquitto, "mosquitto", false, "start the installed Mosquitto and use it")
	load := settings.Flags(flags, settings.Client)
	cmd.MarkFlagsMutuallyExclusive("mosquitto", "broker")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if min(o.Machines, o.Readings, o.Rounds, o.Publishers, o.Window) < 1 {
			return usageError("--machines, --readings, --rounds, --publishers and --window must be 1 or more")
		}
		s, err := load()
		if err != nil {
			return err
		}
		o.Broker = s.Broker
		o.Round = func(r serving.Rates) {
			fmt.Fprintf(cmd.ErrOrStderr(), "round: %.0f and %.0f a second, ratio %.2f\n", r.Idle, r.Twin, r.Ratio)
		}
		r, err := serving.MeasureIntake(cmd.Context(), o)
		if err != nil {
			return err
		}
		if wantsJSON(cmd) {
			return printJSON(cmd, r)
		}
		out := cmd.OutOrStdout()
		fmt.Fprintf(out, "%d readings from %d machines, broker: %s\n", r.Readings, r.Machines, r.Broker)
		fmt.Fprintf(out, "idle subscriber  %8.0f a second\ntwin             %8.0f a second\nratio            %8.2f\n", r.Idle, r.Twin, r.Ratio)
		if r.PeakMB > 0 {
			fmt.Fprintf(out, "peak memory      %8.0f MB, with the publishers\n", r.PeakMB)
		}
		return nil
	}
	return cmd
}
