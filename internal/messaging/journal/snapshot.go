package journal

import (
	"context"
	"errors"
	"io"
	"strconv"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	snapshotName = "twin"
	positionKey  = "position"
)

// ErrNoSnapshot says that no snapshot was stored yet.
var ErrNoSnapshot = errors.New("the log has no snapshot")

// SaveSnapshot stores the twin as it is at a position. It replaces the snapshot before, once it is whole.
func (j *Journal) SaveSnapshot(ctx context.Context, position uint64, content io.ReadSeeker) error {
	size, err := content.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	meta := jetstream.ObjectMeta{Name: snapshotName, Metadata: map[string]string{positionKey: strconv.FormatUint(position, 10)}}
	return retry(ctx, transferTime(uint64(size)), func(ctx context.Context) error {
		if _, err := content.Seek(0, io.SeekStart); err != nil {
			return final{err}
		}
		_, err := j.objects.Put(ctx, meta, content)
		return err
	})
}

// SnapshotPosition returns the position of the stored snapshot, or [ErrNoSnapshot].
func (j *Journal) SnapshotPosition(ctx context.Context) (uint64, error) {
	info, err := j.snapshotInfo(ctx)
	if err != nil {
		return 0, err
	}
	return strconv.ParseUint(info.Metadata[positionKey], 10, 64)
}

// LoadSnapshot hands the stored snapshot to read, or returns [ErrNoSnapshot]. The reader fails at its end if the content is damaged.
func (j *Journal) LoadSnapshot(ctx context.Context, read func(io.Reader) error) error {
	info, err := j.snapshotInfo(ctx)
	if err != nil {
		return err
	}
	return retry(ctx, transferTime(info.Size), func(ctx context.Context) error {
		content, err := j.objects.Get(ctx, snapshotName)
		if err != nil {
			return err
		}
		defer content.Close()
		return read(content)
	})
}

func (j *Journal) snapshotInfo(ctx context.Context) (info *jetstream.ObjectInfo, err error) {
	err = Retry(ctx, func(ctx context.Context) error {
		if info, err = j.objects.GetInfo(ctx, snapshotName); errors.Is(err, jetstream.ErrObjectNotFound) {
			return final{ErrNoSnapshot}
		}
		return err
	})
	return info, err
}
