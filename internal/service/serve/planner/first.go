package planner

import (
	"context"
	"time"

	"takt/reschedule"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
)

const (
	// firstPlanTime is the budget of the plan that goes out first. What starts at once can be improved in no other.
	firstPlanTime = 250 * time.Millisecond
	// justLoaded is how long after its loading a plant is still planned as of that moment.
	justLoaded = 3 * plant.Second

	autoSolver = "auto"
)

// CheckSolver returns why a solver cannot make the first plan of a plant, if there is one.
func CheckSolver(name string, p *plant.Plant) error {
	if name == autoSolver || p == nil {
		return solvers.Options{Solver: name}.Validate(false)
	}
	_, err := solvers.Solve(context.Background(), p, solvers.Options{Solver: name})
	return err
}

// planFirst puts a quick first plan into force, and asks for a search to improve it.
func (p *Planner) planFirst(ctx context.Context, f snapshot) error {
	p.Replica.Read(func(t *twin.Twin) {
		if f.Now-t.Now() < justLoaded && t.LastEvent() == f.lastEvent {
			f.Situation = t.Situation(t.Now())
		}
	})
	answered := p.answered
	p.answered = f.lastEvent
	improve := &search{first: true, cause: because("the first plan was improved")}
	options := p.optionsFor(improve)
	options.Search.Time = min(options.Search.Time, firstPlanTime)
	proposal, err := p.proposeFirst(ctx, f.Situation, 0, options)
	if err != nil {
		return err
	}
	next, err := reschedule.Impose(f.Situation, options, proposal)
	if err != nil {
		return err
	}
	p.overrule() // the twin may have started afresh
	why := because("the plant was loaded")
	why.by = causeOf(f.eventsAfter(answered)).by
	if err := p.enact(ctx, f, next, why); err != nil {
		p.answered = answered
		return err
	}
	improve.since = f.lastEvent
	p.wanted = improve
	return nil
}

// proposeFirst searches with the solver that was asked for, or with auto on a plant that it cannot honour.
func (p *Planner) proposeFirst(ctx context.Context, at twin.Situation, lead plant.Time, o reschedule.Options) (*plant.Schedule, error) {
	o.Search.Solver = p.FirstSolver
	if err := CheckSolver(p.FirstSolver, at.Plant); err != nil {
		p.Log.Warn().Err(err).Msg("using auto for the first plan")
		o.Search.Solver = autoSolver
	}
	if o.Search.Solver != autoSolver {
		return solvers.Solve(ctx, at.Plant, o.Search)
	}
	return reschedule.Search(ctx, at, nil, lead, o)
}
