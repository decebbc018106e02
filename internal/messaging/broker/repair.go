package broker

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"

	"takt/internal/base/wait"
)

// nats-server keeps a record of each MQTT session in this stream, and a consumer of [queueStream] for each subscription at QoS 1.
// It skips a stream or a consumer whose files a crash has damaged, and then takes the record at its word:
// the session gets nothing ever again, while devices get their acknowledgements.
const sessionStream = "$MQTT_sess"

// dropIndexes makes the server read its MQTT streams and the log's notes in full when it starts, and cut off what is damaged.
// With an index it would trust the files, and append to one that it cannot read back.
func dropIndexes(storeDir string) error {
	accounts := filepath.Join(storeDir, server.JetStreamStoreDir)
	var faults []error
	for _, streams := range []string{devicesAccount + "/streams/*", "*/streams/KV_*"} {
		indexes, err := fs.Glob(os.DirFS(accounts), streams+"/msgs/index.db")
		faults = append(faults, err)
		for _, index := range indexes {
			faults = append(faults, os.Remove(filepath.Join(accounts, index)))
		}
	}
	return errors.Join(faults...)
}

// repairSessions makes the records and the consumers fit each other again, before any session is resumed.
func (e *embedded) repairSessions(ctx context.Context, js jetstream.JetStream, log zerolog.Logger) error {
	if err := e.makeStreams(ctx); err != nil {
		return err
	}
	wanted, err := recordedConsumers(ctx, js)
	if err != nil {
		return err
	}
	queue, err := js.Stream(ctx, queueStream)
	if err != nil {
		return err
	}
	consumers := queue.ListConsumers(ctx)
	for c := range consumers.Info() {
		if _, recorded := wanted[c.Name]; recorded {
			delete(wanted, c.Name)
			continue
		}
		// Nobody can acknowledge what this one holds, so it would fill the disk.
		if waiting := c.NumPending + uint64(c.NumAckPending); waiting > 0 {
			log.Error().Str("topics", topicOf(c.Config.FilterSubject[len(queuePrefix):])).Uint64("messages", waiting).
				Msg("the record of an MQTT session is gone, and so are the messages that waited for it")
		}
		err = errors.Join(err, queue.DeleteConsumer(ctx, c.Name))
	}
	if err := errors.Join(err, consumers.Err()); err != nil {
		return err
	}
	for _, config := range wanted {
		log.Warn().Str("topics", topicOf(config.FilterSubject[len(queuePrefix):])).Msg("the queue of an MQTT session is damaged; rebuilding it")
		err = errors.Join(err, e.rebuildConsumer(ctx, queue, config))
	}
	return err
}

// rebuildConsumer makes a consumer that goes on from the position in its old files, or drops those if they are in the way.
func (e *embedded) rebuildConsumer(ctx context.Context, queue jetstream.Stream, config jetstream.ConsumerConfig) error {
	config.DeliverPolicy = jetstream.DeliverAllPolicy // with no position, a repeat is better than a gap
	if _, err := queue.CreatePushConsumer(ctx, config); err == nil {
		return nil
	}
	files := filepath.Join(e.server.StoreDir(), devicesAccount, "streams", queueStream, "obs", filepath.Base(config.Durable))
	if err := os.RemoveAll(files); err != nil {
		return err
	}
	_, err := queue.CreatePushConsumer(ctx, config)
	return err
}

// makeStreams has the server make those of its MQTT streams that are missing, which it does for the first client.
func (e *embedded) makeStreams(ctx context.Context) error {
	client := mqtt.NewClient(e.endpoint().options().SetClientID(e.clientID + "-start").SetAutoReconnect(false))
	defer client.Disconnect(100)
	if err := wait.Token(ctx, client.Connect()); err != nil {
		return fmt.Errorf("it takes no MQTT client: %w", err)
	}
	return nil
}

// recordedConsumers returns the consumers that the sessions' records name, by name.
func recordedConsumers(ctx context.Context, js jetstream.JetStream) (map[string]jetstream.ConsumerConfig, error) {
	records, err := js.Stream(ctx, sessionStream)
	if err != nil {
		return nil, err
	}
	consumers := map[string]jetstream.ConsumerConfig{}
	for next := uint64(1); ; {
		msg, err := records.GetMsg(ctx, next, jetstream.WithGetMsgSubject(">"))
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			return consumers, nil
		} else if err != nil {
			return nil, err
		}
		var record struct {
			Clean     bool                                `json:"clean"`
			Consumers map[string]jetstream.ConsumerConfig `json:"cons"`
		}
		if err := json.Unmarshal(msg.Data, &record); err != nil {
			return nil, fmt.Errorf("the record of a session: %w", err)
		}
		for _, config := range record.Consumers {
			if !record.Clean { // such a session ended with its connection, so after a kill its consumers are left over
				consumers[config.Durable] = config
			}
		}
		next = msg.Sequence + 1
	}
}

// rewind makes each session begin with what was in flight at the last stop.
// Left alone, the server sends that only after a timeout, behind newer readings.
func rewind(ctx context.Context, js jetstream.JetStream) error {
	stream, err := js.Stream(ctx, queueStream)
	if err != nil {
		return err
	}
	consumers := stream.ListConsumers(ctx)
	for c := range consumers.Info() {
		if c.NumAckPending > 0 {
			_, fault := js.Conn().RequestWithContext(ctx, fmt.Sprintf(server.JSApiConsumerResetT, queueStream, c.Name), nil)
			err = errors.Join(err, fault)
		}
	}
	return errors.Join(err, consumers.Err())
}
