package explain

import (
	"cmp"
	"slices"
	"sort"
	"strings"

	"takt/internal/core/worktime"
	"takt/twin/plant"
)

// poolUse is how much of a pool the schedule takes over time.
type poolUse struct {
	size   *worktime.Size
	levels []level // in order of time
}

// level is the amount in use from a moment until the next level's.
type level struct {
	from   plant.Time
	amount float64
}

// measurePools adds up what the rows need of each pool while they work.
func (p *Plan) measurePools() map[string]*poolUse {
	pools := map[string]*poolUse{}
	for i := range p.Index.Plant.Pools {
		pool := &p.Index.Plant.Pools[i]
		pools[pool.ID] = &poolUse{size: p.hours.Size(pool)}
	}
	type run struct {
		machine string
		start   plant.Time
	}
	counted := map[run]bool{}
	for i := range p.Schedule.Operations {
		row := &p.Schedule.Operations[i]
		needs := p.Index.Needs(row)
		if len(needs) == 0 {
			continue
		}
		if m, _ := p.Index.Machine(row.Machine); m.Batch != nil { // the machine's own needs count once for a batch
			if counted[run{row.Machine, row.Start}] {
				needs = needs[len(m.Needs):]
			}
			counted[run{row.Machine, row.Start}] = true
		}
		setup, running := p.hours.Clock(row).Stretches()
		for _, need := range needs {
			if need.During != plant.DuringRun {
				pools[need.Pool].add(need.Amount, setup)
			}
			if need.During != plant.DuringSetup {
				pools[need.Pool].add(need.Amount, running)
			}
		}
	}
	for _, use := range pools {
		slices.SortFunc(use.levels, func(a, b level) int { return cmp.Compare(a.from, b.from) })
		for i := 1; i < len(use.levels); i++ {
			use.levels[i].amount += use.levels[i-1].amount
		}
	}
	return pools
}

// add notes a rise and a fall for each span. They become levels once all are noted.
func (u *poolUse) add(amount float64, spans []plant.Span) {
	for _, s := range spans {
		u.levels = append(u.levels, level{s.From, amount}, level{s.To, -amount})
	}
}

// short returns when, within a span, the pool is there but has less than an amount free, and when it is not there at all.
func (u *poolUse) short(amount float64, within plant.Span) (taken, absent []plant.Span) {
	const tolerance = 1e-6
	next := sort.Search(len(u.levels), func(i int) bool { return u.levels[i].from > within.From })
	for at := within.From; at < within.To; {
		size, until := u.size.At(at)
		for next < len(u.levels) && u.levels[next].from <= at {
			next++
		}
		if next < len(u.levels) {
			until = min(until, u.levels[next].from)
		}
		used := 0.0
		if next > 0 {
			used = u.levels[next-1].amount
		}
		span := plant.Span{From: at, To: min(until, within.To)}
		if size == 0 {
			absent = append(absent, span)
		} else if used+amount > size+tolerance {
			taken = append(taken, span)
		}
		at = span.To
	}
	return plant.MergeSpans(taken), plant.MergeSpans(absent)
}

// claimPools claims the time within a span in which a pool lacks what a ledger's row needs in a phase. DuringAll means in either.
func (p *Plan) claimPools(l *ledger, within plant.Span, phase plant.Phase) {
	needs := p.Index.Needs(l.row)
	for _, need := range needs {
		inSetup := need.During != plant.DuringRun && phase != plant.DuringRun && l.row.SetupEnd > l.row.Start
		if inRun := need.During != plant.DuringSetup && phase != plant.DuringSetup; !inSetup && !inRun || len(l.open) == 0 {
			continue
		}
		amount := 0.0
		for _, other := range needs {
			if other.Pool == need.Pool && (other.During == need.During || other.During == plant.DuringAll) {
				amount += other.Amount
			}
		}
		taken, absent := p.pools()[need.Pool].short(amount, within)
		l.claim(p.lacking(need.Pool, true), absent...)
		l.claim(p.lacking(need.Pool, false), taken...)
	}
}

// lacking returns a wait for a pool that is all taken, or else absent.
func (p *Plan) lacking(id string, absent bool) piece {
	one, state := id, "free"
	if len(p.Index.Pool(id).Members) > 0 && !strings.HasSuffix(id, "ss") {
		one = strings.TrimSuffix(id, "s") // a pool of people is mostly named in the plural
	}
	if absent {
		state = "on shift"
	}
	return piece{cause: Pool, resource: plant.Resource{Kind: "pool", ID: id}, text: "no " + one + " is " + state}
}
