package reschedule

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"takt/internal/core/engine"
	"takt/internal/core/materials"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
)

// repair is one situation with its past settled, and the work that is left.
type repair struct {
	Options
	began   time.Time
	old     *plant.Schedule // the revision in force; empty before the first plan
	first   bool            // there is none
	past    *past
	problem *engine.Problem
	timer   *engine.Timer
	scales  []engine.LineScale // with LineWeights, once the right shift is made
}

// draft is a schedule that is not yet checked.
type draft struct {
	*plant.Schedule
	score   engine.Score
	shifted int // operations that start or end at another time than in the revision in force
}

func newRepair(at twin.Situation, o Options) (*repair, error) {
	if err := o.validateScore(); err != nil {
		return nil, err
	}
	r := &repair{Options: o, began: time.Now(), old: at.Schedule, first: at.Schedule == nil}
	resources := engine.NewNettedResources(materials.Netting{Plant: at.Plant.With(at.Schedule)}, at.Downtimes)
	if r.first {
		r.old = &plant.Schedule{}
	} else if r.old.Orders == nil { // a file from elsewhere need not list its figures
		measured := *r.old
		measured.KPIs, measured.Orders = resources.Index.Measure(r.old)
		r.old = &measured
	}
	r.past = settle(resources, at, r.old)
	if materials.Apply(resources.Plant) { // what has started decides what is left to peg
		resources = engine.NewNettedResources(materials.Net(at.Plant, r.old, &r.past.Schedule), at.Downtimes)
	}
	objectives := engine.Objectives(at.Plant, o.Search.Objectives)
	r.problem = engine.Compile(resources, engine.Setting{
		Now:         at.Now,
		Past:        &r.past.Schedule,
		Resume:      true,
		Hasten:      len(r.past.early) > 0,
		Baseline:    r.old,
		KeepSites:   o.KeepSites,
		Objectives:  objectives,
		Weights:     weights(resources.Index, objectives, r.old.KPIs, o.MoveCost),
		LineWeights: engine.LineWeights{Makespan: o.LineWeights.Makespan, Moves: o.LineWeights.Moves, Positions: o.CountPositions},
	})
	r.markResumed()
	r.timer = engine.NewTimer(r.problem)
	return r, nil
}

// markResumed marks what comes free early, once the engine has timed the rest of the running rows.
func (r *repair) markResumed() {
	left := sync.OnceValue(func() []*plant.Row { return r.problem.Rows(r.old) }) // a row that is only set up gets its end from a plan
	for i, planned := range r.past.running {
		if r.problem.Past.Operations[i].End < planned.End && !slices.Contains(left(), planned) {
			r.past.early.add(planned)
		}
	}
}

// A repair with the shortest of searches takes about as long as searchOverhead right shifts.
// A right shift that takes longer than slowestShift for each operation was held up by something else.
const (
	searchOverhead = 6
	slowestShift   = 10 * time.Microsecond
)

// hasTimeToSearch reports, once the right shift is made, whether a search and its adoption fit into the time allowed.
func (r *repair) hasTimeToSearch() bool {
	took := min(time.Since(r.began), slowestShift*time.Duration(len(r.problem.Ops)))
	return r.Search.Time == 0 || r.Search.Time >= searchOverhead*took
}

// scope says what a search may change, and what it looks for.
type scope struct {
	before *plant.Schedule // the revision that the freeze refers to
	lead   plant.Time      // what starts within it is left alone
	front  bool
}

// search returns a proposal, found from the right shift.
func (r *repair) search(ctx context.Context, shifted draft, s scope) (*plant.Schedule, error) {
	problem := r.searchProblem(shifted, s).Screened()
	if problem.LineWeights.Given() && !slices.ContainsFunc(problem.Sites, func(s engine.Site) bool { return s.Blocking }) {
		return nil, errors.New("weights select the score for blocking lines, and this plant has none; give a move cost instead")
	}
	start, _ := problem.PlanOf(shifted.Schedule)
	o := r.Search
	if o.Time > 0 {
		o.Time = max(o.Time-2*time.Since(r.began), o.Time/4, 1) // adopting takes about as long as it took to get here
	}
	proposal, err := solvers.SearchCompiled(ctx, problem, start, o)
	if err != nil {
		return nil, err
	}
	return restoreAssignments(problem, r.old, proposal), nil
}

// searchProblem returns the work that a search may change. What is frozen counts as past.
func (r *repair) searchProblem(shifted draft, s scope) *engine.Problem {
	if s.lead == 0 && r.Freeze == 0 && !s.front && !r.first {
		return r.problem
	}
	setting := r.problem.Setting
	setting.Past = r.frozen(shifted.Schedule, s.before, s.lead)
	setting.MovesFrom = setting.Now + r.Freeze
	setting.Now += s.lead
	if s.front {
		setting.Front, setting.LineWeights = true, engine.LineWeights{}
	}
	if r.first { // there is no old schedule to give several objectives their proportions
		setting.Weights = weights(r.problem.Index, setting.Objectives, shifted.KPIs, r.MoveCost)
	}
	return engine.Compile(r.problem.Resources, setting)
}
