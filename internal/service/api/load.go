package api

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/analysis/load"
)

type loadInput struct {
	Version
	By     string `query:"by" enum:"day,week" default:"day" doc:"On the plant's clock; a week begins on Monday"`
	Site   string `query:"site" doc:"Only what this site has or uses"`
	Format string `query:"format" enum:"json,xlsx" default:"json" doc:"The workbook has the bottlenecks too"`
}

func (s *Server) routeLoad() {
	huma.Register(s.api, huma.Operation{
		OperationID: "get-load", Method: http.MethodGet, Path: "/api/v1/load", Tags: []string{tagSchedules},
		Summary:   "Load against capacity of each machine group, worker, pool and mold, from now until the plan ends",
		Responses: s.responses(load.HeatMap{}, "The heat map", workbookType),
	}, s.getLoad)
	huma.Register(s.api, huma.Operation{
		OperationID: "get-bottlenecks", Method: http.MethodGet, Path: "/api/v1/bottlenecks", Tags: []string{tagSchedules},
		Summary: "The bottlenecks, ranked by the lateness that they cause",
	}, func(_ context.Context, in *Version) (*reply[*load.Ranking], error) {
		plan, now, err := s.planOf(*in)
		if err != nil {
			return nil, err
		}
		return answer(load.Rank(plan, now)), nil
	})
	s.routeAdvice()
}

func (s *Server) getLoad(_ context.Context, in *loadInput) (*huma.StreamResponse, error) {
	plan, now, err := s.planOf(in.Version)
	if err != nil {
		return nil, err
	}
	heat, err := load.NewHeatMap(plan, now, load.Grain(in.By), in.Site)
	if err != nil {
		return nil, refuse(err)
	}
	if in.Format == "json" {
		return jsonDocument(heat)
	}
	content, err := (&load.Report{Load: heat, Ranking: load.Rank(plan, now)}).Workbook()
	return document(workbookType, "load.xlsx", content), err
}
