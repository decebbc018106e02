package broker

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats-server/v2/server"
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
	sweepEvery  = 10 * time.Minute
	queueLimit  = 1 << 30 // bytes that may wait for others
)

// tendSessions mends some habits of nats-server's MQTT sessions: now, and then for as long as ctx lasts.
func (e *embedded) tendSessions(ctx context.Context, log zerolog.Logger) error {
	js, err := e.sessionStore()
	if err != nil {
		return err
	}
	if err := rewind(ctx, js); err != nil {
		log.Warn().Err(err).Msg("readings that were in flight at the last stop may come late")
	}
	e.chores.Go(func() {
		defer js.Conn().Close()
		var mark uint64
		for wait.Sleep(ctx, sweepEvery) {
			mark, err = sweep(ctx, js, mark)
			if err = errors.Join(err, e.shed(ctx, js, queueLimit)); err != nil && ctx.Err() == nil {
				log.Warn().Err(err).Msg("cannot drop old messages that wait for absent subscribers")
			}
		}
	})
	return nil
}

// rewind makes each session begin with what was in flight at the last stop.
// Left alone, the server sends that only after a timeout, behind newer readings.
func rewind(ctx context.Context, js jetstream.JetStream) error {
	stream, err := js.Stream(ctx, queueStream)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return nil
	} else if err != nil {
		return err
	}
	var faults []error
	consumers := stream.ListConsumers(ctx)
	for c := range consumers.Info() {
		if c.NumAckPending > 0 {
			_, err := js.Conn().Request(fmt.Sprintf(server.JSApiConsumerResetT, queueStream, c.Name), nil, time.Minute)
			faults = append(faults, err)
		}
	}
	return errors.Join(append(faults, consumers.Err())...)
}

// sweep drops takt's own messages that have waited since the last sweep, which returned mark.
// A subscriber that never comes back would else fill the disk; one that does gets the retained schedule.
func sweep(ctx context.Context, js jetstream.JetStream, mark uint64) (uint64, error) {
	stream, err := js.Stream(ctx, queueStream)
	if err != nil {
		return mark, err
	}
	if mark > 1 { // to JetStream, a lower one means everything
		err = stream.Purge(ctx, jetstream.WithPurgeSubject(queuePrefix+subject(reading.OutPrefix+"#")), jetstream.WithPurgeSequence(mark))
	}
	return stream.CachedInfo().State.LastSeq + 1, err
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
