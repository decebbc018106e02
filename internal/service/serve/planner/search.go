package planner

import (
	"context"
	"slices"
	"time"

	"takt/internal/base/bug"
	"takt/internal/base/wait"
	"takt/internal/messaging/workers"
	"takt/reschedule"
	"takt/twin/plant"
)

const (
	// searchDelay lets the right shift reach its subscribers before the search takes its cores.
	searchDelay = 20 * time.Millisecond
	// maxTries bounds the searches for one cause.
	maxTries = 3
	// maxShiftsAhead is how many right shifts may go before a search's result, so that a stream of events cannot hold it back.
	maxShiftsAhead = 2
)

// search is one search for a better schedule.
type search struct {
	cause     cause
	before    *plant.Schedule // in force ahead of the events; may be nil
	first     bool            // it improves the first plan, so moves are free
	allowed   time.Duration   // real time in which its result is expected; what starts meanwhile is left alone
	tries     int
	overruled bool // a person chose a schedule while it ran

	since      uint64 // with first: the log position of the last event that the first plan allows for
	covers     uint64 // the log position of the last event that had its right shift when it began
	background bool   // no event asked for it, so it takes one thread and ends at the next event
	cancel     context.CancelFunc
}

// finding is what a search found. Scoring it takes as long as several right shifts, so that runs off the
// planner's goroutine too. The planner scores it again only if the twin has changed since.
type finding struct {
	proposals []*plant.Schedule
	took      time.Duration
	on        snapshot
	best      *plant.Schedule // nil if none beats the right shift in that snapshot
}

func (p *Planner) optionsFor(s *search) reschedule.Options {
	if s.first {
		o := reschedule.Options{Search: p.Repair.Search, MoveCost: new(0.0)}
		o.Search.Solver = autoSolver
		return o
	}
	o := Suited(p.Repair, p.plant())
	if s.background {
		o.Search.Time, o.Search.Threads = backgroundFactor*o.Search.Time, 1
	}
	return o
}

// startSearch starts the search that is wanted, unless one runs. No event cancels one that an event asked for.
func (p *Planner) startSearch(ctx context.Context) {
	if !p.runs(p.wanted) {
		p.wanted = nil
	}
	if p.wanted == nil || p.running != nil {
		return
	}
	if err := CheckMethod(p.Repair, p.plant()); err != nil && !p.wanted.first {
		p.Log.Warn().Err(err).Msg("the method or the weights do not suit this plant, so takt reorders with its defaults")
	}
	s := p.wanted
	p.wanted, p.running, s.covers = nil, s, p.answered
	s.allowed = max(s.allowed, p.optionsFor(s).Search.Time+workers.Grace)
	ctx, s.cancel = context.WithCancel(ctx)
	s.tries++
	p.searching.Go(func() {
		defer s.cancel()
		var found finding
		err := bug.Catch(func() (err error) {
			found, err = p.find(ctx, s)
			return err
		})
		if err != nil && ctx.Err() == nil {
			p.Metrics.searches.WithLabelValues(failed).Inc()
			p.Log.Error().Err(err).Msg("a search failed; the last schedule stands")
		}
		p.found <- found
	})
}

// find searches and weighs the proposals, beside the planner.
func (p *Planner) find(ctx context.Context, s *search) (finding, error) {
	started := time.Now()
	wait.Sleep(ctx, searchDelay)
	from := p.look()
	proposals, err := p.propose(ctx, s, from)
	if err != nil || ctx.Err() != nil {
		return finding{}, err
	}
	if waiting := p.Proposal(); waiting != nil { // it comes first, so that only a better result replaces it
		proposals = slices.Concat([]*plant.Schedule{waiting.queues}, waiting.interim, proposals)
	}
	found := finding{proposals: proposals, took: time.Since(started), on: p.look()}
	p.Metrics.searchTime.Observe(found.took.Seconds())
	if found.best, err = reschedule.Adopt(found.on.Situation, p.optionsFor(s), proposals...); err != nil {
		return finding{}, err
	}
	if found.best == nil {
		p.note(ctx, inVainNote, from.revision)
	}
	return found, nil
}

// propose searches here, and on every worker that is idle.
func (p *Planner) propose(ctx context.Context, s *search, from snapshot) ([]*plant.Schedule, error) {
	job := workers.Job{At: from.Situation, Before: s.before, Lead: p.Clock.Ahead(s.allowed), Options: p.optionsFor(s)}
	job.Options.Search.Seed += uint64(from.revision + s.tries) // a search that found nothing is not run over again

	collect := func() []*plant.Schedule { return nil }
	if p.Workers != nil && !s.background {
		collect = p.Workers.Post(ctx, job)
	}
	var own *plant.Schedule
	var err error
	if s.first {
		own, err = p.proposeFirst(ctx, job.At, job.Lead, job.Options)
	} else {
		own, err = job.Run(ctx)
	}
	proposals := collect()
	p.Metrics.proposals.Add(float64(len(proposals)))
	if own != nil {
		proposals = append(proposals, own)
	}
	return proposals, err
}

// finishSearch puts the best proposal of the running search into force or on offer, if it still beats the right shift.
func (p *Planner) finishSearch(ctx context.Context, found finding) (err error) {
	s := p.running
	p.running = nil
	if s.overruled || len(found.proposals) == 0 {
		return nil
	}
	for shifts := 0; shifts < maxShiftsAhead && p.pending(); shifts++ {
		if err := p.shift(ctx); err != nil {
			return err
		}
	}
	f, next := p.look(), found.best
	if f.lastEvent == found.on.lastEvent && f.inForce == found.on.inForce {
		f = found.on
	} else if next != nil {
		if next, err = reschedule.Adopt(f.Situation, p.optionsFor(s), found.proposals...); err != nil {
			return err
		}
	}
	if next == nil || reschedule.Same(next, f.inForce) {
		p.Metrics.searches.WithLabelValues(noGain).Inc()
		p.retryIfLate(s, found.took)
		p.quiet.rest(s.background)
		return nil
	}
	p.quiet.rest(false)
	why := s.cause
	why.add(f.eventsAfter(p.answered))
	if p.Propose && (!s.first || f.lastEvent != s.since) {
		p.Metrics.searches.WithLabelValues(proposed).Inc()
		p.offer(f, next, interimOf(next, found.proposals), why)
		return nil
	}
	p.Metrics.searches.WithLabelValues(adopted).Inc()
	return p.enact(ctx, f, next, why)
}

// retryIfLate asks again for a search that won nothing and overran its time, since the floor may have moved on under it.
func (p *Planner) retryIfLate(s *search, took time.Duration) {
	if took > s.allowed && !s.background && s.tries < maxTries && p.Clock.Rate() > 0 && (p.wanted == nil || s.first) {
		s.allowed = took + took/4
		p.wanted = s
	}
}
