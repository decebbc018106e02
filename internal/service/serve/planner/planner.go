// Package planner answers the twin's events: with one right shift at once, and then with what a search finds.
// It also carries out what people decide: a proposal accepted, a trial confirmed, a revision restored.
// It runs on the leader alone, and appends each revision to the log.
package planner

import (
	"context"
	"errors"
	"sort"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"takt/internal/base/bug"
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
	Repair      reschedule.Options // with no time to search, or right-shift as its solver, right shifts stand
	Propose     bool               // a reorder waits until a person accepts it
	Improve     bool               // it searches on while no events come
	Metrics     *Metrics
	Log         zerolog.Logger
}

// Planner lives for one term of the leader. The goroutine of [Planner.Run] does all but the searching.
type Planner struct {
	Config
	requests chan func(context.Context) // what people ask, to run on the planner's goroutine
	ended    chan struct{}              // closed when Run returns

	lastRevision uint64        // log position of the last revision, which the next must follow
	answered     uint64        // log position of the last event that the revision in force allows for
	pause        time.Duration // before the next right shift
	wanted       *search       // the search to run next, if events came in
	running      *search
	found        chan finding // of the running search
	searching    sync.WaitGroup
	quiet        quiet

	proposal  atomic.Pointer[Proposal]
	reordered atomic.Uint64
}

// New returns a planner that does nothing until it runs.
func New(c Config) *Planner {
	return &Planner{
		Config: c, requests: make(chan func(context.Context)), ended: make(chan struct{}), found: make(chan finding, 1),
		quiet: quiet{least: leastRest},
	}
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
	defer p.withdraw()
	missed := time.NewTicker(time.Second) // NATS drops events while it is away
	defer missed.Stop()

	p.resume(ctx)
	for ctx.Err() == nil {
		if p.try(ctx, p.shift) {
			p.startSearch(ctx)
		}
		if !p.owesSearch() {
			p.reordered.Store(p.answered)
		}
		select {
		case <-ctx.Done():
		case <-wake:
		case <-missed.C:
			p.try(ctx, p.ageProposal)
			p.wantImprovement()
		case found := <-p.found:
			covered := p.running.covers
			p.try(ctx, func(ctx context.Context) error { return p.finishSearch(ctx, found) })
			p.reordered.Store(max(covered, p.Reordered()))
		case request := <-p.requests:
			p.try(ctx, p.shift)
			request(ctx)
		}
	}
	return nil
}

// Reordered returns the log position up to which each event has had its right shift and its search.
// It moves on with every search, however fast the events come.
func (p *Planner) Reordered() uint64 { return p.reordered.Load() }

// owesSearch reports whether a search that an event asked for runs or waits.
func (p *Planner) owesSearch() bool {
	asked := func(s *search) bool { return p.runs(s) && !s.background }
	return asked(p.wanted) || asked(p.running)
}

// resume goes on where the last leader stopped, which may have been between a right shift and its search.
func (p *Planner) resume(ctx context.Context) {
	p.resync(ctx)
	inForce := replica.Get(p.Replica, (*twin.Twin).Schedule)
	if inForce == nil {
		return
	}
	p.answered = inForce.BasedOn
	p.quiet.restart()
	p.quiet.decided = p.hasNote(ctx, decidedNote, inForce.Revision)
	if inForce.Solver == reschedule.RightShift && !p.quiet.decided && !p.hasNote(ctx, inVainNote, inForce.Revision) {
		p.wanted = &search{cause: cause{texts: []string{inForce.Reason}, by: inForce.By}}
	}
}

// Notes that outlast a leader. Each holds the number of a revision.
const (
	inVainNote  = "searched" // the last that a search could not improve on
	decidedNote = "decided"  // the last that a person chose or kept
)

// note stores a note. If that fails, the next leader merely searches once more.
func (p *Planner) note(ctx context.Context, name string, revision int) {
	_ = p.Journal.SetNote(ctx, name, []byte(strconv.Itoa(revision)))
}

func (p *Planner) hasNote(ctx context.Context, name string, revision int) bool {
	note, _ := p.Journal.Note(ctx, name)
	return string(note) == strconv.Itoa(revision)
}

// try runs a step of planning, and reports whether it worked. When it fails the last good schedule stands.
func (p *Planner) try(ctx context.Context, step func(context.Context) error) bool {
	err := bug.Catch(func() error { return step(ctx) })
	if err != nil && ctx.Err() == nil {
		p.Metrics.failures.Inc()
		p.Log.Error().Err(err).Msg("planning failed; the last schedule stands")
	}
	return err == nil
}

// snapshot is the twin at one moment.
type snapshot struct {
	twin.Situation
	inForce   *plant.Schedule // as it was published; the situation's lacks what is archived
	revision  int
	position  uint64
	lastEvent uint64
	events    []twin.Event // the latest, oldest first
}

func (p *Planner) look() (f snapshot) {
	p.Replica.Read(func(t *twin.Twin) {
		f = snapshot{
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

func (f snapshot) eventsAfter(position uint64) []twin.Event {
	return f.events[sort.Search(len(f.events), func(i int) bool { return f.events[i].Seq > position }):]
}
