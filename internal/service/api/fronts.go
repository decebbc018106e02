package api

import (
	"context"
	"crypto/rand"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/core/engine"
	"takt/internal/core/materials"
	"takt/reschedule"
	"takt/twin/plant"
)

const (
	frontSize  = 30
	keptFronts = 4
)

// FrontRequest asks for the trade-offs between objectives.
type FrontRequest struct {
	Objectives []plant.Objective `json:"objectives" minItems:"2" maxItems:"5" uniqueItems:"true" enum:"makespan,cost,quality,tardiness,profit"`
	Seconds    float64           `json:"seconds,omitempty" minimum:"0.1" maximum:"10" default:"2" doc:"How long to search"`
}

// Front is a set of schedules from now on, none of which beats another in every objective.
type Front struct {
	ID         string            `json:"id" doc:"The last four fronts are kept"`
	Objectives []plant.Objective `json:"objectives"`
	Revision   int               `json:"revision" doc:"The one that was in force"`
	KPIs       plant.Figures     `json:"kpis" doc:"Of that revision"`
	Members    []Member          `json:"members"`

	schedules []*plant.Schedule
}

// Member is one schedule of a [Front].
type Member struct {
	Trial       string        `json:"trial" doc:"Choosing the member with this fails unless its dates still hold"`
	KPIs        plant.Figures `json:"kpis"`
	Moved       int           `json:"moved" doc:"Operations to pick up, against the revision that was in force"`
	Unscheduled int           `json:"unscheduled"`
}

// fronts keeps the latest fronts until a planner has picked a member.
type fronts struct {
	mu   sync.Mutex
	kept []*Front
}

func (f *fronts) add(front *Front) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.kept = append(f.kept, front)
	if len(f.kept) > keptFronts {
		f.kept = slices.Delete(f.kept, 0, 1)
	}
}

func (f *fronts) choice(in *memberInput) (choice, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, front := range f.kept {
		if front.ID == in.Front && in.Member < len(front.schedules) {
			return choice{front.schedules[in.Member], front.reason(), front.Members[in.Member].Trial}, nil
		}
	}
	return choice{}, huma.Error404NotFound("that front is not kept, or has no such member; search for the front again")
}

type memberInput struct {
	Front  string `path:"front"`
	Member int    `path:"member" minimum:"0" doc:"Its place in members, from 0"`
}

func (s *Server) routeFronts() {
	huma.Register(s.api, huma.Operation{
		OperationID: "find-front", Method: http.MethodPost, Path: "/api/v1/whatif/fronts", Tags: []string{tagWhatIf},
		Summary: "Search for the Pareto front from now on", Description: "Nothing is stored or published.",
	}, s.findFront)
	choose := huma.Operation{
		OperationID: "choose-member", Method: http.MethodPost, Path: "/fronts/{front}/{member}", Tags: []string{tagChanges},
		Summary: "Put a member of a front into force", Description: "Its queues are right-shifted onto the twin as it is by now.",
	}
	routeChoice(s, choose, s.fronts.choice)
}

func (s *Server) findFront(ctx context.Context, in *struct{ Body FrontRequest }) (*reply[*Front], error) {
	ctx, at, done, err := s.beginWhatIfNow(ctx)
	if err != nil {
		return nil, err
	}
	defer done()
	o := s.searchOptions(time.Duration(in.Body.Seconds * float64(time.Second)))
	o.Search.Solver, o.Search.Params = "", nil // the configured solver may know only one objective
	o.Search.Objectives, o.Search.FrontSize = in.Body.Objectives, frontSize
	// The front shows what can be reached; the planner weighs the moves.
	o.MoveCost = new(0.0)
	proposal, err := reschedule.Search(ctx, at, at.Schedule, 0, o)
	if err := whatIfError(ctx, err); err != nil {
		return nil, err
	}
	front := &Front{
		ID: rand.Text(), Objectives: in.Body.Objectives, Revision: at.Schedule.Revision, KPIs: at.Schedule.KPIs, schedules: proposal.Front,
	}
	if len(front.schedules) == 0 {
		front.schedules = []*plant.Schedule{proposal}
	}
	resources := engine.NewNettedResources(materials.Netting{Plant: at.Plant.With(at.Schedule)}, nil)
	for _, member := range front.schedules {
		fromNow := *member
		fromNow.Now = at.Now
		moved := len(resources.Moved(at.Schedule, &fromNow))
		front.Members = append(front.Members, Member{Trial: rand.Text(), KPIs: member.KPIs, Moved: moved, Unscheduled: len(member.Unscheduled)})
	}
	s.fronts.add(front)
	return answer(front), nil
}

func (f *Front) reason() string {
	names := make([]string, len(f.Objectives))
	for i, o := range f.Objectives {
		names[i] = string(o)
	}
	return "the planner chose a trade-off between " + strings.Join(names, " and ")
}
