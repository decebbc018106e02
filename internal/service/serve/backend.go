package serve

import (
	"context"
	"errors"
	"time"

	"takt/internal/service/serve/planner"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
	"takt/twin/store"
)

// startWait is how long a request that writes waits for a service that is starting.
const startWait = 5 * time.Second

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
