package serve

import (
	"context"
	"errors"
	"fmt"
	"time"

	"takt/internal/service/serve/planner"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
	"takt/twin/store"
)

const (
	// maxBehind is how many entries the twin may lag the log and still count as caught up, since under load it always lags a little.
	maxBehind = 1000
	// startWait is how long a request that writes waits for a service that is starting.
	startWait = 5 * time.Second
)

var errStarting = errors.New("starting: the log is not open yet")

// Ready returns what keeps the service from being ready, or nil: it is subscribed, caught up with the log, and a schedule is out.
func (s *Service) Ready() error {
	select {
	case <-s.opened:
	default:
		return errStarting
	}
	t := s.term.Load()
	switch behind := s.replica.Behind(); {
	case !s.private.IsConnected():
		return errNoNATS
	case !s.leading():
		return planner.ErrNotLeading
	case t == nil || behind > maxBehind:
		return fmt.Errorf("catching up with the log: %d entries to go", behind)
	case s.plant() == nil:
		return errors.New("there is no plant yet; upload one")
	}
	if err := s.intake.ready(); err != nil {
		return err
	}
	return t.publisher.Ready()
}

// Read calls look with the twin and the plant time. The twin stands still until look returns.
func (s *Service) Read(look func(t *twin.Twin, now plant.Time)) {
	s.replica.Read(func(t *twin.Twin) { look(t, s.clock.NowFor(t)) })
}

// Rate returns the plant seconds that pass in a real second.
func (s *Service) Rate() float64 { return s.clock.Rate() }

// Heads returns the newest revisions without their rows, newest first.
func (s *Service) Heads(limit int) ([]*plant.Schedule, error) {
	return s.dir.Store.Heads(limit)
}

// Revision returns one revision, or nil for one that is not kept.
func (s *Service) Revision(number int) (*plant.Schedule, error) {
	schedule, err := s.dir.Store.Revision(number)
	if errors.Is(err, store.ErrNotFound) {
		return nil, nil
	}
	return schedule, err
}

// Archive returns the orders that were archived last, newest first.
func (s *Service) Archive(limit int) ([]twin.Archived, error) {
	return s.dir.Store.Archive(limit)
}

// Submit logs a reading, and returns what it did to the twin.
func (s *Service) Submit(ctx context.Context, m reading.Message) (twin.Result, error) {
	if err := s.awaitOpen(ctx); err != nil {
		return twin.Result{}, err
	}
	return s.replica.Submit(ctx, twin.Entry{At: s.clock.Now(), Messages: []reading.Message{m}})
}

// ReplacePlant logs a valid plant, and returns once the twin has it.
func (s *Service) ReplacePlant(ctx context.Context, p *plant.Plant) error {
	if err := s.awaitOpen(ctx); err != nil {
		return err
	}
	if err := s.replica.CatchUp(ctx); err != nil {
		return err
	}
	return s.logPlant(ctx, p)
}

// Impose puts the queues of a chosen schedule into force, and returns the new revision.
func (s *Service) Impose(ctx context.Context, chosen *plant.Schedule, reason string) (*plant.Schedule, error) {
	t := s.term.Load()
	if t == nil {
		return nil, planner.ErrNotLeading
	}
	return t.planner.Impose(ctx, chosen, reason)
}

func (s *Service) awaitOpen(ctx context.Context) error {
	select {
	case <-s.opened:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(startWait):
		return errStarting
	}
}
