package serve

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"takt/internal/base/wait"
	"takt/internal/messaging/broker"
	"takt/internal/messaging/journal"
	"takt/internal/messaging/workers"
	"takt/internal/service/serve/clock"
	"takt/internal/service/settings"
)

// Run serves until ctx ends, and calls listening once the ports are open.
// If outside NATS servers lose the log, it starts again, and the twin is the beginning of a new log.
func Run(ctx context.Context, c Config, listening func(*Service)) error {
	for first := true; ; first = false {
		s, err := Start(ctx, c)
		if err != nil {
			return wait.UnlessEnded(ctx, err)
		}
		if first {
			listening(s)
		}
		if err := s.Wait(); !errors.Is(err, journal.ErrGone) || c.Settings.NATSServer.URL == "" {
			return err
		}
		c.Log.Error().Err(journal.ErrGone).Msg("starting again from the twin")
	}
}

// RunGateway takes readings from an outside broker to the log on outside NATS servers, until ctx ends.
func RunGateway(ctx context.Context, s settings.Settings, log zerolog.Logger) error {
	return join(ctx, s, log, func(b *broker.Broker, _ *nats.Conn, j *journal.Journal, h *health) error {
		in := &intake{settings: s, broker: b, clock: clock.New(s.Clock), log: log, admit: func(context.Context) {}}
		if err := in.clock.Load(ctx, j); err != nil {
			return err
		}
		stopFollowing := in.clock.Follow(ctx, j)
		defer stopFollowing()
		defer h.follow(in.ready)()
		log.Info().Msg("standing by until no other gateway takes these readings")
		return in.run(ctx, j)
	})
}

// RunWorker takes searches from the queue on outside NATS servers, until ctx ends.
func RunWorker(ctx context.Context, s settings.Settings, log zerolog.Logger) error {
	return join(ctx, s, log, func(_ *broker.Broker, conn *nats.Conn, j *journal.Journal, h *health) error {
		queue, err := workers.Open(ctx, conn, j.Replicas(), log)
		if err != nil {
			return err
		}
		defer h.follow(func() error { return nil })()
		log.Info().Msg("waiting for searches")
		queue.Work(ctx, s.Threads)
		return nil
	})
}

// role is the work of a process that keeps no twin.
type role func(*broker.Broker, *nats.Conn, *journal.Journal, *health) error

// join runs a role beside the log that `takt serve` has made.
func join(ctx context.Context, s settings.Settings, log zerolog.Logger, run role) error {
	b, err := broker.Open(ctx, s, nil, log)
	if err != nil {
		return err
	}
	defer b.Close()
	conn, err := b.Log(unbuffered)
	if err != nil {
		return err
	}
	defer conn.Close()
	h := &health{conn: conn}
	if s.Health != "" {
		stop, err := h.listen(s.Health, log)
		if err != nil {
			return err
		}
		defer stop()
	}
	for {
		j, err := awaitJournal(ctx, conn, journal.Layout{}, log)
		if err == nil {
			err = run(b, conn, j, h)
		}
		if !errors.Is(err, journal.ErrGone) {
			return wait.UnlessEnded(ctx, err)
		}
	}
}

// unbuffered makes a connection that is away refuse messages. Held back, they could arrive under another leader.
var unbuffered = nats.ReconnectBufSize(-1)

// awaitJournal opens the log on outside servers, however long they take to come up.
func awaitJournal(ctx context.Context, conn *nats.Conn, layout journal.Layout, log zerolog.Logger) (*journal.Journal, error) {
	for {
		j, err := journal.Open(ctx, conn, layout)
		if err == nil || ctx.Err() != nil || errors.Is(err, journal.ErrNewer) {
			return j, err
		}
		log.Warn().Err(err).Msg("waiting for the log; NATS needs JetStream and a node for each replica, and takt serve makes the log")
		wait.Sleep(ctx, time.Second)
	}
}
