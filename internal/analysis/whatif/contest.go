package whatif

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"takt/reschedule"
	"takt/twin"
	"takt/twin/plant"
)

// A contest plans the plant as it is and its extensions so that they differ by what is added, and not by luck.
//
// In each round all get the same search, from the best plan of the plant as it is or from a better one of their own.
// After it, the plant as it is tries the queues of each extension and keeps what is better. So whatever a search
// finds that does not need the addition counts for both. And an extension can always leave its addition unused.
type contest struct {
	at        twin.Situation
	options   reschedule.Options
	objective plant.Objective
	deadline  time.Time     // zero if the searches stop by count
	fitting   time.Duration // what the last fit took

	base     *entrant
	extended []*entrant
}

// entrant is a plant and its best plan so far.
type entrant struct {
	name  string
	plant *plant.Plant
	best  *plant.Schedule
	tried *plant.Schedule // the last plan that went between it and the plant as it is
}

const (
	maxRounds = 3
	// fitsPerRound is how many times as long as a fit it takes to give an entrant its turn, beside the search itself.
	fitsPerRound = 3
	// shortestTurn is the least length, in fits, of a turn that is worth another round.
	shortestTurn = 12
)

func (c *contest) better(s, than *plant.Schedule) bool {
	return than == nil || cmp.Or(cmp.Compare(len(s.Unscheduled), len(than.Unscheduled)), cmp.Compare(0, gain(c.objective, than, s))) < 0
}

// gain returns by how much an objective is better in one schedule than in another.
func gain(o plant.Objective, before, after *plant.Schedule) float64 {
	if o == plant.Profit {
		return after.KPIs.Profit - before.KPIs.Profit
	}
	return before.KPIs.Of(o) - after.KPIs.Of(o)
}

// try searches from a schedule's queues for an entrant, which keeps the result if that is its best.
func (c *contest) try(ctx context.Context, e *entrant, from *plant.Schedule, o reschedule.Options) error {
	at := c.at
	at.Plant, at.Schedule = e.plant, from
	s, err := reschedule.Search(ctx, at, c.at.Schedule, 0, o)
	if err == nil && c.better(s, e.best) {
		at.Schedule = c.at.Schedule
		s, err = reschedule.Impose(at, o, s)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", e.name, err)
	}
	if c.better(s, e.best) {
		e.best = s
	}
	return nil
}

// fit gives an entrant the queues of a schedule, with all as early as it can be and no search.
func (c *contest) fit(ctx context.Context, e *entrant, queues *plant.Schedule) error {
	began, o := time.Now(), c.options
	o.Search.Time, o.Search.Iterations, o.Search.Threads, o.MoveCost = 0, 0, 1, new(0.0)
	err := c.try(ctx, e, queues, o)
	c.fitting = (c.fitting + time.Since(began)) / 2
	return err
}

// open gives the plant as it is its first plan, and returns how many extensions there is time for.
func (c *contest) open(ctx context.Context) (room int, err error) {
	began := time.Now()
	err = c.fit(ctx, c.base, c.at.Schedule)
	c.fitting = time.Since(began)
	if c.deadline.IsZero() {
		return maxVariants, err
	}
	return int(time.Until(c.deadline)/max(c.fitting*2*fitsPerRound, 1)) - 1, err
}

func (c *contest) run(ctx context.Context) error {
	turns, rounds := time.Duration(len(c.extended)+1), maxRounds
	if !c.deadline.IsZero() {
		rounds = min(max(int(time.Until(c.deadline)/max(turns*c.fitting*shortestTurn, 1)), 1), maxRounds)
	}
	for left := rounds; left > 0 && ctx.Err() == nil; left-- {
		o := c.options
		o.Search.Seed += uint64(left)
		o.Search.Iterations = (o.Search.Iterations + rounds - 1) / rounds
		if !c.deadline.IsZero() { // one more fit of each is for the end
			o.Search.Time = max((time.Until(c.deadline)/turns-c.fitting)/time.Duration(left)-fitsPerRound*c.fitting, 1)
		}
		if err := c.round(ctx, o); err != nil {
			return err
		}
	}
	return c.handOut(ctx)
}

func (c *contest) round(ctx context.Context, o reschedule.Options) error {
	if err := c.handOut(ctx); err != nil {
		return err
	}
	if err := c.try(ctx, c.base, c.base.best, o); err != nil {
		return err
	}
	for _, e := range c.extended {
		if err := c.try(ctx, e, e.best, o); err != nil || ctx.Err() != nil {
			return err
		}
		if c.better(e.best, c.base.best) {
			if err := c.fit(ctx, c.base, e.best); err != nil {
				return err
			}
		}
	}
	return nil
}

// handOut lets each extension try the best plan of the plant as it is.
func (c *contest) handOut(ctx context.Context) error {
	for _, e := range c.extended {
		if e.tried != c.base.best && ctx.Err() == nil {
			e.tried = c.base.best
			if err := c.fit(ctx, e, c.base.best); err != nil {
				return err
			}
		}
	}
	return nil
}
