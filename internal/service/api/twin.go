package api

import (
	"context"
	"net/http"
	"slices"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/analysis/explain"
	"takt/internal/service/auth"
	"takt/twin"
	"takt/twin/plant"
)

// Status is what a client needs to show the plant's time, and to notice that something changed.
type Status struct {
	PlantClock
	Objectives  []plant.Objective `json:"objectives"`
	Revision    int               `json:"revision"`
	Position    uint64            `json:"position" doc:"In the log"`
	Problem     string            `json:"problem,omitempty" doc:"Why takt is not ready"`
	Warnings    []string          `json:"warnings,omitempty" doc:"What to mend, although takt works"`
	Proposal    string            `json:"proposal,omitempty" doc:"The id of the reorder that waits for a decision"`
	User        string            `json:"user,omitempty" doc:"The caller, once the settings list users"`
	MayWrite    bool              `json:"may_write" doc:"Whether the caller may change the twin"`
	OrderSource string            `json:"order_source" doc:"A source from which orders are taken"`
}

// Twin is the state of the floor.
type Twin struct {
	twin.View
	Pauses []Pause `json:"pauses" doc:"The running operations that stand still now"`
}

// Pause says why an operation that has begun stands still.
type Pause struct {
	Order     string        `json:"order"`
	Operation string        `json:"operation"`
	Cause     explain.Cause `json:"cause" example:"down"`
	Text      string        `json:"text" example:"mold-7 is down"`
	Until     float64       `json:"until" doc:"In the plant's unit"`
}

func pauseOf(plan *explain.Plan, row *plant.Row, now plant.Time) *Pause {
	if row.State != plant.Running {
		return nil
	}
	step, paused := plan.Pause(row, now)
	if !paused {
		return nil
	}
	return &Pause{Order: row.Order, Operation: row.Operation, Cause: step.Cause, Text: step.Text, Until: step.To}
}

func (s *Server) routeTwin() {
	huma.Register(s.api, huma.Operation{
		OperationID: "get-twin", Method: http.MethodGet, Path: "/api/v1/twin", Tags: []string{tagTwin},
		Summary:   "The state of each machine, worker and mold, and the latest events and refused readings",
		Responses: s.responses(Twin{}, "The twin"),
	}, func(context.Context, *struct{}) (*huma.StreamResponse, error) {
		view := Twin{Pauses: []Pause{}}
		s.backend.Read(func(t *twin.Twin, now plant.Time) { view.View = t.View(now) })
		if plan, now, err := s.plan(); err == nil { // with no plant, nothing is paused
			for i := range plan.Schedule.Operations {
				if pause := pauseOf(plan, &plan.Schedule.Operations[i], now); pause != nil {
					view.Pauses = append(view.Pauses, *pause)
				}
			}
		}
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
		PlantClock: PlantClock{Timezone: "UTC", Unit: plant.Minute, Rate: s.backend.Rate()},
		Objectives: []plant.Objective{plant.Makespan}, User: caller.Name, MayWrite: caller.MayWrite(), Warnings: s.backend.Warnings(),
	}
	if err := s.backend.Ready(); err != nil {
		status.Problem = err.Error()
	}
	if proposal := s.backend.Proposal(); proposal != nil {
		status.Proposal = proposal.ID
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
