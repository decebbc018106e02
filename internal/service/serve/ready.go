package serve

import (
	"context"
	"errors"
	"fmt"
	"time"

	"takt/internal/base/wait"
	"takt/internal/service/serve/planner"
	"takt/internal/service/serve/replica"
	"takt/twin"
)

const (
	// maxBehind is how many entries the twin may lag the log and still count as caught up, since under load it always lags a little.
	maxBehind = 1000
	// logCheckPause is how often the twin is checked to follow the log, and logCheckLimit how long it may stand still behind it.
	logCheckPause = 5 * time.Second
	logCheckLimit = 30 * time.Second
	// maxAhead is by how much the twin's time may lead the host's clock unremarked. Gateways on other hosts stamp readings too.
	maxAhead = time.Minute
)

var errStarting = errors.New("starting: the log is not open yet")

// Ready returns what keeps the service from being ready, or nil: each way in is proved, the twin follows the log, and a schedule is out.
func (s *Service) Ready() error {
	select {
	case <-s.opened:
	default:
		return errStarting
	}
	t := s.term.Load()
	switch behind, stuck := s.replica.Behind(), s.logFault.Load(); {
	case !s.private.IsConnected():
		return errNoNATS
	case stuck != nil:
		return *stuck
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

// Warnings returns, as sentences, what an operator should mend although takt goes on working.
func (s *Service) Warnings() (warnings []string) {
	warnings = s.users.warnings()
	if ahead := s.aheadOfHost(); ahead != "" {
		warnings = append(warnings, ahead)
	}
	t := s.term.Load()
	if t == nil {
		return warnings
	}
	if t.publisher.Warning() != "" {
		warnings = append(warnings, t.publisher.Warning())
	}
	return append(warnings, t.alerts.Warnings()...)
}

// aheadOfHost describes a twin on the wall clock whose time lies in the host's future, and else returns nothing.
// A plant that has yet to start is not ahead.
func (s *Service) aheadOfHost() string {
	if s.settings.Clock.Readings || s.settings.Clock.Rate > 0 {
		return ""
	}
	return replica.Get(s.replica, func(t *twin.Twin) string {
		p := t.Plant()
		if p == nil || t.Now() == 0 || time.Until(p.Date(t.Now())) <= maxAhead {
			return ""
		}
		return fmt.Sprintf("the twin's time, %s, is ahead of this host's clock, and stands still until the clock gets there; "+
			"set the host's clock, or if the twin ran on another --clock, use that again or start in a new data folder",
			p.Date(t.Now()).Format(time.RFC3339))
	})
}

// watch proves the last stretch of every way in, from the log to the twin, until ctx ends. It also logs each new warning.
func (s *Service) watch(ctx context.Context) {
	for logged := ""; ; {
		if ahead := s.aheadOfHost(); ahead != logged {
			if logged = ahead; ahead != "" {
				s.log.Warn().Msg(ahead)
			}
		}
		if !wait.Sleep(ctx, logCheckPause) {
			return
		}
		before := replica.Get(s.replica, (*twin.Twin).Position)
		limited, cancel := context.WithTimeout(ctx, logCheckLimit)
		err := s.replica.CatchUp(limited)
		cancel()
		if err == nil || ctx.Err() != nil || replica.Get(s.replica, (*twin.Twin).Position) > before {
			s.logFault.Store(nil)
			continue
		}
		err = fmt.Errorf("the twin does not get the log's entries after %d, so new readings wait there: %w", before, err)
		if s.logFault.Swap(&err) == nil {
			s.log.Error().Err(err).Msg("the twin has stopped getting new readings from the log")
		}
	}
}
