package planner

import (
	"context"
	"strconv"
	"time"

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
	// inVainNote holds the number of the last revision that a search could not improve on.
	inVainNote = "searched"
)

// search is one search for a better schedule.
type search struct {
	cause     cause
	before    *plant.Schedule // in force ahead of the events; may be nil
	first     bool            // it improves the first plan, so moves are free
	allowed   time.Duration   // real time in which its result is expected; what starts meanwhile is left alone
	tries     int
	overruled bool // a person chose a schedule while it ran
}

// finding is what a search found. Weighing it takes as long as several right shifts, so that is done beside
// the planner too, which does it again only if the floor has changed since.
type finding struct {
	proposals []*plant.Schedule
	took      time.Duration
	on        floor
	best      *plant.Schedule // nil if none beats the right shift on that floor
}

func (p *Planner) optionsFor(s *search) reschedule.Options {
	if s.first {
		return reschedule.Options{Search: p.Repair.Search, MoveCost: new(0.0)}
	}
	return p.Repair
}

// startSearch starts the search that is wanted, unless one runs. No event cancels it.
func (p *Planner) startSearch(ctx context.Context) {
	if p.wanted == nil || p.running != nil || p.Repair.Search.Time == 0 {
		return
	}
	s := p.wanted
	p.wanted, p.running = nil, s
	s.allowed = max(s.allowed, p.Repair.Search.Time+workers.Grace)
	s.tries++
	p.searching.Go(func() {
		var found finding
		err := guarded(func() (err error) {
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
	found := finding{proposals: proposals, took: time.Since(started), on: p.look()}
	p.Metrics.searchTime.Observe(found.took.Seconds())
	if found.best, err = reschedule.Adopt(found.on.Situation, p.optionsFor(s), proposals...); err != nil {
		return finding{}, err
	}
	if found.best == nil {
		_ = p.Journal.SetNote(ctx, inVainNote, []byte(strconv.Itoa(from.revision))) // else the next leader searches once more
	}
	return found, nil
}

// searchedInVain reports whether any leader has searched from a revision to the end, and found nothing better.
func (p *Planner) searchedInVain(ctx context.Context, revision int) bool {
	note, _ := p.Journal.Note(ctx, inVainNote)
	return string(note) == strconv.Itoa(revision)
}

// propose searches here, and on every worker that is idle.
func (p *Planner) propose(ctx context.Context, s *search, from floor) ([]*plant.Schedule, error) {
	job := workers.Job{At: from.Situation, Before: s.before, Lead: p.Clock.Ahead(s.allowed), Options: p.optionsFor(s)}
	job.Options.Search.Seed += uint64(from.revision + s.tries) // a search that found nothing is not run over again

	collect := func() []*plant.Schedule { return nil }
	if p.Workers != nil {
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

// finishSearch puts the best proposal of the running search into force, if it still beats the right shift.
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
		return nil
	}
	p.Metrics.searches.WithLabelValues(adopted).Inc()
	reason := s.cause
	reason.add(f.eventsAfter(p.answered))
	return p.enact(ctx, f, next, reason.String())
}

// retryIfLate asks again for a search that won nothing and overran its time, since the floor may have moved on under it.
func (p *Planner) retryIfLate(s *search, took time.Duration) {
	if took > s.allowed && s.tries < maxTries && p.Clock.Rate() > 0 && (p.wanted == nil || s.first) {
		s.allowed = took + took/4
		p.wanted = s
	}
}
