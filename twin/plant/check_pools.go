package plant

import (
	"cmp"
	"slices"
	"sort"
)

// level is a pool's size from a moment on.
type level struct {
	from Time
	size float64
}

// poolSizes is a pool's size over time. The first level holds from before any moment.
type poolSizes []level

func (p poolSizes) fallsAt(t Time) bool {
	for i := sort.Search(len(p), func(i int) bool { return p[i].from >= t-slack }); i < len(p) && p[i].from <= t+slack; i++ {
		if i > 0 && p[i].size < p[i-1].size {
			return true
		}
	}
	return false
}

// sizeOf returns the size of a pool during the schedule.
func (c *checker) sizeOf(id string) poolSizes {
	if sizes, ok := c.sizes[id]; ok {
		return sizes
	}
	pool, horizon := c.Pool(id), Span{}
	for i := range c.entries {
		horizon.To = min(max(horizon.To, c.entries[i].End), MaxTime)
	}
	horizon.To += Second
	var changes []level // of the size, which is 0 at first
	count := func(spans []Span, size float64) {
		for _, s := range spans {
			changes = append(changes, level{s.From, size}, level{s.To, -size})
		}
	}
	for _, member := range pool.Members {
		u := c.worker(member)
		present := c.open([]Span{horizon}, u)
		if u.windows != nil {
			present = c.common(present, u.windows)
		}
		count(present, 1)
	}
	count(c.open([]Span{horizon}, &usage{shifts: c.Shifts(pool.Calendar)}), pool.Size)
	for _, other := range pool.Sizes {
		count([]Span{other.Span}, 0)
	}
	slices.SortFunc(changes, func(a, b level) int { return cmp.Compare(a.from, b.from) })

	sizes, usual := poolSizes{{from: -Never}}, 0.0
	for i, change := range changes {
		if usual = tidy(usual + change.size); i+1 == len(changes) || changes[i+1].from > change.from {
			sizes = append(sizes, level{change.from, pool.sizeAt(change.from, usual)})
		}
	}
	c.sizes[id] = sizes
	return sizes
}

// sizeAt returns a pool's size at a moment, given the one that its members or its calendar give.
func (p *Pool) sizeAt(t Time, usual float64) float64 {
	for _, other := range slices.Backward(p.Sizes) {
		if usual > 0 && other.From <= t && t < other.To {
			return other.Size
		}
	}
	return usual
}

// needs returns what a row needs of pools, with the rest of its batch. The machine's needs count once.
func (c *checker) needs(e *entry) []Need {
	if e.on.site == nil {
		return nil
	}
	needs := slices.Clone(e.on.machine().Needs)
	for _, member := range e.together() {
		if op := member.operation(); op != nil {
			needs = append(needs, op.NeedsOn(e.on.machine())[len(e.on.machine().Needs):]...)
		}
	}
	return needs
}

// claim is a change in what is taken of a pool.
type claim struct {
	at     Time
	amount float64
	row    *entry // nil where only the pool's size changes
}

// pools checks that the work of each moment fits each pool. An excess that is made of facts alone is no fault.
func (c *checker) pools() {
	if len(c.Plant.Pools) == 0 {
		return
	}
	claims := map[string][]claim{}
	for _, e := range c.turns {
		if !e.leads() || e.End <= c.s.Now || !e.settled && !c.timed[e.index] {
			continue
		}
		for _, need := range c.needs(e) {
			spans := c.workOf(e).setup
			switch need.During {
			case DuringRun:
				spans = c.workOf(e).run
			case DuringAll:
				spans = slices.Concat(spans, c.workOf(e).run)
			}
			for _, s := range spans {
				claims[need.Pool] = append(claims[need.Pool], claim{s.From, need.Amount, e}, claim{s.To, -need.Amount, e})
			}
		}
	}
	for _, pool := range c.Plant.Pools {
		if len(claims[pool.ID]) > 0 {
			c.pool(pool.ID, claims[pool.ID])
		}
	}
}

func (c *checker) pool(id string, claims []claim) {
	sizes := c.sizeOf(id)
	for _, l := range sizes[1:] {
		claims = append(claims, claim{at: l.from})
	}
	slices.SortStableFunc(claims, func(a, b claim) int { return cmp.Compare(a.at, b.at) })
	taken, planned, blamed := 0.0, []*entry{}, map[*entry]bool{}
	for i, change := range claims[:len(claims)-1] {
		if taken += change.amount; change.amount > 0 && !change.row.settled {
			planned = append(planned, change.row)
		} else if k := slices.Index(planned, change.row); k >= 0 {
			planned = slices.Delete(planned, k, k+1)
		}
		for len(sizes) > 1 && sizes[1].from <= change.at {
			sizes = sizes[1:]
		}
		if len(planned) == 0 || claims[i+1].at-change.at <= slack || !exceeds(taken, sizes[0].size) {
			continue
		}
		if e := planned[len(planned)-1]; !blamed[e] {
			blamed[e] = true
			c.failRow(e, "and the other work at %s need %v of the pool %q, which has %v then; let one wait",
				c.at(change.at), tidy(taken), id, sizes[0].size)
		}
	}
}
