package main

import (
	"time"

	"github.com/spf13/cobra"

	"takt/internal/service/serve"
	"takt/internal/service/settings"
	"takt/twin/plant"
)

func newServe() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve [PLANT]",
		Short: "Run the twin: take readings, and keep the schedule true",
		Long: `Runs the twin. It takes readings over MQTT and HTTP, repairs the schedule, and publishes each
revision on MQTT, NATS and HTTP. It needs no set-up: it brings its own brokers.

After a restart it goes on where it was, with or without PLANT. A PLANT that has changed replaces
the twin's; all that has happened is kept. With no plant at all, upload one on the page.`,
		Example: `  takt serve plant.yaml
  takt serve plant.yaml --clock 60x --data /tmp/trial
  takt serve --broker mqtt://broker:1883 --nats-url nats://a:4222,nats://b:4222,nats://c:4222 --replicas 3`,
		Args: cobra.MaximumNArgs(1),
	}
	load := settings.Flags(cmd.Flags(), settings.Serve)
	var file plantFlags
	file.add(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		s, err := load()
		if err != nil {
			return err
		}
		config := serve.Config{Settings: s, Version: version, Log: serve.NewLogger(cmd.ErrOrStderr(), s.LogLevel)}
		config.File = cmd.Flag("config").Value.String()
		if len(args) == 1 {
			if config.Plant, err = file.load(cmd, args[0]); err != nil {
				return err
			}
			if args[0] != "-" {
				config.Reread = func(start time.Time) (*plant.Plant, error) {
					file.start = start
					p, _, err := file.read(cmd, args[0])
					return p, err
				}
			}
		}
		return serve.Run(cmd.Context(), config, func(service *serve.Service) {
			if wantsJSON(cmd) {
				addresses := map[string]string{"http": service.URL(), "mqtt": service.MQTTAddr(), "nats": service.NATSAddr()}
				_ = printJSON(cmd, addresses) // it serves on if nobody reads
			}
		})
	}
	return cmd
}
