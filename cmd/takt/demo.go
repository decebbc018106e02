package main

import (
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"takt/internal/service/serve"
	"takt/internal/tools/demo"
)

func newDemo() *cobra.Command {
	var (
		o        demo.Options
		duration time.Duration
	)
	cmd := &cobra.Command{
		Use:   "demo [PAPER]",
		Short: "Watch takt repair the schedule of a simulated plant as its machines break",
		Long: `Run a twin of a built-in plant, with a simulator process for each site and one for the mold carriers.
It prints the address of the control room, and each right shift and reorder in words.
It takes free ports and a temporary folder, and leaves nothing behind.
With --json it prints its addresses to stdout, and the story to stderr.

Name a paper to play a plant that is drawn by its recipe instead:

  lines      blocking lines, which DMA reorders when they break
  molds      sites that share molds, which are rerouted when a press breaks
  services   sites that each offer one service
  windows    enterprises that offer idle windows
  workers    job shops whose machines need workers`,
		Example: `  takt demo
  takt demo lines
  takt demo molds --duration 20s`,
		Args: cobra.MaximumNArgs(1), ValidArgs: demo.Papers(),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				o.Paper = args[0]
			}
			if duration < 0 || cmd.Flags().Changed("speed") && !(o.Speed >= 1 && o.Speed <= 3600) {
				return usageError("--duration cannot be negative, and --speed must be from 1 to 3600")
			}
			// It cleans up after a closed terminal or pipe too.
			ctx, stop := signal.NotifyContext(cmd.Context(), syscall.SIGHUP, syscall.SIGPIPE)
			defer stop()
			ctx, cancel := limit(ctx, duration)
			defer cancel()
			o.Story, o.Log, o.Version = cmd.OutOrStdout(), cmd.ErrOrStderr(), version
			if wantsJSON(cmd) {
				o.Story = o.Log
				o.Listening = func(s *serve.Service) {
					_ = printJSON(cmd, map[string]string{"http": s.URL(), "mqtt": s.MQTTAddr(), "nats": s.NATSAddr()}) // it runs on if nobody reads
				}
			}
			return demo.Run(ctx, o)
		},
	}
	flags := cmd.Flags()
	flags.DurationVar(&duration, "duration", 0, "end after this wall time (default: at Ctrl-C)")
	flags.Float64Var(&o.Speed, "speed", 0, "how many times as fast as real time the plant runs (default 120, or what suits a paper's plant)")
	flags.Uint64Var(&o.Seed, "seed", 1, "seed of the breakdowns and new orders")
	flags.StringVar(&o.HTTP, "http", "127.0.0.1:0", "`address` of the control room; port 0 takes a free one")
	return cmd
}
