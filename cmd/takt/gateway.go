package main

import (
	"github.com/spf13/cobra"

	"takt/internal/service/serve"
	"takt/internal/service/settings"
)

func newGateway() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "gateway",
		Short: "Take readings from an MQTT broker to the log, in a process of its own",
		Long: `Takes readings from an outside MQTT broker to the log on outside NATS servers.

Gateways split the sources with --share or --sources; run takt serve with --sources none beside them.
Gateways that are given the same part stand by for each other.`,
		Example: `  takt gateway --broker mqtt://broker:1883 --nats-url nats://a:4222 --share 1/2
  takt gateway --broker mqtt://broker:1883 --nats-url nats://a:4222 --sources north,fleet`,
		Args: cobra.NoArgs,
	}
	load := settings.Flags(cmd.Flags(), settings.Gateway)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		s, err := load()
		if err != nil {
			return err
		}
		if s.Broker.URL == "" || s.NATSServer.URL == "" {
			return usageError("give --broker and --nats-url, as for takt serve")
		}
		return serve.RunGateway(cmd.Context(), s, serve.NewLogger(cmd.ErrOrStderr(), s.LogLevel))
	}
	return cmd
}
