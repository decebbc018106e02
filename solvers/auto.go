package solvers

import (
	"takt/internal/core/engine"
	"takt/solvers/internal/anneal"
	"takt/solvers/internal/dispatch"
	"takt/solvers/internal/horizon"
	"takt/solvers/internal/justify"
	"takt/solvers/internal/line"
	"takt/solvers/internal/network"
	"takt/solvers/internal/search"
	"takt/solvers/internal/shop"
	"takt/solvers/internal/stages"
)

var auto = &search.Method{
	Name: "auto", Summary: "takt's own: picks the strongest search for the plant and the objective",
	Plans: true, Repairs: true, Solve: solveAuto,
	Refuses: func(p *engine.Problem) string {
		if p.LineWeights.Given() && len(p.Ops) > 0 && !line.Suits(p) {
			return "the score with weights is defined only for plain blocking lines"
		}
		return ""
	},
}

// The shares of the budget for the searches that run ahead of another.
const (
	shopStartShare = 0.5  // of a shop with rules that its search overlooks
	lineStartShare = 0.4  // of such a line
	rulesShare     = 0.1  // of trying dispatching rules
	frontEndShare  = 0.15 // of finding a front's end in the first objective
	releaseShare   = 0.4  // of finding the order of release in a hybrid flow shop
	timelessShare  = 0.9  // of cost or quality, after which the plan is shortened
)

func solveAuto(r *search.Run) {
	p := r.Problem
	if p.LineWeights.Given() { // no other search can work out that score
		line.Improve(r)
		return
	}
	if r.Start != nil {
		r.Threads[0].Evaluate(r.Start)
	}
	n := network.New(p)
	afresh := r.Start == nil || p.Weights.Move == 0 && !r.Done(0)
	if afresh {
		dispatch.Construct(r, n)
	}
	if r.Done(0) {
		return
	}
	improve := anneal.Improve
	switch {
	case line.Suits(p):
		improve = func(r *search.Run, _ *network.Network) { line.Improve(r) }
	case shop.Suits(p):
		if stages.Helps(p) {
			stages.Improve(r.Phase(releaseShare))
		}
		improve = shop.Improve
	case justify.Suits(p):
		improve = justify.Improve
	case shop.Helps(p):
		shop.Improve(r.Phase(shopStartShare), n)
	case line.Helps(p):
		line.Improve(r.Phase(lineStartShare))
	case afresh:
		dispatch.Tune(r.Phase(rulesShare), n)
		fallthrough
	default:
		if _, best := r.Best(); horizon.Suits(p) && best.Unscheduled == p.Hopeless() {
			improve = horizon.Improve
		}
	}
	switch w := p.Weights; {
	case p.Front:
		improve(r.Phase(frontEndShare), n)
		anneal.Spread(r.Phase(1), n)
	case w == engine.Weights{Cost: w.Cost, Quality: w.Quality}:
		improve(r.Phase(timelessShare), n)
		anneal.Tighten(r.Phase(1), n)
	default:
		improve(r.Phase(1), n)
	}
}
