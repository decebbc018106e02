package api

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/analysis/report"
	"takt/twin"
	"takt/twin/plant"
)

// Head is a revision without its rows.
type Head struct {
	Revision   int            `json:"revision"`
	Solver     string         `json:"solver"`
	Reason     string         `json:"reason"`
	At         time.Time      `json:"at" doc:"When it was made, on the plant's clock"`
	By         string         `json:"by,omitempty" doc:"The user who caused it"`
	BasedOn    uint64         `json:"based_on" doc:"The log position that it reflects"`
	Moved      int            `json:"moved"`
	KPIs       plant.Figures  `json:"kpis"`
	Before     *plant.Figures `json:"before,omitempty" doc:"The figures of the revision before"`
	RightShift *plant.Figures `json:"right_shift,omitempty" doc:"On a reorder: what the right shift alone gives"`
	Steps      []plant.Step   `json:"steps,omitempty" doc:"On a reorder: what each step reached, from the right shift on"`
	Story      report.Story   `json:"story"`
}

func headOf(s *plant.Schedule) Head {
	head := Head{
		Revision: s.Revision, Solver: s.Solver, Reason: s.Reason, At: s.Date(s.Now), By: s.By,
		BasedOn: s.BasedOn, Moved: s.Moved, KPIs: s.KPIs, Story: report.Revision(s),
	}
	if c := s.Changes; c != nil {
		head.Before, head.RightShift, head.Steps = &c.Before, c.RightShift, c.Steps
	}
	return head
}

// ScheduleForm is the part of an input that picks the form of a schedule.
type ScheduleForm struct {
	Format string `query:"format" enum:"json,csv,xlsx,svg,html" default:"json"`
}

func (s *Server) routeSchedules() {
	forms := s.responses(plant.Schedule{}, "The schedule", "text/csv", workbookType, "image/svg+xml", "text/html")
	huma.Register(s.api, huma.Operation{
		OperationID: "get-schedule", Method: http.MethodGet, Path: "/api/v1/schedule", Tags: []string{tagSchedules},
		Summary: "The schedule in force", Responses: forms,
	}, s.getSchedule)
	huma.Register(s.api, huma.Operation{
		OperationID: "list-revisions", Method: http.MethodGet, Path: "/api/v1/schedules", Tags: []string{tagSchedules},
		Summary: "The revisions so far, newest first", Responses: s.responses([]Head{}, "The revisions, without their rows", "text/csv"),
	}, s.listRevisions)
	huma.Register(s.api, huma.Operation{
		OperationID: "get-revision", Method: http.MethodGet, Path: "/api/v1/schedules/{revision}", Tags: []string{tagSchedules},
		Summary: "One revision", Responses: forms,
	}, s.getRevision)
	huma.Register(s.api, huma.Operation{
		OperationID: "list-archive", Method: http.MethodGet, Path: "/api/v1/archive", Tags: []string{tagSchedules},
		Summary: "Finished orders that have left the schedule, newest first",
	}, s.listArchive)
}

type scheduleInput struct {
	ScheduleForm
	AsOf string `query:"as_of" enum:"now,revision" doc:"The moment of its rows' states. Absent: that of the revision for json, and else now"`
}

func (s *Server) getSchedule(_ context.Context, in *scheduleInput) (*huma.StreamResponse, error) {
	var p *plant.Plant
	var schedule *plant.Schedule
	s.backend.Read(func(t *twin.Twin, now plant.Time) {
		p, schedule = t.Plant(), t.Schedule()
		if in.AsOf == "now" || in.AsOf == "" && in.Format != "json" {
			schedule = t.Current(now)
		}
	})
	if p == nil {
		return nil, errNoPlant
	}
	if schedule == nil {
		return nil, errNoSchedule
	}
	return in.write(p, schedule)
}

type revisionInput struct {
	Revision int `path:"revision"`
	ScheduleForm
}

func (s *Server) getRevision(_ context.Context, in *revisionInput) (*huma.StreamResponse, error) {
	schedule, err := s.revision(in.Revision)
	if err != nil {
		return nil, err
	}
	p := s.livePlant()
	return in.write(plantOfRevision(p, schedule), schedule)
}

func (s *Server) revision(number int) (*plant.Schedule, error) {
	schedule, err := s.backend.Revision(number)
	if err != nil {
		return nil, unavailable(err)
	}
	if schedule == nil {
		return nil, huma.Error404NotFound(fmt.Sprintf("there is no revision %d; /api/v1/schedules lists those that are kept", number))
	}
	return schedule, nil
}

func (f ScheduleForm) write(p *plant.Plant, schedule *plant.Schedule) (*huma.StreamResponse, error) {
	name := fmt.Sprintf("schedule-%d-as-of-%s.%s", schedule.Revision, schedule.Date(schedule.Now).Format("2006-01-02-1504"), f.Format)
	form, err := report.FormOf(name)
	if err != nil {
		return nil, err
	}
	var content bytes.Buffer
	if err := form.Write(&content, p, schedule); err != nil {
		return nil, err
	}
	if f.Format != "csv" && f.Format != "xlsx" {
		name = "" // a browser can show it
	}
	return document(form.MediaType, name, content.Bytes()), nil
}

// Limit is the part of an input that cuts a list short.
type Limit struct {
	Limit int `query:"limit" minimum:"1" maximum:"10000" default:"1000"`
}

type historyInput struct {
	Limit
	Format string `query:"format" enum:"json,csv" default:"json"`
}

func (s *Server) listRevisions(_ context.Context, in *historyInput) (*huma.StreamResponse, error) {
	schedules, err := s.backend.Heads(in.Limit.Limit)
	if err != nil {
		return nil, unavailable(err)
	}
	if in.Format == "csv" {
		var content bytes.Buffer
		err := report.WriteHistory(&content, schedules)
		return document("text/csv; charset=utf-8", "revisions.csv", content.Bytes()), err
	}
	heads := make([]Head, len(schedules))
	for i, schedule := range schedules {
		heads[i] = headOf(schedule)
	}
	return jsonDocument(heads)
}

func (s *Server) listArchive(_ context.Context, in *Limit) (*reply[[]twin.Archived], error) {
	orders, err := s.backend.Archive(in.Limit)
	if err != nil {
		return nil, unavailable(err)
	}
	return answer(append([]twin.Archived{}, orders...)), nil
}
