package solvers

import (
	"errors"

	"takt/internal/core/chance"
	"takt/internal/core/engine"
	"takt/solvers/internal/bound"
	"takt/solvers/internal/robust"
	"takt/solvers/internal/search"
)

// robustAuto is auto under [Options.Robust].
var robustAuto = &search.Method{
	Name: auto.Name, Plans: true,
	Solve: func(r *search.Run) {
		robust.Solve(r, func(padded *search.Run) {
			padded.StopAt(bound.Trivial(padded.Problem))
			solveAuto(padded)
		})
	},
}

// robustMethod returns the method that makes a robust plan in place of another.
func robustMethod(method *search.Method, p *engine.Problem, repair bool) (*search.Method, error) {
	switch {
	case method != auto || repair:
		return nil, errors.New("only auto makes robust plans, and only as first plans")
	case p.Front:
		return nil, errors.New("a robust plan has one objective; choose one of them")
	case p.Weights.Makespan+p.Weights.OnTardiness() == 0:
		return nil, errors.New("breakdowns do not change cost or quality; a robust plan needs the objective tardiness, profit or makespan")
	case !chance.Any(p.Plant):
		return nil, errors.New("a robust plan needs to know what may go wrong; give some machine an mtbf and an mttr, or a spread")
	}
	return robustAuto, nil
}
