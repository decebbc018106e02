// Package negotiate shortens the makespan of shops by letting orders bid for time.
//
// Each order in turn takes its cheapest way through the shop that ends by a deadline, a little before the best makespan so far.
// It may overbook a resource, at a price. Where that goes on, a levy rises until some order gives way. This is Lagrangian
// relaxation of the capacities (Hoitomt, Luh and Pattipati, 1993), with a penalty for crowding as in the negotiated routing of
// circuits (McMurchie and Ebeling, 1995). Every few passes the wishes are packed into a true plan.
//
// One step moves a whole order, and equal machines or workers count as one resource. So it is strong where moves of
// single operations are weak: in shops with stages, with parallel machines, or with fewer workers than machines.
package negotiate

import (
	"math"
	"slices"
	"time"

	"takt/internal/core/engine"
	"takt/solvers/internal/search"
	"takt/twin/plant"
)

// span is a number's value at the start and at the end of a run.
type span struct{ first, last float64 }

// The course of a market. The numbers come from tuning on drawn shops.
var (
	rate     = span{1.3, 0.15}   // of the levies' rise
	ambition = span{0.05, 0.015} // how far the deadline lies before the best makespan, as a share
	tilt     = span{0.08, 0.004} // see [market.reroute]
	reach    = span{11, 1.5}     // of a move, in mean operations
)

const (
	fading    = 0.003 // the share of a levy that is forgotten in a pass, at a rate of 1
	packEvery = 4     // passes
	// midway is the point of its run at which an operation takes its turn in packing. Of two that wish to start together, the shorter goes first.
	midway = 0.15
)

// mostCells keeps a market to about fifty megabytes.
const mostCells = 4_000_000

// passIterations is what a pass counts for: it takes about as long as so many iterations of the other searches.
const passIterations = 40

// The shares of a budget that a market deserves: where all work shares resources of several units, and in a large job shop.
const pooledShare, jobShopShare, leastShare = 0.8, 0.45, 0.15

// fewestPasses are those that levies need to tell orders anything.
const fewestPasses = 80

// Share returns how much of a budget should go to [Model.Improve], ahead of the search that moves single operations. That one
// does better alone in a small job shop, and where operations have a choice of unequal machines. The nil model gets none.
func (m *Model) Share(budget search.Budget) float64 {
	if m == nil || m.passes(budget) < fewestPasses {
		return 0
	}
	n, pooled, ways := float64(len(m.Ops)), 0.0, 0.0
	for _, list := range m.ways {
		if ways += float64(len(list)) / n; slices.ContainsFunc(list[0].resources, func(r int32) bool { return m.sizes[r] > 1 }) {
			pooled += 1 / n
		}
	}
	share := jobShopShare * min(max((n-250)/400, 0), 1)
	if share += (pooledShare - share) * pooled * pooled; share < leastShare || ways > 1.3 {
		return 0
	}
	return share
}

// Improve searches from r.Start until the run is done. Each thread has a market of its own.
func (m *Model) Improve(r *search.Run) {
	if r.Done(0) {
		return
	}
	r.Each(func(t *search.Thread) {
		if t.Timer.Run(r.Start).Unscheduled > m.Hopeless() {
			return
		}
		s := &searcher{packer: newPacker(m), run: r, thread: t, plan: m.NewPlan(), best: plant.Never}
		s.settle()
		s.begin()
		s.haggle()
		t.Evaluate(s.plan)
	})
}

// searcher is one thread's search.
type searcher struct {
	*packer
	run        *search.Run
	thread     *search.Thread
	iterations int
	plan       *engine.Plan
	best       engine.Time // its makespan
}

func (s *searcher) done() bool { return s.best <= s.least || s.thread.Done(s.run, s.iterations) }

// keep takes the packer's plan if its makespan is the best so far, and reports whether it is.
func (s *searcher) keep(makespan engine.Time) bool {
	if makespan >= s.best {
		return false
	}
	s.best = makespan
	s.write(s.plan)
	return true
}

// begin packs the plan that the thread's timer holds.
func (s *searcher) begin() {
	for op := range int32(len(s.Ops)) {
		machine := s.takes[s.thread.Timer.Slot(op).Machine][0]
		s.chosen[op] = int32(slices.IndexFunc(s.ways[op], func(w way) bool { return w.resources[0] == machine }))
	}
	s.keep(s.justify(func(op int32) engine.Time { return s.thread.Timer.Slot(op).Start }))
}

// settle runs a settler for as long as it gains, and is within a tenth of the least makespan.
func (s *searcher) settle() {
	settler := newSettler(s.packer)
	for tries := 0; settler != nil && tries < settleTries && !s.done(); tries++ {
		for i := 0; i < settleRounds && !s.run.Interrupted(); i++ {
			settler.round()
		}
		s.iterations += settleRounds * passIterations / 8
		if s.keep(s.justify(func(op int32) engine.Time { return engine.Time(settler.byOrder[op]) })) && s.best < s.least+s.least/10 {
			tries = -1
		}
	}
}

// passes returns about how many a thread makes within a budget.
func (m *Model) passes(budget search.Budget) float64 {
	byClock := float64(budget.Time) / float64(len(m.Ops)) / float64(time.Microsecond)
	if byCount := float64(budget.Iterations) / passIterations; budget.Time == 0 || byCount > 0 && byCount < byClock {
		return byCount
	}
	return byClock
}

// haggle runs a market from the packer's last pass.
func (s *searcher) haggle() {
	t := s.thread
	fineness := min(max(0.55*math.Cbrt(s.passes(s.run.Budget())), 3), 20) // cells of a mean operation; a short budget gets a coarse grid
	cell := max(s.mean/fineness, float64(slices.Max(s.ends))*float64(len(s.sizes))/mostCells, 1)
	m, cells, orders := newMarket(s.packer, t.Rand, cell), s.mean/cell, t.Perm(len(s.Orders))
	wished := func(op int32) engine.Time {
		return engine.Time(float64(m.starts[op])*cell + midway*float64(s.way(op).length))
	}
	for pass := 1; !s.done(); pass++ {
		spent := s.run.Spent(s.iterations)
		now := func(s span) float64 { return search.Between(s.first, s.last, spent) }
		goal := max(float64(s.least), float64(s.best)*(1-now(ambition)))
		m.deadline = max(int(goal/cell), m.deadline-int(cells/2)-1)
		m.levy(float32(now(rate)), fading)
		t.Shuffle(len(orders), func(i, k int) { orders[i], orders[k] = orders[k], orders[i] })
		far, lean := now(reach)*cells, float32(now(tilt))
		for _, order := range orders {
			m.reroute(&s.Orders[order], int(far*t.ExpFloat64())+2, lean)
		}
		s.iterations, t.Evaluations = s.iterations+passIterations, t.Evaluations+int64(len(orders))
		if pass%packEvery == 0 {
			s.keep(s.justify(wished))
		}
	}
}
