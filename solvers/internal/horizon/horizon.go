// Package horizon meets due dates in shops of machines, with shifts, downtimes and changeovers, at any size.
//
// It anneals the queues in a window of a few hundred operations, and rolls that window through the plan. A move is timed
// exactly inside the window. What it does to later work is priced at the window's edge by [network.Prices], so the cost
// of a move does not grow with the plan. Each thread rolls its own window through its own part of the plan.
// A plan that fits in one window is bred in a population instead. The engine times every result before it counts.
package horizon

import (
	"math"
	"slices"

	"takt/internal/core/engine"
	"takt/solvers/internal/memetic"
	"takt/solvers/internal/network"
	"takt/solvers/internal/search"
)

// known are the rules that this search times.
const known = engine.Setups | engine.Families | engine.Calendars | engine.Downtimes | engine.Buffered | engine.After

// Suits reports whether Improve can take a problem: time counts, it has only known rules, and no order has a choice of sites.
func Suits(p *engine.Problem) bool {
	if len(p.Ops) == 0 || p.Has&^known != 0 || p.Front || p.Weights.Makespan+p.Weights.OnTardiness() == 0 {
		return false
	}
	if p.Weights.Move > 0 && len(p.Ops) <= wholeOps { // a small repair needs moves of whole orders, which a window lacks
		return false
	}
	site := func(m engine.Mode) int32 { return p.Machines[m.Machine].Site }
	return !slices.ContainsFunc(p.Ops, func(op engine.Op) bool { return site(op.Modes[0]) != site(op.Modes[len(op.Modes)-1]) })
}

const (
	windowOps         = 250 // the operations that may move in a window
	wholeOps          = 375 // a plan of no more is one window
	windowsAhead      = 2   // how far beyond a window the prices are brought up to date
	movesPerIteration = 200 // makes an iteration take about as long as one of the other searches
)

// The course of a rolling search, from its first pass to its last. The numbers come from tuning on drawn shops.
const (
	rollHot    = 0.2 // heats: see [roller.anneal]
	rollCold   = 0.008
	ampleMoves = 10000.0 // for each operation, to begin at the full heat
	// The width of the prices, in mean runs, grows with the share of late orders. A few late ones need sharp prices to
	// count; among many, wide ones stay right for longer.
	rollNarrow   = 0.2
	rollWidening = 1.5
	rollWide     = 1.0
	rollVisits   = 12.0 // moves for each operation, each time that a window is opened
)

// Improve searches from r.Start, which must place every order, until the run is done.
func Improve(r *search.Run, n *network.Network) {
	if r.Done(0) {
		return
	}
	timer, current := r.Threads[0].Timer, &engine.Plan{}
	timer.Run(r.Start)
	timer.Capture(current)
	last := timer.Totals().Makespan
	m := newModel(n, last+(last-n.Now))
	rollers, growers := make([]*roller, len(r.Threads)), make([]memetic.Grower, len(r.Threads))
	r.Each(func(t *search.Thread) {
		rollers[t.ID] = newRoller(r, t, m)
		growers[t.ID] = rollers[t.ID].grow
	})
	if len(n.Ops) <= wholeOps {
		memetic.Improve(r, growers)
		return
	}
	next := current.Clone()
	for moves := 0; !r.Done(moves / movesPerIteration); {
		shift := r.Threads[0].Float64() - 0.5
		r.Each(func(t *search.Thread) {
			rollers[t.ID].moved = moves
			rollers[t.ID].pass(current, next, shift)
		})
		current.Set(next)
		r.Threads[0].Evaluate(current)
		for _, o := range rollers {
			moves = max(moves, o.moved)
		}
	}
}

// roller is one thread's window.
type roller struct {
	*window
	run    *search.Run
	thread *search.Thread
	draws  draws
	moved  int // the moves that it has drawn

	meanFlow, meanEffort float64 // of an operation, at the start of a pass
}

func newRoller(r *search.Run, t *search.Thread, m *model) *roller {
	return &roller{window: newWindow(newPlan(m)), run: r, thread: t, draws: draws{source: t.Rand}}
}

func (o *roller) iteration() int { return o.moved / movesPerIteration }

