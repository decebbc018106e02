package settings

import (
	"errors"
	"fmt"

	"github.com/spf13/pflag"
)

// Command is a kind of process, and picks the settings that it takes as flags.
type Command int

// The kinds of process.
const (
	Serve Command = 1 << iota
	Gateway
	Worker
	Client // talks to a broker as a device does
	Folder // works on the data folder
)

// Flags adds the command's settings to flags. Once those are parsed and the TAKT_ variables are copied into them,
// load fills what is still unset from the config file, and returns the result or all of its faults.
func Flags(flags *pflag.FlagSet, c Command) (load func() (Settings, error)) {
	s := Default()
	s.MaxMessage = 0 // depends on where the servers run
	all := pflag.NewFlagSet("settings", pflag.ContinueOnError)
	for _, group := range groups {
		set := pflag.NewFlagSet("", pflag.ContinueOnError)
		set.SortFlags = false
		group.define(&s, set)
		all.AddFlagSet(set)
		if group.commands&c != 0 {
			flags.AddFlagSet(set)
		}
	}
	flags.SortFlags = false
	config := flags.String("config", "", "YAML `file` of settings; flags and TAKT_ variables come first")
	return func() (Settings, error) {
		broker, nats := s.Broker, s.NATSServer // as flags and variables give them
		if *config != "" {
			if err := s.readFile(*config, all); err != nil {
				return s, err
			}
		}
		err := s.resolve(broker, nats)
		return s, err
	}
}

// resolve fills in what follows from other settings, and checks the whole.
// broker and nats are what was known of the outside servers before the config file was read.
func (s *Settings) resolve(broker, nats Remote) error {
	if s.MaxMessage == 0 {
		s.MaxMessage = EmbeddedMaxMessage
		if s.Broker.URL != "" || s.NATSServer.URL != "" {
			s.MaxMessage = outsideMaxMessage
		}
	}
	faults := []error{s.check()}
	if err := s.Broker.resolve(broker, mqttSchemes); err != nil {
		faults = append(faults, fmt.Errorf("broker: %w", err))
	}
	if err := s.NATSServer.resolve(nats, natsSchemes); err != nil {
		faults = append(faults, fmt.Errorf("nats_url: %w", err))
	}
	return errors.Join(faults...)
}

