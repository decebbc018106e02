package api

import (
	"context"
	"net/http"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/service/auth"
	"takt/twin/plant"
)

const tagPartners = "Partners"

// PlantClock is the part of a [Status] that says nothing of the plant's work, and so is open to its partners.
type PlantClock struct {
	Loaded   bool       `json:"loaded" doc:"Whether there is a plant"`
	Name     string     `json:"name"`
	Start    time.Time  `json:"start,omitzero" doc:"Time 0 of the plant"`
	Timezone string     `json:"timezone"`
	Unit     plant.Time `json:"unit" doc:"Milliseconds in the plant's unit of time"`
	Now      float64    `json:"now" doc:"In the plant's unit"`
	Rate     float64    `json:"rate" doc:"Plant seconds a real second; 0 while the clock stands"`
}

// routePartners adds the routes of the firms that lend capacity, and of the customers who book it.
func (s *Server) routePartners() {
	s.api.OpenAPI().Tags = append(s.api.OpenAPI().Tags, &huma.Tag{Name: tagPartners})
	huma.Register(s.api, huma.Operation{
		OperationID: "get-clock", Method: http.MethodGet, Path: "/api/v1/clock", Tags: []string{tagPartners},
		Summary: "The plant's name and time", Metadata: allow(auth.Site, auth.Customer, auth.Viewer),
	}, func(ctx context.Context, _ *struct{}) (*reply[PlantClock], error) {
		return answer(s.status(ctx).PlantClock), nil
	})
	s.routeSites()
	s.routeStatements()
	s.routeCustomers()
	s.routeMap()
}
