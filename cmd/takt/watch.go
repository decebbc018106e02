package main

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"takt/internal/analysis/report"
	"takt/internal/tools/client"
	"takt/twin/plant"
)

func newWatch() *cobra.Command {
	var (
		site     string
		count    int
		duration time.Duration
	)
	cmd := &cobra.Command{
		Use:   "watch",
		Short: "Follow the schedule in a terminal: the cause, what moved, the figures",
		Long: `Follow the schedule of a running takt over MQTT. It prints the revision in force, and then each new one:
the cause, what moved, the orders that are late or saved, and the figures before and after.
With --json it prints a stream (JSON Lines): one document for each revision, on one line.
Add --count 1 for a single document.`,
		Example: `  takt watch
  takt watch --site north --broker mqtts://plant.example:8883
  takt watch --count 1 --json`,
		Args: cobra.NoArgs,
	}
	flags := cmd.Flags()
	flags.StringVar(&site, "site", "", "only the revisions that change this site, and its part of them")
	flags.IntVar(&count, "count", 0, "end after so many revisions")
	flags.DurationVar(&duration, "duration", 0, "end after this wall time (default: at Ctrl-C)")
	connect := brokerFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if count < 0 || duration < 0 {
			return usageError("--count and --duration cannot be negative")
		}
		options, err := connect()
		if err != nil {
			return err
		}
		ctx, cancel := limit(cmd.Context(), duration)
		defer cancel()
		var written error
		printed := 0
		err = client.Watcher{
			Site: site,
			Note: func(text string) { fmt.Fprintln(cmd.ErrOrStderr(), text) },
			Revision: func(s *plant.Schedule) bool {
				written = printRevision(cmd, s)
				printed++
				return written == nil && printed != count
			},
		}.Run(ctx, options)
		return cmp.Or(err, written)
	}
	return cmd
}

// limit ends a context after a --duration, unless that is 0.
func limit(ctx context.Context, duration time.Duration) (context.Context, context.CancelFunc) {
	if duration == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, duration)
}

func printRevision(cmd *cobra.Command, s *plant.Schedule) error {
	if !wantsJSON(cmd) {
		_, err := fmt.Fprintln(cmd.OutOrStdout(), client.Describe(s))
		return err
	}
	return printJSON(cmd, struct {
		Revision int            `json:"revision"`
		Solver   string         `json:"solver"`
		Reason   string         `json:"reason"`
		Now      float64        `json:"now"`
		Moved    int            `json:"moved"`
		KPIs     plant.Figures  `json:"kpis"`
		Changes  *plant.Changes `json:"changes,omitempty"`
		Story    report.Story   `json:"story"`
	}{
		Revision: s.Revision, Solver: s.Solver, Reason: s.Reason, Now: s.Units(s.Now),
		Moved: s.Moved, KPIs: s.KPIs, Changes: s.Changes, Story: report.Revision(s),
	})
}
