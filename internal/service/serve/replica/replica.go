// Package replica keeps one process's twin up with the log, and saved in its data folder. The leader and each standby have one.
package replica

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"takt/internal/messaging/journal"
	"takt/internal/messaging/publish"
	"takt/internal/service/serve/datadir"
	"takt/twin"
)

// Replica is safe for concurrent use. Until [Replica.Join] has returned, it can only be read.
type Replica struct {
	dir       *datadir.Dir
	journal   *journal.Journal
	log       zerolog.Logger
	announce  func(twin.Result) // is called for each entry, after its commit
	restarted func(*twin.Twin)
	rules     func(*twin.Twin, uint64, twin.Entry) twin.Result // [twin.Twin.Apply], but for tests
	behind    atomic.Uint64

	// mu is held from Apply to the commit, so nobody sees an event or a revision that is not stored.
	mu        sync.Mutex
	twin      *twin.Twin
	saved     uint64                  // the twin's position at its last commit
	unsaved   []entry                 // applied since then
	publisher *publish.Publisher      // nil unless this process leads
	moved     chan struct{}           // closed, and replaced, when the twin moves on
	awaited   map[string]chan outcome // by entry id
	eventTime time.Time               // when the first event came that the planner has not seen
}

// New returns the replica of a folder's twin. It calls announce with what each entry did, and that must not block.
func New(dir *datadir.Dir, t *twin.Twin, announce func(twin.Result), log zerolog.Logger) *Replica {
	return &Replica{
		dir: dir, log: log, announce: announce, restarted: func(*twin.Twin) {}, rules: (*twin.Twin).Apply,
		twin: t, saved: t.Position(), moved: make(chan struct{}), awaited: map[string]chan outcome{},
	}
}

// OnRestart names a function to call when an entry has moved the twin's start, before anybody else sees the twin.
// Call it before [Replica.Run].
func (r *Replica) OnRestart(f func(*twin.Twin)) { r.restarted = f }

// Read calls look with the twin, which stands still meanwhile.
func (r *Replica) Read(look func(*twin.Twin)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	look(r.twin)
}

// Get returns one thing of the twin, as in Get(r, (*twin.Twin).Plant).
func Get[T any](r *Replica, of func(*twin.Twin) T) T {
	r.mu.Lock()
	defer r.mu.Unlock()
	return of(r.twin)
}

// Behind returns how many entries of the log are not applied yet.
func (r *Replica) Behind() uint64 { return r.behind.Load() }

// TakeEventTime returns when the first event came since the last call, or the zero time.
func (r *Replica) TakeEventTime() time.Time {
	r.mu.Lock()
	defer r.mu.Unlock()
	first := r.eventTime
	r.eventTime = time.Time{}
	return first
}

// Await returns once the twin meets a condition.
func (r *Replica) Await(ctx context.Context, condition func(*twin.Twin) bool) error {
	for {
		r.mu.Lock()
		met, moved := condition(r.twin), r.moved
		r.mu.Unlock()
		if met {
			return nil
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-moved:
		}
	}
}

// signal wakes those in Await. It needs mu held.
func (r *Replica) signal() {
	close(r.moved)
	r.moved = make(chan struct{})
}

// Reach returns once the twin has applied the log up to a position.
func (r *Replica) Reach(ctx context.Context, position uint64) error {
	return r.Await(ctx, func(t *twin.Twin) bool { return t.Position() >= position })
}

// CatchUp returns once the twin has all that the log holds now.
func (r *Replica) CatchUp(ctx context.Context) error {
	extent, err := r.journal.Extent(ctx)
	if err != nil {
		return err
	}
	return r.Reach(ctx, extent.Last)
}

// Submit appends an entry to the log, and returns what it did to the twin, or [ErrBug].
func (r *Replica) Submit(ctx context.Context, e twin.Entry) (twin.Result, error) {
	body, err := e.MarshalBinary()
	if err != nil {
		return twin.Result{}, err
	}
	id := journal.NewID()
	answer, forget := r.expect(id)
	defer forget()
	position, err := r.journal.Append(ctx, id, body)
	if err == nil {
		err = r.Reach(ctx, position)
	}
	select {
	case o := <-answer:
		return o.result, o.err
	default: // it failed, or else came inside a snapshot
		return twin.Result{}, err
	}
}

// expect returns the channel on which the result of an entry will come.
func (r *Replica) expect(id string) (answer chan outcome, forget func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	answer = make(chan outcome, 1)
	r.awaited[id] = answer
	return answer, func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		delete(r.awaited, id)
	}
}

// PublishTo hands the revision in force to a publisher, and from then on all that the twin does. Nil ends that.
func (r *Replica) PublishTo(p *publish.Publisher) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.publisher = p
	r.publishCurrent()
}

// publishCurrent needs mu held.
func (r *Replica) publishCurrent() {
	if r.publisher != nil {
		send := r.publisher.Prepare(r.twin.Plant(), twin.Result{Schedule: r.twin.Schedule()})
		send()
	}
}
