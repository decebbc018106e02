package broker

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"slices"
	"strings"

	"github.com/nats-io/nats.go/jetstream"

	"takt/twin/reading"
)

// Queued returns the first messages, up to limit for each subscription, that the embedded broker
// holds for takt's MQTT connection of that name. The connection must be closed.
func (b *Broker) Queued(ctx context.Context, name string, limit int) ([]reading.Message, error) {
	js, err := b.embedded.sessionStore()
	if err != nil {
		return nil, err
	}
	defer js.Conn().Close()
	stream, err := js.Stream(ctx, queueStream)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	var held []*jetstream.RawStreamMsg
	consumers := stream.ListConsumers(ctx)
	for c := range consumers.Info() {
		if !strings.HasPrefix(c.Name, sessionKey(b.clientID+"-"+name)+"_") {
			continue
		}
		next := c.AckFloor.Stream + 1
		for range limit {
			msg, err := stream.GetMsg(ctx, next, jetstream.WithGetMsgSubject(c.Config.FilterSubject))
			if errors.Is(err, jetstream.ErrMsgNotFound) {
				break
			} else if err != nil {
				return nil, err
			}
			held, next = append(held, msg), msg.Sequence+1
		}
	}
	slices.SortFunc(held, func(a, b *jetstream.RawStreamMsg) int { return cmp.Compare(a.Sequence, b.Sequence) })
	messages := make([]reading.Message, len(held))
	for i, msg := range held {
		messages[i] = reading.Message{Topic: topicOf(strings.TrimPrefix(msg.Subject, queuePrefix)), Payload: msg.Data}
	}
	return messages, consumers.Err()
}

// sessionKey returns what nats-server begins the names of a session's consumers with.
func sessionKey(clientID string) string {
	const digits = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
	sum := sha256.Sum256([]byte(clientID))
	key := sum[:8]
	for i, b := range key {
		key[i] = digits[int(b)%len(digits)]
	}
	return string(key)
}
