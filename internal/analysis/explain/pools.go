package explain

import (
	"cmp"
	"iter"
	"math"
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

// KindPool lets a [plant.Resource] name a pool.
const KindPool plant.Kind = "pool"

// Demand is an amount of a pool that a row takes for a span.
type Demand struct {
	plant.Span
	Row    *plant.Row
	Pool   string
	Amount float64
}

// Demands returns what the rows need of pools while they work.
func (p *Plan) Demands() (demands []Demand) {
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
		phases := [...][]plant.Span{plant.DuringAll: slices.Concat(setup, running), plant.DuringSetup: setup, plant.DuringRun: running}
		for _, need := range needs {
			for _, span := range phases[need.During] {
				demands = append(demands, Demand{span, row, need.Pool, need.Amount})
			}
		}
	}
	return demands
}

// measurePools adds up the demands on each pool.
func (p *Plan) measurePools() map[string]*poolUse {
	pools := map[string]*poolUse{}
	for i := range p.Index.Plant.Pools {
		pool := &p.Index.Plant.Pools[i]
		pools[pool.ID] = &poolUse{size: p.hours.Size(pool)}
	}
	for _, d := range p.Demands() { // a rise and a fall, which become levels below
		pools[d.Pool].levels = append(pools[d.Pool].levels, level{d.From, d.Amount}, level{d.To, -d.Amount})
	}
	for _, use := range pools {
		slices.SortFunc(use.levels, func(a, b level) int { return cmp.Compare(a.from, b.from) })
		for i := 1; i < len(use.levels); i++ {
			use.levels[i].amount += use.levels[i-1].amount
		}
	}
	return pools
}

// Stretch is a span in which a pool's size and the amount in use stay the same.
type Stretch struct {
	plant.Span
	Used, Size float64
}

// Stretches divides a span by the size and the use of one of the plant's pools.
func (p *Plan) Stretches(pool string, within plant.Span) iter.Seq[Stretch] {
	u := p.pools()[pool]
	return func(yield func(Stretch) bool) {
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
			if next > 0 { // amounts such as 0.33 leave errors as they come and go
				used = math.Abs(math.Round(u.levels[next-1].amount*1e6) / 1e6)
			}
			span := plant.Span{From: at, To: min(until, within.To)}
			if !yield(Stretch{span, used, size}) {
				return
			}
			at = span.To
		}
	}
}

// short returns when, within a span, a pool is there but has less than an amount free, and when it is not there at all.
func (p *Plan) short(pool string, amount float64, within plant.Span) (taken, absent []plant.Span) {
	const tolerance = 1e-6
	for s := range p.Stretches(pool, within) {
		if s.Size == 0 {
			absent = append(absent, s.Span)
		} else if s.Used+amount > s.Size+tolerance {
			taken = append(taken, s.Span)
		}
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
		taken, absent := p.short(need.Pool, amount, within)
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
	return piece{cause: Pool, resource: plant.Resource{Kind: KindPool, ID: id}, text: "no " + one + " is " + state}
}
