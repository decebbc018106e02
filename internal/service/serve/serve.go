// Package serve wires up the running service. A reading takes this way through it:
//
//	intake.go  the gateway appends it to the log, and only then acknowledges it
//	replica    the twin applies and commits it, and its event goes out on NATS
//	planner    the event wakes the planner, which appends a right shift to the log, and starts a search
//	replica    the twin applies and commits each revision, and hands it to the publisher
//
// Every process keeps a replica and a forecast. The planner, the publisher and the alerts run on the leader alone (lead.go).
package serve

import (
	"context"
	"errors"
	"net"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"takt/internal/messaging/broker"
	"takt/internal/messaging/journal"
	"takt/internal/messaging/workers"
	"takt/internal/service/api"
	"takt/internal/service/auth"
	"takt/internal/service/serve/clock"
	"takt/internal/service/serve/datadir"
	"takt/internal/service/serve/forecast"
	"takt/internal/service/serve/planner"
	"takt/internal/service/serve/replica"
	"takt/internal/service/settings"
	"takt/reschedule"
	"takt/twin"
	"takt/twin/plant"
)

// Config says what to serve.
type Config struct {
	Settings settings.Settings
	// File is the config file that Settings came from, if any. Its users are taken again whenever it changes.
	File string
	// Plant replaces the twin's, unless the same one was given before. Nil goes on with the twin's, or waits for an upload.
	Plant *plant.Plant
	// Reread, if set, reads Plant's file again for a twin that has a start. A file that names none takes that one.
	Reread  func(start time.Time) (*plant.Plant, error)
	Version string
	Log     zerolog.Logger
}

// Service is a running `takt serve`. Its methods are safe for concurrent use.
type Service struct {
	settings  settings.Settings
	repair    reschedule.Options
	plantFile *plant.Plant // nil once it has been offered to the twin
	reread    func(time.Time) (*plant.Plant, error)
	log       zerolog.Logger
	metrics   *metrics

	dir      *datadir.Dir
	listener net.Listener
	users    userFile
	routes   *api.Server
	broker   *broker.Broker
	private  *nats.Conn // reaches the log
	public   *nats.Conn // reaches subscribers
	replica  *replica.Replica
	clock    *clock.Clock
	intake   *intake

	forecasts *forecast.Forecaster

	opened  chan struct{} // closed once the twin fits the log, and the next three are set
	journal *journal.Journal
	lease   *journal.Lease // nil with the embedded log
	workers *workers.Queue // likewise

	settled chan struct{} // closed once readings may come: the settings and the plant are in the log
	settle  func()
	term    atomic.Pointer[term] // nil unless this process leads

	logFault atomic.Pointer[error] // nil while the twin follows the log

	closers []func() // in the order of opening
	done    chan struct{}
	err     error // set before done is closed
}

// Start takes the data folder and the ports, and then serves in the background until ctx ends.
func Start(ctx context.Context, c Config) (*Service, error) {
	s := &Service{
		settings:  c.Settings,
		repair:    repairOptions(c.Settings),
		plantFile: c.Plant,
		reread:    c.Reread,
		log:       c.Log,
		clock:     clock.New(c.Settings.Clock),
		opened:    make(chan struct{}),
		settled:   make(chan struct{}),
		done:      make(chan struct{}),
	}
	tuneRuntime(s.repair.Search.Threads + 1) // the forecast takes one too
	s.settle = sync.OnceFunc(func() { close(s.settled) })
	s.forecasts = forecast.New(forecast.Config{Read: s.Read, Reorders: s.repair.Search.Time > 0, Log: s.log})
	s.metrics = newMetrics(s)
	if err := s.open(ctx, c); err != nil {
		s.close()
		return nil, err
	}
	s.log.Info().Str("http", s.URL()).Str("mqtt", s.MQTTAddr()).Str("nats", s.NATSAddr()).Str("data", s.settings.Data).Msg("listening")
	if exposed := s.settings.Exposed(); len(exposed) > 0 && s.settings.TLSCert == "" {
		s.log.Warn().Strs("listeners", exposed).Msg("passwords and readings cross the network as plain text; give --tls-cert and --tls-key")
	}
	go func() {
		defer close(s.done)
		defer s.close()
		s.err = s.runWhileStoring(ctx)
	}()
	return s, nil
}

// Wait returns when the service has stopped and let go of its folder: nil if it was told to, and else the reason.
func (s *Service) Wait() error {
	<-s.done
	return s.err
}

// MQTTAddr returns the host and port of the embedded MQTT listener, or the outside broker's URL.
func (s *Service) MQTTAddr() string { return s.broker.MQTTAddr() }

// NATSAddr returns the host and port of the embedded NATS listener, or the outside servers' URLs.
func (s *Service) NATSAddr() string { return s.broker.NATSAddr() }

func (s *Service) onClose(f func()) { s.closers = append(s.closers, f) }

func (s *Service) close() {
	for _, f := range slices.Backward(s.closers) {
		f()
	}
}

// open does all that can fail for a reason that the operator must mend. It waits for no outside server.
func (s *Service) open(ctx context.Context, c Config) error {
	guard, err := auth.New(s.settings.Users)
	_, uncarried := broker.Intake(s.settings)
	unsuited := errors.Join(planner.CheckSolver(s.settings.Solver, c.Plant), planner.CheckMethod(s.repair, c.Plant))
	if err := errors.Join(err, uncarried, s.settings.CheckExposure(), unsuited); err != nil {
		return err
	}
	dir, loaded, err := datadir.Open(s.settings.Data, s.log)
	if err != nil {
		return err
	}
	s.dir = dir
	s.onClose(func() { _ = dir.Store.Close() })
	s.replica = replica.New(dir, loaded, s.announce, s.log)
	s.replica.OnRestart(func(t *twin.Twin) { s.clock.Restart(t.Plant().Start, t.Now()) })

	if err := s.listen(); err != nil {
		return err
	}
	if s.broker, err = broker.Open(ctx, s.settings, guard, s.log); err != nil {
		return err
	}
	s.onClose(s.broker.Close)
	s.intake = &intake{settings: s.settings, broker: s.broker, clock: s.clock, log: s.log, admit: s.admit}
	if s.private, err = s.broker.Log(unbuffered); err != nil {
		return err
	}
	s.onClose(s.private.Close)
	if s.public, err = s.broker.Public(unbuffered); err != nil {
		return err
	}
	s.onClose(s.public.Close)
	stopBackups, err := dir.OfferBackups(s.serveBackup)
	if err != nil {
		return err
	}
	s.onClose(stopBackups)
	s.routes = api.New(s, api.Options{
		Repair: s.repair, Metrics: s.metrics.handler, Backup: http.HandlerFunc(s.serveBackup), Version: c.Version, Log: s.log,
		Alerts: s.Alerts, Forecasts: s.forecasts, PublicURL: s.settings.PublicURL,
	})
	s.serveHTTP(guard)
	s.onClose(s.users.follow(c.File, guard, s.log))
	return nil
}

// announce tells the forecaster, the metrics and the API's event streams what an entry of the log did.
func (s *Service) announce(r twin.Result) {
	s.forecasts.Notice(r)
	for _, event := range r.Events {
		s.metrics.events.WithLabelValues(string(event.Kind)).Inc()
	}
	s.routes.Announce(r)
}
