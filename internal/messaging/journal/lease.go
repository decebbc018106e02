package journal

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"takt/internal/base/wait"
)

// Lease gives a role, such as the leader's, to one process at a time. It needs no two clocks to agree: the holder counts
// from before it sent a renewal, and the others from after they saw it, for longer.
type Lease struct {
	notes jetstream.KeyValue
	key   string
	token string        // this process; the key holds the holder's, or nothing
	term  time.Duration // how long the others wait for a renewal

	revision uint64 // of the key, when this process last wrote it
	other    atomic.Bool
	expiry   atomic.Pointer[time.Time] // on the monotonic clock, which goes on while a process is paused
}

// Lease returns this process's handle on the lease of a role. A holder that is silent for term loses it.
func (j *Journal) Lease(role string, term time.Duration) *Lease {
	l := &Lease{notes: j.notes, key: "lease." + role, token: NewID(), term: term}
	l.expiry.Store(new(time.Time))
	return l
}

// Held reports whether this process has the role at this instant.
func (l *Lease) Held() bool { return time.Now().Before(*l.expiry.Load()) }

// HeldByOther reports whether another process had the role when Hold last looked.
func (l *Lease) HeldByOther() bool { return l.other.Load() }

// Hold waits for the lease, and runs lead with a context that ends when the lease is lost.
// It gives the lease back, and returns lead's error unless lead was told to stop.
func (l *Lease) Hold(ctx context.Context, lead func(context.Context) error) error {
	if err := l.acquire(ctx); err != nil {
		return err
	}
	term, end := context.WithCancel(ctx)
	done := make(chan error, 1)
	go func() {
		defer end()
		err := lead(term)
		if term.Err() != nil {
			err = nil
		}
		done <- err
	}()
	for l.pause(term) && l.Held() {
		l.renew(term)
	}
	end()
	err := <-done
	if l.Held() {
		l.expiry.Store(new(time.Time))
		_ = l.write(context.WithoutCancel(ctx), "", l.revision) // else the others wait for the term to run out
	}
	return err
}

func (l *Lease) acquire(ctx context.Context) error {
	defer l.other.Store(false)
	var seen uint64
	var since time.Time
	for {
		if holder, revision, err := l.read(ctx); err != nil {
			seen = 0 // the holder could not renew meanwhile either
		} else {
			if revision != seen {
				seen, since = revision, time.Now()
			}
			free := holder == "" || holder == l.token || time.Since(since) > l.term
			l.other.Store(!free)
			if free && l.write(ctx, l.token, revision) == nil {
				return nil
			}
		}
		if !l.pause(ctx) {
			return ctx.Err()
		}
	}
}

// renew extends the lease if it can. A renewal whose answer was lost has moved the key on, so it looks before it gives up.
func (l *Lease) renew(ctx context.Context) {
	if l.write(ctx, l.token, l.revision) == nil {
		return
	}
	if holder, revision, err := l.read(ctx); err == nil && holder == l.token {
		l.revision = max(l.revision, revision)
	}
}

func (l *Lease) read(ctx context.Context) (holder string, revision uint64, err error) {
	ctx, cancel := context.WithTimeout(ctx, l.term/3)
	defer cancel()
	entry, err := l.notes.Get(ctx, l.key)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return "", 0, nil
	} else if err != nil {
		return "", 0, err
	}
	return string(entry.Value()), entry.Revision(), nil
}

func (l *Lease) write(ctx context.Context, holder string, after uint64) error {
	ctx, cancel := context.WithTimeout(ctx, l.term/3)
	defer cancel()
	expiry := time.Now().Add(l.term * 9 / 10)
	revision, err := l.notes.Update(ctx, l.key, []byte(holder), after)
	if err != nil {
		return err
	}
	l.revision = revision
	if holder != "" {
		l.expiry.Store(&expiry)
	}
	return nil
}

// pause waits a tenth of the term, and reports whether ctx is still alive.
func (l *Lease) pause(ctx context.Context) bool { return wait.Sleep(ctx, l.term/10) }
