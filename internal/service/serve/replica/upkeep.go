package replica

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"takt/internal/base/wait"
	"takt/internal/messaging/journal"
)

const (
	upkeepPause   = 5 * time.Second
	snapshotPause = time.Hour
)

// Upkeep takes snapshots and trims the log until ctx ends: each hour, and sooner where the retention is short or the log grows fast.
func (r *Replica) Upkeep(ctx context.Context, keep journal.Retention) {
	pause := snapshotPause
	if keep.Age > 0 {
		pause = min(pause, keep.Age/2)
	}
	trimmedAt, left := time.Now(), uint64(0) // left is the log's size after that
	for wait.Sleep(ctx, min(pause, upkeepPause)) {
		extent, err := r.journal.Extent(ctx)
		grown := keep.Bytes > 0 && extent.Bytes >= left+keep.Bytes/8
		if err != nil || time.Since(trimmedAt) < pause && !grown {
			continue
		}
		if covered, _ := r.journal.SnapshotPosition(ctx); covered != extent.Last {
			err = r.SaveSnapshot(ctx)
		}
		if err = errors.Join(err, r.journal.Trim(ctx, keep)); err != nil && ctx.Err() == nil {
			r.log.Error().Err(err).Msg("cannot trim the log")
		}
		extent, _ = r.journal.Extent(ctx)
		trimmedAt, left = time.Now(), extent.Bytes
	}
}

// SaveSnapshot stores the twin beside the log, with all that has been applied.
func (r *Replica) SaveSnapshot(ctx context.Context) error {
	if err := r.Commit(); err != nil {
		return err
	}
	return r.dir.WithSnapshot(func(content *os.File, position uint64) error {
		if err := r.journal.SaveSnapshot(ctx, position, content); err != nil {
			return fmt.Errorf("storing a snapshot: %w", err)
		}
		return nil
	})
}
