package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"takt/internal/messaging/broker"
	"takt/internal/service/settings"
	"takt/internal/tools/client"
	"takt/simulators"
	"takt/twin/plant"
)

func newSim() *cobra.Command {
	var (
		file     string
		sites    []string
		duration time.Duration
		flagged  simulators.Scenario
	)
	cmd := &cobra.Command{
		Use:   "sim",
		Short: "Stand in for the shop floor, over MQTT",
		Long: `Stand in for the shop floor: follow the schedule that takt publishes, break machines, carry molds,
and send the readings that a real floor would. Without --site it plays every site and the mold carriers.
Durations are plant time. Flags replace what the scenario file says.`,
		Example: `  takt sim --mtbf 6h --mttr 40m
  takt sim --site north --scenario configs/scenarios/rough-day.yaml --seed 7
  takt sim --site fleet --broker mqtts://plant.example:8883
  takt sim break press-1 --repair 45m`,
		Args: cobra.NoArgs,
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&sites, "site", nil, "the site to play, or fleet for the mold carriers; may be repeated (default all)")
	flags.StringVar(&file, "scenario", "", "YAML `file` of failure rates and scripted events")
	flags.DurationVar(&duration, "duration", 0, "end after this wall time (default: at Ctrl-C)")
	addScenarioFlags(flags, &flagged)
	connect := brokerFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if duration < 0 {
			return usageError("--duration cannot be negative")
		}
		scenario, err := loadScenario(flags, file, flagged)
		if err != nil {
			return err
		}
		options, err := connect()
		if err != nil {
			return err
		}
		return simulate(cmd, options, duration, client.Simulator{Scenario: scenario, Sites: sites})
	}
	cmd.AddCommand(newSimBreak())
	return cmd
}

func addScenarioFlags(flags *pflag.FlagSet, s *simulators.Scenario) {
	flags.Uint64Var(&s.Seed, "seed", 1, "seed of the story; a scenario file has its own")
	flags.DurationVar(&s.MTBF, "mtbf", 0, "mean time between failures of each machine (default 8h with no scenario)")
	flags.DurationVar(&s.MTTR, "mttr", 0, "mean time to repair (default 45m)")
	flags.IntVar(&s.PerLine, "per-line", 0, "breakdowns of each site by the rule of the blocking lines paper")
	flags.Float64Var(&s.Vary, "vary", 0, "how far reported work and mold trips differ from the plan, as a share such as 0.1")
	flags.DurationVar(&s.GPS, "gps", 0, "molds send their position this often, where the sites have one")
	flags.Float64Var(&s.GPSJitter, "gps-jitter", 0, "how far off those positions may be, in metres")
	flags.Float64Var(&s.Late, "late", 0, "share of readings that come late and out of order")
	flags.Float64Var(&s.Twice, "twice", 0, "share of readings that come twice")
}

// defaultMTBF makes something happen on a floor that is given no scenario.
const defaultMTBF = 8 * time.Hour

// loadScenario returns the scenario of the flags, or that of a file with the flags that were given laid over it.
func loadScenario(flags *pflag.FlagSet, path string, flagged simulators.Scenario) (simulators.Scenario, error) {
	s := flagged
	if path != "" {
		// Defining the flags anew ties them to s. It also sets their defaults, so the file is read afterwards.
		tied := pflag.NewFlagSet("", pflag.ContinueOnError)
		addScenarioFlags(tied, &s)
		var err error
		if s, err = readScenario(path); err != nil {
			return s, err
		}
		flags.Visit(func(given *pflag.Flag) {
			_ = tied.Set(given.Name, given.Value.String()) // it fails only for a flag that is not of the scenario
		})
	} else if !flags.Changed("mtbf") && s.PerLine == 0 {
		s.MTBF = defaultMTBF
	}
	if err := s.Validate(); err != nil {
		return s, usageError("%w", err)
	}
	return s, nil
}

func readScenario(path string) (simulators.Scenario, error) {
	file, err := os.Open(path)
	if err != nil {
		return simulators.Scenario{}, err
	}
	defer file.Close()
	return simulators.ReadScenario(file, path)
}

// brokerFlags adds the flags that say how to reach the broker as a device does.
func brokerFlags(cmd *cobra.Command) func() (*mqtt.ClientOptions, error) {
	load := settings.Flags(cmd.Flags(), settings.Client)
	return func() (*mqtt.ClientOptions, error) {
		s, err := load()
		if err != nil {
			return nil, err
		}
		return broker.Client(s.ClientBroker())
	}
}

// simulate runs the floor, and tells its story as it goes, or with --json at the end.
func simulate(cmd *cobra.Command, options *mqtt.ClientOptions, duration time.Duration, sim client.Simulator) error {
	type mishap struct {
		At   time.Time `json:"at"`
		Text string    `json:"text"`
	}
	story := []mishap{}
	sim.Note = func(text string) { fmt.Fprintln(cmd.ErrOrStderr(), text) }
	sim.Say = func(at time.Time, text string) {
		if wantsJSON(cmd) {
			story = append(story, mishap{at, text})
		} else {
			fmt.Fprintf(cmd.OutOrStdout(), "%s  %s\n", at.Format("Mon 15:04"), text)
		}
	}
	ctx, cancel := limit(cmd.Context(), duration)
	defer cancel()
	if err := sim.Run(ctx, options); err != nil || !wantsJSON(cmd) {
		return err
	}
	return printJSON(cmd, map[string]any{"story": story})
}

func newSimBreak() *cobra.Command {
	var (
		repair string
		sites  []string
	)
	cmd := &cobra.Command{
		Use:   "break ID",
		Short: "Report one machine, worker or mold as down",
		Long: `Report one machine, worker or mold as down. Write mold/ID and so on where an id names two things.
A running takt sim plays along, and reports the repair when it is due.
Otherwise the resource stays down until an up reading.`,
		Example: "  takt sim break press-1 --repair 45m",
		Args:    cobra.ExactArgs(1),
	}
	cmd.Flags().StringVar(&repair, "repair", "", "expected `time` to repair, such as 45m (default: takt's default_repair)")
	cmd.Flags().StringArrayVar(&sites, "site", nil, "look only at this site, as a site's own credentials must")
	connect := brokerFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if d, err := (plant.Timebase{}).ParseDuration(cmp.Or(repair, "1")); err != nil || d <= 0 {
			return usageError("--repair is %q; give a duration such as 45m, or a number of time units", repair)
		}
		options, err := connect()
		if err != nil {
			return err
		}
		m, err := client.Break(cmd.Context(), options, args[0], repair, sites...)
		if err != nil {
			return err
		}
		if wantsJSON(cmd) {
			return printJSON(cmd, map[string]any{"topic": m.Topic, "payload": json.RawMessage(m.Payload)})
		}
		fmt.Fprintf(cmd.OutOrStdout(), "sent %s %s\n", m.Topic, m.Payload)
		return nil
	}
	return cmd
}
