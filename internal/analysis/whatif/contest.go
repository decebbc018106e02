package whatif

import (
	"cmp"
	"context"
	"fmt"
	"slices"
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
	name   string
	plant  *plant.Plant
	added  plant.Resource
	best   *plant.Schedule
	before *plant.Schedule // its best ahead of its last turn
	tried  *plant.Schedule // the last plan of the plant as it is that it was handed
}

const (
	maxRounds = 4
	// openRounds are for all. The later ones leave out the additions that have gained nothing.
	openRounds = 2
	// freeRound is the one in which moves cost nothing, so that the search may also plan afresh.
	// The queues that were best without an addition can be far from those that are best with it.
	freeRound = 2
	// fitsPerTurn is how many times as long as a fit it takes to give an entrant its turn, beside the search itself.
	fitsPerTurn = 2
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

// turn gives an entrant a descent and a search, each with half of the budget, or else a free search with all of it.
func (c *contest) turn(ctx context.Context, e *entrant, o reschedule.Options, free bool) error {
	at := c.at
	at.Plant, at.Schedule, e.before = e.plant, e.best, e.best
	if free {
		o.MoveCost = new(0.0)
		return c.try(ctx, e, e.best, o)
	}
	o.Search.Time, o.Search.Iterations = (o.Search.Time+1)/2, (o.Search.Iterations+1)/2
	return c.try(ctx, e, descend(ctx, at, e.added, o), o)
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
	return int(time.Until(c.deadline)/max(c.fitting*shortestTurn/2, 1)) - 1, err
}

func (c *contest) run(ctx context.Context) error {
	rounds := maxRounds
	if !c.deadline.IsZero() {
		rounds = min(max(int(time.Until(c.deadline)/max(time.Duration(len(c.extended)+1)*c.fitting*shortestTurn, 1)), 1), maxRounds)
	}
	for round := 0; ; round++ {
		if err := c.handOut(ctx); err != nil || round == rounds || ctx.Err() != nil {
			return err
		}
		field := append([]*entrant{c.base}, c.extended...)
		if round >= openRounds {
			field = slices.DeleteFunc(field, func(e *entrant) bool { return e != c.base && !c.better(e.best, c.base.best) })
		}
		o := c.options
		o.Search.Seed += uint64(round)
		o.Search.Iterations = (o.Search.Iterations + rounds - 1) / rounds
		if !c.deadline.IsZero() {
			left := time.Until(c.deadline) - time.Duration(len(c.extended)*(rounds-round))*c.fitting // less the handing out
			o.Search.Time = max(left/time.Duration(len(field)*(rounds-round))-fitsPerTurn*c.fitting, 1)
			if round > 0 && o.Search.Time == 1 { // the turns have taken longer than was reckoned
				return nil
			}
		}
		if err := c.round(ctx, field, o, round == freeRound); err != nil {
			return err
		}
	}
}

func (c *contest) round(ctx context.Context, field []*entrant, o reschedule.Options, free bool) error {
	for _, e := range field {
		if err := c.turn(ctx, e, o, free); err != nil || ctx.Err() != nil {
			return err
		}
		if e.best != e.before && c.better(e.best, c.base.best) {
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
