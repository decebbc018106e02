// Package horizon meets due dates in shops of machines, with shifts, downtimes and changeovers, at any size.
//
// It anneals the queues in a window of a few hundred operations, and rolls that window through the plan. A move is timed
// exactly inside the window. What it does to later work is priced at the window's edge by [network.Prices], so the cost
// of a move does not grow with the plan. Each thread makes a pass of its own through the whole plan, and all go on from the best.
// Threads that share out one pass do far worse: each uses up the slack that the others count on.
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
	windowOps         = 320 // the operations that may move in a window
	wholeOps          = 375 // a plan of no more is one window
	windowsAhead      = 3   // how far beyond a window the prices are brought up to date
	movesPerIteration = 200 // makes an iteration take about as long as one of the other searches
)

// The course of a rolling search, from its first pass to its last. The numbers come from tuning on drawn shops.
const (
	rollHot    = 0.1 // heats: see [roller.anneal]
	rollCold   = 0.003
	ampleMoves = 10000.0 // for each operation, to begin at the full heat
	// The width of the prices, in mean runs, grows with the share of late orders. A few late ones need sharp prices to
	// count; among many, wide ones stay right for longer.
	rollNarrow   = 0.2
	rollWidening = 1.5
	rollWide     = 0.65
	rollVisits   = 18.0 // moves for each operation, each time that a window is opened
	// The price of work grows from the least to the most with the queue that a mean machine has beyond the window.
	// It is halfway there at so many operations.
	leastWorkPrice = 0.05
	mostWorkPrice  = 1.1
	halfwayQueue   = 40.0
	// A pass can lose, since its prices are guesses. After this share of the budget such a pass is dropped.
	roaming = 0.7
)

// Settling is about how long a rolling search takes to settle, in the engine's timings of the plan.
const Settling = 1200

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
	plans, scores := make([]*engine.Plan, len(r.Threads)), make([]engine.Score, len(r.Threads))
	score := engine.Worst
	for moves := 0; !r.Done(moves / movesPerIteration); {
		r.Each(func(t *search.Thread) {
			plans[t.ID], rollers[t.ID].moved = current.Clone(), moves
			rollers[t.ID].pass(plans[t.ID])
			scores[t.ID] = t.Evaluate(plans[t.ID])
		})
		best := 0
		for i, o := range rollers {
			if moves = max(moves, o.moved); scores[i].Better(&scores[best]) {
				best = i
			}
		}
		if r.Spent(moves/movesPerIteration) < roaming || scores[best].Better(&score) {
			current, score = plans[best], scores[best]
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

// pass rolls the window once through a plan.
func (o *roller) pass(plan *engine.Plan) {
	progress := o.run.Spent(o.iteration())
	o.take(plan)
	o.Width = o.MeanRun * min(rollNarrow+rollWidening*o.lateShare(), rollWide)
	o.Set(o.seq)
	ops := len(o.seq)
	o.weigh()
	for at := -o.thread.IntN(windowOps / 2); !o.thread.Done(o.run, o.iteration()); at += windowOps / 2 {
		o.advance(max(at, 0))
		sight := o.seq[o.cut:min(o.cut+(1+windowsAhead)*windowOps, ops)]
		o.retime(sight)
		o.Update(sight)
		o.open(min(at+windowOps, ops) - o.cut)
		queue := float64(ops-o.cut-int(o.movable)) / float64(len(o.Machines))
		o.workPrice = leastWorkPrice + (mostWorkPrice-leastWorkPrice)*queue/(queue+halfwayQueue)
		o.anneal(rollVisits*o.effort(o.scale)/o.meanEffort, o.heat(progress), nil)
		o.close()
		if at+windowOps >= ops {
			break
		}
	}
	o.write(plan)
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
	depth := float64(o.moved) / float64(len(o.seq)) / (progress + 1e-9)
	hot := rollHot * min(math.Sqrt(depth/ampleMoves), 1)
	return search.Between(max(hot, rollCold), rollCold, progress)
}

// effort returns how many moves an operation is worth, in proportion, for its price.
func (o *roller) effort(flow float64) float64 { return leastEffort + math.Sqrt(flow/o.meanFlow) }

const leastEffort = 0.5

// weigh finds the mean price and the mean effort of the plan's operations, window by window.
func (o *roller) weigh() {
	ops := float64(len(o.seq))
	o.meanFlow, o.meanEffort = math.SmallestNonzeroFloat64, 0
	for _, flow := range o.Flow {
		o.meanFlow += flow / ops
	}
	for window := range slices.Chunk(o.seq, windowOps) {
		size, sum := float64(len(window)), 0.0
		for _, op := range window {
			sum += o.Flow[op]
		}
		o.meanEffort += o.effort(sum/size) * size / ops
	}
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
