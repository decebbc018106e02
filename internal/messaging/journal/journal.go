// Package journal is the log: one JetStream stream that holds, in order, all that ever changed the twin.
// Beside it lie the twin's newest snapshot, a few notes, and the lease that says who leads.
package journal

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strconv"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Format is the version of the log and of its entries. A takt reads its own and all earlier ones.
const Format = 2

const (
	streamName      = "TAKT_LOG"
	entrySubject    = "takt.log.entry"
	revisionSubject = "takt.log.revision"
	chainPrefix     = "takt.log.readings."

	formatKey    = "takt.format" // in the stream's metadata
	idKey        = "takt.id"
	formatHeader = "Takt-Format" // on each entry, since a newer takt may join a running cluster
)

// ErrNewer says that the log was written in a format that this takt does not know.
var ErrNewer = errors.New("written by a newer takt")

// Journal is safe for concurrent use.
type Journal struct {
	js       jetstream.JetStream
	bodies   Bodies
	objects  jetstream.ObjectStore // holds the snapshot
	notes    jetstream.KeyValue
	id       string
	replicas int
}

// Layout says how to make the log if there is none. With the zero value, Open waits for another process to make it.
type Layout struct {
	Replicas int
	After    uint64 // the position that its first entry follows
}

// Open opens the log, or makes it. A log that exists keeps the replicas that it has.
func Open(ctx context.Context, conn *nats.Conn, layout Layout) (*Journal, error) {
	js, err := jetstream.New(conn)
	if err != nil {
		return nil, err
	}
	j := &Journal{js: js}
	if err := Retry(ctx, func(ctx context.Context) error { return j.open(ctx, layout) }); err != nil {
		return nil, fmt.Errorf("opening the log: %w", err)
	}
	return j, nil
}

func (j *Journal) open(ctx context.Context, layout Layout) error {
	stream, err := j.js.Stream(ctx, streamName)
	if errors.Is(err, jetstream.ErrStreamNotFound) && layout.Replicas > 0 {
		stream, err = j.js.CreateStream(ctx, jetstream.StreamConfig{
			Name:       streamName,
			Subjects:   []string{"takt.log.>"},
			Replicas:   layout.Replicas,
			FirstSeq:   layout.After + 1,
			Duplicates: patience + 2*attempt,
			Metadata:   map[string]string{formatKey: strconv.Itoa(Format), idKey: rand.Text()},
		})
	}
	if err != nil {
		return err
	}
	config := stream.CachedInfo().Config
	if err := checkFormat(config.Metadata[formatKey]); err != nil {
		return err
	}
	j.id, j.replicas = config.Metadata[idKey], config.Replicas

	bodies := jetstream.ObjectStoreConfig{Bucket: "TAKT_BODIES", Replicas: j.replicas}
	if j.bodies.objects, err = openObjects(ctx, j.js, bodies); err != nil {
		return err
	}
	snapshots := jetstream.ObjectStoreConfig{Bucket: "TAKT_SNAPSHOTS", Replicas: j.replicas}
	if j.objects, err = openObjects(ctx, j.js, snapshots); err != nil {
		return err
	}
	if j.notes, err = j.js.KeyValue(ctx, "TAKT_NOTES"); errors.Is(err, jetstream.ErrBucketNotFound) {
		j.notes, err = j.js.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: "TAKT_NOTES", Replicas: config.Replicas})
	}
	return err
}

func checkFormat(text string) error {
	if format, _ := strconv.Atoi(text); format > Format {
		return final{fmt.Errorf("%w: it has format %d, and this takt reads up to %d; upgrade takt", ErrNewer, format, Format)}
	}
	return nil
}

// ID tells this log from every other, and from one that is made anew in its place.
func (j *Journal) ID() string { return j.id }

// Replicas returns how many copies of the log there are.
func (j *Journal) Replicas() int { return j.replicas }

// Extent says what the log holds.
type Extent struct {
	First, Last uint64 // positions; First is Last+1 when it is empty
	Bytes       uint64 // without the large bodies
	Holes       bool   // some entries between First and Last were damaged
}

// Extent returns what the log holds now.
func (j *Journal) Extent(ctx context.Context) (Extent, error) {
	var extent Extent
	err := j.withStream(ctx, func(_ context.Context, stream jetstream.Stream) error {
		state := stream.CachedInfo().State
		extent = Extent{First: state.FirstSeq, Last: state.LastSeq, Bytes: state.Bytes, Holes: state.NumDeleted > 0}
		return nil
	})
	return extent, err
}

// ErrGone says that the NATS server has lost the log since it was opened.
var ErrGone = errors.New("the NATS server has lost the log")

// withStream repeats f, with a fresh view of the stream, until it works.
func (j *Journal) withStream(ctx context.Context, f func(context.Context, jetstream.Stream) error) error {
	err := Retry(ctx, func(ctx context.Context) error {
		stream, err := j.js.Stream(ctx, streamName)
		switch {
		case errors.Is(err, jetstream.ErrStreamNotFound) && j.js.Conn().ConnectedClusterName() == "":
			return final{ErrGone} // a node of a cluster says the same while it catches up
		case err != nil:
			return err
		case stream.CachedInfo().Config.Metadata[idKey] != j.id:
			return final{ErrGone}
		case leaderless(stream.CachedInfo()):
			return errors.New("the log has no leader among the NATS nodes") // what a node says of it may be stale
		}
		return f(ctx, stream)
	})
	if errors.Is(err, jetstream.ErrStreamNotFound) && ctx.Err() == nil {
		return ErrGone
	}
	return err
}

func leaderless(info *jetstream.StreamInfo) bool {
	return info.Config.Replicas > 1 && (info.Cluster == nil || info.Cluster.Leader == "")
}

// Note returns a small value that all processes share, or nil.
func (j *Journal) Note(ctx context.Context, key string) ([]byte, error) {
	var value []byte
	err := Retry(ctx, func(ctx context.Context) error {
		entry, err := j.notes.Get(ctx, key)
		if err == nil {
			value = entry.Value()
		} else if !errors.Is(err, jetstream.ErrKeyNotFound) {
			return err
		}
		return nil
	})
	return value, err
}

// SetNote stores a small value that all processes share.
func (j *Journal) SetNote(ctx context.Context, key string, value []byte) error {
	return Retry(ctx, func(ctx context.Context) error {
		_, err := j.notes.Put(ctx, key, value)
		return err
	})
}
