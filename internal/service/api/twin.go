package api

import (
	"context"
	"net/http"
	"slices"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/service/auth"
	"takt/twin"
	"takt/twin/plant"
)

// Status is what a client needs to show the plant's time, and to notice that something changed.
type Status struct {
	Loaded      bool              `json:"loaded" doc:"Whether there is a plant"`
	Name        string            `json:"name"`
	Start       time.Time         `json:"start,omitzero" doc:"Time 0 of the plant"`
	Timezone    string            `json:"timezone"`
	Unit        plant.Time        `json:"unit" doc:"Milliseconds in the plant's unit of time"`
	Now         float64           `json:"now" doc:"In the plant's unit"`
	Rate        float64           `json:"rate" doc:"Plant seconds a real second; 0 while the clock stands"`
	Objectives  []plant.Objective `json:"objectives"`
	Revision    int               `json:"revision"`
	Position    uint64            `json:"position" doc:"In the log"`
	Problem     string            `json:"problem,omitempty" doc:"Why takt is not ready"`
	User        string            `json:"user,omitempty" doc:"The caller, once the settings list users"`
	MayWrite    bool              `json:"may_write" doc:"Whether the caller may change the twin"`
	OrderSource string            `json:"order_source" doc:"A source from which orders are taken"`
}

func (s *Server) routeTwin() {
	huma.Register(s.api, huma.Operation{
		OperationID: "get-twin", Method: http.MethodGet, Path: "/api/v1/twin", Tags: []string{tagTwin},
		Summary:   "The state of each machine, worker and mold, and the latest events and refused readings",
		Responses: s.responses(twin.View{}, "The twin"),
	}, func(context.Context, *struct{}) (*huma.StreamResponse, error) {
		var view twin.View
		s.backend.Read(func(t *twin.Twin, now plant.Time) { view = t.View(now) })
		return jsonDocument(view)
	})
	huma.Register(s.api, huma.Operation{
		OperationID: "get-status", Method: http.MethodGet, Path: "/api/v1/status", Tags: []string{tagTwin},
		Summary: "The plant's clock, the revision in force, and what the caller may do",
	}, func(ctx context.Context, _ *struct{}) (*reply[Status], error) { return answer(s.status(ctx)), nil })
}

func (s *Server) status(ctx context.Context) Status {
	caller := auth.From(ctx)
	status := Status{
		Rate: s.backend.Rate(), User: caller.Name, MayWrite: caller.MayWrite(),
		Timezone: "UTC", Unit: plant.Minute, Objectives: []plant.Objective{plant.Makespan},
	}
	if err := s.backend.Ready(); err != nil {
		status.Problem = err.Error()
	}
	s.backend.Read(func(t *twin.Twin, now plant.Time) {
		status.Position, status.OrderSource = t.Position(), orderSource(t)
		if p := t.Plant(); p != nil {
			status.Loaded, status.Name, status.Start = true, p.Name, p.Date(0)
			status.Timezone, status.Unit, status.Now = status.Start.Location().String(), p.FromUnits(1), p.Units(now)
			if len(p.Objectives) > 0 {
				status.Objectives = p.Objectives
			}
		}
		if schedule := t.Schedule(); schedule != nil {
			status.Revision = schedule.Revision
		}
	})
	return status
}

// orderSource returns the source under which a planner's changes to orders are logged.
func orderSource(t *twin.Twin) string {
	if sources := t.Settings().OrderSources; len(sources) > 0 && !slices.Contains(sources, "planner") {
		return sources[0]
	}
	return "planner"
}