// groups defines every setting that has a single value. Its key in the config file is its flag's name, with _ for -.
var groups = []struct {
	commands Command
	define   func(*Settings, *pflag.FlagSet)
}{
	{Serve | Folder, func(s *Settings, f *pflag.FlagSet) {
		f.Var((*folder)(&s.Data), "data", "where the twin and the log are kept")
	}},
	{Serve, func(s *Settings, f *pflag.FlagSet) {
		f.Var((*address)(&s.HTTP), "http", "where the page and the API listen")
		f.Var((*address)(&s.MQTT), "mqtt", "where the embedded MQTT broker listens")
		f.Var((*address)(&s.NATS), "nats", "where the embedded NATS server listens")
		f.Var(&s.Clock, "clock", "what now is: wall, a rate such as 60x, or readings")
		f.StringVar(&s.Solver, "solver", s.Solver, "solver of the first plan")
		s.Reorder.Define(f)
		f.Var((*duration)(&s.SolveTime), "solve-time", "wall time of each search")
		f.Uint64Var(&s.Seed, "seed", s.Seed, "seed of the searches")
		f.Var(optional{&s.MoveCost}, "move-cost", "what moving one operation must earn (default 2% of the mean operation)")
		f.BoolVar(&s.KeepSites, "keep-sites", false, "never move work to another site")
		f.Var((*duration)(&s.Freeze), "freeze", "work due to start within this time keeps its machine, mold and order")
		f.Var((*reorders)(&s.Propose), "reorders", "auto puts a reorder in force at once; propose lets a planner accept it first")
		f.BoolVar(&s.Improve, "improve", s.Improve, "search on for a better schedule, on one core, while nothing happens")
		f.BoolVar(&s.LearnPace, "learn-pace", false, "learn the pace of runs from counts on all machines, not only those with a counter")
		f.Var((*duration)(&s.MoveAfter), "move-after", "move the rest of a run whose machine or mold will be down this long (default never)")
		f.Var((*duration)(&s.DefaultRepair), "default-repair", "assumed length of a breakdown that names no end")
		f.Var((*duration)(&s.Tolerance), "tolerance", "drift of reported progress that calls for no repair")
		f.Var((*duration)(&s.MinStop), "min-stop", "a stop shorter than this calls for no repair")
		f.Var((*duration)(&s.ArchiveAfter), "archive-after", "when finished orders leave the schedule for the history")
		f.StringSliceVar(&s.OrderSources, "order-sources", s.OrderSources, "sources that may send orders")
		f.Var((*size)(&s.MaxMessage), "max-message",
			"a larger schedule is sent as a summary with a URL (default 8MB, or 900KB with outside servers)")
		f.StringVar(&s.PublicURL, "public-url", "", "`URL` at which others reach the HTTP API")
		f.Var((*file)(&s.TLSCert), "tls-cert", "PEM certificate that turns on TLS for HTTP, MQTT and NATS")
		f.Var((*file)(&s.TLSKey), "tls-key", "its private key")
		f.BoolVar(&s.Insecure, "insecure", false, "listen beyond loopback with no credentials")
		f.Var((*duration)(&s.SyncInterval), "sync-interval",
			"how often the embedded log is forced to disk; 0 does it before each acknowledgement")
		f.Var((*duration)(&s.RetentionAge), "retention-age", "how long the log keeps entries that a snapshot covers")
		f.Var((*size)(&s.RetentionSize), "retention-size", "how much of them it keeps")
		f.IntVar(&s.Replicas, "replicas", s.Replicas, "copies of the log in a NATS cluster")
	}},
	{Serve | Worker, func(s *Settings, f *pflag.FlagSet) {
		f.IntVar(&s.Threads, "threads", 0, "cores for a search (default all; serve keeps one for intake)")
	}},
	{Gateway | Worker, func(s *Settings, f *pflag.FlagSet) {
		f.Var((*address)(&s.Health), "health", "where /healthz and /readyz are answered (default nowhere)")
	}},
	{Serve | Gateway, func(s *Settings, f *pflag.FlagSet) {
		f.StringSliceVar(&s.Intake.Sources, "sources", nil, "take readings of these sources only; none leaves all to other gateways")
		f.Var(share{&s.Intake}, "share", "take one part of the sources, such as 2/3")
		f.Var((*duration)(&s.Intake.ProbeInterval), "probe-interval",
			"send a test message on a subscription that has been silent this long; 0 sends none")
		f.StringVar(&s.ClientID, "client-id", s.ClientID, "what takt's client ids on an outside broker begin with")
	}},
	{Serve | Gateway | Client, func(s *Settings, f *pflag.FlagSet) {
		f.StringVar(&s.Broker.URL, "broker", "", "`URL` of an outside MQTT broker, as mqtt://host:1883 or mqtts://host:8883")
		s.Broker.credentials(f, "broker")
	}},
	{Serve | Gateway | Worker, func(s *Settings, f *pflag.FlagSet) {
		f.StringVar(&s.NATSServer.URL, "nats-url", "", "`URL`s of outside NATS servers with JetStream, with commas between")
		s.NATSServer.credentials(f, "nats")
		f.Var((*level)(&s.LogLevel), "log-level", "debug, info, warn or error")
	}},
}

func (r *Remote) credentials(f *pflag.FlagSet, prefix string) {
	f.StringVar(&r.User, prefix+"-user", "", "user `name` there")
	f.StringVar(&r.Password, prefix+"-password", "", "its password; safer as a TAKT_ variable or in a file")
	f.Var((*file)(&r.PasswordFile), prefix+"-password-file", "holds that password")
	f.Var((*file)(&r.CA), prefix+"-ca", "PEM certificates to trust there (default the system's)")
	f.Var((*file)(&r.Cert), prefix+"-cert", "PEM client certificate")
	f.Var((*file)(&r.Key), prefix+"-key", "its private key")
}
