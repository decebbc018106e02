package journal

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Record is an entry as the log gives it back.
type Record struct {
	Position uint64
	ID       string
	Body     []byte
	Behind   uint64 // entries that the log held after this one
}

// GapError says that the entries which come next are no longer in the log: they were trimmed, or damaged.
type GapError struct {
	After  uint64 // the last position that was read
	Resume uint64 // the last position that is missing
}

func (e GapError) Error() string {
	return fmt.Sprintf("the log lacks the entries %d to %d", e.After+1, e.Resume)
}

// Follow calls take for each entry after a position, in order and once, and waits for more. It outlasts
// the loss of a connection or a node. It returns a [GapError], [ErrGone], or the error of ctx or take.
func (j *Journal) Follow(ctx context.Context, after uint64, take func(Record) error) error {
	for ctx.Err() == nil {
		var stop final
		if err := j.follow(ctx, &after, take); errors.As(err, &stop) {
			return stop.error
		} else if errors.Is(err, ErrGone) || errors.Is(err, nats.ErrConnectionClosed) {
			return err
		}
	}
	return ctx.Err()
}

// follow reads through one consumer for as long as that delivers without a break.
func (j *Journal) follow(ctx context.Context, after *uint64, take func(Record) error) error {
	var consumer jetstream.Consumer
	err := j.withStream(ctx, func(ctx context.Context, stream jetstream.Stream) (err error) {
		switch state := stream.CachedInfo().State; {
		case state.FirstSeq > *after+1:
			return final{GapError{*after, state.FirstSeq - 1}}
		case state.LastSeq < *after:
			return final{ErrGone}
		}
		consumer, err = stream.CreateConsumer(ctx, jetstream.ConsumerConfig{
			DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: *after + 1,
			AckPolicy: jetstream.AckNonePolicy, MemoryStorage: true, Replicas: 1, InactiveThreshold: 10 * time.Second,
		})
		return err
	})
	if err != nil {
		return err
	}
	messages, err := consumer.Messages(jetstream.PullMaxMessages(64), jetstream.PullExpiry(10*time.Second),
		jetstream.PullHeartbeat(500*time.Millisecond), jetstream.WithMessagesErrOnMissingHeartbeat(true))
	if err != nil {
		return err
	}
	defer messages.Stop()
	defer context.AfterFunc(ctx, messages.Stop)()

	for delivery := uint64(1); ; delivery++ {
		msg, err := messages.Next()
		if err != nil {
			return err
		}
		meta, err := msg.Metadata()
		switch {
		case err != nil:
			return err
		case meta.Sequence.Consumer != delivery:
			return errors.New("a delivery was lost on the way")
		case meta.Sequence.Stream != *after+1:
			return final{GapError{*after, meta.Sequence.Stream - 1}}
		}
		if err := checkFormat(msg.Headers().Get(formatHeader)); err != nil {
			return err
		}
		body, err := j.bodies.Unpack(ctx, msg.Headers(), msg.Data())
		if errors.Is(err, jetstream.ErrObjectNotFound) || errors.Is(err, jetstream.ErrDigestMismatch) {
			return final{GapError{*after, *after + 1}}
		} else if err != nil {
			return err
		}
		record := Record{Position: *after + 1, ID: msg.Headers().Get(jetstream.MsgIDHeader), Body: body, Behind: meta.NumPending}
		if err := take(record); err != nil {
			return final{err}
		}
		*after++
	}
}
