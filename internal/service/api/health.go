package api

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"takt/internal/service/auth"
)

// Health is the answer of a probe that passes.
type Health struct {
	Status   string   `json:"status" enum:"ok,ready"`
	Warnings []string `json:"warnings,omitempty" doc:"What to mend, although takt works"`
}

// Probes returns /healthz and /readyz alone, for a process that has no other routes.
func Probes(ready func() error) http.Handler {
	mux := http.NewServeMux()
	routeProbes(humago.New(mux, huma.Config{
		OpenAPI: &huma.OpenAPI{}, Formats: huma.DefaultFormats, DefaultFormat: "application/json",
	}), ready, func() []string { return nil })
	return mux
}

func routeProbes(api huma.API, ready func() error, warnings func() []string) {
	tags := []string{tagService}
	huma.Register(api, huma.Operation{
		OperationID: "get-health", Method: http.MethodGet, Path: "/healthz", Tags: tags, Summary: "Whether the process answers",
		Metadata: allow(auth.Anybody),
	}, func(context.Context, *struct{}) (*reply[Health], error) { return answer(Health{Status: "ok"}), nil })
	huma.Register(api, huma.Operation{
		OperationID: "get-readiness", Method: http.MethodGet, Path: "/readyz", Tags: tags,
		Summary:     "Whether takt is subscribed, has caught up with the log, and has a schedule out",
		Description: "If not, 503 says what is missing.",
		Metadata:    allow(auth.Anybody),
	}, func(ctx context.Context, _ *struct{}) (*reply[Health], error) {
		if err := ready(); err != nil {
			return nil, unavailable(err)
		}
		health := Health{Status: "ready", Warnings: warnings()}
		if len(health.Warnings) > 0 && !auth.From(ctx).MayRead() { // they may name machines and orders
			health.Warnings = []string{"takt has warnings; sign in as a viewer or a planner to read them"}
		}
		return answer(health), nil
	})
}

func (s *Server) routeHealth() {
	routeProbes(s.api, s.backend.Ready, s.backend.Warnings)
	s.mount(huma.Operation{
		OperationID: "get-metrics", Path: "/metrics", Summary: "Metrics for Prometheus",
	}, "text/plain", s.options.Metrics)
	s.mount(huma.Operation{
		OperationID: "get-backup", Path: "/api/v1/backup", Summary: "A backup of the twin, for takt restore", Metadata: allow(auth.Planner),
	}, "application/octet-stream", s.options.Backup)
}

// mount describes and routes a GET that another handler answers, if there is one.
func (s *Server) mount(op huma.Operation, mediaType string, handler http.Handler) {
	if handler == nil {
		return
	}
	op.Method, op.Tags = http.MethodGet, []string{tagService}
	op.Responses = map[string]*huma.Response{"200": {Description: "OK", Content: files(mediaType)}}
	s.api.OpenAPI().AddOperation(&op)
	s.mux.route("GET "+op.Path, handler, rolesOf(&op)...)
}
