package main

import (
	"github.com/spf13/cobra"

	"takt/internal/service/serve"
	"takt/internal/service/settings"
)

func newWorker() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "worker",
		Short: "Lend this machine's cores to the searches of takt serve",
		Long: `Takes searches from the queue on outside NATS servers. Each worker searches with a seed of its own,
and the best result by the deadline wins. Start and stop as many as you like, at any time.`,
		Example: "  takt worker --nats-url nats://a:4222,nats://b:4222,nats://c:4222",
		Args:    cobra.NoArgs,
	}
	load := settings.Flags(cmd.Flags(), settings.Worker)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		s, err := load()
		if err != nil {
			return err
		}
		if s.NATSServer.URL == "" {
			return usageError("give --nats-url, as for takt serve")
		}
		return serve.RunWorker(cmd.Context(), s, serve.NewLogger(cmd.ErrOrStderr(), s.LogLevel))
	}
	return cmd
}
