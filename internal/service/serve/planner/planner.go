// Package planner answers the twin's events: with one right shift at once, and then with what a search finds.
// It runs on the leader alone, and appends each revision to the log.
package planner

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sort"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"takt/internal/messaging/journal"
	"takt/internal/messaging/publish"
	"takt/internal/messaging/workers"
	"takt/internal/service/serve/clock"
	"takt/internal/service/serve/replica"
	"takt/reschedule"
	"takt/twin"
	"takt/twin/plant"
)

// ErrNotLeading refuses a revision on a process that stands by.
var ErrNotLeading = errors.New("standing by: another takt leads")

// Config is what a planner works with.
type Config struct {
	Replica *replica.Replica
	Journal *journal.Journal
	Clock   *clock.Clock
	Events  *nats.Conn     // on which the twin's events go out
	Workers *workers.Queue // nil: it searches alone
	Leading func() bool

	FirstSolver string             // makes the first plan
	Repair      reschedule.Options // with no time to search, right shifts stand
	Metrics     *Metrics
	Log         zerolog.Logger
}

// Planner lives for one term of the leader. The goroutine of [Planner.Run] does all but the searching.
type Planner struct {
	Config
	choices chan choice
	ended   chan struct{} // closed when Run returns

	lastRevision uint64        // log position of the last revision, which the next must follow
	answered     uint64        // log position of the last event that the revision in force allows for
	pause        time.Duration // before the next right shift
	wanted       *search       // the search to run next, if events came in
	running      *search
	found        chan finding // of the running search
	searching    sync.WaitGroup
}

// New returns a planner that does nothing until it runs.
func New(c Config) *Planner {
	return &Planner{Config: c, choices: make(chan choice), ended: make(chan struct{}), found: make(chan finding, 1)}
}

// Run plans until ctx ends.
func (p *Planner) Run(ctx context.Context) error {
	defer close(p.ended)
	wake := make(chan struct{}, 1)
	sub, err := p.Events.Subscribe(publish.EventPrefix+">", func(*nats.Msg) {
		select {
		case wake <- struct{}{}:
		default:
		}
	})
	if err != nil {
		return err
	}
	defer sub.Unsubscribe() //nolint:errcheck // it ends with the connection otherwise
	defer p.searching.Wait()
	missed := time.NewTicker(time.Second) // NATS drops events while it is away
	defer missed.Stop()

	p.resume(ctx)
	for ctx.Err() == nil {
		if p.try(ctx, p.shift) {
			p.startSearch(ctx)
		}
		select {
		case <-ctx.Done():
		case <-wake:
		case <-missed.C:
		case found := <-p.found:
			p.try(ctx, func(ctx context.Context) error { return p.finishSearch(ctx, found) })
		case c := <-p.choices:
			p.try(ctx, p.shift)
			p.answer(ctx, c)
		}
	}
	return nil
}

// resume goes on where the last leader stopped, which may have been between a right shift and its search.
func (p *Planner) resume(ctx context.Context) {
	p.resync(ctx)
	inForce := replica.Get(p.Replica, (*twin.Twin).Schedule)
	if inForce == nil {
		return
	}
	p.answered = inForce.BasedOn
	if inForce.Solver == reschedule.RightShift && !p.searchedInVain(ctx, inForce.Revision) {
		p.wanted = &search{cause: cause{texts: []string{inForce.Reason}}}
	}
}

// try runs a step of planning, and reports whether it worked. When it fails the last good schedule stands.
func (p *Planner) try(ctx context.Context, step func(context.Context) error) bool {
	err := guarded(func() error { return step(ctx) })
	if err != nil && ctx.Err() == nil {
		p.Metrics.failures.Inc()
		p.Log.Error().Err(err).Msg("planning failed; the last schedule stands")
	}
	return err == nil
}

// guarded turns a panic into an error, so that a bug in planning does not stop intake.
func guarded(f func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("bug: %v\n%s", cause, debug.Stack())
		}
	}()
	return f()
}

// floor is the twin at one moment.
type floor struct {
	twin.Situation
	inForce   *plant.Schedule // as it was published; the situation's lacks what is archived
	revision  int
	position  uint64
	lastEvent uint64
	events    []twin.Event // the latest, oldest first
}

func (p *Planner) look() (f floor) {
	p.Replica.Read(func(t *twin.Twin) {
		f = floor{
			Situation: t.Situation(p.Clock.NowFor(t)),
			inForce:   t.Schedule(),
			revision:  t.Revision(),
			position:  t.Position(),
			lastEvent: t.LastEvent(),
			events:    t.Events(),
		}
	})
	return f
}

func (f floor) eventsAfter(position uint64) []twin.Event {
	return f.events[sort.Search(len(f.events), func(i int) bool { return f.events[i].Seq > position }):]
}
