package journal

import (
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"sort"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// Retention says how much of the log to keep although a snapshot covers it. An entry goes once it is past either limit.
type Retention struct {
	Age   time.Duration // 0: no limit
	Bytes uint64        // 0: no limit
}

// Trim drops the entries that the snapshot covers and that are past the retention, with their large bodies.
func (j *Journal) Trim(ctx context.Context, keep Retention) error {
	covered, err := j.SnapshotPosition(ctx)
	if errors.Is(err, ErrNoSnapshot) {
		return nil
	} else if err != nil {
		return err
	}
	bodies, err := j.bodies.list(ctx)
	if err != nil {
		return err
	}
	var bodyBytes uint64
	for _, body := range bodies {
		bodyBytes += body.Size
	}

	var oldest time.Time // of the entries that stay
	err = j.withStream(ctx, func(ctx context.Context, stream jetstream.Stream) error {
		state := stream.CachedInfo().State
		first := min(covered+1, state.FirstSeq+max(tooOld(ctx, stream, keep.Age), tooMany(state, bodyBytes, keep.Bytes)))
		if first > max(state.FirstSeq, 1) {
			if err := stream.Purge(ctx, jetstream.WithPurgeSequence(first)); err != nil {
				return err
			}
		}
		info, err := stream.Info(ctx)
		if err != nil {
			return err
		}
		oldest = info.State.FirstTime
		if info.State.Msgs == 0 {
			oldest = info.TimeStamp
		}
		return nil
	})
	if err != nil {
		return fmt.Errorf("trimming the log: %w", err)
	}
	for _, body := range bodies {
		// A body is stored before its entry, by no more than an append may take.
		if oldest.Sub(body.ModTime) > 2*patience {
			err = errors.Join(err, j.dropBody(ctx, body))
		}
	}
	return err
}

// SkipTo empties the log up to a position, which may lie past its end. The next entry follows that position.
func (j *Journal) SkipTo(ctx context.Context, position uint64) error {
	return j.withStream(ctx, func(ctx context.Context, stream jetstream.Stream) error {
		if position == 0 || stream.CachedInfo().State.FirstSeq > position {
			return nil
		}
		return stream.Purge(ctx, jetstream.WithPurgeSequence(position+1))
	})
}

// dropBody removes every trace of a body. The object store's own Delete would leave a marker for ever.
func (j *Journal) dropBody(ctx context.Context, body *jetstream.ObjectInfo) error {
	stream, err := j.js.Stream(ctx, "OBJ_"+body.Bucket)
	if err != nil {
		return err
	}
	return errors.Join(
		stream.Purge(ctx, jetstream.WithPurgeSubject("$O."+body.Bucket+".C."+body.NUID)),
		stream.Purge(ctx, jetstream.WithPurgeSubject("$O."+body.Bucket+".M."+base64.URLEncoding.EncodeToString([]byte(body.Name)))))
}

// tooOld counts the entries older than age. One that cannot be read counts as young, and so stays.
func tooOld(ctx context.Context, stream jetstream.Stream, age time.Duration) uint64 {
	info := stream.CachedInfo()
	if age == 0 || info.TimeStamp.Sub(info.State.FirstTime) <= age {
		return 0
	}
	return uint64(sort.Search(int(info.State.Msgs), func(i int) bool {
		msg, err := stream.GetMsg(ctx, info.State.FirstSeq+uint64(i))
		return err != nil || info.TimeStamp.Sub(msg.Time) <= age
	}))
}

// tooMany counts the entries, of mean size, by which the log is larger than limit.
func tooMany(state jetstream.StreamState, bodyBytes, limit uint64) uint64 {
	size := state.Bytes + bodyBytes
	if limit == 0 || size <= limit {
		return 0
	}
	return state.Msgs - uint64(float64(state.Msgs)*float64(limit)/float64(size))
}
