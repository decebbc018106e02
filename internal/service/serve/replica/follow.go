package replica

import (
	"context"
	"errors"
	"fmt"
	"time"

	"takt/internal/messaging/journal"
	"takt/twin"
)

const (
	// maxBatch is the most entries that one commit covers.
	maxBatch = 64
	// lazyCommit is how long entries that call for nothing may wait for a commit. The log has them meanwhile.
	lazyCommit = 250 * time.Millisecond
)

// entry is a decoded record of the log.
type entry struct {
	twin.Entry
	position uint64
	id       string
	arrived  time.Time
}

// outcome is what the sender of an entry is told.
type outcome struct {
	result twin.Result
	err    error
}

// Run applies the log until ctx ends, and leaves all that it applied saved.
func (r *Replica) Run(ctx context.Context) error {
	for {
		err := r.follow(ctx)
		if gap, ok := errors.AsType[journal.GapError](err); ok {
			err = r.bridge(ctx, gap)
		}
		if err != nil {
			return err
		}
	}
}

// follow decodes entries in one goroutine, and applies them in batches in another.
func (r *Replica) follow(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	entries := make(chan entry, maxBatch)
	var ended error // set before entries is closed
	go func() {
		defer close(entries)
		ended = r.fetch(ctx, entries)
	}()
	if err := r.applyAll(entries); err != nil {
		return err
	}
	return ended
}

func (r *Replica) fetch(ctx context.Context, entries chan<- entry) error {
	return r.journal.Follow(ctx, Get(r, (*twin.Twin).Position), func(record journal.Record) error {
		r.behind.Store(record.Behind + uint64(len(entries)) + 1)
		e, err := decode(record)
		if err != nil {
			return err
		}
		select {
		case entries <- e:
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	})
}

// decode fails on an entry that cannot be read. Going on without it would make this twin differ from the others for good.
func decode(record journal.Record) (entry, error) {
	e := entry{position: record.Position, id: record.ID, arrived: time.Now()}
	if err := e.UnmarshalBinary(record.Body); err != nil {
		return e, fmt.Errorf("this takt cannot read entry %d of the log; upgrade takt to the version that wrote it: %w", record.Position, err)
	}
	return e, nil
}

// applyAll takes as many entries at a time as are waiting, until the channel is closed.
func (r *Replica) applyAll(entries <-chan entry) error {
	lazy := time.NewTicker(lazyCommit)
	defer lazy.Stop()
	for {
		var err error
		select {
		case <-lazy.C:
			err = r.Commit()
		case first, open := <-entries:
			if !open {
				return r.Commit()
			}
			batch := []entry{first}
			for range min(len(entries), maxBatch-1) {
				batch = append(batch, <-entries)
			}
			err = r.apply(batch)
			if len(entries) == 0 {
				r.behind.Store(0)
			}
		}
		if err != nil {
			return err
		}
	}
}

// apply applies a batch, commits it if it holds an event or a revision, and only then publishes what it did.
func (r *Replica) apply(batch []entry) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	outcomes := make([]outcome, len(batch))
	var sends []func()
	urgent := false
	for i, e := range batch {
		var err error
		if outcomes[i], err = r.applyOne(e); err != nil {
			return err
		}
		result := outcomes[i].result
		if result.Restarted {
			r.restarted(r.twin)
		}
		if len(result.Events) > 0 && r.eventTime.IsZero() {
			r.eventTime = e.arrived
		}
		changed := len(result.Events) > 0 || result.Schedule != nil
		if r.publisher != nil && (changed || result.Progressed || len(result.Refusals) > 0) {
			sends = append(sends, r.publisher.Prepare(r.twin.Plant(), result))
		}
		urgent = urgent || changed
	}
	if urgent {
		if err := r.save(); err != nil {
			return err
		}
	}
	for _, send := range sends {
		send()
	}
	for i, e := range batch {
		r.announce(outcomes[i].result)
		if answer := r.awaited[e.id]; answer != nil {
			delete(r.awaited, e.id)
			answer <- outcomes[i]
		}
	}
	r.signal()
	return nil
}

// Commit saves all that has been applied.
func (r *Replica) Commit() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.saved == r.twin.Position() {
		return nil
	}
	return r.save()
}

// save needs mu held.
func (r *Replica) save() error {
	if err := r.dir.Store.Save(r.twin); err != nil {
		return r.dir.WriteError(err)
	}
	r.saved, r.unsaved = r.twin.Position(), nil
	return nil
}
