package journal

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"strconv"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// ErrOvertaken says that the log's last revision is not the one that the caller built on.
var ErrOvertaken = errors.New("another revision came first")

// NewID returns an id for one entry.
func NewID() string { return rand.Text() }

// Append stores an entry and returns its position. Until it returns nil, nothing in the entry may be acknowledged.
// The id, from [NewID], keeps the entry from being stored twice when an answer is lost.
func (j *Journal) Append(ctx context.Context, id string, body []byte) (uint64, error) {
	return j.append(ctx, entrySubject, nil, body, jetstream.WithMsgID(id))
}

// AppendRevision stores a revision only if the log's last one is at position after, as [Journal.LastRevision] gave it.
// So two planners can never store different schedules under one number.
func (j *Journal) AppendRevision(ctx context.Context, body []byte, after uint64) (uint64, error) {
	return j.append(ctx, revisionSubject, nil, body, jetstream.WithMsgID(NewID()), jetstream.WithExpectLastSequencePerSubject(after))
}

func (j *Journal) append(
	ctx context.Context, subject string, header nats.Header, body []byte, options ...jetstream.PublishOpt,
) (position uint64, err error) {
	msg, err := j.bodies.Pack(ctx, subject, body)
	if err != nil {
		return 0, fmt.Errorf("storing a large entry: %w", err)
	}
	maps.Copy(msg.Header, header)
	msg.Header.Set(formatHeader, strconv.Itoa(Format))
	err = Retry(ctx, func(ctx context.Context) error {
		ack, err := j.js.PublishMsg(ctx, msg, options...)
		if err == nil {
			position = ack.Sequence
		} else if wrongSequence(err) {
			return final{ErrOvertaken}
		}
		return err
	})
	if err != nil {
		return 0, fmt.Errorf("appending to the log: %w", err)
	}
	return position, nil
}

func wrongSequence(err error) bool {
	refusal, ok := errors.AsType[*jetstream.APIError](err)
	return ok && (refusal.ErrorCode == jetstream.JSErrCodeStreamWrongLastSequence ||
		refusal.ErrorCode == jetstream.JSErrCodeStreamWrongLastSequenceConstant)
}

// LastRevision returns the position of the log's last revision, or 0 if it holds none.
func (j *Journal) LastRevision(ctx context.Context) (uint64, error) {
	msg, err := j.last(ctx, revisionSubject)
	return msg.Sequence, err
}

// last returns the last entry on a subject, or an empty one.
func (j *Journal) last(ctx context.Context, subject string) (last jetstream.RawStreamMsg, err error) {
	err = j.withStream(ctx, func(ctx context.Context, stream jetstream.Stream) error {
		msg, err := stream.GetLastMsgForSubject(ctx, subject)
		if err == nil {
			last = *msg
		} else if !errors.Is(err, jetstream.ErrMsgNotFound) {
			return err
		}
		return nil
	})
	return last, err
}
