package serve

import (
	"context"
	"errors"
	"time"

	"golang.org/x/sync/errgroup"

	"takt/internal/base/wait"
	"takt/internal/messaging/journal"
	"takt/internal/messaging/workers"
	"takt/twin"
)

// stopTimeout is how long a service that stops waits for the log's last entries.
const stopTimeout = 3 * time.Second

// runWhileStoring ends the service if the embedded server fails to write, since it would not recover.
func (s *Service) runWhileStoring(ctx context.Context) error {
	group, running := errgroup.WithContext(ctx)
	group.Go(func() error { return wait.UnlessEnded(running, s.run(running)) })
	group.Go(func() error {
		select {
		case err := <-s.broker.Failed():
			return s.dir.WriteError(err)
		case <-running.Done():
			return nil
		}
	})
	return group.Wait()
}

// run serves until ctx ends, or until the twin cannot be kept.
func (s *Service) run(ctx context.Context) error {
	if err := s.openLog(ctx); err != nil {
		return err
	}
	// The replica outlives the rest, so that a clean stop leaves the twin's file level with the log.
	replicating, stopReplica := context.WithCancel(context.WithoutCancel(ctx))
	defer stopReplica()
	ctx, fail := context.WithCancel(ctx)
	defer fail()
	replicaDone := make(chan error, 1)
	go func() {
		replicaDone <- wait.UnlessEnded(replicating, s.replica.Run(replicating))
		stopReplica()
		fail()
	}()

	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return s.contend(ctx) })
	for _, chore := range []func(context.Context){s.watch, s.listTurnedAway, s.forecasts.Run} {
		group.Go(func() error {
			chore(ctx)
			return nil
		})
	}
	group.Go(func() error {
		select {
		case <-s.settled:
			return s.intake.run(ctx, s.journal)
		case <-ctx.Done():
			return nil
		}
	})
	if s.lease != nil {
		group.Go(func() error { // a standby takes readings too, if no other gateway does
			defer s.settle()
			return s.replica.Await(ctx, hasSchedule)
		})
	}
	err := wait.UnlessEnded(ctx, group.Wait())

	if s.private.IsConnected() {
		draining, cancel := context.WithTimeout(replicating, stopTimeout)
		defer cancel()
		_ = s.replica.CatchUp(draining) // what is left is applied at the next start
	}
	stopReplica()
	return errors.Join(<-replicaDone, err)
}

func (s *Service) openLog(ctx context.Context) (err error) {
	layout := journal.Layout{Replicas: s.settings.Replicas}
	s.replica.Read(func(t *twin.Twin) {
		if t.Plant() != nil {
			layout.After = t.Position()
		}
	})
	if s.settings.NATSServer.URL == "" {
		s.journal, err = journal.Open(ctx, s.private, layout)
	} else if s.journal, err = awaitJournal(ctx, s.private, layout, s.log); err == nil {
		s.lease = s.journal.Lease("leader", leaseTerm)
		s.workers, err = workers.Open(ctx, s.private, s.journal.Replicas(), s.log)
	}
	if err != nil {
		return err
	}
	if err := errors.Join(s.replica.Join(ctx, s.journal), s.clock.Load(ctx, s.journal)); err != nil {
		return err
	}
	close(s.opened)
	return nil
}
