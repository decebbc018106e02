package broker

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"

	"takt/internal/base/wait"
	"takt/twin/reading"
)

// nats-server keeps a QoS 1 message in this stream until every session that subscribed to it has acknowledged it.
const (
	queueStream = "$MQTT_msgs"
	queuePrefix = "$MQTT.msgs."
	ownInbox    = "_TAKT"

	sweepPause = 5 * time.Second
	// sweepAbove is the size of the queue from which takt's own messages in it are thinned out, to keptOutputs a topic.
	sweepAbove  = 32 << 20
	keptOutputs = 2
	queueLimit  = 1 << 30 // bytes that may wait for others
)

// tendSessions repairs nats-server's MQTT sessions, and then keeps their queue bounded for as long as ctx lasts.
func (e *embedded) tendSessions(ctx context.Context, log zerolog.Logger) error {
	js, err := e.sessionStore()
	if err != nil {
		return err
	}
	starting, cancel := context.WithTimeout(ctx, 5*time.Minute)
	defer cancel()
	if err := errors.Join(e.repairSessions(starting, js, log), e.auth.clients.countBacklog(starting, js)); err != nil {
		js.Conn().Close()
		return err
	}
	if err := rewind(starting, js); err != nil {
		log.Warn().Err(err).Msg("readings that were in flight at the last stop may come late")
	}
	e.chores.Go(func() {
		defer js.Conn().Close()
		for wait.Sleep(ctx, sweepPause) {
			if err := errors.Join(sweep(ctx, js, sweepAbove), e.shed(ctx, js, queueLimit)); err != nil && ctx.Err() == nil {
				log.Warn().Err(err).Msg("cannot drop old messages that wait for absent subscribers")
			}
		}
	})
	return nil
}

// sweep drops all but the newest of takt's own messages on each topic, once the queue has outgrown limit. It touches no reading.
// A subscriber that never comes back would else keep every revision on the disk.
func sweep(ctx context.Context, js jetstream.JetStream, limit uint64) error {
	stream, err := js.Stream(ctx, queueStream)
	if err != nil || stream.CachedInfo().State.Bytes <= limit {
		return err
	}
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(queuePrefix+subject(reading.OutPrefix+"#")))
	if err != nil {
		return err
	}
	for topic, waiting := range info.State.Subjects {
		if waiting > keptOutputs && err == nil {
			err = stream.Purge(ctx, jetstream.WithPurgeSubject(topic), jetstream.WithPurgeKeep(keptOutputs))
		}
	}
	return err
}

// shed drops the older half of a queue that has outgrown limit, as it does once a session on the devices' topics is abandoned.
// It spares every message that one of this process's own sessions has yet to acknowledge.
func (e *embedded) shed(ctx context.Context, js jetstream.JetStream, limit uint64) error {
	stream, err := js.Stream(ctx, queueStream)
	if err != nil {
		return err
	}
	state := stream.CachedInfo().State
	if state.Bytes <= limit {
		return nil
	}
	keepFrom, subscribed := (state.FirstSeq+state.LastSeq+1)/2, false
	consumers := stream.ListConsumers(ctx)
	for c := range consumers.Info() {
		key, _, _ := strings.Cut(c.Name, "_")
		if _, own := e.sessions.Load(key); own {
			subscribed = true
			if c.NumPending > 0 || c.NumAckPending > 0 {
				keepFrom = min(keepFrom, c.AckFloor.Stream+1)
			}
		}
	}
	if err := consumers.Err(); err != nil || !subscribed || keepFrom <= 1 {
		return err
	}
	return stream.Purge(ctx, jetstream.WithPurgeSequence(keepFrom))
}
