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
	return s.Apply(ctx, twin.Entry{Messages: []reading.Message{m}})
}

// Apply logs an entry as of now, and returns what it did to the twin. A plant in it must be valid.
func (s *Service) Apply(ctx context.Context, e twin.Entry) (twin.Result, error) {
	if err := s.awaitOpen(ctx); err != nil {
		return twin.Result{}, err
	}
	if e.Plant == nil {
		return s.replica.Submit(ctx, s.clock.Stamp(e))
	}
	if err := s.replica.CatchUp(ctx); err != nil {
		return twin.Result{}, err
	}
	return s.logPlant(ctx, e)
}

// Choose is [planner.Planner.Choose] on the leader.
func (s *Service) Choose(ctx context.Context, c planner.Choice) (*plant.Schedule, error) {
	if t := s.term.Load(); t != nil {
		return t.planner.Choose(ctx, c)
	}
	return nil, planner.ErrNotLeading
}

// Proposal returns the reorder that waits for a decision, or nil.
func (s *Service) Proposal() *planner.Proposal {
	if t := s.term.Load(); t != nil {
		return t.planner.Proposal()
	}
	return nil
}

// Accept is [planner.Planner.Accept] on the leader.
func (s *Service) Accept(ctx context.Context, id, by string) (*plant.Schedule, error) {
	if t := s.term.Load(); t != nil {
		return t.planner.Accept(ctx, id, by)
	}
	return nil, planner.ErrNotLeading
}

// Reject is [planner.Planner.Reject] on the leader.
func (s *Service) Reject(ctx context.Context, id, by string) error {
	if t := s.term.Load(); t != nil {
		return t.planner.Reject(ctx, id, by)
	}
	return planner.ErrNotLeading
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
