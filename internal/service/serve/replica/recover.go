package replica

import (
	"context"
	"errors"
	"fmt"

	"takt/internal/messaging/journal"
	"takt/internal/service/serve/datadir"
	"takt/twin"
)

// Join makes the twin and a log fit each other, before the replica runs. After a clean stop or a kill they do already.
// Where the twin is ahead, the log moves up to it, so that neither positions nor revisions ever go back.
func (r *Replica) Join(ctx context.Context, j *journal.Journal) error {
	r.journal = j
	known := r.dir.Manifest().Log
	foreign := known != "" && known != j.ID() // the twin's position counts the entries of another log
	if Get(r, (*twin.Twin).Plant) == nil {
		if foreign {
			r.replace(twin.New())
			foreign = false
		}
		if err := r.loadSnapshot(ctx); err != nil && !errors.Is(err, journal.ErrNoSnapshot) {
			return err
		}
	}
	if err := r.align(ctx, foreign); err != nil {
		return err
	}
	return r.dir.Amend(func(m *datadir.Manifest) { m.Log = j.ID() })
}

// align makes the log go on from the twin's position.
func (r *Replica) align(ctx context.Context, foreign bool) error {
	extent, err := r.journal.Extent(ctx)
	if err != nil {
		return err
	}
	position := Get(r, (*twin.Twin).Position)
	ahead := position > extent.Last
	if foreign {
		if err := r.checkUnused(ctx, extent, position); err != nil {
			return err
		}
		r.log.Info().Msg("the log is new; starting it from the twin")
	} else if ahead {
		r.log.Warn().Uint64("twin", position).Uint64("log", extent.Last).
			Msg("the twin is ahead of the log, as after a power cut; going on from the twin")
	}
	if foreign || ahead { // the log does not lead to this twin, so a rebuild needs a snapshot
		if err := r.SaveSnapshot(ctx); err != nil {
			return err
		}
		if err := r.journal.SkipTo(ctx, position); err != nil {
			return err
		}
	}
	// A follower sees a gap only at the entry after it: this replica after damage, or another takt that made the new log.
	if extent.Holes || foreign && extent.First <= position {
		return r.appendTick(ctx)
	}
	return nil
}

// checkUnused refuses a log that has a history of its own, since starting it from the twin would wipe that.
func (r *Replica) checkUnused(ctx context.Context, extent journal.Extent, position uint64) error {
	revision, err := r.journal.LastRevision(ctx)
	if err != nil {
		return err
	}
	if revision != 0 || extent.First != position+1 && extent.Last > position {
		const cure = "to follow that log, give an empty folder with --data"
		return fmt.Errorf("the twin in %s does not belong to the log on this NATS server; %s", r.dir.Path, cure)
	}
	return nil
}

func (r *Replica) appendTick(ctx context.Context) error {
	tick, err := twin.Entry{}.MarshalBinary()
	if err != nil {
		return err
	}
	_, err = r.journal.Append(ctx, journal.NewID(), tick)
	return err
}

// bridge takes the twin across entries that the log lacks: by the snapshot, or else without them.
func (r *Replica) bridge(ctx context.Context, gap journal.GapError) error {
	position, err := r.journal.SnapshotPosition(ctx)
	switch {
	case err != nil && !errors.Is(err, journal.ErrNoSnapshot):
		return err
	case position > gap.After:
		return r.loadSnapshot(ctx)
	}
	r.log.Error().Err(gap).Msg("the log is damaged; going on without those entries")
	return r.apply([]entry{{position: gap.Resume}})
}

func (r *Replica) loadSnapshot(ctx context.Context) error {
	if err := r.journal.LoadSnapshot(ctx, r.dir.Store.Restore); err != nil {
		return fmt.Errorf("loading the snapshot: %w", err)
	}
	loaded, err := r.dir.Store.Load()
	if err != nil {
		return err
	}
	r.log.Info().Uint64("position", loaded.Position()).Msg("rebuilding the twin from the snapshot and the log")
	r.replace(loaded)
	return nil
}

// replace puts a twin that needs no saving in place of the present one.
func (r *Replica) replace(t *twin.Twin) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.twin, r.saved, r.unsaved = t, t.Position(), nil
	r.publishCurrent()
	r.signal()
}