// pass rolls the window once through the thread's part of a plan, and writes that part into next.
func (o *roller) pass(current, next *engine.Plan, shift float64) {
	progress := o.run.Spent(o.iteration())
	o.take(current)
	o.Width = o.MeanRun * min(rollNarrow+rollWidening*o.lateShare(), rollWide)
	o.Set(o.seq)
	ops := len(o.seq)
	from, end := o.part(shift)
	for at := from - o.thread.IntN(windowOps/2); from < end && !o.thread.Done(o.run, o.iteration()); at += windowOps / 2 {
		o.advance(max(at, from))
		sight := o.seq[o.cut:min(o.cut+(1+windowsAhead)*windowOps, ops)]
		o.retime(sight)
		o.Update(sight)
		o.open(min(at+windowOps, end) - o.cut)
		o.anneal(rollVisits*o.effort(o.scale)/o.meanEffort, o.heat(progress), nil)
		o.close()
		if at+windowOps >= end {
			break
		}
	}
	o.write(next, from, end)
}

// lateShare returns the share of the orders that are late.
func (o *roller) lateShare() (share float64) {
	for i := range o.Orders {
		if o.End[o.Orders[i].End-1] > o.Due[i] {
			share += 1 / float64(len(o.Orders))
		}
	}
	return share
}

// heat falls geometrically. It begins lower if the pace so far says that each operation will get few moves,
// since there would be no time to settle again.
func (o *roller) heat(progress float64) float64 {
	depth := float64(o.moved*len(o.run.Threads)) / float64(len(o.seq)) / (progress + 1e-9)
	hot := rollHot * min(math.Sqrt(depth/ampleMoves), 1)
	return search.Between(max(hot, rollCold), rollCold, progress)
}

// effort returns how many moves an operation is worth, in proportion, for its price.
func (o *roller) effort(flow float64) float64 { return leastEffort + math.Sqrt(flow/o.meanFlow) }

const leastEffort = 0.1

// part returns the positions that the thread works on: from, up to but not including end. All parts are worth about
// the same effort, and none is much shorter than a window, so a thread may get none. Shift moves the borders by that share of a window.
func (o *roller) part(shift float64) (from, end int) {
	ops := len(o.seq)
	o.meanFlow = math.SmallestNonzeroFloat64
	sums := make([]float64, ops/windowOps+1) // of each window's length of the plan
	for i, op := range o.seq {
		o.meanFlow += o.Flow[op] / float64(ops)
		sums[i/windowOps] += o.Flow[op]
	}
	total := 0.0
	for k, sum := range sums {
		size := float64(min(ops-k*windowOps, windowOps))
		sums[k] = size * o.effort(sum/max(size, 1))
		total += sums[k]
	}
	o.meanEffort = total / float64(ops)
	parts := min(max((ops+windowOps/2)/windowOps, 1), len(o.run.Threads))
	border := func(i int) int {
		if i == 0 || i >= parts {
			return min(i, 1) * ops
		}
		k, left := 0, total*float64(i)/float64(parts)
		for ; left > sums[k] && k+1 < len(sums); k++ {
			left -= sums[k]
		}
		size := float64(min(ops-k*windowOps, windowOps))
		return min(max(k*windowOps+int(size*left/sums[k]+shift*float64(windowOps)), 0), ops)
	}
	return border(o.thread.ID), border(o.thread.ID + 1)
}

// anneal makes so many moves for each movable node. Its heat is the temperature as a share of what it costs to delay
// a mean node by a mean run. If onKeep is given, the window is the whole plan, and it is called after each move that is kept.
func (o *roller) anneal(visits, heat float64, onKeep func()) {
	temperature, moves := heat*o.scale*o.MeanRun, int(visits*float64(o.movable))+1
	for range moves {
		if o.propose(&o.draws, onKeep != nil) && o.try(temperature*allowances[o.draws.below(len(allowances))]) && onKeep != nil {
			onKeep()
		}
	}
	o.moved += moves
	o.thread.Evaluations += int64(moves)
}

// allowances are evenly spaced quantiles of the loss, in temperatures, that annealing accepts.
var allowances = func() (list [1024]float64) {
	for i := range list {
		list[i] = -math.Log((float64(i) + 0.5) / float64(len(list)))
	}
	return list
}()
