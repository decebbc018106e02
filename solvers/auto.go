package solvers

import (
	"takt/internal/core/engine"
	"takt/solvers/internal/anneal"
	"takt/solvers/internal/dispatch"
	"takt/solvers/internal/dma"
	"takt/solvers/internal/flow"
	"takt/solvers/internal/horizon"
	"takt/solvers/internal/justify"
	"takt/solvers/internal/line"
	"takt/solvers/internal/negotiate"
	"takt/solvers/internal/network"
	"takt/solvers/internal/race"
	"takt/solvers/internal/search"
	"takt/solvers/internal/shop"
)

var auto = &search.Method{
	Name: "auto", Summary: "takt's own: picks the strongest search for the plant and the objective",
	Plans: true, Repairs: true, Solve: solveAuto,
}

// The shares of the budget for the searches that run ahead of another.
const (
	shopStartShare = 0.5  // of a shop with rules that its search overlooks
	lineStartShare = 0.4  // of such a line
	rulesShare     = 0.2  // at most, of trying dispatching rules
	frontEndShare  = 0.15 // of finding a front's end in the first objective
)

// The shares of the budget for tidying: of a plan whose value depends on time, and of one that is left as chance had it or is at its bound.
const tidyShare, longTidyShare = 0.04, 0.1

func solveAuto(r *search.Run) {
	p := r.Problem
	if p.LineWeights.Given() { // no other search can work out that score
		line.Reorder(r)
		return
	}
	if r.Start != nil {
		r.Threads[0].Evaluate(r.Start)
		if dma.Leads(p) && !r.Done(0) {
			dma.Lead(r, flow.NewGoal(r))
		}
	}
	n := network.New(p)
	afresh := r.Start == nil || p.Weights.Move == 0 && !r.Done(0)
	if afresh {
		dispatch.Construct(r, n)
	}
	if p.Front {
		if !r.Done(0) {
			prepare(r, n, afresh)(r.Phase(frontEndShare), n)
			anneal.Spread(r.Phase(1), n)
		}
		return
	}
	share := tidying(p)
	if main := r.Phase(1 - share); !main.Done(0) {
		prepare(main, n, afresh)(main.Phase(1), n)
	}
	if share == 0 {
		return
	}
	if r.Done(0) && !r.Interrupted() { // at the bound, where many a rule may do as well with less waste
		dispatch.Tune(r.ForTies(longTidyShare/2), n)
		share = longTidyShare / 2
	}
	anneal.Tidy(r.ForTies(share), n)
}

// prepare runs any search that gives a good start, and returns the one that suits the problem.
func prepare(r *search.Run, n *network.Network, afresh bool) func(*search.Run, *network.Network) {
	switch p := r.Problem; {
	case line.Suits(p):
		return func(r *search.Run, _ *network.Network) { line.Improve(r) }
	case shop.Suits(p):
		negotiateFirst(r)
		return shop.Improve
	case justify.Suits(p):
		return justify.Improve
	case shop.Helps(p):
		start := r.Phase(shopStartShare)
		negotiateFirst(start)
		shop.Improve(start.Phase(1), n)
		return anneal.Improve
	case line.Helps(p):
		line.Improve(r.Phase(lineStartShare))
		return anneal.Improve
	case afresh && !raced(r, n):
		dispatch.Tune(r.Phase(rulesShare), n)
	}
	return improve
}

// improve is the search for a problem that has none of its own.
func improve(r *search.Run, n *network.Network) {
	if _, best := r.Best(); horizon.Suits(n.Problem) && best.Unscheduled == n.Hopeless() {
		horizon.Improve(r, n)
	} else {
		anneal.Improve(r, n)
	}
}

// raced lets starts race for the due dates of a large plant, and reports whether the budget had room for that.
func raced(r *search.Run, n *network.Network) bool {
	switch p := r.Problem; {
	case p.Weights.OnTardiness() == 0:
		return false
	case horizon.Suits(p):
		return anneal.Large(p) && race.Run(r, n, improve, horizon.Settling)
	default:
		return anneal.Sweeps(p) && race.Run(r, n, improve, anneal.Settling(r))
	}
}

// negotiateFirst lets the orders of a shop bid for time, where that pays.
func negotiateFirst(r *search.Run) {
	m := negotiate.NewModel(r.Problem)
	if share := m.Share(r.Budget()); share > 0 {
		m.Improve(r.Phase(share))
	}
}

// tidying returns the share of the budget that goes to what the value takes no notice of.
// In a repair any such change would count as a move.
func tidying(p *engine.Problem) float64 {
	switch w := &p.Weights; {
	case w.Move > 0, w.Makespan > 0 && p.Has&(engine.Molds|engine.Families) == 0:
		return 0
	case w.Makespan+w.OnTardiness() == 0:
		return longTidyShare
	}
	return tidyShare
}
