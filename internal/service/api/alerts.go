package api

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/service/alerts"
)

// Alerts is how the alerts stand.
type Alerts alerts.Report

func (s *Server) routeAlerts() {
	huma.Register(s.api, huma.Operation{
		OperationID: "list-alerts", Method: http.MethodGet, Path: "/api/v1/alerts", Tags: []string{tagTwin},
		Summary: "The alerts that fire, those that have cleared, the rules, and how each receiver keeps up",
	}, func(ctx context.Context, _ *struct{}) (*reply[*Alerts], error) {
		if s.options.Alerts == nil {
			return nil, huma.Error404NotFound("this takt keeps no alerts")
		}
		report, err := s.options.Alerts(ctx)
		if err != nil {
			return nil, unavailable(err)
		}
		return answer((*Alerts)(report)), nil
	})
}
