package serve

import (
	"context"
	"time"

	"golang.org/x/sync/errgroup"

	"takt/internal/base/wait"
	"takt/internal/messaging/journal"
	"takt/internal/messaging/publish"
	"takt/internal/service/alerts"
	"takt/internal/service/serve/planner"
	"takt/internal/service/serve/replica"
	"takt/twin"
	"takt/twin/plant"
)

const (
	// leaseTerm is how long a standby waits for a silent leader.
	leaseTerm = 3 * time.Second
	// tickPause is how often the leader looks for a deadline that has fallen due.
	tickPause = 50 * time.Millisecond
)

// term is what runs only while this process leads.
type term struct {
	publisher *publish.Publisher
	planner   *planner.Planner
	alerts    *alerts.Watch
}

// contend leads whenever this process holds the lease. With the log in its own folder it has no rival, and needs none.
func (s *Service) contend(ctx context.Context) error {
	if s.lease == nil {
		return s.lead(ctx)
	}
	// A standby that offered its PLANT only on taking over could by then undo a newer one.
	if s.replica.CatchUp(ctx) == nil && s.plant() != nil {
		if err := s.offerPlantFile(ctx); err != nil {
			return err
		}
	}
	for ctx.Err() == nil {
		s.log.Info().Msg("standing by")
		stopFollowing := s.clock.Follow(ctx, s.journal)
		err := s.lease.Hold(ctx, func(ctx context.Context) error {
			stopFollowing()
			s.log.Info().Msg("leading")
			return s.lead(ctx)
		})
		stopFollowing()
		if err != nil && ctx.Err() == nil {
			s.log.Error().Err(err).Msg("cannot lead")
			wait.Sleep(ctx, leaseTerm)
		}
	}
	return nil
}

func (s *Service) leading() bool { return s.lease == nil || s.lease.Held() }

// lead is one term: the planner answers events, and the publisher sends it all out.
func (s *Service) lead(ctx context.Context) error {
	if err := s.takeOver(ctx); err != nil {
		return err
	}
	s.settle()
	t := s.newTerm()
	s.replica.PublishTo(t.publisher)
	defer s.replica.PublishTo(nil)
	s.term.Store(t)
	defer s.term.Store(nil)

	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return t.planner.Run(ctx) })
	for _, chore := range []func(context.Context){t.publisher.Run, t.alerts.Run, s.keepTime, s.tick, s.upkeep} {
		group.Go(func() error {
			chore(ctx)
			return nil
		})
	}
	return group.Wait()
}

func (s *Service) newTerm() *term {
	t := &term{
		publisher: publish.New(publish.Options{
			NATS:       s.public,
			MQTT:       s.broker.MQTT("publisher"),
			MaxMessage: int(s.settings.MaxMessage),
			URL:        s.publicURL(),
			LateRetain: s.settings.Broker.URL == "",
			Leading:    s.leading,
			Clock:      func() (plant.Time, float64) { return s.now(), s.clock.Rate() },
			Current:    s.current,
			Log:        s.log,
		}),
		planner: planner.New(planner.Config{
			Replica:     s.replica,
			Journal:     s.journal,
			Clock:       s.clock,
			Events:      s.public,
			Workers:     s.workers,
			Leading:     s.leading,
			FirstSolver: s.settings.Solver,
			Repair:      s.repair,
			Propose:     s.settings.Propose,
			Improve:     s.settings.Improve,
			Metrics:     s.metrics.planner,
			Log:         s.log,
		}),
	}
	t.alerts = s.newWatch(t.publisher, t.planner)
	return t
}

// takeOver goes on where the last leader stopped, with this process's settings and plant.
func (s *Service) takeOver(ctx context.Context) error {
	if err := s.replica.CatchUp(ctx); err != nil {
		return err
	}
	if err := s.clock.Load(ctx, s.journal); err != nil {
		return err
	}
	if p := s.plant(); p != nil {
		if !s.clock.CountsFrom(p.Start) { // the last leader moved the start, and stopped before it shared the clock
			s.clock.Restart(p.Start, replica.Get(s.replica, (*twin.Twin).Now))
		}
		s.clock.Set(p.Start, s.now())
	}
	wanted := twinSettings(s.settings)
	if !replica.Get(s.replica, (*twin.Twin).Settings).Equal(wanted) {
		if _, err := s.replica.Submit(ctx, twin.Entry{Settings: &wanted}); err != nil {
			return err
		}
	}
	return s.offerPlantFile(ctx)
}

// admit opens the embedded broker once it holds the revision in force. After a kill it may have retained
// an older one than it had delivered, and to a subscriber that came back the revisions would go back.
func (s *Service) admit(ctx context.Context) {
	planned := replica.Get(s.replica, hasSchedule)
	for planned && s.leading() {
		if t := s.term.Load(); t != nil && t.publisher.Ready() == nil {
			break
		}
		if !wait.Sleep(ctx, 5*time.Millisecond) {
			return
		}
	}
	s.broker.Admit()
}

// keepTime sets the clock going once the first plan is out, and shares it.
func (s *Service) keepTime(ctx context.Context) {
	if s.replica.Await(ctx, hasSchedule) == nil {
		s.clock.Set(s.plant().Start, s.now())
		s.clock.Lead(ctx, s.journal, s.leading)
	}
}

// tick puts the time into the log whenever a deadline of the twin falls due.
func (s *Service) tick(ctx context.Context) {
	for wait.Sleep(ctx, tickPause) {
		tick := s.clock.Stamp(twin.Entry{})
		if replica.Get(s.replica, (*twin.Twin).NextDeadline) > s.now() {
			continue
		}
		if _, err := s.replica.Submit(ctx, tick); err != nil { // the deadline stays due
			wait.Sleep(ctx, time.Second)
		}
	}
}

func (s *Service) upkeep(ctx context.Context) {
	s.replica.Upkeep(ctx, journal.Retention{Age: s.settings.RetentionAge, Bytes: uint64(s.settings.RetentionSize)})
}

// now returns the plant time, which never lies before the twin's.
func (s *Service) now() plant.Time { return replica.Get(s.replica, s.clock.NowFor) }

// current returns the revision in force with its rows in the state that they have now, or nil.
func (s *Service) current() *plant.Schedule {
	return replica.Get(s.replica, func(t *twin.Twin) *plant.Schedule { return t.Current(s.clock.NowFor(t)) })
}

// plant returns the working plant, or nil.
func (s *Service) plant() *plant.Plant { return replica.Get(s.replica, (*twin.Twin).Plant) }

func hasSchedule(t *twin.Twin) bool { return t.Schedule() != nil }
